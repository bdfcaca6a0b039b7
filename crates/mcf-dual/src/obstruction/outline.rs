//! Rational cones of forms that hold the domain, and that the edges map into one another.
//!
//! Where the convex hull keeps growing, it is rounded outwards. All facets with small entries are proposed that hold
//! some forms of the domain. A facet that an edge crosses is dropped, until none is; so this ends, at the least such
//! cones.

use itertools::Itertools;
use mcf_core::{Cone, Int, Limits, Undecided};
use mcf_exact::cone::from_facets_within;
use mcf_exact::vector::{self, Vector, dot};

use crate::hull::convex_hull;
use crate::returns::Returns;

/// The most rays of a cone.
const MAX_RAYS: usize = 200;

/// The exact hull at each vertex of the component.
pub(super) fn exact(returns: &Returns, limits: &Limits) -> Option<Vec<Cone>> {
    let hulls = convex_hull(returns, limits).ok()?;
    at_every_vertex(returns, hulls.iter().map(mcf_exact::cone::from_hull).collect())
}

fn at_every_vertex(returns: &Returns, at_nodes: Vec<Option<Cone>>) -> Option<Vec<Cone>> {
    let arrive = |sources: Vec<(_, &Option<Cone>)>| {
        let images = sources
            .into_iter()
            .map(|(edge, cone)| cone.as_ref()?.image(&returns.system.edge(edge).matrix().transpose()));
        Cone::from_rays(images.collect::<Option<Vec<Cone>>>()?.iter().flat_map(Cone::rays).cloned())
    };
    returns.extend(at_nodes, arrive).into_iter().collect()
}

/// The primitive vectors of the largest cube that has at most `count` points, the shortest first.
fn small_vectors(n: usize, count: usize) -> Vec<Vector> {
    let radius = (1..).take_while(|radius: &i64| ((2 * radius + 1) as f64).powi(n as i32) <= count as f64).last();
    let side = radius.map_or(0..1, |radius| -radius..radius + 1);
    let cube =
        vec![side; n].into_iter().multi_cartesian_product().map(|own| own.into_iter().map(Int::from).collect_vec());
    cube.filter(|own| vector::content(own).is_one()).sorted_by_cached_key(|own| vector::size(own)).collect()
}

/// The least invariant cones whose facets are among about `count` small vectors, and which hold `seeds` at the first
/// node.
pub(super) fn rounded(
    returns: &Returns,
    seeds: &[Vec<f64>],
    count: usize,
    limits: &Limits,
) -> Result<Option<Vec<Cone>>, Undecided> {
    let proposed = small_vectors(returns.coordinates(), count);
    let mut facets: Vec<Vec<&Vector>> = vec![proposed.iter().collect(); returns.nodes.len()];
    facets[0].retain(|facet| {
        let facet = vector::to_f64(facet);
        seeds.iter().all(|seed| super::pasts::dot(&facet, seed) > -1e-9)
    });
    let mut cones: Vec<Option<Cone>> = vec![None; returns.nodes.len()];
    let mut changed = std::collections::VecDeque::from([0]);
    while let Some(node) = changed.pop_front() {
        limits.advance(1)?;
        let all = returns.cone(node).rays().iter().chain(facets[node].iter().copied());
        let Some(cone) = from_facets_within(all.cloned().collect(), MAX_RAYS) else { return Ok(None) };
        for arc in returns.outgoing[node].iter().map(|&arc| &returns.arcs[arc]) {
            let pushed = cone.rays().iter().map(|ray| arc.push.apply(ray)).collect_vec();
            let before = facets[arc.to].len();
            facets[arc.to].retain(|facet| pushed.iter().all(|ray| !dot(facet, ray).is_negative()));
            if facets[arc.to].len() < before && !changed.contains(&arc.to) {
                changed.push_back(arc.to);
            }
        }
        cones[node] = Some(cone);
    }
    Ok(at_every_vertex(returns, cones))
}
