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
    /// For a summand that is only known to be as smooth as a density.
    finer: Vec<(f64, f64)>,
}

impl SumRule {
    /// A rule whose relative error is about 10 to the power −2·`level`.
    pub(crate) fn new(level: usize) -> SumRule {
        SumRule {
            corrections: corrections(level),
            reach: 2.5 * level as f64,
            finer: mcf_orbit::gauss_legendre(3 * level),
            gauss: mcf_orbit::gauss_legendre(if level > 4 { 2 * level - 1 } else { level + 2 }),
        }
    }

    /// The same for the sum of the first `count` terms, which may be all. No k is outside their range.
    pub(crate) fn first_terms(&self, scale: f64, count: f64) -> Vec<(f64, f64)> {
        let (width, head) = (self.corrections.len(), self.reach as usize);
        if count <= (2 * (head + width) + self.gauss.len()) as f64 {
            return (0..count as usize).map(|k| (k as f64, 1.0)).collect();
        }
        let weight = |k: usize| {
            if k >= head {
                self.corrections[k - head]
            } else {
                1.0 - self.corrections.get(head - 1 - k).unwrap_or(&0.0)
            }
        };
        let mut terms: Vec<(f64, f64)> = (0..head + width).map(|k| (k as f64, weight(k))).collect();
        if count.is_finite() {
            terms.extend((0..head + width).map(|k| (count - 1.0 - k as f64, weight(k))));
        }
        let (start, length) = (head as f64 - 0.5, count - 2.0 * head as f64);
        let pole = start + if scale > 0.0 { scale.min(1e6 * count) } else { 1e6 * count };
        let span = 1.0 / (1.0 + pole / length);
        for (node, own) in self.finer.iter().copied() {
            let t = 1.0 - span * node;
            terms.push((start + pole * span * node / t, pole * span * own / (t * t)));
        }
        terms
    }

    /// Each k with its weight, for a summand whose poles are near −`scale`, or up to `spread` beyond that.
    pub(crate) fn nodes(&self, scale: f64, spread: f64) -> impl Iterator<Item = (f64, f64)> {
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
        // In t = (start + scale)/(k + scale), panels fall by thirds until the poles are as far from 0 as they are long.
        let distance = start + scale;
        let next = move |upper: f64| if upper * spread > distance { upper / 3.0 } else { 0.0 };
        let uppers = std::iter::successors(Some(1.0), move |&upper| Some(next(upper)).filter(|lower| *lower > 0.0));
        first.chain(uppers.flat_map(move |upper| {
            let (lower, length) = (next(upper), upper - next(upper));
            self.gauss.iter().map(move |&(node, weight)| {
                let t = lower + length * node;
                (start + distance * (1.0 / t - 1.0), distance * length * weight / (t * t))
            })
        }))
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
    fn a_sum_with_poles_far_apart_is_met() {
        for far in [10_u32, 1_000, 1_000_000] {
            let spread = f64::from(far);
            let term = |(k, weight): (f64, f64)| weight * spread / ((k + 1.0) * (k + 1.0 + spread));
            let sum: f64 = super::SumRule::new(8).nodes(1.0, spread).map(term).sum();
            let harmonic: f64 = (1..=far).rev().map(|k| 1.0 / f64::from(k)).sum();
            assert!((sum / harmonic - 1.0).abs() < 1e-13, "{far}: {sum} {harmonic}");
        }
    }
    #[test]
    fn a_telescoping_sum_is_met_at_every_scale() {
        for (level, scale) in itertools::iproduct!(2..=8, [0.3, 1.0, 7.0, 1e3, 1e9]) {
            let sum: f64 = super::SumRule::new(level)
                .nodes(scale, 0.0)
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
