//! The region of a triangle where a function is above a level, as smooth outlines.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::canvas::{Spot, polygon};

/// The weights, which add up to 1, of the points of a grid with `parts` parts to a side, row after row.
pub(super) fn grid(parts: usize) -> impl Iterator<Item = [f64; 3]> {
    (0..=parts).flat_map(move |i| {
        (0..=parts - i).map(move |j| [parts - i - j, i, j].map(|weight| weight as f64 / parts as f64))
    })
}

/// A function sampled on a triangular grid.
pub(super) struct Samples {
    triangles: Vec<[(Spot, f64); 3]>,
}

/// A spot in hundredths of a pixel.
type Key = (i64, i64);

impl Samples {
    /// From the spot and the value at each point of [`grid`].
    pub(super) fn new(parts: usize, mut samples: impl Iterator<Item = (Spot, f64)>) -> Samples {
        let grid = (0..=parts).map(|i| samples.by_ref().take(parts + 1 - i).collect_vec()).collect_vec();
        let mut triangles = Vec::new();
        for (i, j) in (0..parts).flat_map(|i| (0..parts - i).map(move |j| (i, j))) {
            triangles.push([grid[i][j], grid[i + 1][j], grid[i][j + 1]]);
            triangles.extend(grid[i + 1].get(j + 1).map(|&far| [grid[i + 1][j], far, grid[i][j + 1]]));
        }
        Samples { triangles }
    }

    /// The value at the middle of each cell.
    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        self.triangles.iter().map(|corners| corners.iter().map(|corner| corner.1).sum::<f64>() / 3.0)
    }

    /// Path data for the region at or above `level`. Each cell is clipped; sides that two cells share cancel.
    pub(super) fn above(&self, level: f64) -> String {
        let key = |(x, y): Spot| ((x * 100.0).round() as i64, (y * 100.0).round() as i64);
        let mut sides: BTreeMap<Key, Vec<Key>> = BTreeMap::new();
        for corners in &self.triangles {
            let mut clipped: Vec<Key> = Vec::new();
            for (&from, &to) in corners.iter().circular_tuple_windows() {
                clipped.extend((from.1 >= level).then(|| key(from.0)));
                let (low, high) = if from.1 < to.1 { (from, to) } else { (to, from) };
                let t = (level - low.1) / (high.1 - low.1);
                clipped.extend(
                    (low.1 < level && level <= high.1)
                        .then(|| key((low.0.0 + t * (high.0.0 - low.0.0), low.0.1 + t * (high.0.1 - low.0.1)))),
                );
            }
            for (&from, &to) in clipped.iter().circular_tuple_windows().filter(|(from, to)| from != to) {
                let back = sides.entry(to).or_default();
                match back.iter().position(|&end| end == from) {
                    Some(position) => drop(back.swap_remove(position)),
                    None => sides.entry(from).or_default().push(to),
                }
            }
        }
        let mut data = String::new();
        for start in sides.keys().copied().collect_vec() {
            let ring = std::iter::successors(Some(start), |here| sides.get_mut(here)?.pop())
                .map(|(x, y)| (x as f64 / 100.0, y as f64 / 100.0));
            let ring = thinned(ring);
            data.extend((ring.len() > 2).then(|| polygon(&ring)));
        }
        data
    }
}

/// Leaves out the points that are within a tenth of a pixel of the line through their neighbours.
fn thinned(spots: impl Iterator<Item = Spot>) -> Vec<Spot> {
    let mut kept: Vec<Spot> = Vec::new();
    for c in spots {
        let length = |a: Spot| ((c.0 - a.0) * (c.0 - a.0) + (c.1 - a.1) * (c.1 - a.1)).sqrt();
        let area = |a: Spot, b: Spot| ((b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)).abs();
        if matches!(kept[..], [.., a, b] if area(a, b) < 0.1 * length(a)) {
            kept.pop();
        }
        kept.push(c);
    }
    kept
}
