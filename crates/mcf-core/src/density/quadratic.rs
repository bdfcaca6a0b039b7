//! Closed forms for d = 1, whose poles may be quadratic irrationals (after P. Mercat, arXiv:2311.10046).
//!
//! The density of the interval of dual vectors from a to b is det(a, b) / (⟨a, x⟩·⟨b, x⟩). It depends on the two lines
//! only, and adds up when intervals are joined. So a sum of such terms is given by its *divisor*, the formal sum of the
//! `[b] − [a]`, and two sums are equal if their divisors are.

use std::collections::BTreeMap;

use itertools::Itertools;
use mcf_exact::Surd;
use mcf_exact::surd::split_square;
use mcf_exact::vector::{self, Vector, dot};
use serde::{Deserialize, Serialize};

use crate::{Cone, Density, Int, Matrix, Rational, Sum, VertexId};

/// The line of the form p + q·√D. In its normal form the first entry that is not zero is a positive integer.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pole {
    rational: [Int; 2],
    radical: [Int; 2],
    radicand: Int,
}

impl Pole {
    /// The line of p + q·√D, for a positive D; `None` if that is zero.
    pub fn new(p: &[Int], q: &[Int], radicand: &Int) -> Option<Pole> {
        let (outside, radicand) = split_square(radicand);
        let (mut p, mut q) = (p.to_vec(), vector::scaled(&outside, q));
        if radicand.is_one() {
            (p, q) = (vector::combination(&Int::ONE, &p, &Int::ONE, &q), vec![Int::ZERO; 2]);
        }
        // Multiplying by the conjugate of the first entry makes that entry rational.
        let first = (0..2).find(|&i| !p[i].is_zero() || !q[i].is_zero())?;
        let (a, b) = (&p[first], -&q[first]);
        let entries = [vector::combination(a, &p, &(&b * &radicand), &q), vector::combination(a, &q, &b, &p)].concat();
        let entries = vector::primitive(if entries[first].is_negative() { vector::negated(&entries) } else { entries });
        let [p0, p1, q0, q1] = <[Int; 4]>::try_from(entries).ok()?;
        Some(Pole { radicand: if q1.is_zero() { Int::ONE } else { radicand }, rational: [p0, p1], radical: [q0, q1] })
    }

    pub(crate) fn is_normal(&self) -> bool {
        self.radicand.is_positive() && Pole::new(&self.rational, &self.radical, &self.radicand).as_ref() == Some(self)
    }

    /// The size of its entries.
    pub fn bits(&self) -> u64 {
        self.rational.iter().chain(&self.radical).map(Int::bits).max().unwrap_or(0)
    }

    /// The sign of the form at `x`.
    fn sign(&self, x: &[Int]) -> i64 {
        let (p, q) = (dot(&self.rational, x), dot(&self.radical, x));
        let larger = if &p * &p > &(&q * &q) * &self.radicand { p } else { q };
        i64::from(larger.is_positive()) - i64::from(larger.is_negative())
    }

    /// Whether the form has one sign inside `cone`.
    pub(crate) fn avoids(&self, cone: &Cone) -> bool {
        self.sign(&cone.rays()[0]) * self.sign(&cone.rays()[1]) >= 0
    }

    /// The form that is positive inside `cone`: with coprime integers if it is rational, and else beginning with ±x0.
    fn form(&self, cone: &Cone) -> [Surd; 2] {
        let below = if self.radicand.is_one() { &Int::ONE } else { &self.rational[0] };
        let scaled = |entry: &Int| Rational::new(entry * &Int::from(self.sign(&cone.centre())), below.clone());
        [0, 1].map(|i| {
            &Surd::from(scaled(&self.rational[i])) + &Surd::root(scaled(&self.radical[i]), self.radicand.clone())
        })
    }
}

/// A formal sum of poles.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Divisor(Vec<(Pole, Rational)>);

impl FromIterator<(Pole, Rational)> for Divisor {
    fn from_iter<I: IntoIterator<Item = (Pole, Rational)>>(poles: I) -> Divisor {
        let mut sum: BTreeMap<Pole, Rational> = BTreeMap::new();
        for (pole, weight) in poles {
            let entry = sum.entry(pole).or_default();
            *entry = &*entry + &weight;
        }
        Divisor(sum.into_iter().filter(|(_, weight)| !weight.is_zero()).collect())
    }
}

impl std::iter::Sum for Divisor {
    fn sum<I: Iterator<Item = Divisor>>(divisors: I) -> Divisor {
        divisors.flat_map(|divisor| divisor.0).collect()
    }
}

impl Divisor {
    /// The divisor of a sum on two coordinates; `None` if a term has a double pole.
    pub fn of(sum: &Sum) -> Option<Divisor> {
        let mut poles = Vec::new();
        for term in sum.terms() {
            let [a, b] = term.forms() else { return None };
            let (a, b) = (a.coefficients(), b.coefficients());
            let determinant = Some(&a[0] * &b[1] - &a[1] * &b[0]).filter(|determinant| !determinant.is_zero())?;
            let weight = term.coefficient() / &determinant.into();
            poles.push((Pole::new(a, &[Int::ZERO; 2], &Int::ONE)?, -&weight));
            poles.push((Pole::new(b, &[Int::ZERO; 2], &Int::ONE)?, weight));
        }
        Some(poles.into_iter().collect())
    }

    /// Each pole with its weight.
    pub fn poles(&self) -> &[(Pole, Rational)] {
        &self.0
    }

    /// The sum of the weights, which is 0 for a density.
    pub fn degree(&self) -> Rational {
        self.0.iter().fold(Rational::ZERO, |sum, (_, weight)| &sum + weight)
    }

    /// The divisor of x ↦ |det M|·h(Mx), for an invertible M.
    pub fn pulled_back(&self, matrix: &Matrix) -> Divisor {
        let sign = Rational::from(if matrix.determinant().is_negative() { -1 } else { 1 });
        let moved = |pole: &Pole| {
            Pole::new(&matrix.apply_transposed(&pole.rational), &matrix.apply_transposed(&pole.radical), &pole.radicand)
        };
        self.0.iter().filter_map(|(pole, weight)| Some((moved(pole)?, weight * &sign))).collect()
    }

    /// The sum as terms. Any way to pair the poles gives the same function; pairing them in order gives positive terms.
    fn on(&self, cone: &Cone) -> ClosedForm {
        let centre = vector::to_f64(&cone.centre());
        let slope = |form: &[Surd; 2]| {
            let [a, b] = [form[0].to_f64(), form[1].to_f64()];
            (b * centre[0] - a * centre[1]) / (a * centre[0] + b * centre[1])
        };
        let poles = self
            .0
            .iter()
            .map(|(pole, weight)| (pole.form(cone), weight))
            .sorted_by(|a, b| slope(&a.0).total_cmp(&slope(&b.0)));
        let (mut height, mut terms) = (Rational::ZERO, Vec::new());
        for ((a, weight), (b, _)) in poles.tuple_windows() {
            height = &height - weight;
            if !height.is_zero() {
                let determinant = &(&a[0] * &b[1]) + &(&(&a[1] * &b[0]) * &Rational::from(-1).into());
                terms.push(ClosedTerm { coefficient: &determinant * &height.clone().into(), forms: [a, b] });
            }
        }
        ClosedForm { cone: cone.clone(), terms }
    }
}

/// A coefficient over the product of two forms.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClosedTerm {
    /// The coefficient.
    pub coefficient: Surd,
    /// The forms, each by its coefficients.
    pub forms: [[Surd; 2]; 2],
}

/// A density on an interval as a finite sum, which may have square roots.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClosedForm {
    /// The interval.
    pub cone: Cone,
    /// The terms.
    pub terms: Vec<ClosedTerm>,
}

impl Density {
    fn divisor(&self, vertex: VertexId) -> Option<Divisor> {
        match self.cover_of(vertex) {
            Some((cover, start)) => cover.closed_form.get(start).cloned(),
            None => Divisor::of(&self.sums[vertex.index()]),
        }
    }

    /// Whether the density is an infinite sum that has been proved equal to a finite one with square roots.
    pub fn has_closed_form(&self) -> bool {
        !self.covers.is_empty() && self.system.vertices().all(|vertex| self.divisor(vertex).is_some())
    }

    /// That finite sum at a vertex.
    pub fn closed_form_at(&self, vertex: VertexId) -> Option<ClosedForm> {
        Some(self.divisor(vertex).filter(|_| self.system.n == 2)?.on(self.system.cone(vertex)))
    }

    /// That finite sum in the rule's coordinates, on intervals that do not overlap. It is 0 elsewhere.
    pub fn closed_formula(&self) -> Option<Vec<ClosedForm>> {
        let sheets = Some(self.sheets()).filter(|sheets| !sheets.is_empty() && self.system.n == 2)?;
        let divisors: Vec<Divisor> = sheets
            .iter()
            .map(|sheet| Some(self.divisor(sheet.vertex)?.pulled_back(&sheet.matrix)))
            .collect::<Option<_>>()?;
        let ends = sheets
            .iter()
            .flat_map(|sheet| sheet.cone.rays())
            .unique()
            .sorted_by(|a, b| (&a[1] * &b[0]).cmp(&(&a[0] * &b[1])));
        let mut pieces: Vec<([&Vector; 2], Divisor)> = Vec::new();
        for (low, high) in ends.tuple_windows() {
            let over =
                sheets.iter().zip(&divisors).filter(|(sheet, _)| sheet.cone.contains(low) && sheet.cone.contains(high));
            let sum: Divisor = over.map(|(_, divisor)| divisor.clone()).sum();
            match pieces.last_mut() {
                Some((ends, last)) if *last == sum => ends[1] = high,
                _ => pieces.push(([low, high], sum)),
            }
        }
        pieces.retain(|(_, divisor)| !divisor.0.is_empty());
        pieces.iter().map(|(ends, divisor)| Some(divisor.on(&Cone::from_rays(ends.map(Vector::clone))?))).collect()
    }
}
