//! The choices of the search: the way from the root of a node's decision tree down to the leaf of one arc.

use itertools::Itertools;
use mcf_check::stored::Tree;
use mcf_core::graph::permutation_group::factorial;
use mcf_core::graph::win_lose::{LabelSet, contest_matrix, members};
use mcf_core::{Int, Label, Matrix};

/// The most choices that are listed for one arc.
const MAX_CHOICES: usize = 2_000_000;

/// The loser and the contest at each node on the way.
pub(crate) type DualPath = Vec<(usize, LabelSet)>;

/// M′ for a path.
pub(super) fn matrix(n: usize, path: &DualPath) -> Matrix {
    let factors = path.iter().map(|&(loser, contest)| contest_matrix(n, loser, contest));
    factors.reduce(|product, factor| &product * &factor).unwrap_or_else(|| Matrix::identity(n))
}

/// The paths open to the next arc into a node, given those `taken` and the number of arcs still `waiting` after it.
/// A tree can be finished exactly if it has no more free branches than waiting arcs, and has one if any arc waits.
/// `None` if there are too many to list.
pub(super) fn choices(n: usize, taken: &[&DualPath], waiting: usize, depth_one: bool) -> Option<Vec<DualPath>> {
    let mut slots: Vec<DualPath> = if taken.is_empty() { vec![Vec::new()] } else { Vec::new() };
    for (path, depth) in taken.iter().flat_map(|path| (0..path.len()).map(move |depth| (path, depth))) {
        for label in members(path[depth].1) {
            let slot = [&path[..depth], &[(label, path[depth].1)]].concat();
            if !taken.iter().any(|other| other.starts_with(&slot)) && !slots.contains(&slot) {
                slots.push(slot);
            }
        }
    }
    let others = slots.len().checked_sub(1)?;
    let (mut found, mut open) = (Vec::new(), slots.into_iter().map(|slot| (slot, others)).collect_vec());
    // Shorter paths come first, so that the simplest dual is the first one found.
    while !open.is_empty() {
        for (path, free) in std::mem::take(&mut open) {
            let sizes = match (depth_one, path.is_empty()) {
                (false, _) => 2..n.min(waiting - free + 1) + 1,
                (true, true) => (waiting + 1).max(2)..waiting + 2,
                (true, false) => 0..0,
            };
            for labels in sizes.flat_map(|size| (0..n).combinations(size)) {
                let contest: LabelSet = labels.iter().map(|label| 1 << label).sum();
                open.extend(
                    labels
                        .iter()
                        .map(|&loser| ([path.as_slice(), &[(loser, contest)]].concat(), free + labels.len() - 1)),
                );
                if open.len() + found.len() > MAX_CHOICES {
                    return None;
                }
            }
            if waiting == 0 || free > 0 {
                found.push(path);
            }
        }
    }
    Some(found)
}

/// The tree in which each path ends in its leaf.
pub(crate) fn tree(mut leaves: Vec<(&[(usize, LabelSet)], Tree)>) -> Tree {
    if let Some((_, leaf)) = leaves.pop_if(|(path, _)| path.is_empty()) {
        return leaf;
    }
    let by_loser = leaves.into_iter().map(|(path, leaf)| (path[0].0, (&path[1..], leaf))).into_group_map();
    Tree::Contest(
        by_loser
            .into_iter()
            .map(|(loser, below)| (Label::new(loser), tree(below)))
            .sorted_by_key(|branch| branch.0)
            .collect(),
    )
}

/// The classes of labels that the choices so far do not tell apart. Permuting all labels and all columns at once maps
/// solutions to solutions, so one choice of each orbit is enough.
#[derive(Clone)]
pub(crate) struct Symmetry(Vec<LabelSet>);

impl Symmetry {
    pub(super) fn full(n: usize) -> Symmetry {
        Symmetry(vec![(1 << n) - 1])
    }

    /// What is left after `path`, if it is the first of its orbit: it takes the lowest labels of each class.
    pub(super) fn after(&self, path: &DualPath) -> Option<Symmetry> {
        let mut classes = self.0.clone();
        for set in path.iter().flat_map(|&(loser, contest)| [1 << loser, contest]) {
            for class in std::mem::take(&mut classes) {
                let (inside, outside) = (class & set, class & !set);
                if inside != 0 && outside != 0 && inside.ilog2() > outside.trailing_zeros() {
                    return None;
                }
                classes.extend([inside, outside].into_iter().filter(|part| part.count_ones() > 1));
            }
        }
        Some(Symmetry(classes))
    }

    /// The number of solutions that one with this symmetry stands for.
    pub(crate) fn orbit_size(&self, n: usize) -> Int {
        self.0.iter().fold(factorial(n), |size, class| size.div_floor(&factorial(class.count_ones() as usize)))
    }

    /// In increasing order, the relabellings that keep each class in order: one for each effect.
    pub(crate) fn representatives(&self, n: usize) -> impl Iterator<Item = Vec<usize>> {
        let mut open = vec![Vec::<usize>::new()];
        std::iter::from_fn(move || {
            loop {
                let word = open.pop()?;
                let position = word.len();
                if position == n {
                    return Some(word);
                }
                let class = self.0.iter().copied().find(|class| class >> position & 1 == 1).unwrap_or(1 << position);
                let least =
                    members(class).take_while(|&label| label < position).last().map_or(0, |label| word[label] + 1);
                // The rest of the class needs larger letters.
                let free = (least..n)
                    .rev()
                    .filter(|letter| !word.contains(letter))
                    .skip((class >> position).count_ones() as usize - 1);
                open.extend(free.map(|letter| [word.as_slice(), &[letter]].concat()));
            }
        })
    }
}
