//! Decides exactly whether a sum of terms c / Π ⟨ω, x⟩ is the zero function.
//!
//! One identity is used. If ℓ = Σ cᵢωᵢ, then 1/Πω = Σ cᵢωᵢ/(ℓ·Πω), in which each summand has traded an ωᵢ for ℓ.
//! Terms are grouped by the span of their forms, each group is rewritten towards one of its forms ℓ, and the
//! coefficients of each power of 1/ℓ are treated in the same way. If all groups cancel the sum is zero, by that
//! identity alone. The converse holds as well: what remains is written in a basis of the Orlik-Terao algebra.

use std::collections::BTreeMap;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::{Form, Int, Limits, Rational, Sum, Undecided};
use mcf_exact::echelon::{Echelon, relations};

/// What terms are multiplied by: numbers, or linear combinations of unknowns.
pub trait Coefficient: Default {
    /// Adds `factor·other`.
    fn add_multiple(&mut self, other: &Self, factor: &Rational);
    /// Whether it is zero.
    fn vanishes(&self) -> bool;
}

impl Coefficient for Rational {
    fn add_multiple(&mut self, other: &Rational, factor: &Rational) {
        *self = &*self + &(other * factor);
    }
    fn vanishes(&self) -> bool {
        self.is_zero()
    }
}

impl Coefficient for BTreeMap<usize, Rational> {
    fn add_multiple(&mut self, other: &Self, factor: &Rational) {
        for (unknown, weight) in other {
            let entry = self.entry(*unknown).or_default();
            entry.add_multiple(weight, factor);
            if entry.is_zero() {
                self.remove(unknown);
            }
        }
    }
    fn vanishes(&self) -> bool {
        self.is_empty()
    }
}

/// A denominator, as the sorted numbers of its forms.
type Monomial = Vec<u32>;
type Terms<C> = FxHashMap<Monomial, C>;

/// Whether two sums are the same function.
pub fn are_equal(left: &Sum, right: &Sum, limits: &Limits) -> Result<bool, Undecided> {
    if left == right {
        return Ok(true);
    }
    let left = left.terms().iter().map(|term| (term.coefficient().clone(), term.forms()));
    let right = right.terms().iter().map(|term| (-term.coefficient(), term.forms()));
    Ok(remainder(left.chain(right), 1, limits)?.is_empty())
}

/// The first `most` non-zero coefficients of Σ c / Π forms in a basis. The sum is zero exactly when there are none.
pub fn remainder<'a, C: Coefficient>(
    terms: impl IntoIterator<Item = (C, &'a [Form])>,
    most: usize,
    limits: &Limits,
) -> Result<Vec<C>, Undecided> {
    let mut numbers: FxHashMap<&Form, u32> = FxHashMap::default();
    let mut forms: Vec<&[Int]> = Vec::new();
    let mut sum: Terms<C> = Terms::default();
    for (coefficient, denominator) in terms {
        let number = |form: &'a Form| {
            *numbers.entry(form).or_insert_with(|| {
                forms.push(form.coefficients());
                forms.len() as u32 - 1
            })
        };
        sum.entry(denominator.iter().map(number).sorted().collect())
            .or_default()
            .add_multiple(&coefficient, &Rational::ONE);
    }
    let (mut pending, mut found) = (vec![sum], Vec::new());
    while let Some(sum) = pending.pop().filter(|_| found.len() < most) {
        let mut sum: Vec<(Monomial, C)> = sum.into_iter().filter(|(_, coefficient)| !coefficient.vanishes()).collect();
        remove_common_factors(&mut sum);
        let mut by_span: FxHashMap<Echelon, Vec<(Monomial, C)>> = FxHashMap::default();
        for (monomial, coefficient) in sum {
            let span = Echelon::of(monomial.iter().dedup().map(|&form| forms[form as usize].to_vec()));
            by_span.entry(span).or_default().push((monomial, coefficient));
        }
        for (span, mut group) in by_span {
            limits.advance(group.len() as u64)?;
            match group.len() {
                1 => found.extend(group.pop().map(|(_, coefficient)| coefficient)),
                _ => pending.extend(by_power_of_pivot(&forms, span.rank(), group)),
            }
        }
    }
    Ok(found)
}

fn remove_common_factors<C>(sum: &mut [(Monomial, C)]) {
    for form in sum.first().map(|(monomial, _)| monomial.clone()).unwrap_or_default() {
        if sum.iter().all(|(monomial, _)| monomial.contains(&form)) {
            for (monomial, _) in sum.iter_mut() {
                monomial.remove(monomial.partition_point(|&other| other < form));
            }
        }
    }
}

/// Rewrites terms with one span, of dimension `rank`, as Σ gₖ/ℓᵏ where ℓ is independent of the forms of each term of
/// gₖ.
fn by_power_of_pivot<C: Coefficient>(forms: &[&[Int]], rank: usize, group: Vec<(Monomial, C)>) -> Vec<Terms<C>> {
    // The commonest form leaves the fewest terms to rewrite.
    let mut counts: FxHashMap<u32, usize> = FxHashMap::default();
    group.iter().flat_map(|(monomial, _)| monomial).for_each(|&form| *counts.entry(form).or_default() += 1);
    let pivot = counts.into_iter().max_by_key(|&(form, count)| (count, form)).map_or(0, |(form, _)| form);
    let degree = group[0].0.len();
    let mut open: Vec<Terms<C>> = (0..=degree).map(|_| Terms::default()).collect();
    for (mut monomial, coefficient) in group {
        monomial.retain(|&form| form != pivot);
        open[degree - monomial.len()].insert(monomial, coefficient);
    }
    let mut done: Vec<Terms<C>> = Vec::new();
    for power in 0..=degree {
        let mut finished = Terms::default();
        for (monomial, coefficient) in std::mem::take(&mut open[power]) {
            let support: Vec<u32> = monomial.iter().copied().dedup().collect();
            let vectors = || support.iter().chain([&pivot]).map(|&form| forms[form as usize]).collect_vec();
            let relation = (support.len() >= rank).then(|| relations(&vectors()).pop()).flatten();
            let Some(relation) = relation.filter(|relation| !relation[support.len()].is_zero()) else {
                finished.insert(monomial, coefficient);
                continue;
            };
            for (form, weight) in support.iter().zip(&relation).filter(|(_, weight)| !weight.is_zero()) {
                let mut shorter = monomial.clone();
                shorter.remove(monomial.partition_point(|other| other < form));
                let factor = Rational::new(-weight, relation[support.len()].clone());
                open[power + 1].entry(shorter).or_default().add_multiple(&coefficient, &factor);
            }
        }
        done.extend((!finished.is_empty()).then_some(finished));
    }
    done
}
