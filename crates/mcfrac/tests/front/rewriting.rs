//! Random Markov rules with d = 1, whose densities are checked against the map itself.

use mcfrac::{Evaluation, Point};

use crate::{numbers, parsed};

type Matrix = [[i64; 2]; 2];

/// The matrices that map x0 > x1 onto the intervals of a random Farey partition of it, each in either direction.
fn family() -> impl Iterator<Item = Vec<Matrix>> {
    let mut random = numbers(7);
    std::iter::repeat_with(move || {
        let mut ends = vec![[1, 0], [1, 1]];
        for _ in 0..=random(4) {
            let cut = random(ends.len() as u64 - 1) as usize;
            ends.insert(cut + 1, [ends[cut][0] + ends[cut + 1][0], ends[cut][1] + ends[cut + 1][1]]);
        }
        let branch = |pair: &[[i64; 2]]| {
            let (a, b) = if random(2) == 0 { (pair[0], pair[1]) } else { (pair[1], pair[0]) };
            [[a[0], b[0] - a[0]], [a[1], b[1] - a[1]]]
        };
        ends.windows(2).map(branch).collect()
    })
}

fn rule(matrices: &[Matrix]) -> String {
    let branch = |[[a, b], [c, d]]: &Matrix| {
        let sign = a * d - b * c;
        let (first, second) =
            (format!("({})*x0 + ({})*x1", sign * d, -sign * b), format!("({})*x0 + ({})*x1", -sign * c, sign * a));
        format!(r#"(when: ["{first} > {second}", "{second} > 0"], then: ["x0 = {first}", "x1 = {second}"]),"#)
    };
    format!("Piecewise(coordinates: 2, sorted: true, branches: [{}])", matrices.iter().map(branch).collect::<String>())
}

#[test]
fn every_unimodular_rule_of_a_seeded_family_is_solved() {
    let mut rewritten = 0;
    for matrices in family().take(100) {
        let algorithm = parsed(&rule(&matrices));
        assert!(algorithm.density().is_proved(), "{}", rule(&matrices));
        rewritten += usize::from(algorithm.density().to_string().contains("cut into win-lose steps"));
        let points: Vec<Point> = [[7, 3].into()]
            .into_iter()
            .chain(matrices.iter().map(|matrix| matrix.map(|[a, b]| 7 * a + 3 * b).into()))
            .collect();
        let values = algorithm.values(&points, &Evaluation::new().tolerance(1e-11)).unwrap();
        let sum: f64 = values.values[1..].iter().map(mcfrac::Value::to_f64).sum();
        assert!((sum / values.values[0].to_f64() - 1.0).abs() < 1e-10, "{}", rule(&matrices));
    }
    assert_eq!(rewritten, 66, "docs/method.md has this count");
}
