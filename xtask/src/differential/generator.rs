//! Ordinary rules and maps from a seed, in many spellings, with sinks, holes, scales, stages and ties among them.

use itertools::Itertools;
use mcfrac::{Branch, Rational};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{RngCore, SeedableRng};

use super::interpreter::Program;

pub struct Dice(Xoshiro256PlusPlus);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    pub fn uniform(&mut self) -> f64 {
        (self.below(1 << 52) as f64 + 0.5) / (1_u64 << 52) as f64
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// In a pattern A is the coordinate that changes, B and C are others, and K and L are small numbers.
const CONDITIONS: &[&str] = &[
    "A > B",
    "A >= K*B",
    "A < KB",
    "A <= B + C",
    "LA > KB",
    "A > B + C",
    "B < A < KB",
    "A > KB or LA < KC",
    "A < KB and B >= C",
    "abs(A - KB) < C",
    "A mod B > C/2",
];
/// These need A to be the largest.
const SUBTRACTIONS: &[&str] = &[
    "A = A - B",
    "A -= C",
    "A = (A - B)/K",
    "A = -C + A",
    "A = A - max(B, C)",
    "A = K*(A - B)",
    "A = min(A - B, abs(A - 2*B))",
];
const STEPS: &[&str] = &[
    "A = A mod B",
    "A = A % C",
    "A = A - A//B*B",
    "A = A - floor(A/C)*C",
    "A = ceil(A/B)*B - A",
    "A = (-A) mod B",
    "A = abs(A - round(A/B)*B)",
    "A = min(A mod B, -A mod B)",
    "A = abs(A mod (2*B) - B)",
    "A = B - A mod B",
    "A = abs(A - KB)",
    "A, B = B, abs(A - B)",
    "A, B = B, A mod (K*B)",
    "A = (A + C) mod B",
    "A = A mod (B + C)",
    "A = abs(A - floor(A/B + 1/K)*B)",
    "A = (A mod B)/K",
    "A = A + B",
    "A = A/K",
    "A, B = K*B, K*(A mod B)",
];
/// U is reduced into the interval from E to E + 1.
const REDUCTIONS: &[&str] =
    &["U - floor(U - E)", "frac(U - E) + E", "(U - E) mod 1 + E", "U + ceil(E - U)", "U - round(U - E - 1/2)"];

fn filled(pattern: &str, names: &[&str], first: usize, dice: &mut Dice) -> String {
    let others = (0..names.len()).filter(|&i| i != first).collect_vec();
    let (second, large, small) = (dice.below(others.len()), 2 + dice.below(3), 1 + dice.below(3));
    let word = |letter: char| match letter {
        'A' => names[first].to_owned(),
        'B' => names[others[second]].to_owned(),
        'C' => names[others[(second + 1) % others.len()]].to_owned(),
        'K' => large.to_string(),
        'L' => small.to_string(),
        other => other.to_string(),
    };
    pattern.chars().map(word).collect()
}

fn rule(dice: &mut Dice) -> (String, Program) {
    let (n, is_sorted) = (2 + dice.below(2), dice.below(5) > 0);
    let names = &dice.pick(&[["x0", "x1", "x2"], ["a", "b", "c"], ["x", "y", "z"], ["x_0", "x_1", "x_2"]])[..n];
    let (count, has_hole) = (1 + dice.below(3), dice.below(15) == 0);
    let branch = |index: usize| {
        let (mut branch, first) = (Branch::default(), if is_sorted { 0 } else { dice.below(n) });
        if index + 1 < count || has_hole {
            branch.when.push(filled(dice.pick(CONDITIONS), names, first, dice));
        }
        for stage in 0..1 + usize::from(dice.below(8) == 0) {
            let patterns = if is_sorted && stage == 0 && dice.below(3) == 0 { SUBTRACTIONS } else { STEPS };
            branch.stages.push(vec![filled(dice.pick(patterns), names, first, dice)]);
        }
        branch
    };
    let branches = (0..count).map(branch).collect_vec();
    let written =
        |own: &Branch| format!("(when: {:?}, then: {:?}, and_then: {:?})", own.when, own.stages[0], &own.stages[1..]);
    let text = format!(
        "Piecewise(coordinates: {n}, sorted: {is_sorted}, branches: [{}])",
        branches.iter().map(written).join(", ")
    );
    (text, Program::of_rule(&branches, names, is_sorted))
}

fn map(dice: &mut Dice) -> (String, Program) {
    let (images, denominator): (&[&str], &str) = dice.pick(&[
        (&["1/x"][..], "x"),
        (&["abs(1/x)"], "x"),
        (&["(-1/x)"], "x"),
        (&["2/x"], "x"),
        (&["5*x/2"], "1"),
        (&["(-3*x)"], "1"),
        (&["7/(x + 2)"], "x + 2"),
        (&["y/x", "1/x"], "x"),
        (&["1/y", "x/y"], "y"),
    ]);
    let below = 1 + dice.below(if images.len() == 1 { 7 } else { 2 }) as i64;
    let low = Rational::new((-(dice.below(below as usize) as i64)).into(), below.into());
    let (high, names) = (&low + &Rational::ONE, &["x", "y"][..images.len()]);
    let reduced = |image: &&str| dice.pick(REDUCTIONS).replace('U', image).replace('E', &format!("({low})"));
    let (left, right) = (names.join(", "), images.iter().map(reduced).join(", "));
    let program = Program::of_rule(&[Branch::new([], [format!("{left} = {right}").as_str()])], names, false);
    (
        format!("({left}) -> ({right}) on [{low}, {high}]^{}", names.len()),
        program.on_box([low, high], denominator, names),
    )
}

/// A definition, and the same for the interpreter.
pub fn draw(dice: &mut Dice) -> (String, Program) {
    if dice.below(12) == 0 { map(dice) } else { rule(dice) }
}
