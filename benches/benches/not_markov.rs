//! How often the tower and the carried cone keep their errors, and how many random rules get a density:
//! `cargo bench -p mcf-benches --bench not_markov [-- errors|shares]`.

use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::time::Duration;

use mcf_core::{Limits, Map, Rational, Rule};
use mcf_orbit::CarriedCone;
use mcf_transfer::Tower;
use mcfrac::{Algorithm, Estimate, Evaluation, Orbits, Point, Status};

fn row(name: &str, gaps: &[f64]) {
    let (kept, worst) = (gaps.iter().filter(|gap| **gap <= 1.0).count(), gaps.iter().copied().fold(0.0, f64::max));
    println!("| {name} | {} | {kept} | {worst:.2} |", gaps.len());
}

fn gap(found: Estimate, exact: Estimate) -> f64 {
    (found.value - exact.value).abs() / found.error.hypot(exact.error)
}

fn rule_of(text: &str) -> Rule {
    text.parse().and_then(|map: Map| map.rule(&Limits::new())).expect("it is a map")
}

fn on_line(above: i64, below: i64) -> Point {
    vec![Rational::new(above.into(), below.into()), Rational::ONE].into()
}

/// Parry's density of βx mod 1.
fn parry(beta: &Rational, x: f64) -> f64 {
    let (mut end, mut weight, mut value, mut mass) = (Rational::ONE, 1.0, 0.0, 0.0);
    while weight > 1e-17 {
        (value, mass) = (value + if x < end.to_f64() { weight } else { 0.0 }, mass + weight * end.to_f64());
        let next = &end * beta;
        (end, weight) = (&next - &next.numerator().div_floor(next.denominator()).into(), weight / beta.to_f64());
    }
    value / mass
}

fn on_intervals() {
    let (limits, mut gaps) = (Limits::new(), Vec::new());
    for (k, tolerance) in (12..72).step_by(3).zip([1e-4, 1e-7, 1e-10].into_iter().cycle()) {
        let beta = Rational::new(k.into(), 11.into());
        let tower =
            Tower::new(&rule_of(&format!("x -> {beta}*x mod 1 on [0, 1]")), tolerance, &limits).expect("it expands");
        gaps.extend(
            (1..101).step_by(7).map(|j| gap(tower.value(&on_line(j, 101)), parry(&beta, j as f64 / 101.0).into())),
        );
        gaps.push(gap(tower.entropy(), beta.to_f64().ln().into()));
    }
    row("tower | Parry's densities, 1.09 ≤ β ≤ 6.3", &gaps);
    gaps.clear();
    for (k, tolerance) in (39..100).step_by(3).zip([1e-4, 1e-7, 1e-10].into_iter().cycle()) {
        let text = format!("x -> abs(1/x) - floor(abs(1/x) + 1 - a) on [a - 1, a] where a = {k}/100");
        let (tower, alpha) = (Tower::new(&rule_of(&text), tolerance, &limits).expect("it expands"), k as f64 / 100.0);
        let mass = (1.0 + alpha.max((5f64.sqrt() - 1.0) / 2.0)).ln();
        gaps.push(gap(tower.entropy(), (PI * PI / 6.0 / mass).into()));
        for j in (1..101).step_by(7).filter(|_| k > 62) {
            let x = alpha - j as f64 / 101.0;
            let exact = 1.0 / (x + if x < 1.0 / alpha - 1.0 { 2.0 } else { 1.0 }) / mass;
            gaps.push(gap(tower.value(&on_line(101 * k - 100 * j, 10_100)), exact.into()));
        }
    }
    row("tower | Nakada's, 0.39 ≤ α ≤ 0.99", &gaps);
}

fn proved_rules() {
    let (limits, mut gaps, mut how) = (Limits::new(), Vec::new(), Evaluation::new());
    how.normalise = true;
    for (name, d) in [
        ("gauss", 1),
        ("brun", 2),
        ("brun", 3),
        ("selmer", 2),
        ("triangle-fast", 2),
        ("cassaigne", 2),
        ("reverse", 2),
        ("brun-fast", 2),
    ] {
        let built = mcf_catalogue::get(name).and_then(|own| own.build(Some(d))).expect("it is in the catalogue");
        let point = |entries: [i64; 4]| {
            Point::from(entries[..=d].iter().map(|&own| mcfrac::Int::from(own)).collect::<Vec<_>>())
        };
        let points = [[19, 17, 13, 11], [41, 29, 23, 19], [53, 31, 27, 25]].map(point);
        let Ok(exact) = Algorithm::named(name, Some(d)).and_then(|own| own.values(&points, &how)) else { continue };
        for seed in 0..6 {
            let found = CarriedCone::new(built.rule().expect("it is a rule"), 1e-2, seed)
                .values(&points, &limits)
                .unwrap_or_default();
            gaps.extend(found.iter().zip(&exact.values).map(|(found, exact)| gap(*found, exact.estimate())));
        }
    }
    row("carried cone | proved rules with d ≤ 3", &gaps);
}

/// The mass of the cone with the rays c + eᵢ, from a lattice that no simple wall runs along.
fn triangle(algorithm: &Algorithm, c: [i64; 3]) -> Option<Estimate> {
    const POINTS: i64 = 987;
    let point = |k: i64| {
        let (i, j) = (3 * k + 1, 3 * (610 * k % POINTS) + 1);
        let (i, j) = if i + j > 3 * POINTS { (3 * POINTS - i, 3 * POINTS - j) } else { (i, j) };
        let weights = [i, j, 3 * POINTS - i - j].into_iter().zip(c);
        Point::from(
            weights
                .map(|(own, c)| Rational::new((own + 3 * POINTS * c).into(), (3 * POINTS).into()))
                .collect::<Vec<_>>(),
        )
    };
    let points: Vec<Point> = (0..POINTS).map(point).collect();
    let patient = algorithm.within(Limits::new().with_timeout(Duration::from_secs(8)));
    let found = patient
        .values(&points, &Evaluation::new().numerical().tolerance(5e-2))
        .inspect_err(|why| eprintln!("{}: {why}", algorithm.to_ron()))
        .ok()?;
    let sum: Estimate = found.values.iter().map(mcfrac::Value::estimate).sum();
    Some(sum.scaled((1 + c.iter().sum::<i64>()) as f64 / 2.0 / points.len() as f64))
}

fn counted_rules() {
    let mut gaps = Vec::new();
    for line in include_str!("../../crates/mcf-cli/tests/cases/not-markov.jsonl").lines() {
        let row: serde_json::Value = serde_json::from_str(line).expect("it is JSON");
        let counted = |value: &serde_json::Value, error: &serde_json::Value| {
            Estimate::new(value.as_f64().unwrap_or_default(), 3.5 * error.as_f64().unwrap_or_default())
        };
        let algorithm = Algorithm::parse(row["rule"].as_str().unwrap_or_default(), "rule", None).expect("it is a rule");
        let found = algorithm.statistics(&Evaluation::new().numerical().tolerance(3e-3)).expect("it has averages");
        let entropy = found.averages.as_ref().expect("it has averages").entropy;
        gaps.push(gap(entropy, counted(&row["entropy"][0], &row["entropy"][1])));
        for own in row["triangles"].as_array().into_iter().flatten() {
            let corner = serde_json::from_value(own[0].clone()).expect("it is a point");
            let (mass, count) = (triangle(&algorithm, corner), counted(&own[1], &own[2]));
            gaps.extend(mass.map(|mass| gap(mass, count)));
            mass.iter()
                .filter(|mass| gap(**mass, count) > 1.0)
                .for_each(|mass| eprintln!("{mass} against {count}: {}", row["rule"]));
        }
    }
    row("carried cone, orbits | masses and entropies from plain counts, d = 2", &gaps);
}

/// What each random rule gets, by whether its orbits show one expanding behaviour.
fn shares() {
    let mut counts = BTreeMap::<(usize, bool, String), usize>::new();
    for text in include_str!("../../crates/mcf-cli/tests/cases/random-rules.txt").lines() {
        let Ok(own) = Algorithm::parse(text, "rule", None) else { continue };
        let patient = |seconds: u64| own.within(Limits::new().with_timeout(Duration::from_secs(seconds)));
        let orbits = patient(5).exponents(&Orbits::new().steps(1_000_000));
        let expands = orbits.status() == Status::Answered
            && matches!(
                &orbits.exponents[..],
                [first, second] if first.value - second.value > 5.0 * (first.error + second.error)
            );
        let point = if own.dim() == 1 { "41,29" } else { "41,29,23" }.parse().expect("it is a point");
        let outcome = if patient(1).density().is_proved() {
            "proved".to_owned()
        } else {
            match patient(10).values(&[point], &Evaluation::new().numerical().tolerance(5e-2)) {
                Ok(_) => "estimated".to_owned(),
                Err(why) => why.to_string().split(':').take(2).collect::<Vec<_>>().join(":"),
            }
        };
        if expands && outcome.len() > "estimated".len() {
            eprintln!("{outcome}: {text}");
        }
        *counts.entry((own.dim(), expands, outcome)).or_default() += 1;
    }
    println!("| d | one expanding behaviour | answer | rules |\n|--:|---|---|--:|");
    counts.iter().for_each(|((d, expands, outcome), count)| println!("| {d} | {expands} | {outcome} | {count} |"));
}

fn main() {
    let skips = |name: &str| std::env::args().any(|argument| argument == name);
    if !skips("shares") {
        println!("| method | known answers | values | within the error | worst, in errors |\n|---|---|--:|--:|--:|");
        on_intervals();
        proved_rules();
        counted_rules();
    }
    if !skips("errors") {
        shares();
    }
}
