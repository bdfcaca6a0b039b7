//! Sums over a digit from a few values.
//!
//! The summand is analytic in 1/(k + s), and falls like k⁻² or faster. Its first terms are added. The rest is its integral,
//! by Gauss's rule in that variable, with Euler and Maclaurin's correction from central differences.

use mcf_core::graph::permutation_group::factorial;
use mcf_core::{Int, Matrix, Rational};

#[derive(Clone, Debug)]
pub(crate) struct SumRule {
    /// The weight of f(K + j) − f(K − 1 − j).
    corrections: Vec<f64>,
    /// How far from the poles the correction is made.
    reach: f64,
    gauss: Vec<(f64, f64)>,
}

impl SumRule {
    /// A rule whose relative error is about 10 to the power −2·`level`.
    pub(crate) fn new(level: usize) -> SumRule {
        SumRule {
            corrections: corrections(level),
            reach: 2.5 * level as f64,
            gauss: mcf_orbit::gauss_legendre(if level > 4 { 2 * level - 1 } else { level + 2 }),
        }
    }

    /// Each k with its weight, for a summand whose poles are near −`scale`.
    pub(crate) fn nodes(&self, scale: f64) -> impl Iterator<Item = (f64, f64)> {
        let width = self.corrections.len();
        let head = ((self.reach - scale / 2.0).max(0.0) as usize).max(width);
        let first = (0..head + width).map(move |k| {
            let weight = if k >= head {
                self.corrections[k - head]
            } else {
                1.0 - self.corrections.get(head - 1 - k).unwrap_or(&0.0)
            };
            (k as f64, weight)
        });
        let start = head as f64 - 0.5;
        first.chain(
            self.gauss.iter().map(move |&(t, weight)| {
                (start + (start + scale) * (1.0 / t - 1.0), (start + scale) * weight / (t * t))
            }),
        )
    }
}

/// The cⱼ that make the rule exact on e^(−tk) to the order 2·width: Σ cⱼ·2·sinh((j + ½)t) = 1/t − 1/(2·sinh(t/2)).
fn corrections(width: usize) -> Vec<f64> {
    // With u = t/2, the series of u/sinh(u) in u².
    let mut series = vec![Rational::ONE];
    for m in 1..=width {
        series.push((0..m).fold(Rational::ZERO, |sum, i| &sum - &(&series[i] / &factorial(2 * (m - i) + 1).into())));
    }
    let powers = Matrix::from_fn(width, |m, j| Int::from(2 * j as i64 + 1).pow(2 * m as u32 + 1));
    let (inverse, volume) = powers.scaled_inverse().expect("a Vandermonde matrix is invertible");
    let right = |m: usize| &series[m + 1] * &Rational::new(factorial(2 * m + 1), &volume * &Int::from(-4));
    inverse
        .rows()
        .map(|row| {
            row.iter()
                .enumerate()
                .fold(Rational::ZERO, |sum, (m, entry)| &sum + &(&right(m) * &entry.clone().into()))
                .to_f64()
        })
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_telescoping_sum_is_met_at_every_scale() {
        for (level, scale) in itertools::iproduct!(2..=8, [0.3, 1.0, 7.0, 1e3, 1e9]) {
            let sum: f64 = super::SumRule::new(level)
                .nodes(scale)
                .map(|(k, weight)| weight / ((k + scale) * (k + scale + 1.0)))
                .sum();
            assert!(
                (sum * scale - 1.0).abs() < (30.0 * 0.01_f64.powi(level as i32)).max(1e-14),
                "{level} {scale}: {}",
                sum * scale - 1.0
            );
        }
    }
}
