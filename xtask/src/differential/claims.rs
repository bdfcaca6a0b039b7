//! Each claim of the product, held against the interpreter. A check says whether there was such a claim.

use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use itertools::Itertools;
use mcfrac::{Algorithm, Evaluation, Limits, Orbits, Point, Rational};

use super::generator::Dice;
use super::interpreter::Program;
use super::orbits::{Linear, Run, determinant, preimage};

/// What takes longer makes no claim.
const PATIENCE: Duration = Duration::from_millis(150);
/// A claim fails only if it does so on orbits of each length, since some maps mix slowly.
const STEPS: [usize; 4] = [1_500, 50_000, 1_500_000, 1_500_000];
const STARTS: usize = 5;

pub struct Trial {
    algorithm: Algorithm,
    program: Program,
    dice: Dice,
    /// What is said of its ergodicity.
    verdicts: serde_json::Value,
}

pub type Check = fn(&mut Trial) -> Result<bool>;

pub const CHECKS: [(&str, Check); 5] = [
    ("exact steps", Trial::steps),
    ("ergodicity", Trial::ergodicity),
    ("mass", Trial::mass),
    ("convergence", Trial::convergence),
    ("density", Trial::density),
];

impl Trial {
    pub fn new(algorithm: Algorithm, program: Program, dice: Dice) -> Trial {
        let verdicts = algorithm.within(Limits::new().with_timeout(PATIENCE)).ergodicity().to_json();
        Trial { algorithm, program, dice, verdicts }
    }

    fn patient(&self) -> Algorithm {
        self.algorithm.within(Limits::new().with_timeout(PATIENCE))
    }

    /// A ray as the product takes it, rounded to the multiples of 1/`below`.
    fn point(&self, x: &[f64], below: i64) -> Vec<Rational> {
        let (height, own) = (self.program.height(x), self.program.n - usize::from(self.program.map.is_some()));
        x[..own]
            .iter()
            .map(|entry| Rational::new(((entry / height * below as f64).round() as i64).into(), below.into()))
            .collect()
    }

    /// Small denominators give ties. At the large one the orbit may stop only where the text has no step.
    fn steps(&mut self) -> Result<bool> {
        for below in [6, 7, 10, 12, 15, 24, 1_000_000_007].into_iter().cycle().take(28) {
            let sample = self.program.sample(1, &mut self.dice);
            let x = self.point(&sample, below);
            let ray = x.iter().cloned().chain(self.program.map.as_ref().map(|_| Rational::ONE)).collect_vec();
            let expected = self.program.step(&ray).map(|image| match image.split_last() {
                Some((last, others)) if self.program.map.is_some() && !last.is_zero() => {
                    others.iter().map(|own| own / last).collect()
                }
                _ => image,
            });
            let found = self.algorithm.orbit(&x.clone().into(), None, 1).ok().and_then(|orbit| {
                let coordinates = orbit.to_json()["steps"][0]["point"].as_array()?.clone();
                coordinates.iter().map(|own| own.as_str()?.parse().ok()).collect::<Option<Vec<Rational>>>()
            });
            ensure!(
                found == expected || (found.is_none() && below < 100),
                "at {x:?} the step is {expected:?}, not {found:?}"
            );
        }
        Ok(true)
    }

    fn seen_in_orbits(&mut self, claim: &str, holds: impl Fn(&[Option<Run>]) -> bool) -> Result<bool> {
        for steps in STEPS {
            if holds(&(0..STARTS).map(|_| self.program.run(steps, &mut self.dice)).collect_vec()) {
                return Ok(true);
            }
        }
        bail!("{claim}, but orbits show otherwise")
    }

    fn ergodicity(&mut self) -> Result<bool> {
        if self.verdicts["ergodic"] != true {
            return Ok(false);
        }
        let is_finite = self.verdicts["finite_mass"] == true;
        self.seen_in_orbits("it is called ergodic", |runs| {
            let (least, most) = runs.iter().flatten().map(|run| run.centre).minmax().into_option().unwrap_or_default();
            runs.iter().all(|run| run.as_ref().is_some_and(|run| run.expansion > -1e-3))
                && (!is_finite || most - least < 0.02)
        })
    }

    /// Under an infinite ergodic measure orbits linger for ever more of their time.
    fn mass(&mut self) -> Result<bool> {
        let Some(is_finite) = self.verdicts["finite_mass"].as_bool().filter(|_| self.verdicts["ergodic"] == true)
        else {
            return Ok(false);
        };
        let share = |runs: &[Option<Run>]| runs.iter().flatten().map(|run| run.lingering).sum::<f64>() / STARTS as f64;
        if is_finite {
            self.seen_in_orbits("the mass is called finite", |runs| share(runs) < 0.15)
        } else {
            self.seen_in_orbits("the mass is called infinite", |runs| share(runs) > 0.15)
        }
    }

    /// The search costs more than all other checks, so one rule in four gets it.
    fn convergence(&mut self) -> Result<bool> {
        let verdicts = &self.verdicts;
        if verdicts["components"][0]["ergodic"] != true || verdicts["finite_mass"] == false || self.dice.below(4) > 0 {
            return Ok(false);
        }
        let found = self.algorithm.within(Limits::new().with_timeout(6 * PATIENCE)).convergence();
        let Some(bound) = found.exponent_bound().filter(|_| found.is_proved()) else { return Ok(false) };
        let exponents = self.algorithm.exponents(&Orbits::new().steps(200_000));
        if let Some(second) = exponents.exponents.get(1) {
            ensure!(second.value - 5.0 * second.error <= bound, "λ2 is {second}, above the bound {bound}");
        }
        self.seen_in_orbits("it is called convergent", |runs| {
            runs.iter().all(|run| run.as_ref().is_some_and(|run| run.expansion > 0.0))
        })
    }

    /// The branches that `samples` points take, and whether the second half of them brought no new one.
    fn branches(&mut self, samples: usize) -> (Vec<Linear>, bool) {
        let (mut found, mut last_new) = (BTreeMap::new(), 0);
        for index in 0..samples {
            let x = self.program.sample([1, 1, 2, 3][index % 4], &mut self.dice);
            if let Some((_, linear)) = self.program.linear_step(&x)
                && found.insert(linear.map(|row| row.map(|entry| (entry * 5040.0).round() as i64)), linear).is_none()
            {
                last_new = index;
            }
        }
        (found.into_values().collect(), last_new < samples / 2)
    }

    /// The preimages that were seen never add up to more than the value, and leave out only those of large digits.
    fn density(&mut self) -> Result<bool> {
        if !self.patient().density().is_proved() {
            return Ok(false);
        }
        let (branches, are_all) = self.branches(1_200);
        for _ in 0..2 {
            let y = self.program.sample(1, &mut self.dice);
            let arrives = |x: &Vec<f64>| {
                self.program.holds(x)
                    && self
                        .program
                        .linear_step(x)
                        .is_some_and(|(image, _)| image.iter().zip(&y).all(|(a, b)| (a - b).abs() < 1e-8))
            };
            let preimages =
                branches.iter().map(|own| (preimage(own, &y), determinant(own).abs())).filter(|own| arrives(&own.0));
            let terms = [(y.clone(), 1.0)].into_iter().chain(preimages).collect_vec();
            let points: Vec<Point> = terms.iter().map(|(x, _)| self.point(x, (1 << 50) - 27).into()).collect();
            let Ok(found) = self.patient().values(&points, &Evaluation::new().tolerance(1e-2)) else {
                return Ok(false);
            };
            let weighted = |((x, volume), value): (&(Vec<f64>, f64), &mcfrac::Value)| {
                value.estimate().scaled(1.0 / volume / self.program.height(x).powi(self.program.n as i32))
            };
            let values = terms.iter().zip(&found.values).map(weighted).collect_vec();
            let (left, right) = (values[0], values[1..].iter().copied().sum::<mcfrac::Estimate>());
            let (slack, least) = (1e-6 * left.value + left.error + right.error, if are_all { 1.0 } else { 0.5 });
            ensure!(
                least * left.value - slack <= right.value && right.value <= left.value + slack,
                "at {y:?} the density is {left}, and its preimages give {right}"
            );
        }
        Ok(true)
    }
}
