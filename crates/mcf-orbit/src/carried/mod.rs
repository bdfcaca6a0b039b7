//! The chain that carries its cone: a density for a rule that need not be Markov, in any dimension, with no bins.
//!
//! Given its past, a point has the density ⟨x, a⟩⁻ⁿ/m on the image K of that past's cylinder. On the section ⟨x, a⟩ = 1
//! that is the uniform law. So the chain draws a point there, cuts K by the walls of the step which that point takes,
//! and maps K and a on. No point is kept from one step to the next, so none runs out of bits. The mean of those
//! densities is that of the measure which orbits follow, if they follow one; nothing here proves it.

mod preimages;
mod shape;
mod step;

use itertools::Itertools;
use mcf_core::{Cone, Int, Limits, Point, Rational, Rule, Undecided};
use mcf_exact::vector::{self, to_f64};
use rayon::prelude::*;

use crate::float::Random;
use crate::{Estimate, NoEstimate, dispatch};
use shape::{Polygon, Polytope, Shape, array, dot};
use step::{State, Steps};

/// The independent runs, whose spread gives the error, and the error that is stated in standard errors.
const RUNS: usize = 64;
const STANDARD_ERRORS: f64 = 3.5;
/// The steps after a start that are not counted, and those of each run in the first round.
const BURN_IN: u64 = 1_000;
const FIRST_ROUND: u64 = 4_000;
/// The steps over all runs for d = 2, without a time limit and with one.
const BUDGET: [f64; 2] = [1.2e8, 2e10];
/// The points that are evaluated side by side.
const LANES: usize = 8;
/// The most preimages of all the points together.
const MAX_TERMS: usize = 96;

/// The settings of the chain.
///
/// ```
/// use mcf_core::{Limits, Rule};
/// let brun = Rule::builder(3).sorted(true).otherwise(["x0 = x0 - x1"]).build()?;
/// let value = mcf_orbit::CarriedCone::new(&brun, 1e-2, 0).values(&[[7, 3, 2].into()], &Limits::new())?[0];
/// assert!((value.value - 12.0 / std::f64::consts::PI.powi(2) / 189.0).abs() < value.error);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct CarriedCone<'a> {
    rule: &'a Rule,
    tolerance: f64,
    seed: u64,
    /// The share of the values that has to reach the tolerance.
    quorum: f64,
    effort: f64,
    horizon: Option<u64>,
}

struct Run<const N: usize, S> {
    state: State<N, S>,
    random: Random,
    /// The steps since the last start.
    age: u64,
    sums: Vec<[f64; LANES]>,
    count: f64,
    /// The mean point of each round. Runs that keep apart follow different measures.
    centres: Vec<[f64; N]>,
    restarts: u64,
}

struct Chain<const N: usize, S> {
    steps: Steps<N>,
    whole: S,
    height: [f64; N],
    /// The coordinates of each group of points.
    points: Vec<[[f64; LANES]; N]>,
    /// For each value that was asked for, the places of its points and their factors.
    terms: Vec<Vec<(usize, f64)>>,
    /// Many points are evaluated only at one step in this many.
    stride: u64,
    /// The steps after a start that are not counted, and those after which the chain starts again.
    span: [u64; 2],
}

struct Stretch<'a, const N: usize, S> {
    chain: &'a Chain<N, S>,
    run: &'a mut Run<N, S>,
    steps: u64,
}

impl<const N: usize, S: Shape<N>> Chain<N, S> {
    fn start(&self) -> State<N, S> {
        let mut state = State { cone: self.whole.clone(), dual: self.height };
        state.rescale();
        state
    }

    #[inline(always)]
    fn tally(&self, run: &mut Run<N, S>, facets: &[[f64; N]], volume: f64) {
        let weight = (1..N).product::<usize>() as f64 / volume;
        let values = |form: &[f64; N], points: &[[f64; LANES]; N]| -> [f64; LANES] {
            std::array::from_fn(|lane| (1..N).fold(form[0] * points[0][lane], |sum, i| sum + form[i] * points[i][lane]))
        };
        for (points, sums) in self.points.iter().zip(&mut run.sums) {
            let (heights, mut least) = (values(&run.state.dual, points), [1.0; LANES]);
            for facet in facets {
                let own = values(facet, points);
                least = std::array::from_fn(|lane| if own[lane] < least[lane] { own[lane] } else { least[lane] });
            }
            for lane in 0..LANES {
                let kernel = weight / (1..N).fold(heights[lane], |power, _| power * heights[lane]);
                sums[lane] += if least[lane] > 0.0 { kernel } else { 0.0 };
            }
        }
        run.count += 1.0;
    }
}

impl<const N: usize, S: Shape<N>> pulp::WithSimd for Stretch<'_, N, S> {
    type Output = ();

    #[inline(always)]
    fn with_simd<V: pulp::Simd>(self, _: V) {
        let (Stretch { chain, run, steps }, mut facets, mut skipped) = (self, Vec::new(), 0);
        let mut centre = run.centres.pop().unwrap_or([0.0; N]);
        for _ in 0..steps {
            let (volume, x) = run.state.cone.sample(&mut || run.random.uniform());
            let is_sound = volume > 1e-200 && volume < 1e200;
            (skipped, run.age) = (skipped + 1, run.age + 1);
            if run.age > chain.span[0] && is_sound && skipped >= chain.stride {
                facets.clear();
                run.state.cone.facets(&mut facets);
                chain.tally(run, &facets, volume);
                let size = 1.0 / dot(&chain.height, &x);
                (centre, skipped) = (std::array::from_fn(|i| centre[i] + x[i] * size), 0);
            }
            if !is_sound || chain.steps.take(&mut run.state, x).is_none() {
                (run.state, run.age, run.restarts) = (chain.start(), 0, run.restarts + 1);
            } else if run.age >= chain.span[1] {
                (run.state, run.age) = (chain.start(), 0);
            }
        }
        run.centres.push(centre);
    }
}

impl<'a> CarriedCone<'a> {
    /// A chain that runs until its values have this relative error, or its budget of work is spent.
    pub fn new(rule: &'a Rule, tolerance: f64, seed: u64) -> CarriedCone<'a> {
        CarriedCone { rule, tolerance, seed, quorum: 1.0, effort: 1.0, horizon: None }
    }

    /// For a map that shrinks a direction, and with it the cones. The chain starts again from the whole cone after so
    /// many steps, and counts their second half. The gap to a chain with half that horizon is added to the error.
    #[must_use]
    pub fn forgetting_after(self, horizon: u64) -> CarriedCone<'a> {
        CarriedCone { horizon: Some(horizon.max(8)), ..self }
    }

    /// For a picture: nine values in ten have to reach the tolerance, within a smaller budget.
    #[must_use]
    pub fn for_picture(self) -> CarriedCone<'a> {
        CarriedCone { quorum: 0.9, effort: 0.3, ..self }
    }

    /// The density of mass 1 at points of the rule's cone. On a wall, the side towards the middle of that cone counts.
    /// The error is 3.5 standard errors of 64 runs. A time limit allows them to go on for longer than they otherwise
    /// would.
    ///
    /// # Errors
    /// For d > 5, if the runs keep apart, and if the cones shrink until doubles lose them.
    pub fn values(&self, points: &[Point], limits: &Limits) -> Result<Vec<Estimate>, NoEstimate> {
        let Some(horizon) = self.horizon else { return self.plain_values(points, limits) };
        let [short, long] = [horizon / 2, horizon].map(|own| CarriedCone {
            horizon: Some(own),
            tolerance: self.tolerance / 2.0,
            effort: self.effort / 2.0,
            ..*self
        });
        let half = limits.remaining().into_iter().fold(limits.clone(), |limits, left| limits.with_timeout(left / 2));
        let (short, long) = (short.plain_values(points, &half)?, long.plain_values(points, limits)?);
        Ok(long
            .iter()
            .zip(short)
            .map(|(long, short)| Estimate::new(long.value, long.error + (long.value - short.value).abs()))
            .collect())
    }

    fn plain_values(&self, points: &[Point], limits: &Limits) -> Result<Vec<Estimate>, NoEstimate> {
        match self.rule.coordinates() {
            2 => self.run::<2, Polytope<2>>(points, 2.0, limits),
            3 => self.run::<3, Polygon>(points, 1.0, limits),
            4 => self.run::<4, Polytope<4>>(points, 8.0, limits),
            5 => self.run::<5, Polytope<5>>(points, 30.0, limits),
            6 => self.run::<6, Polytope<6>>(points, 150.0, limits),
            _ => Err(Undecided::new("the chain that carries its cone reaches d = 5").into()),
        }
    }

    fn chain<const N: usize, S: Shape<N>>(&self, points: &[Point]) -> Chain<N, S> {
        let cone = self.rule.cone();
        let (height, mut all) = (array(&to_f64(&cone.dual().centre())), Vec::new());
        let mut terms_of = |point: &Point| {
            let own = preimages::terms(self.rule, &nudged(&cone, point), MAX_TERMS / points.len());
            all.extend(own.iter().map(|term| array(&term.0)));
            (all.len() - own.len()..).zip(own.iter().map(|term| term.1)).collect_vec()
        };
        let terms = points.iter().map(&mut terms_of).collect_vec();
        let group =
            |points: &[[f64; N]]| std::array::from_fn(|i| std::array::from_fn(|lane| points[lane % points.len()][i]));
        let groups = all.chunks(LANES).map(group).collect_vec();
        Chain {
            steps: Steps::new(self.rule),
            whole: S::of(&cone),
            height,
            stride: (groups.len() as u64 / 8).clamp(1, 15) | 1,
            points: groups,
            terms,
            span: self.horizon.map_or([BURN_IN, u64::MAX], |horizon| [horizon / 2, horizon]),
        }
    }

    fn run<const N: usize, S: Shape<N>>(
        &self,
        points: &[Point],
        cost: f64,
        limits: &Limits,
    ) -> Result<Vec<Estimate>, NoEstimate> {
        let (chain, mut seeds) = (&self.chain::<N, S>(points), Random::new(self.seed, 0));
        let limits =
            &limits.remaining().into_iter().fold(limits.clone(), |limits, left| limits.with_timeout(left.mul_f64(0.9)));
        let start = |_| Run {
            state: chain.start(),
            random: Random::new(seeds.bits(), 0),
            age: 0,
            sums: vec![[0.0; LANES]; chain.points.len()],
            count: 0.0,
            centres: Vec::new(),
            restarts: 0,
        };
        let mut runs = (0..RUNS).map(start).collect_vec();
        let cost = cost + chain.points.len() as f64 / (12 * chain.stride) as f64;
        let budgets = BUDGET.map(|budget| ((self.effort * budget / cost / RUNS as f64) as u64).max(3 * FIRST_ROUND));
        let (mut done, mut round) = (0, FIRST_ROUND + BURN_IN);
        loop {
            let finished = runs.par_iter_mut().try_for_each(|run| {
                run.centres.push([0.0; N]);
                (0..round).step_by(10_000).try_for_each(|start| {
                    limits.advance(10_000.min(round - start))?;
                    dispatch(Stretch { chain, run, steps: 10_000.min(round - start) });
                    Ok::<_, Undecided>(())
                })
            });
            if finished.as_ref().is_err_and(|why| done == 0 || !why.timed_out()) {
                finished.clone()?;
            }
            done += round;
            if runs.iter().map(|run| run.restarts).sum::<u64>() > 2 + done * RUNS as u64 / (100 * chain.span[0]) {
                return Err(NoEstimate::Thin);
            }
            let values = estimates(chain, &runs);
            let excess = |own: &Estimate| if own.value > 0.0 { own.error / (self.tolerance * own.value) } else { 0.0 };
            let excesses = values.iter().map(excess).sorted_by(f64::total_cmp).collect_vec();
            let excess = excesses
                .get((excesses.len() as f64 * self.quorum) as usize)
                .or(excesses.last())
                .copied()
                .unwrap_or(0.0);
            let needed = (done as f64 * excess * excess * 1.1) as u64;
            let budget = budgets[usize::from(limits.remaining().is_some() && needed <= budgets[1])];
            if runs[0].centres.len() > 1 {
                if finished.is_ok() && keep_apart(&runs) {
                    return Err(NoEstimate::Mixed);
                }
                if excess <= 1.0 || done >= budget || finished.is_err() {
                    return Ok(values);
                }
            }
            round =
                needed.saturating_sub(done).clamp(done / 8, 4 * done).min(budget.saturating_sub(done)).max(FIRST_ROUND);
        }
    }
}

/// The point, moved by 10⁻⁸ towards the middle of the cone, and by less along each axis in turn.
fn nudged(cone: &Cone, point: &Point) -> Point {
    let ((x, below), centre) = (vector::clear_denominators(point.coordinates()), cone.centre());
    let (height, size) = (cone.dual().centre(), centre.iter().map(Int::abs).max().unwrap_or(Int::ONE));
    let share =
        Rational::new(vector::dot(&height, &x), &(&vector::dot(&height, &centre) * &below) * &Int::from(100_000_000));
    let moved = |((entry, middle), power): ((&Rational, Int), u32)| {
        entry + &(&share * &(&Rational::from(middle) + &Rational::new(size.clone(), Int::from(33).pow(power))))
    };
    point.coordinates().iter().zip(centre).zip(1..).map(moved).collect_vec().into()
}

fn estimates<const N: usize, S: Shape<N>>(chain: &Chain<N, S>, runs: &[Run<N, S>]) -> Vec<Estimate> {
    let (mut whole, total) = (chain.start(), runs.iter().map(|run| run.count).sum::<f64>());
    let uniform = (1..N).product::<usize>() as f64 / whole.cone.sample(&mut || 0.5).0;
    let estimate = |terms: &Vec<(usize, f64)>| {
        let sum =
            |run: &Run<N, S>| terms.iter().fold(0.0, |sum, (k, factor)| sum + factor * run.sums[k / LANES][k % LANES]);
        let found = Estimate::ratio(runs.iter().map(|run| (sum(run), run.count)));
        // Cones that no run has met are not in the spread. The nudge is in the error too.
        let unseen = |(k, factor): &(usize, f64)| {
            let x = std::array::from_fn(|i| chain.points[k / LANES][i][k % LANES]);
            20.0 * factor * uniform / dot(&whole.dual, &x).powi(N as i32) / total
        };
        let unseen: f64 = terms.iter().map(unseen).sum();
        Estimate::new(found.value, STANDARD_ERRORS * found.error + unseen + 1e-6 * found.value)
    };
    chain.terms.iter().map(estimate).collect()
}

/// Whether the place of a run in its last round follows from that in its first.
fn keep_apart<const N: usize, S>(runs: &[Run<N, S>]) -> bool {
    (0..N).any(|i| {
        let deviations = |round: usize| {
            let own = runs.iter().map(|run| run.centres[round]).collect_vec();
            let sizes = own.iter().map(|centre| centre.iter().map(|entry| entry.abs()).sum::<f64>().max(1e-300));
            let places = own.iter().zip(sizes).map(|(centre, size)| centre[i] / size).collect_vec();
            let mean = places.iter().sum::<f64>() / places.len() as f64;
            places.into_iter().map(|place| place - mean).collect_vec()
        };
        let (first, last, inner) = (deviations(0), deviations(runs[0].centres.len() - 1), crate::float::dot);
        inner(&first, &last) > 0.85 * (inner(&first, &first) * inner(&last, &last)).sqrt() + 1e-12
    })
}
