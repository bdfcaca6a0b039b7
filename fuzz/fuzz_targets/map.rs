//! Maps as papers write them. What is read has a step at the centre of its domain, or stops there.
#![no_main]

use std::time::Duration;

use mcf_core::{Limits, Map};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = Limits::new().with_timeout(Duration::from_secs(1));
    if let Ok(rule) = text.parse().and_then(|map: Map| map.rule(&limits))
        && let Ok(step) = rule.step(&rule.cone().centre().into())
    {
        assert!(rule.arrange(&step.point).is_ok());
    }
});
