//! Reads conditions and assignments.
//!
//! ```text
//! line       = statement {"," statement} ["for" range]
//! range      = name "in" sum ".." sum
//! condition  = sum relation sum {relation sum}
//! assignment = coordinate ("=" | "-=" | "+=" | "*=" | "/=" | "%=") (sum | product "mod" product)
//! sum        = product {("+" | "-") (product | "...")}
//! product    = factor {["*" | "/"] factor}
//! factor     = number | name | "x" factor | "(" sum ")" | "-" factor
//! ```

use std::ops::RangeInclusive;

use super::Condition;
use super::tokens::{Token, tokenize};
use crate::limits::{MAX_BRANCHES, MAX_DIGITS};
use crate::{Error, Int, Rational};
use mcf_exact::vector;

/// The deepest nesting of brackets and signs.
const MAX_NESTING: usize = 64;

/// The coefficient of each coordinate.
pub(super) type Linear = Vec<Rational>;

pub(super) struct Assignment {
    pub(super) coordinate: usize,
    pub(super) value: Linear,
    pub(super) modulus: Option<Linear>,
}

/// The number of coordinates, and the values of the loop variables.
#[derive(Clone)]
pub(super) struct Scope {
    n: usize,
    variables: Vec<(String, i64)>,
}

impl Scope {
    pub(super) fn new(n: usize) -> Scope {
        Scope { n, variables: vec![("d".into(), n as i64 - 1), ("n".into(), n as i64)] }
    }

    /// One scope for each value of a range such as `j in 1..d-2`, both ends included.
    pub(super) fn each(&self, range: &str) -> Result<Vec<Scope>, Error> {
        self.each_of(&tokenize(range)?)
    }

    fn each_of(&self, tokens: &[Token]) -> Result<Vec<Scope>, Error> {
        let (name, values) = Parser { tokens, scope: self, depth: 0 }.whole(Parser::range)?;
        let bind =
            |value| Scope { n: self.n, variables: [self.variables.as_slice(), &[(name.clone(), value)]].concat() };
        Ok(values.map(bind).collect())
    }

    pub(super) fn conditions(&self, text: &str) -> Result<Vec<Condition>, Error> {
        Ok(self.line(text, |parser| parser.condition())?.into_iter().flatten().collect())
    }

    pub(super) fn assignments(&self, text: &str) -> Result<Vec<Assignment>, Error> {
        self.line(text, |parser| parser.assignment())
    }

    fn line<T>(&self, text: &str, statement: impl Fn(&mut Parser) -> Result<T, Error>) -> Result<Vec<T>, Error> {
        let tokens = tokenize(text)?;
        let (body, scopes) = match tokens.iter().position(|token| *token == Token::Symbol("for")) {
            Some(position) => (&tokens[..position], self.each_of(&tokens[position + 1..])?),
            None => (tokens.as_slice(), vec![self.clone()]),
        };
        let mut statements = Vec::new();
        for scope in &scopes {
            for tokens in
                body.strip_suffix(&[Token::Symbol(",")]).unwrap_or(body).split(|token| *token == Token::Symbol(","))
            {
                statements.push(Parser { tokens, scope, depth: 0 }.whole(&statement)?);
                if statements.len() > MAX_BRANCHES {
                    return Err(Error::new(format!("more than {MAX_BRANCHES} statements, which is the limit")));
                }
            }
        }
        Ok(statements)
    }
}

/// The coefficients of the coordinates, then the constant.
#[derive(Clone)]
struct Affine(Vec<Rational>);

impl Affine {
    fn single(n: usize, position: usize, value: Rational) -> Affine {
        let mut entries = vec![Rational::ZERO; n + 1];
        entries[position] = value;
        Affine(entries)
    }

    fn constant(&self) -> Option<&Rational> {
        self.0.split_last().filter(|(_, linear)| linear.iter().all(Rational::is_zero)).map(|(constant, _)| constant)
    }

    /// The coordinate and its coefficient, if this is a multiple of one coordinate.
    fn monomial(&self) -> Option<(usize, &Rational)> {
        let mut nonzero = self.0.iter().enumerate().filter(|(_, entry)| !entry.is_zero());
        nonzero.next().filter(|(position, _)| position + 1 < self.0.len() && nonzero.next().is_none())
    }

    fn bounded(entries: Vec<Rational>) -> Result<Affine, Error> {
        if entries.iter().any(|entry| entry.numerator().bits().max(entry.denominator().bits()) > 3 * MAX_DIGITS as u64)
        {
            return Err(Error::new("a coefficient is past the limit on the size of numbers"));
        }
        Ok(Affine(entries))
    }

    fn plus(&self, other: &Affine) -> Result<Affine, Error> {
        Affine::bounded(self.0.iter().zip(&other.0).map(|(a, b)| a + b).collect())
    }

    fn negated(&self) -> Affine {
        Affine(self.0.iter().map(|entry| -entry).collect())
    }

    fn times(&self, other: &Affine) -> Result<Affine, Error> {
        match self.constant().map(|factor| (factor, other)).or_else(|| other.constant().map(|factor| (factor, self))) {
            Some((factor, affine)) => Affine::bounded(affine.0.iter().map(|entry| entry * factor).collect()),
            None => Err(Error::new("a product of coordinates is not linear")),
        }
    }

    fn over(&self, other: &Affine) -> Result<Affine, Error> {
        match other.constant() {
            Some(divisor) if divisor.is_zero() => Err(Error::new("division by zero")),
            Some(divisor) => Affine::bounded(self.0.iter().map(|entry| entry / divisor).collect()),
            None => Err(Error::new("division by a coordinate is not linear; for a remainder write `x0 mod x1`")),
        }
    }

    fn linear(mut self) -> Result<Linear, Error> {
        match self.0.pop() {
            Some(constant) if !constant.is_zero() => Err(Error::new(
                "a constant term is not allowed, since a rule is homogeneous; write an index in brackets, as in x(d-1)",
            )),
            _ => Ok(self.0),
        }
    }

    fn integer(&self) -> Result<i64, Error> {
        let value =
            self.constant().filter(|value| value.denominator().is_one()).and_then(|value| value.numerator().to_i64());
        value.filter(|value| value.unsigned_abs() <= 1000).ok_or_else(|| Error::new("an index must be a small integer"))
    }
}

struct Parser<'a> {
    tokens: &'a [Token],
    scope: &'a Scope,
    depth: usize,
}

impl Parser<'_> {
    fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        let value = read(&mut self)?;
        match self.tokens.first() {
            None => Ok(value),
            Some(Token::Symbol("mod")) => Err(Error::new(MOD_USAGE)),
            Some(_) => Err(self.expected("the end")),
        }
    }

    fn expected(&self, what: &str) -> Error {
        let found = match self.tokens.first() {
            None => "the end".to_owned(),
            Some(Token::Number(number)) => format!("`{number}`"),
            Some(Token::Coordinate) => "a coordinate".to_owned(),
            Some(Token::Name(name)) => format!("`{name}`"),
            Some(Token::Symbol(symbol)) => format!("`{symbol}`"),
        };
        Error::new(format!("expected {what}, found {found}"))
    }

    fn take(&mut self, symbols: &[&str]) -> Option<&'static str> {
        let (Token::Symbol(symbol), rest) = self.tokens.split_first()? else { return None };
        symbols.contains(symbol).then(|| {
            self.tokens = rest;
            *symbol
        })
    }

    fn require(&mut self, symbols: &[&str]) -> Result<&'static str, Error> {
        self.take(symbols).ok_or_else(|| self.expected(&format!("`{}`", symbols[0])))
    }

    fn range(&mut self) -> Result<(String, RangeInclusive<i64>), Error> {
        let Some((Token::Name(name), rest)) = self.tokens.split_first() else {
            return Err(self.expected("a range such as `i in 0..d-1`"));
        };
        self.tokens = rest;
        self.require(&["in", "="])?;
        let first = self.sum()?.integer()?;
        self.require(&[".."])?;
        Ok((name.clone(), first..=self.sum()?.integer()?))
    }

    fn condition(&mut self) -> Result<Vec<Condition>, Error> {
        let (mut left, mut conditions) = (self.sum()?, Vec::new());
        while let Some(relation) = self.take(&["<", "<=", ">", ">="]) {
            let right = self.sum()?;
            let excess = left.plus(&right.negated())?;
            let excess = if relation.starts_with('>') { excess } else { excess.negated() }.linear()?;
            let form = vector::primitive(vector::clear_denominators(&excess).0);
            if vector::is_zero(&form) {
                return Err(Error::new("both sides of the comparison are the same"));
            }
            conditions.push(Condition { form: form.into(), strict: relation.len() == 1 });
            left = right;
        }
        if conditions.is_empty() { Err(self.expected("a comparison: `<`, `<=`, `>` or `>=`")) } else { Ok(conditions) }
    }

    fn assignment(&mut self) -> Result<Assignment, Error> {
        if self.tokens.first() != Some(&Token::Coordinate) {
            return Err(self.expected("an assignment such as `x0 = x0 - x1`"));
        }
        let old = self.factor()?;
        let coordinate = old.monomial().map_or(0, |(coordinate, _)| coordinate);
        let (value, modulus) = match self.require(&["=", "-=", "+=", "*=", "/=", "%="])? {
            "-=" => (old.plus(&self.sum()?.negated())?, None),
            "+=" => (old.plus(&self.sum()?)?, None),
            "*=" => (old.times(&self.sum()?)?, None),
            "/=" => (old.over(&self.sum()?)?, None),
            "%=" => (old, Some(self.sum()?)),
            _ if self.tokens.contains(&Token::Symbol("mod")) => {
                let value = self.product()?;
                self.take(&["mod"]).ok_or_else(|| Error::new(MOD_USAGE))?;
                let modulus = self.product()?;
                if !self.tokens.is_empty() {
                    return Err(Error::new(MOD_USAGE));
                }
                (value, Some(modulus))
            }
            _ => (self.sum()?, None),
        };
        Ok(Assignment { coordinate, value: value.linear()?, modulus: modulus.map(Affine::linear).transpose()? })
    }

    fn sum(&mut self) -> Result<Affine, Error> {
        let mut last = self.product()?;
        let mut sum = last.clone();
        while let Some(sign) = self.take(&["+", "-"]) {
            let dots = self.take(&["..."]).is_some();
            if dots {
                self.require(&[sign])?;
            }
            let term = self.product()?;
            let term = if sign == "-" { term.negated() } else { term };
            sum = sum.plus(&if dots { self.dots(&last, &term)? } else { term.clone() })?;
            last = term;
        }
        Ok(sum)
    }

    /// What `first + ... + last` adds to `first`. The sum is empty when `last` comes just before `first`.
    fn dots(&self, first: &Affine, last: &Affine) -> Result<Affine, Error> {
        match (first.monomial(), last.monomial()) {
            (Some((i, a)), Some((j, b))) if a == b && j + 1 == i => Ok(first.negated()),
            (Some((i, a)), Some((j, b))) if a == b && j >= i => Ok(Affine(
                (0..=self.scope.n).map(|k| if i < k && k <= j { a.clone() } else { Rational::ZERO }).collect(),
            )),
            _ => Err(Error::new("`...` goes between equal multiples of two coordinates in order, as in x1 + ... + xd")),
        }
    }

    fn product(&mut self) -> Result<Affine, Error> {
        let mut product = self.factor()?;
        loop {
            let adjacent = matches!(self.tokens.first(), Some(Token::Coordinate | Token::Symbol("(")));
            product = match self.take(&["*", "/"]) {
                Some("/") => product.over(&self.factor()?)?,
                Some(_) => product.times(&self.factor()?)?,
                None if adjacent => product.times(&self.factor()?)?,
                None => return Ok(product),
            };
        }
    }

    fn factor(&mut self) -> Result<Affine, Error> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(Error::new(format!("brackets are nested more than {MAX_NESTING} deep, which is the limit")));
        }
        let value = match self.take(&["(", "-", "+"]) {
            Some("(") => {
                let inner = self.sum()?;
                self.require(&[")"])?;
                inner
            }
            Some("-") => self.factor()?.negated(),
            Some(_) => self.factor()?,
            None => self.atom()?,
        };
        self.depth -= 1;
        Ok(value)
    }

    fn atom(&mut self) -> Result<Affine, Error> {
        let n = self.scope.n;
        let Some((token, rest)) = self.tokens.split_first().filter(|(token, _)| !matches!(token, Token::Symbol(_)))
        else {
            return Err(self.expected("a number or a coordinate"));
        };
        self.tokens = rest;
        match token {
            Token::Number(number) => Ok(Affine::single(n, n, number.clone())),
            Token::Name(name) => match self.scope.variables.iter().rev().find(|(known, _)| known == name) {
                Some((_, value)) => Ok(Affine::single(n, n, Int::from(*value).into())),
                None => Err(Error::new(format!("unknown name `{name}`: the coordinates are x0, x1, ..., xd"))),
            },
            _ if matches!(rest.first(), Some(Token::Number(_) | Token::Name(_) | Token::Symbol("("))) => {
                let index = self.factor()?.integer()?;
                let position = usize::try_from(index).ok().filter(|&position| position < n);
                position.map(|position| Affine::single(n, position, Rational::ONE)).ok_or_else(|| {
                    let hint = if index == n as i64 { ", counted from 0 and not from 1" } else { "" };
                    Error::new(format!("there is no x{index}: the {n} coordinates are x0 to x{}{hint}", n - 1))
                })
            }
            _ => Err(self.expected("an index after x")),
        }
    }
}

const MOD_USAGE: &str = "`mod` takes the whole right-hand side, with sums in brackets, as in `x0 = (x0 - x1) mod xd`";
