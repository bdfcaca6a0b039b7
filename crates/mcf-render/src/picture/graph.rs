//! Draws diagrams side by side.

use super::canvas::{Anchor, Canvas, Heading, Picture, Spot, number, polygon, text_width};
use super::diagram::Diagram;
use super::layout::length;
use super::palette;
use crate::Error;

const HALF_HEIGHT: f64 = 15.0;

struct Node {
    centre: Spot,
    half_width: f64,
    free: Spot,
}

fn shifted(spot: Spot, by: Spot, amount: f64) -> Spot {
    (spot.0 + by.0 * amount, spot.1 + by.1 * amount)
}

fn direction(from: Spot, to: Spot) -> Spot {
    let span = (to.0 - from.0, to.1 - from.1);
    (span.0 / length(span).max(1e-9), span.1 / length(span).max(1e-9))
}

impl Node {
    /// The point just outside the node in the direction of `target`.
    fn rim(&self, target: Spot) -> Spot {
        let (towards, straight) = (direction(self.centre, target), self.half_width - HALF_HEIGHT);
        let outside = |&distance: &f64| {
            length((((towards.0 * distance).abs() - straight).max(0.0), towards.1 * distance)) > HALF_HEIGHT + 1.0
        };
        shifted(
            self.centre,
            towards,
            (0..4000).map(|step| f64::from(step) / 2.0).find(outside).unwrap_or(self.half_width),
        )
    }
}

/// The diagrams side by side.
///
/// # Errors
/// If one has more than 150 nodes.
pub fn graph(diagrams: &[Diagram], title: &str, subtitle: &str) -> Result<Picture, Error> {
    let (mut placed, mut left, mut bottom) = (Vec::new(), 20.0, 0.0_f64);
    for diagram in diagrams {
        let half_width = |name: &String| (text_width(name, 13.0) / 2.0 + 8.0).max(HALF_HEIGHT);
        let widest = diagram.nodes.iter().map(half_width).fold(0.0, f64::max);
        let longest = diagram.edges.iter().map(|edge| text_width(&edge.2, 12.0)).fold(0.0, f64::max);
        let (unit, margin) = (
            2.0 * widest + longest.min(120.0) / 2.0 + if diagram.nodes.len() > 4 { 130.0 } else { 80.0 },
            widest + 44.0 + longest,
        );
        let node = |(name, ((x, y), free)): (&String, (Spot, Spot))| Node {
            centre: (left + margin + unit * x, 170.0 + unit * y),
            half_width: half_width(name),
            free,
        };
        let nodes: Vec<Node> = diagram.nodes.iter().zip(diagram.positions()?).map(node).collect();
        let right = nodes.iter().map(|node| node.centre.0).fold(left, f64::max) + margin;
        bottom = nodes.iter().map(|node| node.centre.1 + 80.0).fold(bottom, f64::max);
        placed.push((diagram, nodes, (left + right) / 2.0));
        left = right + 20.0;
    }
    let mut canvas = Canvas::new(left, bottom, Heading { title, subtitle });
    for (index, (diagram, nodes, middle)) in placed.iter().enumerate() {
        canvas.text((*middle, 80.0), 14.0, Anchor::Middle, diagram.caption);
        let draw = |(from, to, _): &(usize, usize, String)| {
            edge(&mut canvas, &nodes[*from], &nodes[*to], diagram.has_edge(*to, *from), palette::distinct(5 * index))
        };
        let curves: Vec<Curve> = diagram.edges.iter().map(draw).collect();
        let mut taken: Vec<Spot> = nodes.iter().map(|node| node.centre).collect();
        for (curve, (_, _, label)) in curves.iter().zip(&diagram.edges) {
            let spot = curve.label_spot(text_width(label, 12.0), &curves, &taken);
            canvas.text(spot, 12.0, Anchor::Middle, label);
            taken.push(spot);
        }
        for (node, name) in nodes.iter().zip(&diagram.nodes) {
            canvas.capsule(node.centre, (node.half_width, HALF_HEIGHT), "#f4f4f4");
            canvas.text(node.centre, 13.0, Anchor::Middle, name);
        }
    }
    Ok(canvas.finish())
}

/// Points along an edge, and the direction of its outer side.
struct Curve {
    points: Vec<Spot>,
    outward: Spot,
}

impl Curve {
    /// The place beside the curve that is furthest from the other curves, and from the nodes and labels in `taken`.
    fn label_spot(&self, width: f64, curves: &[Curve], taken: &[Spot]) -> Spot {
        let clearance = 3.0 + self.outward.0.abs() * width / 2.0 + self.outward.1.abs() * 6.0;
        let room = |spot: &Spot| {
            let distance = |other: &Spot| length((((spot.0 - other.0).abs() - width / 2.0).max(0.0), spot.1 - other.1));
            let others = curves.iter().filter(|curve| !std::ptr::eq(*curve, self)).flat_map(|curve| &curve.points);
            others.map(distance).chain(taken.iter().map(|other| distance(other) - 12.0)).fold(16.0, f64::min)
        };
        let spots =
            [12, 11, 13, 10, 14, 8, 16, 6, 18].map(|point| shifted(self.points[point], self.outward, clearance));
        spots.into_iter().min_by_key(|spot| -room(spot) as i64).unwrap_or_default()
    }
}

/// Draws a cubic curve with an arrowhead.
fn edge(canvas: &mut Canvas, from: &Node, to: &Node, paired: bool, colour: &str) -> Curve {
    let (controls, outward) = if std::ptr::eq(from, to) {
        let far = shifted(from.rim(shifted(from.centre, from.free, 1.0)), from.free, 42.0);
        ([-26.0, 26.0].map(|side| shifted(far, (-from.free.1, from.free.0), side)), from.free)
    } else {
        let (along, span) =
            (direction(from.centre, to.centre), length((to.centre.0 - from.centre.0, to.centre.1 - from.centre.1)));
        let normal = (along.1, -along.0);
        (
            [1.0, 2.0].map(|third| {
                shifted(shifted(from.centre, along, span * third / 3.0), normal, if paired { 15.0 } else { 4.0 })
            }),
            normal,
        )
    };
    let (start, tip) = (from.rim(controls[0]), to.rim(controls[1]));
    let heading = direction(controls[1], tip);
    let base = shifted(tip, heading, -8.0);
    let [p, q, r, s] = [start, controls[0], controls[1], base].map(|(x, y)| format!("{} {}", number(x), number(y)));
    canvas.path(&format!("M{p}C{q} {r} {s}"), "none", Some((colour, 1.4)));
    canvas.path(
        &polygon(&[tip, shifted(base, (-heading.1, heading.0), 3.6), shifted(base, (-heading.1, heading.0), -3.6)]),
        colour,
        None,
    );
    let point = |t: f64| {
        let weights =
            [(1.0 - t) * (1.0 - t) * (1.0 - t), 3.0 * (1.0 - t) * (1.0 - t) * t, 3.0 * (1.0 - t) * t * t, t * t * t];
        [start, controls[0], controls[1], tip]
            .into_iter()
            .zip(weights)
            .fold((0.0, 0.0), |sum, (spot, weight)| shifted(sum, spot, weight))
    };
    Curve { points: (0..=24).map(|k| point(f64::from(k) / 24.0)).collect(), outward }
}
