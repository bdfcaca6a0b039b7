//! Win-lose graphs on few coordinates, an orbit to a lane. A move is the same arithmetic at every vertex, under a mask
//! of its labels, and then one look into a table.

use mcf_core::{System, VertexId};
use pulp::Simd;

use super::program::{Bank, LANES, Register, each};
use super::walk::Places;

/// The most coordinates, and the places of a vertex in the table.
const LABELS: usize = 4;
/// A state has a bit for each label of its vertex, then one that says whether a step has ended, and then its first
/// place.
const ENDED: u32 = 4;
const PLACE: u32 = 5;

pub(super) struct Duels {
    /// For each vertex and loser, the next state and the edge.
    next: Vec<u64>,
    edges: Vec<u32>,
    /// The state of each vertex.
    states: Vec<u64>,
}

impl Duels {
    pub(super) fn new(system: &System) -> Option<Duels> {
        if !system.is_win_lose() || system.is_folded() || system.coordinates() > LABELS {
            return None;
        }
        let labels = |vertex: VertexId| {
            system
                .outgoing(vertex)
                .iter()
                .filter_map(|&edge| system.edge(edge).label())
                .map(|label| 1 << label.index())
                .sum::<u64>()
        };
        let states: Vec<u64> =
            system.vertices().map(|vertex| ((vertex.index() * LABELS) as u64) << PLACE | labels(vertex)).collect();
        // A lost orbit may name any loser, and then stays where it is.
        let mut duels = Duels {
            next: states.iter().flat_map(|&state| [state; LABELS]).collect(),
            edges: vec![0; states.len() * LABELS],
            states,
        };
        for &id in system.vertices().flat_map(|vertex| system.outgoing(vertex)) {
            let edge = system.edge(id);
            let place = edge.source().index() * LABELS + edge.label()?.index();
            (duels.next[place], duels.edges[place]) =
                (duels.states[edge.target().index()] | u64::from(system.ends_step(id)) << ENDED, id.index() as u32);
        }
        Some(duels)
    }

    /// Makes `moves` moves in each lane. `registers` are the n coordinates of the point, and then of each dual vector.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(
        &self,
        simd: S,
        n: usize,
        registers: &mut [Register],
        slots: &[usize],
        places: &mut Places,
        moves: usize,
    ) {
        let (bank, vectors) = (Bank::<S>::new(registers, slots), slots.len() / n);
        let (mut states, mut losers) = (places.vertices.map(|vertex| self.states[vertex as usize]), [0; LANES]);
        for _ in 0..moves {
            match n {
                2 => duel::<S, 2>(simd, &bank, vectors, &states, &mut losers),
                3 => duel::<S, 3>(simd, &bank, vectors, &states, &mut losers),
                _ => duel::<S, 4>(simd, &bank, vectors, &states, &mut losers),
            }
            for lane in 0..LANES {
                losers[lane] += states[lane] >> PLACE;
            }
            for lane in 0..LANES {
                states[lane] = self.next[losers[lane] as usize];
            }
            for (steps, state) in places.steps.iter_mut().zip(states) {
                *steps += state >> ENDED & 1;
            }
        }
        for lane in 0..LANES {
            places.vertices[lane] = (states[lane] >> PLACE) as u32 / LABELS as u32;
            (places.edges[lane], places.at_gate[lane]) =
                (self.edges[losers[lane] as usize], states[lane] >> ENDED & 1 == 1);
        }
    }
}

/// The least of the labelled coordinates is taken from the others, and the dual vectors add theirs up at its place.
#[inline(always)]
fn duel<S: Simd, const N: usize>(
    simd: S,
    bank: &Bank<S>,
    vectors: usize,
    states: &[u64; LANES],
    losers: &mut [u64; LANES],
) {
    let (states, losers) =
        (&S::as_simd_u64s(states).0[..Bank::<S>::WIDTH], &mut S::as_mut_simd_u64s(losers).0[..Bank::<S>::WIDTH]);
    let (zero, far) = (simd.splat_f64s(0.0), simd.splat_f64s(f64::MAX));
    let (mut points, mut duals) = ([bank.get(0); N], [bank.get(0); N]);
    for (k, point) in points.iter_mut().enumerate() {
        *point = bank.get(k);
    }
    // The point goes last, since it decides for all.
    for vector in (1..vectors).rev() {
        for (k, dual) in duals.iter_mut().enumerate() {
            *dual = bank.get(vector * N + k);
        }
        each!(i, {
            let (mut labelled, mut least, mut loser, mut total) =
                ([simd.less_than_f64s(zero, zero); N], far, simd.splat_u64s(0), zero);
            for k in 0..N {
                let bit = simd.splat_u64s(1 << k);
                labelled[k] = simd.equal_u64s(simd.and_u64s(states[i], bit), bit);
                let is_less = simd.and_m64s(labelled[k], simd.less_than_f64s(points[k][i].get(), least));
                (least, loser) = (
                    simd.select_f64s(is_less, points[k][i].get(), least),
                    simd.select_u64s(is_less, simd.splat_u64s(k as u64), loser),
                );
                total = simd.add_f64s(total, simd.select_f64s(labelled[k], duals[k][i].get(), zero));
            }
            for k in 0..N {
                let loses = simd.equal_u64s(loser, simd.splat_u64s(k as u64));
                duals[k][i].set(simd.select_f64s(loses, total, duals[k][i].get()));
                if vector == 1 {
                    let wins = simd.and_m64s(labelled[k], simd.not_m64s(loses));
                    points[k][i].set(simd.sub_f64s(points[k][i].get(), simd.select_f64s(wins, least, zero)));
                }
            }
            losers[i] = loser;
        });
    }
}
