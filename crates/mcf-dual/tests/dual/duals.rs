use itertools::Itertools;
use mcf_core::{Cone, Int, Limits, Matrix, VertexId};
use mcf_dual::{Enclosing, Extension, Hull, Method, Solution, enclose, solve};

use crate::{columns, entry, point, proved, read, whole_graph};

fn cones_at(solution: &Solution, name: &str) -> Vec<Vec<Vec<Int>>> {
    let vertex = solution.density().system().vertex(name).unwrap();
    solution.dual().iter().filter(|copy| copy.vertex == vertex).map(|copy| columns(&copy.omega)).sorted().collect()
}

#[test]
fn brun_2_has_the_papers_first_return_dual() {
    let solution = proved(&entry("brun", 2).unfolded().unwrap(), Method::FirstReturn);
    for (name, omega) in [
        ("012", [[1, 0, 1], [1, 1, 1], [1, 1, 2]]),
        ("021", [[1, 1, 0], [1, 2, 1], [1, 1, 1]]),
        ("102", [[1, 1, 1], [0, 1, 1], [1, 1, 2]]),
        ("120", [[2, 1, 1], [1, 1, 0], [1, 1, 1]]),
        ("201", [[1, 1, 1], [1, 2, 1], [0, 1, 1]]),
        ("210", [[2, 1, 1], [1, 1, 1], [1, 0, 1]]),
    ] {
        assert_eq!(cones_at(&solution, name), [columns(&omega.into())]);
    }
    assert_eq!(proved(&entry("brun", 2), Method::Auto).method(), Method::FirstReturn);
}

/// Two Farey maps side by side: no closed walk has a limit of rank one to show the domain, so the trees are searched.
#[test]
fn the_search_of_trees_finds_what_the_domain_does_not_show() {
    let text = "WinLose(coordinates: 4, return_set: [0], edges: [(0, 0, 1), (0, 1, 1), (1, 2, 0), (1, 3, 0)])";
    let solution = proved(&read(text, None), Method::FirstReturn);
    assert_eq!(solution.dual()[0].arrivals.iter().map(|arrival| arrival.labels.len()).collect_vec(), [2; 4]);
    crate::assert_invariant(solution.density());
}

#[test]
fn brun_3_has_no_first_return_dual() {
    let outcome = solve(&entry("brun", 3), Method::FirstReturn, &Limits::new());
    assert_eq!(outcome.status(), "none");
    assert!(outcome.report().unwrap().reason().contains("24 return vertices"));
}

#[test]
fn brun_3_has_the_papers_2_extension() {
    let papers = [
        [[1, 0, 1, 1], [1, 1, 1, 1], [1, 1, 2, 2], [1, 1, 2, 3]],
        [[1, 0, 1, 1], [1, 1, 1, 1], [1, 1, 2, 1], [1, 1, 3, 2]],
    ];
    for algorithm in [entry("brun", 3), entry("brun", 3).unfolded().unwrap()] {
        let expected = papers.map(|rows| columns(&Matrix::from(rows))).into_iter().sorted().collect_vec();
        assert_eq!(cones_at(&proved(&algorithm, Method::Extension), "0123"), expected);
        let extension = Extension::derive(&algorithm, &Limits::new()).unwrap();
        assert_eq!(extension.graph().vertices().len(), 2 * algorithm.given_graph().unwrap().vertices().len());
        assert_eq!(cones_at(extension.solve(&Limits::new()).solution().unwrap(), "0123"), expected);
    }
    assert_eq!(Extension::derive(&entry("brun", 4), &Limits::new()).unwrap().copies(), 6);
}

/// Remembering the last label turns Farey's graph into Gauss's, whose two terms add up to Farey's density.
#[test]
fn an_extension_built_by_hand_is_solved() {
    let farey = entry("farey", 1);
    let outcome = Extension::new(&farey, 2, |edge, _| edge.index()).unwrap().solve(&Limits::new());
    let density = outcome.solution().unwrap().density();
    assert_eq!(density.at(VertexId::new(0)).unwrap().terms().len(), 2);
    assert_eq!(density.value(&point(&[7, 3])).unwrap().unwrap().to_string(), "1/21");
    assert!(Extension::new(&farey, 2, |_, _| 2).is_err());
    assert_eq!(
        Extension::new(&entry("fully-subtractive", 2), 1, |_, _| 0).unwrap().solve(&Limits::new()).status(),
        "none"
    );
}

#[test]
fn bruns_domain_is_a_cone_over_a_cube() {
    for d in 2..=6 {
        assert_eq!(proved(&entry("brun", d), Method::Domain).domain()[0].1.len(), (1 << (d - 1)) + 1);
    }
}

#[test]
fn modified_triangle_3_has_its_hull_covers_and_enclosure() {
    let (algorithm, vertex, limits) = (entry("modified-triangle", 3), VertexId::new(0), Limits::new());
    let hull = Hull::new(algorithm.given_graph().unwrap(), vertex, &limits).unwrap();
    assert_eq!(
        hull.rays(),
        [[0, 0, 1, 1], [0, 1, 1, 1], [1, 1, 1, 1], [1, 1, 1, 2]].map(|ray| ray.map(Int::from).to_vec())
    );
    let cover = |depth| {
        hull.outer_cover(depth, &limits)
            .unwrap()
            .into_iter()
            .map(|cone| Cone::from_rays(cone.rays).unwrap())
            .collect_vec()
    };
    for depth in 0..3 {
        let coarse = cover(depth);
        assert!(
            cover(depth + 1)
                .iter()
                .all(|fine| coarse.iter().any(|cone| fine.rays().iter().all(|ray| cone.contains(ray))))
        );
    }
    let cones = mcf_catalogue::get("modified-triangle").unwrap().enclosure(4).unwrap();
    assert!(matches!(enclose(&algorithm, vertex, &cones, &limits), Ok(Enclosing::Proved(_))));
    let Ok(Enclosing::Escapes(point)) = enclose(&algorithm, vertex, &cones[..2], &limits) else {
        panic!("two cones are too few")
    };
    let ray = point.coordinates().iter().map(|entry| entry.numerator().clone()).collect_vec();
    assert!(!cones[..2].iter().any(|cone| cone.contains(&ray)) && cones[2].contains(&ray));
}

#[test]
fn the_criterion_holds_for_the_four_families_and_fails_where_it_should() {
    let limits = Limits::new();
    for (name, d) in ["selmer", "triangle", "brun", "modified-triangle"].into_iter().cartesian_product(2..=5) {
        let (folded, whole) = (entry(name, d).given_graph().unwrap().clone(), whole_graph(name, d));
        assert!(
            folded.criterion(&limits).unwrap().implies_ergodic && whole.criterion(&limits).unwrap().implies_ergodic,
            "{name} {d}"
        );
        let components =
            if name == "triangle" || (name, d) == ("modified-triangle", 2) { (1..=d).product() } else { 1 };
        assert_eq!(
            (whole.closed_components().len(), folded.unfolded_component_count()),
            (components, Int::from(components as i64))
        );
    }
    assert_eq!([2, 3, 4, 5].map(|d| whole_graph("modified-triangle", d).vertices().len()), [12, 72, 720, 7200]);
    assert!((1..=5).all(|d| whole_graph("rauzy", d).criterion(&limits).unwrap().implies_ergodic));
    for name in ["fully-subtractive", "poincare"] {
        let witness = whole_graph(name, 2).criterion(&limits).unwrap().witness.unwrap();
        assert_eq!(witness.labels.iter().map(|label| label.index()).collect_vec(), [0, 1]);
    }
}

/// No density is proved there, so the graph is compared with the rule along exact orbits.
#[test]
fn the_modified_triangle_graph_follows_its_rule() {
    for d in 3..=6 {
        let algorithm = entry("modified-triangle", d);
        let chart = algorithm.given_graph().unwrap().gates()[0].chart();
        let numerators =
            |point: &mcf_core::Point| point.coordinates().iter().map(|entry| entry.numerator().clone()).collect_vec();
        let modulus = Int::from(10).pow(300);
        let digits =
            |prime: &i64| Int::from(*prime).pow(500) - &Int::from(*prime).pow(500).div_floor(&modulus) * &modulus;
        let x = crate::PRIMES[..=d].iter().map(digits).collect_vec();
        let steps = algorithm
            .orbit(Some(VertexId::new(0)), &x.clone().into())
            .unwrap()
            .zip(algorithm.orbit(None, &chart.apply(&x).into()).unwrap());
        for (on_graph, on_rule) in steps.take(200) {
            assert_eq!(chart.apply(&numerators(&on_graph.unwrap().point)), numerators(&on_rule.unwrap().point));
        }
    }
}
