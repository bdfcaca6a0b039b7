//! Reads one expression. Where it has cases, as `abs` has, the parser follows the choices that it is given and records
//! the condition of each.

use std::ops::RangeInclusive;

use super::affine::{Affine, Value};
use super::statement::Scope;
use super::tokens::Token;
use crate::{Error, Int, Rational};

/// The deepest nesting of brackets.
const MAX_NESTING: usize = 64;
const FUNCTIONS: [&str; 8] = ["abs", "min", "max", "floor", "ceil", "round", "nint", "int"];
const MOD_USAGE: &str = "`mod` takes the whole right-hand side, with sums in brackets, as in `x0 = (x0 - x1) mod xd` or `x0 = x0 - (x1 mod x2)`";

/// The condition `form > 0`, or `≥ 0`.
#[derive(Clone, Debug)]
pub(super) struct Test {
    pub(super) form: Affine,
    pub(super) strict: bool,
}

/// Each `a mod b` of a stage. The j-th is the variable n + j.
pub(super) type Remainders = Vec<(Affine, Affine)>;

pub(super) struct Parser<'a> {
    pub(super) tokens: &'a [Token],
    scope: &'a Scope,
    remainders: &'a mut Remainders,
    /// The first cases to take; past them, the first case of each function.
    choices: &'a [bool],
    pub(super) tests: Vec<Test>,
    depth: usize,
    in_index: bool,
}

impl<'a> Parser<'a> {
    pub(super) fn new(
        tokens: &'a [Token],
        scope: &'a Scope,
        remainders: &'a mut Remainders,
        choices: &'a [bool],
    ) -> Parser<'a> {
        Parser { tokens, scope, remainders, choices, tests: Vec::new(), depth: 0, in_index: false }
    }

    pub(super) fn end(&self) -> Result<(), Error> {
        if self.tokens.is_empty() { Ok(()) } else { Err(self.expected("the end")) }
    }

    pub(super) fn expected(&self, what: &str) -> Error {
        let found = match self.tokens.first() {
            None => "the end".to_owned(),
            Some(Token::Symbol("mod")) => return Error::new(MOD_USAGE),
            Some(Token::Symbol("==")) => "`==`; an equality holds on a null set, so compare with `<` or `>`".to_owned(),
            Some(Token::Name(word)) if ["if", "else"].contains(&word.as_str()) => {
                format!("`{word}`; a condition goes in its branch's `when: [...]`")
            }
            Some(Token::Number(number)) => format!("`{number}`"),
            Some(Token::Coordinate) => "a coordinate".to_owned(),
            Some(Token::Name(name)) => format!("`{name}`"),
            Some(Token::Symbol(symbol)) => format!("`{symbol}`"),
        };
        Error::new(format!("expected {what}, found {found}"))
    }

    pub(super) fn take(&mut self, symbols: &[&str]) -> Option<&'static str> {
        let (Token::Symbol(symbol), rest) = self.tokens.split_first()? else { return None };
        if !symbols.contains(symbol) {
            return None;
        }
        self.tokens = rest;
        Some(symbol)
    }

    pub(super) fn require(&mut self, symbols: &[&str]) -> Result<&'static str, Error> {
        self.take(symbols).ok_or_else(|| self.expected(&format!("`{}`", symbols[0])))
    }

    pub(super) fn range(&mut self) -> Result<(String, RangeInclusive<i64>), Error> {
        let Some((Token::Name(name), rest)) = self.tokens.split_first() else {
            return Err(self.expected("a range such as `i in 0..d-1`"));
        };
        (self.tokens, self.in_index) = (rest, true);
        self.require(&["in", "="])?;
        let first = self.value()?.affine()?.index()?;
        self.require(&[".."])?;
        Ok((name.clone(), first..=self.value()?.affine()?.index()?))
    }

    /// Whether this is the case `form ≥ 0`.
    fn is_non_negative(&mut self, form: Affine) -> Result<bool, Error> {
        if let Some(number) = form.as_number() {
            return Ok(*number >= Rational::ZERO);
        }
        let first = self.choices.get(self.tests.len()).copied().unwrap_or(true);
        let form = if first { form } else { Affine::default().minus(&form)? };
        self.tests.push(Test { form: form.homogeneous()?, strict: !first });
        Ok(first)
    }

    pub(super) fn remainder(&mut self, value: Affine, modulus: Affine) -> Result<Affine, Error> {
        let pair = (value.homogeneous()?, modulus.homogeneous()?);
        if pair.0.has_remainder(self.scope.n) || pair.1.has_remainder(self.scope.n) {
            return Err(Error::new(
                "a remainder is reduced again: put the second `mod` or `floor` in a later stage, `and_then: [[\"x1 = x1 mod x0\"]]`",
            ));
        }
        let position = self.remainders.iter().position(|known| *known == pair).unwrap_or(self.remainders.len());
        if position >= 4 * self.scope.n {
            return Err(Error::new("there are more remainders than coordinates to hold them"));
        }
        if position == self.remainders.len() {
            self.remainders.push(pair);
        }
        Ok(Affine::variable(self.scope.n + position))
    }

    pub(super) fn value(&mut self) -> Result<Value, Error> {
        let first = self.product()?;
        if self.take(&["mod"]).is_none() {
            return self.sum(first);
        }
        let modulus = self.product()?.affine()?;
        if self.take(&["+", "-"]).is_some() {
            return Err(Error::new(MOD_USAGE));
        }
        self.remainder(first.affine()?, modulus).map(Value::Affine)
    }

    fn sum(&mut self, mut last: Value) -> Result<Value, Error> {
        let mut sum = last.clone();
        while let Some(sign) = self.take(&["+", "-"]) {
            let dots = self.take(&["..."]).is_some();
            if dots {
                self.require(&[sign])?;
            }
            let term = self.product()?.times(Value::number(if sign == "-" { -1 } else { 1 }))?;
            let added =
                if dots { Value::Affine(self.dots(&last.affine()?, &term.clone().affine()?)?) } else { term.clone() };
            (sum, last) = (sum.plus(&Rational::ONE, added)?, term);
        }
        Ok(sum)
    }

    /// What `first + ... + last` adds to `first`. The sum is empty when `last` comes just before `first`.
    fn dots(&self, first: &Affine, last: &Affine) -> Result<Affine, Error> {
        match (first.monomial(), last.monomial()) {
            (Some((i, a)), Some((j, b))) if a == b && j + 1 == i && i < self.scope.n => Affine::default().minus(first),
            (Some((i, a)), Some((j, b))) if a == b && j >= i && j < self.scope.n => {
                (i + 1..=j).try_fold(Affine::default(), |sum, k| sum.plus(a, &Affine::variable(k)))
            }
            _ => Err(Error::new("`...` goes between equal multiples of two coordinates in order, as in x1 + ... + xd")),
        }
    }

    fn product(&mut self) -> Result<Value, Error> {
        let mut product = self.factor()?;
        loop {
            let adjacent = match self.tokens.first() {
                Some(Token::Coordinate | Token::Symbol("(" | "⌊" | "⌈")) => true,
                Some(Token::Name(name)) => FUNCTIONS.contains(&name.as_str()) || self.scope.letter(name).is_some(),
                _ => false,
            };
            product = match self.take(&["*", "/", "//"]) {
                Some("/") => product.over(self.factor()?)?,
                Some("//") => {
                    let ratio = product.over(self.factor()?)?;
                    self.rounded("floor", ratio)?
                }
                None if !adjacent => return Ok(product),
                _ => product.times(self.factor()?)?,
            };
        }
    }

    pub(super) fn nested<T>(
        &mut self,
        closing: &str,
        read: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(Error::new(format!("brackets are nested more than {MAX_NESTING} deep, which is the limit")));
        }
        let inner = read(self)?;
        self.require(&[closing])?;
        self.depth -= 1;
        Ok(inner)
    }

    pub(super) fn factor(&mut self) -> Result<Value, Error> {
        let mut negative = false;
        while let Some(sign) = self.take(&["-", "+"]) {
            negative ^= sign == "-";
        }
        let value = match self.take(&["(", "|", "⌊", "⌈", "mod"]) {
            Some("(") => self.nested(")", Parser::value)?,
            Some("|") => self.call("abs", "|")?,
            Some("⌊") => self.call("floor", "⌋")?,
            Some("⌈") => self.call("ceil", "⌉")?,
            Some(_) => {
                self.require(&["("])?;
                self.call("mod", ")")?
            }
            None => self.atom()?,
        };
        if negative { value.times(Value::number(-1)) } else { Ok(value) }
    }

    fn call(&mut self, name: &str, closing: &str) -> Result<Value, Error> {
        let mut arguments = self.nested(closing, |parser| {
            let mut arguments = vec![parser.value()?];
            while parser.take(&[","]).is_some() {
                arguments.push(parser.value()?);
            }
            Ok(arguments)
        })?;
        let first = arguments.remove(0);
        match (name, arguments.len()) {
            ("min" | "max", _) => {
                let mut best = first.affine()?;
                for other in arguments {
                    let other = other.affine()?;
                    if self.is_non_negative(best.minus(&other)?)? == (name == "min") {
                        best = other;
                    }
                }
                Ok(Value::Affine(best))
            }
            ("mod", 1) => self.remainder(first.affine()?, arguments.remove(0).affine()?).map(Value::Affine),
            ("mod", _) => Err(Error::new(MOD_USAGE)),
            ("abs", 0) => {
                let sign = if self.is_non_negative(first.clone().affine()?)? { 1 } else { -1 };
                first.times(Value::number(sign))
            }
            (_, 0) => self.rounded(name, first),
            _ => Err(Error::new(format!("`{name}` takes one argument"))),
        }
    }

    /// The integer below or above a ratio, or the nearest one; a half is rounded up.
    fn rounded(&mut self, name: &str, value: Value) -> Result<Value, Error> {
        let half = Rational::new(Int::ONE, Int::from(2));
        if name == "ceil" {
            return self.rounded("floor", value.times(Value::number(-1))?)?.times(Value::number(-1));
        }
        let nearest = ["round", "nint"].contains(&name);
        let (above, below) = match value {
            Value::Ratio { above, below, .. } => (above, below),
            Value::Affine(affine) => {
                let number = affine
                    .as_number()
                    .ok_or_else(|| Error::new(format!("`{name}` takes a ratio, as in `x0 - {name}(x0/x1)*x1`")))?;
                let number = if nearest { number + &half } else { number.clone() };
                return Ok(Value::Affine(Affine::number(number.numerator().div_floor(number.denominator()).into())));
            }
        };
        let remainder = self.remainder(above.clone(), below.clone())?;
        let mut multiple = above.minus(&remainder)?;
        if nearest && self.is_non_negative(remainder.plus(&-&half, &below)?)? {
            multiple = multiple.plus(&Rational::ONE, &below)?;
        }
        Ok(Value::Ratio { above: multiple, below, whole: true })
    }

    fn atom(&mut self) -> Result<Value, Error> {
        let Some((token, rest)) = self.tokens.split_first().filter(|(token, _)| !matches!(token, Token::Symbol(_)))
        else {
            return Err(self.expected("a number or a coordinate"));
        };
        self.tokens = rest;
        let index = match token {
            Token::Number(number) => return Ok(Value::Affine(Affine::number(number.clone()))),
            Token::Name(name) if FUNCTIONS.contains(&name.as_str()) && self.take(&["("]).is_some() => {
                return self.call(name, ")");
            }
            Token::Name(name) => {
                match (self.scope.letter(name).filter(|_| !self.in_index), self.scope.variable(name)) {
                    (Some(_), _) if matches!(rest.first(), Some(Token::Number(_))) => {
                        return Err(Error::new(format!(
                            "unknown name: `{name}` is a coordinate by itself, and takes no index; with indices they are x0, x1, ..., xd"
                        )));
                    }
                    (Some(position), _) => position as i64,
                    (None, Some(value)) => return Ok(Value::number(value)),
                    (None, None) => {
                        return Err(Error::new(format!(
                            "unknown name `{name}`: the coordinates are x0, x1, ..., xd, or x, y, z, or a, b, c, ...; the functions are abs, min, max, floor, ceil and round"
                        )));
                    }
                }
            }
            _ if matches!(rest.first(), Some(Token::Number(_) | Token::Name(_) | Token::Symbol("("))) => {
                self.index()?
            }
            _ => 0,
        };
        self.scope.coordinate(index).map(|position| Value::Affine(Affine::variable(position)))
    }

    /// The brackets of a plain index, as in x(d-1), do not count towards the limit on nesting.
    fn index(&mut self) -> Result<i64, Error> {
        let outer = (self.in_index, self.depth);
        if !self.in_index {
            (self.in_index, self.depth) = (true, 0);
        }
        let index = self.factor()?.affine()?.index();
        (self.in_index, self.depth) = outer;
        index
    }
}
