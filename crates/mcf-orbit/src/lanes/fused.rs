//! Steps of the common shapes, with the point and its dual vector in the processor's registers from start to end.
//!
//! A kernel reads one vector of lanes, makes a whole stage of the step, and writes it back. The next vector does not
//! wait for that, so the processor works on several. Reordering the coordinates only renames registers. No product is
//! fused with a sum, so every instruction set gives the same bits.

use std::cell::Cell;

use pulp::Simd;

use super::branch::Branch;
use super::lookup::{Lookup, Table, with_lookup};
use super::program::{Bank, LANES, Register, each, floor};
use super::shapes::{Duel, Each, MAX_COORDINATES, Matrices, Remainders, Shape, Stage, Subtraction};

pub(super) struct Fused {
    n: usize,
    stages: Vec<Stage>,
    /// In the end the coordinates before this one are sunk into the sorted rest, from the last to the first.
    unsorted: usize,
}

impl Fused {
    /// `None` for a step of another shape, or with more vectors.
    pub(super) fn new(n: usize, vectors: usize, cases: &[Branch], partial: bool, sorted: bool) -> Option<Fused> {
        // Later stages have to be the same in every case.
        let later = &cases.first().filter(|_| n <= MAX_COORDINATES && vectors == 2)?.stages;
        if cases.iter().any(|case| case.stages != *later) || later.iter().flatten().any(|own| !own.stages.is_empty()) {
            return None;
        }
        let later = later.iter().map(|own| Stage::new(own, false, sorted));
        let stages = [Stage::new(cases, partial, sorted)].into_iter().chain(later).collect::<Option<_>>()?;
        Some(Fused { n, stages, unsorted: if sorted { cases.iter().map(Branch::changed).max()? } else { 0 } })
    }

    /// Makes `moves` moves in every lane.
    #[inline(always)]
    pub(super) fn advance<S: Simd>(&self, simd: S, registers: &mut [Register], slots: &mut [usize], moves: usize) {
        with_lookup!(S, |lookup| match self.n {
            2 => self.run::<S, 2>(simd, lookup, registers, slots, moves),
            3 => self.run::<S, 3>(simd, lookup, registers, slots, moves),
            _ => self.run::<S, 4>(simd, lookup, registers, slots, moves),
        })
    }

    #[inline(always)]
    fn run<S: Simd, const N: usize>(
        &self,
        simd: S,
        lookup: impl Lookup<S>,
        registers: &mut [Register],
        slots: &mut [usize],
        moves: usize,
    ) {
        let mut marks = Register([0.0; LANES]);
        let marks = &mut S::as_mut_simd_f64s(&mut marks.0).0[..Bank::<S>::WIDTH];
        for _ in 0..moves {
            for (index, stage) in self.stages.iter().enumerate() {
                let unsorted = if index + 1 == self.stages.len() { self.unsorted } else { 0 };
                let mut places = [[0; N]; 2];
                for i in 0..N {
                    (places[0][i], places[1][i]) = (slots[stage.reads[i]], slots[N + stage.reads[i]]);
                }
                for i in 0..N {
                    (slots[i], slots[N + i]) = (places[0][stage.writes[i]], places[1][stage.writes[i]]);
                }
                let bank = Bank::<S>::new(registers, places.as_flattened());
                match &stage.shape {
                    // The commonest kinds get loops with no test in them.
                    Shape::Subtraction(Subtraction { taken, modulus: None }) if unsorted == 1 => match taken {
                        [_, true, false, false] => pass::<S, N>(simd, &bank, &[false, true, false, false], 1),
                        _ => pass::<S, N>(simd, &bank, taken, 1),
                    },
                    Shape::Remainders(own) if unsorted == 0 => pass::<S, N>(simd, &bank, own, 0),
                    Shape::Subtraction(own) => pass::<S, N>(simd, &bank, own, unsorted),
                    Shape::Remainders(own) => pass::<S, N>(simd, &bank, own, unsorted),
                    Shape::Duel(own) => pass::<S, N>(simd, &bank, own, 0),
                    Shape::Matrices(matrices) if matrices.tests.is_empty() => {
                        pass::<S, N>(simd, &bank, &Cases { matrices, lookup: Alone(simd), marks }, unsorted)
                    }
                    Shape::Matrices(matrices) => {
                        mark_cases::<S, N>(simd, &bank, matrices, lookup, marks);
                        pass::<S, N>(simd, &bank, &Cases { matrices, lookup, marks }, unsorted)
                    }
                }
            }
        }
    }
}

/// What a shape does to one vector of points and their dual vectors. Once its loops are unrolled every index is a
/// constant.
trait Kernel<S: Simd, const N: usize> {
    fn apply(&self, simd: S, position: usize, x: &mut [S::f64s; N], a: &mut [S::f64s; N]);
}

#[inline(always)]
fn pass<S: Simd, const N: usize>(simd: S, bank: &Bank<S>, kernel: &impl Kernel<S, N>, unsorted: usize) {
    let (mut points, mut duals) = ([bank.get(0); N], [bank.get(0); N]);
    for k in 0..N {
        (points[k], duals[k]) = (bank.get(k), bank.get(N + k));
    }
    each!(i, {
        let (mut x, mut a) = ([points[0][i].get(); N], [duals[0][i].get(); N]);
        for k in 1..N {
            (x[k], a[k]) = (points[k][i].get(), duals[k][i].get());
        }
        kernel.apply(simd, i, &mut x, &mut a);
        if unsorted > 2 {
            sink::<S, N, 2>(simd, &mut x, &mut a);
        }
        if unsorted > 1 {
            sink::<S, N, 1>(simd, &mut x, &mut a);
        }
        if unsorted > 0 {
            sink::<S, N, 0>(simd, &mut x, &mut a);
        }
        for k in 0..N {
            points[k][i].set(x[k]);
            duals[k][i].set(a[k]);
        }
    });
}

#[inline(always)]
fn exchange<S: Simd>(simd: S, wanted: S::m64s, vector: &mut [S::f64s], i: usize, j: usize) {
    (vector[i], vector[j]) =
        (simd.select_f64s(wanted, vector[j], vector[i]), simd.select_f64s(wanted, vector[i], vector[j]));
}

#[inline(always)]
fn sink<S: Simd, const N: usize, const START: usize>(simd: S, x: &mut [S::f64s; N], a: &mut [S::f64s; N]) {
    for i in START..N - 1 {
        let wrong = simd.less_than_f64s(x[i], x[i + 1]);
        exchange(simd, wrong, x, i, i + 1);
        exchange(simd, wrong, a, i, i + 1);
    }
}

/// The places that are taken from the first.
impl<S: Simd, const N: usize> Kernel<S, N> for Each<bool> {
    #[inline(always)]
    fn apply(&self, simd: S, _: usize, x: &mut [S::f64s; N], a: &mut [S::f64s; N]) {
        for j in 1..N {
            if self[j] {
                (x[0], a[j]) = (simd.sub_f64s(x[0], x[j]), simd.add_f64s(a[j], a[0]));
            }
        }
    }
}

impl<S: Simd, const N: usize> Kernel<S, N> for Subtraction {
    #[inline(always)]
    fn apply(&self, simd: S, _: usize, x: &mut [S::f64s; N], a: &mut [S::f64s; N]) {
        self.taken.apply(simd, 0, x, a);
        for j in 1..N {
            if self.modulus == Some(j) {
                let times = floor(simd, simd.div_f64s(x[0], x[j]));
                x[0] = simd.sub_f64s(x[0], simd.mul_f64s(times, x[j]));
                a[j] = simd.add_f64s(a[j], simd.mul_f64s(times, a[0]));
            }
        }
    }
}

impl<S: Simd, const N: usize> Kernel<S, N> for Remainders {
    #[inline(always)]
    fn apply(&self, simd: S, _: usize, x: &mut [S::f64s; N], a: &mut [S::f64s; N]) {
        let inverse = simd.div_f64s(simd.splat_f64s(1.0), x[N - 1]);
        for i in 0..N - 1 {
            let times = floor(simd, simd.mul_f64s(x[i], inverse));
            x[i] = simd.sub_f64s(x[i], simd.mul_f64s(times, x[N - 1]));
            a[N - 1] = simd.add_f64s(a[N - 1], simd.mul_f64s(times, a[i]));
        }
    }
}

impl<S: Simd, const N: usize> Kernel<S, N> for Duel {
    #[inline(always)]
    fn apply(&self, simd: S, _: usize, x: &mut [S::f64s; N], a: &mut [S::f64s; N]) {
        let first = simd.less_than_f64s(x[1], x[0]);
        (x[0], x[1]) = (simd.abs_f64s(simd.sub_f64s(x[0], x[1])), simd.select_f64s(first, x[1], x[0]));
        (a[0], a[1]) = (simd.select_f64s(first, a[0], a[1]), simd.add_f64s(a[0], a[1]));
        for i in 0..N {
            for j in 0..N {
                if i < j && self.exchanged[i][j] {
                    exchange(simd, first, x, i, j);
                    exchange(simd, first, a, i, j);
                }
            }
        }
    }
}

/// The lookup of a stage with one case.
#[derive(Clone, Copy)]
struct Alone<S>(S);

impl<S: Simd> Lookup<S> for Alone<S> {
    #[inline(always)]
    fn case(self, _: usize) -> S::f64s {
        self.0.splat_f64s(0.0)
    }

    #[inline(always)]
    fn entry(self, table: &Table, _: S::f64s) -> S::f64s {
        self.0.splat_f64s(table[0])
    }
}

/// Marks each lane with the first case whose tests are all positive.
#[inline(always)]
fn mark_cases<S: Simd, const N: usize>(
    simd: S,
    bank: &Bank<S>,
    matrices: &Matrices,
    lookup: impl Lookup<S>,
    marks: &mut [S::f64s],
) {
    let mut points = [bank.get(0); N];
    for (k, own) in points.iter_mut().enumerate() {
        *own = bank.get(k);
    }
    marks.fill(lookup.case(matrices.tests.len()));
    for (index, tests) in matrices.tests.iter().enumerate().rev() {
        let own = lookup.case(index);
        if let [test] = tests[..] {
            for (i, mark) in marks[..Bank::<S>::WIDTH].iter_mut().enumerate() {
                *mark = where_positive(simd, &test, &points, i, [own, *mark]);
            }
            continue;
        }
        for (i, mark) in marks[..Bank::<S>::WIDTH].iter_mut().enumerate() {
            let mut found = own;
            for test in tests {
                found = where_positive(simd, test, &points, i, [found, *mark]);
            }
            *mark = found;
        }
    }
}

#[inline(always)]
fn where_positive<S: Simd, const N: usize>(
    simd: S,
    test: &Each<f64>,
    points: &[&[Cell<S::f64s>]; N],
    position: usize,
    [then, otherwise]: [S::f64s; 2],
) -> S::f64s {
    let mut others = simd.mul_f64s(simd.splat_f64s(-test[1]), points[1][position].get());
    for j in 2..N {
        others = simd.sub_f64s(others, simd.mul_f64s(simd.splat_f64s(test[j]), points[j][position].get()));
    }
    let first = simd.mul_f64s(simd.splat_f64s(test[0]), points[0][position].get());
    simd.select_f64s(simd.less_than_f64s(others, first), then, otherwise)
}

/// Each lane looks up the entries of its own case, so that no case is computed in vain.
struct Cases<'a, S: Simd, L> {
    matrices: &'a Matrices,
    lookup: L,
    marks: &'a [S::f64s],
}

impl<S: Simd, const N: usize, L: Lookup<S>> Kernel<S, N> for Cases<'_, S, L> {
    #[inline(always)]
    fn apply(&self, simd: S, position: usize, x: &mut [S::f64s; N], a: &mut [S::f64s; N]) {
        let (matrices, lookup, case) = (self.matrices, self.lookup, self.marks[position]);
        let (old_x, old_a) = (*x, *a);
        for i in 0..N {
            x[i] = combination(simd, lookup, &matrices.forward[i], case, &old_x);
            a[i] = combination(simd, lookup, &matrices.dual[i], case, &old_a);
        }
        for i in 0..N {
            let Some((modulus, applies)) = &matrices.reductions[i] else { continue };
            let size = combination(simd, lookup, modulus, case, x);
            let times = simd.mul_f64s(floor(simd, simd.div_f64s(x[i], size)), lookup.entry(applies, case));
            x[i] = simd.sub_f64s(x[i], simd.mul_f64s(times, size));
            let carried = simd.mul_f64s(times, a[i]);
            for j in 0..N {
                if j != i {
                    a[j] = simd.add_f64s(a[j], simd.mul_f64s(lookup.entry(&modulus[j], case), carried));
                }
            }
        }
    }
}

#[inline(always)]
fn combination<S: Simd, const N: usize>(
    simd: S,
    lookup: impl Lookup<S>,
    row: &Each<Table>,
    case: S::f64s,
    vector: &[S::f64s; N],
) -> S::f64s {
    let mut sum = simd.mul_f64s(lookup.entry(&row[0], case), vector[0]);
    for j in 1..N {
        sum = simd.add_f64s(sum, simd.mul_f64s(lookup.entry(&row[j], case), vector[j]));
    }
    sum
}
