//! The certificate reader and the checker.
#![no_main]

use std::time::Duration;

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(certificate) = mcf_check::Certificate::from_json(text) {
        let _ = certificate.check(&mcf_core::Limits::new().with_timeout(Duration::from_secs(1)));
    }
});
