//! Claims about the domain of the natural extension, (x, a) ↦ (M⁻¹x, Mᵀa).

use itertools::Itertools;
use mcf_core::density::partial_fractions::are_equal;
use mcf_core::graph::components;
use mcf_core::{Cone, Limits, Sum, System, Term, VertexId};
use mcf_exact::matrix;
use mcf_exact::tiling::inspect;
use mcf_exact::triangulation::triangulate;
use mcf_exact::vector;
use rustc_hash::FxHashSet;

use crate::dual::check_merges_are_listed;
use crate::forms::build;
use crate::stored::VertexCone;
use mcf_core::proof::{Refusal, Within};
use mcf_core::require;

/// The density at each vertex is ∫ exp(−⟨x, a⟩) da over its cone. The Laplace transform is injective, so the invariance
/// of the density says that the images of the cones tile the cones.
pub(crate) fn check_convex(
    system: &System,
    vertices: &[VertexId],
    cones: &[VertexCone],
    sums: &[Sum],
    limits: &Limits,
) -> Result<(), Refusal> {
    let listed: FxHashSet<VertexId> = cones.iter().map(|cone| cone.vertex).collect();
    require!(
        !cones.is_empty() && listed.len() == cones.len(),
        "the domain needs one cone at each vertex that it lists"
    );
    for cone in cones {
        let simplices = triangulate(&build(system, vertices, cone)?)?;
        let integral: Sum =
            simplices.map(|rays| Term::of_cone(&matrix::from_columns(&rays))).collect::<Result<_, _>>()?;
        let name = system.name(cone.vertex);
        require!(
            are_equal(&integral, &sums[cone.vertex.index()], limits)?,
            "the density at vertex {name:?} is not that of its cone"
        );
    }
    check_merges_are_listed(system, vertices, &listed)
}

/// Closed cones at the vertices of a closed component, whose union is forward invariant and holds the domain of the
/// natural extension.
#[derive(Clone, Debug)]
pub struct Enclosure {
    system: System,
    component: Vec<VertexId>,
    cones: Vec<Vec<Cone>>,
}

impl Enclosure {
    /// The graph.
    pub fn system(&self) -> &System {
        &self.system
    }

    /// The closed component whose domain is enclosed. Nothing is claimed of the others.
    pub fn component(&self) -> &[VertexId] {
        &self.component
    }

    /// The cones at a vertex.
    pub fn cones(&self, vertex: VertexId) -> &[Cone] {
        &self.cones[vertex.index()]
    }
}

/// Each edge maps the union of the cones into the union. On a non-degenerating graph almost every past holds a positive
/// block infinitely often, and so shrinks all dual vectors to one ray; the domain is the closure of those rays. A
/// closed invariant set that is not empty holds them all.
pub(crate) fn check_enclosure(system: System, stored: &[VertexCone], limits: &Limits) -> Result<Enclosure, Refusal> {
    let holds_first = |component: &Vec<VertexId>| stored.first().is_some_and(|cone| component.contains(&cone.vertex));
    let component = components::total_components(&system).into_iter().find(holds_first);
    let vertices = component.ok_or_else(|| Refusal::new("the cones are not on a closed component"))?;
    let mut cones: Vec<Vec<Cone>> = vec![Vec::new(); system.vertices().len()];
    for cone in stored {
        let built = build(&system, &vertices, cone)?;
        cones[cone.vertex.index()].push(built);
    }
    for (index, edge) in system.edges().iter().enumerate() {
        let transposed = edge.matrix().transpose();
        for image in cones[edge.source().index()].iter().filter_map(|cone| cone.image(&transposed)).collect_vec() {
            limits.advance(1)?;
            if let Some(point) = inspect(&image, &cones[edge.target().index()])?.hole {
                let reason = format!("edge {index} brings {}, which is in none of the cones", vector::display(&point));
                return Err(Refusal::new(reason)).at_vertex(&system, edge.target());
            }
        }
    }
    require!(system.criterion(limits)?.implies_ergodic, "the graph is not non-degenerating");
    Ok(Enclosure { system, component: vertices, cones })
}
