//! The density of an expanding map of an interval, Markov or not, by Hofbauer's tower.
//!
//! The images of cylinders are intervals that end on the orbits of finitely many points. On the part of the density
//! that has come through each, the map is Markov, and that part is analytic. So it gets a polynomial, and the tower is
//! cut off where the mass that is left falls below the tolerance. The density is the sum of the floors, and jumps at
//! their ends.

mod chebyshev;
mod floors;
mod solution;

use itertools::Itertools;
use mcf_core::{Cone, Limits, Point, Rational, Rule, Undecided};
use mcf_orbit::means::Curve;
use mcf_orbit::{Estimate, gauss_legendre};
use nalgebra::DVector;

use crate::sum_rule::SumRule;
use chebyshev::Chebyshev;
use floors::{Floors, Ray, doubles};
use solution::Solution;

/// The numbers of coefficients that are tried.
const SIZES: [usize; 8] = [6, 10, 16, 24, 36, 54, 80, 120];
/// What rounding leaves of the error.
const ROUNDING: f64 = 2e-13;
/// The coefficients on each piece of the sum of the floors, and the least number of pieces.
const PIECE: usize = 14;
const PIECES: usize = 64;

/// An estimate of the invariant probability of a rule with d = 1. Its errors are the gaps to a tower that is lower and
/// has polynomials of a lower degree.
///
/// ```
/// use mcf_core::{Limits, Map};
/// let rule = "x -> 17x/5 mod 1 on [0, 1]".parse::<Map>()?.rule(&Limits::new())?;
/// let entropy = mcf_transfer::Tower::new(&rule, 1e-10, &Limits::new())?.entropy();
/// assert!((entropy.value - 3.4f64.ln()).abs() <= entropy.error && entropy.error < 1e-10);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Tower {
    fine: Solution,
    coarse: Solution,
    /// The point t of the section is `line[0]` + t·`line[1]`.
    line: [Ray; 2],
    ends: [f64; 2],
    /// The mean error of the density.
    error: f64,
}

/// Raises the tower until less than `leak` leaves it at the top, and solves it with polynomials of this size.
fn solved(
    floors: &mut Floors,
    leak: f64,
    size: usize,
    (rule, pattern): (&SumRule, f64),
    limits: &Limits,
) -> Result<Solution, Undecided> {
    let mut least = leak / 30.0;
    for _ in 0..12 {
        floors.grow(least, limits)?;
        if floors.lost > 1e-9 {
            return Err(Undecided::new("some orbits end in a hole, or in intervals that shrink to a point"));
        }
        let solution = Solution::new(&floors.all, size, rule, pattern, limits)?;
        let mut open = 0.0;
        for (floor, mass) in floors.all.iter_mut().zip(&solution.masses).filter(|own| !own.0.is_expanded) {
            floor.weight = mass.abs();
            open += mass.abs();
        }
        if open <= leak {
            return Ok(solution);
        }
        least /= 4.0;
    }
    Err(Undecided::new("mass keeps leaving the tower at its top"))
}

impl Tower {
    /// Aims at the relative error `tolerance`.
    ///
    /// # Errors
    /// Unless d = 1 and the two towers agree on a density of positive entropy.
    pub fn new(rule: &Rule, tolerance: f64, limits: &Limits) -> Result<Tower, Undecided> {
        if rule.coordinates() != 2 {
            return Err(Undecided::new("the tower is for d = 1"));
        }
        let (mut floors, aim) = (Floors::new(rule), (tolerance / 30.0).clamp(3e-14, 1e-6));
        let level = (-libm::log10(aim) / 2.0 + 1.5) as usize;
        let (rough, smooth) = (SumRule::new(level.min(7)), SumRule::new(level.min(7) + 1));
        let (mut index, mut coarse) = (0, solved(&mut floors, aim.max(1e-7), SIZES[0], (&rough, 0.618_034), limits)?);
        let mut has_all_floors = aim >= 1e-7;
        while !has_all_floors || (coarse.roughness > aim.max(1e-13) && index + 2 < SIZES.len()) {
            // The coefficients fall geometrically, which tells how many are needed.
            let needed = SIZES[index] as f64 * libm::log(aim) / libm::log(coarse.roughness.clamp(1e-300, 0.1));
            while index + 2 < SIZES.len() && (SIZES[index] as f64) < needed.min(3.0 * coarse.floors[0].1.len() as f64) {
                index += 1;
            }
            if has_all_floors && SIZES[index] == coarse.floors[0].1.len() {
                index += 1;
            }
            (coarse, has_all_floors) = (solved(&mut floors, aim, SIZES[index], (&rough, 0.618_034), limits)?, true);
        }
        let fine = solved(
            &mut floors,
            (aim / 30.0).max(1e-14),
            SIZES[index] + SIZES[index] / 4 + 1,
            (&smooth, 0.414_214),
            limits,
        )?;
        let line = match (rule.domain(), rule.is_sorted()) {
            (Some(_), _) => [[0.0, 1.0], [1.0, 0.0]],
            (None, sorted) => [[1.0, 0.0], [if sorted { 0.0 } else { -1.0 }, 1.0]],
        };
        let mut tower = Tower { fine, coarse, line, ends: [0.0; 2], error: 0.0 };
        tower.ends = tower.interval(&rule.cone());
        let [low, high] = tower.ends;
        let gap = |k: i32| {
            let x = tower.point(low + (high - low) * (f64::from(k) * 0.618_033_988_749_895).fract());
            (tower.fine.value(x, x) - tower.coarse.value(x, x)).abs() * (high - low) / 100.0
        };
        tower.error = 2.0 * (1..=100).map(gap).sum::<f64>() + ROUNDING + tower.fine.roughness;
        if !(tower.error < 1e-3 && tower.fine.entropy > 1e-6 + 10.0 * tower.entropy().error) {
            return Err(Undecided::new(
                "the tower settles on no one density: the map may have several, or not expand everywhere",
            ));
        }
        Ok(tower)
    }

    fn point(&self, t: f64) -> Ray {
        [0, 1].map(|i| self.line[0][i] + t * self.line[1][i])
    }

    fn place(&self, x: Ray) -> f64 {
        floors::cross(self.line[0], x) / floors::cross(x, self.line[1])
    }

    fn interval(&self, cone: &Cone) -> [f64; 2] {
        let [a, b] = [0, 1].map(|k| self.place(doubles(&cone.rays()[k])));
        [a.min(b), a.max(b)]
    }

    fn of_both(&self, size: f64, value: impl Fn(&Solution) -> f64) -> Estimate {
        let fine = value(&self.fine);
        Estimate::new(fine, 2.0 * (fine - value(&self.coarse)).abs() + self.error * size.max(fine.abs()))
    }

    /// The density at a point of the rule's cone. At a jump, the side towards the middle of that cone counts.
    pub fn value(&self, point: &Point) -> Estimate {
        let x = [0, 1].map(|i| Rational::to_f64(&point.coordinates()[i]));
        let ([low, high], t) = (self.ends, self.place(x));
        let inside = self.point(t + (1e-12 * (high - low)).copysign(low + high - 2.0 * t));
        let uniform = 1.0 / (high - low) / floors::cross(x, self.line[1]).powi(2);
        let found = self.of_both(0.1 * uniform, |own| own.value(x, inside));
        if found.value < found.error.min(1e-6 * uniform) {
            Estimate::new(0.0, found.error + found.value.abs())
        } else {
            found
        }
    }

    /// The mean logarithm of the derivative.
    pub fn entropy(&self) -> Estimate {
        self.of_both(0.0, |own| own.entropy)
    }

    /// The mean of log |det M|, at the scale at which the rule is written.
    pub fn log_volume(&self) -> Estimate {
        self.of_both(0.0, |own| own.log_volume)
    }

    /// The ends of the interval, and between them the jumps by more than `least` times the mean density.
    pub fn jumps(&self, least: f64) -> Vec<f64> {
        let ([low, high], mut found) = (self.ends, Vec::new());
        for (corners, coefficients) in &self.fine.floors {
            let places = corners.map(|corner| self.place(corner));
            if coefficients[0].abs() / (places[0] - places[1]).abs() > least / (high - low) {
                found.extend(places.into_iter().filter(|t| low + 1e-13 < *t && *t < high - 1e-13));
            }
        }
        found.into_iter().chain([low, high]).sorted_by(f64::total_cmp).dedup_by(|a, b| b - a < 1e-13).collect()
    }

    /// The ray at a place that [`Tower::jumps`] gives.
    pub fn ray(&self, t: f64) -> [f64; 2] {
        self.point(t)
    }

    /// The density as one polynomial between each jump and the next, for integrals.
    pub fn pieces(&self) -> Pieces<'_> {
        let ([low, high], basis) = (self.ends, Chebyshev::new(PIECE));
        let even = (1..PIECES).map(|k| low + (high - low) * k as f64 / PIECES as f64);
        let breaks = self
            .jumps(1e-15)
            .into_iter()
            .chain(even)
            .sorted_by(f64::total_cmp)
            .dedup_by(|a, b| b - a < 1e-13)
            .collect_vec();
        let piece = |(&a, &b): (&f64, &f64)| {
            let values = basis
                .nodes
                .iter()
                .map(|node| self.fine.value(self.point(a + (b - a) * node), self.point((a + b) / 2.0)));
            let own = &basis.interpolation * DVector::from_iterator(PIECE, values);
            if own[0] * (high - low) < self.error.min(1e-6) { own * 0.0 } else { own }
        };
        let polynomials = breaks.iter().tuple_windows().map(piece).collect_vec();
        let roughness: f64 = polynomials
            .iter()
            .zip(breaks.iter().tuple_windows())
            .map(|(own, (a, b))| own[PIECE - 1].abs() * (b - a))
            .sum();
        Pieces { tower: self, breaks, polynomials, error: self.error + roughness }
    }
}

/// The density of a [`Tower`], piece by piece.
pub struct Pieces<'a> {
    tower: &'a Tower,
    breaks: Vec<f64>,
    polynomials: Vec<DVector<f64>>,
    error: f64,
}

impl Pieces<'_> {
    /// The mass of a cone.
    pub fn mass(&self, cone: &Cone) -> Estimate {
        let ([low, high], rule, mut mass) = (self.tower.interval(cone), gauss_legendre(PIECE / 2), 0.0);
        for (a, b) in self.breaks.iter().map(|t| t.clamp(low, high)).tuple_windows().filter(|(a, b)| a < b) {
            mass += (b - a) * rule.iter().map(|(node, weight)| weight * self.at(a + (b - a) * node)).sum::<f64>();
        }
        Estimate::new(mass, self.error)
    }
}

impl Curve for Pieces<'_> {
    fn breaks(&self) -> &[f64] {
        &self.breaks
    }

    fn at(&self, t: f64) -> f64 {
        let index = self.breaks.partition_point(|own| *own <= t).clamp(1, self.polynomials.len()) - 1;
        chebyshev::value(
            self.polynomials[index].as_slice(),
            (t - self.breaks[index]) / (self.breaks[index + 1] - self.breaks[index]),
        )
    }

    fn point(&self, t: f64) -> [f64; 2] {
        self.tower.point(t)
    }

    fn error(&self) -> f64 {
        self.error
    }
}
