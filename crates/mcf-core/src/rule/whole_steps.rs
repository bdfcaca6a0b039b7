//! Quotients by whole steps, where several coordinates are reduced by one modulus.
//!
//! Taking 1 from each quotient moves a slanted wall of the cone to a new place every time, so the cones never close up.
//! But on the section where the modulus is 1 the cone is a polyhedron, and it holds its own translate by each integer
//! vector along an unbounded edge. That translate is a loop. What is left has fewer unbounded directions, and in the
//! end is cut into the cells of the integer grid.

use itertools::Itertools;
use mcf_exact::limits::MAX_RAYS;
use mcf_exact::vector::{self, Vector, dot};
use mcf_exact::{cone, matrix};

use super::cases::subtraction;
use super::moves::{Move, Phase, Position};
use crate::{Branch, Cone, Int, Matrix, Rule};

impl Rule {
    pub(super) fn has_several_digits(&self) -> bool {
        self.solid_branches()
            .flat_map(|branch| branch.stages.iter().flatten().chain([branch]))
            .any(|own| common_modulus(own).is_some())
    }

    /// Whether two positions are in one `mod`, and differ by multiples of its moduli. The step then ends alike from
    /// both.
    pub(crate) fn differs_by_subtractions(&self, from: &Position, to: &Position) -> bool {
        let Some(acting) = self.reducing(from.phase).filter(|_| from.phase == to.phase) else { return false };
        let quotient = |reduction: &super::Reduction| {
            let (unit, modulus) = (
                vector::unit(self.n, reduction.coordinate),
                from.chart.apply_transposed(reduction.modulus.coefficients()),
            );
            let change = vector::difference(&from.chart.apply_transposed(&unit), &to.chart.apply_transposed(&unit));
            dot(&change, &modulus).div_floor(&dot(&modulus, &modulus))
        };
        &subtraction(acting, &acting.reductions.iter().map(quotient).collect_vec()) * &from.chart == to.chart
    }
}

fn common_modulus(branch: &Branch) -> Option<&[Int]> {
    let modulus = branch.reductions.iter().map(|reduction| &reduction.modulus).all_equal_value().ok()?;
    (branch.reductions.len() > 1).then_some(modulus.coefficients())
}

/// Moves that stay in the phase `again`. `None` once the region is reduced, and where it does not repeat itself.
pub(super) fn moves(branch: &Branch, region: &Cone, again: Phase) -> Option<Vec<Move>> {
    let (modulus, n) = (common_modulus(branch)?, branch.matrix.size());
    let stay = |cone: Cone| Move { cone, forward: Matrix::identity(n), next: again };
    let unbounded = region.rays().iter().filter(|ray| dot(modulus, ray).is_zero()).collect_vec();
    if unbounded.iter().any(|ray| (0..n).any(|i| !ray[i].is_zero() && !branch.reduces(i))) {
        return None;
    }
    let Some(direction) = unbounded.iter().max_by_key(|ray| vector::size(ray)) else {
        return cells(branch, modulus, region, again);
    };
    if let Some(wall) = wall_beyond_corners(branch, modulus, region, &unbounded) {
        let halves = cone::split(region.clone(), &wall)?;
        return Some([halves.0, halves.1].into_iter().flatten().map(stay).collect());
    }
    // Within one orthant an edge is often along an axis, and the cut beside it is then a wall of the grid.
    for reduction in &branch.reductions {
        let signs = || unbounded.iter().map(|ray| &ray[reduction.coordinate]);
        if signs().any(Int::is_positive) && signs().any(Int::is_negative) {
            let halves = cone::split(region.clone(), &vector::unit(n, reduction.coordinate))?;
            return Some([halves.0, halves.1].into_iter().flatten().map(stay).collect());
        }
    }
    let quotients = branch.reductions.iter().map(|reduction| direction[reduction.coordinate].clone()).collect_vec();
    let (forward, backward) = (subtraction(branch, &quotients), subtraction(branch, &vector::negated(&quotients)));
    let translate = cone::image(region, &backward, &forward);
    let (mut rest, mut moves) = (region.clone(), Vec::new());
    // A wall that holds an unbounded edge cuts off a whole strip, so those go first.
    let edges_on = |facet: &Vector| unbounded.iter().filter(|ray| dot(facet, ray).is_zero()).count();
    for facet in translate.facets().iter().sorted_by_key(|facet| std::cmp::Reverse(edges_on(facet))) {
        let (inside, outside) = cone::split(rest, facet)?;
        moves.extend(outside.map(stay));
        rest = inside?;
    }
    moves.push(Move { cone: translate, forward: matrix::primitive(forward), next: again });
    Some(moves)
}

/// A wall of the grid that cuts off every corner, unless the region begins at one. The translates of any other near
/// side would cut cells in two, and each half would be an image cone.
fn wall_beyond_corners(branch: &Branch, modulus: &[Int], region: &Cone, unbounded: &[&Vector]) -> Option<Vector> {
    let units = branch.reductions.iter().map(|reduction| vector::unit(modulus.len(), reduction.coordinate));
    let outward = units.flat_map(|unit| [vector::negated(&unit), unit]);
    let wall = |value: Vector| {
        let corners = region.rays().iter().filter(|ray| !dot(modulus, ray).is_zero());
        let furthest = corners.map(|ray| -&(-&dot(&value, ray)).div_floor(&dot(modulus, ray))).max()?;
        Some(vector::primitive(vector::combination(&Int::ONE, &value, &-&furthest, modulus)))
    };
    let walls = outward
        .filter(|value| unbounded.iter().all(|ray| dot(value, ray).is_positive()))
        .filter_map(wall)
        .collect_vec();
    let cuts = |wall: &Vector| region.rays().iter().any(|ray| dot(wall, ray).is_negative());
    walls.iter().all(cuts).then(|| walls.first().cloned()).flatten()
}

/// A bounded region by its quotients.
fn cells(branch: &Branch, modulus: &[Int], region: &Cone, again: Phase) -> Option<Vec<Move>> {
    let mut parts: Vec<(Cone, Vec<Int>)> = vec![(region.clone(), Vec::new())];
    for reduction in &branch.reductions {
        let value = vector::unit(modulus.len(), reduction.coordinate);
        for (cone, quotients) in std::mem::take(&mut parts) {
            let mut quotient = cone.rays().iter().map(|ray| dot(&value, ray).div_floor(&dot(modulus, ray))).min()?;
            let mut rest = Some(cone);
            while let Some(cone) = rest.take().filter(|_| parts.len() <= MAX_RAYS) {
                let next = &quotient + &Int::ONE;
                let (above, below) = cone::split(cone, &vector::combination(&Int::ONE, &value, &-&next, modulus))?;
                parts.extend(below.map(|part| (part, [quotients.as_slice(), &[quotient]].concat())));
                (rest, quotient) = (above, next);
            }
        }
        if parts.len() > MAX_RAYS {
            return None;
        }
    }
    if matches!(&parts[..], [(_, quotients)] if vector::is_zero(quotients)) {
        return None;
    }
    Some(
        parts
            .into_iter()
            .map(|(cone, quotients)| Move { cone, forward: subtraction(branch, &quotients), next: again })
            .collect(),
    )
}
