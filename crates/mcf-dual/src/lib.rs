//! The searches for invariant densities: dual labellings, first-return duals, extensions, domains and covers.
//!
//! Every density that [`solve`] returns has been accepted by the checker of `mcf-check`.
//!
//! ```
//! use mcf_core::{Limits, Rule};
//! use mcf_dual::{Method, solve};
//!
//! let brun = Rule::builder(3).sorted(true).otherwise(["x0 = x0 - x1"]).build()?;
//! let outcome = solve(&brun.into(), Method::Auto, &Limits::new());
//! let density = outcome.solution().expect("Brun's domain is a convex cone").density();
//! assert_eq!(density.formula().unwrap()[0].sum().to_string(), "1/(x0*x1*(x0 + x2))");
//! # Ok::<(), mcf_core::Error>(())
//! ```

mod candidate;
mod closed_form;
mod component;
mod cover;
mod domain;
mod dual_graph;
mod enclosure;
mod ergodicity;
mod extension;
mod first_return;
mod flat;
mod guess;
mod hull;
mod labelling;
mod limit_rays;
mod linear_program;
mod obstruction;
mod outcome;
mod outer_cover;
mod returns;
mod rewriting;
mod search;
mod solver;
mod walks;

pub use enclosure::{Enclosing, enclose};
pub use ergodicity::{bounded_distortion, prove_ergodicity};
pub use extension::Extension;
pub use guess::{Guessed, test_guess};
pub use labelling::{Labelling, Labellings, labellings, labellings_at};
pub use obstruction::{Patience, prove_obstruction};
pub use outcome::{Arrival, DualVertex, Method, Outcome, Report, Solution};
pub use outer_cover::{CoverCone, Hull};
pub use solver::{solve, solve_on};
