//! Dual graphs: the paper's equations (2) and (5), MᵀΩ(v) = Ω(w)M′, on any number of copies of the vertices.

use itertools::Itertools;
use mcf_core::graph::components::entering;
use mcf_core::{EdgeId, Sum, System, Term, VertexId};
use mcf_exact::matrix::is_permutation;
use mcf_exact::vector::{self, Vector};
use rustc_hash::FxHashSet;

use crate::stored::{DualVertex, Tree};
use mcf_core::proof::{Refusal, Within};
use mcf_core::require;

/// What the name of a witness promises beyond the equations.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Promise {
    Labelling,
    FirstReturn,
    Extension,
}

struct Check<'a> {
    system: &'a System,
    copies: &'a [DualVertex],
    promise: Promise,
    return_set: FxHashSet<VertexId>,
    /// The paths met so far, by the copy that they leave.
    paths: Vec<Vec<&'a [EdgeId]>>,
}

/// The trees satisfy the equations, their leaves are all the return paths once each, and the density at each vertex of
/// the return set is Σ |det Ω| / Π ⟨x, ω⟩ over its copies.
pub(crate) fn check(
    system: &System,
    vertices: &[VertexId],
    copies: &[DualVertex],
    promise: Promise,
    sums: &[Sum],
) -> Result<(), Refusal> {
    require!(!copies.is_empty(), "the dual graph is empty");
    for copy in copies {
        require!(vertices.binary_search(&copy.vertex).is_ok(), "vertex number {} is not in the component", copy.vertex);
        require!(
            copy.omega.size() == system.coordinates(),
            "an Ω at vertex {:?} has the wrong size",
            system.name(copy.vertex)
        );
    }
    let return_set: FxHashSet<VertexId> = copies.iter().map(|copy| copy.vertex).collect();
    require!(promise == Promise::Extension || return_set.len() == copies.len(), "a vertex has two copies");
    let mut check = Check { system, copies, promise, return_set, paths: vec![Vec::new(); copies.len()] };
    for copy in copies {
        check.tree(copy.vertex, &copy.tree, copy.omega.columns().collect(), 0).at_vertex(system, copy.vertex)?;
    }
    if promise == Promise::Labelling {
        check_merges_are_listed(system, vertices, &check.return_set)?;
    }
    for (copy, paths) in copies.iter().zip(&mut check.paths) {
        paths.sort();
        check_complete(system, copy.vertex, paths).at_vertex(system, copy.vertex)?;
    }
    for (vertex, own) in copies.iter().into_group_map_by(|copy| copy.vertex).into_iter().sorted_by_key(|group| group.0)
    {
        let sum: Sum =
            own.iter().map(|copy| Term::of_cone(&copy.omega)).collect::<Result<_, _>>().at_vertex(system, vertex)?;
        require!(
            sum == sums[vertex.index()],
            "the density at vertex {:?} is not the one that Ω gives",
            system.name(vertex)
        );
    }
    Ok(())
}

/// A witness may leave out only vertices that one edge enters: what holds there follows along that edge.
pub(crate) fn check_merges_are_listed(
    system: &System,
    vertices: &[VertexId],
    listed: &FxHashSet<VertexId>,
) -> Result<(), Refusal> {
    for vertex in vertices.iter().filter(|vertex| !listed.contains(vertex)) {
        let inside = entering(system, vertices, *vertex);
        require!(inside.count() == 1, "vertex {:?} is left out, though several edges enter it", system.name(*vertex));
    }
    Ok(())
}

impl<'a> Check<'a> {
    /// `columns` are those of Ω·M′, for the product M′ from the root down to `tree`.
    fn tree(&mut self, vertex: VertexId, tree: &'a Tree, columns: Vec<Vector>, depth: usize) -> Result<(), Refusal> {
        let n = columns.len();
        match tree {
            Tree::Contest(branches) => {
                let labels = || branches.iter().map(|(label, _)| label.index());
                require!(
                    branches.len() > 1 && labels().all_unique() && labels().all(|label| label < n),
                    "a contest needs distinct labels in range"
                );
                require!(depth == 0 || self.promise != Promise::Labelling, "the tree of a labelling has depth one");
                let sum = vector::total(n, labels().map(|label| &columns[label]));
                branches.iter().try_for_each(|(loser, subtree)| {
                    let mut columns = columns.clone();
                    columns[loser.index()] = sum.clone();
                    self.tree(vertex, subtree, columns, depth + 1)
                })
            }
            Tree::Leaf { from, path, word } => {
                let source =
                    self.copies.get(*from).ok_or_else(|| Refusal::new(format!("there is no copy number {from}")))?;
                self.return_path(source.vertex, path, vertex)?;
                self.paths[*from].push(path);
                let may_reorder = self.system.is_folded() || self.promise == Promise::Extension;
                require!(
                    word.as_ref().is_none_or(|word| may_reorder && is_permutation(word, n)),
                    "a leaf's word is not allowed"
                );
                let image = &source.omega.transpose() * &self.system.path_matrix(path);
                let holds =
                    image.rows().enumerate().all(|(k, row)| row == columns[word.as_ref().map_or(k, |word| word[k])]);
                require!(holds, "MᵀΩ = ΩM′ fails along the edges {}", path.iter().join(", "));
                Ok(())
            }
        }
    }

    fn return_path(&self, from: VertexId, path: &[EdgeId], to: VertexId) -> Result<(), Refusal> {
        let mut here = from;
        for (position, edge) in path.iter().enumerate() {
            let goes_on =
                self.system.outgoing(here).contains(edge) && (position == 0 || !self.return_set.contains(&here));
            require!(goes_on, "the edges {} are not a return path", path.iter().join(", "));
            here = self.system.edge(*edge).target();
        }
        require!(!path.is_empty() && here == to, "the edges {} do not end here", path.iter().join(", "));
        Ok(())
    }
}

/// The sorted return paths from `vertex` are distinct, and wherever they fork they take every edge.
fn check_complete(system: &System, vertex: VertexId, paths: &[&[EdgeId]]) -> Result<(), Refusal> {
    let mut forks = vec![(vertex, paths, 0)];
    while let Some((here, paths, depth)) = forks.pop() {
        if paths.first().is_some_and(|path| path.len() == depth) {
            require!(paths.len() == 1, "a return path is used twice");
            continue;
        }
        let groups = paths.chunk_by(|a, b| a[depth] == b[depth]).collect_vec();
        require!(groups.len() == system.outgoing(here).len(), "a return path is missing from the dual graph");
        forks.extend(groups.into_iter().map(|group| (system.edge(group[0][depth]).target(), group, depth + 1)));
    }
    Ok(())
}
