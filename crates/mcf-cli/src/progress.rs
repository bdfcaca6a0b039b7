//! A progress bar for long runs on a terminal.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};
use mcfrac::Limits;

/// Runs that are over by then show nothing.
const DELAY: Duration = Duration::from_millis(500);

static BAR: OnceLock<ProgressBar> = OnceLock::new();

/// Shows the progress of `limits` until the first output: out of `total` if that is known, and else as so many `units`.
pub fn watch(limits: &Limits, total: Option<u64>, units: &str) {
    if !std::io::stderr().is_terminal() {
        return;
    }
    let template = match total {
        Some(_) => "{bar:32} {human_pos}/{human_len}  {elapsed}".to_owned(),
        None => format!("{{spinner}} {{human_pos}} {units}  {{elapsed}}"),
    };
    let style = ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_spinner());
    let bar = BAR.get_or_init(|| total.map_or_else(ProgressBar::no_length, ProgressBar::new).with_style(style));
    let limits = limits.clone();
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
