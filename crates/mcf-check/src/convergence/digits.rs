//! Bounds a sum over all digits by finitely many terms.
//!
//! The sum is Σ N(k)·φ(κ) over k ≥ 0, with κ = Σ weightsⱼ·kⱼ, N(k) positive semidefinite and φ convex. Round κ to a
//! neighbouring knot at random, keeping its mean. By Jensen's inequality the sum is at most Σ over the knots of φ(knot)
//! times Σ N(k)·P(k is rounded to the knot). As N is a polynomial, that needs only the moments Σ kᵅ·P, which are exact.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use mcf_core::{Int, Limits, Undecided};

/// Digits from this one on are the tail.
pub(super) const TAIL: i64 = 1 << 30;
/// No two neighbouring knots are further apart than 2 to this power.
const GAP_BITS: i64 = 48;

/// The knots around `value`. Each octave has 32 of them below 2¹², and 4 above.
fn knots_around(value: i64) -> (i64, i64) {
    let bits = 64 - i64::from(value.leading_zeros());
    let gap = 1 << (bits - if bits <= 12 { 6 } else { 3 }).max(0);
    (value / gap * gap, value / gap * gap + gap)
}

/// For each knot, the moments Σ kᵅ·P, times `denominator`.
pub(super) struct Moments {
    pub(super) exponents: Vec<Vec<u8>>,
    pub(super) at_knots: BTreeMap<i64, Vec<Int>>,
    pub(super) denominator: Int,
}

/// Σ kᵖ over 0 ≤ k < `end`, for each p up to `most`, from end^(p+1) = Σ binomial(p + 1, i)·(the i-th sum) over i ≤ p.
fn power_sums(end: i64, most: usize) -> Vec<Int> {
    let mut sums: Vec<Int> = Vec::new();
    for p in 0..=most as i64 {
        let (mut rest, mut binomial) = (Int::from(end).pow(p as u32 + 1), 1);
        for (sum, i) in sums.iter().zip(0..) {
            rest -= &(sum * &Int::from(binomial));
            binomial = binomial * (p + 1 - i) / (i + 1);
        }
        sums.push(rest.div_floor(&Int::from(p + 1)));
    }
    sums
}

/// The moments of one digit below [`TAIL`], times 2^[`GAP_BITS`].
fn one_digit(degree: usize) -> BTreeMap<i64, Vec<Int>> {
    let (mut moments, mut low) = (BTreeMap::new(), 0);
    while low < TAIL {
        let high = knots_around(low).1;
        let sums = mcf_exact::vector::difference(&power_sums(high, degree + 1), &power_sums(low, degree + 1));
        for (knot, other, sign) in [(low, high, -1), (high, low, 1)] {
            let own: &mut Vec<Int> = moments.entry(knot).or_insert_with(|| vec![Int::ZERO; degree + 1]);
            let scale = Int::from(sign * ((1 << GAP_BITS) / (high - low)));
            for p in 0..=degree {
                own[p] += &(&scale * &(&sums[p + 1] - &(&sums[p] * &Int::from(other))));
            }
        }
        low = high;
    }
    moments
}

/// The moments that have been computed, by their weights.
#[derive(Default)]
pub(super) struct Sums(BTreeMap<Vec<i64>, Arc<Moments>>);

impl Sums {
    /// The moments up to `degree`, which is the same in every call. Digits are added one at a time: each is rounded to
    /// a knot, and then the sum so far is.
    pub(super) fn moments(
        &mut self,
        weights: &[i64],
        degree: usize,
        limits: &Limits,
    ) -> Result<Arc<Moments>, Undecided> {
        if let Some(known) = self.0.get(weights) {
            return Ok(known.clone());
        }
        let Some((&weight, first)) = weights.split_last() else {
            return Ok(Arc::new(Moments {
                exponents: vec![Vec::new()],
                at_knots: BTreeMap::from([(0, vec![Int::ONE])]),
                denominator: Int::ONE,
            }));
        };
        let (earlier, digit) = (self.moments(first, degree, limits)?, one_digit(degree));
        let used = |index: usize| earlier.exponents[index].iter().map(|&power| usize::from(power)).sum::<usize>();
        let pairs = (0..earlier.exponents.len())
            .flat_map(|index| (0..=degree - used(index)).map(move |power| (index, power)))
            .collect_vec();
        let mut at_knots: BTreeMap<i64, Vec<Int>> = BTreeMap::new();
        for (&before, old) in &earlier.at_knots {
            limits.advance(1)?;
            let mut spread: BTreeMap<i64, Vec<Int>> = BTreeMap::new();
            for (&k, new) in &digit {
                let (value, (low, high)) = (before + weight * k, knots_around(before + weight * k));
                for (knot, share) in [(low, high - value), (high, value - low)].into_iter().filter(|pair| pair.1 > 0) {
                    let share = Int::from(share * ((1 << GAP_BITS) / (high - low)));
                    for (sum, moment) in
                        spread.entry(knot).or_insert_with(|| vec![Int::ZERO; degree + 1]).iter_mut().zip(new)
                    {
                        *sum += &(&share * moment);
                    }
                }
            }
            for (knot, new) in spread {
                for (sum, &(index, power)) in
                    at_knots.entry(knot).or_insert_with(|| vec![Int::ZERO; pairs.len()]).iter_mut().zip(&pairs)
                {
                    *sum += &(&old[index] * &new[power]);
                }
            }
        }
        let exponents = pairs
            .iter()
            .map(|&(index, power)| [earlier.exponents[index].as_slice(), &[power as u8]].concat())
            .collect();
        let moments = Arc::new(Moments { exponents, at_knots, denominator: earlier.denominator.shifted(2 * GAP_BITS) });
        self.0.insert(weights.to_vec(), moments.clone());
        Ok(moments)
    }
}

/// A bound on Σ kᵅ/κ^power over the k with a digit in the tail, as a fraction; `None` if the sum is not seen to
/// converge. With s digits, at most s·(2t)^(s−1) of those k have the largest digit t, and there κ ≥ t·(the least
/// weight).
pub(super) fn tail(weights: &[i64], degree: usize, power: usize) -> Option<(Int, Int)> {
    let (s, least) = (weights.len(), Int::from(*weights.iter().min()?));
    let excess = power.checked_sub(degree + s).filter(|excess| *excess > 0)?;
    Some((Int::from(s as i64).shifted(s as i64 - 1), Int::from(TAIL - 1).pow(excess as u32) * least.pow(power as u32)))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rounding keeps the total and the mean of κ, and changes nothing where every integer is a knot.
    #[test]
    fn moments_are_those_of_the_digits() {
        let moments = Sums::default().moments(&[3, 2], 2, &Limits::new()).unwrap();
        let of = |exponents: [u8; 2]| moments.exponents.iter().position(|own| *own == exponents).unwrap();
        let total = |weigh: fn(i64) -> i64, index: usize| {
            moments.at_knots.iter().fold(Int::ZERO, |sum, (&knot, own)| sum + &own[index] * &Int::from(weigh(knot)))
        };
        let sums = power_sums(TAIL, 2);
        assert_eq!(total(|_| 1, of([1, 1])), &(&sums[1] * &sums[1]) * &moments.denominator);
        assert_eq!(total(|knot| knot, of([0, 0])), &(&sums[0] * &sums[1]) * &(&moments.denominator * &Int::from(5)));
        let direct: i64 =
            (0..20).cartesian_product(0..20).filter(|(a, b)| 3 * a + 2 * b == 37).map(|(a, b)| a * b).sum();
        assert_eq!(moments.at_knots[&37][of([1, 1])], &Int::from(direct) * &moments.denominator);
    }
}
