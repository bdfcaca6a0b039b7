//! The JSON of results that several commands print.

use mcf_core::{Criterion, Density, System, VertexId};
use mcf_dual::Outcome;
use mcf_orbit::Estimate;
use mcf_render::Notation;
use serde_json::{Value, json};

pub fn estimate(estimate: Estimate) -> Value {
    json!({"estimate": estimate.value, "error": estimate.error})
}

/// Adds the fields of `more` to the object `value`.
pub fn extend(value: &mut Value, more: Value) {
    if let (Value::Object(value), Value::Object(more)) = (value, more) {
        value.extend(more);
    }
}

/// The terms at the vertices (for a rule, at its gates), the formula of a rule, and the automata of infinite sums.
pub fn density(density: &Density) -> Value {
    let system = density.system();
    let listed = |vertex: &VertexId| {
        density.rule().is_none() || system.incoming(*vertex).iter().any(|&edge| system.ends_step(edge))
    };
    let terms = |vertex: VertexId| Some(json!({"vertex": system.name(vertex), "terms": density.at(vertex)?}));
    let mut value = json!({"densities": system.vertices().filter(listed).filter_map(terms).collect::<Value>()});
    if let Some(pieces) = density.formula() {
        value["formula"] =
            pieces.iter().map(|piece| json!({"support": piece.cone().facets(), "terms": piece.sum()})).collect();
    }
    if !density.covers().is_empty() {
        extend(&mut value, json!({"text": mcf_render::formula(density, Notation::Text), "automata": density.covers()}));
    }
    value
}

/// The status, and then the kind and the method, or the reason.
pub fn outcome(outcome: &Outcome) -> Value {
    let mut value = json!({"status": outcome.status()});
    if let Some(solution) = outcome.solution() {
        let density = solution.density();
        extend(
            &mut value,
            json!({"kind": density.kind(), "method": solution.method().to_string(), "finite_mass": density.has_finite_mass()}),
        );
    }
    if let Some(report) = outcome.report() {
        let tried: Value = report
            .findings()
            .iter()
            .map(|(method, finding)| json!({"method": method.to_string(), "finding": finding}))
            .collect();
        extend(&mut value, json!({"reason": report.reason(), "timed_out": report.timed_out(), "tried": tried}));
        if let Some((vertex, rays)) = report.hull() {
            value["hull"] = json!({"vertex": vertex, "rays": rays});
        }
    }
    value
}

pub fn criterion(system: &System, criterion: &Criterion) -> Value {
    let mut value = json!({
        "non_degenerating": criterion.witness.is_none(),
        "closed_components": system.unfolded_component_count(),
        "implies_ergodic": criterion.implies_ergodic,
        "rewritten": criterion.rewritten,
    });
    if let Some(witness) = &criterion.witness {
        value["witness"] =
            json!({"condition": witness.condition, "labels": witness.labels, "component": witness.component});
    }
    value
}
