//! Win-lose graphs with two edges at each vertex, with every lane at a vertex of its own.
//!
//! Each lane looks up its vertex once. The coordinates that it names are then picked out by masks, so the rest of the
//! step is vector code with no branch.

use mcf_core::{Edge, System, VertexId};

use super::program::{LANES, Register};

/// For each vertex, its two edges in the halves of a word: the target, then the label in the lowest byte.
pub(super) struct Duels(Vec<u64>);

type Words = [u64; LANES];

/// `value` in the lanes where the lowest byte of `edges` is `label`, and 0 elsewhere.
#[inline(always)]
fn only(edges: &Words, label: usize, value: &Register, lane: usize) -> f64 {
    f64::from_bits(value.0[lane].to_bits() & u64::from(edges[lane] & 0xff == label as u64).wrapping_neg())
}

/// In each lane, the coordinate of `vector` that its edge names.
#[inline(always)]
fn named(vector: &[Register], edges: &Words) -> Register {
    let mut picked = Register([0.0; LANES]);
    for (label, coordinate) in vector.iter().enumerate() {
        picked = Register::from_fn(|lane| picked.0[lane] + only(edges, label, coordinate, lane));
    }
    picked
}

impl Duels {
    /// `None` unless the graph is of this kind, and not folded.
    pub(super) fn new(system: &System) -> Option<Duels> {
        let half = |edge: &Edge| {
            Some((edge.target().index() << 8 | edge.label().filter(|_| edge.word().is_none())?.index()) as u64)
        };
        let word = |vertex: VertexId| match *system.outgoing(vertex) {
            [a, b] if system.vertices().len() < 1 << 24 => Some(half(system.edge(a))? | half(system.edge(b))? << 32),
            _ => None,
        };
        system.vertices().map(word).collect::<Option<_>>().map(Duels)
    }

    #[inline(always)]
    pub(super) fn step(&self, n: usize, registers: &mut [Register], vertices: &mut [u32; LANES]) {
        let (mut losers, mut winners): (Words, Words) = ([0; LANES], [0; LANES]);
        for lane in 0..LANES {
            losers[lane] = self.0[vertices[lane] as usize];
        }
        for lane in 0..LANES {
            winners[lane] = losers[lane].rotate_left(32);
        }
        let (point, duals) = registers.split_at_mut(n);
        let (mut least, other) = (named(point, &losers), named(point, &winners));
        for lane in 0..LANES {
            let (a, b) = (least.0[lane], other.0[lane]);
            let swap = (losers[lane] ^ winners[lane]) & u64::from(b < a).wrapping_neg();
            (losers[lane], winners[lane]) = (losers[lane] ^ swap, winners[lane] ^ swap);
            least.0[lane] = if b < a { b } else { a };
            vertices[lane] = losers[lane] as u32 >> 8;
        }
        for (label, coordinate) in point.iter_mut().enumerate() {
            *coordinate = Register::from_fn(|lane| coordinate.0[lane] - only(&winners, label, &least, lane));
        }
        for dual in duals.chunks_exact_mut(n) {
            let carried = named(dual, &winners);
            for (label, coordinate) in dual.iter_mut().enumerate() {
                *coordinate = Register::from_fn(|lane| coordinate.0[lane] + only(&losers, label, &carried, lane));
            }
        }
    }
}
