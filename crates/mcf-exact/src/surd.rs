//! Sums of rational multiples of square roots.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Mul};

use crate::{Int, Rational, vector};

/// A number Σ cᵢ·√Dᵢ with positive integers Dᵢ.
///
/// ```
/// use mcf_exact::{Rational, Surd};
/// let half: Rational = "1/2".parse()?;
/// let golden = &Surd::from(half.clone()) + &Surd::root(half, 5.into());
/// assert_eq!((&golden * &golden).to_string(), "(3 + sqrt(5))/2");
/// # Ok::<(), mcf_exact::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Surd(BTreeMap<Int, Rational>);

/// (s, D) with `number` = s²·D, where D is no square unless it is 1, and has no small square factor.
pub fn split_square(number: &Int) -> (Int, Int) {
    let (mut outside, mut inside) = (Int::ONE, number.clone());
    for factor in (2..10_000).map(Int::from) {
        let square = &factor * &factor;
        if square > inside {
            break;
        }
        while &inside.div_floor(&square) * &square == inside {
            (outside, inside) = (&outside * &factor, inside.div_floor(&square));
        }
    }
    let root = inside.isqrt();
    if &root * &root == inside { (outside * root, Int::ONE) } else { (outside, inside) }
}

impl Surd {
    /// `coefficient`·√`radicand`, for a positive radicand.
    pub fn root(coefficient: Rational, radicand: Int) -> Surd {
        let (outside, inside) = split_square(&radicand);
        Surd(BTreeMap::from_iter((!coefficient.is_zero()).then(|| (inside, &coefficient * &outside.into()))))
    }

    /// Each radicand with its coefficient, from the smallest.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Int, &Rational)> {
        self.0.iter()
    }

    /// The nearest double, to within its rounding however much the terms cancel.
    pub fn to_f64(&self) -> f64 {
        let bits: u64 = self
            .0
            .iter()
            .map(|(radicand, weight)| radicand.bits() + weight.numerator().bits() + weight.denominator().bits())
            .sum();
        let scale = Int::from(2).pow(64 + 4 * bits as u32);
        let term = |(radicand, weight): (&Int, &Rational)| {
            weight * &Rational::new((radicand * &(&scale * &scale)).isqrt(), scale.clone())
        };
        self.0.iter().fold(Rational::ZERO, |sum, next| &sum + &term(next)).to_f64()
    }
}

impl From<Rational> for Surd {
    fn from(value: Rational) -> Surd {
        Surd::root(value, Int::ONE)
    }
}

impl Add for &Surd {
    type Output = Surd;

    fn add(self, other: &Surd) -> Surd {
        let mut sum = self.0.clone();
        for (radicand, weight) in &other.0 {
            let entry = sum.entry(radicand.clone()).or_default();
            *entry = &*entry + weight;
        }
        sum.retain(|_, weight| !weight.is_zero());
        Surd(sum)
    }
}

impl Mul for &Surd {
    type Output = Surd;

    fn mul(self, other: &Surd) -> Surd {
        let mut product = Surd::default();
        for ((a, p), (b, q)) in itertools::iproduct!(&self.0, &other.0) {
            product = Add::add(&product, &Surd::root(p * q, a * b));
        }
        product
    }
}

/// In SymPy's syntax, over one denominator.
impl fmt::Display for Surd {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (weights, below) = vector::clear_denominators(&self.0.values().cloned().collect::<Vec<_>>());
        let mut terms: Vec<(&Int, Int)> = self.0.keys().zip(weights).collect();
        terms.sort_by_key(|term| term.1.is_negative());
        let mut above = String::new();
        for (radicand, weight) in &terms {
            above += match (above.is_empty(), weight.is_negative()) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            above += &match (radicand.is_one(), weight.abs().is_one()) {
                (true, _) => weight.abs().to_string(),
                (false, true) => format!("sqrt({radicand})"),
                (false, false) => format!("{}*sqrt({radicand})", weight.abs()),
            };
        }
        match (terms.len(), below.is_one()) {
            (0, _) => f.write_str("0"),
            (_, true) => f.write_str(&above),
            (1, false) => write!(f, "{above}/{below}"),
            (_, false) => write!(f, "({above})/{below}"),
        }
    }
}
