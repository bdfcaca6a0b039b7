//! The words of a condition or an assignment, in the spellings that people type and paste.

use crate::{Error, Rational};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token {
    Number(Rational),
    /// The letter x, whose index follows.
    Coordinate,
    Name(String),
    Symbol(&'static str),
}

/// Each spelling with the symbol that it stands for; longer spellings come first.
#[rustfmt::skip]
const SYMBOLS: &[(&str, &str)] = &[
    ("...", "..."), ("…", "..."), ("⋯", "..."), ("..=", ".."), ("..", ".."),
    ("->", "="), ("→", "="), ("↦", "="), ("//", "//"), ("||", "or"), ("∨", "or"), ("∧", ","), ("|", "|"),
    ("⌊", "⌊"), ("⌋", "⌋"), ("⌈", "⌈"), ("⌉", "⌉"),
    ("<=", "<="), ("≤", "<="), ("⩽", "<="), (">=", ">="), ("≥", ">="), ("⩾", ">="), ("<", "<"), (">", ">"),
    (":=", "="), ("←", "="), ("-=", "-="), ("+=", "+="), ("*=", "*="), ("/=", "/="), ("%=", "%="), ("==", "=="), ("=", "="),
    ("&&", ","), ("&", ","), (",", ","), (";", ","), ("%", "mod"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("·", "*"), ("⋅", "*"), ("×", "*"), ("/", "/"),
    ("(", "("), ("[", "("), ("{", "("), (")", ")"), ("]", ")"), ("}", ")"),
];

fn plain(c: char) -> char {
    match c {
        '₀'..='₉' => char::from(b'0' + (c as u32 - '₀' as u32) as u8),
        '−' | '–' | '—' | '‐' | '‑' => '-',
        'X' => 'x',
        other => other,
    }
}

pub(super) fn tokenize(text: &str) -> Result<Vec<Token>, Error> {
    let text: String = text.chars().map(plain).collect();
    let (mut rest, mut tokens) = (text.trim_start(), Vec::with_capacity(text.len().min(32)));
    while let Some(first) = rest.chars().next() {
        let run = |text: &str, test: fn(&u8) -> bool| text.bytes().take_while(test).count();
        let (token, length) = if first.is_ascii_digit() {
            let whole = run(rest, u8::is_ascii_digit);
            let decimals = rest[whole..].strip_prefix('.').map_or(0, |after| run(after, u8::is_ascii_digit));
            let length = if decimals > 0 { whole + 1 + decimals } else { whole };
            (Token::Number(rest[..length].parse()?), length)
        } else if first == 'x' {
            (Token::Coordinate, if rest[1..].starts_with('_') { 2 } else { 1 })
        } else if first.is_ascii_alphabetic() {
            let word = &rest[..run(rest, u8::is_ascii_alphabetic)];
            let token = match word {
                "mod" => Token::Symbol("mod"),
                "for" => Token::Symbol("for"),
                "in" => Token::Symbol("in"),
                "and" => Token::Symbol(","),
                "or" => Token::Symbol("or"),
                name => Token::Name(name.to_owned()),
            };
            (token, word.len())
        } else if matches!(first, '\'' | '′') && rest[first.len_utf8()..].trim_start().starts_with('=') {
            // The prime of a new value, as in x0' = x0 - x1.
            rest = rest[first.len_utf8()..].trim_start();
            continue;
        } else {
            let symbol = SYMBOLS
                .iter()
                .find(|(spelling, _)| spelling.as_bytes()[0] == rest.as_bytes()[0] && rest.starts_with(spelling));
            let (spelling, symbol) = symbol.ok_or_else(|| Error::new(format!("unexpected character {first:?}; a rule is linear, as in `x0 = x0 - 2*x1`, with abs, min, max, floor, round and mod")))?;
            (Token::Symbol(symbol), spelling.len())
        };
        tokens.push(token);
        rest = rest[length..].trim_start();
    }
    Ok(tokens)
}
