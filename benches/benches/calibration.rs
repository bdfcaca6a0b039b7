//! How often a numerical density keeps its stated error, and how far it gets on the open graphs of the census:
//! `cargo bench -p mcf-benches --bench calibration [-- jumps|proved|hard|corrected|open]`.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use mcf_catalogue::Family;
use mcf_core::{Limits, System};
use mcf_transfer::PolynomialDensity;
use mcfrac::{Algorithm, Estimate, Evaluation, Point};

fn census(vertices: usize) -> impl Iterator<Item = System> {
    let family = Family::new(vertices, 3, 2, &Limits::new()).expect("the family is small");
    (0..family.len()).filter_map(move |index| family.get(index))
}

fn algorithm(graph: &System) -> Algorithm {
    Algorithm::parse(&mcf_catalogue::to_ron(graph).expect("it is a win-lose graph"), "graph", None)
        .expect("it is a definition")
}

fn estimates(algorithm: &Algorithm, points: &[Point], how: &Evaluation) -> Option<Vec<Estimate>> {
    Some(algorithm.values(points, how).ok()?.values.iter().map(mcfrac::Value::estimate).collect())
}

/// The scale's own point as it is printed, or none if the mass is 1.
fn unit(scale: &str) -> Option<Point> {
    scale.split_once('(')?.1.split_once(')')?.0.parse().ok()
}

/// For each point, the numerical value's distance from the proved one, in stated errors.
fn gaps(algorithm: &Algorithm, mut how: Evaluation, seed: u64) -> Option<(String, Vec<f64>)> {
    let n = algorithm.dim() + 1;
    let point =
        |entries: [i64; 7]| Point::from(entries[..n].iter().map(|&entry| mcfrac::Int::from(entry)).collect::<Vec<_>>());
    let mut points =
        vec![point([19, 17, 13, 11, 10, 9, 8]), point([41, 29, 23, 19, 17, 16, 15]), point([70, 30, 20, 9, 5, 3, 2])];
    let mut numerical = how.clone().numerical().tolerance(1e-2);
    numerical.seed = seed;
    let found = algorithm.values(&points, &numerical).ok()?;
    let (method, scale) = found.numerical.clone()?;
    points.extend(unit(&scale));
    (how.normalise, how.tolerance, how.seed) = (points.len() == 3, if n == 2 { 1e-12 } else { 1e-3 }, seed + 1_000);
    let truth = estimates(algorithm, &points, &how)?;
    let gap = |(own, exact): (&mcfrac::Value, &Estimate)| {
        let exact = truth.get(3).map_or(*exact, |unit| exact.divided_by(*unit));
        (exact.value > 0.0).then(|| (own.to_f64() - exact.value).abs() / own.estimate().error.hypot(exact.error))
    };
    let mass = if points.len() == 3 { "finite" } else { "infinite or unknown" };
    Some((format!("{method} | {mass}"), found.values.iter().zip(&truth).filter_map(gap).collect()))
}

fn proved() {
    let entries = mcfrac::catalogue().into_iter().flat_map(|(name, range, _)| {
        range.take_while(|d| *d <= 5).filter_map(move |d| Algorithm::named(name, Some(d)).ok())
    });
    let graphs = (1..=4).flat_map(census).map(|graph| ("census", algorithm(&graph), Evaluation::new().at_vertex("0")));
    let (mut rows, mut refused) = (BTreeMap::<String, (usize, Vec<f64>)>::new(), 0);
    for (group, algorithm, how) in
        entries.map(|own| ("catalogue", own, Evaluation::new())).chain(graphs).filter(|own| own.1.density().is_proved())
    {
        let runs: Vec<_> = (0..4).map_while(|seed| gaps(&algorithm, how.clone(), seed)).collect();
        let Some((kind, _)) = runs.first() else {
            refused += 1;
            continue;
        };
        let row = rows.entry(format!("{group} | {kind}")).or_default();
        row.0 += 1;
        row.1.extend(runs.into_iter().flat_map(|run| run.1));
    }
    println!(
        "| systems | method | mass | count | values | within the error | worst, in errors |\n\
         |---|---|---|--:|--:|--:|--:|"
    );
    for (name, (count, gaps)) in rows {
        let kept = gaps.iter().filter(|gap| **gap <= 1.0).count();
        println!("| {name} | {count} | {} | {kept} | {:.2} |", gaps.len(), gaps.iter().copied().fold(0.0, f64::max));
    }
    println!("{refused} proved systems are not proved ergodic, and get no estimate\n");
}

/// A gap for each case that gets a number.
fn hard_row(name: &str, cases: impl Iterator<Item = Option<(Estimate, f64)>>) {
    let gaps: Vec<_> = cases.map(|case| case.map(|(found, exact)| (found.value - exact).abs() / found.error)).collect();
    let (given, kept) = (gaps.iter().flatten().count(), gaps.iter().flatten().filter(|gap| **gap <= 1.0).count());
    println!("| {name} | {} | {given} | {kept} |", gaps.len());
}

fn hard() {
    println!("| kind | cases | with a number | within the error |\n|---|--:|--:|--:|");
    let parsed = |text: &str| Algorithm::parse(text, "case", None).expect("it is a definition");
    let value = |algorithm: &Algorithm, point: &str, mut how: Evaluation, seed: u64| {
        how.seed = seed;
        Some(estimates(algorithm, &[point.parse().ok()?], &how.numerical())?[0])
    };
    let twins = parsed(include_str!("../../crates/mcf-cli/tests/cases/twins.ron"));
    let half = |seed: u64| Evaluation::new().tolerance(1e-2).at_vertex(if seed < 2 { "a0" } else { "b0" });
    hard_row("runs that do not mix", (0..4).map(|seed| Some((value(&twins, "3,2,1", half(seed), seed)?, 0.001705))));
    let backward = parsed(include_str!("../../crates/mcf-cli/tests/cases/backward.ron"));
    let near_pole = |zeros: usize| {
        let distance = 0.1_f64.powi(zeros as i32 + 1);
        let found = value(&backward, &format!("1.{}1,1", "0".repeat(zeros)), Evaluation::new().tolerance(1e-10), 0)?;
        Some((found, 2.0 / (1.0 + distance) / distance))
    };
    hard_row("10⁻¹ to 10⁻²⁰ from a pole", (0..20).map(near_pole));
    let brun = Algorithm::named("brun", Some(2)).expect("it is in the catalogue");
    let near_corner = |seed: u64| {
        let far = 10_f64.powi(1 + seed as i32 / 4);
        let found = value(&brun, &format!("{far},2,1"), Evaluation::new().tolerance(1e-2), seed)?;
        Some((found, 12.0 / std::f64::consts::PI.powi(2) / (2.0 * far * (far + 1.0))))
    };
    hard_row("10⁻¹ to 10⁻⁵ from Brun's neutral corner", (0..20).map(near_corner));
    let gauss = Algorithm::named("gauss", None).expect("it is in the catalogue");
    let last = |seed: u64| {
        let mut how = mcfrac::Orbits::new().steps(1_000_000);
        (how.all, how.seed) = (true, seed);
        let found = *gauss.exponents(&how).exponents.last()?;
        Some((Estimate::new(found.value, 3.5 * found.error), -1.186_569_110_415_625))
    };
    hard_row("Gauss's last exponent, at 3.5 standard errors", (0..40).map(last));
}

/// Rough polynomials, corrected by pasts to a thirtieth of their error, against polynomials of a much higher degree.
fn corrected() {
    println!("| corrected by pasts | values | within the error | worst, in errors |\n|---|--:|--:|--:|");
    let limits = Limits::new();
    for (name, d) in
        [("jacobi-perron", 2), ("baladi-nogueira-b", 2), ("jacobi-perron", 3), ("brun-fast", 3), ("brun-fast", 4)]
    {
        let entry = mcf_benches::entry(name, d);
        let graph = entry.rule().and_then(|rule| rule.graph(&limits).ok()).expect("it has a graph");
        let component = &graph.closed_components()[0];
        let [rough, fine] = [1e-2, 1e-6]
            .map(|tolerance| PolynomialDensity::new(&graph, component, tolerance, &limits).expect("it expands"));
        let gates: Vec<_> = component.iter().filter_map(|&own| Some((own, fine.mass_of_gate(own)?))).collect();
        let (mass, mut gaps) = (gates.iter().map(|gate| gate.1).sum(), Vec::new());
        for seed in 0..45 {
            // The errors of polynomials are largest near the rays.
            let gate = gates[seed % gates.len()].0;
            let (cone, weight) = (graph.cone(gate), [0.0, 3.0, 1e3][seed % 3]);
            let ray = &cone.rays()[seed / 3 % cone.rays().len()];
            let x: Vec<f64> = cone.centre().iter().zip(ray).map(|(a, b)| a.to_f64() + weight * b.to_f64()).collect();
            let exact = fine.value(gate, &x).divided_by(mass);
            let found = rough.corrected_values(&[(gate, x)], rough.error() / 30.0, seed as u64, &limits);
            let found = found.expect("there is no time limit").expect("the operator forgets")[0];
            gaps.push((found.value - exact.value).abs() / found.error.hypot(exact.error));
        }
        let (kept, worst) = (gaps.iter().filter(|gap| **gap <= 1.0).count(), gaps.iter().copied().fold(0.0, f64::max));
        println!("| {name}, d = {d} | {} | {kept} | {worst:.2} |", gaps.len());
    }
}

/// Which open graphs with four vertices reach 10⁻⁸ by their jumps, and what stops the others.
fn jumps() {
    let (limits, mut counts) = (Limits::new(), BTreeMap::<&str, usize>::new());
    let holds = |graph: &System| graph.criterion(&limits).is_ok_and(|found| found.implies_ergodic);
    for graph in census(4).filter(holds).filter(|graph| !algorithm(graph).density().is_proved()) {
        let outcome = match mcf_core::graph::neutral::jumps(&graph, &graph.closed_components()[0], &limits) {
            None => "no neutral cycle is a shear, or they are too many",
            Some(jumps) if !mcf_dual::bounded_distortion(&jumps.graph, &jumps.component, &limits) => {
                "the jumps are not seen to have bounded distortion"
            }
            Some(_) => {
                let how = Evaluation::new().at_vertex("0").numerical().tolerance(1e-8);
                let patient = algorithm(&graph).within(Limits::new().with_timeout(Duration::from_secs(5)));
                let found = estimates(&patient, &[[7, 3, 2].into()], &how);
                if found.is_some_and(|found| found[0].is_within(1e-8)) {
                    "reach 1e-8"
                } else {
                    "the polynomials converge too slowly"
                }
            }
        };
        *counts.entry(outcome).or_default() += 1;
    }
    counts.iter().for_each(|(outcome, count)| println!("{count}: {outcome}"));
}

/// Every tenth open graph that meets the criterion, with five seconds each.
fn open() {
    let holds = |graph: &System| graph.criterion(&Limits::new()).is_ok_and(|found| found.implies_ergodic);
    let (mut errors, mut slowest) = (Vec::new(), 0.0_f64);
    for algorithm in census(4)
        .filter(holds)
        .map(|graph| algorithm(&graph))
        .filter(|own| !own.density().is_proved())
        .step_by(10)
        .take(100)
    {
        let (start, algorithm) = (Instant::now(), algorithm.within(Limits::new().with_timeout(Duration::from_secs(5))));
        let found = estimates(
            &algorithm,
            &[[1, 1, 1].into(), [7, 3, 2].into()],
            &Evaluation::new().at_vertex("0").numerical().tolerance(1e-3),
        );
        errors.push(found.map_or(1.0, |found| found.iter().map(|own| own.error / own.value).fold(0.0, f64::max)));
        slowest = slowest.max(start.elapsed().as_secs_f64());
    }
    let within = |bound: f64| errors.iter().filter(|error| **error <= bound).count();
    println!(
        "of {} open graphs, {} reach 1e-2 and {} reach 1e-3; the slowest took {slowest:.1} s",
        errors.len(),
        within(1e-2),
        within(1e-3)
    );
}

fn main() {
    let parts: [(&str, fn()); 5] =
        [("jumps", jumps), ("proved", proved), ("hard", hard), ("corrected", corrected), ("open", open)];
    let is_named = |name: &str| std::env::args().any(|argument| argument == name);
    let all = !parts.iter().any(|part| is_named(part.0));
    parts.iter().filter(|part| all || is_named(part.0)).for_each(|part| part.1());
}
