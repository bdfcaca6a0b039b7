//! Histograms of orbits, on Freudenthal's subdivision of the simplex into cells of equal volume.

use itertools::Itertools;
use mcf_core::graph::permutation_group;
use mcf_core::{Algorithm, Cone, Density, Int, Limits, Matrix, Undecided, VertexId};
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::float::{Rows, dot};
use crate::lanes::LANES;
use crate::lanes::dynamics::Dynamics;
use crate::quadrature::{Effort, integral};
use crate::warm_up::{self, Warm};
use crate::{Estimate, NoEstimate};

/// The groups of independent orbits from which standard errors come.
const GROUPS: usize = 16;
/// The most cells at one vertex.
const MAX_CELLS: f64 = 1e6;

/// The settings of a histogram.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sampling {
    steps: u64,
    seed: u64,
    bins: Option<usize>,
}

/// How often orbits visit each cell.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Histogram {
    /// The cells that were visited, in a fixed order.
    pub cells: Vec<Cell>,
    /// The number of points counted.
    pub steps: u64,
    /// The number of parts of each side of the simplex.
    pub bins: usize,
    /// Why the histogram may not settle as the steps grow, such as an infinite measure.
    pub warning: Option<NoEstimate>,
}

/// A cell of a [`Histogram`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The vertex; `None` for a rule, whose cells are in its own coordinates.
    pub vertex: Option<VertexId>,
    /// The rays through its corners.
    pub rays: Vec<Vec<Int>>,
    /// Its centre, with coordinates that add up to 1.
    pub centre: Vec<f64>,
    /// The share of the steps spent in it, with its standard error.
    pub frequency: Estimate,
    /// That share over its volume in the coordinates x1, …, xd, with its standard error.
    pub density: Estimate,
}

impl Default for Sampling {
    fn default() -> Sampling {
        Sampling { steps: 10_000_000, seed: 0, bins: None }
    }
}

impl Sampling {
    /// 10⁷ steps with seed 0, in about 100 to 1,000 cells.
    pub fn new() -> Sampling {
        Sampling::default()
    }

    /// The points to count, over all orbits.
    pub fn steps(self, steps: u64) -> Sampling {
        Sampling { steps: steps.min(1 << 56), ..self }
    }

    /// The seed.
    pub fn seed(self, seed: u64) -> Sampling {
        Sampling { seed, ..self }
    }

    /// Into how many parts each side of the simplex is cut; there are `bins` to the power d cells.
    pub fn bins(self, bins: usize) -> Sampling {
        Sampling { bins: Some(bins), ..self }
    }

    /// Runs the orbits.
    ///
    /// # Errors
    /// If there would be more than 10⁶ cells at a vertex, or orbits are lost.
    pub fn histogram(&self, algorithm: &Algorithm, limits: &Limits) -> Result<Histogram, NoEstimate> {
        let dynamics = Dynamics::new(algorithm, 2)?;
        if algorithm.rule().is_none()
            && algorithm
                .given_graph()
                .is_some_and(|graph| graph.vertices().any(|vertex| !graph.cone(vertex).is_non_negative()))
        {
            return Err(Undecided::new(
                "a histogram is taken on the positive cone, and a cone of this graph leaves it",
            )
            .into());
        }
        let d = dynamics.n - 1;
        let bins = self.bins.unwrap_or([100, 24, 8, 5, 3].get(d - 1).copied().unwrap_or(2));
        if bins == 0 || (bins as f64).powi(d as i32) > MAX_CELLS || ((bins * d) as f64).powi(d as i32) > 1e38 {
            return Err(Undecided::new(format!(
                "{bins} bins in dimension {d} make no cells, or more than {MAX_CELLS}"
            ))
            .into());
        }
        let grid = Grid::new(&algorithm.rule().map_or_else(|| Cone::positive(d + 1), mcf_core::Rule::cone), bins);
        let (blocks, length) = warm_up::share_out(self.steps);
        let warm = warm_up::warm_up(&dynamics, self.seed, blocks, limits)?;
        let mixed =
            crate::behaviours::groups(&crate::behaviours::of_warm_up(&warm)).is_none_or(|groups| groups.len() > 1);
        let warning = warm_up::objection(&warm).or(mixed.then_some(NoEstimate::Mixed));
        let count = |Warm { mut block, .. }: Warm| {
            let mut counts: FxHashMap<(VertexId, u128), [u64; GROUPS]> = FxHashMap::default();
            let (mut x, mut counted) = (vec![0.0; d + 1], 0);
            while counted < length * LANES as u64 {
                warm_up::run(&mut block, 1, 1, limits)?;
                for lane in (0..LANES).filter(|&lane| block.places.at_gate[lane]) {
                    let (vertex, point) = block.position(lane);
                    x.iter_mut().zip(point).for_each(|(entry, value)| *entry = value);
                    counts.entry((vertex, grid.code(&x))).or_default()[lane % GROUPS] += 1;
                    counted += 1;
                }
            }
            Ok::<_, Undecided>(counts)
        };
        let counts = warm.into_par_iter().map(count).try_reduce(FxHashMap::default, |mut all, more| {
            for (key, counts) in more {
                all.entry(key).or_default().iter_mut().zip(counts).for_each(|(total, count)| *total += count);
            }
            Ok(all)
        })?;
        let totals: [u64; GROUPS] = std::array::from_fn(|group| counts.values().map(|own| own[group]).sum());
        let steps = totals.iter().sum();
        let cell = |((vertex, code), counts): ((VertexId, u128), [u64; GROUPS])| {
            let frequency =
                Estimate::ratio(counts.iter().zip(&totals).map(|(&count, &total)| (count as f64, total as f64)));
            let rays = grid.rays(code);
            let mut centre = vector::to_f64(&vector::total(d + 1, &rays));
            crate::float::normalise(&mut centre);
            let rays = rays.into_iter().map(vector::primitive).collect();
            Cell {
                vertex: algorithm.rule().is_none().then_some(vertex),
                rays,
                centre,
                frequency,
                density: frequency.scaled(1.0 / grid.volume),
            }
        };
        Ok(Histogram {
            cells: counts.into_iter().sorted_by_key(|count| count.0).map(cell).collect(),
            steps,
            bins,
            warning,
        })
    }
}

impl Histogram {
    /// The largest gap between a cell's frequency and its share of `density`, in units of their combined error. Up to
    /// about 5 is agreement. `None` unless the density is rational with finite mass, and, for a graph, has one closed
    /// component and no gates at edges.
    pub fn largest_deviation(&self, density: &Density, limits: &Limits) -> Result<Option<f64>, Undecided> {
        let Some(mass) = crate::mass(density, limits)? else { return Ok(None) };
        if density.rule().is_none()
            && (density.system().closed_components().len() > 1
                || density.system().gates().iter().any(|gate| gate.edge().is_some()))
        {
            return Ok(None);
        }
        let effort = Effort::shared(self.cells.len());
        let mut largest: f64 = 0.0;
        for cell in &self.cells {
            let region = Cone::from_rays(cell.rays.iter().cloned()).expect("a cell is a simplex");
            let parts: Vec<(Option<Cone>, &mcf_core::Sum)> = match cell.vertex {
                Some(vertex) => density
                    .at(vertex)
                    .map(|sum| (density.system().cone(vertex).intersection(&region), sum))
                    .into_iter()
                    .collect(),
                None => density
                    .formula()
                    .unwrap_or_default()
                    .iter()
                    .map(|piece| (piece.cone().intersection(&region), piece.sum()))
                    .collect(),
            };
            let integrals = parts.iter().filter_map(|(part, sum)| Some(integral(sum, part.as_ref()?, effort, limits)));
            let share = integrals.sum::<Result<Estimate, _>>()?.divided_by(mass);
            // A rare cell's own spread says little, so its error is at least that of independent points.
            let error = cell.frequency.error.max((share.value.max(cell.frequency.value) / self.steps as f64).sqrt());
            largest = largest.max((cell.frequency.value - share.value).abs() / libm::hypot(error, share.error));
        }
        Ok(Some(largest))
    }
}

/// With b the weights of a point on the corners of the simplex, and sₖ = bins·(b₀ + … + bₖ) for k < d, a cell is given by
/// the integer parts of the sₖ and the order of their fractional parts.
struct Grid {
    bins: usize,
    /// The corners, as columns with equal sums.
    corners: Matrix,
    partial_sums: Rows,
    volume: f64,
}

impl Grid {
    fn new(simplex: &Cone, bins: usize) -> Grid {
        let (n, sizes) = (simplex.rays().len(), simplex.rays().iter().map(|ray| vector::size(ray)).collect_vec());
        let common = vector::lcm(&sizes);
        let corners = simplex
            .rays()
            .iter()
            .zip(&sizes)
            .map(|(ray, size)| vector::scaled(&common.div_floor(size), ray))
            .collect_vec();
        let corners = matrix::from_columns(&corners);
        let (inverse, determinant) = corners.scaled_inverse().expect("a simplex has independent rays");
        let sums = &mcf_core::rule::gap_chart(n).transpose() * &inverse;
        let partial_sums = Rows::of(&sums, bins as f64 * common.to_f64() / determinant.to_f64());
        let volume = mcf_core::Rational::new(
            determinant,
            common.pow(n as u32) * permutation_group::factorial(n - 1) * Int::from(bins as i64).pow(n as u32 - 1),
        );
        Grid { bins, corners, partial_sums, volume: volume.to_f64() }
    }

    fn code(&self, x: &[f64]) -> u128 {
        let d = x.len() - 1;
        let (mut whole, mut fraction) =
            ([0; mcf_core::limits::MAX_COORDINATES], [0.0; mcf_core::limits::MAX_COORDINATES]);
        let mut sum: f64 = 0.0;
        for (k, row) in self.partial_sums.rows().take(d).enumerate() {
            sum = dot(row, x).max(sum);
            whole[k] = (sum as usize).min(self.bins - 1);
            fraction[k] = sum - whole[k] as f64;
        }
        let rank = |k: usize| (0..d).filter(|&other| (fraction[other], other) < (fraction[k], k)).count();
        (0..d).rev().fold(0, |code, k| code * (self.bins * d) as u128 + (whole[k] * d + rank(k)) as u128)
    }

    /// The corners of a cell, with equal sums.
    fn rays(&self, code: u128) -> Vec<Vector> {
        let d = self.corners.size() - 1;
        let radix = (self.bins * d) as u128;
        let digits = (0..d).map(|k| (code / radix.pow(k as u32) % radix) as usize).collect_vec();
        let corner = |raised_from: usize| {
            let sums = digits.iter().map(|digit| (digit / d + usize::from(digit % d >= raised_from)) as i64);
            let weights =
                [0].into_iter().chain(sums).chain([self.bins as i64]).tuple_windows().map(|(a, b)| Int::from(b - a));
            self.corners.apply(&weights.collect_vec())
        };
        (0..=d).map(corner).collect()
    }
}
