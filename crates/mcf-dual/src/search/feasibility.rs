//! Is there a t with each weak form ≥ 0 and each strict form > 0?
//!
//! The linear program proposes a point or a Farkas ray in floating point. Either counts only once it is confirmed in
//! exact arithmetic. Small problems, and every solution of the search, are decided by the double description method.

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, Variable, microlp, variable};
use mcf_core::{Int, Limits, Rational};

use crate::linear_program;
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::vector::{self, Vector, dot};

/// Up to this many unknowns the exact method is faster than setting up a linear program.
const EXACT_UP_TO: usize = 4;

pub(super) struct Problem<'a> {
    pub(super) weak: &'a [Vector],
    /// These are non-negative wherever the weak ones are.
    pub(super) strict: Vec<Vector>,
}

fn expression<'a>(form: impl IntoIterator<Item = &'a Int>, unknowns: &[Variable]) -> Expression {
    form.into_iter()
        .zip(unknowns)
        .filter(|(weight, _)| !weight.is_zero())
        .map(|(weight, &unknown)| weight.to_f64() * unknown)
        .sum()
}

/// A positive multiple of the nearest fractions with small denominators.
fn rationalise(values: impl Iterator<Item = f64>) -> Option<Vector> {
    let fraction = |value: f64| {
        let denominator = (1..=5_000).find(|&q| (value * q as f64 - (value * q as f64).round()).abs() < 1e-6)?;
        Some(Rational::new(Int::from((value * denominator as f64).round() as i64), Int::from(denominator)))
    };
    Some(vector::clear_denominators(&values.map(fraction).collect::<Option<Vec<_>>>()?).0)
}

impl Problem<'_> {
    fn unknowns(&self) -> usize {
        self.strict[0].len()
    }

    fn holds_at(&self, t: &[Int]) -> bool {
        self.weak.iter().all(|form| !dot(form, t).is_negative())
            && self.strict.iter().all(|form| dot(form, t).is_positive())
    }

    /// Whether doubles hold the coefficients well enough for the simplex method.
    fn is_tame(&self) -> bool {
        self.weak.iter().chain(&self.strict).flatten().all(|entry| entry.bits() <= 24)
    }

    /// `false` is exact. `true` may only mean that no Farkas ray was confirmed.
    pub(super) fn may_be_feasible(&self, limits: &Limits) -> bool {
        if self.strict.iter().any(|form| vector::is_zero(form)) {
            return false;
        }
        if self.unknowns() == 1 {
            return self.holds_at(&self.strict[0]);
        }
        if self.unknowns() > EXACT_UP_TO && self.is_tame() {
            return !self.farkas_ray_is_confirmed(limits);
        }
        self.exact_point().is_some()
    }

    /// The sum of the extreme rays, which is in the relative interior of the cone of the weak forms.
    pub(super) fn exact_point(&self) -> Option<Vector> {
        let cone = DoubleDescription::of(self.unknowns(), self.weak.iter().cloned());
        Some(vector::total(self.unknowns(), cone.rays())).filter(|t| self.holds_at(t))
    }

    /// Non-negative weights, not all zero on the strict forms, under which the forms add up to zero.
    fn farkas_ray_is_confirmed(&self, limits: &Limits) -> bool {
        let forms = || self.strict.iter().chain(self.weak);
        let mut variables = ProblemVariables::new();
        let weights = variables.add_vector(variable().min(0), forms().count());
        let strict_weight: Expression = weights[..self.strict.len()].iter().sum();
        let sums = (0..self.unknowns()).map(|i| expression(forms().map(|form| &form[i]), &weights).eq(0));
        let model = variables
            .minimise(weights.iter().sum::<Expression>())
            .using(microlp)
            .with(strict_weight.eq(1))
            .with_all(sums);
        let ray = linear_program::solve(model, weights.len(), limits)
            .ok()
            .flatten()
            .and_then(|solution| rationalise(weights.iter().map(|&weight| solution.value(weight))));
        ray.is_some_and(|ray| {
            let sum: Vec<Vector> = ray.iter().zip(forms()).map(|(weight, form)| vector::scaled(weight, form)).collect();
            let signs = !ray.iter().any(Int::is_negative) && !vector::is_zero(&ray[..self.strict.len()]);
            signs && vector::is_zero(&vector::total(self.unknowns(), &sum))
        })
    }

    /// A multiple of a point that minimises the sum of the strict forms, each at least 1, with the forms `integral`
    /// taking integer values of size at most `bound`. The point is confirmed to be feasible.
    pub(super) fn smallest_point(&self, integral: &[Vector], bound: &Int, limits: &Limits) -> Option<Vector> {
        if !self.is_tame() {
            return None;
        }
        let mut variables = ProblemVariables::new();
        let t = variables.add_vector(variable(), self.unknowns());
        let bound = bound.to_f64().min(1e6);
        let integers = variables.add_vector(variable().integer().min(-bound).max(bound), integral.len());
        let model = variables
            .minimise(expression(&vector::total(t.len(), &self.strict), &t))
            .using(microlp)
            .with_all(self.weak.iter().map(|form| expression(form, &t).geq(0)))
            .with_all(self.strict.iter().map(|form| expression(form, &t).geq(1)))
            .with_all(integral.iter().zip(&integers).map(|(form, &value)| expression(form, &t).eq(value)));
        let solution = linear_program::solve(model, t.len() + integers.len(), limits).ok()??;
        rationalise(t.iter().map(|&unknown| solution.value(unknown))).filter(|t| self.holds_at(t))
    }
}
