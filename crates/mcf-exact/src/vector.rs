//! Integer vectors, as plain slices.

use itertools::Itertools;

use crate::{Int, Rational};

/// A vector of integers.
pub type Vector = Vec<Int>;

/// The scalar product.
#[inline(always)]
pub fn dot(a: &[Int], b: &[Int]) -> Int {
    let small = a.iter().zip(b).try_fold(0_i64, |sum, (a, b)| sum.checked_add(a.to_i64()?.checked_mul(b.to_i64()?)?));
    small.map_or_else(|| wide_dot(a, b), Int::from)
}

/// Kept apart, so that the usual case is a short loop in each caller.
#[inline(never)]
fn wide_dot(a: &[Int], b: &[Int]) -> Int {
    a.iter().zip(b).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
}

/// `s·a + t·b`.
pub fn combination(s: &Int, a: &[Int], t: &Int, b: &[Int]) -> Vector {
    a.iter().zip(b).map(|(a, b)| s * a + t * b).collect()
}

/// `a − b`.
pub fn difference(a: &[Int], b: &[Int]) -> Vector {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// `s·a`.
pub fn scaled(s: &Int, a: &[Int]) -> Vector {
    a.iter().map(|a| s * a).collect()
}

/// `−a`.
pub fn negated(a: &[Int]) -> Vector {
    a.iter().map(|a| -a).collect()
}

/// The sum of vectors of length `n`.
pub fn total<'a>(n: usize, vectors: impl IntoIterator<Item = &'a Vector>) -> Vector {
    let mut sum = vec![Int::ZERO; n];
    for vector in vectors {
        sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += entry);
    }
    sum
}

/// The `index`-th vector of the standard basis.
pub fn unit(n: usize, index: usize) -> Vector {
    (0..n).map(|i| Int::from(i64::from(i == index))).collect()
}

/// Whether every entry is 0.
pub fn is_zero(a: &[Int]) -> bool {
    a.iter().all(Int::is_zero)
}

/// The sum of the absolute values.
pub fn size(a: &[Int]) -> Int {
    a.iter().fold(Int::ZERO, |sum, entry| sum + entry.abs())
}

/// The greatest common divisor of the entries.
pub fn content(a: &[Int]) -> Int {
    if a.iter().any(|entry| matches!(entry.to_i64(), Some(1 | -1))) {
        return Int::ONE;
    }
    let mut common = Int::ZERO;
    for entry in a.iter().filter(|entry| !entry.is_zero()) {
        common = common.gcd(entry);
        if common.is_one() {
            break;
        }
    }
    common
}

/// The least common multiple of positive integers.
pub fn lcm<'a>(numbers: impl IntoIterator<Item = &'a Int>) -> Int {
    numbers.into_iter().fold(Int::ONE, |multiple, number| &multiple.div_floor(&multiple.gcd(number)) * number)
}

/// The shortest integer vector in the same direction.
pub fn primitive(mut a: Vector) -> Vector {
    let common = content(&a);
    if !common.is_one() && !common.is_zero() {
        a.iter_mut().for_each(|entry| *entry = entry.div_floor(&common));
    }
    a
}

/// The numerators over the least common denominator, and that denominator.
pub fn clear_denominators(a: &[Rational]) -> (Vector, Int) {
    let denominator = lcm(a.iter().map(Rational::denominator));
    (a.iter().map(|entry| entry.numerator() * &denominator.div_floor(entry.denominator())).collect(), denominator)
}

/// The entries as doubles.
pub fn to_f64(a: &[Int]) -> Vec<f64> {
    a.iter().map(Int::to_f64).collect()
}

/// The vector as `(1, 0, 2)`.
pub fn display(a: &[Int]) -> String {
    format!("({})", a.iter().join(", "))
}
