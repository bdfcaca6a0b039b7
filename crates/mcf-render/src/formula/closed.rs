//! Closed forms with square roots.

use itertools::Itertools;
use mcf_core::density::quadratic::{ClosedForm, ClosedTerm};
use mcf_core::{Int, Rational};
use mcf_exact::{Surd, vector};

use super::Notation;

/// The number in LaTeX, or else as SymPy reads it. A fraction with no root has to stand before a symbol there.
fn number(surd: &Surd, notation: Notation) -> String {
    if notation != Notation::Latex {
        return surd.to_string();
    }
    let plain = surd.to_string().replace('*', " ");
    let roots = |text: &str| {
        text.split("sqrt(")
            .enumerate()
            .map(
                |(index, part)| {
                    if index == 0 { part.to_owned() } else { format!("\\sqrt{{{}", part.replacen(')', "}", 1)) }
                },
            )
            .join("")
    };
    match plain.split_once('/') {
        Some((above, below)) => format!(
            "\\tfrac{{{}}}{{{below}}}",
            roots(above.strip_prefix('(').and_then(|inner| inner.strip_suffix(')')).unwrap_or(above))
        ),
        None => roots(&plain),
    }
}

fn as_factor(surd: &Surd, notation: Notation) -> String {
    let (text, whole) = (number(surd, notation), surd.terms().all(|(_, weight)| weight.denominator().is_one()));
    if surd.terms().len() > 1 && whole { format!("({text})") } else { text }
}

fn form(coefficients: &[Surd; 2], notation: Notation) -> String {
    let mut parts = Vec::new();
    for (index, coefficient) in coefficients.iter().enumerate().filter(|(_, coefficient)| coefficient.terms().len() > 0)
    {
        let negative = coefficient.to_f64() < 0.0;
        let size = coefficient * &Rational::from(if negative { -1 } else { 1 }).into();
        let variable = notation.expression(&format!("x{index}"));
        parts.push((
            negative,
            if size == Rational::ONE.into() {
                variable
            } else {
                notation.product([as_factor(&size, notation), variable])
            },
        ));
    }
    parts.sort_by_key(|part| part.0);
    let signed = parts.iter().enumerate().map(|(index, (negative, part))| {
        format!(
            "{}{part}",
            if *negative {
                " - "
            } else if index > 0 {
                " + "
            } else {
                ""
            }
        )
    });
    Notation::bracketed(&signed.collect::<String>())
}

pub(super) fn term(term: &ClosedTerm, notation: Notation) -> String {
    let (_, below) =
        vector::clear_denominators(&term.coefficient.terms().map(|(_, weight)| weight.clone()).collect_vec());
    let above = &term.coefficient * &Rational::from(below.clone()).into();
    let forms = term.forms.iter().map(|own| form(own, notation)).sorted_by_key(String::len);
    let below = notation.product(
        Some(below).filter(|below| *below != Int::ONE).map(|below| below.to_string()).into_iter().chain(forms),
    );
    if notation == Notation::Latex {
        format!("\\frac{{{}}}{{{below}}}", number(&above, notation))
    } else {
        format!("{}/({below})", as_factor(&above, notation))
    }
}

/// A closed form as one SymPy expression in x0 and x1.
pub fn closed_expression(closed: &ClosedForm) -> String {
    if closed.terms.is_empty() {
        "0".to_owned()
    } else {
        closed.terms.iter().map(|own| term(own, Notation::Sympy)).join(" + ")
    }
}
