//! One step of a rule on a point, its dual vector and its cone.

use mcf_core::Rule;
use mcf_exact::vector::to_f64;

use super::shape::{Shape, Square, apply, array, dot};

/// A branch in doubles.
pub(super) struct Action<const N: usize> {
    tests: Vec<[f64; N]>,
    /// The linear part and its action on forms, unless that is the identity.
    linear: Option<[Square<N>; 2]>,
    reductions: Vec<(usize, [f64; N])>,
    stages: Vec<Vec<Action<N>>>,
}

impl<const N: usize> Action<N> {
    fn new(branch: &mcf_core::Branch) -> Action<N> {
        let matrix = mcf_exact::matrix::primitive(branch.matrix().clone());
        let (inverse, volume) = matrix.scaled_inverse().expect("branches are invertible");
        let size = mcf_exact::vector::size(matrix.entries());
        let entries = |own: &mcf_core::Matrix, above: &mcf_core::Int, below: &mcf_core::Int| {
            std::array::from_fn(|i| {
                std::array::from_fn(|j| mcf_core::Rational::new(&own[(i, j)] * above, below.clone()).to_f64())
            })
        };
        let linear = [entries(&matrix, &1.into(), &size), entries(&inverse.transpose(), &size, &volume)];
        Action {
            tests: branch.conditions().iter().map(|own| array(&to_f64(own.form.coefficients()))).collect(),
            linear: (matrix != mcf_core::Matrix::identity(N)).then_some(linear),
            reductions: branch
                .reductions()
                .iter()
                .map(|own| (own.coordinate, array(&to_f64(own.modulus.coefficients()))))
                .collect(),
            stages: branch.stages().iter().map(|stage| stage.iter().map(Action::new).collect()).collect(),
        }
    }
}

pub(super) struct Steps<const N: usize> {
    branches: Vec<Action<N>>,
    sorted: bool,
    walls: Vec<[f64; N]>,
}

/// Given the past, the point has the density ⟨x, `dual`⟩⁻ⁿ on `cone`.
pub(super) struct State<const N: usize, S> {
    pub(super) cone: S,
    pub(super) dual: [f64; N],
}

impl<const N: usize> Steps<N> {
    pub(super) fn new(rule: &Rule) -> Steps<N> {
        Steps {
            branches: rule.solid_branches().map(Action::new).collect(),
            sorted: rule.is_sorted(),
            walls: rule.cone().facets().iter().map(|facet| array(&to_f64(facet))).collect(),
        }
    }

    /// Cuts the cone down to the points that take the same step as `x`, and maps it on. `None` at a hole.
    #[inline(always)]
    pub(super) fn take<S: Shape<N>>(&self, state: &mut State<N, S>, mut x: [f64; N]) -> Option<()> {
        for stage in &state.stage(&self.branches, &mut x)?.stages {
            state.stage(stage, &mut x)?;
        }
        if self.sorted {
            for i in (1..N).flat_map(|end| (1..=end).rev()) {
                if x[i - 1] < x[i] {
                    x.swap(i - 1, i);
                    state.dual.swap(i - 1, i);
                    state.cone.corners().iter_mut().for_each(|corner| corner.swap(i - 1, i));
                    state.cone.carry_facets(|facet| facet.swap(i - 1, i));
                }
            }
        }
        // This makes the cuts of the sorting, and keeps rounding from leading out of the rule's cone.
        for wall in &self.walls {
            state.cone.cut(wall);
        }
        state.rescale();
        Some(())
    }
}

impl<const N: usize, S: Shape<N>> State<N, S> {
    /// Brings the dual vector to size 1, and the corners to its section.
    #[inline(always)]
    pub(super) fn rescale(&mut self) {
        let size = 1.0 / self.dual.iter().map(|entry| entry.abs()).sum::<f64>();
        self.dual = self.dual.map(|entry| entry * size);
        for corner in self.cone.corners() {
            let height = 1.0 / dot(&self.dual, corner);
            *corner = corner.map(|entry| entry * height);
        }
    }

    #[inline(always)]
    fn holds(&mut self, test: &[f64; N], x: &[f64; N]) -> bool {
        let holds = dot(test, x) > 0.0;
        self.cone.cut(&if holds { *test } else { test.map(|entry| -entry) });
        holds
    }

    #[inline(always)]
    fn stage<'a>(&mut self, cases: &'a [Action<N>], x: &mut [f64; N]) -> Option<&'a Action<N>> {
        let mut chosen = None;
        for case in cases {
            if case.tests.iter().all(|test| self.holds(test, x)) {
                chosen = Some(case);
                break;
            }
        }
        let case = chosen?;
        if let Some([forward, dual]) = &case.linear {
            (*x, self.dual) = (apply(forward, x), apply(dual, &self.dual));
            self.cone.corners().iter_mut().for_each(|corner| *corner = apply(forward, corner));
            self.cone.carry_facets(|facet| *facet = apply(dual, facet));
        }
        for &(i, ref modulus) in &case.reductions {
            let quotient = (x[i] / dot(modulus, x)).floor();
            let on_forms =
                |form: &mut [f64; N]| *form = std::array::from_fn(|j| form[j] + quotient * form[i] * modulus[j]);
            x[i] -= quotient * dot(modulus, x);
            on_forms(&mut self.dual);
            self.cone.carry_facets(on_forms);
            self.cone.corners().iter_mut().for_each(|corner| corner[i] -= quotient * dot(modulus, corner));
            self.cone.cut(&std::array::from_fn(|j| if j == i { 1.0 } else { 0.0 }));
            self.cone.cut(&std::array::from_fn(|j| if j == i { -1.0 } else { modulus[j] }));
        }
        Some(case)
    }
}
