//! Graphs with a cone C(v) at each vertex and a matrix M on each edge e: v → w.
//!
//! The edge applies on M·C(w), which lies in C(v), and sends x to M⁻¹x. The cones of the edges out of a vertex do not
//! overlap.

use std::fmt;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::limits::{MAX_COORDINATES, MAX_VERTICES};
use crate::rule::moves::Position;
use crate::{Cone, Error, Gate, Int, Matrix, Place, Point};
use mcf_exact::cone;

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(transparent)]
        pub struct $name(usize);

        impl $name {
            /// The one at this position, from 0.
            pub const fn new(index: usize) -> $name {
                $name(index)
            }

            /// Its position, from 0.
            pub const fn index(self) -> usize {
                self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
}

index_type!(
    /// A vertex of a [`System`]. Methods panic when given a vertex that the system does not have.
    VertexId
);
index_type!(
    /// An edge of a [`System`]. Methods panic when given an edge that the system does not have.
    EdgeId
);
index_type!(
    /// The coordinate that loses along a win-lose edge.
    Label
);

/// An invertible matrix with what is needed to undo it. Edges with equal matrices share one.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct LinearMap {
    pub(crate) matrix: Matrix,
    pub(crate) inverse: Matrix,
    pub(crate) volume: Int,
}

impl LinearMap {
    pub(crate) fn new(matrix: Matrix) -> Option<Arc<LinearMap>> {
        let (inverse, volume) = matrix.scaled_inverse()?;
        Some(Arc::new(LinearMap { matrix, inverse, volume }))
    }
}

/// An edge of a [`System`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edge {
    pub(crate) source: VertexId,
    pub(crate) target: VertexId,
    pub(crate) label: Option<Label>,
    pub(crate) word: Option<Vec<usize>>,
    pub(crate) map: Arc<LinearMap>,
}

impl Edge {
    /// The vertex that it leaves.
    pub fn source(&self) -> VertexId {
        self.source
    }

    /// The vertex that it enters.
    pub fn target(&self) -> VertexId {
        self.target
    }

    /// The losing coordinate, on a win-lose graph.
    pub fn label(&self) -> Option<Label> {
        self.label
    }

    /// On a folded graph, the reordering after the subtraction: coordinate k at the target is coordinate `word[k]`.
    pub fn word(&self) -> Option<&[usize]> {
        self.word.as_deref()
    }

    /// The matrix M; the edge sends x to M⁻¹x.
    pub fn matrix(&self) -> &Matrix {
        &self.map.matrix
    }

    /// |det M|·M⁻¹.
    pub fn scaled_inverse(&self) -> &Matrix {
        &self.map.inverse
    }

    /// |det M|.
    pub fn volume(&self) -> &Int {
        &self.map.volume
    }
}

/// How a system was written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    WinLose,
    /// A win-lose graph modulo all permutations of the coordinates. Permuting the last `unordered` coordinates maps
    /// each vertex to itself.
    Folded {
        unordered: usize,
    },
    Cones,
}

/// A graph with a cone at each vertex and a matrix on each edge, validated when it is built.
///
/// Build one with [`System::win_lose`] or [`System::from_matrices`], or derive it from a [`Rule`](crate::Rule).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct System {
    pub(crate) n: usize,
    pub(crate) shape: Shape,
    pub(crate) names: Vec<String>,
    pub(crate) cones: Vec<Arc<Cone>>,
    pub(crate) edges: Vec<Edge>,
    pub(crate) gates: Vec<Gate>,
    pub(crate) positions: Vec<Position>,
    pub(crate) holes: Vec<(VertexId, Point)>,
    outgoing: Vec<Vec<EdgeId>>,
    incoming: Vec<Vec<EdgeId>>,
}

impl System {
    /// Indexes the edges, whose ends are in range.
    pub(crate) fn assemble(
        n: usize,
        shape: Shape,
        names: Vec<String>,
        cones: Vec<Arc<Cone>>,
        edges: Vec<Edge>,
    ) -> System {
        let mut outgoing = vec![Vec::new(); names.len()];
        let mut incoming = outgoing.clone();
        for (index, edge) in edges.iter().enumerate() {
            outgoing[edge.source.0].push(EdgeId(index));
            incoming[edge.target.0].push(EdgeId(index));
        }
        System { n, shape, names, cones, edges, gates: vec![], positions: vec![], holes: vec![], outgoing, incoming }
    }

    /// Fails on a vertex that no edge leaves.
    pub(crate) fn refuse_dead_ends(&self) -> Result<(), Error> {
        let Some(vertex) = self.vertices().find(|&vertex| self.outgoing(vertex).is_empty()) else { return Ok(()) };
        let error = Error::new(format!("vertex {:?} is a dead end: no edge leaves it", self.name(vertex)));
        Err(match self.incoming(vertex).first() {
            Some(edge) => error.at(Place::Edge(edge.0)),
            None => error,
        })
    }

    /// The number n = d + 1 of coordinates.
    pub fn coordinates(&self) -> usize {
        self.n
    }

    /// The vertices, in the order of their first mention.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + DoubleEndedIterator + Clone + use<> {
        (0..self.names.len()).map(VertexId)
    }

    /// The edges in the order given; an [`EdgeId`] is a position in this list.
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// One edge.
    pub fn edge(&self, edge: EdgeId) -> &Edge {
        &self.edges[edge.0]
    }

    /// The edges out of a vertex.
    pub fn outgoing(&self, vertex: VertexId) -> &[EdgeId] {
        &self.outgoing[vertex.0]
    }

    /// The edges into a vertex.
    pub fn incoming(&self, vertex: VertexId) -> &[EdgeId] {
        &self.incoming[vertex.0]
    }

    /// The name of a vertex.
    pub fn name(&self, vertex: VertexId) -> &str {
        &self.names[vertex.0]
    }

    /// The vertex with this name.
    pub fn vertex(&self, name: &str) -> Option<VertexId> {
        self.names.iter().position(|other| other == name).map(VertexId)
    }

    /// The cone at a vertex: the positive cone, unless another was given or the graph was derived from a rule.
    pub fn cone(&self, vertex: VertexId) -> &Cone {
        &self.cones[vertex.0]
    }

    /// The part of its source's cone on which an edge applies.
    pub fn cylinder(&self, edge: EdgeId) -> Cone {
        let edge = self.edge(edge);
        cone::image(self.cone(edge.target), edge.matrix(), edge.scaled_inverse())
    }

    /// The product of the matrices along a path.
    pub fn path_matrix(&self, path: &[EdgeId]) -> Matrix {
        let Some((first, rest)) = path.split_first() else { return Matrix::identity(self.n) };
        rest.iter().fold(self.edge(*first).matrix().clone(), |product, &edge| &product * self.edge(edge).matrix())
    }

    /// The same graph, with the claim that it runs a rule at a pace of its own. An empty list claims nothing.
    ///
    /// # Errors
    /// Unless each vertex has a position, with an invertible chart.
    pub fn with_positions(self, positions: Vec<Position>) -> Result<System, Error> {
        let proper = |position: &Position| position.chart.size() == self.n && !position.chart.determinant().is_zero();
        if !positions.is_empty() && (positions.len() != self.names.len() || !positions.iter().all(proper)) {
            return Err(Error::new("each vertex needs one position, with an invertible chart"));
        }
        Ok(System { positions, ..self })
    }

    /// Where each vertex lies in a rule, if the graph is tied to its rule in that way and not by its gates.
    pub fn positions(&self) -> &[Position] {
        &self.positions
    }

    /// Whether this is a win-lose graph, plain or folded.
    pub fn is_win_lose(&self) -> bool {
        self.shape != Shape::Cones
    }

    /// Whether this is a symmetric win-lose graph, folded under the permutations of the coordinates.
    pub fn is_folded(&self) -> bool {
        matches!(self.shape, Shape::Folded { .. })
    }

    /// Each vertex where the map is only partly defined, with a point there at which no edge applies.
    pub fn holes(&self) -> &[(VertexId, Point)] {
        &self.holes
    }
}

/// Numbers names in the order of their first mention.
#[derive(Default)]
pub(crate) struct Names {
    pub(crate) list: Vec<String>,
    known: FxHashMap<String, VertexId>,
}

impl Names {
    pub(crate) fn id(&mut self, name: String) -> VertexId {
        *self.known.entry(name).or_insert_with_key(|name| {
            self.list.push(name.clone());
            VertexId(self.list.len() - 1)
        })
    }
}

/// Fails on a number of coordinates outside the limits.
pub(crate) fn validate_coordinates(n: usize) -> Result<(), Error> {
    if (2..=MAX_COORDINATES).contains(&n) {
        return Ok(());
    }
    Err(Error::new(format!("{n} coordinates: the limits are 2 to {MAX_COORDINATES}")).at(Place::Coordinates))
}

/// Checks what every way to write a graph has in common: its size, its names and the ends of its edges.
pub(crate) fn validate_outline(
    n: usize,
    names: &[String],
    ends: impl ExactSizeIterator<Item = (VertexId, VertexId)>,
) -> Result<(), Error> {
    if ends.len() == 0 {
        return Err(Error::new("the graph has no edges"));
    }
    validate_coordinates(n)?;
    if names.len() > MAX_VERTICES {
        return Err(Error::new(format!("{} vertices: the limit is {MAX_VERTICES}", names.len())));
    }
    if let Some(name) = itertools::Itertools::duplicates(names.iter()).next() {
        return Err(Error::new(format!("two vertices are named {name:?}")));
    }
    match ends.into_iter().position(|(source, target)| source.0.max(target.0) >= names.len()) {
        Some(index) => Err(Error::new(format!("edge {index} ends at no vertex")).at(Place::Edge(index))),
        None => Ok(()),
    }
}
