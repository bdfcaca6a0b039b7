use mcf_core::{Cone, Gate, Label, Matrix, NaturalExtension, Place, Point, Rational, Stop, System, VertexId};
use proptest::prelude::*;

fn gauss() -> System {
    System::win_lose(2, [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a"), ("b", 1, "b")]).unwrap()
}

fn pairing(x: &Point, omega: &Matrix, a: &Point) -> Rational {
    let term = |i: usize, j: usize| &(&x.coordinates()[i] * &a.coordinates()[j]) * &omega[(i, j)].clone().into();
    &(&term(0, 0) + &term(0, 1)) + &(&term(1, 0) + &term(1, 1))
}

proptest! {
    #![proptest_config(crate::seeded(100))]

    #[test]
    fn the_induction_is_euclids_algorithm(a in 1..500i64, b in 1..500i64) {
        let system = gauss();
        let mut state = system.state(VertexId::new(0), [a, b].into()).unwrap();
        while let Ok((edge, next)) = system.step(&state) {
            let (same, scaled) = system.projective_step(&state).unwrap();
            let [p, q] = scaled.point().coordinates() else { unreachable!() };
            prop_assert_eq!(
                (same, p + q, p / q),
                (edge, Rational::ONE, &next.point().coordinates()[0] / &next.point().coordinates()[1])
            );
            state = next;
        }
        let gcd = (1..=a).rfind(|g| a % g == 0 && b % g == 0).unwrap();
        prop_assert_eq!((state.point(), system.step(&state)), (&[gcd, gcd].into(), Err(Stop::Tie)));
    }

    /// With the paper's Ω for the Gauss graph, both models are bijections that keep their bilinear form.
    #[test]
    fn natural_extensions_are_invertible(x in (1..99i64, 100..200i64), swap: bool, a in (1..99i64, 1..99i64)) {
        let system = gauss();
        let omegas = [Matrix::from([[1, 1], [1, 0]]), Matrix::from([[0, 1], [1, 1]])];
        let paper = NaturalExtension::from_labelling(&system, &[0, 0, 1, 1].map(Label::new)).unwrap();
        let domain = omegas.iter().map(|omega| Cone::from_rays(omega.columns()).unwrap()).collect();
        let arnoux_labbe = NaturalExtension::arnoux_labbe(&system, domain).unwrap();
        let state = system.state(VertexId::new(0), if swap { [x.0, x.1] } else { [x.1, x.0] }.into()).unwrap();
        let (a, b): (Point, Point) = ([a.0, a.1].into(), [a.0 + a.1, a.0].into());
        let (next, moved) = arnoux_labbe.step(&state, &b).unwrap();
        prop_assert_eq!(
            pairing(next.point(), &Matrix::identity(2), &moved),
            pairing(state.point(), &Matrix::identity(2), &b)
        );
        prop_assert_eq!(arnoux_labbe.step_back(&next, &moved), Ok((state.clone(), b)));
        let (next, moved) = paper.step(&state, &a).unwrap();
        prop_assert_eq!(paper.step_back(&next, &moved), Ok((state.clone(), a.clone())));
        prop_assert_eq!(
            pairing(next.point(), &omegas[next.vertex().index()], &moved),
            pairing(state.point(), &omegas[0], &a)
        );
    }
}

#[test]
fn the_first_return_runs_to_the_gate() {
    let system = gauss().with_gates(vec![Gate::new(VertexId::new(0), Matrix::identity(2))]).unwrap();
    let start = system.state(VertexId::new(0), [17, 5].into()).unwrap();
    let (path, end) = system.first_return(&start, 100).unwrap();
    assert_eq!((path.len(), end.point()), (4, &[2, 3].into()));
    assert_eq!(system.first_return(&start, 3), Err(Stop::NoReturn));
}

#[test]
fn bad_graphs_name_the_edge_and_the_cause() {
    let refusal = |edges: &[(u8, usize, u8)]| System::win_lose(2, edges.iter().copied()).unwrap_err();
    for (edges, place, cause) in [
        (&[(0, 0, 0), (0, 0, 0)][..], 1, "repeated"),
        (&[(0, 0, 0), (0, 5, 0)], 1, "out of range"),
        (&[(0, 1, 0), (0, 2, 0)], 1, "counted from 1"),
        (&[(0, 0, 1), (0, 1, 0)], 0, "dead end"),
    ] {
        assert_eq!(refusal(edges).place(), Some(Place::Edge(place)));
        assert!(refusal(edges).to_string().contains(cause), "{}", refusal(edges));
    }
}

#[test]
fn bad_matrices_come_with_a_point() {
    let build = |matrices: [[[i64; 2]; 2]; 2]| System::from_matrices(matrices.map(|rows| (0, Matrix::from(rows), 0)));
    let overlap = build([[[1, 1], [0, 2]], [[1, 0], [1, 1]]]).unwrap_err();
    let [x, y] = overlap.point().unwrap().coordinates() else { unreachable!() };
    assert!(x < y && *y < x + x, "{overlap}");
    assert_eq!(build([[[1, 1], [1, 1]], [[1, 0], [1, 1]]]).unwrap_err().point(), Some(&[-1, 1].into()));
    assert!(build([[[1, -1], [0, 1]], [[1, 0], [-1, 1]]]).unwrap_err().to_string().contains("inverse"));
    assert!(
        build([[[2, 0], [1, 1]], [[1, 1], [0, 2]]]).unwrap_err().to_string().contains("transposed matrices do tile")
    );
    let partial = build([[[1, 2], [0, 1]], [[1, 0], [1, 1]]]).unwrap();
    assert_eq!(partial.step(&partial.state(VertexId::new(0), partial.holes()[0].1.clone()).unwrap()), Err(Stop::Hole));
}
