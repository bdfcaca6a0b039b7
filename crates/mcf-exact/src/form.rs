//! Linear forms with integer coefficients.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Int;

/// A linear form x ↦ ⟨ω, x⟩. Forms sort as they are read: `x0` before `x1`.
///
/// ```
/// assert_eq!(mcf_exact::Form::from([1, 0, -2]).to_string(), "x0 - 2*x2");
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Form(Arc<[Int]>);

impl Form {
    /// The vector ω.
    pub fn coefficients(&self) -> &[Int] {
        &self.0
    }
}

impl From<Vec<Int>> for Form {
    fn from(coefficients: Vec<Int>) -> Form {
        Form(coefficients.into())
    }
}

impl<const N: usize> From<[i64; N]> for Form {
    fn from(coefficients: [i64; N]) -> Form {
        Form(coefficients.into_iter().map(Int::from).collect())
    }
}

impl Ord for Form {
    fn cmp(&self, other: &Form) -> Ordering {
        other.0.cmp(&self.0)
    }
}

impl PartialOrd for Form {
    fn partial_cmp(&self, other: &Form) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut first = true;
        for (index, coefficient) in self.0.iter().enumerate().filter(|(_, coefficient)| !coefficient.is_zero()) {
            f.write_str(match (first, coefficient.is_negative()) {
                (true, true) => "-",
                (true, false) => "",
                (false, true) => " - ",
                (false, false) => " + ",
            })?;
            if !coefficient.abs().is_one() {
                write!(f, "{}*", coefficient.abs())?;
            }
            write!(f, "x{index}")?;
            first = false;
        }
        if first { f.write_str("0") } else { Ok(()) }
    }
}
