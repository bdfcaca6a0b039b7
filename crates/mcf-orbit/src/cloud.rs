//! Orbit clouds: dual vectors that sample the natural extension's domain.

use mcf_core::graph::components;
use mcf_core::{EdgeId, System, Undecided, VertexId};

use crate::float::{Random, normalise};
use crate::graph_table::GraphTable;

/// The steps after which the point is drawn afresh. Any future can follow any past, so the dual vector stays in the
/// domain; this ends long stays at neutral points, and the point never runs out of bits.
const RENEWAL: u64 = 24;
/// The steps after which the first dual vector is forgotten.
const WARM_UP: u64 = 5_000;

/// The dual vectors at `vertex` along one seeded orbit of `steps` edges, each with the last edge at which its past had a choice. They are
/// scaled so that the absolute values of their entries add up to 1.
///
/// # Errors
/// If the vertex is not in a closed component on which the map is total.
pub fn dual_cloud(
    system: &System,
    vertex: VertexId,
    steps: u64,
    seed: u64,
) -> Result<impl Iterator<Item = (EdgeId, Vec<f64>)>, Undecided> {
    let choices = components::last_choices(system, &components::component_of(system, vertex)?, vertex);
    let mut last = choices[0];
    let (table, mut random) = (GraphTable::new(system), Random::new(seed, 0));
    let (mut here, mut x, mut dual) = (vertex, Vec::new(), random.point(&system.cone(vertex).dual()));
    Ok((0..steps.saturating_add(WARM_UP)).filter_map(move |step| {
        if step % RENEWAL == 0 {
            x = random.point(system.cone(here));
        }
        let edge = table.step(here, &mut x, &mut dual)?;
        here = system.edge(edge).target();
        normalise(&mut dual);
        last = if choices.contains(&edge) { edge } else { last };
        (here == vertex && step >= WARM_UP).then(|| (last, dual.clone()))
    }))
}
