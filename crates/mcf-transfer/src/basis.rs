//! Polynomials on a simplex: Dubiner's orthogonal basis, and nodes at which interpolation is stable.

use itertools::Itertools;
use nalgebra::DMatrix;

/// The polynomials of at most one degree.
pub(crate) struct Basis {
    pub(crate) n: usize,
    pub(crate) degree: usize,
    /// The three coefficients of Jacobi's recurrence for the weight (1 − t)^α, at α·(degree + 1) + k.
    recurrence: Vec<[f64; 3]>,
    /// The degree of each product of the first factors, for each number of them.
    pub(crate) degrees: Vec<Vec<usize>>,
    /// Weights that add up to 1.
    pub(crate) nodes: Vec<Vec<f64>>,
    /// From the values at the nodes to the coefficients.
    pub(crate) interpolation: DMatrix<f64>,
}

impl Basis {
    pub(crate) fn new(n: usize, degree: usize) -> Basis {
        let jacobi = |(alpha, k): (usize, usize)| {
            let (a, k) = (alpha as f64, k as f64);
            let (s, below) = (2.0 * k + a, 2.0 * k * (k + a) * (2.0 * k + a - 2.0));
            if k < 2.0 {
                [(a + 2.0) / 2.0, a / 2.0, 0.0]
            } else {
                [
                    (s - 1.0) * s * (s - 2.0) / below,
                    (s - 1.0) * a * a / below,
                    2.0 * (k + a - 1.0) * (k - 1.0) * s / below,
                ]
            }
        };
        let mut degrees = vec![vec![0]];
        for level in 1..n {
            degrees.push(degrees[level - 1].iter().flat_map(|&used| used..=degree).collect());
        }
        let recurrence = (0..2 * degree + n).cartesian_product(0..=degree).map(jacobi).collect();
        let mut basis =
            Basis { n, degree, recurrence, degrees, nodes: Vec::new(), interpolation: DMatrix::zeros(0, 0) };
        basis.nodes = basis.lobatto_nodes();
        let (mut values, mut spare) = (Vec::new(), Vec::new());
        let rows = basis
            .nodes
            .iter()
            .flat_map(|node| {
                basis.values(node, 1.0, &mut values, &mut spare);
                values.clone()
            })
            .collect_vec();
        basis.interpolation =
            DMatrix::from_row_slice(basis.len(), basis.len(), &rows).try_inverse().expect("the nodes are unisolvent");
        basis
    }

    pub(crate) fn len(&self) -> usize {
        self.degrees[self.n - 1].len()
    }

    /// Whether a function of the basis has one of the two highest degrees.
    pub(crate) fn is_last(&self, index: usize) -> bool {
        self.degrees[self.n - 1][index] + 2 > self.degree
    }

    /// Isaac's recursive nodes, built on Chebyshev's points. Each is a mean of its projections to the facets.
    fn lobatto_nodes(&self) -> Vec<Vec<f64>> {
        fn node(indices: &[usize]) -> Vec<f64> {
            let total: usize = indices.iter().sum();
            if total == 0 || indices.len() == 1 {
                return vec![1.0 / indices.len() as f64; indices.len()];
            }
            let mut sum = vec![0.0; indices.len()];
            for left_out in 0..indices.len() {
                let weight =
                    0.5 - 0.5 * libm::cos(std::f64::consts::PI * (total - indices[left_out]) as f64 / total as f64);
                let mut face = node(&[&indices[..left_out], &indices[left_out + 1..]].concat());
                face.insert(left_out, 0.0);
                sum.iter_mut().zip(face).for_each(|(sum, entry)| *sum += weight * entry);
            }
            let size: f64 = sum.iter().sum();
            sum.iter().map(|entry| entry / size).collect()
        }
        // Nodes stay a little inside, where no digit of a sum is at its limit.
        let inside =
            |weights: Vec<f64>| weights.iter().map(|weight| (weight + 1e-4) / (1.0 + 1e-4 * self.n as f64)).collect();
        exponents(self.n, self.degree).iter().map(|indices| inside(node(indices))).collect()
    }

    /// Puts `factor` times each function at `weights`, which add up to 1, into `values`.
    #[inline]
    pub(crate) fn values(&self, weights: &[f64], factor: f64, values: &mut Vec<f64>, spare: &mut Vec<f64>) {
        let mut sum = weights[0];
        values.resize(self.len(), 0.0);
        spare.resize(self.len(), 0.0);
        values[0] = factor;
        for (level, weight) in weights.iter().enumerate().skip(1) {
            let (difference, total) = (weight - sum, weight + sum);
            std::mem::swap(values, spare);
            let mut filled = 0;
            for (&earlier, &used) in spare.iter().zip(&self.degrees[level - 1]) {
                let (mut older, mut last) = (0.0, earlier);
                values[filled] = earlier;
                for (slot, [a, b, c]) in values[filled + 1..].iter_mut().zip(self.coefficients(level, used)) {
                    (older, last) = (last, (a * difference + b * total) * last - c * total * total * older);
                    *slot = last;
                }
                filled += self.degree + 1 - used;
            }
            sum = total;
        }
    }

    pub(crate) fn coefficients(&self, level: usize, used: usize) -> &[[f64; 3]] {
        &self.recurrence[(2 * used + level - 1) * (self.degree + 1)..][1..=self.degree - used]
    }
}

/// The lists of n numbers that add up to `degree`.
pub(crate) fn exponents(n: usize, degree: usize) -> Vec<Vec<usize>> {
    let counts = |factors: Vec<usize>| (0..n).map(|i| factors.iter().filter(|&&factor| factor == i).count()).collect();
    (0..n).combinations_with_replacement(degree).map(counts).collect()
}
