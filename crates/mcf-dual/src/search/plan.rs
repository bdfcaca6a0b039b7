//! The order in which arcs get their dual paths: along a spanning tree, ear by ear, so that short cycles close early.
//!
//! With X = Ω at the root, each node has Ω = L·X·R. The factors L depend on the tree alone and are computed here; an
//! arc that closes a cycle gives the paper's equation (4), A·X = X·B, with A known here and B made by the labels.

use std::collections::VecDeque;

use mcf_core::{Limits, Matrix, Undecided};
use mcf_exact::echelon::Echelon;
use rustc_hash::FxHashMap;

use crate::returns::Returns;

/// How many ears are chosen as the shortest of all; later ones are the shortest through the oldest free arc.
const CAREFUL_EARS: usize = 12;

/// How many cycles are tried as generators of all matrices.
const MAX_GENERATORS: usize = 2_000;

pub(super) enum Move {
    /// The arc reaches its target.
    Forward,
    /// The arc reaches its source.
    Backward,
    /// The arc closes a cycle with this matrix A.
    Close(Matrix),
}

pub(super) struct Plan {
    pub(super) steps: Vec<(usize, Move)>,
    /// The nodes in the order in which they are reached, from the root.
    pub(super) order: Vec<usize>,
    pub(super) left: Vec<Matrix>,
    /// Whether the matrices A generate all matrices. They then share no invariant subspace, so X is invertible.
    pub(super) irreducible: bool,
}

struct Builder<'a> {
    returns: &'a Returns<'a>,
    used: Vec<bool>,
    left: Vec<Option<Matrix>>,
    order: Vec<usize>,
    steps: Vec<(usize, Move)>,
}

fn inverse(unimodular: &Matrix) -> Matrix {
    unimodular.scaled_inverse().expect("products of edge matrices are invertible").0
}

impl Plan {
    /// The matrices of `returns` are unimodular.
    pub(super) fn new(returns: &Returns, limits: &Limits) -> Result<Plan, Undecided> {
        let count = returns.nodes.len();
        let root = returns.arcs.iter().find(|arc| arc.from == arc.to).map_or(0, |arc| arc.from);
        let mut builder = Builder {
            returns,
            used: vec![false; returns.arcs.len()],
            left: vec![None; count],
            order: vec![root],
            steps: Vec::new(),
        };
        builder.left[root] = Some(Matrix::identity(returns.coordinates()));
        builder.close_at(root);
        let (mut oldest, mut ears) = (0, 0);
        while oldest < builder.order.len() {
            limits.advance(1)?;
            let ends =
                builder.order[oldest..].iter().flat_map(|&node| builder.free_arcs(node).map(move |arc| (node, arc)));
            let candidates =
                ends.take(if ears < CAREFUL_EARS { 64 } else { 1 }).map(|(node, arc)| builder.ear(node, arc));
            for arc in candidates.min_by_key(Vec::len).unwrap_or_default() {
                builder.take(arc);
            }
            ears += 1;
            while builder.order.get(oldest).is_some_and(|&node| builder.free_arcs(node).next().is_none()) {
                oldest += 1;
            }
        }
        let Builder { steps, order, left, .. } = builder;
        let cycles =
            steps.iter().filter_map(|(_, step)| if let Move::Close(cycle) = step { Some(cycle) } else { None });
        let irreducible = generate_everything(returns.coordinates(), cycles.take(MAX_GENERATORS), limits)?;
        Ok(Plan { steps, order, left: left.into_iter().flatten().collect(), irreducible })
    }
}

impl Builder<'_> {
    fn free_arcs(&self, node: usize) -> impl Iterator<Item = usize> {
        self.returns.outgoing[node].iter().chain(&self.returns.incoming[node]).copied().filter(|&arc| !self.used[arc])
    }

    fn other_end(&self, arc: usize, node: usize) -> usize {
        self.returns.arcs[arc].from + self.returns.arcs[arc].to - node
    }

    /// The arcs of a shortest way that leaves `start` by `first`, up to the last new node before a reached one.
    fn ear(&self, start: usize, first: usize) -> Vec<usize> {
        let entry = self.other_end(first, start);
        let (mut queue, mut came_by) = (VecDeque::from([entry]), FxHashMap::from_iter([(entry, first)]));
        while let Some(node) = queue.pop_front() {
            if self.free_arcs(node).any(|arc| arc != first && self.left[self.other_end(arc, node)].is_some()) {
                let back = |&node: &usize| (node != entry).then(|| self.other_end(came_by[&node], node));
                let mut ear: Vec<usize> = std::iter::successors(Some(node), back).map(|node| came_by[&node]).collect();
                ear.reverse();
                return ear;
            }
            for arc in self.free_arcs(node).filter(|&arc| arc != first) {
                came_by.entry(self.other_end(arc, node)).or_insert_with_key(|&next| {
                    queue.push_back(next);
                    arc
                });
            }
        }
        vec![first]
    }

    /// Adds a tree arc, then every arc that its new node closes.
    fn take(&mut self, index: usize) {
        let arc = &self.returns.arcs[index];
        let (node, left, step) = match (&self.left[arc.from], &self.left[arc.to]) {
            (Some(known), None) => (arc.to, &arc.push * known, Move::Forward),
            (None, Some(known)) => (arc.from, &inverse(&arc.push) * known, Move::Backward),
            _ => return,
        };
        (self.used[index], self.left[node]) = (true, Some(left));
        self.steps.push((index, step));
        self.order.push(node);
        self.close_at(node);
    }

    fn close_at(&mut self, node: usize) {
        for index in self.free_arcs(node).collect::<Vec<_>>() {
            let arc = &self.returns.arcs[index];
            if let (false, Some(from), Some(to)) = (self.used[index], &self.left[arc.from], &self.left[arc.to]) {
                self.used[index] = true;
                self.steps.push((index, Move::Close(&(&inverse(to) * &arc.push) * from)));
            }
        }
    }
}

fn generate_everything<'a>(
    n: usize,
    matrices: impl Iterator<Item = &'a Matrix>,
    limits: &Limits,
) -> Result<bool, Undecided> {
    let (mut basis, mut generators) = (vec![Matrix::identity(n)], Vec::new());
    let mut span = Echelon::of([basis[0].entries().to_vec()]);
    for matrix in matrices {
        if span.clone().insert(matrix.entries().to_vec()) {
            generators.push(matrix);
        }
        let mut queue: VecDeque<Matrix> =
            basis.iter().filter(|_| generators.last() == Some(&matrix)).map(|element| element * matrix).collect();
        while let Some(element) = queue.pop_front() {
            limits.advance(1)?;
            if span.insert(element.entries().to_vec()) {
                if span.rank() == n * n {
                    return Ok(true);
                }
                queue.extend(generators.iter().map(|generator| &element * generator));
                basis.push(element);
            }
        }
    }
    Ok(false)
}
