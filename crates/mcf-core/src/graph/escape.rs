//! Whether almost every orbit leaves a set of edges. docs/proofs.md has the four arguments.

use itertools::Itertools;
use mcf_exact::echelon::Echelon;
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector, dot};

use super::components::{quotient, strong_components};
use super::ends;
use crate::{EdgeId, Int, Limits, Matrix, System, VertexId};

/// The highest power of a cycle's matrix that is tested for being a shear.
const MAX_PERIOD: usize = 12;

/// The edges that lie on cycles of `edges`, grouped by strongly connected component.
pub fn cyclic_parts(system: &System, edges: &[EdgeId]) -> Vec<Vec<EdgeId>> {
    let ends = |edge: EdgeId| (system.edge(edge).source.index(), system.edge(edge).target.index());
    let component = strong_components(system.names.len(), edges.iter().map(|&edge| ends(edge)));
    let inside = edges.iter().copied().filter(|&edge| component[ends(edge).0] == component[ends(edge).1]);
    inside.into_group_map_by(|&edge| component[ends(edge).0]).into_values().sorted().collect()
}

/// Whether it is proved that the orbits that take only `edges` from some time on are a null set.
pub fn is_left(system: &System, edges: &[EdgeId], limits: &Limits) -> bool {
    let mut pending = cyclic_parts(system, edges);
    while let Some(part) = pending.pop() {
        if limits.advance(1).is_err() {
            return false;
        }
        if is_shear_cycle(system, &part) {
            continue;
        }
        let vertices = part.iter().map(|&edge| system.edge(edge).source).sorted().dedup().collect_vec();
        let has_exit = vertices.iter().map(|&vertex| system.outgoing(vertex).len()).sum::<usize>() > part.len();
        if has_exit && (ends::are_repelling(system, &vertices) || closes_to_ergodic(system, &vertices, limits)) {
            continue;
        }
        match without_descents(system, &part) {
            Some(rest) => pending.extend(cyclic_parts(system, &rest)),
            None => return false,
        }
    }
    true
}

/// Whether it is proved that almost every orbit reaches a closed component, or a hole.
pub fn is_absorbed(system: &System, limits: &Limits) -> bool {
    let mut closed = vec![false; system.names.len()];
    for vertex in system.closed_components().concat() {
        closed[vertex.index()] = true;
    }
    let transient =
        system.vertices().filter(|vertex| !closed[vertex.index()]).flat_map(|vertex| system.outgoing(vertex));
    is_left(system, &transient.copied().collect_vec(), limits)
}

/// The N ≠ 0 with N² = 0 for which `matrix` is a multiple of I + N, as a matrix and a denominator.
pub fn shear_part(matrix: &Matrix) -> Option<(Matrix, Int)> {
    let eigenvalue = matrix::trace(matrix).div_floor(&Int::from(matrix.size() as i64));
    let nilpotent = matrix::minus_scalar(matrix, &eigenvalue);
    let shears = eigenvalue.is_positive()
        && !vector::is_zero(nilpotent.entries())
        && vector::is_zero((&nilpotent * &nilpotent).entries());
    shears.then_some((nilpotent, eigenvalue))
}

/// A point that stays on such a cycle for ever is fixed by its matrix.
fn is_shear_cycle(system: &System, part: &[EdgeId]) -> bool {
    let onward: rustc_hash::FxHashMap<VertexId, EdgeId> =
        part.iter().map(|&edge| (system.edge(edge).source, edge)).collect();
    if onward.len() < part.len() {
        return false;
    }
    let path = std::iter::successors(Some(part[0]), |&edge| Some(onward[&system.edge(edge).target])).take(part.len());
    let turn = system.path_matrix(&path.collect_vec());
    std::iter::successors(Some(turn.clone()), |power| Some(power * &turn))
        .take(MAX_PERIOD)
        .any(|power| shear_part(&power).is_some())
}

/// With the edges that leave `vertices` led back to them, almost every orbit of an ergodic graph takes every edge.
fn closes_to_ergodic(system: &System, vertices: &[VertexId], limits: &Limits) -> bool {
    let inside = |vertex: VertexId| VertexId::new(vertices.binary_search(&vertex).unwrap_or(0));
    system.is_win_lose()
        && !system.is_folded()
        && quotient(system, vertices, inside).criterion(limits).is_ok_and(|found| found.implies_ergodic)
}

/// If all edges keep one form m ≥ 0, and none raises the sum of the coordinates, then an edge that lowers the sum by a
/// multiple of m is taken finitely often. This gives the other edges, if there is such a one.
fn without_descents(system: &System, part: &[EdgeId]) -> Option<Vec<EdgeId>> {
    let changes = part
        .iter()
        .flat_map(|&edge| matrix::minus_scalar(system.edge(edge).matrix(), &Int::ONE).columns().collect_vec());
    let ones = vec![Int::ONE; system.n];
    // For each edge, each ray of its target with what the edge takes off the sum there.
    let drops = |&edge: &EdgeId| {
        let form = vector::difference(&system.edge(edge).matrix().apply_transposed(&ones), &ones);
        system.cone(system.edge(edge).target).rays().iter().map(|ray| (ray, dot(&form, ray))).collect_vec()
    };
    let drops: Vec<Vec<(&Vector, Int)>> = part.iter().map(drops).collect();
    if drops.iter().flatten().any(|(ray, drop)| drop.is_negative() || ray.iter().any(Int::is_negative)) {
        return None;
    }
    for kept in Echelon::of(changes).kernel(system.n) {
        if drops.iter().flatten().any(|(ray, _)| dot(&kept, ray).is_negative()) {
            continue;
        }
        let descends =
            |own: &[(&Vector, Int)]| own.iter().all(|(ray, drop)| drop.is_positive() || dot(&kept, ray).is_zero());
        let rest = part.iter().zip(&drops).filter(|(_, own)| !descends(own)).map(|(&edge, _)| edge).collect_vec();
        if rest.len() < part.len() {
            return Some(rest);
        }
    }
    None
}
