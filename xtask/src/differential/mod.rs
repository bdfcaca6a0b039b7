//! Holds what the product says of random rules and maps against a plain interpreter of their text.

mod claims;
mod generator;
mod interpreter;
mod orbits;

use std::ops::Range;

use anyhow::{Result, ensure};
use itertools::Itertools;
use mcfrac::Algorithm;

use claims::{CHECKS, Trial};
use generator::Dice;

/// The names of the claims that held at one seed, or `false` for each that did not.
fn trial(seed: u64) -> Vec<&'static str> {
    let mut dice = Dice::new(seed);
    let (text, program) = generator::draw(&mut dice);
    let Ok(algorithm) = Algorithm::parse(&text, "random", None) else { return vec!["refused"] };
    let mut trial = Trial::new(algorithm, program, dice);
    let outcome = |(name, check): (&'static str, claims::Check)| match check(&mut trial) {
        Ok(is_claimed) => is_claimed.then_some(name),
        Err(why) => {
            eprintln!("seed {seed}, {name}: {why}\n  {text}");
            Some("false")
        }
    };
    CHECKS.into_iter().filter_map(outcome).collect()
}

/// Fails on a false claim, and if some kind of claim was never made.
pub fn run(seeds: Range<u64>) -> Result<()> {
    let threads = std::thread::available_parallelism()?.get();
    let counts = std::thread::scope(|scope| {
        let share = |thread: usize| {
            let own = seeds.clone().skip(thread).step_by(threads);
            scope.spawn(|| own.flat_map(trial).collect_vec())
        };
        let running = (0..threads).map(share).collect_vec();
        running.into_iter().flat_map(|own| own.join().unwrap_or_else(|_| vec!["false"])).counts()
    });
    println!("seeds {seeds:?}: {}", counts.iter().sorted().map(|(name, count)| format!("{name} {count}")).join(", "));
    ensure!(!counts.contains_key("false"), "a claim is false");
    ensure!(
        seeds.count() < 200 || CHECKS.iter().all(|check| counts.contains_key(check.0)),
        "a kind of claim was never made"
    );
    Ok(())
}

#[cfg(test)]
mod tests {
    #[test]
    fn no_claim_about_a_random_rule_is_false() {
        super::run(0..300).unwrap();
    }
}
