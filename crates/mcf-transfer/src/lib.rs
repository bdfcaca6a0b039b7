//! The transfer operator on polynomials, in floating point: densities to many digits where the steps are uniformly
//! expanding or d = 1, and the search for a proof of strong convergence.
//!
//! ```
//! use mcf_core::{Limits, Rule};
//!
//! let gauss = Rule::builder(2).sorted(true).otherwise(["x0 = x0 mod x1"]).build()?.graph(&Limits::new())?;
//! let component = &gauss.closed_components()[0];
//! let h = mcf_transfer::PolynomialDensity::new(&gauss, component, 1e-12, &Limits::new())?;
//! let ratio = h.value(component[0], &[1.0, 0.25]).divided_by(h.value(component[0], &[1.0, 1.0]));
//! assert!((ratio.value - 1.6).abs() <= ratio.error && ratio.error < 1e-11);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod basis;
mod batches;
mod cells;
mod contraction;
mod correction;
mod density;
mod growth;
mod krylov;
mod operator;
mod quadratic_form;
mod solution;
mod sum_rule;
mod tower;

pub use contraction::{Search, prove_convergence};
pub use density::PolynomialDensity;
pub use tower::{Pieces, Tower};
