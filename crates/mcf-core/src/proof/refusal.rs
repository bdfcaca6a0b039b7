//! Why a certificate was not accepted.

use crate::{Error, System, Undecided, VertexId};

/// The step of the check that failed, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{}: {reason}", self.place())]
pub struct Refusal {
    /// From the innermost outwards.
    places: Vec<String>,
    reason: String,
    undecided: Option<Undecided>,
    /// Whether the claim is of a shape that the check does not cover, so that it may still be true.
    pub(super) out_of_scope: bool,
}

impl Refusal {
    /// A refusal with this reason, and no place yet.
    pub fn new(reason: impl Into<String>) -> Refusal {
        Refusal { places: Vec::new(), reason: reason.into(), undecided: None, out_of_scope: false }
    }

    pub(super) fn out_of_scope(reason: impl Into<String>) -> Refusal {
        Refusal { out_of_scope: true, ..Refusal::new(reason) }
    }

    /// The part of the certificate at fault, such as `component 0, witness, vertex "a"`.
    pub fn place(&self) -> String {
        if self.places.is_empty() {
            "claim".to_owned()
        } else {
            itertools::Itertools::join(&mut self.places.iter().rev(), ", ")
        }
    }

    /// What is wrong there.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// The limit that stopped the check, if it was not a fault that did.
    pub fn undecided(&self) -> Option<&Undecided> {
        self.undecided.as_ref()
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Refusal {
        Refusal::new(error.to_string())
    }
}

impl From<Undecided> for Refusal {
    fn from(undecided: Undecided) -> Refusal {
        Refusal { undecided: Some(undecided.clone()), ..Refusal::new(undecided.to_string()) }
    }
}

/// Adds a place to a refusal on its way out.
pub trait Within<T>: Sized {
    /// Names the part of the claim that was being checked.
    fn within(self, place: impl FnOnce() -> String) -> Result<T, Refusal>;

    /// Names a vertex as that part.
    fn at_vertex(self, system: &System, vertex: VertexId) -> Result<T, Refusal> {
        self.within(|| format!("vertex {:?}", system.name(vertex)))
    }
}

impl<T, E: Into<Refusal>> Within<T> for Result<T, E> {
    fn within(self, place: impl FnOnce() -> String) -> Result<T, Refusal> {
        self.map_err(|error| {
            let mut refusal: Refusal = error.into();
            refusal.places.push(place());
            refusal
        })
    }
}

/// Refuses, with a formatted reason, unless the condition holds.
#[macro_export]
macro_rules! require {
    ($condition:expr, $($reason:tt)+) => {
        let holds: bool = $condition;
        if !holds {
            return Err($crate::proof::Refusal::new(format!($($reason)+)));
        }
    };
}
