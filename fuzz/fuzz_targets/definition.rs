//! The readers of DOT, edge lists and RON.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(definition) = mcf_catalogue::Definition::from_bytes(bytes) {
        let _ = definition.build(None);
    }
});
