//! Runs a rule on a whole cone at once.

use std::rc::Rc;

use crate::limits::MAX_BRANCHES;
use crate::{Branch, Cone, Int, Matrix, Rule};
use mcf_exact::cone;
use mcf_exact::matrix;
use mcf_exact::tiling::joined;
use mcf_exact::vector::{self, Vector};

/// A cone on which a rule takes one branch.
#[derive(Clone, Debug)]
pub struct Case {
    /// The cone.
    pub cone: Cone,
    /// The branch; `None` where the rule is not defined.
    pub branch: Option<usize>,
    tests: Option<Rc<Test>>,
}

/// A list that cases share the beginning of.
#[derive(Debug)]
struct Test {
    form: Vector,
    earlier: Option<Rc<Test>>,
}

/// Unlinks the list in a loop, since it may be too long to drop recursively.
impl Drop for Test {
    fn drop(&mut self) {
        while let Some(mut earlier) = self.earlier.take().and_then(Rc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}

impl Case {
    /// The forms in the rule's coordinates whose being positive led to the branch.
    pub fn tests(&self) -> impl Iterator<Item = &Vector> + Clone {
        std::iter::successors(self.tests.as_deref(), |test| test.earlier.as_deref()).map(|test| &test.form)
    }
}

/// Splits `region` by the branch that the rule takes at `input`·x. `None` if there are too many parts, or rays of one.
pub fn cases(rule: &Rule, region: Cone, input: &Matrix) -> Option<Vec<Case>> {
    let mut done = Vec::new();
    let mut open: Vec<(Cone, Option<Rc<Test>>)> = vec![(region, None)];
    for (index, branch) in rule.branches.iter().enumerate() {
        for (cone, mut tests) in std::mem::take(&mut open) {
            let mut rest = Some(cone);
            for form in branch.conditions.iter().map(|condition| condition.form.coefficients()) {
                let Some(cone) = rest.take() else { break };
                let (holds, fails) = cone::split(cone, &input.apply_transposed(form))?;
                let after = |form: Vector| Some(Rc::new(Test { form, earlier: tests.clone() }));
                open.extend(fails.map(|cone| (cone, after(vector::negated(form)))));
                tests = after(form.to_vec());
                rest = holds;
            }
            done.extend(rest.map(|cone| Case { cone, branch: Some(index), tests }));
            if done.len() + open.len() > MAX_BRANCHES {
                return None;
            }
        }
    }
    done.extend(open.into_iter().map(|(cone, tests)| Case { cone, branch: None, tests }));
    Some(done)
}

/// The parts of `region` on which the rule reads the coordinates of `vector`·x in one order, each with that order:
/// largest first if the rule is sorted, and as they stand otherwise.
pub fn readings(rule: &Rule, region: Cone, vector: &Matrix) -> Option<Vec<(Cone, Vec<usize>)>> {
    if !rule.sorted {
        return Some(vec![(region, (0..rule.n).collect())]);
    }
    cone::chambers(region, &vector.rows().map(<[Int]>::to_vec).collect::<Vec<_>>(), MAX_BRANCHES)
}

/// The matrix whose k-th row is row `order[k]` of `matrix`.
pub fn reordered(matrix: &Matrix, order: &[usize]) -> Matrix {
    Matrix::from_fn(matrix.size(), |row, column| matrix[(order[row], column)].clone())
}

/// The matrix that subtracts each modulus of `branch` as many times as `quotients` says.
pub fn subtraction(branch: &Branch, quotients: &[Int]) -> Matrix {
    let n = branch.matrix.size();
    let mut entries = Matrix::identity(n).entries().to_vec();
    for (reduction, quotient) in branch.reductions.iter().zip(quotients) {
        let row = entries[reduction.coordinate * n..].iter_mut();
        row.zip(reduction.modulus.coefficients()).for_each(|(entry, modulus)| *entry -= &(quotient * modulus));
    }
    matrix::from_entries(n, entries)
}

/// A cone on which a whole step of a rule is linear.
#[derive(Clone, Debug)]
pub struct Cell {
    /// The cone.
    pub cone: Cone,
    /// The branch.
    pub branch: usize,
    /// The quotient of each `mod`.
    pub quotients: Vec<Int>,
    /// Coordinate k of the sorted result is coordinate `order[k]` before sorting.
    pub order: Vec<usize>,
    /// A positive multiple of the result, as a function of x.
    pub output: Matrix,
}

/// As [`cases`], with the parts of each branch joined where that leaves them convex: the conditions of earlier branches
/// cut along whole hyperplanes, also where nothing changes.
pub fn branch_cones(rule: &Rule, region: Cone, input: &Matrix) -> Option<Vec<(usize, Vec<Cone>)>> {
    let mut by_branch: Vec<(usize, Vec<Cone>)> = Vec::new();
    for (branch, cone) in cases(rule, region, input)?.into_iter().filter_map(|case| Some((case.branch?, case.cone))) {
        match by_branch.last_mut().filter(|last| last.0 == branch) {
            Some((_, cones)) => cones.push(cone),
            None => by_branch.push((branch, vec![cone])),
        }
    }
    Some(by_branch.into_iter().map(|(branch, cones)| (branch, joined(cones))).collect())
}

/// Splits `region` by the step that the rule takes at `input`·x, leaving out quotients above `max_quotient`.
pub fn cells(rule: &Rule, region: Cone, input: &Matrix, max_quotient: i64) -> Option<Vec<Cell>> {
    let mut cells = Vec::new();
    let by_branch = branch_cones(rule, region, input)?.into_iter();
    for (index, cone) in by_branch.flat_map(|(index, cones)| cones.into_iter().map(move |cone| (index, cone))) {
        let branch = &rule.branches[index];
        let before = &branch.matrix * input;
        let mut parts: Vec<(Cone, Vec<Int>)> = vec![(cone, Vec::new())];
        for reduction in &branch.reductions {
            let value = before.apply_transposed(&vector::unit(rule.n, reduction.coordinate));
            let modulus = before.apply_transposed(reduction.modulus.coefficients());
            for (cone, quotients) in std::mem::take(&mut parts) {
                let mut rest = Some(cone);
                for quotient in 0..=max_quotient {
                    let Some(cone) = rest.take() else { break };
                    let (above, below) = cone::split(
                        cone,
                        &vector::combination(&Int::ONE, &value, &Int::from(-1 - quotient), &modulus),
                    )?;
                    parts.extend(below.map(|cone| (cone, [quotients.as_slice(), &[Int::from(quotient)]].concat())));
                    rest = above;
                }
                if parts.len() > MAX_BRANCHES {
                    return None;
                }
            }
        }
        for (cone, quotients) in parts {
            let after = &subtraction(branch, &quotients) * &before;
            for (cone, order) in readings(rule, cone, &after)? {
                let output = matrix::primitive(reordered(&after, &order));
                cells.push(Cell { cone, branch: index, quotients: quotients.clone(), order, output });
            }
            if cells.len() > MAX_BRANCHES {
                return None;
            }
        }
    }
    Some(cells)
}
