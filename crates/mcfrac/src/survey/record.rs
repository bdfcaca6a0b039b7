//! One line of a survey file.

use std::time::Duration;

use serde::Deserialize;

/// The newest format of survey files.
pub(super) const FORMAT: u64 = 1;

/// The fields that resuming, merging and the summary read. Lines are copied as they are, with all their other fields.
#[derive(Clone, Debug, Deserialize)]
pub(super) struct Record {
    format: u64,
    /// What is surveyed; all the lines of a file agree on it.
    pub(super) survey: String,
    pub(super) index: usize,
    pub(super) total: usize,
    pub(super) system: String,
    pub(super) status: String,
    pub(super) kind: Option<String>,
    pub(super) method: Option<String>,
    #[serde(default)]
    pub(super) timed_out: bool,
    #[serde(default)]
    pub(super) criterion: Criterion,
    /// The seconds that were not enough.
    timeout: Option<f64>,
    pub(super) digest: Option<String>,
}

#[derive(Clone, Debug, Default, Deserialize)]
pub(super) struct Criterion {
    pub(super) non_degenerating: Option<bool>,
    #[serde(default)]
    timed_out: bool,
}

impl Record {
    pub(super) fn parse(line: &[u8]) -> Result<Record, String> {
        let parsed = serde_json::from_slice::<Record>(line);
        let format = parsed
            .as_ref()
            .map(|record| record.format)
            .ok()
            .or_else(|| serde_json::from_slice::<serde_json::Value>(line).ok()?["format"].as_u64());
        if let Some(newer) = format.filter(|format| *format > FORMAT) {
            return Err(format!(
                "the file has format {newer}, and this release reads format {FORMAT}: upgrade mcf to read it"
            ));
        }
        let record = parsed.map_err(|error| format!("not a line of a survey: {error}"))?;
        if record.index >= record.total {
            return Err(format!(
                "not a line of a survey: the index {} is not below the total {}",
                record.index, record.total
            ));
        }
        Ok(record)
    }

    pub(super) fn foreign(&self) -> String {
        format!("the line belongs to another survey ({} systems; {:?})", self.total, self.survey)
    }

    /// How far it got: an answer is worth more than any time limit, and a longer limit more than a shorter.
    pub(super) fn worth(&self) -> (bool, f64) {
        (
            !self.timed_out,
            if self.timed_out || self.criterion.timed_out { self.timeout.unwrap_or(-1.0) } else { f64::INFINITY },
        )
    }

    /// Whether it stopped at a time limit below `timeout`, or at one that it does not state.
    pub(super) fn gains_from(&self, timeout: Duration) -> bool {
        self.worth().1 < timeout.as_secs_f64()
    }
}
