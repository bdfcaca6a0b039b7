//! Guesses, and fields with their points: a line for each.
#![no_main]

use std::time::Duration;

use mcfrac::{Algorithm, Limits};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let gauss = Algorithm::named("gauss", None).unwrap().within(Limits::new().with_timeout(Duration::from_secs(1)));
    match text.split_once('\n') {
        Some((field, point)) => drop(gauss.algebraic_orbit(field, point, None, 5)),
        None => drop(gauss.guess(text)),
    }
});
