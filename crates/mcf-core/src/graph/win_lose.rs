//! Simplicial systems: at a vertex the smallest of the labelled coordinates loses, and is subtracted from the others.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::system::{LinearMap, Names, Shape, validate_outline};
use crate::{Cone, Edge, Error, Int, Label, Matrix, Place, System, VertexId};
use mcf_exact::matrix;

/// A set of labels, as a bit mask.
pub type LabelSet = u64;

/// The labels in a set, in increasing order.
pub fn members(set: LabelSet) -> impl Iterator<Item = usize> + Clone {
    (0..64 - set.leading_zeros() as usize).filter(move |label| set >> label & 1 == 1)
}

/// I + Σ E(j, loser) over the other labels j of `contest`.
pub fn contest_matrix(n: usize, loser: usize, contest: LabelSet) -> Matrix {
    Matrix::from_fn(n, |row, column| {
        Int::from(i64::from(row == column || (column == loser && contest >> row & 1 == 1)))
    })
}

/// An edge by its source, its label, its target and, on a folded graph, its word.
pub type WinLoseEdge = (VertexId, Label, VertexId, Option<Vec<usize>>);

impl System {
    /// The simplicial system with these edges `(from, losing label, to)`. Labels run from 0.
    ///
    /// ```
    /// use mcf_core::{Matrix, System};
    /// let farey = System::win_lose(2, [("v", 0, "v"), ("v", 1, "v")])?;
    /// assert_eq!(farey.edges()[1].matrix(), &Matrix::from([[1, 1], [0, 1]]));
    /// assert!(System::win_lose(2, [("v", 0, "v"), ("v", 0, "v")]).is_err());
    /// # Ok::<(), mcf_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// On a label that is out of range or repeated at a vertex, and on a vertex that no edge leaves.
    pub fn win_lose<V: ToString>(
        coordinates: usize,
        edges: impl IntoIterator<Item = (V, usize, V)>,
    ) -> Result<System, Error> {
        let mut names = Names::default();
        let number = |(from, label, to): (V, usize, V)| {
            (names.id(from.to_string()), Label::new(label), names.id(to.to_string()), None)
        };
        let edges: Vec<WinLoseEdge> = edges.into_iter().map(number).collect();
        build(coordinates, names.list, edges, None)
    }

    /// The labels on the edges out of a vertex.
    pub(crate) fn contest(&self, vertex: VertexId) -> LabelSet {
        self.outgoing(vertex).iter().filter_map(|&edge| self.edge(edge).label).map(|label| 1 << label.index()).sum()
    }
}

/// A win-lose graph from numbered vertices. `folded` gives, for a folded graph, how many of the last coordinates can
/// be permuted without changing a vertex; the caller answers for that symmetry.
pub fn build(n: usize, names: Vec<String>, edges: Vec<WinLoseEdge>, folded: Option<usize>) -> Result<System, Error> {
    validate_outline(n, &names, edges.iter().map(|edge| (edge.0, edge.2)))?;
    let mut contests: Vec<LabelSet> = vec![0; names.len()];
    for (index, (source, label, _, word)) in edges.iter().enumerate() {
        let fail = |message: String| Error::new(message).at(Place::Edge(index));
        if label.index() >= n {
            let error =
                fail(format!("label {label} is out of range: with {n} coordinates, labels run from 0 to {}", n - 1));
            let from_one = edges.iter().all(|edge| (1..=n).contains(&edge.1.index()));
            return Err(if from_one { error.with_hint(COUNTED_FROM_ONE) } else { error });
        }
        if contests[source.index()] >> label.index() & 1 == 1 {
            return Err(fail(format!(
                "label {label} is repeated: two edges out of vertex {:?} carry it",
                names[source.index()]
            )));
        }
        if word.as_ref().is_some_and(|word| folded.is_none() || !matrix::is_permutation(word, n)) {
            return Err(fail(format!("the word of edge {index} is not a reordering of a folded graph")));
        }
        contests[source.index()] |= 1 << label.index();
    }
    let mut maps: FxHashMap<_, Arc<LinearMap>> = FxHashMap::default();
    let complete = |(source, label, target, word): WinLoseEdge| {
        let map =
            maps.entry((label, contests[source.index()], word.clone())).or_insert_with_key(|(_, contest, word)| {
                let step = contest_matrix(n, label.index(), *contest);
                let step = word.as_ref().map_or_else(|| step.clone(), |word| &step * &matrix::permutation(word));
                LinearMap::new(step).expect("a win-lose matrix is unimodular")
            });
        Edge { source, target, label: Some(label), word, map: map.clone() }
    };
    let edges = edges.into_iter().map(complete).collect();
    let shape = folded.map_or(Shape::WinLose, |unordered| Shape::Folded { unordered });
    let cones = std::iter::repeat_n(Arc::new(Cone::positive(n)), names.len()).collect();
    let system = System::assemble(n, shape, names, cones, edges);
    system.refuse_dead_ends()?;
    Ok(system)
}

/// The hint for labels 1 to n.
pub const COUNTED_FROM_ONE: &str =
    "the labels seem to be counted from 1, as in the paper's figures: subtract 1 from each, so that they start at 0";
