//! Reads a line of conditions or of assignments, with all the cases of its expressions.

use std::cell::Cell;
use std::rc::Rc;

use itertools::Itertools;

use super::affine::Affine;
use super::expression::{Parser, Remainders, Test};
use super::tokens::{Token, tokenize};
use crate::limits::MAX_BRANCHES;
use crate::{Error, Rational};

/// The most functions with cases in one expression.
const MAX_CHOICES: usize = 12;

/// One case of an expression.
#[derive(Clone, Debug)]
pub(super) struct Case {
    pub(super) tests: Vec<Test>,
    pub(super) value: Affine,
}

pub(super) struct Assignment {
    pub(super) coordinate: usize,
    pub(super) cases: Vec<Case>,
}

/// Alternatives, each a list of conditions that all hold.
pub(super) type Alternatives = Vec<Vec<Test>>;

/// The number of coordinates, and what names stand for.
#[derive(Clone)]
pub(crate) struct Scope {
    pub(super) n: usize,
    variables: Vec<(String, i64)>,
    /// Whether the rule calls its coordinates a, b, c, so that `d` is the fourth.
    lettered: bool,
    mentions_first: Rc<Cell<bool>>,
}

fn too_many(what: &str) -> Error {
    Error::new(format!("more than {MAX_BRANCHES} {what}, which is the limit"))
}

/// Both lists of alternatives at once.
pub(super) fn both(first: Alternatives, second: &Alternatives) -> Result<Alternatives, Error> {
    if first.len() * second.len() > MAX_BRANCHES {
        return Err(too_many("cases"));
    }
    Ok(first.iter().cartesian_product(second).map(|(a, b)| [a.as_slice(), b].concat()).collect())
}

impl Scope {
    /// The scope of a rule that has these lines.
    pub(crate) fn new<'a>(n: usize, lines: impl Iterator<Item = &'a String>) -> Scope {
        let (mut used, mut bound) = (Vec::new(), Vec::new());
        for tokens in lines.filter(|line| line.contains(['a', 'b', 'c'])).flat_map(|line| tokenize(line)) {
            for (position, token) in tokens.iter().enumerate() {
                if let Token::Name(name) = token
                    && ["a", "b", "c"].contains(&name.as_str())
                {
                    let binds = tokens.get(position + 1) == Some(&Token::Symbol("in"))
                        || (tokens.contains(&Token::Symbol(".."))
                            && tokens.get(position + 1) == Some(&Token::Symbol("="))
                            && (position == 0 || tokens[position - 1] == Token::Symbol("for")));
                    if binds { bound.push(name.clone()) } else { used.push(name.clone()) }
                }
            }
        }
        Scope {
            n,
            variables: Vec::new(),
            lettered: used.iter().any(|name| !bound.contains(name)),
            mentions_first: Rc::default(),
        }
    }

    /// Whether any line that was read so far names the first coordinate.
    pub(crate) fn mentions_first(&self) -> bool {
        self.mentions_first.get()
    }

    pub(super) fn variable(&self, name: &str) -> Option<i64> {
        let bound = self.variables.iter().rev().find(|(known, _)| known == name).map(|variable| variable.1);
        bound.or(match name {
            "d" => Some(self.n as i64 - 1),
            "n" => Some(self.n as i64),
            _ => None,
        })
    }

    /// The coordinate that a letter stands for.
    pub(super) fn letter(&self, name: &str) -> Option<usize> {
        if self.variables.iter().any(|(known, _)| known == name) {
            return None;
        }
        match *name.as_bytes() {
            [letter @ (b'y' | b'z')] => Some(usize::from(letter - b'x')),
            [letter @ b'a'..=b'w'] if self.lettered => {
                Some(usize::from(letter - b'a')).filter(|&position| position < self.n.max(3))
            }
            _ => None,
        }
    }

    pub(super) fn coordinate(&self, index: i64) -> Result<usize, Error> {
        let n = self.n;
        self.mentions_first.set(self.mentions_first.get() || index == 0);
        usize::try_from(index).ok().filter(|&position| position < n).ok_or_else(|| {
            let hint = if index == n as i64 { ", counted from 0 and not from 1" } else { "" };
            Error::new(format!("there is no x{index}: the {n} coordinates are x0 to x{}{hint}", n - 1))
        })
    }

    /// One scope for each value of a range such as `j in 1..d-2`, both ends included.
    pub(crate) fn each(&self, range: &str) -> Result<Vec<Scope>, Error> {
        self.each_of(&tokenize(range)?)
    }

    fn each_of(&self, tokens: &[Token]) -> Result<Vec<Scope>, Error> {
        let mut remainders = Vec::new();
        let mut parser = Parser::new(tokens, self, &mut remainders, &[]);
        let (name, values) = parser.range()?;
        parser.end()?;
        Ok(values
            .map(|value| Scope {
                variables: [self.variables.as_slice(), &[(name.clone(), value)]].concat(),
                ..self.clone()
            })
            .collect())
    }

    /// The tokens of a line, and a scope for each turn of its `for`.
    fn line(&self, text: &str) -> Result<(Vec<Token>, Vec<Scope>), Error> {
        let mut tokens = tokenize(text)?;
        let mut scopes = vec![self.clone()];
        if let Some(position) = tokens.iter().position(|token| *token == Token::Symbol("for")) {
            scopes = self.each_of(&tokens.split_off(position)[1..])?;
        }
        tokens.pop_if(|token| *token == Token::Symbol(","));
        Ok((tokens, scopes))
    }

    /// Reads `tokens` once for each case, and gives the conditions of each with what `read` returned.
    fn cases<T>(
        &self,
        tokens: &[Token],
        remainders: &mut Remainders,
        read: impl Fn(&mut Parser) -> Result<T, Error>,
    ) -> Result<Vec<(Vec<Test>, T)>, Error> {
        let (mut choices, mut found) = (Vec::new(), Vec::new());
        loop {
            let mut parser = Parser::new(tokens, self, remainders, &choices);
            let value = read(&mut parser)?;
            parser.end()?;
            let tests = parser.tests;
            if tests.len() > MAX_CHOICES {
                return Err(Error::new(format!(
                    "more than {MAX_CHOICES} comparisons by abs, min, max or round in one expression, which is the limit"
                )));
            }
            choices.resize(tests.len(), true);
            found.push((tests, value));
            while choices.pop_if(|first| !*first).is_some() {}
            match choices.last_mut() {
                Some(last) => *last = false,
                None => return Ok(found),
            }
        }
    }

    pub(super) fn conditions(&self, text: &str) -> Result<Alternatives, Error> {
        let (tokens, scopes) = self.line(text)?;
        let mut all = vec![Vec::new()];
        for scope in &scopes {
            let (mut remainders, mut alternatives) = (Vec::new(), Vec::new());
            for (tests, own) in scope.cases(&tokens, &mut remainders, disjunction)? {
                alternatives.extend(both(vec![tests], &own)?);
                if alternatives.len() > MAX_BRANCHES {
                    return Err(too_many("cases"));
                }
            }
            if !remainders.is_empty() {
                return Err(Error::new(
                    "a condition cannot hold a remainder; take it first, and compare in a later stage with min, max or abs",
                ));
            }
            all = both(all, &alternatives)?;
            if all[0].len() > MAX_BRANCHES {
                return Err(too_many("statements"));
            }
        }
        Ok(all)
    }

    pub(super) fn assignments(&self, text: &str, remainders: &mut Remainders) -> Result<Vec<Assignment>, Error> {
        let (tokens, scopes) = self.line(text)?;
        let (statements, mut assignments) = (statements(&tokens)?, Vec::new());
        for (scope, (target, operator, value)) in scopes.iter().cartesian_product(&statements) {
            let mut parser = Parser::new(target, scope, remainders, &[]);
            let old = parser.factor()?.affine()?;
            parser.end()?;
            let coordinate =
                old.monomial().filter(|(position, weight)| *position < self.n && **weight == Rational::ONE);
            let coordinate = coordinate
                .ok_or_else(|| {
                    Error::new("expected an assignment such as `x0 = x0 - x1`, with one coordinate on the left")
                })?
                .0;
            let cases = scope.cases(value, remainders, |parser| new_value(parser, operator, &old))?;
            assignments.push(Assignment {
                coordinate,
                cases: cases.into_iter().map(|(tests, value)| Case { tests, value }).collect(),
            });
            // One more than the coordinates shows which is assigned twice.
            if assignments.len() > self.n {
                break;
            }
        }
        Ok(assignments)
    }
}

fn new_value(parser: &mut Parser, operator: &str, old: &Affine) -> Result<Affine, Error> {
    let (before, value) = (super::affine::Value::Affine(old.clone()), parser.value()?);
    let new = match operator {
        "-=" => old.minus(&value.affine()?)?,
        "+=" => old.plus(&Rational::ONE, &value.affine()?)?,
        "*=" => before.times(value)?.affine()?,
        "/=" => before.over(value)?.affine()?,
        "%=" => parser.remainder(old.clone(), value.affine()?)?,
        _ => value.affine()?,
    };
    new.homogeneous()
}

fn nesting(token: &Token) -> isize {
    isize::from(*token == Token::Symbol("(")) - isize::from(*token == Token::Symbol(")"))
}

/// The tokens inside the bracket that `tokens` begins with.
fn bracketed(tokens: &[Token]) -> Option<&[Token]> {
    let mut depth = 0;
    let end = tokens.iter().position(|token| {
        depth += nesting(token);
        depth == 0
    })?;
    tokens.get(1..end)
}

/// The parts between the commas that are in no bracket.
fn items(tokens: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0;
    tokens
        .split(|token| {
            depth += nesting(token);
            depth == 0 && *token == Token::Symbol(",")
        })
        .collect()
}

/// The items of a tuple in brackets, or the one item.
fn unpacked(tokens: &[Token]) -> Vec<&[Token]> {
    let inner = bracketed(tokens).filter(|inner| inner.len() + 2 == tokens.len());
    inner.map(items).filter(|items| items.len() > 1).unwrap_or_else(|| vec![tokens])
}

/// A left side, an operator and a right side.
type Statement<'a> = (&'a [Token], &'static str, &'a [Token]);

/// The assignments of a line, with each tuple taken apart.
fn statements(tokens: &[Token]) -> Result<Vec<Statement<'_>>, Error> {
    let operator = |item: &[Token]| {
        item.iter().enumerate().find_map(|(position, token)| match token {
            Token::Symbol(symbol @ ("=" | "-=" | "+=" | "*=" | "/=" | "%=")) => Some((position, *symbol)),
            _ => None,
        })
    };
    let (mut items, mut targets, mut statements) = (items(tokens).into_iter().peekable(), Vec::new(), Vec::new());
    while let Some(item) = items.next() {
        let Some((position, symbol)) = operator(item) else {
            targets.push(item);
            continue;
        };
        targets.extend(unpacked(&item[..position]));
        let mut values = unpacked(&item[position + 1..]);
        while values.len() < targets.len()
            && let Some(value) = items.next_if(|next| operator(next).is_none())
        {
            values.push(value);
        }
        if values.len() != targets.len() {
            return Err(Error::new(format!(
                "the left side has {} coordinates, and the right side {}: write as many, as in `x0, x1 = x1, x0 - x1`",
                targets.len(),
                values.len()
            )));
        }
        statements.extend(targets.drain(..).zip(values).map(|(target, value)| (target, symbol, value)));
    }
    if targets.is_empty() {
        Ok(statements)
    } else {
        Err(Error::new(
            "expected an assignment such as `x0 = x0 - x1`, or `x0, x1 = x1, x0 - x1` with as many on each side",
        ))
    }
}

const RELATIONS: [&str; 4] = ["<", "<=", ">", ">="];

fn disjunction(parser: &mut Parser) -> Result<Alternatives, Error> {
    let mut alternatives = Vec::new();
    loop {
        let mut all = comparison(parser)?;
        while parser.take(&[","]).is_some() {
            let next = comparison(parser)?;
            if let ([tests], [more]) = (&mut all[..], &next[..]) {
                tests.extend_from_slice(more);
            } else {
                all = both(all, &next)?;
            }
        }
        alternatives.extend(all);
        if alternatives.len() > MAX_BRANCHES {
            return Err(too_many("cases"));
        }
        if parser.take(&["or"]).is_none() {
            return Ok(alternatives);
        }
    }
}

fn comparison(parser: &mut Parser) -> Result<Alternatives, Error> {
    let compares = |inner: &[Token]| RELATIONS.iter().any(|relation| inner.contains(&Token::Symbol(relation)));
    if bracketed(parser.tokens).is_some_and(compares) {
        parser.require(&["("])?;
        return parser.nested(")", disjunction);
    }
    let (mut left, mut tests) = (parser.value()?.affine()?, Vec::new());
    let mut compared = false;
    while let Some(relation) = parser.take(&RELATIONS) {
        let right = parser.value()?.affine()?;
        let form = if relation.starts_with('>') { left.minus(&right) } else { right.minus(&left) }?.homogeneous()?;
        // In one case of min or max the two sides may well be the same.
        match (form.as_number(), parser.tests.is_empty()) {
            (Some(_), true) => return Err(Error::new("both sides of the comparison are the same")),
            (Some(_), false) if relation.len() == 2 => {}
            _ => tests.push(Test { form, strict: relation.len() == 1 }),
        }
        (left, compared) = (right, true);
    }
    if compared { Ok(vec![tests]) } else { Err(parser.expected("a comparison: `<`, `<=`, `>` or `>=`")) }
}
