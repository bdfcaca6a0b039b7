//! Graphs given by their matrices, where the tiling of each cone has to be checked.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::system::{LinearMap, Names, Shape, validate_outline};
use crate::limits::MAX_BRANCHES;
use crate::{Cone, Edge, EdgeId, Error, Int, Matrix, Place, Point, System, VertexId};
use mcf_exact::echelon::Echelon;
use mcf_exact::tiling;
use mcf_exact::vector::{self, Vector, display};

/// An edge by its source, its matrix and its target.
pub type MatrixEdge = (VertexId, Matrix, VertexId);

impl System {
    /// The graph with these edges `(from, M, to)`: an edge applies on the cone M·R₊ⁿ and sends x to M⁻¹x. The matrices
    /// need not be unimodular. Where the cones leave a hole, [`System::holes`] says so.
    ///
    /// ```
    /// use mcf_core::{Matrix, System};
    /// let cassaigne = System::from_matrices([
    ///     ("v", Matrix::from([[1, 1, 0], [0, 0, 1], [0, 1, 0]]), "v"),
    ///     ("v", Matrix::from([[0, 1, 0], [1, 0, 0], [0, 1, 1]]), "v"),
    /// ])?;
    /// assert!(cassaigne.holes().is_empty());
    /// # Ok::<(), mcf_core::Error>(())
    /// ```
    ///
    /// # Errors
    /// On a singular matrix, a cone outside the positive cone or two cones that overlap, each with a point that shows
    /// it, and on a vertex that no edge leaves.
    pub fn from_matrices<V: ToString>(edges: impl IntoIterator<Item = (V, Matrix, V)>) -> Result<System, Error> {
        System::from_matrices_on([], edges)
    }

    /// As [`System::from_matrices`], with other cones than the positive one at some vertices. An edge applies on M
    /// times the cone of its target.
    ///
    /// # Errors
    /// Also on a cone of the wrong size, at no vertex, or at a vertex that has one.
    pub fn from_matrices_on<V: ToString>(
        own_cones: impl IntoIterator<Item = (V, Cone)>,
        edges: impl IntoIterator<Item = (V, Matrix, V)>,
    ) -> Result<System, Error> {
        let mut names = Names::default();
        let number =
            |(from, matrix, to): (V, Matrix, V)| (names.id(from.to_string()), matrix, names.id(to.to_string()));
        let edges: Vec<MatrixEdge> = edges.into_iter().map(number).collect();
        let n = edges.first().map_or(2, |edge| edge.1.size());
        super::system::validate_coordinates(n)?;
        let positive = Arc::new(Cone::positive(n));
        let mut cones = vec![positive.clone(); names.list.len()];
        for (index, (name, cone)) in own_cones.into_iter().enumerate() {
            let name = name.to_string();
            let fail =
                |cause: &str| Err(Error::new(format!("the cone of vertex {name:?} {cause}")).at(Place::Cone(index)));
            let Some(slot) = cones.get_mut(names.id(name.clone()).index()) else {
                return fail("is at no vertex of the edges");
            };
            if !Arc::ptr_eq(slot, &positive) {
                return fail("is given twice");
            }
            if cone.rays()[0].len() != n {
                return fail(&format!("needs {n} rows, as the matrices have"));
            }
            *slot = Arc::new(cone);
        }
        let attempt = |change: fn(&Matrix) -> Option<Matrix>| -> Result<System, Error> {
            let changed =
                edges.iter().map(|(from, matrix, to)| (*from, change(matrix).unwrap_or_else(|| matrix.clone()), *to));
            build(n, names.list.clone(), cones.clone(), changed.collect())
        };
        let tiles = |change| attempt(change).is_ok_and(|system| system.holes.is_empty());
        let system = attempt(|_| None).map_err(|error| {
            if tiles(|matrix| Some(matrix.transpose())) {
                error.with_hint(TRANSPOSED)
            } else if tiles(|matrix| Some(matrix.scaled_inverse()?.0)) {
                error.with_hint("the inverse matrices do tile the cone: give M, where the step is x -> M^-1 x")
            } else {
                error.with_hint("if a matrix is transposed, write it by rows: its columns are the rays of its cone")
            }
        })?;
        system.refuse_dead_ends()?;
        Ok(system)
    }
}

/// The hint for matrices written by columns.
const TRANSPOSED: &str = "the transposed matrices do tile the cone: if they were written by columns, transpose them";

/// A graph from numbered vertices with their cones. A vertex that no edge leaves counts as a hole.
pub fn build(n: usize, names: Vec<String>, cones: Vec<Arc<Cone>>, edges: Vec<MatrixEdge>) -> Result<System, Error> {
    validate_outline(n, &names, edges.iter().map(|edge| (edge.0, edge.2)))?;
    if cones.len() != names.len() || cones.iter().any(|cone| cone.rays()[0].len() != n) {
        return Err(Error::new(format!("each vertex needs one cone on {n} coordinates")));
    }
    let mut maps: FxHashMap<Matrix, Arc<LinearMap>> = FxHashMap::default();
    let mut complete = Vec::with_capacity(edges.len());
    for (index, (source, matrix, target)) in edges.into_iter().enumerate() {
        let map = match maps.get(&matrix) {
            Some(map) => map.clone(),
            None => {
                let map = invert(n, &matrix).map_err(|error| error.at(Place::Edge(index)))?;
                maps.entry(matrix).or_insert(map).clone()
            }
        };
        complete.push(Edge { source, target, label: None, word: None, map });
    }
    let mut system = System::assemble(n, Shape::Cones, names, cones, complete);
    // Large graphs repeat a few local pictures, and each is inspected once.
    let mut seen: FxHashMap<Vec<(*const Cone, *const LinearMap, *const Cone)>, Option<Point>> = FxHashMap::default();
    for vertex in system.vertices() {
        let cone = |vertex: VertexId| Arc::as_ptr(&system.cones[vertex.index()]);
        let local = system.outgoing(vertex).iter().map(|&edge| system.edge(edge));
        let key: Vec<_> = local.map(|edge| (cone(vertex), Arc::as_ptr(&edge.map), cone(edge.target))).collect();
        let hole = match seen.get(&key).filter(|_| !key.is_empty()) {
            Some(hole) => hole.clone(),
            None => seen.entry(key).insert_entry(hole_at(&system, vertex)?).get().clone(),
        };
        system.holes.extend(hole.map(|point| (vertex, point)));
    }
    Ok(system)
}

fn invert(n: usize, matrix: &Matrix) -> Result<Arc<LinearMap>, Error> {
    if matrix.size() != n {
        return Err(Error::new(format!("the matrix has {} rows, where the first has {n}", matrix.size())));
    }
    LinearMap::new(matrix.clone()).ok_or_else(|| {
        let lost = kernel_vector(matrix);
        Error::new(format!("the matrix {matrix} is singular: it sends {} to 0", display(&lost))).shown_by(lost.into())
    })
}

/// A non-zero vector that a singular matrix sends to 0.
pub(crate) fn kernel_vector(matrix: &Matrix) -> Vector {
    Echelon::of(matrix.rows().map(<[Int]>::to_vec)).kernel(matrix.size()).swap_remove(0)
}

/// Checks that the cylinders at `vertex` lie in its cone without overlap, and returns a point that they miss.
fn hole_at(system: &System, vertex: VertexId) -> Result<Option<Point>, Error> {
    let (edges, name): (&[EdgeId], &str) = (system.outgoing(vertex), system.name(vertex));
    if edges.len() > MAX_BRANCHES {
        return Err(Error::new(format!("{} edges leave vertex {name:?}: the limit is {MAX_BRANCHES}", edges.len())));
    }
    let cylinders: Vec<Cone> = edges.iter().map(|&edge| system.cylinder(edge)).collect();
    for (edge, cylinder) in edges.iter().zip(&cylinders) {
        if let Some(ray) = cylinder.rays().iter().find(|ray| !system.cone(vertex).contains(ray)) {
            let whole = if *system.cone(vertex) == Cone::positive(system.n) { "positive cone" } else { "cone" };
            let message = format!("the edge's cone leaves the {whole} of vertex {name:?}: it holds {}", display(ray));
            return Err(Error::new(message).at(Place::Edge(edge.index())).shown_by(ray.clone().into()));
        }
    }
    let found = tiling::inspect(system.cone(vertex), &cylinders).map_err(|why| {
        Error::new(format!("the cones at vertex {name:?} are not seen to tile it: {why}"))
            .at(Place::Edge(edges[0].index()))
    })?;
    match found.overlap {
        Some((a, b, point)) => Err(Error::new(format!(
            "the cones of {} and {} overlap at vertex {name:?}: both hold {}",
            system.edge(edges[a]).matrix(),
            system.edge(edges[b]).matrix(),
            vector::display(&point)
        ))
        .at(Place::Edge(edges[a.max(b)].index()))
        .shown_by(point.into())),
        None => Ok(found.hole.map(Point::from)),
    }
}
