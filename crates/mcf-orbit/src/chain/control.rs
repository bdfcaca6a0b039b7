//! Takes variance out of a chain's sums, with control variates.
//!
//! Each random choice has an *innovation*: what came out, less its mean. Times any function of the state before it,
//! that still has the mean 0. A sum along the chain is close to such a martingale, with the weights that solve
//! Poisson's equation. Those are smooth in the dual vector, so its monomials do, with coefficients that are fitted on
//! short batches. Half of the runs fit the coefficients for the other half. So nothing is biased, and the runs' spread
//! is still the error.

use itertools::Itertools;
use nalgebra::{DMatrix, DVector};

/// The kinds of choice at a node.
#[derive(Clone, Copy)]
pub(super) enum Choice {
    Edge,
    /// The length of a stay, by the uniform number that draws it and by its logarithm. A long stay ends near a neutral
    /// ray.
    Turns,
    LongTurns,
    /// The term that stands for a stay.
    Term,
}
const CHOICES: usize = 4;

/// The most coordinates, and the most martingales.
const MAX_COORDINATES: usize = 5;
const MAX_MARTINGALES: usize = 400;
/// The edges of a batch for each martingale, and the least.
const LENGTH: [u64; 2] = [12, 1_000];

/// The martingales of one run.
pub(super) struct Control {
    n: usize,
    /// For each node and choice, the sums of the present batch against the products of two coordinates.
    open: Vec<f64>,
    /// Over the batches: the sums of x·xᵀ and of x·yᵀ, where x is 1 and the martingales, and y is what they are to
    /// explain.
    gram: DMatrix<f64>,
    moments: DMatrix<f64>,
    /// The totals of y at the end of the last batch.
    totals: Vec<f64>,
}

impl Control {
    /// `None` where the martingales would be too many.
    pub(super) fn new(nodes: usize, n: usize, sums: usize) -> Option<Control> {
        let count = nodes * CHOICES * n * (n + 1) / 2;
        (n <= MAX_COORDINATES && count <= MAX_MARTINGALES).then(|| Control {
            n,
            open: vec![0.0; nodes * CHOICES * n * n],
            gram: DMatrix::zeros(count + 1, count + 1),
            moments: DMatrix::zeros(count + 1, sums),
            totals: vec![0.0; sums],
        })
    }

    /// The edges of a batch.
    pub(super) fn length(&self) -> u64 {
        (LENGTH[0] * self.gram.nrows() as u64).max(LENGTH[1])
    }

    #[inline(always)]
    pub(super) fn note(&mut self, node: usize, choice: Choice, b: &[f64], innovation: f64) {
        let (n, size) = (b.len(), b.iter().sum::<f64>());
        if n != self.n {
            return;
        }
        let factor = innovation / (size * size);
        let sums = &mut self.open[(node * CHOICES + choice as usize) * n * n..][..n * n];
        for i in 0..n {
            let first = factor * b[i];
            for j in 0..n {
                sums[i * n + j] += first * b[j];
            }
        }
    }

    /// Ends a batch, after which the run's sums are `totals`.
    pub(super) fn close(&mut self, totals: impl Iterator<Item = f64>) {
        let n = self.n;
        let triangle = self.open.chunks_exact(n).enumerate().flat_map(|(row, sums)| &sums[..=row % n]);
        let x = DVector::from_iterator(self.gram.nrows(), [1.0].into_iter().chain(triangle.copied()));
        let changes = totals.zip(&mut self.totals).map(|(total, last)| total - std::mem::replace(last, total));
        self.moments.ger(1.0, &x, &DVector::from_iterator(self.moments.ncols(), changes), 1.0);
        self.gram.syger(1.0, &x, &x, 1.0);
        self.open.fill(0.0);
    }
}

/// For each run, its sums less what the martingales explain of them. `None` while the batches are too few.
pub(super) fn corrected(runs: &[&Control]) -> Option<Vec<Vec<f64>>> {
    let fit = |half: usize| {
        let own = runs.iter().skip(half).step_by(2);
        let (mut gram, moments) =
            own.map(|run| (run.gram.clone(), run.moments.clone())).reduce(|a, b| (a.0 + b.0, a.1 + b.1))?;
        if gram[(0, 0)] < 3.0 * gram.diagonal().iter().filter(|square| **square > 0.0).count() as f64 {
            return None;
        }
        // A choice that is never made has no sums, and monomials may be dependent on the domain.
        gram.set_diagonal(&gram.diagonal().map(|square| square * (1.0 + 1e-9) + 1e-6));
        Some(gram.cholesky()?.solve(&moments))
    };
    let weights = [fit(1)?, fit(0)?];
    let of_run = |(run, weights): (&&Control, &DMatrix<f64>)| {
        let explained = |sum: usize| (1..run.gram.nrows()).map(|j| run.gram[(j, 0)] * weights[(j, sum)]).sum::<f64>();
        run.totals.iter().enumerate().map(|(sum, total)| total - explained(sum)).collect_vec()
    };
    Some(runs.iter().zip(weights.iter().cycle()).map(of_run).collect())
}
