//! One line of a survey file.

use std::time::Duration;

use mcf_core::{Algorithm, Limits};
use mcf_dual::Method;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

/// The newest format of survey files.
pub const FORMAT: u64 = 1;

/// The fields that resuming, merging and the summary read. The others are kept as they are.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Record {
    pub format: u64,
    /// What is surveyed; all the lines of a file agree on it.
    pub survey: String,
    /// The system's position in the survey, and the size of the survey.
    pub index: usize,
    pub total: usize,
    /// The file's name, or the edges of a generated graph.
    pub system: String,
    /// `proved`, `none`, `unknown`, or `error` for a file that could not be read.
    pub status: String,
    #[serde(flatten)]
    pub result: serde_json::Map<String, Value>,
}

/// The status and the other fields of a system's line. The density and the criterion each get `timeout`.
pub fn classify(algorithm: Result<Algorithm, String>, method: Method, timeout: Duration) -> Value {
    let algorithm = match algorithm {
        Ok(algorithm) => algorithm,
        Err(reason) => return json!({"status": "error", "reason": reason}),
    };
    let outcome = mcf_dual::solve(&algorithm, method, &Limits::new().with_timeout(timeout));
    let mut value = crate::json::outcome(&outcome);
    if let Some(solution) = outcome.solution() {
        value["density"] = crate::json::density(solution.density());
    }
    let limits = Limits::new().with_timeout(timeout);
    let criterion =
        algorithm.graph(&limits).and_then(|graph| Ok(crate::json::criterion(&graph, &graph.criterion(&limits)?)));
    value["criterion"] = criterion.unwrap_or_else(|why| json!({"non_degenerating": null, "reason": why.to_string()}));
    value
}

impl Record {
    pub fn line(&self) -> String {
        format!("{}\n", json!(self))
    }

    pub fn field(&self, name: &str) -> &Value {
        self.result.get(name).unwrap_or(&Value::Null)
    }
}
