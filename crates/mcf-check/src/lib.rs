//! Certificates for invariant densities, and their checker.
//!
//! The checker knows nothing of the searches. It rebuilds the system from the certificate and proves the claim in exact
//! arithmetic, or names the step that fails.
//!
//! ```
//! use mcf_check::{Certificate, Verified};
//! use mcf_core::Limits;
//!
//! let farey = r#"{"format": 1, "coordinates": 2,
//!     "system": {"vertices": ["v"], "graph": {"win-lose": [[0, 0, 0], [0, 1, 0]]}},
//!     "claim": {"density": {"components": [{"witness": "weights",
//!         "densities": [{"vertex": 0, "terms": [{"coefficient": "1", "forms": [[1, 0], [0, 1]]}]}]}]}}}"#;
//! let Verified::Density(density) = Certificate::from_json(farey)?.check(&Limits::new())? else { unreachable!() };
//! assert_eq!(density.value(&[7, 3].into())?.unwrap().to_string(), "1/21");
//!
//! let wrong = Certificate::from_json(&farey.replace("[0, 1]]}", "[1, 1]]}"))?;
//! assert_eq!(wrong.check(&Limits::new()).unwrap_err().place(), r#"component 0, density, vertex "v""#);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod certificate;

mod convergence;
mod density;
mod domain;
mod dual;
mod ergodicity;
mod forms;
mod obstruction;
pub mod stored;

pub use certificate::{Certificate, ReadError, Verified};
pub use convergence::Convergence;
pub use domain::Enclosure;
pub use ergodicity::{Ergodicity, Verdict, check_argument};
pub use mcf_core::proof::Refusal;
pub use obstruction::Obstruction;
