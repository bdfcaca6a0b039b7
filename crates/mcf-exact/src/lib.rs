//! Exact arithmetic and geometry: integers that never wrap, fractions, matrices, and rational polyhedral cones with
//! their tilings and triangulations.
//!
//! ```
//! use mcf_exact::{Cone, Matrix, tiling};
//!
//! let halves = [[[1, 1], [0, 1]], [[1, 0], [1, 1]]].map(|rows| Cone::positive(2).image(&Matrix::from(rows)).unwrap());
//! let found = tiling::inspect(&Cone::positive(2), &halves)?;
//! assert!(found.hole.is_none() && found.overlap.is_none());
//! # Ok::<(), mcf_exact::Undecided>(())
//! ```

pub mod cone;
pub mod double_description;
pub mod echelon;
mod error;
mod factoring;
mod form;
mod incidence;
mod int;
pub mod limits;
pub mod matrix;
pub mod number_field;
mod point;
pub mod polynomial;
mod rational;
pub mod surd;
pub mod tiling;
pub mod triangulation;
pub mod vector;

pub use cone::Cone;
pub use error::{Error, Place, Undecided};
pub use form::Form;
pub use int::Int;
pub use limits::Limits;
pub use matrix::Matrix;
pub use point::Point;
pub use rational::Rational;
pub use surd::Surd;
