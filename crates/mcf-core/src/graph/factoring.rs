//! Rewrites a graph of cones as a win-lose graph whose edges may reorder the coordinates.

use super::decision_tree::DecisionTree;
use super::win_lose::{self, WinLoseEdge};
use crate::{Label, Matrix, System, VertexId};
use mcf_exact::matrix;

/// A win-lose graph whose first-return map to the vertices of `system` is the map of `system`, in the bases of their
/// cones' rays. `None` unless each cone is a simplex whose cylinders are the leaves of a decision tree.
pub(crate) fn as_win_lose(system: &System) -> Option<System> {
    let basis = |vertex: VertexId| {
        let rays = system.cone(vertex).rays();
        (rays.len() == system.n).then(|| matrix::from_columns(rays))
    };
    let mut names = system.names.clone();
    let mut edges: Vec<WinLoseEdge> = Vec::new();
    for vertex in system.vertices() {
        let inverse = basis(vertex)?.scaled_inverse()?.0;
        let outgoing: Vec<_> = system.outgoing(vertex).iter().map(|&edge| system.edge(edge)).collect();
        let tile = |edge: &&crate::Edge| Some(matrix::primitive(&(&inverse * edge.matrix()) * &basis(edge.target)?));
        let tiles: Vec<Matrix> = outgoing.iter().map(tile).collect::<Option<_>>()?;
        let mut pending = vec![(vertex, DecisionTree::of_tiles(&tiles)?)];
        while let Some((node, tree)) = pending.pop() {
            let branches = match tree {
                DecisionTree::Contest(branches) => branches,
                leaf => vec![(Label::new(0), leaf)],
            };
            for (label, subtree) in branches {
                if let DecisionTree::Leaf(tile, word) = subtree {
                    edges.push((node, label, outgoing[tile].target, Some(word)));
                } else {
                    let inner = VertexId::new(names.len());
                    names.push(format!("{}/{label}", names[node.index()]));
                    edges.push((node, label, inner, None));
                    pending.push((inner, subtree));
                }
            }
        }
    }
    win_lose::build(system.n, names, edges, Some(0)).ok()
}
