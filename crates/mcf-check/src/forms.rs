//! What several theorems ask of the transposed matrices: a strict walk, and cones of forms that they map into one
//! another.

use itertools::Itertools;
use mcf_core::proof::{Refusal, Within};
use mcf_core::{Cone, EdgeId, Int, System, VertexId, require};
use mcf_exact::vector::dot;

use crate::stored::{self, VertexCone};

/// The most edges of a walk.
const MAX_WALK: usize = 100_000;

/// The edges form a closed walk of the component. This returns the vertex at which it begins.
pub(crate) fn check_closed(system: &System, vertices: &[VertexId], walk: &[EdgeId]) -> Result<VertexId, Refusal> {
    let is_edge = |edge: &EdgeId| edge.index() < system.edges().len();
    require!((1..=MAX_WALK).contains(&walk.len()) && walk.iter().all(is_edge), "the walk is not one of the graph");
    let start = system.edge(walk[0]).source();
    let joined =
        walk.iter().circular_tuple_windows().all(|(&a, &b)| system.edge(a).target() == system.edge(b).source());
    require!(joined && vertices.binary_search(&start).is_ok(), "the walk is not a closed one of the component");
    Ok(start)
}

/// The walk is closed, and its matrix sends the closed cone, less 0, into its interior.
pub(crate) fn check_strict(system: &System, vertices: &[VertexId], walk: &[EdgeId]) -> Result<(), Refusal> {
    let (cone, matrix) = (system.cone(check_closed(system, vertices, walk)?), system.path_matrix(walk));
    let inside = |ray: &Vec<Int>| cone.facets().iter().all(|facet| dot(facet, &matrix.apply(ray)).is_positive());
    require!(cone.rays().iter().all(inside), "the walk is not strict");
    Ok(())
}

/// A stored cone of forms, each of which is non-negative on the cone of its vertex.
pub(crate) fn build(system: &System, vertices: &[VertexId], cone: &VertexCone) -> Result<Cone, Refusal> {
    require!(vertices.binary_search(&cone.vertex).is_ok(), "vertex number {} is not in the component", cone.vertex);
    let allowed = system.cone(cone.vertex).dual();
    let built = stored::cone(system.coordinates(), &cone.rays).at_vertex(system, cone.vertex)?.dual();
    require!(
        built.rays().iter().all(|ray| allowed.contains(ray)),
        "a cone at vertex {:?} holds a negative form",
        system.name(cone.vertex)
    );
    Ok(built)
}

/// The cone of forms at each vertex of the component, where each edge maps that at its source into that at its target.
pub(crate) fn invariant_cones(
    system: &System,
    vertices: &[VertexId],
    stored: &[VertexCone],
) -> Result<Vec<Cone>, Refusal> {
    require!(
        stored.iter().map(|cone| cone.vertex).eq(vertices.iter().copied()),
        "each vertex needs a cone of forms, in order"
    );
    let cones: Vec<Cone> = stored.iter().map(|cone| build(system, vertices, cone)).collect::<Result<_, _>>()?;
    for (&vertex, cone) in vertices.iter().zip(&cones) {
        for &id in system.outgoing(vertex) {
            let edge = system.edge(id);
            let target = &cones[vertices.partition_point(|&other| other < edge.target())];
            require!(
                cone.rays().iter().all(|ray| target.contains(&edge.matrix().apply_transposed(ray))),
                "edge {id} leads out of the cones of forms"
            );
        }
    }
    Ok(cones)
}
