//! Graphviz DOT: a `digraph` whose edges have their losing coordinate as `label`.
//!
//! The edges are those that `dot -Tcanon` lists. A subgraph keeps its nodes and its defaults when it is opened again,
//! a subgraph or a list of nodes at one end of an edge stands for each of them, and a second edge between two nodes is
//! the first one again if the graph is `strict` or both have one `key`.

mod tokens;

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::rc::Rc;

use mcf_core::limits::{MAX_COORDINATES, MAX_VERTICES};
use rustc_hash::{FxHashMap, FxHashSet};
use tokens::{Word, Words, drawn};

use crate::Error;
use crate::edge_list::{self, EdgeList};

/// The deepest nesting of subgraphs.
const MAX_NESTING: usize = 200;

/// The attributes that matter here.
#[derive(Default)]
struct Attributes<'a> {
    label: Option<Rc<str>>,
    key: Option<Cow<'a, str>>,
}

#[derive(Default)]
struct Subgraph {
    /// The nodes of the root are not listed.
    nodes: BTreeSet<usize>,
    edge_label: Option<Rc<str>>,
    caption: Option<Rc<str>>,
}

struct Edge {
    ends: (usize, usize),
    label: Option<Rc<str>>,
    offset: usize,
}

/// One end of the edges of a statement.
enum End {
    Nodes(Vec<usize>),
    Subgraph(usize),
}

struct Reader<'a> {
    words: Words<'a>,
    strict: bool,
    ids: Vec<Cow<'a, str>>,
    numbers: crate::numbering::Numbering<'a>,
    node_labels: FxHashMap<usize, Rc<str>>,
    subgraphs: Vec<Subgraph>,
    named: FxHashMap<(usize, Cow<'a, str>), usize>,
    /// The subgraphs that are open, from the root.
    open: Vec<usize>,
    edges: Vec<Edge>,
    known: FxHashMap<Identity<'a>, usize>,
}

/// The ends of an edge, and its key.
type Identity<'a> = ((usize, usize), Option<Cow<'a, str>>);

pub(crate) fn read(text: &str) -> Result<EdgeList, Error> {
    let mut words = Words::new(text)?;
    let strict = words.accept("strict")?;
    if words.is("graph") {
        return Err(words
            .error(words.offset, "the edges of a `graph` have no direction: write `digraph`, and `->` for an edge"));
    }
    words.expect("digraph")?;
    if !words.is("{") {
        words.id("`{`")?;
    }
    let mut reader = Reader {
        words,
        strict,
        ids: Vec::new(),
        numbers: Default::default(),
        node_labels: FxHashMap::default(),
        subgraphs: vec![Subgraph::default()],
        named: FxHashMap::default(),
        open: Vec::new(),
        edges: Vec::new(),
        known: FxHashMap::default(),
    };
    reader.body(0)?;
    reader.words.accept(";")?;
    if reader.words.word != Word::End {
        return Err(reader.words.unexpected("the end of the file"));
    }
    reader.finish()
}

impl<'a> Reader<'a> {
    fn body(&mut self, subgraph: usize) -> Result<(), Error> {
        if self.open.len() > MAX_NESTING {
            return Err(self.words.error(
                self.words.offset,
                format!("subgraphs are nested more than {MAX_NESTING} deep, which is the limit"),
            ));
        }
        self.words.expect("{")?;
        self.open.push(subgraph);
        while !self.words.accept("}")? {
            if self.words.accept("edge")? {
                if let Some(label) = self.attributes()?.label {
                    self.subgraphs[subgraph].edge_label = Some(label);
                }
            } else if self.words.accept("node")? || self.words.accept("graph")? {
                self.attributes()?;
            } else if !self.words.accept(";")? && !self.words.accept(",")? {
                self.statement(subgraph)?;
            }
        }
        self.open.pop();
        Ok(())
    }

    /// A setting, nodes, a subgraph, or a chain of edges.
    fn statement(&mut self, subgraph: usize) -> Result<(), Error> {
        let offset = self.words.offset;
        let mut chain = Vec::new();
        if self.at_subgraph() {
            chain.push(self.subgraph(subgraph)?);
        } else {
            let first = self.words.id("a vertex")?;
            if self.words.accept("=")? {
                let value = self.value()?;
                if first == "label" {
                    self.subgraphs[subgraph].caption = Some(value);
                }
                return Ok(());
            }
            chain.push(self.nodes(first)?);
        }
        while self.words.accept("->")? {
            if self.at_subgraph() {
                chain.push(self.subgraph(subgraph)?);
            } else {
                let first = self.words.id("a vertex")?;
                chain.push(self.nodes(first)?);
            }
        }
        let attributes = self.attributes()?;
        if let ([End::Nodes(nodes)], Some(label)) = (&chain[..], &attributes.label) {
            self.node_labels.extend(nodes.iter().map(|&node| (node, label.clone())));
        }
        for pair in chain.windows(2) {
            let targets = self.members(&pair[1]);
            for from in self.members(&pair[0]) {
                for &to in &targets {
                    self.add_edge((from, to), &attributes, offset)?;
                }
            }
        }
        Ok(())
    }

    fn at_subgraph(&self) -> bool {
        self.words.is("subgraph") || self.words.is("{")
    }

    fn members(&self, end: &End) -> Vec<usize> {
        match end {
            End::Nodes(nodes) => nodes.clone(),
            End::Subgraph(subgraph) => self.subgraphs[*subgraph].nodes.iter().copied().collect(),
        }
    }

    fn subgraph(&mut self, parent: usize) -> Result<End, Error> {
        let mut subgraph = self.subgraphs.len();
        if self.words.accept("subgraph")? && !self.words.is("{") {
            subgraph = *self.named.entry((parent, self.words.id("`{`")?)).or_insert(subgraph);
        }
        if subgraph == self.subgraphs.len() {
            self.subgraphs.push(Subgraph::default());
        }
        self.body(subgraph)?;
        Ok(End::Subgraph(subgraph))
    }

    /// Nodes with commas between them; their ports are skipped.
    fn nodes(&mut self, mut id: Cow<'a, str>) -> Result<End, Error> {
        let mut nodes = Vec::new();
        loop {
            let node = self.numbers.number(id.clone());
            if node == self.ids.len() {
                self.ids.push(id);
            }
            if self.ids.len() > MAX_VERTICES {
                return Err(self.words.error(self.words.offset, edge_list::too_many_vertices()));
            }
            for &subgraph in &self.open[1..] {
                self.subgraphs[subgraph].nodes.insert(node);
            }
            nodes.push(node);
            while self.words.accept(":")? {
                self.words.id("a port")?;
            }
            if !self.words.accept(",")? || matches!(self.words.word, Word::Symbol(_)) {
                return Ok(End::Nodes(nodes));
            }
            id = self.words.id("a vertex")?;
        }
    }

    fn value(&mut self) -> Result<Rc<str>, Error> {
        let html = matches!(self.words.word, Word::Html(_));
        Ok(drawn(&self.words.id("a value")?, html).into())
    }

    fn attributes(&mut self) -> Result<Attributes<'a>, Error> {
        let mut attributes = Attributes::default();
        while self.words.accept("[")? {
            while !self.words.accept("]")? {
                let name = self.words.id("an attribute or `]`")?;
                self.words.expect("=")?;
                match name.as_ref() {
                    "label" => attributes.label = Some(self.value()?),
                    "key" => attributes.key = Some(self.words.id("a value")?),
                    _ => drop(self.words.id("a value")?),
                }
                if !self.words.accept(",")? {
                    self.words.accept(";")?;
                }
            }
        }
        Ok(attributes)
    }

    fn add_edge(&mut self, ends: (usize, usize), attributes: &Attributes<'a>, offset: usize) -> Result<(), Error> {
        if self.strict || attributes.key.is_some() {
            if let Some(&known) = self.known.get(&(ends, attributes.key.clone())) {
                if attributes.label.is_some() {
                    self.edges[known].label = attributes.label.clone();
                }
                return Ok(());
            }
            if self.strict && *self.known.entry((ends, None)).or_insert(self.edges.len()) < self.edges.len() {
                // Graphviz drops a second edge with a new key from a strict graph.
                return Ok(());
            }
            self.known.insert((ends, attributes.key.clone()), self.edges.len());
        }
        if self.edges.len() > 2 * MAX_COORDINATES * self.ids.len().max(MAX_COORDINATES) {
            return Err(self
                .words
                .error(offset, format!("a vertex has more than {MAX_COORDINATES} edges, so a label is repeated")));
        }
        let default = || self.open.iter().rev().find_map(|&subgraph| self.subgraphs[subgraph].edge_label.clone());
        self.edges.push(Edge { ends, label: attributes.label.clone().or_else(default), offset });
        Ok(())
    }

    /// The cluster with the graph itself, if the file is a picture that `mcf plot graph` wrote.
    fn own_picture(&self) -> Option<&Subgraph> {
        let cluster = &self.subgraphs[*self.named.get(&(0, Cow::Borrowed("cluster_0")))?];
        let own = matches!(cluster.caption.as_deref(), Some("graph" | "folded graph"))
            && cluster.nodes.iter().all(|&node| self.ids[node].starts_with("n0_"));
        own.then_some(cluster)
    }

    fn finish(self) -> Result<EdgeList, Error> {
        const PICTURE: &str = "this file is a picture of a graph that mcf drew";
        let (picture, mut list) = (self.own_picture(), EdgeList::default());
        // A name is shown with its backslashes resolved, unless that makes two alike.
        let mut names: Vec<String> = self.ids.iter().map(|id| id.replace("\\\\", "\\")).collect();
        if names.iter().collect::<FxHashSet<_>>().len() < names.len() {
            names = self.ids.iter().map(ToString::to_string).collect();
        }
        for edge in &self.edges {
            if picture.is_some_and(|cluster| !cluster.nodes.contains(&edge.ends.0)) {
                continue;
            }
            let Some(label) = edge.label.as_deref().filter(|label| !label.is_empty()) else {
                return Err(self
                    .words
                    .error(edge.offset, "this edge has no label: add [label=0] for its losing coordinate"));
            };
            // Parallel edges are often drawn as one, with all their labels.
            for label in label.split(',').map(str::trim) {
                if picture.is_some_and(|cluster| {
                    cluster.caption.as_deref() != Some("graph") || label.parse::<usize>().is_err()
                }) {
                    let cause = format!("{PICTURE}, of a folded graph or of matrices, which it does not hold");
                    return Err(self.words.error(edge.offset, cause).with_advice(mcf_core::Advice::Definition));
                }
                list.push([&names[edge.ends.0], label, &names[edge.ends.1]], edge.offset);
            }
        }
        if picture.is_some() {
            list.notes.push(format!("{PICTURE}: its first graph is read, with no dual, rule or return set"));
            list.advice = Some(mcf_core::Advice::Definition);
        }
        list.aliases = (0..names.len())
            .filter_map(|node| Some((self.node_labels.get(&node)?.to_string(), names[node].clone())))
            .collect();
        Ok(list)
    }
}
