//! One benchmark for each hot path: `cargo bench -p mcf-benches --bench hot_paths`.

use std::time::Duration;

use criterion::{Criterion, Throughput};
use mcf_benches::{brun_rule, entry, read, shuffled_file};
use mcf_check::Certificate;
use mcf_core::{Limits, VertexId};
use mcf_dual::{Hull, Method, Solution, labellings, solve};
use mcf_orbit::{Evaluator, Lyapunov, Sampling};

fn proved(algorithm: &mcf_core::Algorithm) -> Solution {
    solve(algorithm, Method::Auto, &Limits::new()).solution().expect("it has a density").clone()
}

fn exact(criterion: &mut Criterion) {
    let limits = Limits::new();
    let (text, brun, rule) = (shuffled_file("selmer", 6), entry("brun", 6), read(&brun_rule(6)));
    let (plain, selmer) = (read(&text), read(&shuffled_file("selmer", 4)));
    let certificate = proved(&brun).certificate().to_json();
    criterion.bench_function("read/selmer-6-plain", |bench| bench.iter(|| read(&text)));
    criterion.bench_function("graph-of-rule/brun-6", |bench| bench.iter(|| rule.graph(&limits)));
    criterion.bench_function("criterion/selmer-6-plain", |bench| {
        bench.iter(|| plain.given_graph().map(|graph| graph.criterion(&limits)))
    });
    criterion.bench_function("hull/brun-6", |bench| {
        bench.iter(|| brun.given_graph().map(|graph| Hull::new(graph, VertexId::new(0), &limits)))
    });
    criterion.bench_function("all-labellings/selmer-4-plain", |bench| {
        bench.iter(|| selmer.given_graph().map(|graph| labellings(graph, &limits)))
    });
    criterion.bench_function("flat/rauzy-4", |bench| bench.iter(|| proved(&entry("rauzy", 4))));
    criterion.bench_function("check/brun-6", |bench| {
        bench.iter(|| Certificate::from_json(&certificate).map(|read| read.check(&limits)))
    });
}

fn samples(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("sample");
    for line in include_str!("../../crates/mcf-dual/tests/samples.tsv").lines().skip(1) {
        if let [name, _, "yes", _, text] = line.split('\t').collect::<Vec<_>>()[..] {
            group.bench_function(name, |bench| bench.iter(|| proved(&read(text))));
        }
    }
}

fn numerical(criterion: &mut Criterion) {
    const STEPS: u64 = 20_000_000;
    let (limits, brun, language) =
        (Limits::new(), entry("brun", 3), proved(&read("[(0,0,2),(0,1,0),(1,0,1),(1,1,0),(2,0,2),(2,1,1)]")));
    let rational = proved(&brun);
    criterion
        .bench_function("quadrature/brun-3", |bench| bench.iter(|| mcf_orbit::statistics(rational.density(), &limits)));
    criterion.bench_function("language-value", |bench| {
        bench.iter(|| Evaluator::new(language.density()).value(&[7, 3].into(), &limits))
    });
    criterion.bench_function("histogram/brun-3", |bench| {
        bench.iter(|| Sampling::new().steps(1_000_000).histogram(&brun, &limits))
    });
    let mut group = criterion.benchmark_group("lyapunov");
    group.throughput(Throughput::Elements(STEPS));
    let entries = ["brun", "cassaigne", "jacobi-perron"].map(|name| (name, entry(name, 2)));
    for (name, algorithm) in entries.into_iter().chain([("selmer-plain", read(&shuffled_file("selmer", 2)))]) {
        group.bench_function(name, |bench| bench.iter(|| Lyapunov::new().steps(STEPS).estimate(&algorithm, &limits)));
    }
}

fn main() {
    let quick = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1));
    let mut criterion = quick.configure_from_args();
    exact(&mut criterion);
    samples(&mut criterion);
    numerical(&mut criterion);
    criterion.final_summary();
}
