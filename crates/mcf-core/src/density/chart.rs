//! Carries a density from the gates of a graph to the coordinates of its rule.

use itertools::Itertools;

use crate::rule::cases::{readings, reordered};
use crate::{Cone, Int, Matrix, Rational, Rule, Sum, System, Undecided, VertexId};
use mcf_exact::cone;
use mcf_exact::matrix;
use mcf_exact::tiling;
use mcf_exact::vector;

/// One way in which a gate lies over the rule's cone. It adds |det Q|·h(vertex, Q·y) to the density at y.
#[derive(Clone, Debug)]
pub struct Sheet {
    /// The points y that it lies over.
    pub cone: Cone,
    /// The vertex: that of the gate, or the source of the gate's edge.
    pub vertex: VertexId,
    /// Q, which is known up to a positive factor; the density does not see that factor.
    pub matrix: Matrix,
}

/// The sheets of the gates on the closed components where the map is total.
pub fn closed_sheets(system: &System, rule: &Rule) -> Result<Vec<Sheet>, Undecided> {
    let mut carries = vec![false; system.vertices().len()];
    for vertex in crate::graph::components::total_components(system).concat() {
        carries[vertex.index()] = true;
    }
    let mut sheets = Vec::new();
    for gate in system.gates() {
        let edge = gate.edge().map(|edge| system.edge(edge));
        let (vertex, region) = (edge.map_or(gate.vertex(), crate::Edge::source), system.cone(gate.vertex()));
        if !carries[vertex.index()] {
            continue;
        }
        let parts = readings(rule, region.clone(), gate.chart());
        for (part, order) in parts.ok_or_else(|| Undecided::new("a chart meets too many orders of the coordinates"))? {
            let chart = reordered(gate.chart(), &order);
            let inverse = matrix::primitive(chart.scaled_inverse().expect("charts are invertible").0);
            let cone = cone::image(&part, &chart, &inverse);
            sheets.push(Sheet {
                cone,
                vertex,
                matrix: edge.map_or_else(|| inverse.clone(), |edge| edge.matrix() * &inverse),
            });
        }
    }
    Ok(sheets)
}

/// A sum of terms that counts on one cone. A density in a rule's coordinates is the sum of its pieces.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Piece {
    cone: Cone,
    sum: Sum,
}

impl Piece {
    /// The piece that adds `sum` on `cone`.
    pub fn new(cone: Cone, sum: Sum) -> Piece {
        Piece { cone, sum }
    }

    /// Where it counts.
    pub fn cone(&self) -> &Cone {
        &self.cone
    }

    /// What it adds there.
    pub fn sum(&self) -> &Sum {
        &self.sum
    }
}

/// The density that `sums`, one for each vertex, give on `sheets`: one piece for each distinct cone.
pub fn pieces(sheets: &[Sheet], sums: &[Sum]) -> Vec<Piece> {
    let by_cone = sheets.iter().into_group_map_by(|sheet| &sheet.cone);
    let piece = |cone: &Cone| {
        let sum = by_cone[cone].iter().map(|sheet| sums[sheet.vertex.index()].pulled_back(&sheet.matrix)).sum();
        Piece { cone: cone.clone(), sum }
    };
    sheets.iter().map(|sheet| &sheet.cone).unique().map(piece).collect()
}

/// The positive factor that makes all the coefficients of `sums` coprime integers.
pub fn normalising_factor<'a>(sums: impl IntoIterator<Item = &'a Sum>) -> Rational {
    let coefficients = sums.into_iter().flat_map(Sum::terms).map(|term| term.coefficient().clone()).collect_vec();
    let (numerators, denominator) = vector::clear_denominators(&coefficients);
    Rational::new(denominator, vector::content(&numerators).max(Int::ONE))
}

/// The same function on cones that do not overlap, as a paper would state it: neighbours with one formula are joined
/// where their union is convex. `None` if that takes more than `limit` cones.
pub fn disjoint(pieces: &[Piece], limit: usize) -> Option<Vec<Piece>> {
    if let [_] = pieces {
        return Some(pieces.to_vec());
    }
    let mut cells = vec![Cone::from_rays(pieces.iter().flat_map(|piece| piece.cone.rays()).cloned())?];
    for wall in pieces.iter().flat_map(|piece| piece.cone.facets()) {
        let halves: Vec<_> = cells.into_iter().map(|cell| cone::split(cell, wall)).collect::<Option<_>>()?;
        cells = halves.into_iter().flat_map(<[Option<Cone>; 2]>::from).flatten().collect();
        if cells.len() > limit {
            return None;
        }
    }
    let mut result: Vec<Piece> = Vec::new();
    for cone in cells {
        let over = pieces.iter().filter(|piece| piece.cone.contains(&cone.centre()));
        let sum = over.map(|piece| piece.sum.clone()).sum::<Sum>().simplified();
        result.extend((!sum.terms().is_empty()).then_some(Piece { cone, sum }));
    }
    let mut joined = Vec::new();
    for sum in result.iter().map(Piece::sum).unique() {
        let parts = result.iter().filter(|piece| piece.sum == *sum).map(|piece| piece.cone.clone()).collect_vec();
        joined.extend(tiling::joined(parts).into_iter().map(|cone| Piece { cone, sum: sum.clone() }));
    }
    Some(joined)
}
