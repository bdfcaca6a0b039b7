//! Sums over the words of an automaton.
//!
//! The merged graph has an invariant density g. Read g(c, x) as a measure on the pasts of the class c, a word having
//! the weight |det M|·g(·, Mx). Let A(v) be the pasts on which the automaton, started at v, accepts; h(v, x) is the
//! measure of A(v), so it is positive and at most g. A word maps the vertices of a class to a set of vertices; let r be
//! the least size of such a set. If a past holds a word of size r, then the sets that its ends map onto settle to r
//! vertices, it is in A(v) exactly for those v, and an edge maps them one to one. On such pasts A(w) is the disjoint
//! union of the A(v)·e over the edges e: v → w, which is the invariance of h. [`check_decided`] shows that the other
//! pasts are null.

use crate::density::cover::{Cover, CoverState};
use crate::density::integrability::has_finite_mass;
use crate::graph::components::{mark_ancestors, quotient};
use crate::graph::idle;
use crate::{EdgeId, Kind, Limits, Sum, System, Term, VertexId};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::proof::invariance;
use crate::proof::{Refusal, Within};
use crate::require;

/// Checks the merged graph, its density and the automaton; and, if the sum is infinite, that almost every past is
/// decided.
pub(crate) fn check(system: &System, vertices: &[VertexId], cover: &Cover, limits: &Limits) -> Result<(), Refusal> {
    let (merged, class_of) = check_classes(system, vertices, cover).within(|| "classes".into())?;
    let sums: Vec<Sum> = cover.classes.iter().map(|class| class.terms.clone()).collect();
    invariance::check(&merged, &merged.vertices().collect_vec(), &sums, limits).within(|| "merged graph".into())?;
    let mut entering: Vec<Vec<EdgeId>> = vec![Vec::new(); cover.classes.len()];
    for &edge in cover.classes.iter().flat_map(|class| system.outgoing(class.vertices[0])) {
        entering[class_of[&system.edge(edge).target()]].push(edge);
    }
    let mut can_empty = Vec::with_capacity(cover.states.len());
    for (index, state) in cover.states.iter().enumerate() {
        limits.advance(1)?;
        check_state(system, cover, &class_of, &entering, state).within(|| format!("state {index}"))?;
        can_empty.push(state.next.len() < entering[state.class].len());
    }
    let arcs =
        cover.states.iter().enumerate().flat_map(|(from, state)| state.next.iter().map(move |next| (from, next.1)));
    mark_ancestors(&mut can_empty, arcs);
    for (index, (state, can_empty)) in cover.states.iter().zip(can_empty).enumerate() {
        require!(state.accepting != can_empty, "state {index} must accept exactly if its set can never become empty");
    }
    let starts = cover.states.iter().filter(|state| state.vertices.len() == 1).map(|state| state.vertices[0]);
    require!(starts.sorted().eq(vertices.iter().copied()), "each vertex needs one state of its own");
    if cover.kind() == Kind::Rational { Ok(()) } else { check_decided(&merged, &sums, cover.kind(), limits) }
}

/// The classes partition the component, and the vertices of a class have the same cone, and the same matrices into the
/// same classes.
fn check_classes(
    system: &System,
    vertices: &[VertexId],
    cover: &Cover,
) -> Result<(System, FxHashMap<VertexId, usize>), Refusal> {
    let members = || {
        cover
            .classes
            .iter()
            .enumerate()
            .flat_map(|(index, class)| class.vertices.iter().map(move |&vertex| (vertex, index)))
    };
    let partition = members().map(|(vertex, _)| vertex).sorted().eq(vertices.iter().copied());
    require!(
        partition && cover.classes.iter().all(|class| !class.vertices.is_empty()),
        "they do not partition the component"
    );
    let class_of: FxHashMap<VertexId, usize> = members().collect();
    let future = |vertex: VertexId| {
        let edges = system.outgoing(vertex).iter().map(|&edge| system.edge(edge));
        (system.cone(vertex), edges.map(|edge| (edge.matrix(), class_of[&edge.target()])).sorted().collect_vec())
    };
    let firsts = cover.classes.iter().map(|class| class.vertices[0]).collect_vec();
    for (vertex, index) in members() {
        require!(
            future(vertex) == future(firsts[index]),
            "vertex {:?} has another future than its class",
            system.name(vertex)
        );
    }
    Ok((quotient(system, &firsts, |vertex| VertexId::new(class_of[&vertex])), class_of))
}

/// Each transition leads to the set of vertices from which its edge enters this state's set.
fn check_state(
    system: &System,
    cover: &Cover,
    class_of: &FxHashMap<VertexId, usize>,
    entering: &[Vec<EdgeId>],
    state: &CoverState,
) -> Result<(), Refusal> {
    let in_class = state.vertices.iter().all(|vertex| class_of.get(vertex) == Some(&state.class));
    require!(
        in_class && !state.vertices.is_empty() && state.vertices.is_sorted_by(|a, b| a < b),
        "its set is not a subset of its class"
    );
    let mut expected = Vec::new();
    for &edge in &entering[state.class] {
        let lifts = state.vertices.iter().flat_map(|&vertex| system.incoming(vertex)).map(|&lift| system.edge(lift));
        let class = class_of.get(&system.edge(edge).source());
        let lifts =
            lifts.filter(|lift| class_of.get(&lift.source()) == class && lift.matrix() == system.edge(edge).matrix());
        let before = lifts.map(|lift| lift.source()).sorted().collect_vec();
        expected.extend((!before.is_empty()).then_some((edge, Some(before))));
    }
    let claimed =
        state.next.iter().map(|&(edge, next)| (edge, cover.states.get(next).map(|next| next.vertices.clone())));
    require!(
        claimed.sorted().eq(expected.into_iter().sorted()),
        "its transitions are not those of the subset construction"
    );
    Ok(())
}

/// The pasts on which the automaton neither accepts nor empties are null, for one of three reasons.
///
/// If the merged map is recurrent, so is its natural extension; a past that avoids a word then has a future that avoids
/// it too, whatever x is, which a set of positive measure cannot. Finite mass gives recurrence by Poincaré's theorem,
/// and non-degeneracy gives it by Fougeron's. Lastly, if no two loops meet, the undecided pasts are countably many and
/// end in a loop B. As B maps a cone strictly into itself it has infinite order; if it is unimodular it sends some form
/// of each full-rank term to infinity, so the weight of Bᵏ tends to 0.
fn check_decided(merged: &System, sums: &[Sum], kind: Kind, limits: &Limits) -> Result<(), Refusal> {
    let unimodular = merged.edges().iter().all(|edge| edge.volume().is_one());
    if kind == Kind::Series && unimodular && sums.iter().flat_map(Sum::terms).all(Term::has_full_rank) {
        return Ok(());
    }
    if merged.vertices().all(|vertex| has_finite_mass(&sums[vertex.index()], merged.cone(vertex)) == Some(true)) {
        return Ok(());
    }
    let divides = |used: &[usize]| sums.iter().flat_map(Sum::terms).all(|term| idle::only_divide(term, used));
    let smaller = idle::without_idle_coordinates(merged).filter(|(_, used)| divides(used));
    let recurrent = match smaller.as_ref().map_or(merged, |(graph, _)| graph).criterion(limits) {
        Err(undecided) if undecided.timed_out() => return Err(undecided.into()),
        answer => answer.is_ok_and(|criterion| criterion.implies_ergodic),
    };
    require!(
        recurrent,
        "the merged graph has infinite mass and is not known to be recurrent, so the sum may lose mass"
    );
    Ok(())
}
