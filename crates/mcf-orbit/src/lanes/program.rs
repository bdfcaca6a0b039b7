//! Straight-line programs on registers that hold one double for each orbit.
//!
//! Each instruction is a loop over all lanes with no branch, which the compiler turns into vector code; the cost of
//! interpreting it is shared by the lanes. No instruction fuses or reorders operations, so every instruction set gives
//! the same bits.

use pulp::Simd;

/// The number of orbits in a block.
pub(crate) const LANES: usize = 64;

/// One value for each lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub(crate) struct Register(pub(crate) [f64; LANES]);

impl Register {
    #[inline(always)]
    pub(crate) fn from_fn(mut value: impl FnMut(usize) -> f64) -> Register {
        let mut lanes = [0.0; LANES];
        for (lane, slot) in lanes.iter_mut().enumerate() {
            *slot = value(lane);
        }
        Register(lanes)
    }
}

/// A value computed from registers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Operation {
    Copy(usize),
    Add(usize, usize),
    Subtract(usize, usize),
    Scale(f64, usize),
    Multiply(usize, usize),
    Minimum(usize, usize),
    /// The integer part of the first over the second.
    Quotient(usize, usize),
    /// The second where the first is positive, and the third elsewhere.
    Select(usize, usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Instruction {
    Set(usize, Operation),
    /// Puts two coordinates of the point in decreasing order, and swaps those of the dual vectors with them.
    Order(usize, usize),
}

/// One step of a map. Vector j has its coordinates in the registers j·n onwards; vector 0 is the point.
pub(crate) struct Program {
    pub(super) n: usize,
    pub(super) vectors: usize,
    pub(super) registers: usize,
    pub(super) instructions: Vec<Instruction>,
}

impl Program {
    #[inline(always)]
    pub(super) fn run<S: Simd>(&self, simd: S, registers: &mut [Register]) {
        for instruction in &self.instructions {
            match *instruction {
                Instruction::Set(target, operation) => set(simd, registers, target, operation),
                Instruction::Order(high, low) => {
                    // The point goes last, since it decides for all.
                    for offset in (0..self.vectors).rev().map(|vector| vector * self.n) {
                        let (a, b) = (&registers[high], &registers[low]);
                        let (p, q) = (&registers[offset + high], &registers[offset + low]);
                        (registers[offset + high], registers[offset + low]) =
                            (where_less(simd, a, b, q, p), where_less(simd, a, b, p, q));
                    }
                }
            }
        }
    }
}

/// Written with explicit vectors: left to itself the compiler selects between the two addresses, and gathers.
#[inline(always)]
fn where_less<S: Simd>(simd: S, a: &Register, b: &Register, then: &Register, otherwise: &Register) -> Register {
    let mut result = Register([0.0; LANES]);
    let (a, b) = (S::as_simd_f64s(&a.0).0, S::as_simd_f64s(&b.0).0);
    let (then, otherwise) = (S::as_simd_f64s(&then.0).0, S::as_simd_f64s(&otherwise.0).0);
    for (i, slot) in S::as_mut_simd_f64s(&mut result.0).0.iter_mut().enumerate() {
        *slot = simd.select_f64s(simd.less_than_f64s(a[i], b[i]), then[i], otherwise[i]);
    }
    result
}

#[inline(always)]
fn set<S: Simd>(simd: S, registers: &mut [Register], target: usize, operation: Operation) {
    #[inline(always)]
    fn binary(registers: &mut [Register], target: usize, a: usize, b: usize, combine: impl Fn(f64, f64) -> f64) {
        let (a, b) = (&registers[a].0, &registers[b].0);
        registers[target] = Register::from_fn(|lane| combine(a[lane], b[lane]));
    }
    match operation {
        Operation::Copy(a) => registers[target] = registers[a],
        Operation::Add(a, b) => binary(registers, target, a, b, |a, b| a + b),
        Operation::Subtract(a, b) => binary(registers, target, a, b, |a, b| a - b),
        Operation::Scale(factor, a) => binary(registers, target, a, a, |a, _| factor * a),
        Operation::Multiply(a, b) => binary(registers, target, a, b, |a, b| a * b),
        Operation::Minimum(a, b) => binary(registers, target, a, b, |a, b| if a < b { a } else { b }),
        Operation::Quotient(a, b) => binary(registers, target, a, b, |a, b| (a / b).floor()),
        Operation::Select(test, a, b) => {
            registers[target] =
                where_less(simd, &Register([0.0; LANES]), &registers[test], &registers[a], &registers[b]);
        }
    }
}
