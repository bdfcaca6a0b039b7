//! A formula in the variables of a map: x0, x1, … get their names, and the last coordinate is 1.

use itertools::Itertools;
use mcf_core::rule::Domain;

use super::Notation;

/// A variable's name. Those of a [`Domain`] are letters or Greek names, with perhaps an index.
pub(super) fn name(variable: &str, notation: Notation) -> String {
    let stem = variable.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let index = variable[stem.len()..].trim_start_matches('_');
    match (notation, stem) {
        (Notation::Latex, _) => {
            let stem = if stem.len() > 1 && stem != "omicron" { format!("\\{stem}{{}}") } else { stem[..1].to_owned() };
            if index.is_empty() { stem } else { format!("{}_{{{index}}}", stem.trim_end_matches("{}")) }
        }
        _ => variable.to_owned(),
    }
}

/// An inequality that [`Domain`] wrote.
pub(super) fn condition(plain: &str, domain: &Domain, notation: Notation) -> String {
    let is_name = |c: &char| c.is_ascii_alphanumeric() || *c == '_';
    let words = plain.chars().chunk_by(is_name);
    let word = |word: String| {
        if domain.variables().contains(&word) { name(&word, notation) } else { notation.expression(&word) }
    };
    words.into_iter().map(|(_, letters)| word(letters.collect())).collect()
}

/// Rewrites an expression that this crate made.
pub(crate) fn rewritten(expression: &str, domain: &Domain, notation: Notation) -> String {
    // Each coordinate first becomes one character, which no name holds.
    let (d, mut text) = (domain.variables().len(), expression.to_owned());
    let mark = |i: usize| char::from_u32(0xe000 + i as u32).unwrap_or('?');
    for i in (0..=d).rev() {
        text = text.replace(&notation.expression(&format!("x{i}")), &mark(i).to_string());
    }
    let one = mark(d).to_string();
    for power in (2..=d + 1).rev() {
        text = text.replace(&notation.power(&one, &power.to_string()), &one);
    }
    let times = notation.product([String::new(), String::new()]);
    for factor in [format!("{times}{one}"), format!("{one}{times}")] {
        text = text.replace(&factor, "");
    }
    for coefficient in "0123456789})".chars() {
        text = text.replace(&format!("{coefficient} {one}"), &coefficient.to_string());
    }
    text = without_idle_brackets(&text.replace(&one, "1"), notation);
    for (i, variable) in domain.variables().iter().enumerate() {
        text = text.replace(mark(i), &name(variable, notation));
    }
    text
}

/// A denominator that has lost a factor may be 1, a single letter, or one sum in two pairs of brackets.
fn without_idle_brackets(text: &str, notation: Notation) -> String {
    let (opening, closing) = if notation == Notation::Latex { ("}{", '}') } else { ("/(", ')') };
    let Some((above, below)) = text.strip_suffix(closing).and_then(|own| own.rsplit_once(opening)) else {
        return text.to_owned();
    };
    let depths = below.chars().scan(0, |depth, c| {
        *depth += i32::from(c == '(') - i32::from(c == ')');
        Some(*depth)
    });
    let depths = depths.collect_vec();
    let is_one_group = below.starts_with('(') && depths.iter().position(|depth| *depth == 0) == Some(depths.len() - 1);
    match (notation, below) {
        (Notation::Latex, "1") => above.replacen("\\frac{", "", 1),
        (Notation::Latex, _) if is_one_group => format!("{above}}}{{{}}}", &below[1..below.len() - 1]),
        (Notation::Latex, _) => text.to_owned(),
        (Notation::Sympy, "1") if !above.contains('/') => above.to_owned(),
        (Notation::Text, "1") => above.to_owned(),
        _ if is_one_group || (depths.len() == 1 && !below.is_ascii()) => format!("{above}/{below}"),
        _ => text.to_owned(),
    }
}

/// A sum as one SymPy expression, in the variables of the map if `rule` is one.
pub fn sum_expression(sum: &mcf_core::Sum, rule: Option<&mcf_core::Rule>) -> String {
    match rule.and_then(mcf_core::Rule::domain) {
        Some(domain) => {
            sum.terms().iter().map(|term| rewritten(&term.to_string(), domain, Notation::Sympy)).join(" + ")
        }
        None => sum.to_string(),
    }
}

/// The same for a closed form.
pub fn closed_sum_expression(
    closed: &mcf_core::density::quadratic::ClosedForm,
    rule: Option<&mcf_core::Rule>,
) -> String {
    let term = |own, domain| rewritten(&super::closed::term(own, Notation::Sympy), domain, Notation::Sympy);
    match rule.and_then(mcf_core::Rule::domain) {
        Some(domain) => closed.terms.iter().map(|own| term(own, domain)).join(" + "),
        None => super::closed_expression(closed),
    }
}
