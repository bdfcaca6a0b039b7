//! The branches as the user wrote them. One of those becomes several of a [`Rule`] where it has `or`, `abs`, `min` or
//! `max`.

use crate::{Branch, Rule};

/// Where each branch of a rule comes from; nothing if each is its own. It is no part of the map, so all are equal.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Origins(pub(crate) Vec<Origin>);

/// The written branch of each case of the last stage, or one for them all. They differ where a condition has a
/// remainder.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Origin(Vec<usize>);

impl Origin {
    pub(crate) fn of_cases(mut written: Vec<usize>) -> Origin {
        if written.iter().all(|own| *own == written[0]) {
            written.truncate(1);
        }
        Origin(written)
    }
}

impl PartialEq for Origins {
    fn eq(&self, _: &Origins) -> bool {
        true
    }
}

impl Rule {
    /// The number of the first written branch that `branch` comes from.
    pub fn written_branch(&self, branch: usize) -> usize {
        self.origins.0.get(branch).map_or(branch, |origin| origin.0[0])
    }

    /// Whether a remainder decides between written branches, so that they have infinitely many pieces.
    pub fn has_striped_branches(&self) -> bool {
        self.origins.0.iter().any(|origin| origin.0.len() > 1)
    }

    /// A step as its writer counts: the written branch, and the cases. If the parts of that branch act differently, the
    /// first case says which of them applied.
    pub fn as_written(&self, branch: usize, cases: &[usize]) -> (usize, Vec<usize>) {
        let (written, mut actions) = (self.written_branch(branch), Vec::<&Branch>::new());
        for (index, other) in self.branches.iter().enumerate() {
            if self.written_branch(index) == written
                && self.solid[index]
                && !actions.iter().any(|known| known.acts_as(other))
            {
                actions.push(other);
            }
        }
        let part = actions.iter().position(|known| known.acts_as(&self.branches[branch])).filter(|_| actions.len() > 1);
        let by_case = self.origins.0.get(branch).zip(cases.last()).and_then(|(origin, &case)| origin.0.get(case));
        (by_case.copied().unwrap_or(written), part.into_iter().chain(cases.iter().copied()).collect())
    }
}

impl Branch {
    fn acts_as(&self, other: &Branch) -> bool {
        (&self.matrix, &self.denominator, &self.reductions, &self.stages)
            == (&other.matrix, &other.denominator, &other.reductions, &other.stages)
    }
}
