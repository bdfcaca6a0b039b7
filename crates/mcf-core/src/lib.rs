//! Exact mathematics for multidimensional continued fraction algorithms.
//!
//! An algorithm is a [`System`] (a graph with a cone at each vertex and a matrix on each edge), a [`Rule`] (branches
//! on the coordinates), or both. This crate validates them, runs them in exact arithmetic, tests Fougeron's criterion,
//! and holds densities as exact [`Sum`]s. The searches are in `mcf-dual`, and the proofs in `mcf-check`.
//!
//! ```
//! use mcf_core::{Limits, System};
//!
//! // The graph of the Gauss map: (from, losing label, to).
//! let gauss = System::win_lose(2, [("a", 0, "a"), ("a", 1, "b"), ("b", 0, "a"), ("b", 1, "b")])?;
//! let start = gauss.state(gauss.vertex("a").unwrap(), [7, 3].into())?;
//! let (_, next) = gauss.step(&start)?;
//! assert_eq!((gauss.name(next.vertex()), next.point()), ("b", &[4, 3].into()));
//! assert!(gauss.criterion(&Limits::new())?.implies_ergodic);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advice;
mod algebraic;
mod algorithm;
pub mod density;
pub mod expression;
pub mod graph;
mod orbit;
pub mod proof;
pub mod rule;

pub use advice::Advice;
pub use algebraic::AlgebraicOrbit;
pub use algorithm::Algorithm;
pub use density::Density;
pub use density::chart::Piece;
pub use density::cover::Kind;
pub use density::sum::{Sum, Term};
pub use graph::criterion::{Criterion, Degeneracy};
pub use graph::gate::Gate;
pub use graph::induction::{State, Stop};
pub use graph::natural_extension::NaturalExtension;
pub use graph::system::{Edge, EdgeId, Label, System, VertexId};
pub use mcf_exact::{Cone, Error, Form, Int, Limits, Matrix, Place, Point, Rational, Undecided, limits};

pub use orbit::{Digit, Orbit, OrbitStep};

pub use rule::{Branch, Rule, builder::RuleBuilder, step::RuleStep, text::map::Map};
