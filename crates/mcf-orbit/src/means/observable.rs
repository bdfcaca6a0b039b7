//! A function of the point, in the grammar of expressions, evaluated in doubles.

use mcf_core::Error;
use mcf_core::expression::{Expression, Function, Node, Relation, constant};

/// The most operations, once each name is replaced by its definition, and the deepest nesting of those.
const MAX_SIZE: usize = 10_000;
const MAX_DEPTH: usize = 300;

/// A function of a point.
#[derive(Clone, Debug)]
pub struct Observable(Term);

#[derive(Clone, Debug)]
enum Term {
    Number(f64),
    Coordinate(usize),
    Sum(Vec<Term>),
    Negative(Box<Term>),
    Fraction(Vec<Term>, Vec<Term>),
    Power(Box<[Term; 2]>),
    Call(Function, Vec<Term>),
    /// These three are 1 where they hold, and else 0.
    Comparison(Vec<Term>, Vec<Relation>),
    All(Vec<Term>),
    Any(Vec<Term>),
    Cases(Vec<[Term; 2]>),
}

/// What an evaluation met on its way.
#[derive(Clone, Debug, Default)]
pub(crate) struct Trace {
    /// A hash of the cases and integer parts. The function is analytic where this stays the same.
    pub(crate) case: u64,
    /// The largest integer part.
    pub(crate) digit: f64,
    /// If asked for, each divisor and each argument of a logarithm or a power. Singularities are at their zeros.
    pub(crate) critical: Option<Vec<f64>>,
}

impl Trace {
    fn note(&mut self, value: f64) -> f64 {
        self.case =
            (self.case.rotate_left(29) ^ (value + 0.0).to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).wrapping_add(1);
        value
    }

    fn holds(&mut self, test: bool) -> bool {
        self.note(f64::from(u8::from(test))) > 0.0
    }

    fn floor(&mut self, value: f64) -> f64 {
        self.digit = self.digit.max(value.floor().abs());
        self.note(value.floor())
    }

    fn critical(&mut self, value: f64) -> f64 {
        self.critical.iter_mut().for_each(|known| known.push(value));
        value
    }
}

struct Compiler<'a> {
    coordinate: &'a dyn Fn(&str) -> Option<usize>,
    definitions: &'a [(String, Expression)],
    size: usize,
}

impl Compiler<'_> {
    fn all(&mut self, expressions: &[Expression], depth: usize) -> Result<Vec<Term>, Error> {
        expressions.iter().map(|own| self.term(own, depth)).collect()
    }

    fn term(&mut self, expression: &Expression, depth: usize) -> Result<Term, Error> {
        let depth = depth + 1;
        self.size += 1;
        if self.size > MAX_SIZE || depth > MAX_DEPTH {
            return Err(Error::new("the expression is past the limit on size"));
        }
        Ok(match &expression.node {
            Node::Number(number) => Term::Number(number.to_f64()),
            Node::Name(name) => match ((self.coordinate)(name), self.definitions.iter().find(|own| own.0 == *name)) {
                (Some(position), _) => Term::Coordinate(position),
                (None, Some((_, meaning))) => self.term(meaning, depth)?,
                (None, None) => {
                    Term::Number(constant(name).ok_or_else(|| expression.error(format!("unknown name `{name:.40}`")))?)
                }
            },
            Node::Sum(terms) => Term::Sum(self.all(terms, depth)?),
            Node::Negative(inner) => Term::Negative(Box::new(self.term(inner, depth)?)),
            Node::Fraction(above, below) => Term::Fraction(self.all(above, depth)?, self.all(below, depth)?),
            Node::Power(base, exponent) => {
                Term::Power(Box::new([self.term(base, depth)?, self.term(exponent, depth)?]))
            }
            Node::Call(function, arguments) => Term::Call(*function, self.all(arguments, depth)?),
            Node::Comparison(values, relations) => Term::Comparison(self.all(values, depth)?, relations.clone()),
            Node::All(parts) => Term::All(self.all(parts, depth)?),
            Node::Any(parts) => Term::Any(self.all(parts, depth)?),
            Node::Cases(cases) => {
                let mut compiled = Vec::new();
                for (value, condition) in cases {
                    compiled.push([
                        self.term(value, depth)?,
                        condition.as_ref().map_or(Ok(Term::Number(1.0)), |own| self.term(own, depth))?,
                    ]);
                }
                Term::Cases(compiled)
            }
            _ => return Err(expression.error("expected one number")),
        })
    }
}

impl Observable {
    /// `coordinate` gives the position of each name that is a coordinate, and `definitions` the meaning of others.
    pub fn new(
        expression: &Expression,
        coordinate: &dyn Fn(&str) -> Option<usize>,
        definitions: &[(String, Expression)],
    ) -> Result<Observable, Error> {
        Compiler { coordinate, definitions, size: 0 }.term(expression, 0).map(Observable)
    }

    /// The value at a point; NaN where it has none.
    pub fn value(&self, x: &[f64]) -> f64 {
        self.0.value(x, &mut Trace::default())
    }

    pub(crate) fn traced(&self, x: &[f64], trace: &mut Trace) -> f64 {
        self.0.value(x, trace)
    }
}

impl Term {
    fn value(&self, x: &[f64], trace: &mut Trace) -> f64 {
        let truth = |holds: bool| f64::from(u8::from(holds));
        match self {
            Term::Number(number) => *number,
            Term::Coordinate(position) => x[*position],
            Term::Sum(terms) => terms.iter().map(|term| term.value(x, trace)).sum(),
            Term::Negative(inner) => -inner.value(x, trace),
            Term::Fraction(above, below) => {
                let product: f64 = above.iter().map(|term| term.value(x, trace)).product();
                below.iter().fold(product, |product, term| {
                    let divisor = term.value(x, trace);
                    product / trace.critical(divisor)
                })
            }
            Term::Power(parts) => {
                let base = parts[0].value(x, trace);
                libm::pow(trace.critical(base), parts[1].value(x, trace))
            }
            Term::Call(function, arguments) => call(*function, arguments, x, trace),
            Term::Comparison(values, relations) => {
                let (mut left, mut all) = (values[0].value(x, trace), true);
                for (term, relation) in values[1..].iter().zip(relations) {
                    let right = term.value(x, trace);
                    let excess = if relation.descends { left - right } else { right - left };
                    all &= trace.holds(excess > 0.0 || (excess == 0.0 && !relation.strict));
                    left = right;
                }
                truth(all)
            }
            Term::All(parts) => truth(parts.iter().all(|part| part.value(x, trace) != 0.0)),
            Term::Any(parts) => truth(parts.iter().any(|part| part.value(x, trace) != 0.0)),
            Term::Cases(cases) => match cases.iter().find(|[_, condition]| condition.value(x, trace) != 0.0) {
                Some([value, _]) => value.value(x, trace),
                None => f64::NAN,
            },
        }
    }
}

fn call(function: Function, arguments: &[Term], x: &[f64], trace: &mut Trace) -> f64 {
    let first = arguments[0].value(x, trace);
    match function {
        Function::Abs if trace.holds(first < 0.0) => -first,
        Function::Abs => first,
        Function::Sign => trace.note(if first == 0.0 { 0.0 } else { first.signum() }),
        Function::Min | Function::Max => arguments[1..].iter().fold(first, |best, term| {
            let other = term.value(x, trace);
            if trace.holds(other < best) == (function == Function::Min) { other } else { best }
        }),
        Function::Floor => trace.floor(first),
        Function::Ceil => -trace.floor(-first),
        Function::Round => trace.floor(first + 0.5),
        Function::Frac => first - trace.floor(first),
        Function::Mod => {
            let modulus = arguments[1].value(x, trace);
            let quotient = first / trace.critical(modulus);
            first - modulus * trace.floor(quotient)
        }
        Function::Log | Function::Sqrt => function.analytic().map_or(f64::NAN, |own| own(trace.critical(first))),
        _ => function.analytic().map_or(f64::NAN, |own| own(first)),
    }
}
