//! The mean of a function on an interval, to about twelve digits.
//!
//! Jumps of the function are found by halving, and Gauss's rule is used between them. Towards a singular point the
//! integral is cut into shells, each half as wide as the last or, where a digit grows without bound, ending where the
//! digit doubles. Their integrals are sums of geometric sequences with polynomial factors, on which Wynn's ε-algorithm
//! is exact.

use itertools::Itertools;
use mcf_core::{Limits, Undecided};

use super::NoMean;
use super::observable::{Observable, Trace};
use crate::{Estimate, gauss_legendre};

/// The largest digit whose cell is integrated by itself, and the most shells where there is no such digit.
const MAX_DIGIT: f64 = 16_384.0;
const MAX_SHELLS: usize = 36;
/// The most values of the function.
const MAX_WORK: u64 = 40_000_000;

/// A probability density on an interval.
pub trait Curve: Sync {
    /// The ends of the interval, and between them each place where the density may jump, in order.
    fn breaks(&self) -> &[f64];
    /// The density.
    fn at(&self, t: f64) -> f64;
    /// The point that a function is given.
    fn point(&self, t: f64) -> [f64; 2];
    /// The mean error of the density.
    fn error(&self) -> f64;
}

/// An integral, that of the absolute value, and the error of quadrature.
#[derive(Clone, Copy, Default)]
struct Integral {
    value: f64,
    size: f64,
    error: f64,
}

impl std::ops::AddAssign for Integral {
    fn add_assign(&mut self, other: Integral) {
        *self =
            Integral { value: self.value + other.value, size: self.size + other.size, error: self.error + other.error };
    }
}

struct Integrator<'a> {
    curve: &'a dyn Curve,
    function: &'a Observable,
    rules: [Vec<(f64, f64)>; 2],
    work: u64,
    limits: &'a Limits,
}

/// The two neighbouring doubles between which `is_near` turns from true at `near` to false at `far`.
fn turning_point(mut near: f64, mut far: f64, mut is_near: impl FnMut(f64) -> bool) -> (f64, f64) {
    for _ in 0..200 {
        let middle = if near * far < 0.0 { 0.0 } else { (near + far) / 2.0 };
        if middle == near || middle == far {
            break;
        }
        if is_near(middle) { near = middle } else { far = middle }
    }
    (near, far)
}

impl Integrator<'_> {
    fn trace(&mut self, t: f64) -> (f64, Trace) {
        let mut trace = Trace::default();
        self.work += 1;
        (self.function.traced(&self.curve.point(t), &mut trace), trace)
    }

    /// The ends, and the zeros of the function's divisors and of the arguments of its logarithms and powers.
    fn singular_points(&self, low: f64, high: f64) -> Vec<f64> {
        const PARTS: usize = 1_021;
        let critical = |t: f64| {
            let mut trace = Trace { critical: Some(Vec::new()), ..Trace::default() };
            self.function.traced(&self.curve.point(t), &mut trace);
            trace.critical.unwrap_or_default()
        };
        let (grid, mut found) =
            ((0..PARTS).map(|k| low + (high - low) * (k as f64 + 0.5) / PARTS as f64), vec![low, high]);
        for (a, b, c) in grid.map(|t| (t, critical(t))).tuple_windows() {
            for j in 0..a.1.len().min(b.1.len()).min(c.1.len()) {
                let size = |t: f64| critical(t).get(j).map_or(f64::MAX, |own| own.abs());
                if b.1[j].abs() > a.1[j].abs()
                    || b.1[j].abs() >= c.1[j].abs()
                    || size(b.0) > 2.0 * (c.1[j] - a.1[j]).abs().max((c.1[j] - b.1[j]).abs())
                {
                    continue;
                }
                // The least size is where it stops falling.
                let least = turning_point(a.0, c.0, |t| size(t) > 0.0 && size(t + 1e-13) < size(t - 1e-13));
                let zero = [0.0, least.1, least.0]
                    .into_iter()
                    .filter(|t| (a.0..=c.0).contains(t))
                    .min_by(|s, t| size(*s).total_cmp(&size(*t)));
                found.extend(zero.filter(|&t| size(t) < 1e-9 * c.1[j].abs()));
            }
        }
        found.into_iter().sorted_by(f64::total_cmp).dedup_by(|a, b| (a - b).abs() < 1e-9 * (high - low)).collect()
    }

    /// Where the density has no jump.
    fn piece(&mut self, low: f64, high: f64, total: &mut Integral) -> Result<(), NoMean> {
        let mut open = vec![(low, high, 0)];
        while let Some((low, high, depth)) = open.pop() {
            self.limits.advance(0)?;
            if self.work > MAX_WORK {
                return Err(
                    Undecided::new("the function has too many jumps or singular points to be integrated").into()
                );
            }
            let margin = 4.0 * f64::EPSILON * low.abs().max(high.abs());
            if high - low <= 4.0 * margin {
                continue;
            }
            let (first, last) = (self.trace(low + margin).1.case, self.trace(high - margin).1.case);
            let (mut sums, mut other) = ([Integral::default(); 2], (first != last).then_some(high - margin));
            for (rule, sum) in sums.iter_mut().enumerate() {
                for index in 0..self.rules[rule].len() * usize::from(other.is_none()) {
                    let (node, weight) = self.rules[rule][index];
                    let t = low + (high - low) * node;
                    let ((value, trace), density) = (self.trace(t), self.curve.at(t));
                    other = other.or((trace.case != first).then_some(t));
                    if density > 0.0 {
                        *sum += Integral {
                            value: value * density * weight,
                            size: value.abs() * density * weight,
                            error: 0.0,
                        };
                    }
                }
            }
            if let Some(other) = other {
                let (before, after) = turning_point(low + margin, other, |t| self.trace(t).1.case == first);
                open.extend([(after, high, depth), (low, before, depth)]);
                continue;
            }
            if !sums[0].size.is_finite() {
                return Err(NoMean::Undefined);
            }
            let [fine, coarse] = sums;
            let (width, gap) = (high - low, (fine.value - coarse.value).abs());
            if gap > 1e-12 * fine.size + 1e-15 * total.size / width && depth < 40 && width > 1e6 * margin {
                open.extend([((low + high) / 2.0, high, depth + 1), (low, (low + high) / 2.0, depth + 1)]);
            } else {
                *total += Integral { value: width * fine.value, size: width * fine.size, error: width * gap };
            }
        }
        Ok(())
    }

    fn between(&mut self, a: f64, b: f64) -> Result<Integral, NoMean> {
        let (low, high, mut total) = (a.min(b), a.max(b), Integral::default());
        let inner = self.curve.breaks().iter().copied().filter(|t| low < *t && *t < high);
        for (low, high) in [low].into_iter().chain(inner).chain([high]).collect_vec().into_iter().tuple_windows() {
            self.piece(low, high, &mut total)?;
        }
        Ok(total)
    }

    /// The borders of the shells from `start` towards `singular`.
    fn borders(&mut self, start: f64, singular: f64) -> Vec<f64> {
        let halved = |times: usize| singular + (start - singular) * libm::ldexp(1.0, -(times as i32));
        let shells = if singular == 0.0 { MAX_SHELLS } else { MAX_SHELLS / 2 };
        let (first, nearest) = (self.trace(start).1.digit, halved(MAX_SHELLS));
        if self.trace(nearest).1.digit < 4.0 * MAX_DIGIT.max(first) {
            return (0..=shells).map(halved).collect();
        }
        let mut borders = vec![start];
        for power in 0..=MAX_DIGIT.log2() as i32 {
            let digit = libm::ldexp(1.0, power);
            if digit > first {
                borders.push(turning_point(borders[borders.len() - 1], nearest, |t| self.trace(t).1.digit < digit).1);
            }
        }
        borders
    }

    fn towards(&mut self, start: f64, singular: f64) -> Result<Integral, NoMean> {
        let (borders, mut total) = (self.borders(start, singular), Integral::default());
        let (mut sums, mut sizes) = (Vec::new(), Vec::new());
        for (&outer, &inner) in borders.iter().tuple_windows() {
            let shell = self.between(outer, inner)?;
            total += shell;
            sums.push(total.value);
            sizes.push(shell.size);
        }
        let [.., earlier, _, last] = sizes[..] else {
            return Err(Undecided::new("a digit of the function is too large to be summed").into());
        };
        if last > 0.97 * earlier && last > 0.0 {
            return Err(NoMean::Diverges);
        }
        let tail = if last > 0.0 { last / (1.0 - (last / earlier).sqrt()) } else { 0.0 };
        // Jumps of the density spoil the pattern of the shells that they lie in, and the last shells do not see those
        // beyond.
        let unseen = |&&t: &&f64| (t - singular) / (borders[borders.len().saturating_sub(4)] - singular);
        let hidden = self.curve.breaks().iter().filter(|t| (1e-9..1.0).contains(&unseen(t)));
        let jump = |&t: &f64| (self.curve.at(t + 1e-13) / self.curve.at(t - 1e-13) - 1.0).abs().min(1.0) * unseen(&&t);
        let limit = best_limit(sums[1..].to_vec(), tail);
        let error = total.error + limit.error + 8.0 * tail * hidden.map(jump).sum::<f64>();
        Ok(Integral { value: limit.value, size: total.size + tail, error })
    }
}

/// Most functions leave the ratios ½, ¼, ⅛ and so on, each twice if there is a logarithm. Taking out one that is known
/// costs half as many sums as it does in Wynn's table, and does no harm where it is absent.
fn best_limit(mut sums: Vec<f64>, tail: f64) -> Estimate {
    let mut best = extrapolated(&sums, tail);
    for removed in 0..sums.len().saturating_sub(5).min(8) {
        let ratio = libm::ldexp(1.0, -1 - removed as i32 / 2);
        sums = sums.iter().tuple_windows().map(|(a, b)| (b - ratio * a) / (1.0 - ratio)).collect();
        let own = extrapolated(&sums, tail).at_least(1e-12 * sums[0].abs());
        if own.error < best.error && (own.value - best.value).abs() <= best.error {
            best = own;
        }
    }
    best
}

/// The limit of partial sums whose rest is at most about `tail`: the column of Wynn's table whose last entries agree
/// best.
fn extrapolated(sums: &[f64], tail: f64) -> Estimate {
    let (mut older, mut column) = (vec![0.0; sums.len() + 1], sums.to_vec());
    let mut best = Estimate::new(sums[sums.len() - 1], 2.0 * tail);
    for order in 1..sums.len() {
        let next =
            column.iter().tuple_windows().zip(&older[1..]).map(|((a, b), older)| older + 1.0 / (b - a)).collect();
        older = std::mem::replace(&mut column, next);
        if let ([.., a, b, c], 0) = (&column[..], order % 2) {
            let error = 2.0 * ((c - b).abs() + (b - a).abs() / 2.0);
            if error < best.error && (c - sums[sums.len() - 1]).abs() <= 4.0 * tail {
                best = Estimate::new(*c, error);
            }
        }
    }
    best
}

/// The mean of `function`. Its error adds those of the quadrature, of the extrapolation and of the density.
pub fn mean_on_interval(curve: &dyn Curve, function: &Observable, limits: &Limits) -> Result<Estimate, NoMean> {
    let mut integrator = Integrator { curve, function, rules: [gauss_legendre(9), gauss_legendre(6)], work: 0, limits };
    let (breaks, mut total) = (curve.breaks(), Integral::default());
    for (low, high) in integrator.singular_points(breaks[0], breaks[breaks.len() - 1]).into_iter().tuple_windows() {
        for singular in [low, high] {
            total += integrator.towards((low + high) / 2.0, singular)?;
        }
    }
    Ok(Estimate::new(total.value, total.error + (curve.error() + 1e-14) * total.size))
}
