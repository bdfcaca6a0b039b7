//! The time and the peak heap of whole jobs, from the text to the checked result:
//! `cargo bench -p mcf-benches --bench reach`.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use mcf_benches::{entry, plain_file, read, shuffled_file};
use mcf_core::{Algorithm, Limits};
use mcf_dual::{Method, solve};
use peak_alloc::PeakAlloc;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn measure(criterion: &mut Criterion, name: &str, job: impl Fn()) {
    let mut peak = None;
    criterion.benchmark_group("reach").sampling_mode(SamplingMode::Flat).bench_function(name, |bench| {
        let before = HEAP.current_usage();
        HEAP.reset_peak_usage();
        bench.iter(&job);
        peak = Some(HEAP.peak_usage().saturating_sub(before));
    });
    peak.into_iter().for_each(|bytes| println!("reach/{name} peak heap: {:.1} MB\n", bytes as f64 / 1e6));
}

fn prove(algorithm: &Algorithm, method: Method) {
    assert_eq!(solve(algorithm, method, &Limits::new()).status(), "proved");
}

fn main() {
    let quick = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_secs(1));
    let criterion = &mut quick.configure_from_args();
    for (name, d) in [("brun", 3), ("brun", 6), ("brun", 8), ("selmer", 16), ("triangle", 16)] {
        measure(criterion, &format!("{name}-{d}"), || prove(&entry(name, d), Method::Auto));
    }
    for (name, d, method) in
        [("selmer", 4, Method::Labelling), ("selmer", 6, Method::Labelling), ("brun", 5, Method::Auto)]
    {
        let text = shuffled_file(name, d);
        measure(criterion, &format!("{name}-{d}-plain"), || prove(&read(&text), method));
    }
    for name in ["brun", "modified-triangle"] {
        let holds = || {
            entry(name, 8)
                .given_graph()
                .is_some_and(|graph| graph.criterion(&Limits::new()).is_ok_and(|found| found.implies_ergodic))
        };
        measure(criterion, &format!("ergodic-{name}-8"), || assert!(holds()));
    }
    // A cycle of Farey vertices: the same local work, at ten times the size.
    for size in [1_000, 10_000, 100_000] {
        let text = plain_file(2, (0..2 * size).map(|edge| (edge / 2, edge % 2, (edge / 2 + 1) % size)));
        measure(criterion, &format!("cycle-{size}"), || prove(&read(&text), Method::Auto));
    }
    for steps in [10_000_000, 100_000_000] {
        let estimate = || mcf_orbit::Lyapunov::new().steps(steps).estimate(&entry("brun", 2), &Limits::new());
        measure(criterion, &format!("lyapunov-{steps}"), || assert!(estimate().is_ok()));
    }
    criterion.final_summary();
}
