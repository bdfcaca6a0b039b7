//! The graph of a rule, on cones that do not overlap.
//!
//! The image cones of a rule overlap, so one step of the rule is an edge from each cone that holds its point. On their
//! common refinement it is one edge, and a sum over the steps has that many times fewer terms.

use std::sync::Arc;

use itertools::Itertools;
use mcf_exact::cone;

use super::matrices;
use crate::{Cone, Gate, Matrix, System, VertexId};

/// The most cells of a refinement.
const MAX_CELLS: usize = 400;

/// The parts into which the facets of `cones` cut their union; `None` if they are more than 400.
pub fn cells(cones: &[&Cone]) -> Option<Vec<Cone>> {
    let mut cells = vec![Cone::from_rays(cones.iter().flat_map(|cone| cone.rays()).cloned())?];
    for wall in cones.iter().flat_map(|cone| cone.facets()).unique() {
        for cell in std::mem::take(&mut cells) {
            cells.extend(<[Option<Cone>; 2]>::from(cone::split(cell, wall)?).into_iter().flatten());
        }
        if cells.len() > MAX_CELLS {
            return None;
        }
    }
    cells.retain(|cell| cones.iter().any(|cone| cone.contains(&cell.centre())));
    Some(cells)
}

/// The closed component of a graph that [`Rule::graph`](crate::Rule::graph) made, with its gates cut into cells that do
/// not overlap, and likewise its other vertices. `None` if that is not a graph of the same map, or changes nothing.
pub fn disjoint(system: &System, component: &[VertexId]) -> Option<System> {
    let is_gate = |vertex: VertexId| system.incoming(vertex).iter().all(|&edge| system.ends_step(edge));
    let of_kind = |gate: bool| {
        component.iter().filter(|&&vertex| is_gate(vertex) == gate).map(|&vertex| system.cone(vertex)).collect_vec()
    };
    if of_kind(true).len() < 2 || component.len() > MAX_CELLS || !system.positions().is_empty() {
        return None;
    }
    let mut all = cells(&of_kind(true))?;
    let gates = all.len();
    if !of_kind(false).is_empty() {
        all.extend(cells(&of_kind(false))?);
    }
    let kind = |vertex: VertexId| if is_gate(vertex) { 0..gates } else { gates..all.len() };
    let mut edges = Vec::new();
    for edge in component.iter().flat_map(|&vertex| system.outgoing(vertex)).map(|&edge| system.edge(edge)) {
        for target in kind(edge.target()).filter(|&cell| system.cone(edge.target()).contains(&all[cell].centre())) {
            let holds =
                |&cell: &usize| all[target].rays().iter().all(|ray| all[cell].contains(&edge.matrix().apply(ray)));
            edges.push((VertexId::new(kind(edge.source()).find(holds)?), edge.matrix().clone(), VertexId::new(target)));
        }
    }
    let (names, n) = ((0..all.len()).map(|index| format!("c{index}")).collect(), system.coordinates());
    let refined =
        matrices::build(n, names, all.into_iter().map(Arc::new).collect(), edges.into_iter().unique().collect())
            .ok()?;
    let refined = refined
        .with_gates((0..gates).map(|cell| Gate::new(VertexId::new(cell), Matrix::identity(n))).collect())
        .ok()?;
    (refined.holes().is_empty() && refined.closed_components().len() == 1).then_some(refined)
}
