//! Densities that rest on no theorem: the tower for d = 1, and above it the chain that carries its cone.

use std::sync::Arc;

use itertools::Itertools;
use mcf_core::{Cone, Int, Limits, Point, Rule, Undecided, VertexId};
use mcf_exact::vector::to_f64;
use mcf_orbit::Sampling;
use mcf_orbit::means::along_orbits;
use mcf_orbit::{CarriedCone, Estimate, Ground, Lyapunov, NoEstimate, Shares, Spectrum, Statistics, averages_of_rule};
use mcf_transfer::Tower;

use crate::estimator::{Goal, Mass, Numerical, Place};

/// The error that is stated, in standard errors.
const STANDARD_ERRORS: f64 = 3.5;
/// The steps of a first look at the orbits, and the most for an entropy.
const STEPS: [f64; 2] = [2e6, 1e9];
/// The least and the most steps for which a chain that forgets keeps its cone.
const HORIZONS: [f64; 2] = [16.0, 200.0];

pub(super) fn no_density(why: NoEstimate) -> Undecided {
    match why {
        NoEstimate::Undecided(why) => why,
        why => Undecided::new(format!("no density is estimated: {why}")),
    }
}

/// The exponents of the one behaviour on which orbits agree.
pub(super) fn one_behaviour(settings: &Lyapunov, ground: Ground, limits: &Limits) -> Result<Spectrum, NoEstimate> {
    settings.behaviours(ground, limits)?.into_iter().exactly_one().map_err(|_| NoEstimate::Mixed)?.spectrum
}

pub(super) fn first_look() -> Lyapunov {
    Lyapunov::new().steps(STEPS[0] as u64).unimodular()
}

/// The entropy and the first two exponents at the determinant ±1, each with 3.5 standard errors.
pub(crate) fn entropy_of_orbits(
    rule: &Rule,
    steps: u64,
    seed: u64,
    limits: &Limits,
) -> Result<(Estimate, Vec<Estimate>), Undecided> {
    let spectrum = by_volumes(rule, steps, seed, limits)?;
    let widened = |own: &Estimate| Estimate::new(own.value, STANDARD_ERRORS * own.error);
    Ok((
        widened(&spectrum.of_point).scaled(rule.coordinates() as f64),
        spectrum.exponents.iter().map(widened).collect(),
    ))
}

fn by_volumes(rule: &Rule, steps: u64, seed: u64, limits: &Limits) -> Result<Spectrum, Undecided> {
    one_behaviour(&first_look().by_volumes().steps(steps).seed(seed), Ground::Rule(rule, &rule.cone()), limits)
        .map_err(no_density)
}

/// The horizon of the chain for a map that expands volumes but not every direction: in that time a cone gets about e²
/// times thinner. The branches of such a map may still overlap enough for a density. That is seen from the entropy of
/// the visits to a grid, which then grows like the logarithm of the number of its cells.
fn horizon(rule: &Rule, limits: &Limits) -> Result<u64, Undecided> {
    let (spectrum, d) = (by_volumes(rule, STEPS[0] as u64, 0, limits)?, rule.coordinates() - 1);
    if expands_everywhere(&spectrum) {
        // Its cones do not shrink at a rate, but their widths wander far.
        return Ok(2 * HORIZONS[0] as u64);
    }
    let bins = *[1_000, 48, 12].get(d - 1).ok_or_else(|| no_density(NoEstimate::Thin))?;
    let entropy = |bins: usize| {
        let found =
            Sampling::new().steps(4_000_000).bins(bins).histogram(&rule.clone().into(), limits).map_err(no_density)?;
        let plain: f64 = found.cells.iter().map(|cell| -cell.frequency.value * libm::log(cell.frequency.value)).sum();
        // Miller's correction for a finite sample.
        Ok::<_, Undecided>(plain + found.cells.len() as f64 / 2.0 / found.steps as f64)
    };
    let dimension = (entropy(4 * bins)? - entropy(bins)?) / libm::log(4.0);
    if dimension < 0.96 * d as f64 {
        return Err(no_density(NoEstimate::Singular(dimension)));
    }
    Ok((2.0 / (spectrum.exponents[0].value - spectrum.of_point.value)).clamp(HORIZONS[0], HORIZONS[1]) as u64)
}

fn expands_everywhere(spectrum: &Spectrum) -> bool {
    spectrum.of_point.value - spectrum.exponents[1].value
        > STANDARD_ERRORS * (spectrum.of_point.error + spectrum.exponents[1].error)
}

/// The tower to nearly all digits where that is within its limits, and else to `tolerance`.
pub(crate) fn finest_tower(rule: &Rule, tolerance: f64, limits: &Limits) -> Result<Tower, Undecided> {
    const FINE: f64 = 1e-11;
    Tower::new(rule, tolerance.min(FINE), limits)
        .or_else(|why| if tolerance > FINE { Tower::new(rule, tolerance, limits) } else { Err(why) })
}

pub(super) fn tower(rule: &Rule, mass: Mass, tolerance: f64, limits: &Limits) -> Result<Arc<dyn Numerical>, Undecided> {
    let tower = finest_tower(rule, tolerance, limits)?;
    Ok(Arc::new(OnTower { rule: rule.clone(), tower, mass: if mass == Mass::Finite { mass } else { Mass::Observed } }))
}

pub(super) fn density(rule: &Rule, tolerance: f64, limits: &Limits) -> Result<Arc<dyn Numerical>, Undecided> {
    match one_behaviour(&first_look(), Ground::Rule(rule, &rule.cone()), limits) {
        Err(NoEstimate::Thin | NoEstimate::Lingering(_)) if rule.coordinates() > 2 => {
            return Ok(Arc::new(Carried(rule.clone(), Some(horizon(rule, limits)?))));
        }
        looked => looked.map_err(no_density)?,
    };
    if rule.coordinates() == 2
        && let Ok(found) = tower(rule, Mass::Observed, tolerance, limits)
    {
        return Ok(found);
    }
    limits.advance(0)?;
    Ok(Arc::new(Carried(rule.clone(), None)))
}

struct OnTower {
    rule: Rule,
    tower: Tower,
    mass: Mass,
}

impl Numerical for OnTower {
    fn method(&self) -> &'static str {
        "tower"
    }

    fn has_wide_pieces(&self) -> bool {
        false
    }

    fn mass(&self) -> Mass {
        self.mass
    }

    fn references(&self) -> Vec<Place> {
        let centres = self.pieces(None).into_iter().flatten().map(|cone| Point::from(cone.centre()));
        let centre = [self.rule.cone().centre().into()]
            .into_iter()
            .chain(centres)
            .find(|point| self.tower.value(point).value > 0.0);
        centre.into_iter().map(|point| (None, point)).collect()
    }

    fn reaches_faces(&self) -> bool {
        true
    }

    fn pieces(&self, _: Option<VertexId>) -> Option<Vec<Cone>> {
        let ray = |t: f64| self.tower.ray(t).map(|entry| Int::from(libm::ldexp(entry, 30).round() as i64)).to_vec();
        let between = |(a, b): (f64, f64)| Cone::from_rays([ray(a), ray(b)])?.intersection(&self.rule.cone());
        Some(self.tower.jumps(2e-3).into_iter().tuple_windows().filter_map(between).collect())
    }

    fn values(
        &self,
        _: Option<VertexId>,
        points: &[Point],
        _: Goal,
        limits: &Limits,
    ) -> Result<Vec<Estimate>, Undecided> {
        points.iter().map(|point| limits.advance(1).map(|()| self.tower.value(point))).collect()
    }

    fn averages(&self, _: Goal, _: &Limits) -> Result<(Statistics, &'static str), Undecided> {
        let pieces = self.tower.pieces();
        let shares = |regions: &[Vec<Cone>]| {
            regions.iter().map(|cones| cones.iter().map(|cone| pieces.mass(cone)).sum()).collect()
        };
        let measure = |regions: &[Vec<Cone>]| {
            Ok(Shares::new(self.tower.entropy(), shares(regions), Some(self.tower.log_volume())))
        };
        Ok((averages_of_rule(&self.rule, measure)?, self.method()))
    }
}

/// A rule, with the horizon of its chain if that needs one.
struct Carried(Rule, Option<u64>);

impl Numerical for Carried {
    fn method(&self) -> &'static str {
        "carried cone"
    }

    fn mass(&self) -> Mass {
        Mass::Observed
    }

    fn references(&self) -> Vec<Place> {
        vec![(None, self.0.cone().centre().into())]
    }

    fn reaches_faces(&self) -> bool {
        false
    }

    fn pieces(&self, _: Option<VertexId>) -> Option<Vec<Cone>> {
        Some(vec![self.0.cone()])
    }

    fn values(
        &self,
        _: Option<VertexId>,
        points: &[Point],
        goal: Goal,
        limits: &Limits,
    ) -> Result<Vec<Estimate>, Undecided> {
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let run = |horizon: Option<u64>| {
            let chain = horizon
                .into_iter()
                .fold(CarriedCone::new(&self.0, goal.tolerance, goal.seed), CarriedCone::forgetting_after);
            if goal.picture { chain.for_picture() } else { chain }.values(points, limits)
        };
        // Where cones are lost, the chain has to forget sooner.
        let mut memory = self.1;
        loop {
            match (run(memory), memory) {
                (Err(NoEstimate::Thin), None) => memory = Some(horizon(&self.0, limits)?),
                (Err(NoEstimate::Thin), Some(steps)) if steps as f64 >= 2.0 * HORIZONS[0] => memory = Some(steps / 2),
                (found, _) => return found.map_err(no_density),
            }
        }
    }

    /// Plain orbits are much faster than the chain, and as good for averages.
    fn averages(&self, goal: Goal, limits: &Limits) -> Result<(Statistics, &'static str), Undecided> {
        let (rule, mut steps) = (&self.0, STEPS[0]);
        let (mut entropy, mut exponents) = entropy_of_orbits(rule, steps as u64, goal.seed, limits)?;
        while !entropy.is_within(goal.tolerance) && steps < STEPS[1] {
            steps = (1.5 * steps * (entropy.error / entropy.value / goal.tolerance).powi(2)).min(STEPS[1]);
            (entropy, exponents) = entropy_of_orbits(rule, steps as u64, goal.seed, limits)?;
        }
        let measure = |regions: &[Vec<Cone>]| {
            let facets = |cone: &Cone| cone.facets().iter().map(|facet| to_f64(facet)).collect_vec();
            let regions = regions.iter().map(|cones| cones.iter().map(facets).collect_vec()).collect_vec();
            let indicators = |x: &[f64], values: &mut [f64]| {
                let is_positive = |form: &Vec<f64>| form.iter().zip(x).map(|(a, b)| a * b).sum::<f64>() > 0.0;
                for (value, cones) in values.iter_mut().zip(&regions) {
                    *value = f64::from(u8::from(cones.iter().any(|facets| facets.iter().all(is_positive))));
                }
            };
            let shares = along_orbits(&rule.clone().into(), regions.len(), &indicators, (0.1, goal.seed), limits)
                .map_err(no_density)?;
            let shares = shares
                .into_iter()
                .map(|share| share.map(|own| own.at_least(3e-6)).map_err(|why| Undecided::new(why.to_string())));
            Ok(Shares::new(entropy, shares.collect::<Result<_, _>>()?, Some(Estimate::default())))
        };
        let mut averages = averages_of_rule(rule, measure)?;
        averages.first_exponent = first_exponent(rule, steps as u64, exponents[0], goal, limits)?;
        Ok((averages, "orbits"))
    }
}

/// λ₁ at the rule's own scale, from that at the determinant ±1. It is the entropy over n only where every direction
/// expands.
fn first_exponent(
    rule: &Rule,
    steps: u64,
    unimodular: Estimate,
    goal: Goal,
    limits: &Limits,
) -> Result<Estimate, Undecided> {
    if rule.domain().is_some() {
        return Ok(unimodular);
    }
    if let Ok(Some(volume)) = rule.solid_branches().map(mcf_core::Branch::volume).all_equal_value() {
        return Ok(Estimate::new(
            unimodular.value - libm::log(volume.to_f64()) / rule.coordinates() as f64,
            unimodular.error,
        ));
    }
    let settings = Lyapunov::new().steps(steps / 4).seed(goal.seed).finite_mass(Some(true));
    let first = one_behaviour(&settings, Ground::Rule(rule, &rule.cone()), limits).map_err(no_density)?.exponents[0];
    Ok(Estimate::new(first.value, STANDARD_ERRORS * first.error))
}
