use itertools::Itertools;
use mcf_core::density::integrability::has_finite_mass;
use mcf_core::density::partial_fractions::are_equal;
use mcf_core::{Cone, Int, Limits, Matrix, Point, Rational, Sum, Term};
use mcf_exact::cone;
use mcf_exact::matrix;
use mcf_exact::tiling;
use mcf_exact::triangulation;
use mcf_exact::vector;
use proptest::collection::vec;
use proptest::prelude::*;

fn ints(entries: &[i64]) -> Vec<Int> {
    entries.iter().copied().map(Int::from).collect()
}

fn leibniz(m: &Matrix) -> Int {
    let term = |word: Vec<usize>| {
        let sign =
            Int::from(if word.iter().tuple_combinations().filter(|(a, b)| a > b).count() % 2 == 0 { 1 } else { -1 });
        word.iter().enumerate().fold(sign, |product, (row, &column)| &product * &m[(row, column)])
    };
    (0..m.size()).permutations(m.size()).map(term).fold(Int::ZERO, |a, b| a + b)
}

fn sum_of(terms: &[(i64, Vec<Vec<i64>>)]) -> Sum {
    terms
        .iter()
        .filter_map(|(c, forms)| Term::new((*c).into(), forms.iter().map(|form| ints(form).into()).collect()).ok())
        .collect()
}

fn edge_values() -> impl Strategy<Value = i64> {
    prop_oneof![any::<i64>(), -3..3i64, Just(i64::MIN), Just(i64::MAX)]
}

proptest! {
    #![proptest_config(crate::seeded(300))]

    #[test]
    fn integers_never_wrap(a in edge_values(), b in edge_values()) {
        let (x, y, wide) = (Int::from(a), Int::from(b), |value: i128| value.to_string().parse::<Int>().unwrap());
        let (a, b) = (i128::from(a), i128::from(b));
        prop_assert_eq!([&x + &y, &x - &y, &x * &y, -&x], [a + b, a - b, a * b, -a].map(wide));
        prop_assert_eq!(vector::dot(&[x.clone(), y.clone()], &[y.clone(), Int::ONE]), wide(a * b + b));
        if b != 0 {
            prop_assert_eq!(x.div_floor(&y), wide((a * b.signum()).div_euclid(b.abs())));
            prop_assert_eq!(&Rational::new(x.clone(), y.clone()) * &y.into(), x.into());
        }
    }

    #[test]
    fn determinant_and_inverse(entries in vec(prop_oneof![4 => -2..3i64, 1 => edge_values()], 16)) {
        let m = matrix::from_entries(4, ints(&entries));
        prop_assert_eq!(m.determinant(), leibniz(&m));
        match m.scaled_inverse() {
            Some((inverse, volume)) => prop_assert!(
                vector::is_zero(matrix::minus_scalar(&(&m * &inverse), &volume).entries())
                    && volume == leibniz(&m).abs()
            ),
            None => prop_assert!(leibniz(&m).is_zero()),
        }
    }

    /// By Carathéodory, a point is in the hull exactly when it is in a simplex of the generators.
    #[test]
    fn hulls_agree_with_simplices(rays in vec(vec(0..4i64, 4), 4..8), x in vec(0..9i64, 4)) {
        let rays = rays.iter().map(|ray| ints(ray)).collect_vec();
        let mut inverses = rays
            .iter()
            .combinations(4)
            .filter_map(|corners| matrix::from_columns(&corners).scaled_inverse())
            .peekable();
        prop_assert_eq!(Cone::from_rays(rays.clone()).is_some(), inverses.peek().is_some());
        let Some(cone) = Cone::from_rays(rays.clone()) else { return Ok(()) };
        prop_assert_eq!(
            cone.contains(&ints(&x)),
            inverses.any(|(inverse, _)| !inverse.apply(&ints(&x)).iter().any(Int::is_negative))
        );
        prop_assert_eq!(Cone::from_facets(cone.facets().to_vec()), Some(cone.clone()));
        let simplices =
            triangulation::triangulate(&cone).unwrap().map(|rays| Cone::from_rays(rays).unwrap()).collect_vec();
        let found = tiling::inspect(&cone, &simplices).unwrap();
        prop_assert!(found.hole.is_none() && found.overlap.is_none());
        prop_assert!(tiling::inspect(&cone, &simplices[1..]).unwrap().hole.is_some());
        prop_assert!(tiling::inspect(&cone, &[simplices, vec![cone.clone()]].concat()).unwrap().overlap.is_some());
    }

    #[test]
    fn the_halves_of_a_cone_are_its_parts_on_each_side(rays in vec(vec(0..3i64, 5), 5..12), form in vec(-2..3i64, 5)) {
        let (Some(cone), form) = (Cone::from_rays(rays.iter().map(|ray| ints(ray))), ints(&form)) else {
            return Ok(());
        };
        prop_assume!(!vector::is_zero(&form));
        let part = |form: Vec<Int>| Cone::from_facets(cone.facets().iter().cloned().chain([form]));
        prop_assert_eq!(cone::split(cone.clone(), &form), Some((part(form.clone()), part(vector::negated(&form)))));
    }

    /// 1/(a·b·c) = 1/((a+b)·b·c) + 1/(a·(a+b)·c), also with repeated and dependent forms.
    #[test]
    fn identities_are_decided(
        terms in vec((1..4i64, vec(vec(0..3i64, 3), 3)), 1..4),
        splits in vec((0..99usize, 0..3usize), 1..8),
        other in vec(vec(0..3i64, 3), 3),
    ) {
        let mut terms = terms.into_iter().filter(|term| term.1.iter().all(|form| form != &[0, 0, 0])).collect_vec();
        prop_assume!(!terms.is_empty());
        let before = sum_of(&terms);
        for (term, i) in splits {
            let (c, forms) = terms.swap_remove(term % terms.len());
            let both = (0..3).map(|k| forms[i][k] + forms[(i + 1) % 3][k]).collect_vec();
            terms.extend([i, (i + 1) % 3].map(|replaced| {
                (c, (0..3).map(|k| if k == replaced { both.clone() } else { forms[k].clone() }).collect())
            }));
        }
        let (after, x) = (sum_of(&terms), Point::from([1009, 10_007, 100_003]));
        prop_assert_eq!(are_equal(&before, &after, &Limits::new()), Ok(true));
        prop_assert_eq!(after.simplified().value(&x), before.value(&x));
        terms[0].1 = other;
        let changed = sum_of(&terms);
        prop_assert_eq!(are_equal(&before, &changed, &Limits::new()), Ok(before.value(&x) == changed.value(&x)));
    }

    #[test]
    fn finite_mass_is_the_power_count_on_every_face(forms in vec(vec(0..2i64, 4), 4)) {
        prop_assume!(forms.iter().all(|form| form.contains(&1)));
        let vanishing =
            |zeros: &[usize]| forms.iter().filter(|form| (0..4).all(|i| form[i] == 0 || zeros.contains(&i))).count();
        let expected = (1..4).flat_map(|size| (0..4).combinations(size)).all(|zeros| vanishing(&zeros) < zeros.len());
        prop_assert_eq!(has_finite_mass(&sum_of(&[(1, forms.clone())]), &Cone::positive(4)), Some(expected));
    }
}

#[test]
fn numbers_are_read_exactly_or_refused() {
    assert_eq!("−0.125".parse::<Rational>().unwrap().to_string(), "-1/8");
    for bad in ["", "1/0", "1e", "1e1001", "1.2.3", "1.-2", "--1", "1_0", "x", &"9".repeat(1001)] {
        assert!(bad.parse::<Rational>().is_err(), "{bad}");
    }
}

/// More rays and facets than a word has bits.
#[test]
fn a_polygon_on_a_parabola_keeps_every_corner() {
    let corners = |range: std::ops::Range<i64>| range.map(|t| ints(&[1, t, t * t]));
    let polygon = Cone::from_rays(corners(0..200).rev().step_by(2).chain(corners(0..200))).unwrap();
    assert_eq!((polygon.rays().len(), polygon.facets().len()), (200, 200));
    // The chord from 0 to 70.
    let halves = (Cone::from_rays(corners(0..71)), Cone::from_rays(corners(0..1).chain(corners(70..200))));
    assert_eq!(cone::split(polygon, &ints(&[0, 70, -1])), Some(halves));
}
