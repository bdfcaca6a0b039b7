//! Graphs that depend on the dimension. A definition names one as its `generator`.
//!
//! The symmetric graphs are built folded: at the word σ = 0 1 … d, with a word on each edge that changes σ.

use std::collections::BTreeMap;

use itertools::Itertools;
use mcf_core::graph::folding::vertex_name;
use mcf_core::graph::win_lose::{self, WinLoseEdge};
use mcf_core::limits::{MAX_COORDINATES, MAX_VERTICES};
use mcf_core::rule::gap_chart;
use mcf_core::{EdgeId, Error, Gate, Int, Label, Matrix, System, VertexId};
use mcf_exact::matrix::is_permutation;

type Generator = fn(usize) -> Result<System, Error>;

/// Each generator with its name and the least and greatest d that it takes.
pub(crate) const GENERATORS: &[(&str, usize, usize, Generator)] = &[
    ("selmer", 2, 31, selmer),
    ("triangle", 2, 31, triangle),
    ("triangle-fast", 2, 31, triangle_fast),
    ("brun", 1, 31, brun),
    ("modified-triangle", 2, 31, modified_triangle),
    ("fully-subtractive", 1, 31, fully_subtractive),
    ("poincare", 1, 12, poincare),
    ("rauzy", 1, 16, rauzy),
];

const FIRST: VertexId = VertexId::new(0);

fn edge(from: usize, label: usize, to: usize, word: Option<Vec<usize>>) -> WinLoseEdge {
    (VertexId::new(from), Label::new(label), VertexId::new(to), word)
}

/// The word that moves the letter 0 to position `i`.
fn insert(d: usize, i: usize) -> Option<Vec<usize>> {
    Some((1..=i).chain([0]).chain(i + 1..=d).collect())
}

/// The folded graph on `count` vertices, whose first is its gate, with the gap chart.
fn folded(d: usize, count: usize, edges: Vec<WinLoseEdge>) -> Result<System, Error> {
    let name = |index: usize| {
        vertex_name(&(0..=d).collect_vec(), &if index == 0 { String::new() } else { format!(".{index}") })
    };
    win_lose::build(d + 1, (0..count).map(name).collect(), edges, Some(0))?
        .with_gates(vec![Gate::new(FIRST, gap_chart(d + 1))])
}

/// A vertex is a word of d − 1 letters. Of the two letters that it lacks, the loser is appended.
fn selmer(d: usize) -> Result<System, Error> {
    let append = |loser: usize, winner: usize| edge(0, loser, 0, Some((1..d - 1).chain([loser, 0, winner]).collect()));
    let name = vertex_name(&(0..d - 1).collect_vec(), "");
    // x₀ = y_a + y_b − y₀, and each other xᵢ is a gap: from the last letter of the word, for the two that it lacks.
    let inverse = Matrix::from_fn(d + 1, |row, column| {
        let plus = if row == 0 { column >= d - 1 } else { column == (row - 1).min(d - 2) };
        Int::from(i64::from(plus) - i64::from(column == row))
    });
    let chart = inverse.scaled_inverse().map_or(inverse, |(chart, _)| chart);
    win_lose::build(d + 1, vec![name], vec![append(d - 1, d), append(d, d - 1)], Some(2))?
        .with_gates(vec![Gate::new(FIRST, chart)])
}

fn triangle(d: usize) -> Result<System, Error> {
    folded(d, 1, vec![edge(0, d, 0, None), edge(0, 0, 0, insert(d, d))])
}

/// The same graph, seen only after the edges that change the order.
fn triangle_fast(d: usize) -> Result<System, Error> {
    triangle(d)?.with_gates(vec![Gate::new(FIRST, gap_chart(d + 1)).by_edge(EdgeId::new(1))])
}

/// A chain whose k-th vertex compares σ₀ with σᵢ for the k-th i of `rivals`; its last edge goes to `end`.
fn chain(d: usize, rivals: &[usize], end: usize) -> Vec<WinLoseEdge> {
    let link = |(k, &i): (usize, &usize)| {
        [edge(k, 0, 0, insert(d, i)), edge(k, i, if k + 1 < rivals.len() { k + 1 } else { end }, None)]
    };
    rivals.iter().enumerate().flat_map(link).collect()
}

fn brun(d: usize) -> Result<System, Error> {
    folded(d, d, chain(d, &(1..=d).rev().collect_vec(), 0))
}

/// One chain for each coordinate that may be subtracted, then a loop for the last.
fn modified_triangle(d: usize) -> Result<System, Error> {
    let rivals = (2..d.max(3)).flat_map(|j| (j..=d).rev()).collect_vec();
    let last = rivals.len();
    folded(
        d,
        last + 1,
        [chain(d, &rivals, last), vec![edge(last, d, last, None), edge(last, 0, 0, insert(d, d))]].concat(),
    )
}

/// The graph of the states that `moves` reaches from `start`, which is its gate, with the identity chart.
fn explore<S: Ord + Clone>(
    d: usize,
    start: S,
    moves: impl Fn(&S) -> Vec<(usize, S)>,
    name: impl Fn(&S) -> String,
) -> Result<System, Error> {
    let (mut states, mut known, mut edges) = (vec![start.clone()], BTreeMap::from([(start, 0)]), Vec::new());
    let mut source = 0;
    while let Some(state) = states.get(source) {
        if states.len() > MAX_VERTICES {
            return Err(Error::new(crate::edge_list::too_many_vertices()));
        }
        for (label, next) in moves(state) {
            let target = *known.entry(next).or_insert_with_key(|next| {
                states.push(next.clone());
                states.len() - 1
            });
            edges.push(edge(source, label, target, None));
        }
        source += 1;
    }
    win_lose::build(d + 1, states.iter().map(name).collect(), edges, None)
}

fn gated(system: System) -> Result<System, Error> {
    let chart = Matrix::identity(system.coordinates());
    system.with_gates(vec![Gate::new(FIRST, chart)])
}

fn fully_subtractive(d: usize) -> Result<System, Error> {
    gated(explore(d, (), |()| (0..=d).map(|label| (label, ())).collect(), |()| "v".into())?)
}

/// A vertex is the set of coordinates that have not lost yet in this step.
fn poincare(d: usize) -> Result<System, Error> {
    let all = (0..=d).collect_vec();
    let without = |set: &[usize], loser: usize| {
        if set.len() == 2 { all.clone() } else { set.iter().copied().filter(|&i| i != loser).collect() }
    };
    gated(explore(
        d,
        all.clone(),
        |set| set.iter().map(|&loser| (loser, without(set, loser))).collect(),
        |set| vertex_name(set, ""),
    )?)
}

fn rauzy(d: usize) -> Result<System, Error> {
    rauzy_class([(0..=d).collect(), (0..=d).rev().collect()])
}

/// The Rauzy class of a permutation. Of the two last intervals, the loser moves to just after the winner in its row.
pub(crate) fn rauzy_class(rows: [Vec<usize>; 2]) -> Result<System, Error> {
    let n = rows[0].len();
    if !(2..=MAX_COORDINATES).contains(&n) || !rows.iter().all(|row| is_permutation(row, n)) {
        return Err(Error::new(format!(
            "`top` and `bottom` each list the same 2 to {MAX_COORDINATES} intervals once: 0, 1, 2, ..., or letters"
        )));
    }
    if let Some(count) = (1..n).find(|&count| rows[0][..count].iter().all(|letter| rows[1][..count].contains(letter))) {
        return Err(Error::new(format!(
            "the permutation is reducible: both rows hold the same intervals up to position {count}"
        )));
    }
    let d = n - 1;
    let induce = |rows: &[Vec<usize>; 2], losing: usize| {
        let (loser, winner, mut next) = (rows[losing][d], rows[1 - losing][d], rows.clone());
        next[losing] = rows[losing][..d]
            .iter()
            .flat_map(|&letter| [letter].into_iter().chain((letter == winner).then_some(loser)))
            .collect();
        (loser, next)
    };
    let name = |rows: &[Vec<usize>; 2]| format!("{}/{}", vertex_name(&rows[0], ""), vertex_name(&rows[1], ""));
    explore(d, rows, |rows| vec![induce(rows, 0), induce(rows, 1)], name)
}
