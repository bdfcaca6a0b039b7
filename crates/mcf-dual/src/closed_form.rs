//! Sums a series with d = 1 whose terms telescope.
//!
//! On a loop with the matrix B, the divisor X of a state satisfies X = E + BX, where E comes from the exits of one
//! turn. The partial sums of the BᵏE are Y − BᵏY. If Y is finite it shows in them, and X is Y with the limit of the
//! BᵏY.

use itertools::Itertools;
use mcf_core::density::cover::Cover;
use mcf_core::density::quadratic::{Divisor, Pole};
use mcf_core::{Int, Kind, Limits, Matrix, System};
use mcf_exact::matrix;

/// The most poles of one state.
const MAX_POLES: usize = 400;
/// The turns after which a pole of Y has stopped changing.
const TURNS: usize = 12;

/// The divisor of each state, if all are finite.
pub(crate) fn find(system: &System, cover: &Cover, limits: &Limits) -> Option<Vec<Divisor>> {
    if system.coordinates() != 2
        || cover.kind() != Kind::Series
        || system.edges().iter().any(|edge| !edge.volume().is_one())
    {
        return None;
    }
    let (order, loops) = (cover.components(), cover.loops());
    let mut found: Vec<Option<Divisor>> = vec![None; cover.states.len()];
    for state in (0..found.len()).sorted_by_key(|&state| order[state]) {
        limits.advance(1).ok()?;
        let exits = |state: usize| -> Option<Divisor> {
            let leaving = cover.states[state].next.iter().filter(|next| !loops[state].contains(next));
            leaving.map(|&(edge, next)| Some(found[next].as_ref()?.pulled_back(system.edge(edge).matrix()))).sum()
        };
        let divisor = if cover.states[state].accepting {
            Divisor::of(&cover.classes[cover.states[state].class].terms)?
        } else if loops[state].is_empty() {
            exits(state)?
        } else {
            let (mut here, mut turn, mut parts) = (state, Matrix::identity(2), Vec::new());
            while parts.is_empty() || here != state {
                parts.push(exits(here)?.pulled_back(&turn));
                let (edge, next) = loops[here][0];
                (here, turn) = (next, system.edge(edge).matrix() * &turn);
            }
            fixed_point(&parts.into_iter().sum(), &turn)?
        };
        found[state] = Some(Some(divisor).filter(|divisor| divisor.poles().len() <= MAX_POLES)?);
    }
    found.into_iter().collect()
}

fn fixed_point(exits: &Divisor, turn: &Matrix) -> Option<Divisor> {
    let step = |sum: &Divisor| [exits.clone(), sum.pulled_back(turn)].into_iter().sum::<Divisor>();
    let turns = |start: &Divisor| (0..TURNS).fold(start.clone(), |sum, _| step(&sum));
    let early = turns(&Divisor::default());
    let late = turns(&early);
    let finite: Divisor = early.poles().iter().filter(|pole| late.poles().contains(pole)).cloned().collect();
    let divisor: Divisor = finite.poles().iter().cloned().chain([(attractor(turn)?, -&finite.degree())]).collect();
    (step(&divisor) == divisor).then_some(divisor)
}

/// The eigenvector of Bᵀ for the eigenvalue (trace + √discriminant)/2.
fn attractor(turn: &Matrix) -> Option<Pole> {
    let (two, trace) = (Int::from(2), matrix::trace(turn));
    let discriminant = &trace * &trace - Int::from(4) * turn.determinant();
    let (root, radicand) = if discriminant.is_zero() { (Int::ZERO, Int::ONE) } else { (Int::ONE, discriminant) };
    if radicand.is_negative() {
        return None;
    }
    let difference = &turn[(1, 1)] - &turn[(0, 0)];
    Pole::new(&[&two * &turn[(1, 0)], difference.clone()], &[Int::ZERO, root.clone()], &radicand)
        .or_else(|| Pole::new(&[-&difference, &two * &turn[(0, 1)]], &[root, Int::ZERO], &radicand))
}
