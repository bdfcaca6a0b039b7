//! A plain interpreter of the text of rules and maps. It shares nothing with the product but exact numbers.

use std::cmp::Ordering;

use itertools::Itertools;
use mcfrac::Rational;

/// Exact numbers, or doubles with their gradients.
pub trait Number: Clone {
    fn whole(value: i64) -> Self;
    /// One of `+`, `-`, `*` and `/`; `None` for a division by 0.
    fn combine(&self, operator: char, other: &Self) -> Option<Self>;
    fn floor(&self) -> Self;
    fn compare(&self, other: &Self) -> Ordering;
}

impl Number for Rational {
    fn whole(value: i64) -> Rational {
        value.into()
    }

    fn combine(&self, operator: char, other: &Rational) -> Option<Rational> {
        match operator {
            '+' => Some(self + other),
            '-' => Some(self - other),
            '*' => Some(self * other),
            _ => (!other.is_zero()).then(|| self / other),
        }
    }

    fn floor(&self) -> Rational {
        self.numerator().div_floor(self.denominator()).into()
    }

    fn compare(&self, other: &Rational) -> Ordering {
        self.cmp(other)
    }
}

/// A value and its gradient in the coordinates before the step.
#[derive(Clone, Copy, Debug)]
pub struct Jet(pub f64, pub [f64; 3]);

impl Number for Jet {
    fn whole(value: i64) -> Jet {
        Jet(value as f64, [0.0; 3])
    }

    fn combine(&self, operator: char, other: &Jet) -> Option<Jet> {
        let (a, b) = (self.0, other.0);
        let (value, first, second) = match operator {
            '+' => (a + b, 1.0, 1.0),
            '-' => (a - b, 1.0, -1.0),
            '*' => (a * b, b, a),
            _ => (a / b, 1.0 / b, -a / (b * b)),
        };
        value.is_finite().then(|| Jet(value, [0, 1, 2].map(|i| first * self.1[i] + second * other.1[i])))
    }

    fn floor(&self) -> Jet {
        Jet(self.0.floor(), [0.0; 3])
    }

    fn compare(&self, other: &Jet) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(Ordering::Equal)
    }
}

#[derive(Clone, Copy)]
enum Operation {
    Arithmetic(char),
    Quotient,
    Remainder,
    Less,
    AtMost,
    Min,
    Max,
    Floor,
}

/// An expression. A condition has the value 1 or 0.
#[derive(Clone)]
enum Tree {
    Whole(i64),
    Coordinate(usize),
    Node(Operation, Box<[Tree; 2]>),
}

fn node(operation: Operation, a: Tree, b: Tree) -> Tree {
    Tree::Node(operation, Box::new([a, b]))
}

fn arithmetic(a: Tree, operator: char, b: Tree) -> Tree {
    node(Operation::Arithmetic(operator), a, b)
}

impl Tree {
    fn value<T: Number>(&self, x: &[T]) -> Option<T> {
        let (operation, parts) = match self {
            Tree::Whole(value) => return Some(T::whole(*value)),
            Tree::Coordinate(index) => return Some(x[*index].clone()),
            Tree::Node(operation, parts) => (operation, parts),
        };
        let (a, b) = (parts[0].value(x)?, parts[1].value(x)?);
        match operation {
            Operation::Arithmetic(operator) => a.combine(*operator, &b),
            Operation::Quotient => Some(a.combine('/', &b)?.floor()),
            Operation::Remainder => a.combine('-', &a.combine('/', &b)?.floor().combine('*', &b)?),
            Operation::Less => Some(T::whole(a.compare(&b).is_lt().into())),
            Operation::AtMost => Some(T::whole(a.compare(&b).is_le().into())),
            Operation::Min => Some(if a.compare(&b).is_le() { a } else { b }),
            Operation::Max => Some(if a.compare(&b).is_ge() { a } else { b }),
            Operation::Floor => Some(a.floor()),
        }
    }
}

/// Reads what the generator writes, and panics on anything else.
struct Reader<'a> {
    rest: &'a str,
    names: &'a [&'a str],
}

impl Reader<'_> {
    fn take(&mut self, word: &str) -> bool {
        self.rest.trim_start().strip_prefix(word).map(|rest| self.rest = rest).is_some()
    }

    fn list(&mut self) -> Vec<Tree> {
        let mut members = vec![self.either()];
        while self.take(",") {
            members.push(self.either());
        }
        members
    }

    fn either(&mut self) -> Tree {
        let first = self.both();
        if self.take("or") { node(Operation::Max, first, self.either()) } else { first }
    }

    fn both(&mut self) -> Tree {
        let (mut left, mut tests) = (self.sum(), Vec::new());
        while let Some(sign) = ["<=", ">=", "<", ">"].into_iter().find(|sign| self.take(sign)) {
            let (right, operation) = (self.sum(), if sign.len() == 2 { Operation::AtMost } else { Operation::Less });
            let (a, b) = (std::mem::replace(&mut left, right.clone()), right);
            tests.push(if sign.starts_with('<') { node(operation, a, b) } else { node(operation, b, a) });
        }
        let first = tests.into_iter().reduce(|a, b| node(Operation::Min, a, b)).unwrap_or(left);
        if self.take("and") { node(Operation::Min, first, self.both()) } else { first }
    }

    fn sum(&mut self) -> Tree {
        let mut sum = self.product();
        while let Some(sign) = ['+', '-'].into_iter().find(|sign| self.take(&sign.to_string())) {
            sum = arithmetic(sum, sign, self.product());
        }
        sum
    }

    /// `mod` and `//` bind as `%` and `//` do in Python.
    fn product(&mut self) -> Tree {
        let operations = [
            ("//", Operation::Quotient),
            ("mod", Operation::Remainder),
            ("%", Operation::Remainder),
            ("*", Operation::Arithmetic('*')),
            ("/", Operation::Arithmetic('/')),
        ];
        let mut product = self.atom();
        while let Some((_, operation)) = operations.into_iter().find(|(word, _)| self.take(word)) {
            product = node(operation, product, self.atom());
        }
        product
    }

    fn atom(&mut self) -> Tree {
        let negated = |tree: Tree| arithmetic(Tree::Whole(0), '-', tree);
        let floor = |tree: Tree| node(Operation::Floor, tree, Tree::Whole(0));
        if self.take("-") {
            return negated(self.atom());
        }
        let functions = ["(", "abs(", "min(", "max(", "floor(", "ceil(", "round(", "frac("];
        if let Some(function) = functions.into_iter().find(|word| self.take(word)) {
            let parts = self.list();
            assert!(self.take(")"));
            let (a, b) = (parts[0].clone(), parts[parts.len() - 1].clone());
            return match function {
                "abs(" => node(Operation::Max, a, negated(b)),
                "min(" => node(Operation::Min, a, b),
                "max(" => node(Operation::Max, a, b),
                "floor(" => floor(a),
                "ceil(" => negated(floor(negated(a))),
                "round(" => floor(arithmetic(a, '+', arithmetic(Tree::Whole(1), '/', Tree::Whole(2)))),
                "frac(" => arithmetic(a, '-', floor(b)),
                _ => a,
            };
        }
        if let Some(index) = self.names.iter().position(|name| self.take(name)) {
            return Tree::Coordinate(index);
        }
        self.rest = self.rest.trim_start();
        let digits = self.rest.len() - self.rest.trim_start_matches(|c: char| c.is_ascii_digit()).len();
        let number = Tree::Whole(self.rest[..digits].parse().expect("a number"));
        self.rest = &self.rest[digits..];
        let is_coefficient = self.names.iter().any(|name| self.rest.starts_with(name));
        if is_coefficient { arithmetic(number, '*', self.atom()) } else { number }
    }
}

fn read(text: &str, names: &[&str]) -> Vec<Tree> {
    let mut reader = Reader { rest: text, names };
    let trees = reader.list();
    assert!(reader.rest.trim().is_empty(), "{text}");
    trees
}

/// The new values of some coordinates, all from the old ones.
type Stage = Vec<(usize, Tree)>;

fn stage(lines: &[String], names: &[&str]) -> Stage {
    let assignment = |line: &String| {
        let (left, right) = line.split_once('=').expect("an assignment");
        let (left, right) = match left.strip_suffix('-') {
            Some(left) => (left, format!("{left} - ({right})")),
            None => (left, right.to_owned()),
        };
        let place = |name: &str| names.iter().position(|own| *own == name.trim()).expect("a coordinate");
        left.split(',').map(place).zip_eq(read(&right, names)).collect_vec()
    };
    lines.iter().flat_map(assignment).collect()
}

/// A rule, or a map on the rays of (x, y, 1).
pub struct Program {
    pub n: usize,
    pub is_sorted: bool,
    /// For a map: the ends of each variable.
    pub map: Option<[Rational; 2]>,
    denominator: Option<Tree>,
    branches: Vec<(Vec<Tree>, Vec<Stage>)>,
}

impl Program {
    pub fn of_rule(branches: &[mcfrac::Branch], names: &[&str], is_sorted: bool) -> Program {
        let branch = |own: &mcfrac::Branch| {
            let when = own.when.iter().flat_map(|text| read(text, names)).collect();
            (when, own.stages.iter().map(|lines| stage(lines, names)).collect())
        };
        Program {
            n: names.len(),
            is_sorted,
            map: None,
            denominator: None,
            branches: branches.iter().map(branch).collect(),
        }
    }

    /// Every branch of the map has to have this denominator, up to its sign.
    pub fn on_box(self, ends: [Rational; 2], denominator: &str, names: &[&str]) -> Program {
        let denominator = read(&format!("abs({denominator})"), names).pop();
        Program { n: self.n + 1, map: Some(ends), denominator, ..self }
    }

    /// `None` where no branch applies, or one divides by 0.
    pub fn step<T: Number>(&self, x: &[T]) -> Option<Vec<T>> {
        let Some(denominator) = &self.denominator else { return self.plain_step(x.to_vec()) };
        let (last, others) = x.split_last()?;
        let point: Vec<T> = others.iter().map(|own| own.combine('/', last)).collect::<Option<_>>()?;
        let scale = denominator.value(&point)?.combine('*', last)?;
        self.plain_step(point)?.into_iter().chain([T::whole(1)]).map(|own| own.combine('*', &scale)).collect()
    }

    fn plain_step<T: Number>(&self, mut x: Vec<T>) -> Option<Vec<T>> {
        let holds = |test: &Tree| test.value(&x).is_some_and(|value| value.compare(&T::whole(0)).is_gt());
        for stage in &self.branches.iter().find(|branch| branch.0.iter().all(holds))?.1 {
            let old = x.clone();
            for (index, tree) in stage {
                x[*index] = tree.value(&old)?;
            }
        }
        if self.is_sorted {
            x.sort_by(|a, b| b.compare(a));
        }
        Some(x)
    }
}
