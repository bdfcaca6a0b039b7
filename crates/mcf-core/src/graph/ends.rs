//! The ends of the intervals of a graph with d = 1.
//!
//! The edge that applies at an end of a vertex's interval takes it to an end of the next. An orbit can linger, and a
//! density can have a pole, only at an end that comes back to itself.

use mcf_exact::vector::{self, Vector};

use crate::{EdgeId, Int, System, VertexId};

/// The edges that bring the ray `end` of `vertex` back to itself, if they do.
pub fn cycle_at(system: &System, vertex: VertexId, end: &[Int]) -> Option<Vec<EdgeId>> {
    let (mut here, mut ray, mut path): (VertexId, Vector, Vec<EdgeId>) = (vertex, end.to_vec(), Vec::new());
    if !system.cone(vertex).rays().contains(&ray) {
        return None;
    }
    while path.len() < 2 * system.vertices().len() {
        let image = |&edge: &EdgeId| (edge, vector::primitive(system.edge(edge).scaled_inverse().apply(&ray)));
        let (edge, next) = system
            .outgoing(here)
            .iter()
            .map(image)
            .find(|(edge, next)| system.cone(system.edge(*edge).target()).contains(next))?;
        path.push(edge);
        (here, ray) = (system.edge(edge).target(), next);
        if here == vertex && ray == end {
            return Some(path);
        }
    }
    None
}

/// An end that comes back to itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct EndCycle {
    /// The vertex.
    pub vertex: VertexId,
    /// The end.
    pub end: Vector,
    /// The edges from there.
    pub path: Vec<EdgeId>,
    /// `Greater` if the end repels orbits at a rate, `Equal` if it is neutral, and `Less` if it does not repel them.
    pub repulsion: std::cmp::Ordering,
}

/// The ends of `vertices` that come back to themselves.
pub fn cycles(system: &System, vertices: &[VertexId]) -> Vec<EndCycle> {
    let mut found = Vec::new();
    for &vertex in vertices {
        for end in system.cone(vertex).rays() {
            let Some(path) = cycle_at(system, vertex, end) else { continue };
            let turn = system.path_matrix(&path);
            let (own, trace) = (vector::content(&turn.apply(end)), mcf_exact::matrix::trace(&turn));
            let mut repulsion = (&own + &own).cmp(&trace);
            if repulsion.is_eq() && super::escape::shear_part(&turn).is_none() {
                repulsion = std::cmp::Ordering::Less;
            }
            found.push(EndCycle { vertex, end: end.clone(), path, repulsion });
        }
    }
    found
}

/// Whether d = 1, and each end of `vertices` that comes back to itself repels orbits, at a rate or not.
pub fn are_repelling(system: &System, vertices: &[VertexId]) -> bool {
    system.coordinates() == 2
        && system.holes().is_empty()
        && vertices.len() <= 5_000
        && cycles(system, vertices).iter().all(|cycle| cycle.repulsion.is_ge())
}

/// Whether an end of `vertices` is neutral and a step ends on its cycle. Where the ends repel, this is what makes the
/// mass infinite.
pub fn has_lingering_step(system: &System, vertices: &[VertexId]) -> bool {
    let lingers = |cycle: &EndCycle| cycle.repulsion.is_eq() && cycle.path.iter().any(|&edge| system.ends_step(edge));
    cycles(system, vertices).iter().any(lingers)
}
