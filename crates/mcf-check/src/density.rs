//! A density claim: the proof of its invariance, and then each component's witness.

use mcf_core::graph::components::total_components;
use mcf_core::proof::{self, Refusal, Within};
use mcf_core::{Density, Limits, Piece, Rule, System, VertexId};

use crate::domain;
use crate::dual::{self, Promise};
use crate::stored::{self, Component, Formula, Witness};

pub(crate) fn check(
    system: System,
    rule: Option<Rule>,
    components: &[Component],
    formula: Option<&Formula>,
    limits: &Limits,
) -> Result<Density, Refusal> {
    let mut claim = proof::Claim::default();
    for component in components {
        let mut part = proof::Part::default();
        part.sums = component.densities.iter().map(|density| (density.vertex, density.terms.clone())).collect();
        if let Witness::Cover(cover) = &component.witness {
            part.cover = Some(cover.clone());
        }
        claim.parts.push(part);
    }
    if let Some(formula) = formula {
        let mut pieces = Vec::new();
        for (index, piece) in formula.pieces.iter().enumerate() {
            let cone =
                stored::cone(system.coordinates(), &piece.facets).within(|| format!("formula, piece {index}"))?;
            pieces.push(Piece::new(cone, piece.terms.clone()));
        }
        claim.formula = Some(proof::Formula { scale: formula.scale.clone(), pieces });
    }
    let density = proof::density(system, rule, claim, limits)?;
    for (index, (vertices, component)) in total_components(density.system()).iter().zip(components).enumerate() {
        check_witness(&density, vertices, &component.witness, limits)
            .within(|| format!("component {index}, witness"))?;
    }
    Ok(density)
}

fn check_witness(density: &Density, vertices: &[VertexId], witness: &Witness, limits: &Limits) -> Result<(), Refusal> {
    let (system, sums) = (density.system(), density.sums());
    match witness {
        Witness::Labelling(copies) => dual::check(system, vertices, copies, Promise::Labelling, sums),
        Witness::FirstReturn(copies) => dual::check(system, vertices, copies, Promise::FirstReturn, sums),
        Witness::Extension(copies) => dual::check(system, vertices, copies, Promise::Extension, sums),
        Witness::Domain(cones) => domain::check_convex(system, vertices, cones, sums, limits),
        // A cover is a part of the density's own proof.
        Witness::Cover(_) | Witness::Weights => Ok(()),
    }
}
