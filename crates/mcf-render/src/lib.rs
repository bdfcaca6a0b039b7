//! Formulas and pictures for continued fraction algorithms: text, LaTeX and SymPy; SVG, PNG, DOT and TikZ.
//!
//! Nothing here runs an outside program or a search, and names given by users stay text in every format.
//!
//! ```
//! use mcf_core::{Limits, Rule};
//!
//! let selmer = Rule::builder(3).sorted(true).otherwise(["x0 = x0 - xd"]).build()?.into();
//! assert!(mcf_render::cylinders(&selmer, None, 3, "Selmer")?.svg().starts_with("<svg"));
//!
//! let outcome = mcf_dual::solve(&selmer, mcf_dual::Method::Auto, &Limits::new());
//! let text = mcf_render::formula(outcome.solution().unwrap().density(), mcf_render::Notation::Text);
//! assert!(text.starts_with("h(x) = 1/(x0*x1*x2)\n       on x0 > x1 > x2, x0 < x1 + x2"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod escape;
mod formula;
#[cfg(feature = "pictures")]
mod page;
#[cfg(feature = "pictures")]
mod picture;

pub use escape::printable;
pub use formula::{
    Notation, Part, closed_expression, closed_sum_expression, formula, mathjax, mathml, parts, sum_expression, summary,
};
#[cfg(feature = "pictures")]
pub use {
    page::Page,
    picture::{
        axes::curve_of_estimates,
        canvas::Picture,
        cylinders::cylinders,
        density::DensityPlot,
        diagram::{Diagram, dot, tikz},
        domain::DomainPlot,
        graph::graph,
    },
};

/// Why a picture was not drawn.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

#[cfg(feature = "pictures")]
impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Error {
        Error(message.into())
    }
}

/// The inequalities that cut `cone` out of the positive cone, such as `x0 < x1 + x2`.
pub fn inequalities(cone: &mcf_core::Cone) -> Vec<String> {
    formula::notation::walls(cone, None, Notation::Text)
}
