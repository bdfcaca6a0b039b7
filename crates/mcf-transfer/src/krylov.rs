//! Saad and Schultz's GMRES, which needs only products with the matrix.

use mcf_core::{Limits, Undecided};
use nalgebra::DVector;

/// The most products of one run.
const MAX_PRODUCTS: usize = 600;

/// The solution of `apply`(x) = `right`, to the rounding of doubles.
pub(crate) fn solve(
    apply: impl Fn(&DVector<f64>) -> DVector<f64>,
    right: &DVector<f64>,
    limits: &Limits,
) -> Result<DVector<f64>, Undecided> {
    let mut solution = run(&apply, right, 1e-13, limits)?;
    // A second run removes what rounding left of the first.
    let residual = right - apply(&solution);
    if residual.norm() > 0.0 {
        solution += run(&apply, &residual, 1e-3, limits)?;
    }
    Ok(solution)
}

fn run(
    apply: &impl Fn(&DVector<f64>) -> DVector<f64>,
    right: &DVector<f64>,
    tolerance: f64,
    limits: &Limits,
) -> Result<DVector<f64>, Undecided> {
    let (mut basis, mut residuals) = (vec![right.normalize()], vec![right.norm()]);
    let (mut columns, mut rotations): (Vec<Vec<f64>>, Vec<(f64, f64)>) = (Vec::new(), Vec::new());
    for k in 0.. {
        limits.advance(1)?;
        if k == MAX_PRODUCTS || !residuals[k].is_finite() {
            return Err(Undecided::new("the linear system of the polynomials was not solved"));
        }
        let (mut next, mut column) = (apply(&basis[k]), Vec::new());
        for earlier in &basis {
            column.push(earlier.dot(&next));
            next.axpy(-column[column.len() - 1], earlier, 1.0);
        }
        for (i, (cosine, sine)) in rotations.iter().enumerate() {
            (column[i], column[i + 1]) =
                (cosine * column[i] + sine * column[i + 1], cosine * column[i + 1] - sine * column[i]);
        }
        let length = libm::hypot(column[k], next.norm());
        rotations.push((column[k] / length, next.norm() / length));
        residuals.push(-rotations[k].1 * residuals[k]);
        (column[k], residuals[k]) = (length, rotations[k].0 * residuals[k]);
        columns.push(column);
        if residuals[k + 1].abs() <= tolerance * right.norm() {
            break;
        }
        basis.push(next.normalize());
    }
    let mut solution = DVector::zeros(right.len());
    for (k, column) in columns.iter().enumerate().rev() {
        let weight = residuals[k] / column[k];
        solution.axpy(weight, &basis[k], 1.0);
        residuals.iter_mut().zip(column).for_each(|(rest, entry)| *rest -= weight * entry);
    }
    Ok(solution)
}
