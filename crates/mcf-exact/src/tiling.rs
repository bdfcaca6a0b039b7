//! How a family of cones covers a region: its holes and its overlaps.

use itertools::Itertools;

use crate::cone::{self, Cone, Side};
use crate::matrix;
use crate::vector::{self, Vector};

use crate::{Int, Rational, Undecided};

/// What [`inspect`] found. Both points are interior to what they show.
#[derive(Clone, Debug, Default)]
pub struct Tiling {
    /// A point of the region in no tile.
    pub hole: Option<Vector>,
    /// Two tiles, and a point of the region in both.
    pub overlap: Option<(usize, usize, Vector)>,
}

/// Cuts `region` along the facets of `tiles` until each part is inside or outside each tile.
///
/// # Errors
/// If the parts or their rays are too many, as they can be from about ten coordinates on.
pub fn inspect(region: &Cone, tiles: &[Cone]) -> Result<Tiling, Undecided> {
    let mut found = Tiling::default();
    if is_plain_tiling(region, tiles) {
        return Ok(found);
    }
    let mut parts = vec![(region.clone(), (0..tiles.len()).collect::<Vec<usize>>())];
    let too_complex = || Undecided::new("cutting the cones along one another's facets went past the limit");
    let (n, mut work) = (region.rays()[0].len(), 0);
    while let Some((part, mut near)) = parts.pop() {
        work += part.rays().len() * n;
        if work > 300_000 + 40 * n * n * tiles.len().min(4_000_000 / n.pow(4)) {
            return Err(too_complex());
        }
        near.retain(|&tile| tiles[tile].facets().iter().all(|facet| cone::side(&part, facet) != Side::Negative));
        // Starting from the middle halves a list of tiles that is in order.
        let (first, second) = near.split_at(near.len() / 2);
        let mut facets = second.iter().chain(first).flat_map(|&tile| tiles[tile].facets());
        match (facets.find(|facet| cone::side(&part, facet) == Side::Both), near.as_slice()) {
            (Some(wall), _) => {
                let (above, below) = cone::split(part, wall).ok_or_else(too_complex)?;
                for (half, far) in [(above, Side::Negative), (below, Side::Positive)] {
                    let near = near.iter().copied().filter(|&tile| cone::side(&tiles[tile], wall) != far).collect();
                    parts.extend(half.map(|half| (half, near)));
                }
            }
            (None, []) => found.hole = found.hole.or_else(|| Some(part.centre())),
            (None, [_]) => {}
            (None, [a, b, ..]) => found.overlap = found.overlap.or_else(|| Some((*a, *b, part.centre()))),
        }
    }
    Ok(found)
}

/// Whether a few simplices inside a simplex are pairwise apart across a facet, and have its volume in all. That settles
/// the usual case without cutting, which in high dimension makes cones with very many rays.
fn is_plain_tiling(region: &Cone, tiles: &[Cone]) -> bool {
    let (n, height) = (region.rays()[0].len(), region.dual().centre());
    let volume = |simplex: &Cone| {
        let heights = simplex.rays().iter().fold(Int::ONE, |product, ray| product * vector::dot(ray, &height));
        Rational::new(matrix::from_columns(simplex.rays()).determinant().abs(), heights)
    };
    let apart = |a: &Cone, b: &Cone| a.facets().iter().any(|facet| cone::side(b, facet) == Side::Negative);
    (1..=256).contains(&tiles.len())
        && tiles
            .iter()
            .chain([region])
            .all(|cone| cone.rays().len() == n && cone.rays().iter().all(|ray| region.contains(ray)))
        && tiles.iter().tuple_combinations().all(|(a, b)| apart(a, b) || apart(b, a))
        && tiles.iter().fold(Rational::ZERO, |sum, tile| &sum + &volume(tile)) == volume(region)
}

/// The union of `parts`, if it is convex.
pub fn convex_union(parts: &[Cone]) -> Option<Cone> {
    if let [only] = parts {
        return Some(only.clone());
    }
    Cone::from_rays(parts.iter().flat_map(Cone::rays).cloned())
        .filter(|hull| inspect(hull, parts).is_ok_and(|found| found.hole.is_none()))
}

/// The same union in fewer cones: in one if it is convex, and else with neighbours joined while that keeps them convex.
pub fn joined(parts: Vec<Cone>) -> Vec<Cone> {
    if let Some(whole) = convex_union(&parts) {
        return vec![whole];
    }
    let mut kept: Vec<Cone> = Vec::new();
    for mut part in parts {
        let touches = |a: &Cone, b: &Cone| a.facets().iter().any(|facet| b.facets().contains(&vector::negated(facet)));
        while let Some((index, union)) = kept
            .iter()
            .enumerate()
            .filter(|(_, other)| touches(other, &part))
            .find_map(|(index, other)| Some((index, convex_union(&[other.clone(), part.clone()])?)))
        {
            kept.remove(index);
            part = union;
        }
        kept.push(part);
    }
    kept
}
