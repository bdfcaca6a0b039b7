//! Symmetric graphs, folded under the permutations of the coordinates.
//!
//! A vertex of the whole graph is a vertex of the folded one with a word σ: its coordinate σ(k) is coordinate k of the
//! folded vertex. An edge with the word τ takes σ to σ∘τ.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::permutation_group::{self, compose, factorial, invert};
use super::system::Shape;
use super::win_lose;
use crate::{EdgeId, Gate, Int, Label, System, Undecided, VertexId};
use mcf_exact::matrix;

/// The most vertices that a folded graph is expanded to.
const MAX_UNFOLDED: i64 = 500_000;

/// The name of the vertex with this word, such as `102.3` for the copy of `012.3`.
pub fn vertex_name(word: &[usize], suffix: &str) -> String {
    let letter = |&letter: &usize| char::from_digit(letter as u32, 36).unwrap_or('?');
    word.iter().map(letter).chain(suffix.chars()).collect()
}

impl System {
    /// How many of the last coordinates can be permuted without changing a vertex.
    pub(crate) fn unordered(&self) -> usize {
        match self.shape {
            Shape::Folded { unordered } => unordered,
            _ => 0,
        }
    }

    /// The number of vertices of [`System::unfolded`], without building it.
    pub fn unfolded_size(&self) -> Int {
        let count = Int::from(self.names.len() as i64);
        if self.is_folded() { count * factorial(self.n).div_floor(&factorial(self.unordered())) } else { count }
    }

    /// The whole graph behind a folded one, with its gates; any other graph as it is.
    ///
    /// # Errors
    /// If it would have more than 500,000 vertices.
    pub fn unfolded(&self) -> Result<System, Undecided> {
        if !self.is_folded() {
            return Ok(self.clone());
        }
        if self.unfolded_size() > Int::from(MAX_UNFOLDED) {
            let size = self.unfolded_size();
            return Err(Undecided::new(format!("the unfolded graph has {size} vertices; the limit is {MAX_UNFOLDED}")));
        }
        let (n, ordered) = (self.n, self.n - self.unordered());
        let words: Vec<Vec<usize>> = (0..n).permutations(n).filter(|word| word[ordered..].is_sorted()).collect();
        let number: FxHashMap<&[usize], usize> =
            words.iter().enumerate().map(|(i, word)| (&word[..ordered], i)).collect();
        let copy = |vertex: VertexId, word: &[usize]| {
            VertexId::new(number[&word[..ordered]] * self.names.len() + vertex.index())
        };
        let (mut names, mut edges, mut gates) = (Vec::new(), Vec::new(), Vec::new());
        for word in &words {
            let suffixes = self.names.iter().map(|name| name.get(ordered..).unwrap_or(name));
            names.extend(suffixes.map(|suffix| vertex_name(&word[..ordered], suffix)));
            let gate_at = |gate: &Gate, word: &[usize]| {
                let chart = &(&matrix::permutation(word) * gate.chart()) * &matrix::permutation(&invert(word));
                Gate::new(copy(gate.vertex(), word), chart)
            };
            gates.extend(self.gates.iter().filter(|gate| gate.edge().is_none()).map(|gate| gate_at(gate, word)));
            for (index, edge) in self.edges.iter().enumerate() {
                let next = edge.word().map_or_else(|| word.clone(), |tau| compose(word, tau));
                let by_edge = self.gate_after(EdgeId::new(index)).filter(|gate| gate.edge().is_some());
                gates.extend(by_edge.map(|gate| gate_at(gate, &next).by_edge(EdgeId::new(edges.len()))));
                let label = Label::new(word[edge.label.map_or(0, Label::index)]);
                edges.push((copy(edge.source, word), label, copy(edge.target, &next), None));
            }
        }
        let whole = win_lose::build(n, names, edges, None).and_then(|system| system.with_gates(gates));
        whole.map_err(|error| Undecided::new(format!("the graph does not unfold: {error}")))
    }

    /// The reorderings along the closed walks at the first vertex of `component`, and those that fix that vertex, as
    /// generators of a group; and for each vertex the reordering along one path to it.
    pub(crate) fn holonomy(&self, component: &[VertexId]) -> (Vec<Vec<usize>>, FxHashMap<VertexId, Vec<usize>>) {
        let identity: Vec<usize> = (0..self.n).collect();
        let mut reached: FxHashMap<VertexId, Vec<usize>> = [(component[0], identity.clone())].into_iter().collect();
        let (mut generators, mut pending) = (Vec::new(), vec![component[0]]);
        while let Some(vertex) = pending.pop() {
            let word = reached[&vertex].clone();
            for position in self.n + 1 - self.unordered().max(1)..self.n {
                let mut swapped = word.clone();
                swapped.swap(position - 1, position);
                generators.push(compose(&swapped, &invert(&word)));
            }
            for edge in self.outgoing(vertex).iter().map(|&edge| self.edge(edge)) {
                let next = compose(&word, edge.word().unwrap_or(&identity));
                match reached.get(&edge.target) {
                    Some(known) if *known != next => generators.push(compose(&next, &invert(known))),
                    Some(_) => {}
                    None => {
                        reached.insert(edge.target, next);
                        pending.push(edge.target);
                    }
                }
            }
        }
        (generators, reached)
    }

    /// The number of closed components of [`System::unfolded`], without building it.
    pub fn unfolded_component_count(&self) -> Int {
        let copies = |component: &Vec<VertexId>| {
            if self.is_folded() { permutation_group::index(self.n, self.holonomy(component).0) } else { Int::ONE }
        };
        self.closed_components().iter().map(copies).fold(Int::ZERO, |sum, count| sum + count)
    }
}
