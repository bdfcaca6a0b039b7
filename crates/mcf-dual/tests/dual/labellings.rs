use std::collections::BTreeSet;

use itertools::Itertools;
use mcf_core::graph::win_lose::contest_matrix;
use mcf_core::{Int, Limits, Matrix, System, VertexId};
use mcf_dual::{Labellings, Method, labellings, labellings_at, solve};
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::echelon::Echelon;
use mcf_exact::vector;

use crate::{columns, entry, whole_graph};

fn first_component(graph: &System) -> Labellings {
    labellings_at(graph, VertexId::new(0), &Limits::new()).unwrap()
}

#[test]
fn the_counts_are_those_of_brute_force_in_the_reference() {
    for (name, d, count) in [
        ("farey", 1, 2),
        ("gauss", 1, 2),
        ("selmer", 2, 6),
        ("triangle", 2, 6),
        ("triangle", 3, 24),
        ("modified-triangle", 2, 6),
        ("fully-subtractive", 2, 0),
        ("rauzy", 2, 0),
    ] {
        let found = first_component(&whole_graph(name, d));
        assert_eq!((found.count(), found.iter().count()), (Int::from(count as i64), count), "{name}");
        assert!(found.iter().all(|labelling| labelling.has_full_rank()));
    }
    assert!(first_component(&whole_graph("rauzy", 2)).why_none().unwrap().contains("none of the 216"));
    assert!(first_component(&whole_graph("poincare", 2)).why_none().unwrap().contains("6 in-edges"));
    assert_eq!(solve(&entry("brun", 2), Method::Labelling, &Limits::new()).status(), "none");
}

fn omegas_at(graph: &System, names: &[&str]) -> Vec<Vec<Matrix>> {
    let found = labellings_at(graph, graph.vertex(names[0]).unwrap(), &Limits::new()).unwrap();
    let at = |omegas: &[(VertexId, Matrix)], name: &str| {
        omegas.iter().find(|(vertex, _)| graph.name(*vertex) == name).unwrap().1.clone()
    };
    found.iter().map(|labelling| names.iter().map(|name| at(&labelling.omegas, name)).collect()).collect()
}

#[test]
fn the_papers_matrices_are_among_them() {
    let gauss = vec![Matrix::from([[1, 1], [1, 0]]), Matrix::from([[0, 1], [1, 1]])];
    assert!(omegas_at(&whole_graph("gauss", 1), &["a", "b"]).contains(&gauss));
    let selmer =
        [[[1, 1, 1], [1, 0, 1], [1, 1, 0]], [[0, 1, 1], [1, 1, 1], [1, 1, 0]], [[0, 1, 1], [1, 0, 1], [1, 1, 1]]]
            .map(Matrix::from);
    let found = omegas_at(&whole_graph("selmer", 2), &["0", "1", "2"]);
    assert!(found.iter().all(|omegas| omegas.iter().map(columns).eq(selmer.iter().map(columns))));
    let triangle =
        [[[1, 1, 1], [1, 0, 0], [1, 1, 0]], [[0, 1, 1], [1, 1, 1], [0, 1, 0]], [[0, 0, 1], [1, 0, 1], [1, 1, 1]]]
            .map(Matrix::from);
    let found = omegas_at(&whole_graph("triangle", 2), &["120", "201", "012"]);
    assert!(found.iter().all(|omegas| omegas.iter().map(columns).eq(triangle.iter().map(columns))));
}

/// The search itself, not the shortcut through the domain, finds Ω = Pᵀ.
#[test]
fn the_search_finds_the_transposed_charts() {
    for (name, d) in [("selmer", 3), ("selmer", 4), ("triangle", 4)] {
        let graph = whole_graph(name, d);
        let labelling = first_component(&graph).iter().next().unwrap();
        for (vertex, omega) in &labelling.omegas {
            let gate = graph.gates().iter().find(|gate| gate.vertex() == *vertex).unwrap();
            assert_eq!(columns(omega), columns(&gate.chart().transpose()));
        }
    }
}

fn dual_matrix(graph: &System, labels: &[usize], edge: usize) -> Matrix {
    let contest = graph.incoming(graph.edges()[edge].target()).iter().map(|other| 1 << labels[other.index()]).sum();
    contest_matrix(graph.coordinates(), labels[edge], contest)
}

/// Solves equation (2) for all the entries of all the Ω at once.
fn is_admissible(graph: &System, labels: &[usize]) -> bool {
    let n = graph.coordinates();
    let (unknowns, at) =
        (graph.vertices().len() * n * n, |vertex: VertexId, i: usize, j: usize| (vertex.index() * n + i) * n + j);
    let mut equations = Echelon::default();
    for ((index, edge), i, j) in itertools::iproduct!(graph.edges().iter().enumerate(), 0..n, 0..n) {
        let (dual, mut row) = (dual_matrix(graph, labels, index), vec![Int::ZERO; unknowns]);
        for k in 0..n {
            row[at(edge.source(), k, j)] += &edge.matrix()[(k, i)];
            row[at(edge.target(), i, k)] -= &dual[(k, j)];
        }
        equations.insert(row);
    }
    let basis = equations.kernel(unknowns);
    let signs =
        (0..unknowns).map(|entry| basis.iter().map(|solution| solution[entry].clone()).collect_vec()).collect_vec();
    let inside = vector::total(basis.len(), DoubleDescription::of(basis.len(), signs.clone()).rays());
    graph
        .vertices()
        .cartesian_product(0..n)
        .all(|(vertex, j)| (0..n).any(|i| vector::dot(&signs[at(vertex, i, j)], &inside).is_positive()))
}

fn assert_agrees_with_brute_force(graph: &System) -> usize {
    let n = graph.coordinates();
    let spread = |choice: Vec<Vec<usize>>| {
        let edges = graph.vertices().flat_map(|vertex| graph.incoming(vertex));
        edges.zip(choice.concat()).sorted().map(|(_, label)| label).collect_vec()
    };
    let all = graph
        .vertices()
        .map(|vertex| (0..n).permutations(graph.incoming(vertex).len()))
        .multi_cartesian_product()
        .map(spread);
    let expected: BTreeSet<Vec<usize>> = all.filter(|labels| is_admissible(graph, labels)).collect();
    let found = labellings(graph, &Limits::new()).unwrap().remove(0);
    let mut listed = BTreeSet::new();
    for labelling in found.iter() {
        let labels = labelling.labels.iter().map(|(_, label)| label.index()).collect_vec();
        let omega = |vertex: VertexId| &labelling.omegas[vertex.index()].1;
        for (index, edge) in graph.edges().iter().enumerate() {
            assert_eq!(
                &edge.matrix().transpose() * omega(edge.source()),
                omega(edge.target()) * &dual_matrix(graph, &labels, index)
            );
            assert!(
                omega(edge.source())
                    .columns()
                    .all(|column| !vector::is_zero(&column) && !column.iter().any(Int::is_negative))
            );
        }
        assert!(listed.insert(labels));
    }
    assert_eq!(
        (&listed, found.count()),
        (&expected, Int::from(expected.len() as i64)),
        "{:?}",
        mcf_catalogue::to_ron(graph)
    );
    assert_eq!(
        solve(&graph.clone().into(), Method::Labelling, &Limits::new()).status(),
        if expected.is_empty() { "none" } else { "proved" }
    );
    expected.len()
}

#[test]
fn the_pruned_search_agrees_with_brute_force_on_all_small_graphs() {
    let mut solved = 0;
    for (vertices, labels, degree) in [(3, 2, 2), (4, 2, 2), (2, 3, 2), (3, 3, 2), (2, 3, 3), (2, 4, 2)] {
        let family = mcf_catalogue::Family::new(vertices, labels, degree, &Limits::new()).unwrap();
        solved +=
            (0..family.len()).filter(|&index| assert_agrees_with_brute_force(&family.get(index).unwrap()) > 0).count();
    }
    assert!(solved > 40, "{solved}");
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        cases: 60,
        rng_seed: proptest::test_runner::RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    })]

    /// A cycle through all vertices, with up to two more edges at each.
    #[test]
    fn and_on_random_ones(vertices in proptest::collection::vec((0..6usize, 1..4usize, 0..12usize, 0..12usize), 1..5)) {
        let count = vertices.len();
        let edges = vertices.iter().enumerate().flat_map(|(v, &(order, degree, a, b))| {
            let labels = (0..3).permutations(3).nth(order).unwrap();
            labels.into_iter().zip([v + 1, a, b]).take(degree).map(move |(label, to)| (v, label, to % count))
        });
        assert_agrees_with_brute_force(&System::win_lose(3, edges).unwrap());
    }
}
