//! The branches as the user wrote them. One of those becomes several of a [`Rule`] where it has `or`, `abs`, `min` or `max`.

use crate::{Branch, Rule};

/// Where each branch of a rule comes from; nothing if each is its own. It is no part of the map, so all are equal.
#[derive(Clone, Debug, Default, Eq)]
pub(crate) struct Origins(pub(crate) Vec<usize>);

impl PartialEq for Origins {
    fn eq(&self, _: &Origins) -> bool {
        true
    }
}

impl Rule {
    /// The number of the written branch that `branch` comes from.
    pub fn written_branch(&self, branch: usize) -> usize {
        self.origins.0.get(branch).copied().unwrap_or(branch)
    }

    /// A step as its writer counts: the written branch, and the cases. If the parts of that branch act differently, the
    /// first case says which of them applied.
    pub fn as_written(&self, branch: usize, cases: &[usize]) -> (usize, Vec<usize>) {
        let (written, mut actions) = (self.written_branch(branch), Vec::<&Branch>::new());
        for (index, other) in self.branches.iter().enumerate() {
            if self.written_branch(index) == written && !actions.iter().any(|known| known.acts_as(other)) {
                actions.push(other);
            }
        }
        let part = actions.iter().position(|known| known.acts_as(&self.branches[branch])).filter(|_| actions.len() > 1);
        (written, part.into_iter().chain(cases.iter().copied()).collect())
    }
}

impl Branch {
    fn acts_as(&self, other: &Branch) -> bool {
        (&self.matrix, &self.denominator, &self.reductions, &self.stages)
            == (&other.matrix, &other.denominator, &other.reductions, &other.stages)
    }
}
