//! A progress bar for long runs on a terminal, and the last resort of the time limit.

use std::io::{IsTerminal, Write};
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use mcf_core::Limits;
use serde_json::{Value, json};

use crate::exit::{Failure, Status};
use crate::output;

/// Runs that are over by then show nothing.
const DELAY: Duration = Duration::from_millis(500);
/// How long after the time limit a computation that does not look at it is ended.
const GRACE: Duration = Duration::from_millis(500);

const TIMED_OUT: &str = "the time limit was reached";

static LAST_WORDS: OnceLock<Value> = OnceLock::new();
static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Shows the progress of `limits` until the first output, out of `total` if that is known.
pub fn watch(limits: &Limits, total: Option<u64>) {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let template = if total.is_some() {
        "{bar:32} {human_pos}/{human_len}  {elapsed}"
    } else {
        "{spinner} {human_pos} steps  {elapsed}"
    };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    let (bar, limits) = (
        BAR.get_or_init(|| total.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style)),
        limits.clone(),
    );
    std::thread::spawn(move || {
        std::thread::sleep(DELAY);
        while !bar.is_finished() {
            bar.set_position(total.unwrap_or(u64::MAX).min(limits.progress()));
            std::thread::sleep(DELAY / 5);
        }
    });
}

pub fn clear() {
    if let Some(bar) = BAR.get().filter(|bar| !bar.is_finished()) {
        bar.finish_and_clear();
    }
}

/// Gives the JSON to print if [`enforce`] has to end the process.
pub fn prepare_json(mut fields: Value) {
    crate::json::extend(&mut fields, json!({"status": "unknown", "reason": TIMED_OUT, "timed_out": true}));
    LAST_WORDS.get_or_init(|| fields);
}

/// The searches stop by themselves at the limit. This also ends one long step that does not look at the time, such as a
/// linear program, unless results are already being written.
pub fn enforce(timeout: Duration) {
    std::thread::spawn(move || {
        std::thread::sleep(timeout.saturating_add(GRACE));
        let written = output::written();
        if !*written {
            Failure::undecided(TIMED_OUT).report();
            LAST_WORDS.get().into_iter().for_each(|value| drop(writeln!(std::io::stdout(), "{value}")));
            std::process::exit(Status::Undecided as i32);
        }
    });
}
