//! How a family of cones covers a region: its holes and its overlaps.

use super::cone::{self, Cone, Side};
use crate::exact::vector::Vector;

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
