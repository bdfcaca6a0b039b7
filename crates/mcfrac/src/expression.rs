//! Reads arithmetic as people type it: polynomials in one letter, and sums of products of powers of linear forms.

use itertools::Itertools;
use mcf_core::{Form, Int, Rational, Sum, Term};
use mcf_exact::polynomial::Polynomial;
use mcf_exact::{echelon, vector};

const MAX_NESTING: usize = 64;
/// The highest power, and the most terms or coefficients on the way.
const MAX_POWER: i64 = 64;
const MAX_SIZE: usize = 20_000;

type Read<T> = Result<T, String>;

trait Algebra: Sized + Clone {
    fn number(value: Rational) -> Self;
    fn plus(self, other: Self) -> Read<Self>;
    fn times(self, other: Self) -> Read<Self>;
    fn inverse(self) -> Read<Self>;
}

struct Parser<'a, A> {
    rest: &'a str,
    variable: &'a mut dyn FnMut(&str) -> Read<A>,
    depth: usize,
}

impl<A: Algebra> Parser<'_, A> {
    fn take(&mut self, symbols: &[&str]) -> bool {
        self.rest = self.rest.trim_start();
        let found = symbols.iter().find_map(|symbol| self.rest.strip_prefix(symbol));
        self.rest = found.unwrap_or(self.rest);
        found.is_some()
    }

    fn unexpected<T>(&self, wanted: &str) -> Read<T> {
        Err(match self.rest.chars().take(20).collect::<String>() {
            found if found.is_empty() => format!("expected {wanted}, found the end"),
            found => format!("expected {wanted}, found {found:?}"),
        })
    }

    fn sum(&mut self) -> Read<A> {
        let mut sum = self.product()?;
        while self.rest.trim_start().starts_with(['+', '-', '−']) {
            sum = sum.plus(self.product()?)?;
        }
        Ok(sum)
    }

    fn product(&mut self) -> Read<A> {
        let mut product = self.power()?;
        loop {
            if self.take(&["/"]) {
                product = product.times(self.power()?.inverse()?)?;
            } else if self.take(&["*", "·"]) || self.rest.starts_with(|c: char| c.is_alphabetic() || c == '(') {
                product = product.times(self.power()?)?;
            } else {
                return Ok(product);
            }
        }
    }

    fn sign(&mut self) -> i64 {
        let mut sign = 1;
        loop {
            if self.take(&["-", "−"]) {
                sign = -sign;
            } else if !self.take(&["+"]) {
                return sign;
            }
        }
    }

    fn power(&mut self) -> Read<A> {
        let (sign, mut base, mut exponent) = (self.sign(), self.atom()?, 1);
        if self.take(&["**", "^"]) {
            let (bracket, sign) = (self.take(&["("]), self.sign());
            let size = self
                .word(|c| c.is_ascii_digit())
                .parse()
                .ok()
                .filter(|size| *size <= MAX_POWER && (!bracket || self.take(&[")"])));
            exponent = size.ok_or_else(|| format!("a power is a whole number up to {MAX_POWER}"))?;
            if sign < 0 {
                base = base.inverse()?;
            }
        }
        (0..exponent).try_fold(A::number(sign.into()), |product, _| product.times(base.clone()))
    }

    fn word(&mut self, test: impl Fn(char) -> bool) -> String {
        let (word, rest) = self.rest.split_at(self.rest.find(|c| !test(c)).unwrap_or(self.rest.len()));
        self.rest = rest;
        word.to_owned()
    }

    fn atom(&mut self) -> Read<A> {
        if self.take(&["("]) {
            self.depth += 1;
            if self.depth > MAX_NESTING {
                return Err(format!("brackets are nested more than {MAX_NESTING} deep, which is the limit"));
            }
            let inner = self.sum()?;
            self.depth -= 1;
            return if self.take(&[")"]) { Ok(inner) } else { self.unexpected("`)`") };
        }
        match self.rest.chars().next() {
            Some('0'..='9' | '.') => self
                .word(|c| c.is_ascii_digit() || c == '.')
                .parse()
                .map(A::number)
                .map_err(|error: mcf_core::Error| error.to_string()),
            Some(letter) if letter.is_alphabetic() => {
                let name = self.word(char::is_alphabetic) + &self.word(|c| c.is_ascii_digit() || c == '_');
                (self.variable)(&name)
            }
            _ => self.unexpected("a number, a letter or `(`"),
        }
    }
}

/// The expressions of a list with commas.
fn read<A: Algebra>(text: &str, variable: &mut dyn FnMut(&str) -> Read<A>) -> Read<Vec<A>> {
    let mut parser = Parser { rest: text, variable, depth: 0 };
    let mut items = vec![parser.sum()?];
    while parser.take(&[","]) && !parser.rest.trim().is_empty() {
        items.push(parser.sum()?);
    }
    if parser.rest.trim().is_empty() { Ok(items) } else { parser.unexpected("the end") }
}

fn bounded(number: &Rational) -> Read<()> {
    if number.numerator().bits().max(number.denominator().bits()) > 20_000 {
        Err("a number is past the limit on size".to_owned())
    } else {
        Ok(())
    }
}

impl Algebra for Polynomial {
    fn number(value: Rational) -> Polynomial {
        Polynomial::new(vec![value])
    }

    fn plus(self, other: Polynomial) -> Read<Polynomial> {
        Ok(&self + &other)
    }

    fn times(self, other: Polynomial) -> Read<Polynomial> {
        let product = &self * &other;
        product.coefficients().iter().try_for_each(bounded)?;
        if product.coefficients().len() > 4 * MAX_POWER as usize {
            Err("the degree is past the limit".to_owned())
        } else {
            Ok(product)
        }
    }

    fn inverse(self) -> Read<Polynomial> {
        match self.coefficients() {
            [] => Err("division by zero".to_owned()),
            [constant] => Ok(Polynomial::number(&Rational::ONE / constant)),
            _ => Err(
                "only a number can divide; a point is a direction, so multiply all its coordinates by the denominator"
                    .to_owned(),
            ),
        }
    }
}

/// Polynomials with commas between them. `letter` is their variable, or becomes the first one that is met.
pub(crate) fn polynomials(text: &str, letter: &mut Option<String>) -> Read<Vec<Polynomial>> {
    let mut variable = |name: &str| match letter.get_or_insert_with(|| name.to_owned()) {
        known if known == name && name.chars().count() == 1 => Ok(Polynomial::new(vec![Rational::ZERO, Rational::ONE])),
        _ => Err(format!(
            "unknown name {name:?}: write polynomials in one letter, as in --field \"t^3 - 2\" --at \"1,t,t^2\""
        )),
    };
    let inner = text.trim().strip_prefix(['(', '[']).and_then(|inner| inner.strip_suffix([')', ']']));
    read(text, &mut variable).or_else(|error| read(inner.ok_or(error)?, &mut variable))
}

/// A number times powers of primitive linear forms.
#[derive(Clone)]
struct Monomial {
    coefficient: Rational,
    factors: Vec<(Vec<Int>, i64)>,
}

#[derive(Clone)]
struct Fractions(Vec<Monomial>);

const SHAPE: &str =
    "a guess is a sum of terms, each a number over a product of linear forms, as in 1/(x0*x1*(x0 + x2))";

impl Fractions {
    fn of_form(entries: &[Rational]) -> Fractions {
        let (integers, below) = vector::clear_denominators(entries);
        let Some(first) = integers.iter().find(|entry| !entry.is_zero()) else { return Fractions(Vec::new()) };
        let content = if first.is_negative() { -&vector::content(&integers) } else { vector::content(&integers) };
        let form = integers.iter().map(|entry| entry.div_floor(&content)).collect();
        Fractions(vec![Monomial { coefficient: Rational::new(content, below), factors: vec![(form, 1)] }])
    }

    fn as_form(&self) -> Option<Vec<Rational>> {
        let [Monomial { coefficient, factors }] = &self.0[..] else { return None };
        let [(form, 1)] = &factors[..] else { return None };
        Some(form.iter().map(|entry| coefficient * &entry.clone().into()).collect())
    }
}

impl Algebra for Fractions {
    fn number(coefficient: Rational) -> Fractions {
        Fractions(Vec::from_iter((!coefficient.is_zero()).then_some(Monomial { coefficient, factors: Vec::new() })))
    }

    fn plus(mut self, other: Fractions) -> Read<Fractions> {
        if let Some((a, b)) = self.as_form().zip(other.as_form()) {
            return Ok(Fractions::of_form(&a.iter().zip(&b).map(|(a, b)| a + b).collect_vec()));
        }
        if let ([a], [b]) = (&self.0[..], &other.0[..])
            && a.factors.is_empty()
            && b.factors.is_empty()
        {
            return Ok(Fractions::number(&a.coefficient + &b.coefficient));
        }
        self.0.extend(other.0);
        Ok(self)
    }

    fn times(self, other: Fractions) -> Read<Fractions> {
        if self.0.len() * other.0.len() > MAX_SIZE {
            return Err(format!("there are more than {MAX_SIZE} terms, which is the limit"));
        }
        let mut products = Vec::new();
        for (a, b) in self.0.iter().cartesian_product(&other.0) {
            let powers = a.factors.iter().chain(&b.factors).cloned().into_grouping_map().sum();
            let product = Monomial {
                coefficient: &a.coefficient * &b.coefficient,
                factors: powers.into_iter().filter(|factor| factor.1 != 0).sorted().collect(),
            };
            bounded(&product.coefficient)?;
            if product.factors.iter().any(|factor| factor.1.abs() > MAX_POWER) {
                return Err(format!("a power is past {MAX_POWER}"));
            }
            products.push(product);
        }
        Ok(Fractions(products))
    }

    fn inverse(self) -> Read<Fractions> {
        match &self.0[..] {
            [] => Err("division by zero".to_owned()),
            [only] => Ok(Fractions(vec![Monomial {
                coefficient: &Rational::ONE / &only.coefficient,
                factors: only.factors.iter().map(|(form, power)| (form.clone(), -power)).collect(),
            }])),
            _ => Err(format!("a denominator is not a product of linear forms: {SHAPE}")),
        }
    }
}

/// A sum of terms on `n` coordinates, whose forms are positive at `inside` where they can be.
pub(crate) fn sum_of_terms(text: &str, inside: &[Int]) -> Read<Sum> {
    let n = inside.len();
    let mut variable = |name: &str| {
        let letters = ["xyz", "abcdefgh"].iter().find_map(|letters| letters.find(name).filter(|_| name.len() == 1));
        let index = if name == "xd" {
            Some(n - 1)
        } else {
            letters.or_else(|| name.strip_prefix('x')?.trim_start_matches('_').parse().ok())
        };
        let index = index
            .filter(|&index| index < n)
            .ok_or_else(|| format!("unknown name {name:?}: the coordinates are x0 to x{}, and {SHAPE}", n - 1))?;
        Ok(Fractions::of_form(&vector::unit(n, index).into_iter().map(Rational::from).collect_vec()))
    };
    let body = text.rsplit('=').next().unwrap_or(text);
    let (mut pending, mut terms) =
        (read(body, &mut variable)?.into_iter().exactly_one().map_err(|_| SHAPE)?.0, Vec::new());
    while let Some(monomial) = pending.pop() {
        let degree: i64 = monomial.factors.iter().map(|factor| factor.1).sum();
        if degree != -(n as i64) {
            return Err(format!(
                "a term has the degree {degree}, and a density on {n} coordinates has the degree -{n}: {SHAPE}"
            ));
        }
        if terms.len() + pending.len() > MAX_SIZE {
            return Err(format!("there are more than {MAX_SIZE} terms, which is the limit"));
        }
        let below = monomial.factors.iter().filter(|factor| factor.1 < 0).collect_vec();
        let Some((above, _)) = monomial.factors.iter().find(|factor| factor.1 > 0) else {
            let (mut coefficient, mut forms) = (monomial.coefficient, Vec::<Form>::new());
            for form in below.iter().flat_map(|(form, power)| std::iter::repeat_n(form, power.unsigned_abs() as usize))
            {
                let negative = vector::dot(form, inside).is_negative();
                if negative {
                    coefficient = -&coefficient;
                }
                forms.push(if negative { vector::negated(form) } else { form.clone() }.into());
            }
            terms.push(Term::new(coefficient, forms).map_err(|error| error.to_string())?);
            continue;
        };
        // A form above the line is a combination of those below it, and each of them cancels.
        let vectors = below.iter().map(|factor| &factor.0).chain([above]).collect_vec();
        let relation =
            echelon::relations(&vectors).pop().filter(|relation| !relation[below.len()].is_zero()).ok_or(SHAPE)?;
        for ((form, _), weight) in below.iter().zip(&relation).filter(|(_, weight)| !weight.is_zero()) {
            let exchange = Monomial {
                coefficient: Rational::new(-weight, relation[below.len()].clone()),
                factors: vec![(form.clone(), 1), (above.clone(), -1)],
            };
            pending.extend(Fractions(vec![monomial.clone()]).times(Fractions(vec![exchange]))?.0);
        }
    }
    Ok(terms.into())
}
