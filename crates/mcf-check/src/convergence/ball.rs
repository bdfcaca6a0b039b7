//! Real numbers that are known to within a radius, in integers. Every rounding widens the radius, and a result that
//! does not fit is `None`.

use mcf_core::Int;

/// The binary digits after the point.
pub(super) const BITS: u32 = 42;
/// No middle and no radius reaches this, so that sums of a few products fit in 128 bits.
const LIMIT: i128 = 1 << 61;

/// A number within `radius` of `middle`, in units of 2^−[`BITS`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Ball {
    pub(super) middle: i64,
    pub(super) radius: i64,
}

#[inline]
pub(super) fn narrow(value: i128) -> Option<i64> {
    (value.abs() < LIMIT).then_some(value as i64)
}

impl Ball {
    pub(super) const ZERO: Ball = Ball { middle: 0, radius: 0 };
    pub(super) const ONE: Ball = Ball { middle: 1 << BITS, radius: 0 };

    #[inline]
    fn new(middle: i128, radius: i128) -> Option<Ball> {
        Some(Ball { middle: narrow(middle)?, radius: narrow(radius)? })
    }

    #[inline]
    fn wide(self) -> (i128, i128) {
        (self.middle.into(), self.radius.into())
    }

    /// The fraction `above / below`, with a positive denominator.
    pub(super) fn of(above: &Int, below: &Int) -> Option<Ball> {
        Ball::new(above.shifted(BITS.into()).div_floor(below).to_i64()?.into(), 1)
    }

    /// A bound on the absolute value, in units.
    pub(super) fn size(self) -> i64 {
        self.middle.abs() + self.radius
    }

    pub(super) fn is_positive(self) -> bool {
        self.middle > self.radius
    }

    #[inline]
    pub(super) fn plus(self, other: Ball) -> Option<Ball> {
        Ball::new(self.wide().0 + other.wide().0, self.wide().1 + other.wide().1)
    }

    pub(super) fn minus(self, other: Ball) -> Option<Ball> {
        self.plus(Ball { middle: -other.middle, ..other })
    }

    #[inline]
    pub(super) fn times(self, other: Ball) -> Option<Ball> {
        let ((a, r), (b, s)) = (self.wide(), other.wide());
        Ball::new((a * b) >> BITS, ((a.abs() * s + b.abs() * r + r * s) >> BITS) + 2)
    }

    /// The number times `above / below`, with a positive denominator.
    pub(super) fn scaled(self, above: i64, below: i64) -> Option<Ball> {
        let ((a, r), above, below) = (self.wide(), i128::from(above), i128::from(below));
        Ball::new(a * above / below, r * above.abs() / below + 2)
    }

    /// The quotient by a positive number.
    pub(super) fn over(self, other: Ball) -> Option<Ball> {
        let ((a, r), (b, s)) = (self.wide(), Some(other).filter(|other| other.is_positive())?.wide());
        let middle = i128::from(narrow((a << BITS) / b)?);
        Ball::new(middle, ((r << BITS) + (middle.abs() + 1) * s) / (b - s) + 2)
    }

    pub(super) fn power(self, exponent: usize) -> Option<Ball> {
        (0..exponent).try_fold(Ball::ONE, |product, _| product.times(self))
    }
}

/// Whether every symmetric matrix within `radius` of `entries`, entry by entry, is positive definite: all pivots of its
/// elimination are positive.
pub(super) fn is_positive_definite(d: usize, entries: &[i64], radius: i64) -> bool {
    use super::polynomial::place;
    let mut rest: Vec<Ball> = entries.iter().map(|&middle| Ball { middle, radius }).collect();
    let mut eliminate = || {
        for k in 0..d {
            for i in k + 1..d {
                let factor = rest[place(i, k)].over(rest[place(k, k)])?;
                for j in k + 1..=i {
                    rest[place(i, j)] = rest[place(i, j)].minus(factor.times(rest[place(j, k)])?)?;
                }
            }
        }
        Some(rest[place(d - 1, d - 1)].is_positive())
    };
    eliminate() == Some(true)
}

#[cfg(test)]
mod tests {
    use mcf_core::Rational;

    use super::*;

    #[test]
    fn each_operation_holds_the_exact_result_at_the_ends_of_its_operands() {
        let exact = |units: i64| Rational::new(units.into(), Int::from(1 << BITS));
        let ends = |ball: Ball| [exact(ball.middle - ball.radius), exact(ball.middle + ball.radius)];
        let holds = |ball: Option<Ball>, value: Rational| {
            ball.is_none_or(|ball| ends(ball)[0] <= value && value <= ends(ball)[1])
        };
        let balls = [(1, 0), (-7, 3), (3 << 40, 12_345), (-(5 << 45) - 1, 1), ((1 << 42) + 1, 1 << 41), (1 << 60, 9)]
            .map(|(middle, radius)| Ball { middle, radius });
        for (a, b) in itertools::iproduct!(balls, balls) {
            for (x, y) in itertools::iproduct!(ends(a), ends(b)) {
                assert!(holds(a.minus(b), &x - &y) && holds(a.times(b), &x * &y) && holds(a.over(b), &x / &y));
                assert!(holds(a.scaled(-5, 7), &x * &Rational::new((-5).into(), 7.into())));
            }
        }
    }
}
