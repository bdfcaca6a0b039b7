//! Rules as the literature writes them, closed forms, guesses and orbits in number fields.

use crate::{Shell, holds};

const PHI: f64 = 1.618_033_988_749_895;

/// The values at two points are in the ratio of those of `formula`.
fn assert_proportional(shell: &Shell, system: &str, points: [[f64; 2]; 2], formula: impl Fn(f64, f64) -> f64) {
    let ratios = points.map(|[a, b]| {
        let value =
            shell.json(&format!("mcf eval {system} --at {a},{b} --tolerance 1e-12"), 0)["values"][0]["estimate"]
                .as_f64()
                .unwrap();
        value / formula(a, b)
    });
    assert!((ratios[0] / ratios[1] - 1.0).abs() < 1e-10, "{system}: {ratios:?}");
}

#[test]
fn rules_on_an_interval_have_their_classical_densities() {
    let (shell, points) = (Shell::with_cases(), [[7.0, 3.0], [11.0, 1.0]]);
    assert_proportional(&shell, "golden.txt --vertex 0", points, |a, b| 1.0 / (b * (a + PHI * b)));
    for system in ["nearest-integer.ron", "nearest-integer"] {
        assert_proportional(&shell, system, points, |a, b| (1.0 / (PHI + b / a) + 1.0 / (PHI + 1.0 - b / a)) / (a * a));
        assert!(
            shell.json(&format!("mcf density {system}"), 0)["closed_form"][0]["sympy"]
                .as_str()
                .unwrap()
                .contains("sqrt(5)")
        );
    }
    let series = |a: f64, b: f64| {
        let terms = (0..1_000_000).rev().map(|k| 1.0 / ((a + f64::from(2 * k) * b) * (a + f64::from(2 * k + 1) * b)));
        terms.sum::<f64>() + 1.0 / (2.0 * b * (a + (2e6 - 0.5) * b))
    };
    assert_proportional(&shell, "subtract-twice.ron", points, series);
    assert!(
        shell
            .out("mcf density subtract-twice.ron")
            .contains("h(x) = sum(k >= 0) 2/((x0 + k*(2*x1))*(x0 + x1 + k*(2*x1)))\n       on x0 > x1\n")
    );
    assert!(holds(
        &shell.json("mcf statistics nearest-integer", 0)["entropy"],
        std::f64::consts::PI.powi(2) / (6.0 * PHI.ln())
    ));
}

#[test]
fn new_forms_of_definition_give_their_values() {
    let shell = Shell::with_cases();
    for (question, value) in [
        ("backward.ron --at 7,3", "1/28"),
        ("brun-on-a-cone.ron --at 2,3,7", "1/189"),
        ("matrix-list.txt --at 7,3", "1/21"),
        ("farey --at 1,1e-3", "1000"),
    ] {
        assert_eq!(shell.out(&format!("mcf eval {question}")).trim(), value);
    }
    shell.write("letters.txt", "[(0, 'a', 0), (0, 'b', 0)]");
    assert_eq!(shell.out("mcf eval letters.txt --at 7,3"), "1/21\n");
    shell.write("r.ron", "Rauzy(top: [0, 1, 2, 3], bottom: [3, 2, 1, 0])");
    assert_eq!(shell.out("mcf eval r.ron --at 2,3,5,7"), shell.out("mcf eval rauzy --dim 3 --at 2,3,5,7"));
}

#[test]
fn spellings_of_one_rule_have_one_orbit() {
    let shell = Shell::new();
    let points = |branches: &str| {
        shell.write("r.ron", format!("Piecewise(coordinates: 3, sorted: true, branches: [{branches}])"));
        shell.json("mcf orbit r.ron --at 100003,70001,31013 --steps 7", 0)["steps"]
            .as_array()
            .unwrap()
            .iter()
            .map(|step| step["point"].to_string())
            .collect::<String>()
    };
    for spellings in [
        &[
            r#"(then: ["x0 = x0 mod x1"])"#,
            r#"(then: ["x = x - floor(x/y)*y"])"#,
            r#"(then: ["a, b, c = b, c, a % b"])"#,
        ][..],
        &[
            r#"(then: ["x0 = x0 - x1"])"#,
            r#"(then: ["x0 = abs(x1 - x0)"])"#,
            r#"(then: ["x0 = max(x0, x1) - min(x0, x1)"])"#,
            r#"(when: ["x > y or y > x"], then: ["x -= y"])"#,
        ],
        &[
            r#"(then: ["x0 = abs(x0 - round(x0/x1)*x1)"])"#,
            r#"(then: ["x0 = x0 mod x1"], and_then: [["x0 = min(x0, x1 - x0)"]])"#,
        ],
        &[r#"(then: ["x0 = (-x0) mod x1"])"#, r#"(then: ["x0 = x0 mod x1"], and_then: [["x0 = x1 - x0"]])"#],
    ] {
        assert!(spellings.iter().all(|own| points(own) == points(spellings[0])), "{spellings:?}");
    }
    shell.write("r.ron", r#"Piecewise(coordinates: 3, sorted: true, branches: [(then: ["x1 = x1 - x2"])])"#);
    assert!(shell.run("mcf show r.ron").err.contains("start at 0"));
}

#[test]
fn a_guess_is_proved_or_refuted() {
    let shell = Shell::new();
    shell.out("mcf density reverse --guess '1/((x0+x1)*(x0+x2)*(x1+x2))' --certificate c.json && mcf verify c.json");
    assert_eq!(shell.json("mcf density brun --guess '1/(x0*x1*x2)'", 1)["point"].as_array().unwrap().len(), 3);
    shell.ending("mcf density brun --guess '1/(x0*'", 2);
}

#[test]
fn periods_are_found_in_number_fields() {
    let shell = Shell::new();
    // √61 = [7; 1, 4, 3, 1, 2, 2, 1, 3, 4, 1, 14].
    let orbit = shell.json("mcf orbit gauss --field 't^2 - 61' --at t,1", 0);
    let digits: Vec<i64> =
        orbit["steps"].as_array().unwrap().iter().map(|step| step["digit"]["quotients"][0].as_i64().unwrap()).collect();
    assert_eq!(
        (digits, orbit["preperiod"].as_i64(), orbit["period"].as_i64()),
        (vec![7, 1, 4, 3, 1, 2, 2, 1, 3, 4, 1, 14], Some(1), Some(11))
    );
    assert!(shell.ending("mcf orbit brun --field 't^4 + 1' --at 1,t,t^2", 2).err.contains("no real root"));
    assert!(shell.ending("mcf orbit brun --field 't^4 - 5*t^2 + 6' --at 1,t,t^2", 2).err.contains("reducible"));
}
