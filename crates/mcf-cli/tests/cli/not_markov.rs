//! Densities of maps that have no finite graph, and means.

use serde_json::Value;

use crate::maps::map;
use crate::{Shell, holds};

/// Parry's density of βx mod 1 with the mass 1, for β = 17/5.
fn parry(x: f64) -> f64 {
    parry_sum(|end| if x < end { 1.0 } else { 0.0 })
}

fn parry_sum(term: impl Fn(f64) -> f64) -> f64 {
    let (mut above, mut below, mut value, mut mass) = (1_u128, 1_u128, 0.0, 0.0);
    for k in 0..40 {
        let (end, weight) = (above as f64 / below as f64, 3.4f64.powi(-k));
        (value, mass) = (value + weight * term(end), mass + weight * end);
        (above, below) = (17 * above % (5 * below), 5 * below);
    }
    value / mass
}

#[test]
fn the_tower_gives_parrys_density() {
    let points = [0.01, 0.25, 0.359, 0.361, 0.5, 0.99];
    let at: String = points.iter().map(|x| format!(" --at {x}")).collect();
    let found = Shell::new().json(&format!("mcf eval {} --numerical --tolerance 1e-10{at}", map(8)), 0);
    assert!(points.iter().enumerate().all(|(index, &x)| holds(&found["values"][index], parry(x))), "{found}");
    assert!(found["warnings"][0].as_str().unwrap().contains("what orbits do"));
}

#[test]
fn the_advice_for_a_rule_that_is_not_markov_leads_to_a_value() {
    let shell = Shell::with_cases();
    assert!(shell.ending("mcf density seventeen-fifths.ron", 3).out.contains("mcf eval --numerical"));
    assert!(holds(
        &shell.json("mcf eval seventeen-fifths.ron --numerical --at 4,1", 0)["values"][0],
        parry(0.25) / 16.0
    ));
}

#[test]
fn the_carried_cone_gives_the_mass_of_a_triangle() {
    mass_and_entropy_are_those_of_a_count(2, 0.02);
}

#[test]
fn so_it_does_where_one_direction_shrinks() {
    mass_and_entropy_are_those_of_a_count(1, 0.1);
}

fn mass_and_entropy_are_those_of_a_count(line: usize, tolerance: f64) {
    let (shell, row) = (Shell::new(), include_str!("../cases/not-markov.jsonl").lines().nth(line).unwrap());
    let row: Value = serde_json::from_str(row).unwrap();
    shell.write("rule.ron", row["rule"].as_str().unwrap());
    // The cone with the rays (7, 4, 2) + eᵢ has the determinant 14. These are the centres of its 9 equal parts.
    let upright = (0..3).flat_map(|i| (0..3 - i).map(move |j| (3 * i + 1, 3 * j + 1)));
    let centres = upright.chain([(2, 2), (5, 2), (2, 5)]);
    let at: String = centres.map(|(i, j)| format!(" --at {}/9,{}/9,{}/9", 63 + i, 36 + j, 27 - i - j)).collect();
    let found = shell.json(&format!("mcf eval rule.ron --numerical --tolerance {tolerance}{at}"), 0);
    let mass = found["values"]
        .as_array()
        .unwrap()
        .iter()
        .map(|own| own["estimate"].as_f64().unwrap() * 14.0 / 18.0)
        .sum::<f64>();
    assert!(
        found["method"] == "carried cone" && (mass / row["triangles"][0][1].as_f64().unwrap() - 1.0).abs() < tolerance,
        "{mass}"
    );
    let entropy = &shell.json("mcf statistics rule.ron --numerical --tolerance 2e-3", 0)["entropy"];
    assert!(holds(entropy, row["entropy"][0].as_f64().unwrap()), "{entropy}");
}

#[test]
fn sinks_splits_and_thin_sets_have_no_density() {
    let shell = Shell::new();
    for (text, at, reason) in [
        ("x -> x/2 + 1/5 on [0, 1]", "1/3", "sink"),
        ("x -> frac(5x)/2 if x < 1/2 else 1/2 + frac(17x/5)/2 on [0, 1]", "1/3", "several"),
        ("(x, y) -> (frac(17x/5), y/9 + floor(17x/5)/4) on [0, 1]^2", "1/3,1/3", "thin"),
        // This one expands volumes, and keeps to an interval times Cantor's set.
        ("(x, y) -> (frac(10x), y/3 + 2*(floor(10x) - 2*floor(5x))/3) on [0, 1]^2", "1/3,1/3", "a dimension near 1."),
    ] {
        let found = shell.json(&format!("mcf eval '{text}' --numerical --at {at}"), 3);
        assert!(found["values"].is_null() && found["reason"].as_str().unwrap().contains(reason), "{found}");
    }
}

#[test]
fn means_converge_or_are_called_divergent() {
    let shell = Shell::new();
    let found =
        shell.json(&format!("mcf statistics {} --mean 'log(floor(1/x))' --mean 'x^2' --mean 'floor(1/x)'", map(1)), 3);
    assert!(
        holds(&found["means"][0], 2.685_452_001_065_306_f64.ln())
            && found["means"][0]["error"].as_f64().unwrap() < 1e-10
    );
    assert!(holds(&found["means"][1], 1.0 - 0.5 / 2f64.ln()) && found["means"][2]["diverges"] == true, "{found}");
    // Under 1/(x(1 + y)) the mean of x is (2 log 2 − 1)/(π²/12).
    let found = shell.json(&format!("mcf statistics {} --mean x", map(10)), 0);
    assert!(holds(&found["means"][0], (2.0 * 2f64.ln() - 1.0) * 12.0 / std::f64::consts::PI.powi(2)), "{found}");
    let found = shell.json(&format!("mcf statistics {} --numerical --mean '1 if x < 1/100 else 0'", map(8)), 0);
    assert!(holds(&found["means"][0], parry_sum(|end| end.min(0.01))), "{found}");
}
