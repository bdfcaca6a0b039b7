//! From rays to the page: barycentric coordinates, slices, and convex polygons.

use itertools::Itertools;
use mcf_core::Int;
use mcf_exact::echelon::Echelon;
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector};

use super::canvas::{Anchor, Canvas, INK, Spot, polygon};

/// The height of an equilateral triangle with side 1.
const HEIGHT: f64 = 0.866_025_403_784_438_6;

/// Barycentric coordinates on a simplex of rays.
pub(super) struct Frame {
    rows: Vec<Vec<f64>>,
    /// For a map, the name of each variable with its least and its largest value.
    pub(super) axes: Vec<(String, (f64, f64))>,
}

impl Frame {
    /// The frame of independent rays from `outline`, completed from `spare` if those are too few. The section is the
    /// one on which `height` is constant, or else the one through those rays.
    pub(super) fn new(outline: &[Vector], spare: &[Vector], height: Option<&[Int]>) -> Frame {
        let mut span = Echelon::default();
        let corners = outline.iter().chain(spare).filter(|ray| span.insert((*ray).clone())).collect_vec();
        let inverse = matrix::from_columns(&corners).scaled_inverse().expect("the corners are independent").0;
        let weight = |corner: &Vector| height.map_or(1.0, |height| vector::dot(height, corner).to_f64());
        Frame {
            axes: Vec::new(),
            rows: inverse
                .rows()
                .zip(corners)
                .map(|(row, corner)| row.iter().map(|entry| entry.to_f64() * weight(corner)).collect())
                .collect(),
        }
    }

    /// The frame in which [`flatten`] shows the first two variables of a map as they are, in a square box. The fourth
    /// weight is the third variable's share of its range.
    pub(super) fn of_domain(domain: &mcf_core::rule::Domain) -> Frame {
        let (d, corners) = (
            domain.variables().len(),
            domain.cone().rays().iter().map(|ray| domain.values(&ray.clone().into())).collect_vec(),
        );
        let range = |i: usize| {
            corners.iter().map(|corner| corner.coordinates()[i].to_f64()).minmax().into_option().unwrap_or((0.0, 1.0))
        };
        let mut rows = vec![vec![0.0; d + 1]; d + 1];
        for (i, (low, high)) in (0..d).map(range).enumerate() {
            (rows[i + 1][i], rows[i + 1][d]) = (1.0 / (high - low), -low / (high - low));
        }
        for column in 0..=d {
            let apex = rows.get(3).map_or(0.0, |row| row[column]);
            if d > 1 {
                rows[2][column] = rows[2][column] / HEIGHT - apex / 3.0;
                rows[1][column] -= (rows[2][column] + apex) / 2.0;
            }
            rows[0][column] = f64::from(u8::from(column == d)) - rows[1..].iter().map(|row| row[column]).sum::<f64>();
        }
        Frame { rows, axes: domain.variables().iter().cloned().zip((0..d).map(range)).collect() }
    }

    /// The point of a map that has these weights, with the last coordinate 1.
    pub(super) fn point(&self, weights: &[f64]) -> Vec<f64> {
        let (across, up) = flatten(weights);
        let shares = [across, up, weights.get(3).copied().unwrap_or(0.0)];
        self.axes.iter().zip(shares).map(|((_, (low, high)), share)| low + share * (high - low)).chain([1.0]).collect()
    }

    /// The caption of a slice.
    pub(super) fn level(&self, level: f64) -> String {
        match self.axes.get(2) {
            Some((name, (low, high))) => format!("{name} = {:.3}", low + level * (high - low)),
            None => format!("t = {}%", super::canvas::number(100.0 * level)),
        }
    }

    /// The weights of a ray on the corners, which add up to 1.
    pub(super) fn weights(&self, ray: &[f64]) -> Vec<f64> {
        let mut weights = Vec::new();
        self.put_weights(ray, &mut weights);
        weights
    }

    pub(super) fn put_weights(&self, ray: &[f64], weights: &mut Vec<f64>) {
        weights.clear();
        weights.extend(self.rows.iter().map(|row| row.iter().zip(ray).map(|(a, b)| a * b).sum::<f64>()));
        let total: f64 = weights.iter().sum();
        weights.iter_mut().for_each(|weight| *weight /= total);
    }

    pub(super) fn of_rays(&self, rays: &[Vector]) -> Vec<Vec<f64>> {
        rays.iter().map(|ray| self.weights(&vector::to_f64(ray))).collect()
    }
}

/// Corners 0, 1 and 2 go to an equilateral triangle. A fourth goes to its centre; from five on, the last ones go to
/// corner 2.
pub(super) fn flatten(weights: &[f64]) -> Spot {
    let (top, centre) = match weights {
        [_, _, top, apex] => (*top, *apex),
        _ => (weights[2..].iter().sum(), 0.0),
    };
    (weights[1] + (top + centre) / 2.0, (top + centre / 3.0) * HEIGHT)
}

/// The points where the segments between `points` cross the plane on which the fourth weight is `level`.
pub(super) fn slice(points: &[Vec<f64>], level: f64) -> Vec<Vec<f64>> {
    let crossing = points.iter().cartesian_product(points).filter(|(low, high)| low[3] <= level && level < high[3]);
    crossing
        .map(|(low, high)| {
            low.iter().zip(high).map(|(a, b)| a + (b - a) * (level - low[3]) / (high[3] - low[3])).collect()
        })
        .collect()
}

/// Andrew's monotone chain.
pub(super) fn convex_hull(mut spots: Vec<Spot>) -> Vec<Spot> {
    spots.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let half = |spots: &mut dyn Iterator<Item = &Spot>| {
        let mut chain: Vec<Spot> = Vec::new();
        for &c in spots {
            while matches!(chain[..], [.., a, b] if (b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0) <= 1e-9) {
                chain.pop();
            }
            chain.push(c);
        }
        chain.pop();
        chain
    };
    [half(&mut spots.iter()), half(&mut spots.iter().rev())].concat()
}

/// A box on the page that flattened points are fitted into.
#[derive(Clone, Copy)]
pub(super) struct Viewport {
    origin: Spot,
    scale: f64,
}

impl Viewport {
    /// Fits `points` into the box with this top left corner and size.
    pub(super) fn new(points: &[Vec<f64>], corner: Spot, size: Spot) -> Viewport {
        let range = |pick: fn(Spot) -> f64| {
            points.iter().map(|point| pick(flatten(point))).minmax().into_option().unwrap_or((0.0, 1.0))
        };
        let (across, up) = (range(|spot| spot.0), range(|spot| spot.1));
        let scale = (size.0 / (across.1 - across.0).max(1e-9)).min(size.1 / (up.1 - up.0).max(1e-9));
        let origin = (
            corner.0 + (size.0 - scale * (across.0 + across.1)) / 2.0,
            corner.1 + (size.1 + scale * (up.0 + up.1)) / 2.0,
        );
        Viewport { origin, scale }
    }

    pub(super) fn place(&self, weights: &[f64]) -> Spot {
        let (x, y) = flatten(weights);
        (self.origin.0 + self.scale * x, self.origin.1 - self.scale * y)
    }

    pub(super) fn hull(&self, points: &[Vec<f64>]) -> Vec<Spot> {
        convex_hull(points.iter().map(|point| self.place(point)).collect())
    }

    /// The whole box of a map's first two variables.
    pub(super) fn of_box(corner: Spot, size: Spot) -> Viewport {
        let scale = size.0.min(size.1);
        Viewport { origin: (corner.0 + (size.0 - scale) / 2.0, corner.1 + scale), scale }
    }

    /// Draws the hull of `points`, and the axes of that box.
    pub(super) fn axes(&self, canvas: &mut Canvas, points: &[Vec<f64>], frame: &Frame) {
        canvas.path(&polygon(&self.hull(points)), "none", Some((INK, 1.0)));
        let (x, y) = self.origin;
        for ((name, range), end) in frame.axes.iter().zip([(x + self.scale, y), (x, y - self.scale)]) {
            super::axes::axis(canvas, [self.origin, end], *range, name);
        }
    }

    /// Draws the hull of `points`, and names each point on the side away from their middle.
    pub(super) fn outline(&self, canvas: &mut Canvas, points: &[Vec<f64>], names: &[String]) {
        canvas.path(&polygon(&self.hull(points)), "none", Some((INK, 1.0)));
        let spots = points.iter().map(|point| self.place(point)).collect_vec();
        let (top, bottom) = spots.iter().map(|spot| spot.1).minmax().into_option().unwrap_or_default();
        let middle = spots.iter().map(|spot| spot.0).sum::<f64>() / spots.len() as f64;
        for (&(x, y), name) in spots.iter().zip(names) {
            let (spot, anchor) = match (y > bottom - 1.0, y < top + 1.0) {
                (true, _) => ((x, y + 14.0), Anchor::Middle),
                (_, true) => ((x, y - 12.0), Anchor::Middle),
                _ if x < middle => ((x - 6.0, y), Anchor::End),
                _ => ((x + 6.0, y), Anchor::Start),
            };
            canvas.text(spot, 12.0, anchor, name);
        }
    }
}

/// The rays of a cone of points, simplest first, so that x1 grows from left to right.
pub(super) fn corners(cone: &mcf_core::Cone) -> Vec<Vector> {
    cone.rays().iter().cloned().sorted_by_key(|ray| vector::size(ray)).collect()
}
