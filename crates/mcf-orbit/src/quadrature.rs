//! Integrals of a sum of terms over a cone, which do not depend on the section because the degree is −n.
//!
//! A density has poles on the boundary. On the sector where the weights of a simplex's rays are in one order, put them
//! equal to 1, t₁, t₁t₂, …: each form is then a monomial times a positive polynomial, and where the integral converges the
//! Jacobian cancels the monomials (Hepp's sectors). The integrand is analytic on the cube, so Gauss-Legendre rules
//! converge geometrically. In high dimension, where they are too costly, the sectors are sampled at random.

use itertools::Itertools;
use mcf_core::{Cone, Limits, Sum, Undecided};
use mcf_exact::matrix;
use mcf_exact::triangulation::triangulate;
use mcf_exact::vector;
use nalgebra::DMatrix;

use crate::Estimate;
use crate::float::{FloatSum, Random, Rows};

/// How many terms one integral may evaluate.
#[derive(Clone, Copy)]
pub(crate) struct Effort(f64);

impl Effort {
    /// The effort of each of `integrals` integrals.
    pub(crate) fn shared(integrals: usize) -> Effort {
        Effort(1e7 / integrals.max(1) as f64)
    }
}

/// A factor of the integrand, as a function of the point.
pub(crate) type Weight<'a> = &'a (dyn Fn(&[f64]) -> f64 + Sync);

/// The integral of `weight·sum` over `cone`, where that converges. The error is the gap to a coarser rule, or three
/// standard errors of the random sample.
pub(crate) fn integral(
    sum: &Sum,
    cone: &Cone,
    weight: Option<Weight>,
    effort: Effort,
    limits: &Limits,
) -> Result<Estimate, Undecided> {
    if sum.terms().is_empty() {
        return Ok(Estimate::default());
    }
    let (simplices, terms) = (triangulate(cone)?.collect_vec(), FloatSum::new(sum));
    let points = effort.0 / (sum.terms().len() * simplices.len()) as f64;
    let one = |rays: &Vec<vector::Vector>| {
        let (n, sizes) = (rays.len(), rays.iter().map(|ray| vector::size(ray).to_f64()).collect_vec());
        let volume = matrix::from_columns(rays).determinant().abs().to_f64() / sizes.iter().product::<f64>();
        let rays = Rows::new(
            n,
            rays.iter().zip(&sizes).map(|(ray, size)| ray.iter().map(|entry| entry.to_f64() / size).collect_vec()),
        );
        let terms = terms.on_rays(&rays);
        let integrand =
            |weights: &[f64]| terms.value(weights) * weight.map_or(1.0, |weight| weight(&rays.combination(weights)));
        Ok(over_simplex(n, &integrand, points, limits)?.scaled(volume))
    };
    simplices.iter().map(one).sum()
}

fn over_simplex(n: usize, integrand: Weight, points: f64, limits: &Limits) -> Result<Estimate, Undecided> {
    let sectors: f64 = (1..=n).map(|k| k as f64).product();
    let order = (libm::pow(points / sectors, 1.0 / (n - 1) as f64) as usize).min(20);
    if order >= 4 {
        let (fine, coarse) =
            (product_rule(n, order, integrand, limits)?, product_rule(n, order * 3 / 4, integrand, limits)?);
        return Ok(Estimate::new(fine, (fine - coarse).abs() + 1e-13 * fine.abs()));
    }
    let (mut random, mut ordering, mut weights) = (Random::new(0, 0), (0..n).collect_vec(), vec![1.0; n]);
    let batch = (points / 64.0).clamp(16.0, 1e4) as usize;
    let mut sample = || {
        (1..n).for_each(|k| ordering.swap(k, (random.bits() % (k as u64 + 1)) as usize));
        // Drawing tₖ with the density of the Jacobian makes the weights uniform; the square root of that density is
        // enough to keep the variance finite at the poles.
        let nodes = (1..n).map(|k| {
            let power = (n - k + 1) as f64 / 2.0;
            let t = libm::pow(random.uniform(), 1.0 / power);
            (t, libm::pow(t, 1.0 - power) / power)
        });
        at_node(&ordering, nodes, &mut weights, integrand)
    };
    let batches =
        (0..64).map(|_| limits.advance(1).map(|()| (0..batch).map(|_| sample()).sum::<f64>() * sectors / batch as f64));
    let mean = Estimate::mean(batches.collect::<Result<Vec<_>, _>>()?.into_iter());
    Ok(Estimate::new(mean.value, 3.0 * mean.error))
}

/// The integrand times the Jacobian and the weights of the nodes, in the sector `ordering`.
fn at_node(ordering: &[usize], nodes: impl Iterator<Item = (f64, f64)>, weights: &mut [f64], integrand: Weight) -> f64 {
    let (mut weight, mut factor) = (1.0, 1.0);
    weights[ordering[0]] = weight;
    for (&ray, (t, node_weight)) in ordering[1..].iter().zip(nodes) {
        factor *= weight * node_weight;
        weight *= t;
        weights[ray] = weight;
    }
    factor * integrand(weights)
}

fn product_rule(n: usize, order: usize, integrand: Weight, limits: &Limits) -> Result<f64, Undecided> {
    let (rule, mut weights) = (gauss_legendre(order), vec![1.0; n]);
    let sector = |ordering: Vec<usize>| {
        limits.advance(1)?;
        let point = |index: usize| {
            let digits = std::iter::successors(Some(index), |rest| Some(rest / order));
            at_node(&ordering, digits.map(|digit| rule[digit % order]), &mut weights, integrand)
        };
        Ok((0..order.pow(n as u32 - 1)).map(point).sum::<f64>())
    };
    (0..n).permutations(n).map(sector).sum()
}

/// The nodes and weights on (0, 1), by Golub and Welsch: from the spectrum of the Jacobi matrix.
fn gauss_legendre(order: usize) -> Vec<(f64, f64)> {
    let coupling = |k: usize| k as f64 / ((4 * k * k - 1) as f64).sqrt();
    let spectrum = DMatrix::from_fn(order, order, |i, j| if i.abs_diff(j) == 1 { coupling(i.max(j)) } else { 0.0 })
        .symmetric_eigen();
    let rule = (0..order).map(|k| {
        ((spectrum.eigenvalues[k] + 1.0) / 2.0, spectrum.eigenvectors[(0, k)] * spectrum.eigenvectors[(0, k)])
    });
    rule.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect()
}
