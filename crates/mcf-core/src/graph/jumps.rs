//! Jump steps: a neutral cycle for as long as it applies, then one other edge, and on to the end of that step.
//!
//! Their graph unfolds a closed component. Its first vertices are those of the component, in order, and a jump ends at
//! each gate among them. Then comes one vertex for each cycle, where a loop makes its further turns. Each edge is a
//! path, and the paths from a vertex are a complete prefix code, so both graphs have the same orbits.

use std::sync::Arc;

use itertools::Itertools;
use mcf_exact::echelon::Echelon;
use mcf_exact::{matrix, vector};

use super::components::total_components;
use super::matrices::{self, MatrixEdge};
use super::passages::gate_vertices;
use crate::{EdgeId, Gate, Matrix, System, Undecided, VertexId};

/// The most edges in all the cycles.
pub(super) const MAX_EDGES: usize = 8_000;

/// A part of the density at a vertex: |det M|·h(`on_jumps`, Mx), where h is the density of the jumps.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Interlude {
    /// The vertex of the graph that was unfolded.
    pub vertex: VertexId,
    /// The vertex of the jumps.
    pub on_jumps: VertexId,
    /// The matrix M of the path between them.
    pub matrix: Matrix,
}

/// The jump steps of a closed component.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Jumps {
    /// Their graph. Its matrices are those of the paths, with any common factor taken out.
    pub graph: System,
    /// Its first closed component. Edges are onto, so those orbits pass through the whole of the unfolded component.
    pub component: Vec<VertexId>,
    /// The cycles.
    pub cycles: Vec<Vec<EdgeId>>,
    /// Every place at which an orbit of that component may be, during a jump or between two.
    pub interludes: Vec<Interlude>,
    /// The number of steps that end along each edge.
    pub steps: Vec<usize>,
    /// Whether no path had a common factor.
    pub(crate) is_at_scale: bool,
}

/// Whether the matrix of a path is a multiple of I + N, with N ≠ 0 and N² = 0.
pub(super) fn is_shear(system: &System, path: &[EdgeId]) -> bool {
    super::escape::shear_part(&system.path_matrix(path)).is_some()
}

impl Jumps {
    /// Unfolds `component` along `cycles`, each of which begins at a gate.
    ///
    /// # Errors
    /// If one is not a closed path with a matrix I + N, where N² = 0, or they are too long.
    pub fn new(system: &System, component: &[VertexId], cycles: Vec<Vec<EdgeId>>) -> Result<Jumps, Undecided> {
        Jumps::between(system, component, gate_vertices(system, component)?, cycles)
    }

    /// The same with `gates` in the place of the graph's own.
    pub(super) fn between(
        system: &System,
        component: &[VertexId],
        gates: Vec<VertexId>,
        cycles: Vec<Vec<EdgeId>>,
    ) -> Result<Jumps, Undecided> {
        let is_neutral = |cycle: &Vec<EdgeId>| {
            !cycle.is_empty()
                && cycle.iter().all(|edge| edge.index() < system.edges().len())
                && cycle
                    .iter()
                    .circular_tuple_windows()
                    .all(|(&a, &b)| system.edge(a).target() == system.edge(b).source())
                && gates.contains(&system.edge(cycle[0]).source())
                && is_shear(system, cycle)
        };
        if cycles.iter().map(Vec::len).sum::<usize>() > MAX_EDGES || !cycles.iter().all(is_neutral) {
            return Err(Undecided::new("a jump is not along a short neutral cycle from a gate"));
        }
        let below =
            component.iter().copied().chain(cycles.iter().map(|cycle| system.edge(cycle[0]).source())).collect_vec();
        let copy = |vertex: VertexId| VertexId::new(component.partition_point(|&other| other < vertex));
        let (mut edges, mut interludes, mut is_at_scale) = (Vec::<MatrixEdge>::new(), Vec::new(), true);
        let mut steps = Vec::new();
        for (index, &start) in below.iter().enumerate() {
            let (source, stays) = (VertexId::new(index), component.len()..below.len());
            let followed =
                stays.filter(|&stay| if index < component.len() { below[stay] == start } else { stay == index });
            let followed = followed.map(|stay| (VertexId::new(stay), &cycles[stay - component.len()])).collect_vec();
            let mut open = vec![(start, Vec::new(), Matrix::identity(system.n))];
            while let Some((vertex, path, matrix)) = open.pop() {
                for &id in system.outgoing(vertex) {
                    let (edge, longer) = (system.edge(id), [path.as_slice(), &[id]].concat());
                    let product = &matrix * edge.matrix();
                    let stay = followed.iter().find(|own| *own.1 == longer).map(|own| own.0);
                    if stay.is_none() && followed.iter().any(|own| own.1.starts_with(&longer)) {
                        open.push((edge.target(), longer, product));
                    } else {
                        steps.push(longer.iter().filter(|&&own| system.ends_step(own)).count());
                        is_at_scale &= vector::content(product.entries()).is_one();
                        edges.push((source, matrix::primitive(product), stay.unwrap_or_else(|| copy(edge.target()))));
                    }
                }
                interludes.push(Interlude { vertex, on_jumps: source, matrix });
            }
        }
        let names =
            below.iter().enumerate().map(|(index, &vertex)| format!("{} ({index})", system.name(vertex))).collect();
        let cones = below.iter().map(|&vertex| Arc::new(system.cone(vertex).clone())).collect();
        let gates = gates.into_iter().map(|gate| Gate::new(copy(gate), Matrix::identity(system.n))).collect();
        let graph = matrices::build(system.n, names, cones, edges).and_then(|graph| graph.with_gates(gates));
        let graph = graph.map_err(|error| Undecided::new(format!("the jumps have no graph: {error}")))?;
        let component =
            total_components(&graph).into_iter().next().ok_or_else(|| Undecided::new("the jumps leave a hole"))?;
        interludes.retain(|own| component.binary_search(&own.on_jumps).is_ok());
        Ok(Jumps { graph, component, cycles, interludes, steps, is_at_scale })
    }

    /// Whether the mean number of steps in a jump is finite, where the density of the jumps lies between two constants.
    /// The turns of I + N add up to a simple pole where Nx = 0, which has a finite integral unless that is a facet.
    pub fn have_finite_length(&self) -> bool {
        let first_stay = self.graph.vertices().len() - self.cycles.len();
        self.component.iter().filter(|vertex| vertex.index() >= first_stay).all(|&stay| {
            let mut loops =
                self.graph.outgoing(stay).iter().map(|&id| self.graph.edge(id)).filter(|edge| edge.target() == stay);
            loops.all(|edge| {
                let fixed = self
                    .graph
                    .cone(stay)
                    .rays()
                    .iter()
                    .filter(|ray| vector::primitive(edge.matrix().apply(ray)) == **ray);
                Echelon::of(fixed.cloned()).rank() + 2 <= self.graph.n
            })
        })
    }
}
