//! Covers: merge the vertices that have the same future, solve the merged graph, and lift its density through the
//! subset construction on pasts (after P. Mercat, arXiv:2311.10046).

use itertools::Itertools;
use mcf_check::stored::Witness;
use mcf_core::density::cover::{Class, Cover, CoverState};
use mcf_core::graph::components::{entering, mark_ancestors, quotient};
use mcf_core::{EdgeId, Kind, Limits, Matrix, Sum, System, Undecided, VertexId};
use rustc_hash::FxHashMap;

use crate::candidate::Candidate;

/// The most vertices, counted over the sets of all states.
const MAX_SET_ENTRIES: usize = 2_000_000;
/// The most terms of the finite sums over words.
const MAX_TERMS: usize = 1_000_000;

/// A closed component with its vertices in classes of the same future.
pub(crate) struct Merged<'a> {
    system: &'a System,
    component: &'a [VertexId],
    classes: Vec<Vec<VertexId>>,
    class_of: FxHashMap<VertexId, usize>,
}

impl<'a> Merged<'a> {
    /// Moore's partition refinement. `None` if no two vertices merge.
    pub(crate) fn new(
        system: &'a System,
        component: &'a [VertexId],
        limits: &Limits,
    ) -> Result<Option<Self>, Undecided> {
        fn number<K: std::hash::Hash + Eq>(
            component: &[VertexId],
            key: impl Fn(VertexId) -> K,
        ) -> (FxHashMap<VertexId, usize>, usize) {
            let mut known: FxHashMap<K, usize> = FxHashMap::default();
            let mut class = |vertex: VertexId| {
                let fresh = known.len();
                *known.entry(key(vertex)).or_insert(fresh)
            };
            (component.iter().map(|&vertex| (vertex, class(vertex))).collect(), known.len())
        }
        let (mut class_of, mut count) = number(component, |vertex| system.cone(vertex));
        while count < component.len() {
            limits.advance(component.len() as u64)?;
            let future = |vertex: VertexId| -> (usize, Vec<(&Matrix, usize)>) {
                let edges = system.outgoing(vertex).iter().map(|&edge| system.edge(edge));
                (class_of[&vertex], edges.map(|edge| (edge.matrix(), class_of[&edge.target()])).sorted().collect())
            };
            let (refined, refined_count) = number(component, future);
            if refined_count == count {
                let mut classes = vec![Vec::new(); count];
                component.iter().for_each(|vertex| classes[class_of[vertex]].push(*vertex));
                return Ok(Some(Merged { system, component, classes, class_of }));
            }
            (class_of, count) = (refined, refined_count);
        }
        Ok(None)
    }

    /// The merged graph, whose k-th vertex is the k-th class.
    pub(crate) fn graph(&self) -> System {
        quotient(self.system, &self.classes.iter().map(|class| class[0]).collect_vec(), |vertex| {
            VertexId::new(self.class_of[&vertex])
        })
    }

    /// The density of the component, given that of the merged graph.
    pub(crate) fn lift(&self, sums: Vec<Sum>, limits: &Limits) -> Result<Candidate, Undecided> {
        let classes = self
            .classes
            .iter()
            .zip(sums)
            .map(|(vertices, terms)| Class { vertices: vertices.clone(), terms })
            .collect();
        let mut cover = Cover { classes, states: self.automaton(limits)?, closed_form: Vec::new() };
        cover.closed_form = crate::closed_form::find(self.system, &cover, limits).unwrap_or_default();
        let mut sums = Vec::new();
        if cover.kind() == Kind::Rational {
            sums = cover.finite_sums(self.system, MAX_TERMS, limits)?;
            sums.truncate(self.component.len());
        }
        Ok(Candidate { witness: Witness::Cover(cover), sums })
    }

    /// The first states are the vertices of the component, in order.
    fn automaton(&self, limits: &Limits) -> Result<Vec<CoverState>, Undecided> {
        let system = self.system;
        let merged_edge = |edge: EdgeId| {
            let first = self.classes[self.class_of[&system.edge(edge).source()]][0];
            let same = system.outgoing(first).iter().find(|&&other| {
                system.edge(other).matrix() == system.edge(edge).matrix()
                    && self.class_of[&system.edge(other).target()] == self.class_of[&system.edge(edge).target()]
            });
            *same.expect("the vertices of a class have the same matrices")
        };
        let mut in_degree = vec![0; self.classes.len()];
        for &edge in self.classes.iter().flat_map(|class| system.outgoing(class[0])) {
            in_degree[self.class_of[&system.edge(edge).target()]] += 1;
        }
        let mut sets: Vec<Vec<VertexId>> = self.component.iter().map(|&vertex| vec![vertex]).collect();
        let mut known: FxHashMap<Vec<VertexId>, usize> = sets.iter().cloned().zip(0..).collect();
        let (mut states, mut entries): (Vec<CoverState>, usize) = (Vec::new(), 0);
        while let Some(vertices) = sets.get(states.len()).cloned() {
            limits.advance(1)?;
            entries += vertices.len();
            if entries > MAX_SET_ENTRIES {
                return Err(Undecided::new(format!(
                    "the automaton of pasts passed {} states without closing",
                    states.len()
                )));
            }
            let lifts = vertices.iter().flat_map(|&vertex| entering(system, self.component, vertex));
            let lifts = lifts.map(|edge| (merged_edge(edge), system.edge(edge).source())).sorted().collect_vec();
            let mut next = Vec::new();
            for group in lifts.chunk_by(|a, b| a.0 == b.0) {
                let state = known.entry(group.iter().map(|lift| lift.1).collect()).or_insert_with_key(|set| {
                    sets.push(set.clone());
                    sets.len() - 1
                });
                next.push((group[0].0, *state));
            }
            states.push(CoverState { class: self.class_of[&vertices[0]], vertices, accepting: false, next });
        }
        let mut can_empty: Vec<bool> = states.iter().map(|state| state.next.len() < in_degree[state.class]).collect();
        mark_ancestors(
            &mut can_empty,
            states.iter().enumerate().flat_map(|(from, state)| state.next.iter().map(move |next| (from, next.1))),
        );
        states.iter_mut().zip(can_empty).for_each(|(state, can_empty)| state.accepting = !can_empty);
        Ok(states)
    }
}
