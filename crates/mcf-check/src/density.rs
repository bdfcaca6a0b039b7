//! A whole density claim: each closed component, then the passage to the rule's coordinates.

use itertools::Itertools;
use mcf_core::internal::chart::{self, Sheet};
use mcf_core::internal::cover::Cover;
use mcf_core::internal::partial_fractions::are_equal;
use mcf_core::internal::{OnRule, assemble, components};
use mcf_core::{Density, EdgeId, Kind, Limits, Piece, Rule, Sum, System, Term, VertexId};

use crate::dual::{self, Promise};
use crate::refusal::{Refusal, Within, require};
use crate::stored::{self, Component, Formula, Witness};
use crate::{conjugacy, cover, domain, invariance};

pub(crate) fn check(
    system: System,
    rule: Option<Rule>,
    claims: &[Component],
    formula: Option<&Formula>,
    limits: &Limits,
) -> Result<Density, Refusal> {
    let closed = components::total_components(&system);
    require!(!closed.is_empty(), "the map is only partly defined on every closed component");
    require!(
        claims.len() == closed.len(),
        "the graph has {} closed components, and {} are claimed",
        closed.len(),
        claims.len()
    );
    let mut sums = vec![Sum::default(); system.vertices().len()];
    let mut covers: Vec<Cover> = Vec::new();
    for (index, (vertices, claim)) in closed.iter().zip(claims).enumerate() {
        covers.extend(
            check_component(&system, vertices, claim, &mut sums, limits).within(|| format!("component {index}"))?,
        );
    }
    require!(
        formula.is_some() == (rule.is_some() && covers.is_empty()),
        "a formula goes with a rule and a rational density"
    );
    let Some(rule) = rule else { return Ok(assemble(system, sums, covers, None)) };

    let loops = conjugacy::check(&system, &rule, &closed, limits).within(|| "conjugacy".into())?;
    loops.iter().try_for_each(|&edge| check_loop_drains(&system, edge, &sums, &covers))?;
    let carries = |vertex: VertexId| closed.iter().any(|component| component.binary_search(&vertex).is_ok());
    let sheets = chart::sheets(&system, &rule, carries)?;
    let pieces = formula
        .map(|formula| check_formula(formula, &sheets, &sums, limits))
        .transpose()
        .within(|| "formula".into())?;
    Ok(assemble(system, sums, covers, Some(OnRule { rule, sheets, pieces })))
}

/// Fills in `sums` on the component, or returns the cover whose infinite sum is the density there.
fn check_component(
    system: &System,
    vertices: &[VertexId],
    claim: &Component,
    sums: &mut [Sum],
    limits: &Limits,
) -> Result<Option<Cover>, Refusal> {
    if let Witness::Cover(automaton) = &claim.witness {
        cover::check(system, vertices, automaton, limits).within(|| "witness".into())?;
        if automaton.kind() != Kind::Rational {
            require!(claim.densities.is_empty(), "the automaton has loops, so the density is not a list of terms");
            return Ok(Some(automaton.clone()));
        }
    }
    require!(
        claim.densities.iter().map(|density| density.vertex).eq(vertices.iter().copied()),
        "it needs a density at each of its vertices, in order"
    );
    claim.densities.iter().for_each(|density| sums[density.vertex.index()] = density.terms.clone());
    invariance::check(system, vertices, sums, limits).within(|| "density".into())?;
    match &claim.witness {
        Witness::Labelling(copies) => dual::check(system, vertices, copies, Promise::Labelling, sums),
        Witness::FirstReturn(copies) => dual::check(system, vertices, copies, Promise::FirstReturn, sums),
        Witness::Extension(copies) => dual::check(system, vertices, copies, Promise::Extension, sums),
        Witness::Domain(cones) => domain::check_convex(system, vertices, cones, sums, limits),
        Witness::Cover(automaton) => check_finite_cover(system, automaton, sums, limits),
        Witness::Weights => Ok(()),
    }
    .within(|| "witness".into())?;
    Ok(None)
}

fn check_finite_cover(system: &System, cover: &Cover, sums: &[Sum], limits: &Limits) -> Result<(), Refusal> {
    let totals =
        cover.finite_sums(system, 1_000_000).ok_or_else(|| Refusal::new("the automaton has too many words"))?;
    for (state, total) in cover.states.iter().zip(&totals).filter(|(state, _)| state.vertices.len() == 1) {
        let (vertex, name) = (state.vertices[0], system.name(state.vertices[0]));
        require!(
            are_equal(total, &sums[vertex.index()], limits)?,
            "the density at vertex {name:?} is not the sum over its words"
        );
    }
    Ok(())
}

/// An invariant density restricts to one of the first-return map unless mass comes in from k = ∞ along a loop.
/// It does not if the loop moves a form of each term, which then grows like k.
fn check_loop_drains(system: &System, edge: EdgeId, sums: &[Sum], covers: &[Cover]) -> Result<(), Refusal> {
    let (vertex, matrix) = (system.edge(edge).source(), system.edge(edge).matrix());
    let class = covers.iter().flat_map(|cover| &cover.classes).find(|class| class.vertices.contains(&vertex));
    let bound = class.map_or(&sums[vertex.index()], |class| &class.terms);
    let moved = |term: &Term| {
        term.forms().iter().any(|form| matrix.apply_transposed(form.coefficients()) != form.coefficients())
    };
    require!(
        bound.terms().iter().all(moved),
        "the loop at vertex {:?} keeps mass away from the gates",
        system.name(vertex)
    );
    Ok(())
}

fn check_formula(formula: &Formula, sheets: &[Sheet], sums: &[Sum], limits: &Limits) -> Result<Vec<Piece>, Refusal> {
    let derived = chart::pieces(sheets, sums);
    require!(formula.scale.is_positive(), "its scale is not positive");
    require!(formula.pieces.len() == derived.len(), "the charts give {} pieces", derived.len());
    let mut pieces: Vec<Piece> = Vec::new();
    for (index, claimed) in formula.pieces.iter().enumerate() {
        let check = || {
            let cone = stored::cone(sheets[0].matrix.size(), &claimed.facets)?;
            let piece = derived
                .iter()
                .find(|piece| *piece.cone() == cone)
                .ok_or_else(|| Refusal::new("no chart has this cone"))?;
            invariance::check_positive(&claimed.terms, &cone)?;
            require!(
                are_equal(&piece.sum().scaled(&formula.scale), &claimed.terms, limits)?,
                "it is not what the charts give"
            );
            Ok(Piece::new(cone, claimed.terms.clone()))
        };
        pieces.push(check().within(|| format!("piece {index}"))?);
    }
    require!(pieces.iter().map(Piece::cone).all_unique(), "two pieces have the same cone");
    Ok(pieces)
}
