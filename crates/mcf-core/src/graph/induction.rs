//! The induction in exact arithmetic: linear, projective, and as a first-return map.
//!
//! Cylinders are open cones, as in the paper. A point on a wall between two of them is a tie: the map is not defined
//! there, and the orbit stops with [`Stop::Tie`]. Every rational orbit of a convergent algorithm ends so, as Euclid's
//! algorithm ends at (g, g).

use crate::{EdgeId, Error, Int, Point, System, VertexId};
use mcf_exact::vector::{self, Vector};

/// A point at a vertex.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct State {
    pub(crate) vertex: VertexId,
    pub(crate) point: Point,
}

impl State {
    /// The vertex.
    pub fn vertex(&self) -> VertexId {
        self.vertex
    }

    /// The point, in the coordinates of the vertex.
    pub fn point(&self) -> &Point {
        &self.point
    }
}

/// Why an orbit does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// The point is on the boundary of a cylinder.
    #[error("a tie: the point is on the wall of a cylinder, where the map is not defined")]
    Tie,
    /// A coordinate is zero.
    #[error("a coordinate is zero")]
    Face,
    /// The map is only partly defined, and not at this point.
    #[error("no branch applies: the map is only partly defined")]
    Hole,
    /// The return set was not reached within the number of edges allowed.
    #[error("the return set was not reached within the limit")]
    NoReturn,
    /// A map divides by zero here, or has no value in its domain.
    #[error("the map is not defined at this point")]
    Undefined,
}

/// M⁻¹x, as numerators and denominator.
fn pull(system: &System, edge: EdgeId, point: &Point) -> (Vector, Int) {
    let (x, denominator) = vector::clear_denominators(point.coordinates());
    (system.edge(edge).scaled_inverse().apply(&x), &denominator * system.edge(edge).volume())
}

impl System {
    /// The state with `point` at `vertex`.
    ///
    /// # Errors
    /// If the point is not in the cone of the vertex.
    pub fn state(&self, vertex: VertexId, point: Point) -> Result<State, Error> {
        if !self.holds(vertex, &point)? {
            return Err(Error::new(format!("the point {point} is outside the cone of vertex {:?}", self.name(vertex))));
        }
        Ok(State { vertex, point })
    }

    /// Whether `point` is in the closed cone of `vertex`. A negative coordinate is an error, unless the cone has some.
    pub(crate) fn holds(&self, vertex: VertexId, point: &Point) -> Result<bool, Error> {
        let cone = self.cone(vertex);
        Ok(cone
            .contains(&if cone.is_non_negative() { point.split_non_negative(self.n) } else { point.split(self.n) }?.0))
    }

    /// One step of the linear induction, x ↦ M⁻¹x, with the edge taken.
    ///
    /// ```
    /// use mcf_core::{Stop, System};
    /// let farey = System::win_lose(2, [("v", 0, "v"), ("v", 1, "v")])?;
    /// let start = farey.state(farey.vertex("v").unwrap(), [6, 3].into())?;
    /// let (_, next) = farey.step(&start).unwrap();
    /// assert_eq!(next.point(), &[3, 3].into());
    /// assert_eq!(farey.step(&next), Err(Stop::Tie));
    /// # Ok::<(), mcf_core::Error>(())
    /// ```
    pub fn step(&self, state: &State) -> Result<(EdgeId, State), Stop> {
        if self.cone(state.vertex).is_non_negative() && state.point.coordinates().iter().any(|entry| entry.is_zero()) {
            return Err(Stop::Face);
        }
        let mut stop = Stop::Hole;
        for &edge in self.outgoing(state.vertex) {
            let (vertex, (x, denominator)) = (self.edge(edge).target, pull(self, edge, &state.point));
            if self.cone(vertex).facets().iter().all(|facet| vector::dot(facet, &x).is_positive()) {
                return Ok((edge, State { vertex, point: Point::over(x, &denominator) }));
            }
            if self.cone(vertex).contains(&x) {
                stop = Stop::Tie;
            }
        }
        Err(stop)
    }

    /// One step of the projective induction: as [`System::step`], then scaled so that the coordinates add up to 1.
    pub fn projective_step(&self, state: &State) -> Result<(EdgeId, State), Stop> {
        let (edge, next) = self.step(state)?;
        let (x, _) = vector::clear_denominators(next.point.coordinates());
        let norm = vector::size(&x);
        Ok((edge, State { point: Point::over(x, &norm), ..next }))
    }

    /// The first-return map to the gates, with the path taken, of at most `limit` edges.
    pub fn first_return(&self, state: &State, limit: usize) -> Result<(Vec<EdgeId>, State), Stop> {
        let (mut path, mut state) = (Vec::new(), state.clone());
        while path.len() < limit {
            let (edge, next) = self.step(&state)?;
            path.push(edge);
            if self.ends_step(edge) {
                return Ok((path, next));
            }
            state = next;
        }
        Err(Stop::NoReturn)
    }
}
