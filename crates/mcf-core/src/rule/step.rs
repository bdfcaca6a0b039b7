//! One exact step of a rule.

use super::cases::{reordered, subtraction};
use crate::{Error, Int, Matrix, Point, Rule, Stop};
use mcf_exact::matrix;
use mcf_exact::vector::{self, dot};

/// A step of a [`Rule`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleStep {
    /// The branch taken, from 0.
    pub branch: usize,
    /// The quotient of each `mod`.
    pub quotients: Vec<Int>,
    /// Coordinate k of the result was coordinate `order[k]` before sorting. Equal coordinates keep their order.
    pub order: Vec<usize>,
    /// A matrix M with x proportional to M·(the result).
    pub matrix: Matrix,
    /// The result.
    pub point: Point,
}

impl Rule {
    /// `point` as the rule reads it: sorted, if the rule is.
    ///
    /// # Errors
    /// If it has the wrong number of coordinates, or a negative one.
    pub fn arrange(&self, point: &Point) -> Result<Point, Error> {
        let (mut x, denominator) = point.split_non_negative(self.n)?;
        if self.sorted {
            x.sort_by(|a, b| b.cmp(a));
        }
        Ok(Point::over(x, &denominator))
    }

    /// One step, in exact arithmetic. At a tie the conditions decide as they are written, strict or not.
    ///
    /// ```
    /// let gauss = mcf_core::Rule::builder(2).sorted(true).otherwise(["x0 = x0 mod x1"]).build()?;
    /// let step = gauss.step(&[355, 113].into()).unwrap();
    /// assert_eq!((step.quotients, step.point), (vec![3.into()], [113, 16].into()));
    /// # Ok::<(), mcf_core::Error>(())
    /// ```
    pub fn step(&self, point: &Point) -> Result<RuleStep, Stop> {
        let (x, denominator) = vector::clear_denominators(self.arrange(point).map_err(|_| Stop::Hole)?.coordinates());
        if x.iter().any(Int::is_zero) {
            return Err(Stop::Face);
        }
        let holds = |condition: &super::Condition| {
            let value = dot(condition.form.coefficients(), &x);
            value.is_positive() || (value.is_zero() && !condition.strict)
        };
        let index = self.branches.iter().position(|branch| branch.conditions.iter().all(holds)).ok_or(Stop::Hole)?;
        let branch = &self.branches[index];
        let z = branch.matrix.apply(&x);
        let quotient = |reduction: &super::Reduction| {
            let modulus = dot(reduction.modulus.coefficients(), &z);
            if modulus.is_positive() { Ok(z[reduction.coordinate].div_floor(&modulus)) } else { Err(Stop::Tie) }
        };
        let quotients: Vec<Int> = branch.reductions.iter().map(quotient).collect::<Result<_, _>>()?;
        let forward = &subtraction(branch, &quotients) * &branch.matrix;
        let z = forward.apply(&x);
        if z.iter().any(Int::is_negative) {
            return Err(Stop::Tie);
        }
        let mut order: Vec<usize> = (0..self.n).collect();
        if self.sorted {
            order.sort_by(|&a, &b| z[b].cmp(&z[a]));
        }
        let forward = reordered(&forward, &order);
        let point = Point::over(forward.apply(&x), &(&denominator * &branch.denominator));
        let matrix = matrix::primitive(forward.scaled_inverse().expect("branches are invertible").0);
        Ok(RuleStep { branch: index, quotients, order, matrix, point })
    }
}
