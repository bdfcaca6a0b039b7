//! Return sets and charts.

use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::{Cone, EdgeId, Error, Matrix, System, VertexId};

/// A part of the return set, with its chart. One step of the algorithm is a passage from a gate to the next gate.
///
/// A gate is a vertex, or the arrival at a vertex by one edge: the Gauss map returns when the loser changes. The chart
/// P gives the algorithm's own vector y = P·x from the coordinates x at that vertex.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Gate {
    vertex: VertexId,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    edge: Option<EdgeId>,
    chart: Matrix,
}

impl Gate {
    /// Every arrival at `vertex`.
    pub fn new(vertex: VertexId, chart: Matrix) -> Gate {
        Gate { vertex, edge: None, chart }
    }

    /// Only the arrivals by `edge`.
    pub fn by_edge(self, edge: EdgeId) -> Gate {
        Gate { edge: Some(edge), ..self }
    }

    /// The vertex.
    pub fn vertex(&self) -> VertexId {
        self.vertex
    }

    /// The edge, if only arrivals by one edge count.
    pub fn edge(&self) -> Option<EdgeId> {
        self.edge
    }

    /// The chart P.
    pub fn chart(&self) -> &Matrix {
        &self.chart
    }
}

impl System {
    /// The same graph with a return set.
    ///
    /// # Errors
    /// If a gate is not on the graph, two gates overlap, or a chart is singular or of the wrong size.
    pub fn with_gates(mut self, mut gates: Vec<Gate>) -> Result<System, Error> {
        let mut taken: FxHashSet<(VertexId, Option<EdgeId>)> = FxHashSet::default();
        gates.sort_by_key(|gate| (gate.vertex, gate.edge));
        for gate in &gates {
            let name = self.names.get(gate.vertex.index());
            let name = name.ok_or_else(|| {
                Error::new(format!("a gate is at vertex number {}, which does not exist", gate.vertex))
            })?;
            let fail = |cause: &str| Err(Error::new(format!("the gate at vertex {name:?} {cause}")));
            if gate.edge.is_some_and(|edge| self.edges.get(edge.index()).is_none_or(|edge| edge.target != gate.vertex))
            {
                return fail("names an edge that does not enter it");
            }
            if taken.contains(&(gate.vertex, None)) || !taken.insert((gate.vertex, gate.edge)) {
                return fail("is given twice");
            }
            if gate.chart.size() != self.n || gate.chart.determinant().is_zero() {
                return fail("has a chart that is singular or of the wrong size");
            }
        }
        self.gates = gates;
        Ok(self)
    }

    /// The return set. If it is empty, every edge is a step of the algorithm.
    pub fn gates(&self) -> &[Gate] {
        &self.gates
    }

    /// The return set, as cones at vertices. A gate at an edge is that edge's cylinder.
    pub fn section(&self) -> Vec<(VertexId, Cone)> {
        if self.gates.is_empty() {
            return self.vertices().map(|vertex| (vertex, self.cone(vertex).clone())).collect();
        }
        let region = |gate: &Gate| match gate.edge {
            Some(edge) => (self.edge(edge).source, self.cylinder(edge)),
            None => (gate.vertex, self.cone(gate.vertex).clone()),
        };
        self.gates.iter().map(region).collect()
    }

    /// Whether steps go on ending on a closed component.
    pub fn has_steps_in(&self, component: &[VertexId]) -> bool {
        component.iter().flat_map(|&vertex| self.outgoing(vertex)).any(|&edge| self.ends_step(edge))
    }

    /// The gate that `edge` arrives at.
    pub fn gate_after(&self, edge: EdgeId) -> Option<&Gate> {
        let vertex = self.edge(edge).target;
        let find = |key| self.gates.binary_search_by_key(&key, |gate| (gate.vertex, gate.edge)).ok();
        find((vertex, None)).or_else(|| find((vertex, Some(edge)))).map(|index| &self.gates[index])
    }

    /// Whether `edge` ends a step of the algorithm.
    pub fn ends_step(&self, edge: EdgeId) -> bool {
        self.gates.is_empty() || self.gate_after(edge).is_some()
    }
}
