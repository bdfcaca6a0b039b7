//! Estimates keep their stated errors on families with known answers.

use mcfrac::{Algorithm, Estimate, Evaluation, Orbits, Point};

use crate::{named, parsed};

fn value(algorithm: &Algorithm, point: &str, how: &Evaluation) -> Estimate {
    algorithm.values(&[point.parse().unwrap()], how).unwrap().values[0].estimate()
}

fn holds(estimate: Estimate, exact: f64) -> bool {
    (estimate.value - exact).abs() <= estimate.error
}

#[test]
fn open_densities_have_their_reference_values() {
    let (jacobi_perron, fine) = (named("jacobi-perron", 2), Evaluation::new().numerical().tolerance(1e-9));
    assert!((value(&jacobi_perron, "1/4,1/2,1", &fine).value - 1.195_745_0).abs() < 1e-7);
    assert!((value(&jacobi_perron, "1/2,1/4,1", &fine).value - 1.008_580_0).abs() < 1e-7);
    let rough = Evaluation::new().numerical().tolerance(1e-3);
    assert!(
        (jacobi_perron.statistics(&rough).unwrap().averages.as_ref().unwrap().first_exponent.value - 1.200_451_8).abs()
            < 1e-4
    );
    let [above, below] = ["7,5,3,2", "4,3,2,1"].map(|point| value(&named("modified-triangle", 3), point, &rough));
    assert!(holds(above.divided_by(below), 0.121_166_3));
    let arnoux = named("arnoux-rauzy-poincare", 2);
    let [unit, inner, outer] = ["3,2,1", "7,3,2", "100,2,1"].map(|point| value(&arnoux, point, &fine).value);
    assert!((inner / unit - 0.130_179_612).abs() < 1e-9 && (outer / unit - 0.001_657_106_11).abs() < 1e-11);
}

#[test]
fn the_dual_chain_keeps_its_error_under_finite_and_infinite_mass() {
    let mut kept = 0;
    for (name, d, point) in [
        ("brun", 4, "9,7,5,3,2"),
        ("modified-triangle", 2, "7,3,2"),
        ("triangle", 2, "7,3,2"),
        ("rauzy", 3, "2,3,5,7"),
        ("selmer", 4, "9,8,7,6,5"),
    ] {
        let algorithm = named(name, d);
        for seed in 0..8 {
            let mut how = Evaluation::new().numerical().tolerance(2e-2);
            how.seed = seed;
            let found = algorithm.values(&[point.parse().unwrap()], &how).unwrap();
            let unit: Option<Point> =
                found.numerical.as_ref().unwrap().1.split(['(', ')']).nth(1).map(|unit| unit.parse().unwrap());
            let mut exact = Evaluation::new();
            exact.normalise = unit.is_none();
            let below = unit.map_or(1.0, |unit| algorithm.value(unit).unwrap().to_f64());
            kept += usize::from(holds(found.values[0].estimate(), value(&algorithm, point, &exact).value / below));
        }
    }
    assert!(kept >= 39, "{kept} of 40");
}

/// The doubling map in the coordinate u = k·x0/(k·x0 + x1) has the density 1/(k·x0 + x1)², of mass 1/k.
#[test]
fn narrow_peaks_are_seen_at_every_width() {
    for k in [3_i64, 100, 10_000, 10_000_000] {
        let rule = format!(
            r#"Piecewise(coordinates: 2, branches: [(when: ["{k} x0 < x1"], then: ["x0 = 2 x0", "x1 = x1 - {k} x0"]),
                (then: ["x0 = x0 - x1/{k}", "x1 = 2 x1"])])"#
        );
        for how in [Evaluation::new(), Evaluation::new().numerical()] {
            let found = parsed(&rule).statistics(&how).unwrap();
            let own = found.averages.as_ref().unwrap();
            assert!(
                holds(own.mass, if how.numerical { 1.0 } else { 1.0 / k as f64 }) && holds(own.entropy, 2_f64.ln()),
                "{k}: {found}"
            );
            assert!(holds(own.branches[0].unwrap(), 0.5) && holds(own.first_exponent, 0.0), "{k}: {found}");
        }
    }
}

/// The deviations of 12 seeds, in standard errors, are those of normal variables.
fn assert_calibrated(name: &str, exact: f64, estimate: impl Fn(u64) -> Estimate) {
    let deviations: Vec<f64> = (0..12).map(estimate).map(|own| (own.value - exact) / own.error).collect();
    let square = deviations.iter().map(|own| own * own).sum::<f64>() / 12.0;
    assert!((0.15..3.0).contains(&square), "{name}: {deviations:?}");
}

#[test]
fn exponents_keep_their_errors_with_scales_sinks_and_return_sets() {
    let orbits = |seed: u64| {
        let mut how = Orbits::new().steps(1_000_000);
        how.seed = seed;
        how
    };
    let case = |name: &str| {
        Algorithm::load(format!("{}/../mcf-cli/tests/cases/{name}", env!("CARGO_MANIFEST_DIR")), None).unwrap()
    };
    for (name, algorithm, exact) in [
        ("scaled", parsed("[[[3,3,0],[0,0,3],[0,3,0]], [[0,3,0],[3,0,0],[0,3,3]]]"), 0.182_690_742_4 + 3_f64.ln()),
        ("sink", case("selmer-with-sink.ron"), 0.182_690_742_4),
        ("return set", case("triangle-return-set.ron"), 1.096_144_454_1),
    ] {
        assert_calibrated(name, exact, |seed| algorithm.exponents(&orbits(seed)).exponents[0]);
    }
    // Bainbridge; Eskin, Kontsevich and Zorich.
    for (d, exact) in [(3, 1.0 / 3.0), (4, 0.5)] {
        let rauzy = named("rauzy", d);
        assert_calibrated("ratios", exact, |seed| rauzy.exponents(&orbits(seed).ratios()).ratios[0]);
    }
}

#[test]
fn a_language_satisfies_its_own_equation_to_twelve_digits() {
    let language = parsed("[(0,0,2),(0,1,0),(1,0,1),(1,1,0),(2,0,2),(2,1,1)]");
    let at = |vertex: &str, point: &str| {
        value(&language, point, &Evaluation::new().at_vertex(vertex).tolerance(1e-12)).value
    };
    // The edges into vertex 2 are those of label 0 from 0 and from 2.
    assert!(((at("0", "7,10") + at("2", "7,10")) / at("2", "7,3") - 1.0).abs() < 1e-12);
}

#[test]
fn no_estimate_is_made_where_no_density_is_known_to_exist() {
    let escapes = parsed(r#"Piecewise(coordinates: 2, branches: [(then: ["x0 = 2 x0"])])"#);
    for (algorithm, point) in [(escapes, "7,3"), (named("fully-subtractive", 2), "7,3,2")] {
        let refusal = algorithm.values(&[point.parse().unwrap()], &Evaluation::new().numerical()).unwrap_err();
        assert_eq!(refusal.status(), mcfrac::Status::Undecided, "{refusal}");
    }
}

#[test]
fn exact_values_stop_when_they_are_cancelled() {
    let (brun, limits) = (Algorithm::named("brun", Some(2)).unwrap(), mcfrac::Limits::new());
    let points = vec![Point::from([7, 3, 2]); 100];
    brun.values(&points, &Evaluation::new()).unwrap();
    brun.within(limits.clone()).values(&points, &Evaluation::new()).unwrap();
    assert_eq!(limits.progress(), 100);
    limits.cancel();
    let stopped = brun.within(limits).values(&points, &Evaluation::new()).unwrap_err();
    assert_eq!(stopped.status(), mcfrac::Status::Undecided);
}

#[test]
fn jumps_give_the_proved_densities_and_entropies() {
    for (name, d, tolerance, points) in [
        ("brun", 2, 1e-9, ["7,3,2", "1000000007,2,1"]),
        ("selmer", 2, 1e-9, ["4,3,2", "1000001,1000000,2"]),
        ("cassaigne", 2, 1e-9, ["2,7,3", "1000000,1,2"]),
        ("reverse", 2, 1e-9, ["2,7,3", "1,1000000,1"]),
        ("selmer", 3, 1e-6, ["9,8,6,5", "1002,1001,1000,3"]),
    ] {
        let (algorithm, how, mut exact) =
            (named(name, d), Evaluation::new().numerical().tolerance(tolerance), Evaluation::new());
        exact.normalise = true;
        for point in points {
            let (found, exact) = (value(&algorithm, point, &how), value(&algorithm, point, &exact));
            assert!(
                found.is_within(tolerance) && (found.value - exact.value).abs() <= found.error + exact.error,
                "{name} {point}"
            );
        }
    }
    let entropy = |how: &Evaluation| named("brun", 2).statistics(how).unwrap().averages.as_ref().unwrap().entropy;
    assert!(holds(entropy(&Evaluation::new().numerical().tolerance(1e-8)), entropy(&Evaluation::new()).value));
}
