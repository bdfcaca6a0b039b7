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

mod algorithm;
mod density;
mod error;
mod exact;
mod graph;
mod limits;
mod orbit;
mod polyhedra;
mod rule;

pub use algorithm::Algorithm;
pub use density::Density;
pub use density::chart::Piece;
pub use density::cover::Kind;
pub use density::sum::{Sum, Term};
pub use error::{Error, Place, Undecided};
pub use exact::{form::Form, int::Int, matrix::Matrix, point::Point, rational::Rational};
pub use graph::criterion::{Criterion, Degeneracy};
pub use graph::gate::Gate;
pub use graph::induction::{State, Stop};
pub use graph::natural_extension::NaturalExtension;
pub use graph::system::{Edge, EdgeId, Label, System, VertexId};
pub use limits::Limits;
pub use orbit::{Digit, Orbit, OrbitStep};
pub use polyhedra::cone::Cone;
pub use rule::{Branch, Rule, builder::RuleBuilder, step::RuleStep};

/// What the other mcf crates share. It is not part of the public API, and may change in any release.
#[doc(hidden)]
pub mod internal {
    macro_rules! share {
        ($($parent:ident::$name:ident),*) => {$(pub mod $name { pub use crate::$parent::$name::*; })*};
    }
    share!(exact::echelon, exact::matrix, exact::vector);
    share!(polyhedra::cone, polyhedra::double_description, polyhedra::tiling, polyhedra::triangulation);
    share!(
        graph::components,
        graph::decision_tree,
        graph::folding,
        graph::matrices,
        graph::permutation_group,
        graph::win_lose
    );
    share!(density::chart, density::cover, density::integrability, density::partial_fractions, rule::cases);
    pub use crate::density::{OnRule, assemble, counts};
    pub use crate::limits::{MAX_BRANCHES, MAX_COORDINATES, MAX_VERTICES};
    pub use crate::rule::{builder::from_branches, gap_chart, inequality};
}
