//! The convex hull of the natural extension's domain, where it is a rational cone.
//!
//! Limit rays of closed walks are pushed along the arcs and through those limits until no cone grows. Every ray met
//! lies in the closure of the domain and the result is forward invariant, so it is the hull exactly.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use mcf_core::{Int, Limits, Undecided};
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::vector::{self, Vector};

use crate::limit_rays::{LimitRays, limit_of};
use crate::returns::Returns;

/// The most arcs of a closed walk.
const MAX_WALK: usize = 16;
/// The most facets of a hull while it grows.
const MAX_FACETS: usize = 4_000;
/// Rays that outgrow the seeds and the matrices by this factor are taken to converge without arriving.
const MAX_GROWTH: i64 = 64;

/// The hull at each node, in dual form: its cuts are the rays.
pub(crate) fn convex_hull(returns: &Returns, limits: &Limits) -> Result<Vec<DoubleDescription>, Undecided> {
    let mut known = LimitRays::new(returns);
    let mut attempts = 0;
    for length in 1..=MAX_WALK {
        let grew = known.add_walks(returns, length, limits)?;
        // In high dimension the rays are simply too many, and longer walks do not help.
        let last = length == MAX_WALK || known.is_exhausted() || (attempts >= 2 && returns.coordinates() > 9);
        if (grew || last) && !known.seeds.is_empty() {
            attempts += 1;
            // While short walks may still lack a limit, rays that converge to it are given up on early.
            let growth = if last { MAX_GROWTH } else { MAX_GROWTH.min(2 * (length * length) as i64) };
            if let Some(hulls) = closure(returns, &known, growth, limits)? {
                return Ok(hulls);
            }
        }
        if last {
            break;
        }
    }
    Err(Undecided::new(if known.seeds.is_empty() {
        "no short closed walk has a rational attracting ray from which to grow the domain".to_owned()
    } else {
        format!(
            "the convex hull of the domain kept growing past the limit of {} rays or {MAX_FACETS} facets, or on the \
             size of a ray",
            max_rays(returns.coordinates())
        )
    }))
}

fn max_rays(n: usize) -> usize {
    48 + (1 << n.min(9))
}

/// Taking the shortest ray first tends to meet the extreme rays before the others.
fn closure(
    returns: &Returns,
    known: &LimitRays,
    growth: i64,
    limits: &Limits,
) -> Result<Option<Vec<DoubleDescription>>, Undecided> {
    let n = returns.coordinates();
    let largest = |entries: &mut dyn Iterator<Item = &Int>| entries.map(Int::abs).max().unwrap_or(Int::ONE);
    let max_size = largest(&mut known.seeds.iter().flat_map(|(_, ray)| ray))
        * largest(&mut returns.arcs.iter().flat_map(|arc| arc.push.entries()))
        * Int::from(growth * n as i64);

    let entry = |node: usize, ray: Vector| Reverse((vector::size(&ray), node, ray));
    let mut queue: BinaryHeap<_> = known.seeds.iter().map(|(node, ray)| entry(*node, ray.clone())).collect();
    let mut hulls = vec![DoubleDescription::new(n); returns.nodes.len()];
    while let Some(Reverse((size, node, ray))) = queue.pop() {
        if !hulls[node].cut(ray.clone()) {
            continue;
        }
        limits.advance(1)?;
        if size > max_size || hulls[node].cut_count() > max_rays(n) || hulls[node].rays().len() > MAX_FACETS {
            return Ok(None);
        }
        let arcs = returns.outgoing[node].iter().map(|&arc| &returns.arcs[arc]);
        let pushed = arcs.map(|arc| (arc.to, vector::primitive(arc.push.apply(&ray))));
        let limited = known.nilpotents[node].iter().filter_map(|nilpotent| Some((node, limit_of(nilpotent, &ray)?)));
        queue.extend(
            pushed.chain(limited).filter(|(node, ray)| !hulls[*node].implies(ray)).map(|(node, ray)| entry(node, ray)),
        );
    }
    Ok(Some(hulls))
}
