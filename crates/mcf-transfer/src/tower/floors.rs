//! The floors of Hofbauer's tower: the intervals that are images of cylinders, in each phase of a step.
//!
//! An end is a ray that is only ever scaled by powers of two, so small rational ends stay exact and meet again.

use std::collections::{BinaryHeap, HashMap};

use mcf_core::{Branch, Int, Limits, Rule, Undecided};

/// The most floors.
const MAX_FLOORS: usize = 40_000;
/// An interval that is narrower than this, as an angle, comes from rounding.
const SLIVER: f64 = 2e-14;

pub(super) type Ray = [f64; 2];
type Square = [Ray; 2];

pub(super) fn dot(form: Ray, x: Ray) -> f64 {
    form[0] * x[0] + form[1] * x[1]
}

pub(super) fn cross(a: Ray, b: Ray) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

fn scaled(x: Ray, factor: f64) -> Ray {
    x.map(|entry| entry * factor)
}

fn of_size_one(x: Ray) -> Ray {
    scaled(x, libm::ldexp(1.0, -libm::frexp(x[0].abs().max(x[1].abs())).1))
}

/// Integers in doubles, all scaled by one power of two.
pub(super) fn doubles<const N: usize>(entries: &[Int]) -> [f64; N] {
    let below = Int::ONE.shifted(entries.iter().map(Int::bits).max().unwrap_or(0) as i64);
    std::array::from_fn(|i| mcf_core::Rational::new(entries[i].clone(), below.clone()).to_f64())
}

/// The value of a form, or 0 if that is within rounding of it.
fn side(form: Ray, x: Ray) -> f64 {
    let value = dot(form, x);
    if value.abs() < SLIVER * (form[0].abs() + form[1].abs()) * (x[0].abs() + x[1].abs()) / 4.0 { 0.0 } else { value }
}

/// The parts of an interval where `form` is positive and negative.
fn split([a, b]: Square, form: Ray) -> [Option<Square>; 2] {
    let (first, second) = (side(form, a), side(form, b));
    if first * second >= 0.0 {
        return if first + second > 0.0 { [Some([a, b]), None] } else { [None, Some([a, b])] };
    }
    let wall = of_size_one(scaled([form[1], -form[0]], (cross(a, b) * cross(a, [form[1], -form[0]])).signum()));
    if first > 0.0 { [Some([a, wall]), Some([wall, b])] } else { [Some([wall, b]), Some([a, wall])] }
}

/// How far a step has come: the branch, the stage and its case.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Between,
    Before(usize, usize),
    Reducing(usize, usize, usize),
}

pub(super) struct Floor {
    pub(super) phase: Phase,
    ends: Square,
    /// The ends on the section where its polynomial lives. A point is given by its weights on them.
    pub(super) corners: Square,
    /// In a `mod`, the modulus.
    pub(super) modulus: Option<Ray>,
    /// About its share of the mass.
    pub(super) weight: f64,
    pub(super) is_expanded: bool,
    pub(super) arrivals: Vec<Arrival>,
}

impl Floor {
    pub(super) fn weights(&self, x: Ray) -> Ray {
        let [a, b] = self.corners;
        scaled([cross(x, b), cross(a, x)], 1.0 / cross(a, b))
    }
}

/// Branches from one floor onto the whole of another.
pub(super) struct Arrival {
    pub(super) source: usize,
    /// The weights in the source of the preimage of each corner, and what each further digit adds to them.
    pub(super) preimages: Square,
    pub(super) strides: Square,
    /// The number of digits, which may be infinite.
    pub(super) count: f64,
    /// log |det M| at the rule's own scale.
    pub(super) log_volume: f64,
}

pub(super) struct Floors<'a> {
    rule: &'a Rule,
    pub(super) all: Vec<Floor>,
    known: HashMap<(Phase, [(i8, u64); 2]), usize>,
    /// The weight that ended in slivers and in holes.
    pub(super) lost: f64,
    heaviest: BinaryHeap<(u64, usize)>,
}

/// A linear map on the way through a step.
#[derive(Clone, Copy)]
struct Linear {
    matrix: Square,
    log_volume: f64,
}

impl Linear {
    fn apply(&self, x: Ray) -> Ray {
        self.matrix.map(|row| dot(row, x))
    }

    fn undo(&self, y: Ray) -> Ray {
        let [[a, b], [c, d]] = self.matrix;
        scaled([d * y[0] - b * y[1], a * y[1] - c * y[0]], 1.0 / (a * d - b * c))
    }
}

impl<'a> Floors<'a> {
    pub(super) fn new(rule: &'a Rule) -> Floors<'a> {
        let cone = rule.cone();
        let ends: Square = [0, 1].map(|k| doubles(&cone.rays()[k]));
        let height = mcf_orbit::means::section(Some(rule), 2);
        let mut floors =
            Floors { rule, all: Vec::new(), known: HashMap::new(), lost: 0.0, heaviest: BinaryHeap::new() };
        floors.floor(Phase::Between, ends, |end| dot([height[0], height[1]], end));
        floors.all[0].weight = 1.0;
        floors
    }

    fn acting(&self, branch: usize, stage: usize, case: usize) -> &'a Branch {
        let first = &self.rule.branches()[branch];
        if stage == 0 { first } else { &first.stages()[stage - 1][case] }
    }

    fn after(&self, branch: usize, stage: usize) -> Phase {
        if stage < self.rule.branches()[branch].stages().len() {
            Phase::Before(branch, stage + 1)
        } else {
            Phase::Between
        }
    }

    /// The floor with these ends. A new one gets the section where `height` is 1.
    fn floor(&mut self, phase: Phase, ends: Square, height: impl Fn(Ray) -> f64) -> usize {
        let ends = if cross(ends[0], ends[1]) > 0.0 { ends } else { [ends[1], ends[0]] }.map(of_size_one);
        let key = |[x, y]: Ray| {
            let (axis, ratio) = if x.abs() > y.abs() { (x.signum(), y / x) } else { (2.0 * y.signum(), x / y) };
            (axis as i8, ((ratio + 4.0).to_bits() + 8) >> 4)
        };
        let index = *self.known.entry((phase, ends.map(key))).or_insert(self.all.len());
        if index == self.all.len() {
            let corners = ends.map(|end| scaled(end, 1.0 / height(end)));
            let size = 1.0 / corners.as_flattened().iter().fold(0.0, |size: f64, entry| size.max(entry.abs()));
            let modulus = match phase {
                Phase::Reducing(branch, stage, case) => {
                    let own = self.acting(branch, stage, case).reductions()[0].modulus.coefficients();
                    Some([own[0].to_f64(), own[1].to_f64()])
                }
                _ => None,
            };
            let corners = corners.map(|corner| scaled(corner, size));
            self.all.push(Floor {
                phase,
                ends,
                corners,
                modulus,
                weight: 0.0,
                is_expanded: false,
                arrivals: Vec::new(),
            });
        }
        index
    }

    /// Adds the branches that map `part` of `source`, and the `count` − 1 parts after it by `shear`, onto `image`.
    fn link(&mut self, source: usize, image: Square, map: Linear, phase: Phase, (count, shear): (f64, Square)) {
        if phase == Phase::Between && self.rule.is_sorted() {
            let [kept, swapped] = split(image, [1.0, -1.0]);
            let turned = Linear { matrix: [map.matrix[1], map.matrix[0]], ..map };
            for (image, map) in
                kept.map(|own| (own, map)).into_iter().chain(swapped.map(|own| (own.map(|[x, y]| [y, x]), turned)))
            {
                self.arrive(source, image, map, phase, (count, shear));
            }
        } else {
            self.arrive(source, image, map, phase, (count, shear));
        }
    }

    fn arrive(&mut self, source: usize, image: Square, map: Linear, phase: Phase, (count, shear): (f64, Square)) {
        let from = &self.all[source];
        let (weight, modulus, corners) = (from.weight, from.modulus, from.corners);
        let weights =
            |x: Ray| scaled([cross(x, corners[1]), cross(corners[0], x)], 1.0 / cross(corners[0], corners[1]));
        let stride = |y: Ray| weights(shear.map(|row| dot(row, map.undo(y))));
        let place = |y: Ray, digit: f64| {
            let (own, more) = (weights(map.undo(y)), stride(y));
            let own = if digit.is_finite() { [own[0] + digit * more[0], own[1] + digit * more[1]] } else { more };
            own[1] / (own[0] + own[1])
        };
        let places =
            [place(image[0], 0.0), place(image[1], 0.0), place(image[0], count - 1.0), place(image[1], count - 1.0)];
        let share = places.iter().fold(0.0, |most: f64, own| most.max(*own))
            - places.iter().fold(1.0, |least: f64, own| least.min(*own));
        let [a, b] = image.map(of_size_one);
        if cross(a, b).abs() < SLIVER {
            self.lost += weight * share.abs();
            return;
        }
        // The poles of what arrives lie between those of the first digit and that of the modulus.
        let height = |y: Ray| {
            let carried: f64 = weights(map.undo(y)).iter().sum();
            modulus.filter(|_| count > 1.0).map_or(carried, |own| (carried * dot(own, map.undo(y))).sqrt())
        };
        let index = self.floor(phase, image, height);
        let target = &mut self.all[index];
        let (preimages, strides) = (target.corners.map(|y| weights(map.undo(y))), target.corners.map(stride));
        target.arrivals.push(Arrival { source, preimages, strides, count, log_volume: map.log_volume });
        if !target.is_expanded {
            target.weight += weight * share.abs();
            self.heaviest.push((target.weight.to_bits(), index));
        }
    }

    fn by_cases(&mut self, source: usize, cases: &[Branch], phase: impl Fn(usize) -> (usize, usize, usize)) {
        let mut open = vec![self.all[source].ends];
        for (index, case) in cases.iter().enumerate() {
            for interval in std::mem::take(&mut open) {
                let mut rest = Some(interval);
                for condition in case.conditions() {
                    let [holds, fails] =
                        rest.map_or([None; 2], |own| split(own, doubles(condition.form.coefficients())));
                    open.extend(fails);
                    rest = holds;
                }
                let Some(part) = rest else { continue };
                let [a, b, c, d] = doubles(mcf_exact::matrix::primitive(case.matrix().clone()).entries());
                let volume = mcf_core::Rational::new(case.denominator().pow(2), case.matrix().determinant().abs());
                let map = Linear { matrix: [[a, b], [c, d]], log_volume: libm::log(volume.to_f64()) };
                let (branch, stage, own) = phase(index);
                let next = if case.reductions().is_empty() {
                    self.after(branch, stage)
                } else {
                    Phase::Reducing(branch, stage, own)
                };
                self.link(source, part.map(|end| map.apply(end)), map, next, (1.0, [[0.0; 2]; 2]));
            }
        }
        let floor = &self.all[source];
        let place = |end: Ray| floor.weights(end)[1] / floor.weights(end).iter().sum::<f64>();
        self.lost += floor.weight * open.iter().map(|[a, b]| (place(*a) - place(*b)).abs()).sum::<f64>();
    }

    /// The quotient is cut at the integers: a part of a cell at each end, and whole cells in between.
    fn by_quotients(&mut self, source: usize, i: usize, next: Phase) {
        let floor = &self.all[source];
        let modulus = floor.modulus.unwrap_or_default();
        let ray = |remainder: f64, size: f64| {
            let mut ray = [0.0; 2];
            (ray[i], ray[1 - i]) = (remainder * modulus[1 - i].abs(), size * modulus[1 - i].signum());
            ray
        };
        let quotient = |end: Ray| {
            let own = end[i] / dot(modulus, end).abs();
            match own.abs() {
                1e14.. => f64::INFINITY.copysign(own),
                size if (own - own.round()).abs() < SLIVER * size.max(1.0) => own.round(),
                _ => own,
            }
        };
        let mut ends = floor.ends.map(|end| (quotient(end), end));
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(low, first), (high, last)] = ends;
        let towards = if floor.weights(ray(1.0, 0.0)).iter().sum::<f64>() >= 0.0 { 1.0 } else { -1.0 };
        let shear = |times: f64| {
            let mut matrix = [[0.0; 2]; 2];
            matrix[i] = scaled(modulus, times);
            matrix
        };
        let less = |times: f64| {
            let [[a, b], [c, d]] = shear(-times);
            Linear { matrix: [[a + 1.0, b], [c, d + 1.0]], log_volume: 0.0 }
        };
        let (zero, one, none) = (ray(0.0, 1.0), ray(1.0, 1.0), (1.0, [[0.0; 2]; 2]));
        if low.floor() == high.floor() && low != low.floor() {
            return self.link(
                source,
                [first, last].map(|end| less(low.floor()).apply(end)),
                less(low.floor()),
                next,
                none,
            );
        }
        if high.ceil() - low.floor() > 1.0 || low == low.floor() || high == high.floor() {
            if low != low.floor() {
                self.link(source, [less(low.floor()).apply(first), one], less(low.floor()), next, none);
            }
            if high != high.floor() {
                self.link(source, [zero, less(high.floor()).apply(last)], less(high.floor()), next, none);
            }
        }
        // Digits are counted from the heavy end.
        let count = high.floor() - low.ceil();
        let (start, sign) = if high.is_infinite() || (low.is_finite() && towards > 0.0) {
            (low.ceil(), 1.0)
        } else {
            (high.floor() - 1.0, -1.0)
        };
        if count >= 1.0 {
            self.link(source, [zero, one], less(start), next, (count, shear(sign)));
        }
    }

    /// Adds floors until each that is left open weighs less than `least`.
    pub(super) fn grow(&mut self, least: f64, limits: &Limits) -> Result<(), Undecided> {
        let open = self.all.iter().enumerate().filter(|(_, floor)| !floor.is_expanded);
        self.heaviest = open.map(|(index, floor)| (floor.weight.to_bits(), index)).collect();
        while let Some((_, source)) = self.heaviest.pop().filter(|top| f64::from_bits(top.0) >= least) {
            limits.advance(0)?;
            if self.all.len() > MAX_FLOORS {
                return Err(Undecided::new(format!(
                    "the tower has more than {MAX_FLOORS} floors, as where the map expands little or not at all"
                )));
            }
            if std::mem::replace(&mut self.all[source].is_expanded, true) {
                continue;
            }
            let rule = self.rule;
            match self.all[source].phase {
                Phase::Between => self.by_cases(source, rule.branches(), |branch| (branch, 0, 0)),
                Phase::Before(branch, stage) => {
                    self.by_cases(source, &rule.branches()[branch].stages()[stage - 1], |case| (branch, stage, case))
                }
                Phase::Reducing(branch, stage, case) => {
                    self.by_quotients(
                        source,
                        self.acting(branch, stage, case).reductions()[0].coordinate,
                        self.after(branch, stage),
                    );
                }
            }
        }
        Ok(())
    }
}
