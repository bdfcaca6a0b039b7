//! Strongly connected components.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::{System, VertexId};

/// For each of `count` nodes, the number of its strongly connected component. An arc never raises that number.
pub fn strong_components(count: usize, arcs: impl IntoIterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut graph: DiGraph<(), (), usize> = DiGraph::with_capacity(count, 2 * count);
    for _ in 0..count {
        graph.add_node(());
    }
    graph.extend_with_edges(arcs);
    let mut component = vec![0; count];
    for (number, nodes) in kosaraju_scc(&graph).into_iter().enumerate() {
        nodes.into_iter().for_each(|node| component[node.index()] = number);
    }
    component
}

/// Marks every node from which a marked node can be reached.
pub fn mark_ancestors(marked: &mut [bool], arcs: impl IntoIterator<Item = (usize, usize)>) {
    let mut reversed: Vec<(usize, usize)> = arcs.into_iter().map(|(from, to)| (to, from)).collect();
    reversed.sort_unstable();
    let mut pending: Vec<usize> = (0..marked.len()).filter(|&node| marked[node]).collect();
    while let Some(node) = pending.pop() {
        let first = reversed.partition_point(|arc| arc.0 < node);
        for &(_, from) in reversed[first..].iter().take_while(|arc| arc.0 == node) {
            if !std::mem::replace(&mut marked[from], true) {
                pending.push(from);
            }
        }
    }
}

impl System {
    /// The strongly connected components that no edge leaves, ordered by their first vertices. Densities live on these,
    /// one by one; all other vertices are transient and carry 0.
    ///
    /// ```
    /// let system = mcf_core::System::win_lose(2, [("in", 0, "v"), ("v", 0, "v"), ("v", 1, "v")])?;
    /// assert_eq!(system.closed_components(), [[system.vertex("v").unwrap()]]);
    /// # Ok::<(), mcf_core::Error>(())
    /// ```
    pub fn closed_components(&self) -> Vec<Vec<VertexId>> {
        let arcs = || self.edges.iter().map(|edge| (edge.source.index(), edge.target.index()));
        let component = strong_components(self.names.len(), arcs());
        let mut closed: Vec<Vec<VertexId>> = vec![Vec::new(); self.names.len()];
        self.vertices().for_each(|vertex| closed[component[vertex.index()]].push(vertex));
        for (from, _) in arcs().filter(|&(from, to)| component[from] != component[to]) {
            closed[component[from]].clear();
        }
        closed.retain(|vertices| !vertices.is_empty());
        closed.sort();
        closed
    }
}

/// The closed components on which the map is defined everywhere.
pub fn total_components(system: &System) -> Vec<Vec<VertexId>> {
    let has_hole = |vertex: &VertexId| system.holes.binary_search_by_key(vertex, |hole| hole.0).is_ok();
    let mut components = system.closed_components();
    components.retain(|component| !component.iter().any(has_hole));
    components
}

/// The graph on `vertices`, whose k-th vertex is `vertices[k]`. Every edge out of them is kept, in order, and ends at
/// `image(its target)`. The caller sees to it that target and image have the same cone.
pub fn quotient(system: &System, vertices: &[VertexId], image: impl Fn(VertexId) -> VertexId) -> System {
    let mut edges = Vec::new();
    for (index, &vertex) in vertices.iter().enumerate() {
        edges.extend(system.outgoing(vertex).iter().map(|&edge| system.edge(edge)).map(|edge| crate::Edge {
            source: VertexId::new(index),
            target: image(edge.target),
            ..edge.clone()
        }));
    }
    let names = vertices.iter().map(|&vertex| system.name(vertex).to_owned()).collect();
    let cones = vertices.iter().map(|vertex| system.cones[vertex.index()].clone()).collect();
    System::assemble(system.n, system.shape.clone(), names, cones, edges)
}

/// A closed component as a graph of its own, without gates.
pub fn restriction(system: &System, component: &[VertexId]) -> System {
    quotient(system, component, |vertex| VertexId::new(component.partition_point(|&other| other < vertex)))
}

/// `copies` copies of `system`. Copy j of vertex or edge number i has the number `i·copies + j`, and that edge ends in
/// copy `next(i, j)` of its target.
pub fn extension(system: &System, copies: usize, next: impl Fn(usize, usize) -> usize) -> System {
    let copy = |vertex: VertexId, j: usize| VertexId::new(vertex.index() * copies + j);
    let all = |count: usize| (0..count).flat_map(move |i| (0..copies).map(move |j| (i, j)));
    let edges = all(system.edges.len()).map(|(i, j)| {
        let edge = &system.edges[i];
        crate::Edge { source: copy(edge.source, j), target: copy(edge.target, next(i, j)), ..edge.clone() }
    });
    let names = all(system.names.len()).map(|(i, j)| format!("{}#{j}", system.names[i])).collect();
    let cones = all(system.names.len()).map(|(i, _)| system.cones[i].clone()).collect();
    System::assemble(system.n, system.shape.clone(), names, cones, edges.collect())
}

/// The edges into `vertex` from its own closed component.
pub fn entering<'a>(
    system: &'a System,
    component: &'a [VertexId],
    vertex: VertexId,
) -> impl Iterator<Item = crate::EdgeId> + 'a {
    system.incoming(vertex).iter().copied().filter(|&edge| component.binary_search(&system.edge(edge).source()).is_ok())
}

/// The closed component that holds `vertex`, if the map is total on it.
pub fn component_of(system: &System, vertex: VertexId) -> Result<Vec<VertexId>, crate::Undecided> {
    let component = total_components(system).into_iter().find(|component| component.contains(&vertex));
    let name = system.name(vertex);
    component.ok_or_else(|| {
        crate::Undecided::new(format!("vertex {name:?} is not in a closed component on which the map is total"))
    })
}

/// The edges at which the pasts of `vertex` first differ. They name the pieces of the natural extension's domain there.
pub fn last_choices(system: &System, component: &[VertexId], vertex: VertexId) -> Vec<crate::EdgeId> {
    let mut edges: Vec<_> = entering(system, component, vertex).collect();
    for _ in 1..component.len() {
        let [only] = edges[..] else { break };
        edges = entering(system, component, system.edge(only).source()).collect();
    }
    edges
}
