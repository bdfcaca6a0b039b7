//! Exact objects in floating point, and seeded random numbers.

use mcf_core::{Cone, Matrix, Sum};
use mcf_exact::vector::to_f64;
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Scales a vector so that the absolute values of its entries add up to 1.
pub(crate) fn normalise(x: &mut [f64]) {
    let size: f64 = x.iter().map(|entry| entry.abs()).sum();
    x.iter_mut().for_each(|entry| *entry /= size);
}

/// Rows of doubles of one length. Sums run in a fixed order, so that results are the same on every processor.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rows {
    width: usize,
    entries: Vec<f64>,
}

impl Rows {
    pub(crate) fn new<R: AsRef<[f64]>>(width: usize, rows: impl IntoIterator<Item = R>) -> Rows {
        Rows { width, entries: rows.into_iter().flat_map(|row| row.as_ref().to_vec()).collect() }
    }

    pub(crate) fn of(matrix: &Matrix, factor: f64) -> Rows {
        Rows { width: matrix.size(), entries: matrix.entries().iter().map(|entry| entry.to_f64() * factor).collect() }
    }

    /// The matrix over a denominator, also where both are beyond the range of doubles.
    pub(crate) fn over(matrix: &Matrix, denominator: &mcf_core::Int) -> Rows {
        Rows {
            width: matrix.size(),
            entries: matrix
                .entries()
                .iter()
                .map(|entry| mcf_core::Rational::new(entry.clone(), denominator.clone()).to_f64())
                .collect(),
        }
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.entries.chunks_exact(self.width)
    }

    pub(crate) fn apply(&self, x: &[f64]) -> Vec<f64> {
        self.rows().map(|row| dot(row, x)).collect()
    }

    /// Σ weights[i]·row(i).
    pub(crate) fn combination(&self, weights: &[f64]) -> Vec<f64> {
        (0..self.width).map(|column| self.rows().zip(weights).map(|(row, weight)| weight * row[column]).sum()).collect()
    }

    pub(crate) fn scaled(&self, factor: f64) -> Rows {
        Rows { width: self.width, entries: self.entries.iter().map(|entry| entry * factor).collect() }
    }

    pub(crate) fn times(&self, other: &Rows) -> Rows {
        Rows::new(other.width, self.rows().map(|row| other.combination(row)))
    }
}

/// A sum of terms.
#[derive(Clone, Debug)]
pub(crate) struct FloatSum(Vec<(f64, Rows)>);

impl FloatSum {
    pub(crate) fn new(sum: &Sum) -> FloatSum {
        let forms = |term: &mcf_core::Term| {
            Rows::new(term.forms().len(), term.forms().iter().map(|form| to_f64(form.coefficients())))
        };
        FloatSum(sum.terms().iter().map(|term| (term.coefficient().to_f64(), forms(term))).collect())
    }

    pub(crate) fn value(&self, x: &[f64]) -> f64 {
        self.0
            .iter()
            .map(|(coefficient, forms)| coefficient / forms.rows().map(|form| dot(form, x)).product::<f64>())
            .sum()
    }
}

/// One stream of random numbers of a seed.
#[derive(Clone, Debug)]
pub(crate) struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64, stream: usize) -> Random {
        let mut generator = Xoshiro256PlusPlus::seed_from_u64(seed);
        (0..stream).for_each(|_| generator.jump());
        Random(generator)
    }

    #[inline(always)]
    pub(crate) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform in the open interval (0, 1).
    #[inline(always)]
    pub(crate) fn uniform(&mut self) -> f64 {
        ((self.bits() >> 12) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    /// A point inside `cone` whose coordinates add up to 1.
    pub(crate) fn point(&mut self, cone: &Cone) -> Vec<f64> {
        let weights: Vec<f64> = cone.rays().iter().map(|_| -libm::log(self.uniform())).collect();
        let mut point =
            Rows::new(cone.rays()[0].len(), cone.rays().iter().map(|ray| to_f64(ray))).combination(&weights);
        normalise(&mut point);
        point
    }
}
