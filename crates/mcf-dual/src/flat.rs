//! Flat domains, whose rays span a proper subspace.
//!
//! The density is still a sum of products of those rays' forms, with repeats. The weights of all such products are the
//! unknowns; the invariance equations, written in a basis, are linear in them; a linear program proposes a non-negative
//! solution, and the weights are then solved for exactly on its support.

use std::collections::BTreeMap;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};
use itertools::Itertools;
use mcf_check::stored::Witness;
use mcf_core::density::chart::normalising_factor;
use mcf_core::density::partial_fractions::remainder;
use mcf_core::{Form, Limits, Rational, Sum, Term, Undecided};
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::echelon::Echelon;
use mcf_exact::vector::{self, Vector};

use crate::candidate::Candidate;
use crate::limit_rays::LimitRays;
use crate::returns::Returns;

/// The most unknown weights.
const MAX_PRODUCTS: usize = 6_000;
/// How many times more rays are taken in.
const MAX_ROUNDS: usize = 12;
/// The most rays at a node.
const MAX_RAYS: usize = 64;

/// Σ coefficient·weight = 0, by the number of each weight.
type Equation = BTreeMap<usize, Rational>;

pub(crate) fn search(returns: &Returns, hulls: &[DoubleDescription], limits: &Limits) -> Result<Candidate, Undecided> {
    let rank = returns.coordinates() - hulls[0].lines().len();
    let mut rays: Vec<Vec<Vector>> = hulls.iter().map(DoubleDescription::facets).collect();
    let (mut limit_rays, mut tried) = (LimitRays::new(returns), Vec::new());
    for length in 1..=returns.coordinates().max(6) {
        limit_rays.add_walks(returns, length, limits)?;
    }
    for _ in 0..MAX_ROUNDS {
        let poles = possible_poles(returns, rays.clone());
        if poles != tried {
            let Some(products) = products(returns, &poles, rank) else {
                return Err(Undecided::new(format!(
                    "the domain is flat, of dimension {rank}, and the products of its rays are past the limit of \
                     {MAX_PRODUCTS} unknown weights"
                )));
            };
            if let Some(sums) = weigh(returns, &products, limits)? {
                return Ok(Candidate { witness: Witness::Weights, sums: returns.extend_density(sums) });
            }
            tried = poles;
        }
        if !add_smallest_rays(returns, &limit_rays.seeds, &mut rays) {
            break;
        }
    }
    Err(Undecided::new(format!(
        "the domain is flat, of dimension {rank}, and no positive sum of products of its first rays was found \
         invariant"
    )))
}

/// Each arc's target with the image of each ray.
fn images<'a>(returns: &'a Returns, rays: &'a [Vec<Vector>]) -> impl Iterator<Item = (usize, Vector)> {
    returns
        .arcs
        .iter()
        .flat_map(|arc| rays[arc.from].iter().map(|ray| (arc.to, vector::primitive(arc.push.apply(ray)))))
}

/// The density may have poles on rays inside the hull. Adds the smallest of the limit rays and images that are still
/// missing, with their own images of no greater size, and says whether there were any.
fn add_smallest_rays(returns: &Returns, seeds: &[(usize, Vector)], rays: &mut [Vec<Vector>]) -> bool {
    let size = |(node, ray): &(usize, Vector)| {
        let values = returns.cone(*node).rays().iter().map(|corner| vector::dot(corner, ray)).collect_vec();
        vector::dot(&values, &values)
    };
    let mut bound = None;
    loop {
        let offered = images(returns, rays).chain(seeds.iter().cloned());
        let mut fresh = offered.filter(|(node, ray)| !rays[*node].contains(ray)).unique().collect_vec();
        bound = bound.or_else(|| fresh.iter().map(size).min());
        fresh.retain(|image| Some(size(image)) <= bound);
        if fresh.is_empty() || rays.iter().any(|rays| rays.len() > MAX_RAYS) {
            return bound.is_some();
        }
        fresh.into_iter().for_each(|(node, ray)| rays[node].push(ray));
    }
}

/// A pole is the image of a pole, and its own image is a pole unless another arc brings the same ray to cancel it.
fn possible_poles(returns: &Returns, mut rays: Vec<Vec<Vector>>) -> Vec<Vec<Vector>> {
    loop {
        let own = rays.iter().enumerate().flat_map(|(node, rays)| rays.iter().map(move |ray| (node, ray.clone())));
        let (mentions, before) = (images(returns, &rays).chain(own).counts(), rays.iter().map(Vec::len).sum::<usize>());
        for (node, rays) in rays.iter_mut().enumerate() {
            let arcs = || returns.outgoing[node].iter().map(|&arc| &returns.arcs[arc]);
            let cancels =
                |ray: &Vector| arcs().all(|arc| mentions[&(arc.to, vector::primitive(arc.push.apply(ray)))] > 1);
            rays.retain(|ray| mentions[&(node, ray.clone())] > 1 && cancels(ray));
        }
        if rays.iter().map(Vec::len).sum::<usize>() == before {
            return rays;
        }
    }
}

/// Each node with each product of n of its rays that span the whole hull; `None` if there are too many.
fn products(returns: &Returns, rays: &[Vec<Vector>], rank: usize) -> Option<Vec<(usize, Term)>> {
    let mut products = Vec::new();
    for (node, rays) in rays.iter().enumerate() {
        let forms = rays.iter().cloned().map(Form::from);
        for (tried, forms) in forms.combinations_with_replacement(returns.coordinates()).enumerate() {
            if tried > 20 * MAX_PRODUCTS || products.len() > MAX_PRODUCTS {
                return None;
            }
            if forms.iter().dedup().count() >= rank
                && Echelon::of(forms.iter().map(|form| form.coefficients().to_vec())).rank() == rank
            {
                products.push((node, Term::new(Rational::ONE, forms).ok()?));
            }
        }
    }
    Some(products)
}

fn equations(returns: &Returns, products: &[(usize, Term)], limits: &Limits) -> Result<Vec<Equation>, Undecided> {
    let mut sides: Vec<Vec<(usize, Sum)>> = vec![Vec::new(); returns.nodes.len()];
    for (index, (node, term)) in products.iter().enumerate() {
        limits.advance(1)?;
        let alone = Sum::from(vec![term.clone()]);
        for arc in returns.outgoing[*node].iter().map(|&arc| &returns.arcs[arc]) {
            sides[arc.to].push((index, alone.pulled_back(&arc.push.transpose())));
        }
        sides[*node].push((index, alone.scaled(&Rational::from(-1))));
    }
    let mut equations = Vec::new();
    for side in &sides {
        let terms = side.iter().flat_map(|(index, sum)| {
            sum.terms().iter().map(|term| (Equation::from([(*index, term.coefficient().clone())]), term.forms()))
        });
        equations.extend(remainder(terms, usize::MAX, limits)?);
    }
    Ok(equations)
}

/// Drops the weights that an equation with coefficients of one sign forces to zero.
fn drop_forced_zeros(equations: &mut Vec<Equation>, alive: &mut [bool]) {
    loop {
        let one_signed = equations.iter().filter(|equation| equation.values().map(Rational::is_positive).all_equal());
        let dead = one_signed.flat_map(|equation| equation.keys().copied()).collect_vec();
        if dead.is_empty() {
            return;
        }
        dead.into_iter().for_each(|weight| alive[weight] = false);
        equations.iter_mut().for_each(|equation| equation.retain(|weight, _| alive[*weight]));
        equations.retain(|equation| !equation.is_empty());
    }
}

fn weigh(returns: &Returns, products: &[(usize, Term)], limits: &Limits) -> Result<Option<Vec<Sum>>, Undecided> {
    let (mut equations, mut alive) = (equations(returns, products, limits)?, vec![true; products.len()]);
    drop_forced_zeros(&mut equations, &mut alive);
    let Some(support) = propose_support(&equations, &alive, limits)? else { return Ok(None) };
    let mut span = Echelon::default();
    for equation in &equations {
        limits.advance(1)?;
        let row = support.iter().map(|weight| equation.get(weight).cloned().unwrap_or_default()).collect_vec();
        span.insert(vector::clear_denominators(&row).0);
    }
    let Some(weights) =
        span.kernel(support.len()).into_iter().find(|weights| !weights.iter().any(mcf_core::Int::is_negative))
    else {
        return Ok(None);
    };
    let mut terms: Vec<Vec<Term>> = vec![Vec::new(); returns.nodes.len()];
    for (&index, weight) in support.iter().zip(weights) {
        terms[products[index].0].extend(Term::new(weight.into(), products[index].1.forms().to_vec()));
    }
    let sums = terms.into_iter().map(|terms| Sum::from(terms).simplified()).collect_vec();
    let factor = normalising_factor(&sums);
    Ok(Some(sums.iter().map(|sum| sum.scaled(&factor)).collect()))
}

/// The weights that are positive in a vertex of the set of non-negative solutions whose weights add up to 1.
fn propose_support(equations: &[Equation], alive: &[bool], limits: &Limits) -> Result<Option<Vec<usize>>, Undecided> {
    let mut variables = ProblemVariables::new();
    let unknowns: BTreeMap<usize, _> =
        alive.iter().positions(|alive| *alive).map(|index| (index, variables.add(variable().min(0)))).collect();
    if unknowns.is_empty() {
        return Ok(None);
    }
    let total: Expression = unknowns.values().sum();
    let balance = |equation: &Equation| {
        equation.iter().map(|(index, weight)| weight.to_f64() * unknowns[index]).sum::<Expression>().eq(0)
    };
    let problem = variables.minimise(0).using(microlp).with(total.eq(1)).with_all(equations.iter().map(balance));
    let Some(solution) = crate::linear_program::solve(problem, unknowns.len(), limits)? else { return Ok(None) };
    Ok(Some(unknowns.iter().filter(|(_, unknown)| solution.value(**unknown) > 1e-9).map(|(index, _)| *index).collect()))
}
