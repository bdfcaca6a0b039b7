//! The functions of a basis at many points at once, in vector lanes.

use crate::basis::Basis;

/// The points that are evaluated together, and the parts in which each sum is kept, whatever the instruction set.
const LANES: usize = 32;
const PARTS: usize = 8;
type Lanes = [f64; LANES];

/// What takes the values of each function in turn.
trait Receiver {
    fn take(&mut self, function: usize, values: Lanes);
}

/// Points that wait until they fill the lanes.
struct Batch<'a, R> {
    basis: &'a Basis,
    /// Their weights on the corners, and their factors.
    weights: Vec<Lanes>,
    factors: Lanes,
    filled: usize,
    /// Room for the products of the first factors, and for the polynomials of one level.
    room: [Vec<Lanes>; 3],
    receiver: R,
}

impl<'a, R> Batch<'a, R> {
    fn new(basis: &'a Basis, receiver: R) -> Batch<'a, R> {
        let weights = vec![[0.0; LANES]; basis.n];
        Batch { basis, weights, factors: [0.0; LANES], filled: 0, room: Default::default(), receiver }
    }

    #[inline]
    fn push(&mut self, weights: &[f64], factor: f64) {
        self.weights.iter_mut().zip(weights).for_each(|(lanes, &weight)| lanes[self.filled % LANES] = weight);
        self.factors[self.filled % LANES] = factor;
        self.filled += 1;
    }
}

impl<R: Receiver> pulp::WithSimd for &mut Batch<'_, R> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let (basis, side, [earlier, later, table]) = (self.basis, self.basis.degree + 1, &mut self.room);
        self.factors[std::mem::take(&mut self.filled)..].fill(0.0);
        table.resize(if basis.n == 2 { side } else { side * side }, [1.0; LANES]);
        earlier.clear();
        earlier.push(self.factors);
        let (mut sum, mut function) = (self.weights[0], 0);
        for (level, weight) in self.weights.iter().enumerate().skip(1) {
            let (mut difference, mut square) = ([0.0; LANES], [0.0; LANES]);
            for lane in 0..LANES {
                (difference[lane], sum[lane]) = (weight[lane] - sum[lane], weight[lane] + sum[lane]);
                square[lane] = sum[lane] * sum[lane];
            }
            for used in 0..if level == 1 { 1 } else { side } {
                let (mut older, mut last) = ([0.0; LANES], [1.0; LANES]);
                for (slot, [a, b, c]) in table[used * side + 1..].iter_mut().zip(basis.coefficients(level, used)) {
                    for lane in 0..LANES {
                        slot[lane] =
                            (a * difference[lane] + b * sum[lane]) * last[lane] - c * square[lane] * older[lane];
                    }
                    (older, last) = (last, *slot);
                }
            }
            later.clear();
            for (first, &used) in earlier.iter().zip(&basis.degrees[level - 1]) {
                for own in &table[used * side..][..side - used] {
                    let mut product = [0.0; LANES];
                    for lane in 0..LANES {
                        product[lane] = first[lane] * own[lane];
                    }
                    if level + 1 < basis.n {
                        later.push(product);
                    } else {
                        self.receiver.take(function, product);
                        function += 1;
                    }
                }
            }
            std::mem::swap(earlier, later);
        }
    }
}

impl Receiver for Vec<[f64; PARTS]> {
    #[inline(always)]
    fn take(&mut self, function: usize, values: Lanes) {
        for (lane, part) in self[function].iter_mut().enumerate() {
            *part += (values[lane] + values[lane + PARTS]) + (values[lane + 2 * PARTS] + values[lane + 3 * PARTS]);
        }
    }
}

/// The sum of each function over many weighted points.
pub(crate) struct Sums<'a>(Batch<'a, Vec<[f64; PARTS]>>);

impl<'a> Sums<'a> {
    pub(crate) fn new(basis: &'a Basis) -> Sums<'a> {
        Sums(Batch::new(basis, vec![[0.0; PARTS]; basis.len()]))
    }

    #[inline]
    pub(crate) fn add(&mut self, weights: &[f64], factor: f64) {
        self.0.push(weights, factor);
        if self.0.filled == LANES {
            mcf_orbit::dispatch(&mut self.0);
        }
    }

    pub(crate) fn finish(mut self) -> Vec<f64> {
        if self.0.filled > 0 {
            mcf_orbit::dispatch(&mut self.0);
        }
        self.0.receiver.iter().map(|parts| parts.iter().sum()).collect()
    }
}

struct Combination<'a> {
    coefficients: &'a [f64],
    sums: Lanes,
}

impl Receiver for Combination<'_> {
    #[inline(always)]
    fn take(&mut self, function: usize, values: Lanes) {
        let coefficient = self.coefficients[function];
        for (sum, value) in self.sums.iter_mut().zip(values) {
            *sum += coefficient * value;
        }
    }
}

/// One polynomial at many weighted points, each of which adds to a place of its own.
pub(crate) struct Values<'a> {
    batch: Batch<'a, Combination<'a>>,
    places: [usize; LANES],
}

impl<'a> Values<'a> {
    pub(crate) fn new(basis: &'a Basis, coefficients: &'a [f64]) -> Values<'a> {
        Values { batch: Batch::new(basis, Combination { coefficients, sums: [0.0; LANES] }), places: [0; LANES] }
    }

    #[inline]
    pub(crate) fn add(&mut self, weights: &[f64], factor: f64, place: usize, values: &mut [f64]) {
        self.places[self.batch.filled % LANES] = place;
        self.batch.push(weights, factor);
        if self.batch.filled == LANES {
            self.finish(values);
        }
    }

    /// Adds the points that are waiting.
    pub(crate) fn finish(&mut self, values: &mut [f64]) {
        let places = &self.places[..self.batch.filled];
        mcf_orbit::dispatch(&mut self.batch);
        places.iter().zip(std::mem::take(&mut self.batch.receiver.sums)).for_each(|(&place, sum)| values[place] += sum);
    }
}
