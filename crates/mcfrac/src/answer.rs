//! What every answer has: a status, warnings, a text and its JSON.

use std::fmt;
use std::ops::Deref;

use serde_json::{Value, json};

use crate::Estimate;

/// How a question ended. The numbers are the exit statuses of `mcf`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Status {
    /// It was answered.
    Answered = 0,
    /// A definite no.
    No = 1,
    /// The input was bad.
    BadInput = 2,
    /// A limit was reached, or no method applies.
    Undecided = 3,
}

/// What was found. Later releases may add methods, so other crates should not implement it.
pub trait Finding {
    /// How the question ended.
    fn status(&self) -> Status;

    /// The fields of its JSON, without the warnings.
    fn fields(&self) -> Value;

    /// Writes it as text.
    fn write(&self, title: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result;
}

/// A finding, to which it dereferences, with all that is known to limit it.
#[derive(Clone, Debug)]
pub struct Answer<T> {
    pub(crate) finding: T,
    pub(crate) title: String,
    pub(crate) warnings: Vec<String>,
}

impl<T> Answer<T> {
    /// What limits the answer, and each choice that was made in reading the input.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same answer with more warnings.
    #[must_use]
    pub fn warned(mut self, warnings: impl IntoIterator<Item = String>) -> Answer<T> {
        self.warnings.extend(warnings);
        self
    }
}

impl<T: Finding> Answer<T> {
    /// How the question ended.
    pub fn status(&self) -> Status {
        self.finding.status()
    }

    /// The JSON that `mcf` prints.
    pub fn to_json(&self) -> Value {
        extended(self.finding.fields(), json!({"warnings": self.warnings}))
    }
}

impl<T> Deref for Answer<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.finding
    }
}

/// The text that `mcf` prints on standard output. The warnings are not a part of it.
impl<T: Finding> fmt::Display for Answer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.finding.write(&self.title, f)
    }
}

impl<T: Finding> serde::Serialize for Answer<T> {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.to_json().serialize(serializer)
    }
}

/// The object `value` with the fields of `more`.
pub(crate) fn extended(mut value: Value, more: Value) -> Value {
    if let (Value::Object(value), Value::Object(more)) = (&mut value, more) {
        value.extend(more);
    }
    value
}

pub(crate) fn estimate(estimate: Estimate) -> Value {
    json!({"estimate": estimate.value, "error": estimate.error})
}
