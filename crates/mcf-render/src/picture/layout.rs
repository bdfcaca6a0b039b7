//! Places the nodes of a graph so that distances on the page follow distances in the graph (stress majorisation).

use itertools::Itertools;

use super::canvas::Spot;

pub(super) fn length((x, y): Spot) -> f64 {
    (x * x + y * y).sqrt()
}

/// Positions from (0, 0) upwards, with edges about 1 long and the long axis across.
pub(super) fn layout(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Spot> {
    let distances = distances(count, edges);
    let stress = |spots: &Vec<Spot>| -> f64 {
        let error =
            |(i, j): (usize, usize)| length((spots[i].0 - spots[j].0, spots[i].1 - spots[j].1)) / distances[i][j] - 1.0;
        (0..count).tuple_combinations().map(error).map(|error| error * error).sum()
    };
    let starts = (0..if count <= 60 { 24 } else { 1 }).map(|attempt| relax(&distances, attempt));
    let spots = starts.min_by_key(|spots| (stress(spots) * 1e3) as u64).unwrap_or_default();
    let span = |(i, j): (usize, usize)| (spots[j].0 - spots[i].0, spots[j].1 - spots[i].1);
    let axis = (0..count)
        .tuple_combinations()
        .map(span)
        .min_by_key(|&span| -(length(span) * 1e3) as i64)
        .unwrap_or((1.0, 0.0));
    let turned = spots
        .iter()
        .map(|&(x, y)| ((x * axis.0 + y * axis.1) / length(axis), (y * axis.0 - x * axis.1) / length(axis)))
        .collect_vec();
    let least = turned.iter().fold((f64::MAX, f64::MAX), |least, spot| (least.0.min(spot.0), least.1.min(spot.1)));
    turned.iter().map(|spot| (spot.0 - least.0, spot.1 - least.1)).collect()
}

/// Floyd and Warshall's distances, without directions. Separate parts are kept a little further apart than any is wide.
fn distances(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<f64>> {
    let mut distances = vec![vec![f64::INFINITY; count]; count];
    for (from, to) in edges {
        (distances[from][to], distances[to][from]) = (1.0, 1.0);
    }
    for (middle, i, j) in itertools::iproduct!(0..count, 0..count, 0..count) {
        distances[i][j] = distances[i][j].min(distances[i][middle] + distances[middle][j]);
    }
    let apart = distances.iter().flatten().copied().filter(|distance| distance.is_finite()).fold(1.0, f64::max) + 0.6;
    distances.iter().map(|row| row.iter().map(|distance| distance.min(apart)).collect()).collect()
}

fn relax(distances: &[Vec<f64>], attempt: usize) -> Vec<Spot> {
    let count = distances.len();
    let start = |node: usize| {
        let (sine, cosine) = libm::sincos(node as f64 * (2.4 + 0.37 * attempt as f64));
        ((1.0 + 0.1 * node as f64) * cosine, (1.0 + 0.1 * node as f64) * sine)
    };
    let mut spots = (0..count).map(start).collect_vec();
    for node in (0..count).cycle().take(if count > 1 { 150 * count } else { 0 }) {
        let (mut sum, mut total) = ((0.0, 0.0), 0.0);
        for other in (0..count).filter(|&other| other != node) {
            let (away, wanted) =
                ((spots[node].0 - spots[other].0, spots[node].1 - spots[other].1), distances[node][other]);
            let (stretch, weight) = (wanted / length(away).max(1e-6), 1.0 / (wanted * wanted));
            sum = (
                sum.0 + weight * (spots[other].0 + stretch * away.0),
                sum.1 + weight * (spots[other].1 + stretch * away.1),
            );
            total += weight;
        }
        spots[node] = (sum.0 / total, sum.1 / total);
    }
    spots
}
