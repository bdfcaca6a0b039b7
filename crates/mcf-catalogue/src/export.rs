//! Writes a graph as a definition.

use itertools::Itertools;
use mcf_core::{Cone, System};

/// The graph as a plain `WinLose` or `Matrices` definition, without charts or return set. `None` if its cones are not
/// the positive cone.
///
/// ```
/// let farey = mcf_core::System::win_lose(2, [("v", 0, "v"), ("v", 1, "v")])?;
/// let text = mcf_catalogue::to_ron(&farey).unwrap();
/// assert_eq!(text.parse::<mcf_catalogue::Definition>()?.build(None)?, farey.into());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn to_ron(system: &System) -> Option<String> {
    let (n, labelled) = (system.coordinates(), system.is_win_lose() && !system.is_folded());
    let positive = Cone::positive(n);
    if system.vertices().any(|vertex| *system.cone(vertex) != positive) {
        return None;
    }
    let line = |edge: &mcf_core::Edge| {
        let middle =
            edge.label().filter(|_| labelled).map_or_else(|| edge.matrix().to_string(), |label| label.to_string());
        format!("    ({:?}, {middle}, {:?}),\n", system.name(edge.source()), system.name(edge.target()))
    };
    let head = if labelled { format!("WinLose(coordinates: {n}, ") } else { "Matrices(".to_owned() };
    Some(format!("{head}edges: [\n{}])\n", system.edges().iter().map(line).join("")))
}
