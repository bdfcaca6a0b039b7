//! Square integer matrices.

use std::fmt;
use std::ops::{Index, Mul};

use itertools::Itertools;
use serde::{Deserialize, Serialize, Serializer};

use crate::vector::{self, Vector};
use crate::{Error, Int};

/// A square matrix of integers.
///
/// ```
/// use mcf_exact::Matrix;
/// let m = Matrix::from([[1, 1], [0, 1]]);
/// assert_eq!(&m * &m, Matrix::from([[1, 2], [0, 1]]));
/// ```
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "Vec<Vec<Int>>")]
pub struct Matrix {
    n: usize,
    entries: Vec<Int>,
}

impl Matrix {
    /// The matrix whose entry in a row and a column is `entry(row, column)`.
    ///
    /// # Panics
    /// If `n` is 0.
    pub fn from_fn(n: usize, mut entry: impl FnMut(usize, usize) -> Int) -> Matrix {
        assert!(n > 0, "a matrix has at least one row");
        let mut entries = Vec::with_capacity(n * n);
        for row in 0..n {
            entries.extend((0..n).map(|column| entry(row, column)));
        }
        Matrix { n, entries }
    }

    /// The identity on `n ≥ 1` coordinates.
    pub fn identity(n: usize) -> Matrix {
        Matrix::from_fn(n, |row, column| Int::from(i64::from(row == column)))
    }

    /// The number of rows.
    pub fn size(&self) -> usize {
        self.n
    }

    /// The rows, from the top.
    pub fn rows(&self) -> impl ExactSizeIterator<Item = &[Int]> + Clone {
        self.entries.chunks_exact(self.n)
    }

    /// The columns, from the left.
    pub fn columns(&self) -> impl ExactSizeIterator<Item = Vec<Int>> {
        (0..self.n).map(|column| self.rows().map(|row| row[column].clone()).collect())
    }

    /// The entries, row after row.
    pub fn entries(&self) -> &[Int] {
        &self.entries
    }

    /// The transpose.
    pub fn transpose(&self) -> Matrix {
        Matrix::from_fn(self.n, |row, column| self[(column, row)].clone())
    }

    /// M·x.
    pub fn apply(&self, x: &[Int]) -> Vec<Int> {
        self.rows().map(|row| vector::dot(row, x)).collect()
    }

    /// Mᵀ·ω: the form x ↦ ⟨ω, Mx⟩.
    pub fn apply_transposed(&self, omega: &[Int]) -> Vec<Int> {
        let mut image = vec![Int::ZERO; self.n];
        self.add_rows(omega, &mut image);
        image
    }

    /// Adds `Σ weights[i]·row(i)` to `sum`. Skipping zeros makes products with elementary matrices cheap.
    #[inline]
    fn add_rows(&self, weights: &[Int], sum: &mut [Int]) {
        for (weight, row) in weights.iter().zip(self.rows()).filter(|(weight, _)| !weight.is_zero()) {
            for (sum, entry) in sum.iter_mut().zip(row).filter(|(_, entry)| !entry.is_zero()) {
                *sum += &(weight * entry);
            }
        }
    }

    /// The determinant.
    pub fn determinant(&self) -> Int {
        eliminate(&mut self.entries.clone(), self.n, self.n)
    }

    /// The matrix |det M|·M⁻¹, which has integer entries, and |det M|. `None` if M is singular.
    pub fn scaled_inverse(&self) -> Option<(Matrix, Int)> {
        let n = self.n;
        let mut wide = Vec::with_capacity(2 * n * n);
        for (index, row) in self.rows().enumerate() {
            wide.extend_from_slice(row);
            wide.extend((0..n).map(|column| Int::from(i64::from(column == index))));
        }
        let volume = eliminate(&mut wide, n, 2 * n).abs();
        (!volume.is_zero()).then(|| (Matrix::from_fn(n, |row, column| wide[2 * n * row + n + column].clone()), volume))
    }
}

/// Bareiss' fraction-free elimination on `n` rows with positive pivots; returns the determinant of the left square.
/// Rows wider than `n` are reduced above the pivots too, which leaves |det|·M⁻¹·(right part) on the right.
fn eliminate(entries: &mut [Int], n: usize, width: usize) -> Int {
    let (mut previous, mut negative) = (Int::ONE, false);
    for k in 0..n {
        let Some(found) = (k..n).find(|row| !entries[row * width + k].is_zero()) else { return Int::ZERO };
        if found != k {
            (0..width).for_each(|column| entries.swap(k * width + column, found * width + column));
            negative = !negative;
        }
        if entries[k * width + k].is_negative() {
            entries[k * width..][..width].iter_mut().for_each(|entry| *entry = -&*entry);
            negative = !negative;
        }
        let pivot = entries[k * width + k].clone();
        for row in (if width > n { 0 } else { k }..n).filter(|&row| row != k) {
            let factor = entries[row * width + k].clone();
            if factor.is_zero() && pivot == previous {
                continue;
            }
            for column in k + 1..width {
                let value = &pivot * &entries[row * width + column] - &factor * &entries[k * width + column];
                entries[row * width + column] = value.div_floor(&previous);
            }
        }
        previous = pivot;
    }
    if negative { -&previous } else { previous }
}

/// Writes Mᵀ·ω over `image`, for a loop that keeps few of its results.
pub fn apply_transposed_into(matrix: &Matrix, omega: &[Int], image: &mut [Int]) {
    image.fill(Int::ZERO);
    matrix.add_rows(omega, image);
}

/// The matrix with these columns, which are as long as they are many.
pub fn from_columns<V: AsRef<[Int]>>(columns: &[V]) -> Matrix {
    Matrix::from_fn(columns.len(), |row, column| columns[column].as_ref()[row].clone())
}

/// The matrix with these entries, row after row.
pub fn from_entries(n: usize, entries: Vector) -> Matrix {
    assert_eq!(entries.len(), n * n);
    Matrix { n, entries }
}

/// The smallest positive multiple of `matrix` with integer entries. It acts on rays as `matrix` does.
pub fn primitive(matrix: Matrix) -> Matrix {
    Matrix { n: matrix.n, entries: vector::primitive(matrix.entries) }
}

/// The matrix that sends the k-th basis vector to the `word[k]`-th.
pub fn permutation(word: &[usize]) -> Matrix {
    Matrix::from_fn(word.len(), |row, column| Int::from(i64::from(word[column] == row)))
}

/// Whether `word` holds each of 0, …, n − 1 once.
pub fn is_permutation(word: &[usize], n: usize) -> bool {
    word.len() == n && (0..n).all(|letter| word.contains(&letter))
}

/// `matrix − scalar·I`.
pub fn minus_scalar(matrix: &Matrix, scalar: &Int) -> Matrix {
    let mut result = matrix.clone();
    result.entries.iter_mut().step_by(matrix.n + 1).for_each(|entry| *entry -= scalar);
    result
}

/// The sum of the diagonal.
pub fn trace(matrix: &Matrix) -> Int {
    matrix.entries.iter().step_by(matrix.n + 1).fold(Int::ZERO, |sum, entry| &sum + entry)
}

/// N, if `matrix` is I + N with N² = 0, so that its k-th power is I + kN.
pub fn shear(matrix: &Matrix) -> Option<Matrix> {
    let nilpotent = minus_scalar(matrix, &Int::ONE);
    vector::is_zero((&nilpotent * &nilpotent).entries()).then_some(nilpotent)
}

/// Whether the characteristic polynomial of B is irreducible modulo a prime p below 1,000, and so over the rationals.
/// A factor of degree i shares a root with t^(pⁱ) − t, and so makes B^(pⁱ) − B singular. This is Ben-Or's test.
pub fn irreducible_modulo(matrix: &Matrix, prime: u32) -> bool {
    if !(2..=1_000).contains(&prime) || (2..prime).any(|divisor| prime.is_multiple_of(divisor)) {
        return false;
    }
    let (n, modulus) = (matrix.size(), Int::from(i64::from(prime)));
    let residue = |entry: &Int| entry - &(&entry.div_floor(&modulus) * &modulus);
    let reduced = |matrix: &Matrix| Matrix::from_fn(n, |i, j| residue(&matrix[(i, j)]));
    let base = reduced(matrix);
    let mut power = base.clone();
    for _ in 0..n / 2 {
        power = (1..prime).fold(power.clone(), |product, _| reduced(&(&product * &power)));
        if residue(&Matrix::from_fn(n, |i, j| &power[(i, j)] - &base[(i, j)]).determinant()).is_zero() {
            return false;
        }
    }
    true
}

impl Index<(usize, usize)> for Matrix {
    type Output = Int;
    #[inline]
    fn index(&self, (row, column): (usize, usize)) -> &Int {
        &self.entries[row * self.n + column]
    }
}

/// Panics if the sizes differ.
impl Mul for &Matrix {
    type Output = Matrix;
    fn mul(self, other: &Matrix) -> Matrix {
        assert_eq!(self.n, other.n, "the matrices differ in size");
        let mut entries = vec![Int::ZERO; self.n * self.n];
        for (row, sum) in self.rows().zip(entries.chunks_exact_mut(self.n)) {
            other.add_rows(row, sum);
        }
        Matrix { n: self.n, entries }
    }
}

impl TryFrom<Vec<Vec<Int>>> for Matrix {
    type Error = Error;

    fn try_from(rows: Vec<Vec<Int>>) -> Result<Matrix, Error> {
        let n = rows.len();
        if n == 0 {
            return Err(Error::new("the matrix has no rows"));
        }
        match rows.iter().find(|row| row.len() != n) {
            Some(row) => {
                Err(Error::new(format!("the matrix is not square: it has {n} rows, and a row of {}", row.len())))
            }
            None => Ok(Matrix { n, entries: rows.into_iter().flatten().collect() }),
        }
    }
}

impl<const N: usize> From<[[i64; N]; N]> for Matrix {
    fn from(rows: [[i64; N]; N]) -> Matrix {
        Matrix::from_fn(N, |row, column| Int::from(rows[row][column]))
    }
}

/// Written by rows.
impl Serialize for Matrix {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.rows())
    }
}

impl fmt::Display for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "[{}]", self.rows().map(|row| format!("[{}]", row.iter().join(","))).join(","))
    }
}

impl fmt::Debug for Matrix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
