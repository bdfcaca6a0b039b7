//! The exact space of the matrices X = Ω(root) that satisfy the cycle equations so far, with the signs that they need.

use mcf_core::{Cone, Int, Matrix};
use mcf_exact::echelon::relations;
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector, dot};

use super::feasibility::Problem;

/// X = Σ tᵢ·basisᵢ, where each of `signs` is non-negative on t.
#[derive(Clone)]
pub(crate) struct Space {
    basis: Vec<Matrix>,
    signs: Vec<Vector>,
    /// An interior point of the root's cone: an admissible column is zero unless it is positive there.
    centre: Vector,
    /// How many nodes, in the order of the plan, have their signs in `signs`.
    pub(super) nodes_signed: usize,
}

impl Space {
    pub(super) fn everything(root: &Cone) -> Space {
        let (centre, n) = (root.centre(), root.rays()[0].len());
        let basis = (0..n * n).map(|entry| matrix::from_entries(n, vector::unit(n * n, entry))).collect();
        Space { basis, signs: Vec::new(), centre, nodes_signed: 0 }
    }

    pub(super) fn dimension(&self) -> usize {
        self.basis.len()
    }

    fn at(&self, t: &[Int]) -> Matrix {
        let n = self.centre.len();
        let mut entries = vec![Int::ZERO; n * n];
        for (weight, element) in t.iter().zip(&self.basis).filter(|(weight, _)| !weight.is_zero()) {
            entries.iter_mut().zip(element.entries()).for_each(|(sum, entry)| *sum += &(weight * entry));
        }
        matrix::from_entries(n, entries)
    }

    /// The subspace where A·X = X·B; `None` if that is zero.
    pub(super) fn commuting(&self, a: &Matrix, b: &Matrix) -> Option<Space> {
        let defects: Vec<Vector> =
            self.basis.iter().map(|x| vector::difference((a * x).entries(), (x * b).entries())).collect();
        if defects.iter().all(|defect| vector::is_zero(defect)) {
            return Some(self.clone());
        }
        let kernel = Some(relations(&defects)).filter(|kernel| !kernel.is_empty())?;
        let mut space = Space {
            basis: kernel.iter().map(|t| self.at(t)).collect(),
            signs: Vec::new(),
            centre: self.centre.clone(),
            ..*self
        };
        space.add_signs(self.signs.iter().map(|sign| kernel.iter().map(|t| dot(sign, t)).collect()));
        Some(space)
    }

    fn add_signs(&mut self, signs: impl Iterator<Item = Vector>) {
        self.signs.extend(signs.filter(|sign| !vector::is_zero(sign)).map(vector::primitive));
        self.signs.sort();
        self.signs.dedup();
    }

    /// Asks that the columns of L·X·R be non-negative on each of `bounds`.
    pub(super) fn require_signs(&mut self, left: &Matrix, right: &Matrix, bounds: &[Vector]) {
        let omegas: Vec<Matrix> = self.basis.iter().map(|x| &(left * x) * right).collect();
        for ray in bounds {
            let values: Vec<Vector> = omegas.iter().map(|omega| omega.apply_transposed(ray)).collect();
            self.add_signs((0..ray.len()).map(|column| values.iter().map(|row| row[column].clone()).collect()));
        }
        self.nodes_signed += 1;
    }

    /// A column that is not zero at the root is not zero anywhere: columns before an arc are sums of those after it.
    pub(super) fn problem(&self) -> Problem<'_> {
        let weights: Vec<Vector> = self.basis.iter().map(|x| x.apply_transposed(&self.centre)).collect();
        let columns =
            (0..self.centre.len()).map(|column| weights.iter().map(|row| row[column].clone()).collect()).collect();
        Problem { weak: &self.signs, strict: columns }
    }

    /// An admissible X with integer entries, the smallest that the integer program finds; `None` if there is none.
    pub(super) fn smallest(&self, limits: &mcf_core::Limits) -> Option<Matrix> {
        let problem = self.problem();
        let known = matrix::primitive(self.at(&problem.exact_point()?));
        if self.dimension() == 1 {
            return Some(known);
        }
        let size = |x: &Matrix| vector::size(&x.apply_transposed(&self.centre));
        let entries: Vec<Vector> = (0..known.entries().len())
            .map(|entry| self.basis.iter().map(|x| x.entries()[entry].clone()).collect())
            .collect();
        let proposed = problem.smallest_point(&entries, &size(&known), limits).map(|t| matrix::primitive(self.at(&t)));
        Some(proposed.filter(|x| size(x) < size(&known)).unwrap_or(known))
    }
}
