//! One depth-first walk through the tree of choices.

use std::ops::ControlFlow;
use std::rc::Rc;

use mcf_core::{Int, Matrix, Undecided};
use mcf_exact::echelon::Echelon;
use mcf_exact::matrix;
use rustc_hash::FxHashMap;

use super::dual_path::{self, DualPath, Symmetry};
use super::plan::Move;
use super::space::Space;
use super::{Found, Search};

/// A new node has its signs tested at once only in a space this small; in a larger one the next cycle comes first.
const EAGER_UP_TO: usize = 3;

/// A new cycle is compared with those of this many first steps.
const EARLIER_STEPS: usize = 24;

/// A dual path with M′ and its inverse.
struct Choice {
    path: DualPath,
    matrix: Matrix,
    inverse: Matrix,
}

struct Frame {
    choices: Rc<[Choice]>,
    next: usize,
    space: Rc<Space>,
    symmetry: Symmetry,
}

pub(super) struct Walk<'a> {
    search: &'a Search<'a>,
    /// The path of each arc; stale for the arcs of later steps.
    paths: Vec<DualPath>,
    /// R and its inverse at each node; stale for the nodes of later steps.
    right: Vec<(Matrix, Matrix)>,
    /// The matrix B of each step that closes a cycle; stale for later steps.
    cycles: Vec<Option<Matrix>>,
    listed: FxHashMap<(Vec<DualPath>, usize), Rc<[Choice]>>,
}

/// A place where the walk stops to report.
pub(super) struct Stop<'w> {
    walk: &'w Walk<'w>,
    space: &'w Space,
    symmetry: &'w Symmetry,
    depth: usize,
}

impl Stop<'_> {
    /// The choices so far, in the order of the plan.
    pub(super) fn prefix(&self) -> Vec<DualPath> {
        self.walk.search.plan.steps[..self.depth].iter().map(|(arc, _)| self.walk.paths[*arc].clone()).collect()
    }

    /// The solution at the full depth, if exact arithmetic confirms that it has an admissible Ω.
    pub(super) fn found(&self) -> Option<Found> {
        self.space.problem().exact_point()?;
        let right = self.walk.right.iter().map(|(right, _)| right.clone()).collect();
        Some(Found {
            paths: self.walk.paths.clone(),
            right,
            space: self.space.clone(),
            symmetry: self.symmetry.clone(),
        })
    }
}

impl<'a> Walk<'a> {
    pub(super) fn new(search: &'a Search<'a>) -> Walk<'a> {
        let (returns, identity) = (search.returns, Matrix::identity(search.returns.coordinates()));
        let right = vec![(identity.clone(), identity); returns.nodes.len()];
        Walk {
            search,
            paths: vec![Vec::new(); returns.arcs.len()],
            right,
            cycles: vec![None; returns.arcs.len()],
            listed: FxHashMap::default(),
        }
    }

    /// Visits each surviving sequence of `depth` choices that begins with `prefix`. `go_on` is asked before each
    /// choice; the answer says whether the walk was finished.
    pub(super) fn run(
        &mut self,
        prefix: &[DualPath],
        depth: usize,
        mut go_on: impl FnMut() -> bool,
        mut visit: impl FnMut(Stop) -> ControlFlow<()>,
    ) -> Result<bool, Undecided> {
        let (search, n) = (self.search, self.search.returns.coordinates());
        let space = Rc::new(Space::everything(search.returns.cone(search.plan.order[0])));
        let mut stack = vec![Frame { choices: self.choices(0)?, next: 0, space, symmetry: Symmetry::full(n) }];
        let mut tried = 0_u64;
        while let Some(step) = stack.len().checked_sub(1) {
            let frame = &mut stack[step];
            let Some(choice) = frame.choices.get(frame.next) else {
                stack.pop();
                continue;
            };
            frame.next += 1;
            let allowed = prefix.get(step).is_none_or(|path| *path == choice.path);
            let Some(symmetry) = allowed.then(|| frame.symmetry.after(&choice.path)).flatten() else { continue };
            tried += 1;
            // In high dimension one choice is a linear program of its own.
            if n > 8 {
                search.limits.advance(1)?;
            } else if tried.is_multiple_of(64) {
                search.limits.advance(64)?;
            }
            if !go_on() {
                return Ok(false);
            }
            let Some(space) = self.apply(step, choice, &frame.space) else { continue };
            if step + 1 < depth {
                stack.push(Frame { choices: self.choices(step + 1)?, next: 0, space, symmetry });
            } else if visit(Stop { walk: self, space: &space, symmetry: &symmetry, depth }).is_break() {
                break;
            }
        }
        Ok(true)
    }

    fn choices(&mut self, step: usize) -> Result<Rc<[Choice]>, Undecided> {
        let (search, n) = (self.search, self.search.returns.coordinates());
        let siblings = &search.returns.incoming[search.returns.arcs[search.plan.steps[step].0].to];
        let taken: Vec<DualPath> =
            siblings.iter().filter(|&&arc| search.step_of[arc] < step).map(|&arc| self.paths[arc].clone()).collect();
        let key = (taken, siblings.len());
        if let Some(choices) = self.listed.get(&key) {
            return Ok(choices.clone());
        }
        let paths = dual_path::choices(n, &key.0.iter().collect::<Vec<_>>(), key.1 - key.0.len() - 1, search.depth_one);
        let paths = paths.ok_or_else(|| Undecided::new("a vertex has too many possible dual trees to list"))?;
        let choice = |path: DualPath| {
            search.limits.advance(0)?;
            let matrix = dual_path::matrix(n, &path);
            Ok(Choice { inverse: matrix.scaled_inverse().expect("win-lose matrices are unimodular").0, matrix, path })
        };
        let choices: Rc<[Choice]> = paths.into_iter().map(choice).collect::<Result<_, Undecided>>()?;
        if self.listed.len() > 20_000 {
            self.listed.clear();
        }
        self.listed.insert(key, choices.clone());
        Ok(choices)
    }

    /// An invertible X makes all the A similar to all the B at once, so products of them have equal traces.
    fn may_be_similar(&self, step: usize, a: &Matrix, b: &Matrix) -> bool {
        let earlier = self.search.plan.steps[..step].iter().zip(&self.cycles).take(EARLIER_STEPS);
        let mut earlier =
            earlier.filter_map(|pair| if let ((_, Move::Close(a)), Some(b)) = pair { Some((a, b)) } else { None });
        let fixed = |m: &Matrix| Echelon::of(matrix::minus_scalar(m, &Int::ONE).rows().map(<[Int]>::to_vec)).rank();
        matrix::trace(a) == matrix::trace(b)
            && trace_of_product(a, a) == trace_of_product(b, b)
            && earlier.all(|(c, d)| trace_of_product(a, c) == trace_of_product(b, d))
            && fixed(a) == fixed(b)
    }

    /// The space after a choice, or `None` if it holds no admissible Ω.
    fn apply(&mut self, step: usize, choice: &Choice, space: &Rc<Space>) -> Option<Rc<Space>> {
        let (search, (index, action)) = (self.search, &self.search.plan.steps[step]);
        let (from, to) = (search.returns.arcs[*index].from, search.returns.arcs[*index].to);
        self.paths[*index].clone_from(&choice.path);
        let restricted = match action {
            Move::Forward => {
                self.right[to] = (&self.right[from].0 * &choice.inverse, &choice.matrix * &self.right[from].1);
                None
            }
            Move::Backward => {
                self.right[from] = (&self.right[to].0 * &choice.matrix, &choice.inverse * &self.right[to].1);
                None
            }
            Move::Close(a) => {
                let b = &(&self.right[to].0 * &choice.matrix) * &self.right[from].1;
                if search.plan.irreducible && !self.may_be_similar(step, a, &b) {
                    return None;
                }
                let space = space.commuting(a, &b)?;
                self.cycles[step] = Some(b);
                Some(space)
            }
        };
        if restricted.is_none() && space.dimension() > EAGER_UP_TO {
            return Some(space.clone());
        }
        let mut space = restricted.unwrap_or_else(|| Space::clone(space));
        for &node in &search.plan.order[space.nodes_signed..search.reached_after[step]] {
            space.require_signs(&search.plan.left[node], &self.right[node].0, &search.bounds[node]);
        }
        space.problem().may_be_feasible(search.limits).then(|| Rc::new(space))
    }
}

fn trace_of_product(a: &Matrix, b: &Matrix) -> Int {
    let pairs = (0..a.size()).flat_map(|i| (0..a.size()).map(move |j| (i, j)));
    pairs.fold(Int::ZERO, |sum, (i, j)| sum + &a[(i, j)] * &b[(j, i)])
}
