//! The value of an invariant density at a point, as a sum of values at its preimages.
//!
//! A small cone holds a given point rarely, and then with a large weight. The mean of that over the next few steps is
//! the same sum over the preimages, which the cone meets far more often. So this takes out the noise of those steps.

use itertools::Itertools;
use mcf_core::{Int, Point, Rational, Rule};
use mcf_exact::vector::{self, Vector};

/// The most steps back, and the most matrices that are tried for one.
const MAX_DEPTH: usize = 12;
const MAX_TRIES: usize = 200;

/// An integer point, and the factor on the value there.
type Term = (Vector, Rational);

/// The terms of the most steps back that have at most `most`; the point itself where a step has infinitely many
/// preimages.
pub(super) fn terms(rule: &Rule, point: &Point, most: usize) -> Vec<(Vec<f64>, f64)> {
    let (n, (x, below)) = (rule.coordinates(), vector::clear_denominators(point.coordinates()));
    let mut terms = vec![(x, Rational::from(below.pow(n as u32)))];
    let orders = if rule.is_sorted() { (0..n).permutations(n).collect() } else { vec![(0..n).collect_vec()] };
    let is_linear = rule.solid_branches().all(|branch| branch.reductions().is_empty() && branch.stages().is_empty());
    if is_linear && orders.len() * rule.branches().len() <= MAX_TRIES {
        for _ in 0..MAX_DEPTH {
            let earlier = terms.iter().flat_map(|term| one_step_back(rule, &orders, term)).collect_vec();
            if earlier.len() > most {
                break;
            }
            terms = earlier;
        }
    }
    let in_doubles = |(x, factor): Term| {
        let size = vector::size(&x);
        let factor = &factor / &Rational::from(size.pow(n as u32));
        (x.into_iter().map(|entry| Rational::new(entry, size.clone()).to_f64()).collect(), factor.to_f64())
    };
    terms.into_iter().map(in_doubles).collect()
}

fn one_step_back(rule: &Rule, orders: &[Vec<usize>], (y, factor): &Term) -> Vec<Term> {
    let mut found = Vec::new();
    for (index, branch) in rule.branches().iter().enumerate() {
        let Some((inverse, _)) = branch.matrix().scaled_inverse() else { continue };
        let factor = factor * &Rational::from(inverse.determinant().abs());
        for order in orders {
            let x: Vec<Int> = inverse.apply(&order.iter().map(|&i| y[i].clone()).collect_vec());
            if rule.cone().contains(&x) && rule.step(&x.clone().into()).is_ok_and(|step| step.branch == index) {
                found.push((x, factor.clone()));
            }
        }
    }
    found
}
