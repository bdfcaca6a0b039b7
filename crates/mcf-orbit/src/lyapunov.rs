//! Lyapunov exponents of the matrices of an algorithm, per step of its own map.

use mcf_core::{Algorithm, Density, Limits, Undecided};
use rayon::prelude::*;

use crate::lanes::LANES;
use crate::lanes::dynamics::Dynamics;
use crate::warm_up::{self, Warm};
use crate::{Estimate, NoEstimate};

/// The settings of a Monte Carlo estimate of Lyapunov exponents.
///
/// A rule is run as it is written. A graph is run on its first closed component, and counts a step at each gate.
#[derive(Clone, Debug)]
#[must_use]
pub struct Lyapunov {
    steps: u64,
    seed: u64,
    count: usize,
    finite: Option<bool>,
}

/// Estimated exponents. Errors are standard errors, from the spread between independent orbits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// λ₁, λ₂, …, largest first.
    pub exponents: Vec<Estimate>,
    /// 1 − λ₂/λ₁, the exponent of approximation.
    pub approximation: Estimate,
    /// The steps that were counted, over all orbits.
    pub steps: u64,
    /// The number of independent orbits.
    pub orbits: usize,
    /// How many times an orbit was lost to rounding and started again.
    pub restarts: u64,
}

impl Default for Lyapunov {
    fn default() -> Lyapunov {
        Lyapunov { steps: 100_000_000, seed: 0, count: 2, finite: None }
    }
}

impl Lyapunov {
    /// Two exponents from 10⁸ steps, with seed 0.
    pub fn new() -> Lyapunov {
        Lyapunov::default()
    }

    /// The steps to count, over all orbits; rounded up so that the orbits are equally long.
    pub fn steps(self, steps: u64) -> Lyapunov {
        Lyapunov { steps: steps.min(1 << 56), ..self }
    }

    /// The seed. The result depends on it, and not on the threads or the processor.
    pub fn seed(self, seed: u64) -> Lyapunov {
        Lyapunov { seed, ..self }
    }

    /// How many exponents: at least two, and at most the number of coordinates.
    pub fn exponents(self, count: usize) -> Lyapunov {
        Lyapunov { count, ..self }
    }

    /// Lets the algorithm's proved density decide whether the invariant measure is finite.
    pub fn with_density(self, density: &Density) -> Lyapunov {
        Lyapunov { finite: density.has_finite_mass(), ..self }
    }

    /// Runs the orbits. Memory does not depend on the number of steps.
    ///
    /// # Errors
    /// Where averages per step would look sound and not be: see [`NoEstimate`].
    pub fn estimate(&self, algorithm: &Algorithm, limits: &Limits) -> Result<Spectrum, NoEstimate> {
        let dynamics = Dynamics::new(algorithm, self.count.clamp(2, algorithm.coordinates()))?;
        let (blocks, length) = warm_up::share_out(self.steps);
        let warm = warm_up::warm_up(&dynamics, self.seed, blocks, limits)?;
        match (warm_up::objection(&warm), self.finite) {
            (Some(collapse @ NoEstimate::Collapse(_)), _) => return Err(collapse),
            (_, Some(false)) => return Err(NoEstimate::InfiniteMass),
            (Some(objection), None) => return Err(objection),
            _ => {}
        }
        // A start from Lebesgue measure has too few orbits in long stays at neutral points, by a share that falls like
        // 1/time. A warm-up in proportion to the run keeps that bias of the order 1/length, below the standard error.
        let measure = |Warm { mut block, window, .. }: Warm| {
            warm_up::run(&mut block, (length / 16).saturating_sub(16_384), window, limits)?;
            block.take_growth();
            block.restarts = 0;
            warm_up::run(&mut block, length, window, limits)?;
            Ok((block.take_growth(), block.restarts))
        };
        let results: Vec<(Vec<Vec<f64>>, u64)> =
            warm.into_par_iter().with_max_len(1).map(measure).collect::<Result<_, Undecided>>()?;
        let orbits = || results.iter().flat_map(|result| &result.0);
        let exponent = |k: usize| Estimate::mean(orbits().map(move |logs| logs[k] / length as f64));
        let mut exponents: Vec<Estimate> = (0..dynamics.vectors).map(exponent).collect();
        let ratio = exponents[1].value / exponents[0].value;
        let residual = Estimate::mean(orbits().map(|logs| (logs[1] - ratio * logs[0]) / length as f64));
        let approximation = Estimate::new(1.0 - ratio, residual.error / exponents[0].value.abs());
        exponents.sort_by(|a, b| b.value.total_cmp(&a.value));
        let restarts = results.iter().map(|result| result.1).sum();
        Ok(Spectrum {
            exponents,
            approximation,
            steps: length * (blocks * LANES) as u64,
            orbits: blocks * LANES,
            restarts,
        })
    }
}
