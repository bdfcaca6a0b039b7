//! The time of a step on one core, beside a loop that is written by hand for Brun's algorithm:
//! `MCF_SIMD=avx2 cargo bench -p mcf-benches --bench steps`.

use std::time::Instant;

use mcf_benches::{entry, read, shuffled_file};
use mcf_core::{Algorithm, Limits};
use mcf_orbit::Lyapunov;

const GAUSS_RETURNS: &str = r#"WinLose(coordinates: 2, edges: [
    ("a", 0, "a"), ("a", 1, "B"), ("B", 1, "b"), ("B", 0, "A"),
    ("b", 1, "b"), ("b", 0, "A"), ("A", 0, "a"), ("A", 1, "B")], return_set: ["A", "B"])"#;

/// The best of five runs, in nanoseconds a step.
fn best(steps: u64, run: impl Fn()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        run();
        start.elapsed().as_secs_f64() * 1e9 / steps as f64
    };
    (0..5).map(time).fold(f64::MAX, f64::min)
}

#[cfg(target_arch = "x86_64")]
mod by_hand {
    use pulp::f64x4;
    use pulp::x86::V3;

    const STRETCH: u64 = 24;

    /// Eight orbits of sorted Brun with d = 2 in registers, each with a vector for the second exponent. Returns λ₁.
    #[inline(always)]
    fn orbits(simd: V3, steps: u64) -> f64 {
        let start =
            |offset: f64| pulp::cast::<[f64; 4], f64x4>([0.11, 0.23, 0.37, 0.41].map(|own: f64| (own + offset).sqrt()));
        let mut x =
            [0.0, 0.013].map(|own| [start(own + 0.5), start(own + 0.07), simd.mul_f64x4(start(own), start(own))]);
        let (mut w, mut sizes, mut growth) =
            ([[start(0.3), start(0.1), start(0.2)]; 2], [simd.splat_f64x4(1.0); 2], 0.0);
        for round in 1..=steps / (8 * STRETCH) {
            for _ in 0..STRETCH {
                for (x, w) in x.iter_mut().zip(&mut w) {
                    (x[0], w[0]) = (simd.sub_f64x4(x[0], x[1]), simd.sub_f64x4(w[0], w[1]));
                    for i in 0..2 {
                        let swap = simd.cmp_lt_f64x4(x[i], x[i + 1]);
                        (x[i], x[i + 1]) = (simd.max_f64x4(x[i], x[i + 1]), simd.min_f64x4(x[i], x[i + 1]));
                        (w[i], w[i + 1]) =
                            (simd.select_f64x4(swap, w[i + 1], w[i]), simd.select_f64x4(swap, w[i], w[i + 1]));
                    }
                }
            }
            for ((x, w), size) in x.iter_mut().zip(&mut w).zip(&mut sizes) {
                let scales = [x[0], w[0]].map(|first| simd.div_f64x4(simd.splat_f64x4(1.0), first));
                *size = simd.mul_f64x4(*size, scales[0]);
                (*x, *w) = (x.map(|own| simd.mul_f64x4(own, scales[0])), w.map(|own| simd.mul_f64x4(own, scales[1])));
            }
            if round % 16 == 0 {
                growth += pulp::cast::<[f64x4; 2], [f64; 8]>(sizes).map(f64::ln).iter().sum::<f64>();
                sizes = [simd.splat_f64x4(1.0); 2];
            }
        }
        std::hint::black_box(w);
        growth / steps as f64
    }

    pub fn step() -> Option<f64> {
        const STEPS: u64 = 200_000_000;
        let simd = V3::try_new()?;
        Some(super::best(STEPS, || {
            let first = simd.vectorize(
                #[inline(always)]
                || orbits(simd, STEPS),
            );
            assert!((first - 0.3045).abs() < 0.01, "{first}");
        }))
    }
}

fn step(algorithm: &Algorithm, steps: u64) -> f64 {
    best(steps, || assert!(Lyapunov::new().steps(steps).estimate(algorithm, &Limits::new()).is_ok()))
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().expect("no pool has been made");
    let brun = step(&entry("brun", 2), 100_000_000);
    let row = |name: &str, time: f64| println!("| {name} | {time:.2} | {:.2} |", time / brun);
    println!("| system | ns a step | against Brun d = 2 |\n|---|--:|--:|");
    #[cfg(target_arch = "x86_64")]
    by_hand::step().into_iter().for_each(|time| row("Brun d = 2, by hand in AVX2", time));
    row("brun, d = 2", brun);
    for (name, d) in [
        ("brun", 3),
        ("brun", 10),
        ("selmer", 2),
        ("cassaigne", 2),
        ("reverse", 2),
        ("jacobi-perron", 2),
        ("brun-fast", 2),
        ("brun-nearest", 2),
    ] {
        row(&format!("{name}, d = {d}"), step(&entry(name, d), 50_000_000));
    }
    row("Jacobi-Perron as a map", step(&read("(x, y) -> (frac(y/x), frac(1/x)) on [0, 1]^2"), 50_000_000));
    for (name, d) in [("selmer", 2), ("selmer", 3), ("brun", 3)] {
        row(&format!("the win-lose graph of {name}, d = {d}"), step(&read(&shuffled_file(name, d)), 30_000_000));
    }
    for name in ["cassaigne", "reverse"] {
        let graph = entry(name, 2).graph(&Limits::new()).expect("it has a graph").into_owned();
        row(&format!("the graph of matrices of {name}"), step(&graph.into(), 30_000_000));
    }
    row("a return of Gauss's graph", step(&read(GAUSS_RETURNS), 5_000_000));
    row(
        "a return of the Triangle graph",
        step(&read(include_str!("../../crates/mcf-cli/tests/cases/triangle-return-set.ron")), 5_000_000),
    );
}
