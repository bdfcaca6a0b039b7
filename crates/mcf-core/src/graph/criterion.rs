//! Fougeron's criterion. A win-lose graph is *non-degenerating* when
//!
//! 1. from every vertex some path shows every label, and
//! 2. for each proper set L of labels and each strongly connected component C of G_L (at a vertex with a label in L,
//!    keep only the edges labelled in L), either no vertex of C has two labels in L, or from every vertex of C a path
//!    labelled in L leaves C.
//!
//! A folded graph is tested on pairs of a vertex and a set L that is carried along the edges. That graph is the
//! quotient of all the G_L by a finite group, so its components and its exits are theirs.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::components::{mark_ancestors, strong_components};
use super::factoring;
use super::win_lose::{LabelSet, members};
use crate::{Edge, Label, Limits, System, Undecided, VertexId};

/// The most pairs of a vertex and a set of labels that are held at once.
const MAX_STATES: f64 = 2e7;
/// The most coordinates: there are 2ⁿ sets L.
const MAX_LABELS: usize = 24;

/// Why a graph is not non-degenerating.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Degeneracy {
    /// The condition that fails, 1 or 2.
    pub condition: u8,
    /// For condition 1, the labels that `component` shows. For condition 2, the set L; on a folded graph it is given
    /// at the first vertex of `component`.
    pub labels: Vec<Label>,
    /// The names of the vertices of a closed component (condition 1) or of a component of G_L (condition 2).
    pub component: Vec<String>,
}

/// The answer of [`System::criterion`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Criterion {
    /// `None` if the graph is non-degenerating.
    pub witness: Option<Degeneracy>,
    /// Whether Fougeron's theorem applies: on each closed component there is then a unique ergodic invariant measure
    /// equivalent to Lebesgue measure. A vertex with one edge subtracts nothing, so this also asks that the criterion
    /// hold when the labels of such edges are ignored. `false` says nothing: the criterion is sufficient only.
    pub implies_ergodic: bool,
    /// Whether a graph of matrices or cones was first rewritten as a win-lose graph. Its extra vertices have names
    /// such as `v/2`, and its labels number the rays of each cone.
    pub rewritten: bool,
}

impl System {
    /// Tests Fougeron's criterion.
    ///
    /// ```
    /// use mcf_core::{Label, Limits, System};
    /// let fully_subtractive = System::win_lose(3, [("v", 0, "v"), ("v", 1, "v"), ("v", 2, "v")])?;
    /// let witness = fully_subtractive.criterion(&Limits::new())?.witness.unwrap();
    /// assert_eq!(witness.labels, [Label::new(0), Label::new(1)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a limit is reached, or the graph is not a win-lose graph and cannot be rewritten as one.
    pub fn criterion(&self, limits: &Limits) -> Result<Criterion, Undecided> {
        if !self.is_win_lose() {
            let graph = factoring::as_win_lose(self).ok_or_else(|| {
                Undecided::new(
                    "the criterion is for win-lose graphs, and these cones were not split into win-lose steps",
                )
            })?;
            return Ok(Criterion { rewritten: true, ..graph.criterion(limits)? });
        }
        let witness = Test { system: self, skip_forced: false }.run(limits)?;
        let forced = self.vertices().any(|vertex| self.outgoing(vertex).len() == 1);
        let implies_ergodic =
            witness.is_none() && (!forced || Test { system: self, skip_forced: true }.run(limits)?.is_none());
        Ok(Criterion { witness, implies_ergodic, rewritten: false })
    }
}

struct Test<'a> {
    system: &'a System,
    /// Treat the only edge out of a vertex as unlabelled, and free to take.
    skip_forced: bool,
}

impl Test<'_> {
    fn contest(&self, vertex: VertexId) -> LabelSet {
        if self.is_skipped(vertex) { 0 } else { self.system.contest(vertex) }
    }

    fn is_skipped(&self, vertex: VertexId) -> bool {
        self.skip_forced && self.system.outgoing(vertex).len() == 1
    }

    fn witness(&self, condition: u8, labels: LabelSet, component: impl Iterator<Item = VertexId>) -> Degeneracy {
        let component = component.unique().map(|vertex| self.system.name(vertex).to_owned()).collect();
        Degeneracy { condition, labels: members(labels).map(Label::new).collect(), component }
    }

    fn run(&self, limits: &Limits) -> Result<Option<Degeneracy>, Undecided> {
        let (n, count) = (self.system.n, self.system.names.len());
        if let Some(witness) =
            self.system.closed_components().iter().find_map(|component| self.missing_label(component))
        {
            return Ok(Some(witness));
        }
        if n > MAX_LABELS
            || (self.system.is_folded() && count as f64 * (1u64 << n) as f64 / (n as f64).sqrt() > MAX_STATES)
        {
            return Err(Undecided::new(format!(
                "the criterion runs over 2^{n} sets of labels, which is past the limit"
            )));
        }
        for size in 2..n as u32 {
            let sets = (0..1 << n).filter(|set: &LabelSet| set.count_ones() == size && self.canonical(*set) == *set);
            let families: Vec<Vec<LabelSet>> =
                if self.system.is_folded() { vec![sets.collect()] } else { sets.map(|set| vec![set]).collect() };
            for family in families {
                limits.advance((count * family.len()) as u64)?;
                if let Some(witness) = self.trapped_component(&family) {
                    return Ok(Some(witness));
                }
            }
        }
        Ok(None)
    }

    /// Condition 1. Every vertex leads to a closed component, so it is enough that each of those shows every label.
    fn missing_label(&self, component: &[VertexId]) -> Option<Degeneracy> {
        let (generators, reached) = self.system.holonomy(component);
        let moved = |set: LabelSet, word: &[usize]| members(set).map(|label| 1 << word[label]).sum::<LabelSet>();
        let mut shown =
            component.iter().fold(0, |shown, vertex| shown | moved(self.contest(*vertex), &reached[vertex]));
        for _ in 0..self.system.n {
            shown = generators.iter().fold(shown, |shown, generator| shown | moved(shown, generator));
        }
        (shown != (1 << self.system.n) - 1).then(|| self.witness(1, shown, component.iter().copied()))
    }

    /// The set with its unordered labels moved to the front of their range.
    fn canonical(&self, set: LabelSet) -> LabelSet {
        let ordered = self.system.n - self.system.unordered();
        set & ((1 << ordered) - 1) | ((1 << (set >> ordered).count_ones()) - 1) << ordered
    }

    fn carried(&self, set: LabelSet, edge: &Edge) -> LabelSet {
        let moved = |word: &[usize]| word.iter().enumerate().map(|(k, &old)| (set >> old & 1) << k).sum();
        self.canonical(edge.word().map_or(set, moved))
    }

    /// Condition 2, for a family of sets that the edges carry into itself.
    fn trapped_component(&self, family: &[LabelSet]) -> Option<Degeneracy> {
        let count = self.system.names.len();
        let position: FxHashMap<LabelSet, usize> = family.iter().enumerate().map(|(i, &set)| (set, i)).collect();
        let contests: Vec<LabelSet> = self.system.vertices().map(|vertex| self.contest(vertex)).collect();
        // The arcs of G_L, each marked if a path labelled in L may use it.
        let mut arcs: Vec<(usize, usize, bool)> = Vec::new();
        for (index, &set) in family.iter().enumerate() {
            for edge in &self.system.edges {
                let in_set = (contests[edge.source.index()] & set) >> edge.label.map_or(0, Label::index) & 1 == 1;
                if in_set || contests[edge.source.index()] & set == 0 {
                    let target = position[&self.carried(set, edge)] * count + edge.target.index();
                    arcs.push((index * count + edge.source.index(), target, in_set || self.is_skipped(edge.source)));
                }
            }
        }
        let states = count * family.len();
        let component = strong_components(states, arcs.iter().map(|arc| (arc.0, arc.1)));
        let usable = || arcs.iter().filter(|arc| arc.2).map(|arc| (arc.0, arc.1));
        let mut leaves = vec![false; states];
        usable().filter(|&(from, to)| component[from] != component[to]).for_each(|(from, _)| leaves[from] = true);
        mark_ancestors(&mut leaves, usable());
        let mut contested = vec![false; states];
        for state in 0..states {
            contested[component[state]] |= (contests[state % count] & family[state / count]).count_ones() > 1;
        }
        let first = (0..states).find(|&state| contested[component[state]] && !leaves[state])?;
        let vertices = (0..states).filter(|&state| component[state] == component[first]).collect_vec();
        Some(self.witness(2, family[vertices[0] / count], vertices.iter().map(|state| VertexId::new(state % count))))
    }
}
