//! A convex domain: the hull is the domain when its images tile it, D(w) = ⊔ MᵀD(v). Any triangulation then gives the
//! density.

use itertools::Itertools;
use mcf_check::stored::{VertexCone, Witness};
use mcf_core::internal::double_description::DoubleDescription;
use mcf_core::internal::triangulation::Pulling;
use mcf_core::internal::vector::{self, Vector};
use mcf_core::internal::{cone, matrix};
use mcf_core::{Cone, Form, Int, Limits, Matrix, Sum, Term, Undecided};

use crate::candidate::Candidate;
use crate::returns::Returns;

/// The most simplices at one vertex.
const MAX_SIMPLICES: usize = 50_000;

/// A triangulated cone at one node.
pub(crate) struct Region {
    pub(crate) cone: Cone,
    pub(crate) pulling: Pulling,
    pub(crate) simplices: Vec<Vec<usize>>,
    pub(crate) sum: Sum,
}

impl Region {
    /// Rays are pulled by increasing value at `height`.
    pub(crate) fn new(cone: Cone, height: &[Int]) -> Result<Region, Undecided> {
        let pulling = Pulling::new(&cone, height);
        let simplices = pulling.simplices(MAX_SIMPLICES);
        let simplices =
            simplices.ok_or_else(|| Undecided::new(format!("the domain has more than {MAX_SIMPLICES} simplices")))?;
        let forms: Vec<Form> = pulling.rays().iter().cloned().map(Form::from).collect();
        let mut region = Region { cone, pulling, simplices, sum: Sum::default() };
        let term = |simplex: &Vec<usize>| {
            let volume = region.omega(simplex).determinant().abs();
            Term::new(volume.into(), simplex.iter().map(|&ray| forms[ray].clone()).collect())
                .expect("rays are not zero")
        };
        region.sum = region.simplices.iter().map(term).collect();
        Ok(region)
    }

    pub(crate) fn omega(&self, simplex: &[usize]) -> Matrix {
        matrix::from_columns(&simplex.iter().map(|&ray| &self.pulling.rays()[ray]).collect_vec())
    }
}

/// What the convex hull turned out to be.
pub(crate) enum Shape {
    /// It is the domain.
    Convex(Vec<Region>),
    /// It has an interior, and its images leave a gap in it at this node.
    NotTiled(usize),
    /// It has no interior.
    Flat,
}

pub(crate) fn shape(returns: &Returns, hulls: &[DoubleDescription], limits: &Limits) -> Result<Shape, Undecided> {
    let mut regions = Vec::with_capacity(hulls.len());
    for (node, hull) in hulls.iter().enumerate() {
        limits.advance(1)?;
        let Some(cone) = cone::from_hull(hull) else { return Ok(Shape::Flat) };
        regions.push(Region::new(cone, &returns.cone(node).centre())?);
    }
    for node in 0..regions.len() {
        limits.advance(1)?;
        if has_gap(returns, &regions, node) {
            return Ok(Shape::NotTiled(node));
        }
    }
    Ok(Shape::Convex(regions))
}

/// Whether the invariance equation fails at one point. Floating point only picks out the nodes worth an exact test; an
/// equation that passes here is still to be proved by the checker.
fn has_gap(returns: &Returns, regions: &[Region], node: usize) -> bool {
    let rays = returns
        .cone(node)
        .rays()
        .iter()
        .enumerate()
        .map(|(i, ray)| vector::scaled(&Int::from(3 + (i * i) as i64 % 11), ray));
    let x = vector::total(returns.coordinates(), &rays.collect_vec());
    let sources = || {
        let arcs = returns.incoming[node].iter().map(|&arc| &returns.arcs[arc]);
        arcs.map(|arc| (&regions[arc.from].sum, arc.push.apply_transposed(&x), arc.push.determinant().abs()))
    };
    let estimate = |sum: &Sum, x: &Vector| -> f64 {
        let product =
            |term: &Term| term.forms().iter().map(|form| vector::dot(form.coefficients(), x).to_f64()).product::<f64>();
        sum.terms().iter().map(|term| term.coefficient().to_f64() / product(term)).sum()
    };
    let arriving: f64 = sources().map(|(sum, y, volume)| volume.to_f64() * estimate(sum, &y)).sum();
    if (arriving / estimate(&regions[node].sum, &x) - 1.0).abs() < 1e-11 {
        return false;
    }
    let exact = sources().map(|(sum, y, volume)| sum.value(&y.into()).ok().map(|value| &value * &volume.into()));
    exact.reduce(|a, b| Some(&a? + &b?)).flatten() != regions[node].sum.value(&x.clone().into()).ok()
}

/// The density of a convex domain, with the cones as its witness.
pub(crate) fn candidate(returns: &Returns, regions: &[Region]) -> Candidate {
    let cone = |(&vertex, region): (_, &Region)| VertexCone { vertex, rays: region.cone.rays().to_vec() };
    let witness = Witness::Domain(returns.nodes.iter().zip(regions).map(cone).collect());
    Candidate { witness, sums: returns.extend_density(regions.iter().map(|region| region.sum.clone()).collect()) }
}
