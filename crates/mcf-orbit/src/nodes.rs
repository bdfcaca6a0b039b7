//! The nodes of a quadrature, in batches that an integrand takes at once.
//!
//! Each lane does what it would do alone, and the terms are added in order, so no result depends on the batches.

use mcf_core::limits::MAX_COORDINATES;

const LANES: usize = 16;
pub(crate) type Lanes = [f64; LANES];

/// Points by their weights on the rays of a simplex.
pub(crate) struct Nodes {
    weights: Vec<Lanes>,
    /// The Jacobian times the weight in the rule.
    factors: Lanes,
    filled: usize,
}

impl Nodes {
    pub(crate) fn new(n: usize) -> Nodes {
        Nodes { weights: vec![[1.0; LANES]; n], factors: [0.0; LANES], filled: 0 }
    }

    /// Adds the point of the sector `ordering` that has these tₖ, each with its weight. Returns whether the batch is full.
    #[inline]
    pub(crate) fn push(&mut self, ordering: &[usize], ratios: impl Iterator<Item = (f64, f64)>) -> bool {
        let (mut weight, mut factor, lane) = (1.0, 1.0, self.filled % LANES);
        self.weights[ordering[0]][lane] = weight;
        for (&ray, (t, own)) in ordering[1..].iter().zip(ratios) {
            factor *= weight * own;
            weight *= t;
            self.weights[ray][lane] = weight;
        }
        self.factors[lane] = factor;
        self.filled += 1;
        self.filled == LANES
    }

    /// The term of each point, which empties the batch.
    pub(crate) fn terms<F: Fn(&Nodes) -> Lanes>(&mut self, integrand: &F) -> impl Iterator<Item = f64> + use<F> {
        let values = integrand(self);
        let terms = self.factors.into_iter().zip(values).map(|(factor, value)| factor * value);
        terms.take(std::mem::take(&mut self.filled))
    }

    /// A linear form of the weights.
    #[inline]
    pub(crate) fn dot(&self, form: &[f64]) -> Lanes {
        let mut sums = [0.0; LANES];
        for (entry, weights) in form.iter().zip(&self.weights) {
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += entry * weight);
        }
        sums
    }

    /// A function that takes the points one by one.
    pub(crate) fn each(&self, function: impl Fn(&[f64]) -> f64) -> Lanes {
        let (mut values, point) = ([0.0; LANES], &mut [0.0; MAX_COORDINATES][..self.weights.len()]);
        for (lane, value) in values.iter_mut().enumerate().take(self.filled) {
            point.iter_mut().zip(&self.weights).for_each(|(entry, weights)| *entry = weights[lane]);
            *value = function(point);
        }
        values
    }
}

/// A function of two values, lane by lane.
#[inline]
pub(crate) fn zip_with(a: Lanes, b: Lanes, function: impl Fn(f64, f64) -> f64) -> Lanes {
    std::array::from_fn(|lane| function(a[lane], b[lane]))
}
