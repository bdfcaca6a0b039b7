use itertools::Itertools;
use mcf_core::{Algorithm, Int, Limits, Rational, System};
use mcf_dual::{Method, solve};

use crate::{PRIMES, assert_invariant, entry, point, proved, read, whole_graph};

fn over(factors: impl IntoIterator<Item = i64>) -> Rational {
    factors.into_iter().fold(Rational::ONE, |value, factor| &value / &factor.into())
}

/// The published densities, at a sorted point.
fn published(name: &str, y: &[i64]) -> Rational {
    let d = y.len() - 1;
    match name {
        "selmer" if y[0] >= y[d - 1] + y[d] => Rational::ZERO,
        "farey" | "selmer" | "triangle" | "poincare" => over(y.iter().copied()),
        "gauss" | "triangle-fast" | "modified-triangle" => over(y[..d].iter().copied().chain([y[0] + y[d]])),
        "brun" => {
            let term = |order: Vec<&i64>| {
                over((1..d).map(|k| y[0] + order[..k].iter().copied().sum::<i64>()).chain([y[0], y[1]]))
            };
            y[2..].iter().permutations(d - 1).map(term).fold(Rational::ZERO, |a, b| &a + &b)
        }
        "cassaigne" => over([y[0] + y[1], y[1] + y[2], y[0] + y[1] + y[2]]),
        "reverse" => &over([y[0] + y[1], y[0] + y[2], y[1] + y[2]]) * &2.into(),
        _ => unreachable!(),
    }
}

fn assert_published(name: &str, algorithm: &Algorithm, method: Method) {
    let (solution, n) = (proved(algorithm, method), algorithm.coordinates());
    for y in [PRIMES[..n].to_vec(), (0..n as i64).map(|i| 3_i64.pow((n as i64 - i) as u32) + 1).collect()] {
        assert_eq!(
            solution.density().value(&point(&y)).unwrap(),
            Some(published(name, &y)),
            "{name} on {n} coordinates"
        );
    }
}

const ENTRIES: [(&str, usize, usize); 10] = [
    ("farey", 1, 1),
    ("gauss", 1, 1),
    ("selmer", 2, 7),
    ("triangle", 2, 7),
    ("triangle-fast", 2, 7),
    ("brun", 2, 6),
    ("modified-triangle", 2, 2),
    ("cassaigne", 2, 2),
    ("reverse", 2, 2),
    ("poincare", 2, 3),
];

#[test]
fn the_catalogue_gives_the_published_densities() {
    for (name, least, most) in ENTRIES {
        for d in least..=most {
            assert_published(name, &entry(name, d), Method::Auto);
            assert_published(name, &entry(name, d), Method::Domain);
        }
    }
}

#[test]
fn so_do_the_rules_alone_and_the_unfolded_graphs() {
    for (name, least, most) in ENTRIES {
        for d in least..=most.min(5) {
            assert_published(name, &entry(name, d).rule().unwrap().clone().into(), Method::Auto);
            assert_published(name, &entry(name, d.min(3)).unfolded().unwrap(), Method::Auto);
        }
    }
}

#[test]
fn the_order_of_a_sorted_rules_coordinates_does_not_matter() {
    let solution = proved(&entry("brun", 2), Method::Auto);
    assert!(
        [7, 3, 2]
            .into_iter()
            .permutations(3)
            .all(|y| solution.density().value(&point(&y)).unwrap() == Some(over([7, 3, 9])))
    );
}

/// Each coordinate i becomes `relabel(i)`, and the edges come in another order with other names.
#[test]
fn shuffled_plain_graphs_give_the_same_densities() {
    let cases = [("farey", 1..=1), ("gauss", 1..=1), ("selmer", 2..=4), ("triangle", 2..=4), ("brun", 2..=3)];
    for (name, d) in cases.into_iter().flat_map(|(name, range)| range.map(move |d| (name, d))) {
        let (graph, relabel) = (whole_graph(name, d), |i: usize| {
            if i == d {
                d / 2
            } else if i < d / 2 {
                d / 2 - 1 - i
            } else {
                i + 1
            }
        });
        let rename = |vertex: mcf_core::VertexId| vertex.index() * 7919 % 10_007;
        let edges = graph
            .edges()
            .iter()
            .map(|edge| (rename(edge.source()), relabel(edge.label().unwrap().index()), rename(edge.target())));
        let plain = System::win_lose(d + 1, edges.sorted_by_key(|edge| (edge.0 * 31 + edge.2 * 17) % 101)).unwrap();
        let solution = proved(&plain.clone().into(), if name == "brun" { Method::Auto } else { Method::Labelling });
        assert_invariant(solution.density());
        for gate in graph.gates().iter().filter(|gate| gate.edge().is_none()) {
            let x = PRIMES[..=d].iter().map(|&p| Int::from(p)).collect_vec();
            let y = gate.chart().apply(&x).iter().map(|entry| entry.to_i64().unwrap()).sorted().rev().collect_vec();
            let moved = (0..=d).sorted_by_key(|&i| relabel(i)).map(|i| PRIMES[i]).collect_vec();
            let vertex = plain.vertex(&rename(gate.vertex()).to_string()).unwrap();
            assert_eq!(
                solution.density().vertex_value(vertex, &point(&moved)).unwrap(),
                Some(published(name, &y)),
                "{name} {d}"
            );
        }
    }
}

#[test]
fn rauzy_classes_give_veechs_values() {
    for (n, ratio) in [(3, "13/400"), (4, "1/240"), (5, "43/119340"), (6, "67/2830464")] {
        let solution = proved(&entry("rauzy", n - 1), Method::Auto);
        let value = |x: &[i64]| solution.density().value(&point(x)).unwrap().unwrap();
        assert_eq!((&value(&[2, 3, 5, 7, 11, 13][..n]) / &value(&vec![1; n])).to_string(), ratio);
        assert_eq!(solution.method() == Method::Flat, n % 2 == 1);
        assert_invariant(solution.density());
    }
}

#[test]
fn an_unsorted_rule_gets_its_density_in_its_own_coordinates() {
    let branches = (0..3)
        .permutations(3)
        .map(|p| format!(r#"(when: ["x{} > x{} > x{}"], then: ["x{0} -= x{1}"])"#, p[0], p[1], p[2]));
    let solution = proved(&read(&format!("Piecewise(branches: [{}])", branches.format(",")), Some(2)), Method::Auto);
    for y in [7, 3, 2].into_iter().permutations(3).chain([vec![3, 3, 2], vec![1, 1, 1]]) {
        let sorted = y.iter().copied().sorted().rev().collect_vec();
        assert_eq!(solution.density().value(&point(&y)).unwrap(), Some(published("brun", &sorted)));
    }
}

/// The doubling map keeps Lebesgue measure.
#[test]
fn matrices_need_not_be_unimodular() {
    let solution = proved(&read("Matrices(edges: [(0, [[2,1],[0,1]], 0), (0, [[1,0],[1,2]], 0)])", None), Method::Auto);
    assert_eq!(solution.density().value(&point(&[2, 3])).unwrap(), Some(over([5, 5])));
}

#[test]
fn components_are_solved_one_by_one_and_transient_vertices_carry_nothing() {
    let edges = [
        ("in", 0, "f"),
        ("in", 1, "a"),
        ("f", 0, "f"),
        ("f", 1, "f"),
        ("a", 0, "a"),
        ("a", 1, "b"),
        ("b", 0, "a"),
        ("b", 1, "b"),
    ];
    let system = System::win_lose(2, edges).unwrap();
    let solution = proved(&system.clone().into(), Method::Labelling);
    let at = |name| solution.density().at(system.vertex(name).unwrap()).unwrap().to_string();
    assert_eq!(["in", "f", "a"].map(at), ["0", "1/(x0*x1)", "1/(x0*(x0 + x1))"]);
}

#[test]
fn finite_mass_is_decided() {
    for (name, d, finite) in [
        ("farey", 1, false),
        ("gauss", 1, true),
        ("selmer", 2, true),
        ("triangle", 3, false),
        ("triangle-fast", 3, true),
        ("brun", 4, true),
        ("rauzy", 3, false),
    ] {
        assert_eq!(proved(&entry(name, d), Method::Auto).density().has_finite_mass(), Some(finite), "{name}");
    }
}

#[test]
fn what_is_open_stays_unknown() {
    let arnoux_rauzy =
        read(r#"Piecewise(sorted: true, branches: [(when: ["x0 > x1 + x2"], then: ["x0 -= x1 + x2"])])"#, Some(2));
    let open = ["fully-subtractive", "arnoux-rauzy-poincare", "jacobi-perron"].map(|name| entry(name, 2));
    for algorithm in open.into_iter().chain([entry("modified-triangle", 3), arnoux_rauzy]) {
        assert_eq!(solve(&algorithm, Method::Auto, &Limits::new()).status(), "unknown");
    }
    let expired = Limits::new().with_timeout(std::time::Duration::ZERO);
    for method in [Method::Auto, Method::Labelling, Method::FirstReturn, Method::Extension, Method::Domain] {
        let outcome = solve(&entry("brun", 3), method, &expired);
        assert!(outcome.status() == "unknown" && outcome.report().unwrap().timed_out(), "{method}");
    }
}

/// The paper prints this rule for the slow Triangle map, and it is not the map of the paper's graph.
#[test]
fn a_graph_that_is_not_conjugate_to_its_rule_proves_nothing() {
    let text = r#"Piecewise(sorted: true, generator: "triangle",
        branches: [(when: ["x0 < 2xd"], then: ["x0 -= x1"]), (then: ["x0 -= xd"])])"#;
    assert!(solve(&read(text, Some(2)), Method::Auto, &Limits::new()).report().unwrap().reason().contains("conjugacy"));
}
