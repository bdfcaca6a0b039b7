use std::collections::BTreeSet;

use itertools::Itertools;
use mcf_core::graph::win_lose;
use mcf_core::{Label, Limits, System, VertexId};
use proptest::collection::vec;
use proptest::prelude::*;

type Edges = Vec<(usize, usize, usize)>;

fn reach(edges: &Edges, start: usize) -> BTreeSet<usize> {
    let mut seen = BTreeSet::from([start]);
    while let Some(edge) = edges.iter().find(|edge| seen.contains(&edge.0) && !seen.contains(&edge.2)) {
        seen.insert(edge.2);
    }
    seen
}

/// The components of G_L that satisfy neither (a) nor (b), from the definition.
fn bad_components(edges: &Edges, count: usize, set: &[usize]) -> BTreeSet<BTreeSet<usize>> {
    let in_set: Edges = edges.iter().copied().filter(|edge| set.contains(&edge.1)).collect();
    let degree = |vertex: usize| in_set.iter().filter(|edge| edge.0 == vertex).count();
    let kept: Edges = edges.iter().copied().filter(|edge| set.contains(&edge.1) || degree(edge.0) == 0).collect();
    let component =
        |v: usize| reach(&kept, v).into_iter().filter(|&w| reach(&kept, w).contains(&v)).collect::<BTreeSet<_>>();
    (0..count)
        .map(component)
        .filter(|c| c.iter().any(|&v| degree(v) > 1) && c.iter().any(|&v| reach(&in_set, v).is_subset(c)))
        .collect()
}

/// A search over pairs of a vertex and the labels seen.
fn shows_every_label(edges: &Edges, n: usize, start: usize) -> bool {
    let product = edges
        .iter()
        .cartesian_product(0..1 << n)
        .map(|(edge, seen)| (edge.0 << n | seen, 0, edge.2 << n | seen | 1 << edge.1))
        .collect();
    reach(&product, start << n).iter().any(|state| state % (1 << n) == (1 << n) - 1)
}

fn graphs(n: usize) -> impl Strategy<Value = (usize, Edges)> {
    let vertex = (proptest::sample::subsequence((0..n).collect_vec(), 1..=3), vec(0..60usize, 3));
    vec(vertex, 1..6).prop_map(|vertices| {
        let count = vertices.len();
        let edges = vertices
            .into_iter()
            .enumerate()
            .flat_map(|(v, (labels, targets))| labels.into_iter().zip(targets).map(move |(l, t)| (v, l, t % count)));
        (count, edges.collect())
    })
}

proptest! {
    #![proptest_config(crate::seeded(600))]

    #[test]
    fn agrees_with_the_definition((n, (count, edges)) in (3..5usize).prop_flat_map(|n| (Just(n), graphs(n)))) {
        let first = (0..count).all(|start| shows_every_label(&edges, n, start));
        let second =
            (1..n).flat_map(|size| (0..n).combinations(size)).all(|set| bad_components(&edges, count, &set).is_empty());
        let witness = System::win_lose(n, edges.clone()).unwrap().criterion(&Limits::new()).unwrap().witness;
        prop_assert_eq!(
            witness.as_ref().map(|witness| witness.condition),
            if !first { Some(1) } else { (!second).then_some(2) }
        );
        if let Some(witness) = witness.filter(|witness| witness.condition == 2) {
            let set = witness.labels.iter().map(|label| label.index()).collect_vec();
            prop_assert!(
                bad_components(&edges, count, &set)
                    .contains(&witness.component.iter().map(|name| name.parse().unwrap()).collect())
            );
        }
    }

    #[test]
    fn a_folded_graph_answers_as_the_whole_one((count, edges) in graphs(4), words in vec(0..60usize, 15)) {
        let word = |index: usize| (0..4).permutations(4).nth(words[index]);
        let edges = edges
            .iter()
            .enumerate()
            .map(|(i, &(from, label, to))| (VertexId::new(from), Label::new(label), VertexId::new(to), word(i)));
        let folded =
            win_lose::build(4, (0..count).map(|v| format!("0123.{v}")).collect(), edges.collect(), Some(0)).unwrap();
        let whole = folded.unfolded().unwrap();
        let answer = |system: &System| {
            system.criterion(&Limits::new()).map(|found| (found.witness.map(|w| w.condition), found.implies_ergodic))
        };
        prop_assert_eq!(answer(&folded), answer(&whole));
        prop_assert_eq!(folded.unfolded_component_count(), (whole.closed_components().len() as i64).into());
    }
}

/// The identity map meets the letter of the criterion, and is not ergodic.
#[test]
fn edges_that_subtract_nothing_imply_nothing() {
    let criterion = System::win_lose(2, [(0, 0, 1), (1, 1, 0)]).unwrap().criterion(&Limits::new()).unwrap();
    assert!(criterion.witness.is_none() && !criterion.implies_ergodic);
}
