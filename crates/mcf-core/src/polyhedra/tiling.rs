//! How a family of cones covers a region: its holes and its overlaps.

use super::cone::{self, Cone, Side};
use crate::exact::vector::{self, Vector};

/// What [`inspect`] found. Both points are interior to what they show.
#[derive(Clone, Debug, Default)]
pub struct Tiling {
    /// A point of the region in no tile.
    pub hole: Option<Vector>,
    /// Two tiles, and a point of the region in both.
    pub overlap: Option<(usize, usize, Vector)>,
}

/// Cuts `region` along the facets of `tiles` until each part is inside or outside each tile.
pub fn inspect(region: &Cone, tiles: &[Cone]) -> Tiling {
    let mut found = Tiling::default();
    let mut parts = vec![(region.clone(), (0..tiles.len()).collect::<Vec<usize>>())];
    while let Some((part, mut near)) = parts.pop() {
        near.retain(|&tile| tiles[tile].facets().iter().all(|facet| cone::side(&part, facet) != Side::Negative));
        // Starting from the middle halves a list of tiles that is in order.
        let (first, second) = near.split_at(near.len() / 2);
        let mut facets = second.iter().chain(first).flat_map(|&tile| tiles[tile].facets());
        match (facets.find(|facet| cone::side(&part, facet) == Side::Both), near.as_slice()) {
            (Some(wall), _) => {
                let (above, below) = cone::split(part, wall);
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
    found
}

/// The union of `parts`, if it is convex.
pub fn convex_union(parts: &[Cone]) -> Option<Cone> {
    if let [only] = parts {
        return Some(only.clone());
    }
    Cone::from_rays(parts.iter().flat_map(Cone::rays).cloned()).filter(|hull| inspect(hull, parts).hole.is_none())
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
