//! Win-lose decision trees: the subdivisions of a simplex that a chain of contests makes.

use itertools::Itertools;

use super::win_lose::{LabelSet, members};
use crate::{Int, Label, Matrix};
use mcf_exact::vector::{self, Vector};

/// The deepest tree that is looked for. Certificates nest one level for each.
const MAX_DEPTH: usize = 36;

/// A tree whose inner nodes are win-lose vertices.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DecisionTree {
    /// A tile, by its position, and its word: column k of the tile is column `word[k]` of the product down to here.
    Leaf(usize, Vec<usize>),
    /// A contest among two or more labels, with the subtree for each loser.
    Contest(Vec<(Label, DecisionTree)>),
}

/// A tile by its position and its columns, in the coordinates of the current node.
type Tile = (usize, Vec<Vector>);

impl DecisionTree {
    /// A tree whose leaves are `tiles`, up to the order of each tile's columns.
    pub fn of_tiles(tiles: &[Matrix]) -> Option<DecisionTree> {
        if tiles.iter().any(|tile| tile.entries().iter().any(Int::is_negative)) {
            return None;
        }
        let mut budget = 64 * tiles.len();
        factor(tiles.iter().map(|tile| tile.columns().collect()).enumerate().collect(), 0, &mut budget)
    }
}

/// The support of a vector of zeros and ones.
fn indicator(column: &[Int]) -> Option<LabelSet> {
    column
        .iter()
        .rev()
        .try_fold(0, |set, entry| (entry.is_zero() || entry.is_one()).then(|| 2 * set + u64::from(entry.is_one())))
}

fn factor(tiles: Vec<Tile>, depth: usize, budget: &mut usize) -> Option<DecisionTree> {
    if let [(index, columns)] = tiles.as_slice() {
        let position =
            |column: &Vector| indicator(column).filter(|set| set.is_power_of_two()).map(|set| set.ilog2() as usize);
        let word: Vec<usize> = columns.iter().map(position).collect::<Option<_>>()?;
        return word.iter().all_unique().then_some(DecisionTree::Leaf(*index, word));
    }
    if depth == MAX_DEPTH {
        return None;
    }
    // A contest makes one new ray, the sum of its labels' rays, and some tile has to have that ray.
    let sums = tiles.iter().flat_map(|(_, columns)| columns).filter_map(|column| indicator(column));
    let contests = sums.filter(|set| set.count_ones() > 1).sorted_by_key(|set| (set.count_ones(), *set)).dedup();
    contests.into_iter().find_map(|contest| {
        let loses = |label: usize, columns: &[Vector]| {
            columns.iter().all(|column| members(contest).all(|other| column[label] <= column[other]))
        };
        let loser = |(_, columns): &Tile| members(contest).find(|&label| loses(label, columns));
        let losers: Vec<usize> = tiles.iter().map(loser).collect::<Option<_>>()?;
        *budget = budget.checked_sub(1)?;
        let subtree = |label: usize| {
            let winners = |column: &Vector| {
                let cut =
                    |i: usize| if i != label && contest >> i & 1 == 1 { column[label].clone() } else { Int::ZERO };
                vector::difference(column, &(0..column.len()).map(cut).collect_vec())
            };
            let own = tiles.iter().zip(&losers).filter(|(_, loser)| **loser == label);
            let own = own.map(|((index, columns), _)| (*index, columns.iter().map(winners).collect())).collect();
            Some((Label::new(label), factor(own, depth + 1, budget)?))
        };
        members(contest).map(subtree).collect::<Option<_>>().map(DecisionTree::Contest)
    })
}
