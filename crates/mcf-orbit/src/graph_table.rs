//! A graph in floating point, for following one orbit edge by edge.

use mcf_core::graph::components;
use mcf_core::{EdgeId, Matrix, System, Undecided, VertexId};
use mcf_exact::vector::to_f64;
use rustc_hash::FxHashMap;

use crate::float::{Rows, dot};

/// What an edge does. Edges with the same matrix into the same cone share one.
struct Action {
    walls: Rows,
    inverse: Rows,
    transposed: Rows,
}

pub(crate) struct GraphTable<'a> {
    pub(crate) system: &'a System,
    actions: Vec<Action>,
    action_of: Vec<usize>,
}

/// The first vertex of the first closed component on which the map is total.
pub(crate) fn first_recurrent_vertex(system: &System) -> Result<VertexId, Undecided> {
    let first = components::total_components(system).first().map(|component| component[0]);
    first.ok_or_else(|| Undecided::new("the map is only partly defined, so orbits end in its holes"))
}

impl<'a> GraphTable<'a> {
    pub(crate) fn new(system: &'a System) -> GraphTable<'a> {
        let mut known: FxHashMap<(&Matrix, *const mcf_core::Cone), usize> = FxHashMap::default();
        let (mut actions, mut action_of) = (Vec::new(), Vec::new());
        for (index, edge) in system.edges().iter().enumerate() {
            action_of.push(*known.entry((edge.matrix(), system.cone(edge.target()))).or_insert_with(|| {
                let cylinder = system.cylinder(EdgeId::new(index));
                let own = cylinder.facets().iter().filter(|facet| facet.iter().any(mcf_core::Int::is_negative));
                actions.push(Action {
                    walls: Rows::new(system.coordinates(), own.map(|facet| to_f64(facet))),
                    inverse: Rows::of(edge.scaled_inverse(), 1.0 / edge.volume().to_f64()),
                    transposed: Rows::of(&edge.matrix().transpose(), 1.0),
                });
                actions.len() - 1
            }));
        }
        GraphTable { system, actions, action_of }
    }

    /// Moves `x` along the edge that applies, and the dual vectors in `duals` with it. `None` if rounding has left no edge.
    pub(crate) fn step(&self, vertex: VertexId, x: &mut [f64], duals: &mut [f64]) -> Option<EdgeId> {
        let action = |edge: &EdgeId| &self.actions[self.action_of[edge.index()]];
        let edge = self
            .system
            .outgoing(vertex)
            .iter()
            .find(|edge| action(edge).walls.rows().all(|wall| dot(wall, x) >= 0.0))?;
        action(edge).inverse.apply_in_place(x);
        duals.chunks_exact_mut(x.len()).for_each(|dual| action(edge).transposed.apply_in_place(dual));
        Some(*edge)
    }
}
