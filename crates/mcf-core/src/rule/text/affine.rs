//! What an expression stands for once each `abs`, `min`, `max` and `round` has been given one of its cases.

use mcf_exact::vector::{self, Vector};

use crate::limits::MAX_DIGITS;
use crate::{Error, Int, Rational};

/// The bits of a number with [`MAX_DIGITS`] digits.
const MAX_BITS: u64 = MAX_DIGITS as u64 * 3322 / 1000;

/// A constant, plus multiples of the n coordinates and then of the remainders `a mod b` that have been met.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Affine {
    constant: Rational,
    /// With no zero at the end.
    weights: Vec<Rational>,
}

impl Affine {
    pub(super) fn number(constant: Rational) -> Affine {
        Affine { constant, weights: Vec::new() }
    }

    pub(super) fn variable(position: usize) -> Affine {
        let mut weights = vec![Rational::ZERO; position];
        weights.push(Rational::ONE);
        Affine { constant: Rational::ZERO, weights }
    }

    pub(super) fn weight(&self, position: usize) -> Rational {
        self.weights.get(position).cloned().unwrap_or_default()
    }

    /// The positions of the variables that occur.
    pub(super) fn support(&self) -> impl Iterator<Item = usize> {
        (0..self.weights.len()).filter(|&position| !self.weights[position].is_zero())
    }

    pub(super) fn has_remainder(&self, n: usize) -> bool {
        self.weights.len() > n
    }

    /// The weights of the first `length` variables.
    pub(super) fn row(&self, length: usize) -> Vec<Rational> {
        (0..length).map(|position| self.weight(position)).collect()
    }

    /// A positive multiple of [`Affine::row`] with coprime integers.
    pub(super) fn direction(&self, length: usize) -> Vector {
        vector::primitive(vector::clear_denominators(&self.row(length)).0)
    }

    pub(super) fn as_number(&self) -> Option<&Rational> {
        self.weights.is_empty().then_some(&self.constant)
    }

    /// The variable and its coefficient, if this is a multiple of one variable.
    pub(super) fn monomial(&self) -> Option<(usize, &Rational)> {
        let last = self.weights.last().filter(|_| self.constant.is_zero() && self.support().count() == 1)?;
        Some((self.weights.len() - 1, last))
    }

    /// The c for which this is c·`other`.
    pub(super) fn multiple_of(&self, other: &Affine) -> Option<Rational> {
        let factor = &self.weight(other.weights.len().checked_sub(1)?) / other.weights.last()?;
        (other.scaled(&factor).ok()? == *self).then_some(factor)
    }

    /// `self + factor·other`.
    pub(super) fn plus(&self, factor: &Rational, other: &Affine) -> Result<Affine, Error> {
        let mut sum = self.clone();
        sum.constant = &sum.constant + &(factor * &other.constant);
        sum.weights.resize(sum.weights.len().max(other.weights.len()), Rational::ZERO);
        for position in other.support() {
            sum.weights[position] = &sum.weights[position] + &(factor * &other.weights[position]);
        }
        while sum.weights.pop_if(|weight| weight.is_zero()).is_some() {}
        let bits = |entry: &Rational| entry.numerator().bits().max(entry.denominator().bits());
        if sum.weights.iter().chain([&sum.constant]).any(|entry| bits(entry) > MAX_BITS) {
            return Err(Error::new(format!("a coefficient has more than {MAX_DIGITS} digits, which is the limit")));
        }
        Ok(sum)
    }

    pub(super) fn minus(&self, other: &Affine) -> Result<Affine, Error> {
        self.plus(&Rational::from(-1), other)
    }

    pub(super) fn scaled(&self, factor: &Rational) -> Result<Affine, Error> {
        Affine::default().plus(factor, self)
    }

    pub(super) fn homogeneous(self) -> Result<Affine, Error> {
        if self.constant.is_zero() {
            return Ok(self);
        }
        Err(Error::new(
            "a constant term is not allowed, since a rule is homogeneous; write an index in brackets, as in x(d-1)",
        ))
    }

    pub(super) fn index(&self) -> Result<i64, Error> {
        let value =
            self.as_number().filter(|value| value.denominator().is_one()).and_then(|value| value.numerator().to_i64());
        value.filter(|value| value.unsigned_abs() <= 1000).ok_or_else(|| Error::new("an index must be a small integer"))
    }
}

/// A value of degree 1, or one of degree 0 on its way to becoming a multiple of its divisor.
#[derive(Clone, Debug)]
pub(super) enum Value {
    Affine(Affine),
    /// The first over the second. A quotient is the ratio (a − a mod b) / b.
    Ratio {
        above: Affine,
        below: Affine,
        whole: bool,
    },
}

impl Value {
    pub(super) fn affine(self) -> Result<Affine, Error> {
        match self {
            Value::Affine(affine) => Ok(affine),
            Value::Ratio { whole, .. } => Err(misplaced(whole)),
        }
    }

    pub(super) fn number(value: i64) -> Value {
        Value::Affine(Affine::number(Int::from(value).into()))
    }

    pub(super) fn plus(self, factor: &Rational, other: Value) -> Result<Value, Error> {
        let (below, whole) = match (&self, &other) {
            (Value::Affine(a), Value::Affine(b)) => return Ok(Value::Affine(a.plus(factor, b)?)),
            (Value::Ratio { below, whole, .. }, _) | (_, Value::Ratio { below, whole, .. }) => (below.clone(), *whole),
        };
        let above = |value: Value| match value {
            Value::Affine(affine) => below.scaled(affine.as_number().ok_or_else(|| misplaced(whole))?),
            Value::Ratio { above, below: own, .. } => {
                above.scaled(&below.multiple_of(&own).ok_or_else(|| misplaced(whole))?)
            }
        };
        Ok(Value::Ratio { above: above(self)?.plus(factor, &above(other)?)?, below, whole })
    }

    pub(super) fn times(self, other: Value) -> Result<Value, Error> {
        match (self, other) {
            (Value::Affine(a), Value::Affine(b)) => match (a.as_number(), b.as_number()) {
                (Some(factor), _) => b.scaled(factor).map(Value::Affine),
                (_, Some(factor)) => a.scaled(factor).map(Value::Affine),
                _ => Err(Error::new("a product of coordinates is not linear")),
            },
            (Value::Ratio { above, below, whole }, Value::Affine(factor))
            | (Value::Affine(factor), Value::Ratio { above, below, whole }) => {
                if let Some(factor) = factor.as_number() {
                    return Ok(Value::Ratio { above: above.scaled(factor)?, below, whole });
                }
                let multiple = factor.multiple_of(&below).filter(|_| whole).ok_or_else(|| misplaced(whole))?;
                above.scaled(&multiple).map(Value::Affine)
            }
            (Value::Ratio { whole, .. }, _) => Err(misplaced(whole)),
        }
    }

    pub(super) fn over(self, other: Value) -> Result<Value, Error> {
        let below = other.affine()?;
        match below.as_number() {
            Some(divisor) if divisor.is_zero() => Err(Error::new("division by zero")),
            Some(divisor) => self.times(Value::Affine(Affine::number(&Rational::ONE / divisor))),
            None => Ok(Value::Ratio { above: self.affine()?, below, whole: false }),
        }
    }
}

fn misplaced(whole: bool) -> Error {
    Error::new(if whole {
        "a quotient can only multiply its own divisor, as in `x0 - floor(x0/x1)*x1`; in a condition, write `x0 >= 3*x1` for `floor(x0/x1) >= 3`"
    } else {
        "division by a coordinate is not linear; for a remainder write `x0 mod x1` or `x0 - floor(x0/x1)*x1`, and for a ratio compare `x0 > 2*x1`"
    })
}
