//! Rewrites a graph of cones as a win-lose graph whose edges may reorder the coordinates.

use super::decision_tree::DecisionTree;
use super::win_lose::{self, WinLoseEdge};
use crate::{Label, Matrix, System, VertexId};
use mcf_exact::matrix;

/// The most paths of an induced graph.
const MAX_PATHS: usize = 5_000;

impl System {
    /// The first-return map to the vertices whose cones are simplices. `None` if its paths are not few.
    pub fn on_simplices(&self) -> Option<System> {
        let kept: Vec<VertexId> = self.vertices().filter(|&vertex| self.cone(vertex).rays().len() == self.n).collect();
        let mut open: Vec<_> = kept
            .iter()
            .enumerate()
            .map(|(index, &vertex)| (VertexId::new(index), Matrix::identity(self.n), vertex, 0))
            .collect();
        let mut edges = Vec::new();
        while let Some((source, product, here, length)) = open.pop() {
            if length > self.names.len() || edges.len() + open.len() > MAX_PATHS {
                return None;
            }
            for edge in self.outgoing(here).iter().map(|&edge| self.edge(edge)) {
                match kept.binary_search(&edge.target) {
                    Ok(target) => edges.push((source, &product * edge.matrix(), VertexId::new(target))),
                    Err(_) => open.push((source, &product * edge.matrix(), edge.target, length + 1)),
                }
            }
        }
        let (names, cones) =
            kept.iter().map(|vertex| (self.names[vertex.index()].clone(), self.cones[vertex.index()].clone())).unzip();
        super::matrices::build(self.n, names, cones, edges).ok()
    }
}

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
