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
