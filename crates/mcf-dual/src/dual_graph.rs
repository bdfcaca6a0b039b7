//! Reads a dual graph off a triangulated domain.
//!
//! Each simplex is a copy of its vertex. If each simplex maps into one simplex, the copies form an extension; if the
//! images in each simplex are the leaves of a win-lose decision tree, those trees are its dual.

use mcf_check::stored::{DualVertex, Tree};
use mcf_core::graph::decision_tree::DecisionTree;
use mcf_core::graph::permutation_group::{compose, invert};
use mcf_core::{Int, Label, Limits, Matrix, Undecided};
use mcf_exact::matrix;
use mcf_exact::vector;
use rustc_hash::FxHashMap;

use crate::domain::Region;
use crate::returns::Returns;

/// The dual graph, or `None` if this triangulation gives none.
pub(crate) fn read(
    returns: &Returns,
    regions: &[Region],
    limits: &Limits,
) -> Result<Option<Vec<DualVertex>>, Undecided> {
    let simplices = || {
        regions
            .iter()
            .enumerate()
            .flat_map(|(node, region)| region.simplices.iter().map(move |simplex| (node, simplex.as_slice())))
    };
    let number: FxHashMap<(usize, &[usize]), usize> = simplices().zip(0..).collect();
    let omegas: Vec<Matrix> = simplices().map(|(node, simplex)| regions[node].omega(simplex)).collect();
    let mut arrivals: Vec<Vec<(usize, usize)>> = vec![Vec::new(); omegas.len()];
    for (copy, (node, _)) in simplices().enumerate() {
        limits.advance(1)?;
        let centre = omegas[copy].apply(&vec![Int::ONE; returns.coordinates()]);
        for &arc in &returns.outgoing[node] {
            let (to, push) = (returns.arcs[arc].to, &returns.arcs[arc].push);
            let face = match regions[to].simplices.as_slice() {
                [only] => Some(only.clone()),
                _ => regions[to].pulling.locate(&push.apply(&centre)),
            };
            let Some(target) = face.and_then(|face| number.get(&(to, face.as_slice())).copied()) else {
                return Ok(None);
            };
            arrivals[target].push((copy, arc));
        }
    }
    let mut copies = Vec::with_capacity(omegas.len());
    for (((node, _), omega), arrivals) in simplices().zip(&omegas).zip(&arrivals) {
        limits.advance(1)?;
        let images = arrivals.iter().map(|&(from, arc)| &returns.arcs[arc].push * &omegas[from]);
        let Some(tree) = tiles(omega, images).and_then(|tiles| DecisionTree::of_tiles(&tiles)) else { return Ok(None) };
        copies.push(DualVertex {
            vertex: returns.nodes[node],
            omega: omega.clone(),
            tree: stored(returns, arrivals, tree),
        });
    }
    align_columns(&mut copies);
    Ok(Some(copies))
}

/// Ω⁻¹·image for each image, if all have integer entries.
fn tiles(omega: &Matrix, images: impl Iterator<Item = Matrix>) -> Option<Vec<Matrix>> {
    let (inverse, volume) = omega.scaled_inverse()?;
    let tile = |image: Matrix| {
        let scaled = &inverse * &image;
        (vector::content(scaled.entries()) == volume).then(|| matrix::primitive(scaled))
    };
    images.map(tile).collect()
}

fn stored(returns: &Returns, arrivals: &[(usize, usize)], tree: DecisionTree) -> Tree {
    match tree {
        DecisionTree::Leaf(tile, word) => {
            Tree::Leaf { from: arrivals[tile].0, path: returns.arcs[arrivals[tile].1].path.clone(), word: Some(word) }
        }
        DecisionTree::Contest(branches) => {
            Tree::Contest(branches.into_iter().map(|(label, tree)| (label, stored(returns, arrivals, tree))).collect())
        }
    }
}

/// A leaf of a tree, with the losers on the way to it.
pub(crate) struct Leaf<'a> {
    pub(crate) from: usize,
    pub(crate) path: &'a [mcf_core::EdgeId],
    pub(crate) word: Option<&'a [usize]>,
    pub(crate) losers: Vec<Label>,
}

pub(crate) fn leaves(tree: &Tree) -> Vec<Leaf<'_>> {
    match tree {
        Tree::Leaf { from, path, word } => vec![Leaf { from: *from, path, word: word.as_deref(), losers: Vec::new() }],
        Tree::Contest(branches) => {
            let below =
                branches.iter().flat_map(|(label, tree)| leaves(tree).into_iter().map(move |leaf| (label, leaf)));
            below.map(|(label, leaf)| Leaf { losers: [&[*label], leaf.losers.as_slice()].concat(), ..leaf }).collect()
        }
    }
}

/// Reorders the columns of each Ω so that the leaves along a spanning tree need no word. If any order makes all words
/// vanish, this one does.
fn align_columns(copies: &mut [DualVertex]) {
    let identity: Vec<usize> = (0..copies[0].omega.size()).collect();
    let mut orders: Vec<Vec<usize>> = vec![Vec::new(); copies.len()];
    for root in 0..copies.len() {
        let mut pending = vec![(root, identity.clone())];
        while let Some((copy, order)) = pending.pop() {
            if orders[copy].is_empty() {
                let before = |leaf: Leaf| (leaf.from, compose(&invert(leaf.word.unwrap_or(&identity)), &order));
                pending.extend(
                    leaves(&copies[copy].tree).into_iter().filter(|leaf| orders[leaf.from].is_empty()).map(before),
                );
                orders[copy] = order;
            }
        }
    }
    for (copy, order) in copies.iter_mut().zip(&orders) {
        copy.omega = &copy.omega * &matrix::permutation(order);
        relabel(&mut copy.tree, &invert(order), &orders);
    }
}

fn relabel(tree: &mut Tree, new_position: &[usize], orders: &[Vec<usize>]) {
    match tree {
        Tree::Leaf { from, word, .. } => {
            *word = word
                .as_ref()
                .map(|word| compose(new_position, &compose(word, &orders[*from])))
                .filter(|word| !word.is_sorted());
        }
        Tree::Contest(branches) => {
            for (label, subtree) in branches.iter_mut() {
                *label = Label::new(new_position[label.index()]);
                relabel(subtree, new_position, orders);
            }
            branches.sort_by_key(|branch| branch.0);
        }
    }
}

/// The simplest notion of the paper that a dual graph on `returns` is an instance of.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Notion {
    Labelling,
    FirstReturn,
    /// One copy of each vertex, but with columns reordered along the edges of a graph that is not folded.
    Reordered,
    Extension,
}

pub(crate) fn notion(returns: &Returns, copies: &[DualVertex]) -> Notion {
    let all = || copies.iter().flat_map(|copy| leaves(&copy.tree));
    if copies.len() > returns.nodes.len() {
        Notion::Extension
    } else if !returns.system.is_folded() && all().any(|leaf| leaf.word.is_some()) {
        Notion::Reordered
    } else if all().any(|leaf| leaf.losers.len() > 1) {
        Notion::FirstReturn
    } else {
        Notion::Labelling
    }
}
