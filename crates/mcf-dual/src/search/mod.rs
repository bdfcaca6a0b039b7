//! The exhaustive search for dual graphs.
//!
//! Each arc gets a path in the decision tree of its target; a labelling is the case of depth one. The search keeps the
//! exact solution space of Ω at one node, and cuts a branch as soon as that space holds no admissible Ω: one that is
//! non-negative at every node, with no zero column.

pub(crate) mod dual_path;
mod feasibility;
mod plan;
mod space;
mod walk;

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicUsize, Ordering};

use dual_path::{DualPath, Symmetry};
use itertools::Itertools;
use mcf_check::stored::{DualVertex, Tree};
use mcf_core::graph::components::restriction;
use mcf_core::{Limits, Matrix, Undecided};
use mcf_exact::vector::Vector;
use plan::{Move, Plan};
use rayon::prelude::*;
use space::Space;
use walk::{Stop, Walk};

use crate::hull::convex_hull;
use crate::returns::Returns;

/// A search that is over within this many choices is not worth starting threads for.
const SEQUENTIAL_CHOICES: usize = 2_000;
/// The top of the tree is split into at least this many tasks, whatever the number of threads.
const TASKS: usize = 256;
/// The most solutions that are kept, times the number of arcs.
const MAX_KEPT: usize = 10_000_000;

pub(crate) struct Search<'a> {
    returns: &'a Returns<'a>,
    limits: &'a Limits,
    depth_one: bool,
    plan: Plan,
    /// At each node, the vectors on which every column of Ω is non-negative.
    bounds: Vec<Vec<Vector>>,
    step_of: Vec<usize>,
    /// The number of nodes reached after each step.
    reached_after: Vec<usize>,
}

/// A solution, which stands for its whole orbit under the permutations of the labels.
pub(crate) struct Found {
    pub(crate) paths: Vec<DualPath>,
    pub(crate) symmetry: Symmetry,
    right: Vec<Matrix>,
    space: Space,
}

impl<'a> Search<'a> {
    pub(crate) fn new(returns: &'a Returns<'a>, depth_one: bool, limits: &'a Limits) -> Result<Search<'a>, Undecided> {
        if returns.arcs.iter().any(|arc| !arc.push.determinant().abs().is_one()) {
            return Err(Undecided::new("dual graphs are searched only where the matrices have determinant ±1"));
        }
        let plan = Plan::new(returns, limits)?;
        let (mut step_of, mut reached_after) = (vec![0; returns.arcs.len()], Vec::new());
        for (step, (arc, action)) in plan.steps.iter().enumerate() {
            step_of[*arc] = step;
            reached_after.push(reached_after.last().unwrap_or(&1) + usize::from(!matches!(action, Move::Close(_))));
        }
        let bounds = bounds(returns, plan.irreducible, limits);
        Ok(Search { returns, limits, depth_one, plan, bounds, step_of, reached_after })
    }

    /// The first `most` solutions within `budget` choices on this thread; `None` if the budget ran out.
    pub(crate) fn within(&self, most: usize, mut budget: usize) -> Result<Option<Vec<Found>>, Undecided> {
        let spend = || budget.checked_sub(1).map(|left| budget = left).is_some();
        self.below(&mut Walk::new(self), &[], most, spend)
    }

    fn below(
        &self,
        walk: &mut Walk,
        prefix: &[DualPath],
        most: usize,
        go_on: impl FnMut() -> bool,
    ) -> Result<Option<Vec<Found>>, Undecided> {
        let mut found = Vec::new();
        let finished = walk.run(prefix, self.plan.steps.len(), go_on, |stop| {
            found.extend(stop.found());
            if found.len() < most { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        })?;
        Ok(finished.then_some(found))
    }

    /// The first solution in the order of the search.
    pub(crate) fn first(&self) -> Result<Option<Found>, Undecided> {
        Ok(self.up_to(1)?.into_iter().next())
    }

    /// One solution of each orbit.
    pub(crate) fn all(&self) -> Result<Vec<Found>, Undecided> {
        let most = MAX_KEPT / self.returns.arcs.len() / self.returns.coordinates().pow(2) + 2;
        let found = self.up_to(most)?;
        if found.len() < most {
            Ok(found)
        } else {
            Err(Undecided::new(format!("there are {most} solutions or more, too many to keep")))
        }
    }

    /// The solutions in order, of which at least the first `most` are there. The answer does not depend on the threads.
    fn up_to(&self, most: usize) -> Result<Vec<Found>, Undecided> {
        if let Some(found) = self.within(most, SEQUENTIAL_CHOICES)? {
            return Ok(found);
        }
        let tasks = self.split()?;
        let enough_at = AtomicUsize::new(usize::MAX);
        self.in_parallel(tasks.len(), |walk, task| {
            let wanted = || enough_at.load(Ordering::Relaxed) > task;
            let found = self.below(walk, &tasks[task], most, wanted)?.unwrap_or_default();
            if found.len() >= most {
                enough_at.fetch_min(task, Ordering::Relaxed);
            }
            Ok(found)
        })
    }

    /// Hands out the tasks in order, to one walk on each thread, and joins their results in that order.
    fn in_parallel<T: Send>(
        &self,
        tasks: usize,
        run: impl Fn(&mut Walk, usize) -> Result<Vec<T>, Undecided> + Sync,
    ) -> Result<Vec<T>, Undecided> {
        let next = AtomicUsize::new(0);
        let worker = |_| {
            let mut walk = Walk::new(self);
            let own = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&task| task < tasks);
            own.map(|task| Ok((task, run(&mut walk, task)?))).collect()
        };
        let results: Vec<Vec<(usize, Vec<T>)>> =
            (0..rayon::current_num_threads()).into_par_iter().map(worker).collect::<Result<_, Undecided>>()?;
        Ok(results.into_iter().flatten().sorted_by_key(|result| result.0).flat_map(|result| result.1).collect())
    }

    /// The surviving prefixes at the first depth that has enough of them.
    fn split(&self) -> Result<Vec<Vec<DualPath>>, Undecided> {
        let mut prefixes: Vec<Vec<DualPath>> = vec![Vec::new()];
        for depth in 1..self.plan.steps.len().min(48) {
            if prefixes.len() >= TASKS {
                break;
            }
            prefixes = self.in_parallel(prefixes.len(), |walk, task| {
                let mut longer = Vec::new();
                let keep = |stop: Stop| {
                    longer.push(stop.prefix());
                    ControlFlow::Continue(())
                };
                walk.run(&prefixes[task], depth, || true, keep)?;
                Ok(longer)
            })?;
        }
        Ok(prefixes)
    }

    /// Ω at each node, with the smallest integer Ω at the root.
    pub(crate) fn omegas(&self, found: &Found) -> Vec<Matrix> {
        let x = found.space.smallest(self.limits).expect("the search keeps only spaces with an admissible Ω");
        self.plan.left.iter().zip(&found.right).map(|(left, right)| &(left * &x) * right).collect()
    }

    /// A solution as a witness.
    pub(crate) fn dual(&self, found: &Found) -> Vec<DualVertex> {
        let leaf = |&index: &usize| {
            let arc = &self.returns.arcs[index];
            (found.paths[index].as_slice(), Tree::Leaf { from: arc.from, path: arc.path.clone(), word: None })
        };
        let copy = |(node, omega): (usize, Matrix)| {
            let tree = dual_path::tree(self.returns.incoming[node].iter().map(leaf).collect());
            DualVertex { vertex: self.returns.nodes[node], omega, tree }
        };
        self.omegas(found).into_iter().enumerate().map(copy).collect()
    }
}

/// Columns are non-negative on the cone of their vertex. More is known if Ω has to be invertible and the graph is
/// non-degenerating: the natural extension on the cones of Ω is then recurrent, so almost every dual vector in them has
/// a past that shrinks everything to it, and the columns lie in the convex hull of the limit rays.
fn bounds(returns: &Returns, invertible: bool, limits: &Limits) -> Vec<Vec<Vector>> {
    let recurrent = || {
        restriction(returns.system, returns.component)
            .criterion(limits)
            .is_ok_and(|criterion| criterion.implies_ergodic)
    };
    let hulls =
        (invertible && returns.coordinates() <= 12 && recurrent()).then(|| convex_hull(returns, limits).ok()).flatten();
    match hulls.filter(|hulls| hulls.iter().all(|hull| hull.lines().is_empty())) {
        Some(hulls) => hulls.iter().map(|hull| hull.rays().cloned().collect()).collect(),
        None => (0..returns.nodes.len()).map(|node| returns.cone(node).rays().to_vec()).collect(),
    }
}
