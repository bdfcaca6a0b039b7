//! A bare list of edges, as pasted from Python or Sage.

use std::borrow::Cow;
use std::str::FromStr;

use itertools::Itertools;
use mcf_core::graph::win_lose::COUNTED_FROM_ONE;
use mcf_core::limits::MAX_VERTICES;
use mcf_core::{Place, System};

use crate::Error;
use crate::labels::Labels;
use crate::lexer::Lexer;
use crate::numbering::Numbering;

/// How to read the three parts of an edge in a bare list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum EdgeOrder {
    /// `(from, label, to)`.
    FromLabelTo,
    /// `(from, to, label)`, as Sage prints edges.
    FromToLabel,
}

impl FromStr for EdgeOrder {
    type Err = Error;

    fn from_str(text: &str) -> Result<EdgeOrder, Error> {
        match text.replace([' ', '(', ')'], "").as_str() {
            "from,label,to" => Ok(EdgeOrder::FromLabelTo),
            "from,to,label" => Ok(EdgeOrder::FromToLabel),
            _ => Err(Error::new("the order of an edge is from,label,to or from,to,label")),
        }
    }
}

/// Edges as three words each, with no stated number of coordinates.
#[derive(Clone, Debug, Default)]
pub(crate) struct EdgeList {
    /// All the words, and for each edge the four places where they begin and end.
    words: String,
    bounds: Vec<[usize; 4]>,
    /// The offset of each edge in its file.
    offsets: Vec<usize>,
    /// Other names for vertices, each with the vertex's own.
    pub(crate) aliases: Vec<(String, String)>,
    pub(crate) notes: Vec<String>,
    pub(crate) advice: Option<mcf_core::Advice>,
}

pub(crate) fn too_many_vertices() -> String {
    format!("the graph has more than {MAX_VERTICES} vertices, which is the limit")
}

impl EdgeList {
    pub(crate) fn push(&mut self, words: [&str; 3], offset: usize) {
        let start = self.words.len();
        let [a, b, c] = words.map(|word| {
            self.words.push_str(word);
            self.words.len()
        });
        self.bounds.push([start, a, b, c]);
        self.offsets.push(offset);
    }

    fn edges(&self, order: EdgeOrder) -> impl Iterator<Item = (&str, &str, &str)> + Clone {
        self.bounds.iter().map(move |&[start, a, b, c]| {
            let (from, second, third) = (&self.words[start..a], &self.words[a..b], &self.words[b..c]);
            if order == EdgeOrder::FromLabelTo { (from, second, third) } else { (from, third, second) }
        })
    }

    /// The graph in one order, with a note if its labels are letters.
    pub(crate) fn system(
        &self,
        text: &str,
        order: EdgeOrder,
        coordinates: Option<usize>,
    ) -> Result<(System, Option<String>), Error> {
        let at = |edge: usize, message: String| Error::at(text, self.offsets.get(edge).copied().unwrap_or(0), message);
        let labels = Labels::new(self.edges(order).map(|edge| edge.1)).map_err(|(edge, message)| at(edge, message))?;
        // Without a label 0, one more than the largest label would add a coordinate that nothing touches.
        if coordinates.is_none() && labels.numbers.iter().min().is_some_and(|&least| least > 0) {
            return Err(at(0, format!("no edge has label 0; {COUNTED_FROM_ONE}")));
        }
        let n = coordinates.unwrap_or_else(|| labels.coordinates());
        let edges = self.edges(order).zip(&labels.numbers).map(|((from, _, to), &label)| (from, label, to));
        match System::win_lose(n, edges) {
            Ok(system) => Ok((system, labels.note())),
            Err(error) => Err(match error.place() {
                Some(Place::Edge(edge)) => at(edge, error.to_string()),
                _ => at(labels.numbers.iter().position_max().unwrap_or(0), error.to_string()),
            }),
        }
    }

    /// The graph of a bare list whose order was not stated, with what a reader has to know, and whether the order is in
    /// doubt.
    pub(crate) fn system_in_either_order(
        &self,
        text: &str,
        coordinates: Option<usize>,
    ) -> Result<(System, Vec<String>, bool), Error> {
        let [ours, sages] =
            [EdgeOrder::FromLabelTo, EdgeOrder::FromToLabel].map(|order| self.system(text, order, coordinates));
        match (ours, sages) {
            (Ok((system, letters)), sages) => {
                let mut notes = Vec::from_iter(letters);
                let sorted = |order: EdgeOrder| self.edges(order).sorted();
                if let Ok((other, _)) = sages
                    && !sorted(EdgeOrder::FromLabelTo).eq(sorted(EdgeOrder::FromToLabel))
                {
                    notes.push(format!(
                        "the list was read as (from, label, to); in Sage's order (from, to, label) it is another \
                         system, with d = {}",
                        other.coordinates() - 1
                    ));
                    return Ok((system, notes, true));
                }
                Ok((system, notes, false))
            }
            (Err(_), Ok((system, letters))) => {
                let note = "the list is a graph only in Sage's order (from, to, label), and was read so";
                Ok((system, letters.into_iter().chain([note.to_owned()]).collect(), true))
            }
            (Err(error), Err(_)) => Err(error.with_hint("an edge is written (from, label, to)")),
        }
    }
}

pub(crate) fn read(text: &str) -> Result<EdgeList, Error> {
    let (mut lexer, mut list) = (Lexer::new(text), EdgeList::default());
    // A first bracket opens the list unless it opens the first edge.
    let opens_edge = lexer.clone().nth(1).is_some_and(|second| !["(", "[", "]", ")"].contains(&second.text));
    let bracketed = !opens_edge && lexer.accept(&["[", "(", "{"]).is_some();
    let mut sources = Numbering::default();
    while let Some(opening) = lexer.accept(&["(", "["]) {
        let first = word(&mut lexer)?;
        lexer.expect(&[","])?;
        let second = word(&mut lexer)?;
        lexer.expect(&[","])?;
        list.push([&first, &second, &word(&mut lexer)?], opening.offset);
        lexer.accept(&[","]);
        lexer.expect(&[if opening.text == "(" { ")" } else { "]" }])?;
        lexer.accept(&[","]);
        if sources.number(first) >= MAX_VERTICES {
            return Err(lexer.error(opening.offset, too_many_vertices()));
        }
    }
    if bracketed {
        lexer.expect(&["]", ")", "}"])?;
    }
    lexer.accept(&[",", ";"]);
    if lexer.peek().is_some() { Err(lexer.unexpected("an edge (from, label, to)")) } else { Ok(list) }
}

/// A number, a string, or a tuple of them such as a permutation.
fn word<'a>(lexer: &mut Lexer<'a>) -> Result<Cow<'a, str>, Error> {
    if lexer.accept(&["("]).is_none() {
        return Ok(lexer.name("a vertex or a label")?.value());
    }
    let mut parts = Vec::new();
    while lexer.accept(&[")"]).is_none() {
        parts.push(lexer.name("a number, a string or `)`")?.value());
        lexer.accept(&[","]);
    }
    Ok(format!("({})", parts.join(", ")).into())
}
