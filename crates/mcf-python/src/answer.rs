//! An answer of any kind. Its texts are made when they are asked for, since some are megabytes long.

use std::sync::Arc;

use mcfrac::{Error, Finding, Status};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use serde_json::json;

use crate::advice;
use crate::worker::{self, raised};

pub(crate) type Part = Result<Option<Vec<u8>>, Error>;

/// A status, warnings, and texts by name: `text`, `json`, and others for some kinds.
#[pyclass(frozen, module = "mcfrac._native")]
pub(crate) struct Answer {
    /// The exit status of the command.
    #[pyo3(get)]
    code: u8,
    #[pyo3(get)]
    warnings: Vec<String>,
    parts: Arc<dyn Fn(&str) -> Part + Send + Sync>,
}

impl Answer {
    pub(crate) fn new(
        status: Status,
        warnings: Vec<String>,
        parts: impl Fn(&str) -> Part + Send + Sync + 'static,
    ) -> Answer {
        Answer { code: status as u8, warnings, parts: Arc::new(parts) }
    }

    /// A question that was left open is an answer too; bad input is an exception.
    pub(crate) fn open(error: Error, warnings: impl FnOnce() -> Vec<String>) -> PyResult<Answer> {
        if error.status() == Status::BadInput {
            return Err(raised(error));
        }
        let error = error.advised(advice::words);
        let (warnings, status) = (warnings(), if error.status() == Status::No { "none" } else { "unknown" });
        let fields = json!({"status": status, "reason": error.to_string(), "warnings": warnings}).to_string();
        let text = format!("{status}: {error}\n");
        Ok(Answer::new(error.status(), warnings, move |name| {
            Ok(match name {
                "text" => Some(text.clone().into()),
                "json" => Some(fields.clone().into()),
                _ => None,
            })
        }))
    }

    pub(crate) fn of<T: Finding + Clone + Send + Sync + 'static>(
        found: Result<mcfrac::Answer<T>, Error>,
        warnings: impl FnOnce() -> Vec<String>,
    ) -> PyResult<Answer> {
        found.map_or_else(|error| Answer::open(error, warnings), |answer| Ok(Answer::with(answer, |_, _| None)))
    }

    /// With the further texts that `more` gives.
    pub(crate) fn with<T: Finding + Clone + Send + Sync + 'static>(
        answer: mcfrac::Answer<T>,
        more: fn(&mcfrac::Answer<T>, &str) -> Option<String>,
    ) -> Answer {
        Answer::new(answer.status(), answer.warnings().to_vec(), move |name| {
            let text = match name {
                "text" => Some(answer.clone().advised(advice::words).to_string()),
                "json" => Some(answer.clone().advised(advice::words).to_json().to_string()),
                other => more(&answer, other),
            };
            Ok(text.map(String::into_bytes))
        })
    }
}

#[pymethods]
impl Answer {
    fn part<'py>(&self, py: Python<'py>, name: String) -> PyResult<Option<Bound<'py, PyBytes>>> {
        let parts = self.parts.clone();
        Ok(worker::run(py, None, move |_| parts(&name))?.map_err(raised)?.map(|bytes| PyBytes::new(py, &bytes)))
    }
}
