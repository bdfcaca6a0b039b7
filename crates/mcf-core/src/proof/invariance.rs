//! The heart of every proof: the terms are positive, and h(w, x) = Σ |det M| · h(v, Mx) over the edges v → w.

use crate::density::partial_fractions::are_equal;
use crate::graph::components::entering;
use crate::{Cone, Limits, Sum, System, Term, VertexId};
use mcf_exact::vector::dot;
use rustc_hash::FxHashSet;

use crate::proof::{Refusal, Within};
use crate::require;

/// The sum is not zero, and each of its terms is positive and finite inside `cone`.
pub(crate) fn check_positive(sum: &Sum, cone: &Cone) -> Result<(), Refusal> {
    require!(!sum.terms().is_empty(), "the density is zero");
    require!(sum.terms().iter().all(|term| term.coefficient().is_positive()), "a coefficient is not positive");
    let mut seen = FxHashSet::default();
    for form in sum.terms().iter().flat_map(Term::forms).filter(|form| seen.insert(*form)) {
        require!(form.coefficients().len() == cone.rays()[0].len(), "the form {form} has the wrong length");
        let negative = cone.rays().iter().any(|ray| dot(form.coefficients(), ray).is_negative());
        require!(!negative, "the form {form} is negative on a part of the cone");
    }
    Ok(())
}

/// `sums` is a positive invariant density on the closed component `vertices`. Edges from outside it bring nothing.
pub(crate) fn check(system: &System, vertices: &[VertexId], sums: &[Sum], limits: &Limits) -> Result<(), Refusal> {
    for &vertex in vertices {
        check_positive(&sums[vertex.index()], system.cone(vertex)).at_vertex(system, vertex)?;
    }
    vertices
        .iter()
        .try_for_each(|&vertex| check_equation(system, vertices, vertex, sums, limits).at_vertex(system, vertex))
}

fn check_equation(
    system: &System,
    vertices: &[VertexId],
    vertex: VertexId,
    sums: &[Sum],
    limits: &Limits,
) -> Result<(), Refusal> {
    limits.advance(1)?;
    let inside = entering(system, vertices, vertex).map(|edge| system.edge(edge));
    let arriving: Sum = inside.map(|edge| sums[edge.source().index()].pulled_back(edge.matrix())).sum();
    require!(
        are_equal(&arriving, &sums[vertex.index()], limits)?,
        "the density is not the sum of what the edges bring"
    );
    Ok(())
}
