//! The commands, and the flags that they share.

use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueEnum};
use mcf_core::Limits;

use crate::commands::{
    catalogue, density, domain, ergodic, eval, histogram, labellings, lyapunov, orbit, plot, statistics, verify,
};
use crate::exit::Failure;
use crate::{progress, survey};

/// Finds and proves the invariant densities of multidimensional continued fraction algorithms.
#[derive(Parser)]
#[command(
    name = "mcf",
    version,
    after_help = "Example:\n  mcf density brun --dim 3\n\n\
    Exit status: 0 answered, 1 a definite no, 2 bad input or usage, 3 undecided."
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
#[command(defer = true)]
pub enum Command {
    /// List the catalogue
    #[command(after_help = "Example:\n  mcf list")]
    List,
    /// Explain one system
    #[command(after_help = "Example:\n  mcf show selmer --dim 2")]
    Show(catalogue::Show),
    /// Find and prove the invariant density
    #[command(after_help = "Example:\n  mcf density brun --dim 3 --certificate brun.json")]
    Density(density::Arguments),
    /// Evaluate the density at points
    #[command(after_help = "Example:\n  mcf eval brun --dim 2 --at 7,3,2")]
    Eval(eval::Arguments),
    /// List every dual labelling with an admissible Ω
    #[command(after_help = "Example:\n  mcf labellings gauss")]
    Labellings(labellings::Arguments),
    /// Check a certificate, with no search
    #[command(after_help = "Example:\n  mcf verify brun.json")]
    Verify(verify::Arguments),
    /// Give the exact convex hull and outer covers of the natural extension's domain
    #[command(after_help = "Example:\n  mcf domain modified-triangle --dim 3 --depth 2")]
    Domain(domain::Arguments),
    /// Test Fougeron's criterion for ergodicity
    #[command(after_help = "Example:\n  mcf ergodic modified-triangle --dim 4")]
    Ergodic(ergodic::Arguments),
    /// Follow an exact orbit, with its digits and convergents
    #[command(after_help = "Example:\n  mcf orbit gauss --at 355,113 --steps 5")]
    Orbit(orbit::Arguments),
    /// Estimate Lyapunov exponents
    #[command(after_help = "Example:\n  mcf lyapunov brun --dim 2 --steps 1e7")]
    Lyapunov(lyapunov::Arguments),
    /// Integrate the density: mass, entropy, first exponent and frequencies
    #[command(after_help = "Example:\n  mcf statistics gauss")]
    Statistics(statistics::Arguments),
    /// Estimate the density from orbits, as CSV or JSON
    #[command(after_help = "Example:\n  mcf histogram jacobi-perron --bins 10 --steps 1e6 --out cells.csv")]
    Histogram(histogram::Arguments),
    /// Draw the graph, the cylinders, the domain or the density
    #[command(after_help = "Example:\n  mcf plot density brun --dim 2 --out brun.svg")]
    Plot(plot::Arguments),
    /// Classify many systems in one run
    #[command(after_help = "Example:\n  mcf survey --vertices 2 --labels 3 --edges 2 --out census.jsonl")]
    Survey(survey::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  mcf completions bash")]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum TextOrJson {
    Text,
    Json,
}

#[derive(Args)]
pub struct Effort {
    /// Give up after this many seconds, with exit status 3
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    threads: Threads,
}

#[derive(Args)]
pub struct Threads {
    /// The number of threads; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

impl Threads {
    pub fn start(&self) -> Result<(), Failure> {
        let build = |threads: u16| {
            rayon::ThreadPoolBuilder::new().num_threads(threads.into()).use_current_thread().build_global()
        };
        self.threads
            .map_or(Ok(()), build)
            .map_err(|error| Failure::bad_input(format!("cannot start the threads: {error}")))
    }
}

impl Effort {
    /// Starts the clock, the threads and the progress bar, which counts up to `total` if that is known.
    pub fn start(&self, total: Option<u64>) -> Result<Limits, Failure> {
        self.threads.start()?;
        let limits = self.timeout.map_or_else(Limits::new, |timeout| Limits::new().with_timeout(timeout));
        self.timeout.into_iter().for_each(progress::enforce);
        progress::watch(&limits, total);
        Ok(limits)
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or_else(|| "expected a number of seconds, such as 10 or 0.5".to_owned())
}

/// A positive count, also as `1e8` or `1_000_000`.
pub fn count(text: &str) -> Result<u64, String> {
    let value =
        text.replace('_', "").parse::<f64>().ok().filter(|value| value.fract() == 0.0 && (1.0..=9e15).contains(value));
    value
        .map(|value| value as u64)
        .ok_or_else(|| "expected a whole number from 1 to 9e15, such as 1000 or 1e8".to_owned())
}
