//! n-extensions: n copies of each vertex, with a rule that says in which copy each edge ends.

use mcf_check::stored::{DualVertex, Tree, Witness};
use mcf_core::graph::components;
use mcf_core::{Algorithm, EdgeId, Limits, System, Undecided, VertexId};

use crate::candidate::{self, Candidate, Failure};
use crate::component::Component;
use crate::dual_graph::{self, Notion};
use crate::outcome::Report;
use crate::returns::Returns;
use crate::{Outcome, first_return};

/// An n-extension of an algorithm's graph. A dual graph of the extension gives a density with n terms at each vertex.
///
/// ```
/// use mcf_core::Limits;
/// use mcf_dual::Extension;
/// let brun = mcf_catalogue::get("brun")?.build(Some(3))?;
/// let derived = Extension::derive(&brun, &Limits::new())?;
/// assert_eq!(derived.copies(), 2);
///
/// let by_hand = Extension::new(&brun, 2, |edge, copy| derived.target_copy(edge, copy))?;
/// assert!(by_hand.solve(&Limits::new()).solution().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Extension {
    algorithm: Algorithm,
    base: System,
    copies: usize,
    /// For each edge and each copy of its source, the copy of its target.
    table: Vec<usize>,
}

impl Extension {
    /// The extension in which `edge`, taken from copy j, ends in copy `target_copy(edge, j)`. The edges are those of
    /// [`Algorithm::graph`], and copies count from 0.
    ///
    /// # Errors
    /// If the algorithm has no graph, or a copy is out of range.
    pub fn new(
        algorithm: &Algorithm,
        copies: usize,
        target_copy: impl Fn(EdgeId, usize) -> usize,
    ) -> Result<Extension, Undecided> {
        let base = algorithm.graph(&Limits::new())?.into_owned();
        if copies == 0 || copies.saturating_mul(base.vertices().len()) > mcf_core::limits::MAX_VERTICES {
            return Err(Undecided::new(format!(
                "an extension with {copies} copies is empty or past the limit on vertices"
            )));
        }
        let table: Vec<usize> =
            (0..base.edges().len() * copies).map(|i| target_copy(EdgeId::new(i / copies), i % copies)).collect();
        match table.iter().position(|&copy| copy >= copies) {
            Some(i) => Err(Undecided::new(format!(
                "edge {} ends in copy {}, and there are {copies} copies",
                i / copies,
                table[i]
            ))),
            None => Ok(Extension { algorithm: algorithm.clone(), base, copies, table }),
        }
    }

    /// The extension whose copies are the simplices of a triangulation of the natural extension's domain.
    ///
    /// # Errors
    /// If the domain is not found to be convex, with a triangulation that has a dual graph.
    pub fn derive(algorithm: &Algorithm, limits: &Limits) -> Result<Extension, Undecided> {
        let base = algorithm.graph(limits)?;
        let mut changes = rustc_hash::FxHashMap::default();
        let mut copies = 1;
        for vertices in components::total_components(&base) {
            let dual = Component::new(Returns::new(&base, &vertices, limits)?, limits).dual()?;
            let rank = |copy: usize| copy - dual.partition_point(|other| other.vertex < dual[copy].vertex);
            for (index, copy) in dual.iter().enumerate() {
                copies = copies.max(rank(index) + 1);
                for leaf in dual_graph::leaves(&copy.tree) {
                    // A path keeps its copy up to its last edge.
                    let last = leaf.path.len() - 1;
                    changes.extend(
                        leaf.path.iter().enumerate().map(|(k, &edge)| {
                            ((edge, rank(leaf.from)), rank(if k == last { index } else { leaf.from }))
                        }),
                    );
                }
            }
        }
        Extension::new(algorithm, copies, |edge, copy| changes.get(&(edge, copy)).copied().unwrap_or(0))
    }

    /// The number n of copies.
    pub fn copies(&self) -> usize {
        self.copies
    }

    /// The copy in which `edge` ends when it is taken from `copy`.
    pub fn target_copy(&self, edge: EdgeId, copy: usize) -> usize {
        self.table[edge.index() * self.copies + copy]
    }

    /// The extension as a graph. Copy j of the vertex `v` is named `v#j`.
    pub fn graph(&self) -> System {
        components::extension(&self.base, self.copies, |edge, copy| self.table[edge * self.copies + copy])
    }

    /// Looks for a first-return dual of the extension, and proves the density that it gives on the algorithm.
    pub fn solve(&self, limits: &Limits) -> Outcome {
        let (graph, bases) = (self.graph(), components::total_components(&self.base));
        let lifted = graph.closed_components();
        let candidates = bases.iter().map(|base| {
            let over = lifted.iter().find(|vertices| base.binary_search(&self.below(vertices[0])).is_ok());
            self.solve_component(&graph, over.expect("a closed component lifts to one"), base, limits)
        });
        let proved = candidates.collect::<Result<_, _>>();
        match proved.and_then(|found| Ok(candidate::prove(&self.base, self.algorithm.rule(), &bases, found, limits)?)) {
            Ok(solution) => Outcome::Proved(Box::new(solution)),
            Err(failure) => Report::default().conclude(failure),
        }
    }

    fn below(&self, vertex: VertexId) -> VertexId {
        VertexId::new(vertex.index() / self.copies)
    }

    fn solve_component(
        &self,
        graph: &System,
        vertices: &[VertexId],
        base: &[VertexId],
        limits: &Limits,
    ) -> Result<Candidate, Failure> {
        let base = first_return::returns(&self.base, base, limits)?;
        let nodes =
            vertices.iter().copied().filter(|&vertex| base.nodes.binary_search(&self.below(vertex)).is_ok()).collect();
        let component = Component::new(Returns::to(graph, vertices, nodes, limits)?, limits);
        let read =
            component.dual().ok().filter(|dual| dual_graph::notion(&component.returns, dual) < Notion::Extension);
        let mut copies: Vec<DualVertex> = match read {
            Some(copies) => copies,
            None if graph.is_folded() => {
                return Err(Undecided::new(
                    "no dual was found on the folded graph; extend the unfolded one for an exhaustive search",
                )
                .into());
            }
            None => first_return::search(&component.returns, limits)?,
        };
        for copy in &mut copies {
            copy.vertex = self.below(copy.vertex);
            self.project(&mut copy.tree);
        }
        Ok(Candidate::of_dual(&base, copies, Witness::Extension))
    }

    fn project(&self, tree: &mut Tree) {
        match tree {
            Tree::Leaf { path, .. } => path.iter_mut().for_each(|edge| *edge = EdgeId::new(edge.index() / self.copies)),
            Tree::Contest(branches) => branches.iter_mut().for_each(|(_, subtree)| self.project(subtree)),
        }
    }
}
