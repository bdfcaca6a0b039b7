//! A block of independent orbits, one in each SIMD lane.
//!
//! Subtraction in doubles is nearly always exact, so an orbit left alone is that of a rational point and runs out of
//! bits. After each window of steps the point is therefore given fresh random digits below its last place, and scaled up.
//! That is the orbit of a real number whose digits are drawn when they are first needed.

mod compile;
mod duels;
pub(crate) mod dynamics;
mod program;

use dynamics::Dynamics;
use mcf_core::VertexId;
pub(crate) use program::LANES;
use program::Register;

use crate::float::Random;

/// A window that shrinks the point by more than this has used up its digits.
const SMALLEST: f64 = 1e-14;

/// A coordinate this little below zero is the rounding of one that has collapsed to zero.
const ROUNDING: f64 = 1e-12;

/// A product of many doubles, as a mantissa and a power of two.
#[derive(Clone)]
struct Product {
    mantissas: Register,
    exponents: [i64; LANES],
}

impl Product {
    const ONE: Product = Product { mantissas: Register([1.0; LANES]), exponents: [0; LANES] };

    #[inline(always)]
    fn multiply(&mut self, factors: &Register) {
        for lane in 0..LANES {
            let bits = (self.mantissas.0[lane] * factors.0[lane]).to_bits();
            self.exponents[lane] += (bits >> 52) as i64 - 1023;
            self.mantissas.0[lane] = f64::from_bits(bits & ((1 << 52) - 1) | 1.0_f64.to_bits());
        }
    }
}

pub(crate) struct Block<'a> {
    dynamics: &'a Dynamics<'a>,
    registers: Vec<Register>,
    vertices: [u32; LANES],
    noise: [u64; LANES],
    random: Random,
    /// The size of the point, then the squared length of each dual vector, multiplied over the windows.
    growth: Vec<Product>,
    factors: Vec<Register>,
    /// How many times an orbit was lost, to a hole or to rounding, and started again.
    pub(crate) restarts: u64,
}

impl<'a> Block<'a> {
    pub(crate) fn new(dynamics: &'a Dynamics<'a>, seed: u64, number: usize) -> Block<'a> {
        let mut random = Random::new(seed, number);
        let mut block = Block {
            dynamics,
            registers: vec![Register([0.0; LANES]); dynamics.registers()],
            vertices: [0; LANES],
            noise: std::array::from_fn(|_| random.bits() | 1),
            random,
            growth: vec![Product::ONE; dynamics.vectors],
            factors: vec![Register([1.0; LANES]); dynamics.vectors],
            restarts: 0,
        };
        (0..LANES).for_each(|lane| block.start(lane));
        block
    }

    /// A random point, with dual vectors that are orthonormal and orthogonal to it.
    fn start(&mut self, lane: usize) {
        let (n, (vertex, cone)) = (self.dynamics.n, &self.dynamics.start);
        let mut vectors = vec![self.random.point(cone)];
        for _ in 1..self.dynamics.vectors {
            let mut vector: Vec<f64> = (0..n).map(|_| self.random.uniform() - 0.5).collect();
            for other in &vectors {
                let along = crate::float::dot(&vector, other) / crate::float::dot(other, other);
                vector.iter_mut().zip(other).for_each(|(entry, other)| *entry -= along * other);
            }
            let length = crate::float::dot(&vector, &vector).sqrt();
            vectors.push(vector.iter().map(|entry| entry / length).collect());
        }
        self.registers.iter_mut().zip(vectors.concat()).for_each(|(register, value)| register.0[lane] = value);
        self.vertices[lane] = vertex.index() as u32;
    }

    /// Takes `steps` steps in each lane, renormalising after every `window`, with the widest vectors that the processor has.
    pub(crate) fn run(&mut self, steps: u64, window: usize) {
        pulp::Arch::new().dispatch(Run { block: self, steps, window });
    }

    /// The vertex and the point of a lane; the coordinates add up to 1.
    pub(crate) fn position(&self, lane: usize) -> (VertexId, impl Iterator<Item = f64> + Clone) {
        (
            VertexId::new(self.vertices[lane] as usize),
            self.registers[..self.dynamics.n].iter().map(move |register| register.0[lane]),
        )
    }

    /// For each lane, the logarithms of the growth since the last call: the shrinking of the point, then the stretching of
    /// each dual vector.
    pub(crate) fn take_growth(&mut self) -> Vec<Vec<f64>> {
        let growth = std::mem::replace(&mut self.growth, vec![Product::ONE; self.dynamics.vectors]);
        let logarithm = |lane: usize, (vector, product): (usize, &Product)| {
            let value = libm::log(product.mantissas.0[lane]) + product.exponents[lane] as f64 * std::f64::consts::LN_2;
            if vector == 0 { -value } else { value / 2.0 }
        };
        (0..LANES).map(|lane| growth.iter().enumerate().map(|product| logarithm(lane, product)).collect()).collect()
    }

    #[inline(always)]
    fn renormalise(&mut self) {
        let (n, vectors) = (self.dynamics.n, self.dynamics.vectors);
        let (point, duals) = self.registers[..n * vectors].split_at_mut(n);
        let (mut size, mut least) = (Register([0.0; LANES]), Register([0.0; LANES]));
        for coordinate in point.iter_mut() {
            for lane in 0..LANES {
                let mut bits = self.noise[lane];
                bits ^= bits << 13;
                bits ^= bits >> 7;
                bits ^= bits << 17;
                self.noise[lane] = bits;
                let value =
                    coordinate.0[lane] + (f64::from_bits(bits >> 12 | 1.0_f64.to_bits()) - 1.0) * (f64::EPSILON / 2.0);
                coordinate.0[lane] = value.abs();
                size.0[lane] += value.abs();
                least.0[lane] = if value < least.0[lane] { value } else { least.0[lane] };
            }
        }
        scale(point, &Register::from_fn(|lane| 1.0 / size.0[lane]));
        self.factors[0] = size;
        if vectors > 1 {
            orthonormalise(point, duals, &mut self.factors[1..]);
        }
        let mut lost = [false; LANES];
        for (vector, factors) in self.factors.iter().enumerate() {
            let smallest = if vector == 0 { SMALLEST } else { 1e-200 };
            for (lane, lost) in lost.iter_mut().enumerate() {
                *lost |= !((factors.0[lane] > smallest) & (factors.0[lane] < 1e200) & (least.0[lane] > -ROUNDING));
            }
        }
        if lost.iter().fold(false, |any, lost| any | lost) {
            self.restart(lost);
        }
        for (product, factors) in self.growth.iter_mut().zip(&self.factors) {
            product.multiply(factors);
        }
    }

    #[cold]
    fn restart(&mut self, lost: [bool; LANES]) {
        for lane in (0..LANES).filter(|&lane| lost[lane]) {
            self.start(lane);
            self.factors.iter_mut().for_each(|factors| factors.0[lane] = 1.0);
            self.restarts += 1;
        }
    }
}

struct Run<'b, 'a> {
    block: &'b mut Block<'a>,
    steps: u64,
    window: usize,
}

impl pulp::WithSimd for Run<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(mut self, simd: S) {
        while self.steps > 0 {
            let steps = self.steps.min(self.window as u64);
            self.block.dynamics.advance(simd, &mut self.block.registers, &mut self.block.vertices, steps as usize);
            self.block.renormalise();
            self.steps -= steps;
        }
    }
}

#[inline(always)]
fn scale(vector: &mut [Register], factors: &Register) {
    for coordinate in vector {
        *coordinate = Register::from_fn(|lane| coordinate.0[lane] * factors.0[lane]);
    }
}

#[inline(always)]
fn inner(a: &[Register], b: &[Register]) -> Register {
    let mut sum = Register([0.0; LANES]);
    for (a, b) in a.iter().zip(b) {
        sum = Register::from_fn(|lane| sum.0[lane] + a.0[lane] * b.0[lane]);
    }
    sum
}

#[inline(always)]
fn subtract_multiple(vector: &mut [Register], factors: &Register, other: &[Register]) {
    for (coordinate, other) in vector.iter_mut().zip(other) {
        *coordinate = Register::from_fn(|lane| coordinate.0[lane] - factors.0[lane] * other.0[lane]);
    }
}

/// Gram-Schmidt inside the hyperplane orthogonal to the point, which the dual map preserves. The first exponent is absent
/// there, so the dual vectors grow at λ₂, λ₃, …; `squares` receives their squared lengths.
#[inline(always)]
fn orthonormalise(point: &[Register], duals: &mut [Register], squares: &mut [Register]) {
    let (n, square) = (point.len(), inner(point, point));
    for (index, length) in squares.iter_mut().enumerate() {
        let (earlier, vector) = duals[..(index + 1) * n].split_at_mut(index * n);
        let along = inner(vector, point);
        subtract_multiple(vector, &Register::from_fn(|lane| along.0[lane] / square.0[lane]), point);
        for other in earlier.chunks_exact(n) {
            subtract_multiple(vector, &inner(vector, other), other);
        }
        *length = inner(vector, vector);
        scale(vector, &Register::from_fn(|lane| 1.0 / length.0[lane].sqrt()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_portable_fallback_gives_the_same_bits() {
        for name in ["brun", "jacobi-perron", "reverse", "rauzy"] {
            let algorithm = mcf_catalogue::get(name).unwrap().build(Some(2)).unwrap();
            let dynamics = Dynamics::new(&algorithm, 3).unwrap();
            let (mut wide, mut plain) = (Block::new(&dynamics, 1, 0), Block::new(&dynamics, 1, 0));
            wide.run(500, 4);
            pulp::Arch::Scalar.dispatch(Run { block: &mut plain, steps: 500, window: 4 });
            assert_eq!(wide.take_growth(), plain.take_growth(), "{name}");
        }
    }
}
