//! Forms, fractions, matrices and sums in each output language.

use itertools::Itertools;
use mcf_core::rule::inequality;
use mcf_core::{Cone, Form, Int, Matrix, Rational, Rule, Term};

use crate::escape;

/// A language for formulas.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Plain text.
    #[default]
    Text,
    /// A whole LaTeX document.
    Latex,
    /// A Python script for SymPy, which defines `h`.
    Sympy,
}

impl Notation {
    /// Rewrites an expression made here of variables such as `x0` and `k1`, numbers, `*` and signs.
    pub(super) fn expression(self, plain: &str) -> String {
        if self != Notation::Latex {
            return plain.to_owned();
        }
        let (mut chars, mut latex) = (plain.chars().peekable(), String::new());
        while let Some(c) = chars.next() {
            let index: String =
                chars.peeking_take_while(|next| c.is_ascii_alphabetic() && next.is_ascii_digit()).collect();
            latex.push(if c == '*' { ' ' } else { c });
            if !index.is_empty() {
                latex.push_str(&format!("_{{{index}}}"));
            }
        }
        latex
    }

    pub(super) fn form(self, form: &[Int]) -> String {
        self.expression(&Form::from(form.to_vec()).to_string())
    }

    pub(super) fn power(self, base: &str, exponent: &str) -> String {
        match self {
            Notation::Text => format!("{base}^{exponent}"),
            Notation::Latex => format!("{base}^{{{exponent}}}"),
            Notation::Sympy => format!("{base}**{exponent}"),
        }
    }

    pub(super) fn product(self, factors: impl IntoIterator<Item = String>) -> String {
        factors.into_iter().join(if self == Notation::Latex { " \\, " } else { "*" })
    }

    pub(super) fn bracketed(expression: &str) -> String {
        if expression.contains([' ', '*']) { format!("({expression})") } else { expression.to_owned() }
    }

    /// `coefficient / Π factors`, with equal neighbours as a power.
    pub(super) fn fraction(self, coefficient: &Rational, factors: impl IntoIterator<Item = String>) -> String {
        let factor =
            |(count, base): (usize, String)| if count > 1 { self.power(&base, &count.to_string()) } else { base };
        let constant = Some(coefficient.denominator()).filter(|denominator| !denominator.is_one()).map(Int::to_string);
        let factors = factors.into_iter().map(|base| Notation::bracketed(&base)).dedup_with_count().map(factor);
        let (above, below) = (coefficient.numerator(), self.product(constant.into_iter().chain(factors)));
        if self == Notation::Latex { format!("\\frac{{{above}}}{{{below}}}") } else { format!("{above}/({below})") }
    }

    pub(super) fn term(self, term: &Term) -> String {
        self.fraction(term.coefficient(), term.printed_forms().iter().map(|form| self.form(form.coefficients())))
    }

    pub(super) fn matrix(self, matrix: &Matrix) -> String {
        match self {
            Notation::Text => matrix.to_string(),
            Notation::Latex => {
                let rows = matrix.rows().map(|row| row.iter().join(" & ")).join(" \\\\ ");
                format!("\\left(\\begin{{smallmatrix}} {rows} \\end{{smallmatrix}}\\right)")
            }
            Notation::Sympy => format!("Matrix({matrix})"),
        }
    }

    /// |det M|·`function`(Mx), or `function`(x).
    fn pulled_back(self, function: &str, matrix: Option<&Matrix>, more: &str) -> String {
        let matrix = matrix.filter(|matrix| **matrix != Matrix::identity(matrix.size()));
        let argument = self.product(matrix.map(|matrix| self.matrix(matrix)).into_iter().chain(["x".to_owned()]));
        let volume = matrix.map(|matrix| matrix.determinant().abs()).filter(|volume| !volume.is_one());
        self.product(volume.iter().map(Int::to_string).chain([format!("{function}({argument}{more})")]))
    }

    /// A helper at Mx. In Python each `f` takes the number of edges that may still be read.
    pub(super) fn call(self, (letter, number): (char, usize), matrix: Option<&Matrix>) -> String {
        let depth = if matrix.is_some() { ", depth - 1" } else { ", DEPTH" };
        self.pulled_back(
            &self.expression(&format!("{letter}{number}")),
            matrix,
            if self == Notation::Sympy && letter == 'f' { depth } else { "" },
        )
    }

    /// The name of the density at a vertex.
    pub(super) fn vertex(self, name: &str) -> String {
        match self {
            Notation::Text => format!("h[{}]", escape::printable(name)),
            Notation::Latex => format!("h_{{\\text{{{}}}}}", escape::latex(name)),
            Notation::Sympy => format!("at({})", escape::python(name)),
        }
    }

    pub(super) fn call_vertex(self, name: &str, matrix: &Matrix) -> String {
        self.pulled_back(&self.vertex(name), Some(matrix), "")
    }

    pub(super) fn binomial(self, index: &str, degree: usize) -> String {
        match (degree, self) {
            (1, _) => index.to_owned(),
            (_, Notation::Latex) => format!("\\binom{{{index}}}{{{degree}}}"),
            _ => format!("binomial({index},{degree})"),
        }
    }

    /// The sum of `summand` over all non-negative values of `indices`.
    pub(super) fn series(self, indices: &[String], summand: &str) -> String {
        match self {
            _ if indices.is_empty() => summand.to_owned(),
            Notation::Text => format!("sum({} >= 0) {summand}", indices.join(", ")),
            Notation::Latex => format!("\\sum_{{{} \\ge 0}} {summand}", indices.join(", ")),
            Notation::Sympy => {
                format!("Sum({summand}, {})", indices.iter().map(|index| format!("({index}, 0, oo)")).join(", "))
            }
        }
    }
}

/// Whether a point on this facet of a piece belongs to the piece, as it does for the density's values.
pub(crate) fn is_closed(facet: &[Int], rule: Option<&Rule>) -> bool {
    rule.is_none_or(|rule| mcf_exact::cone::holds_its_wall(facet, &rule.cone().centre()))
}

/// The inequalities that cut `cone` out of the cone of `rule`, or out of the positive cone. A program is also told
/// which side a wall belongs to.
pub(crate) fn walls(cone: &Cone, rule: Option<&Rule>, notation: Notation) -> Vec<String> {
    let whole = rule.map_or_else(|| Cone::positive(cone.rays()[0].len()), Rule::cone);
    let own = |facet: &Vec<Int>| {
        let strict = notation != Notation::Sympy || !is_closed(facet, rule);
        rule.and_then(Rule::domain).map_or_else(|| inequality(facet, strict), |domain| domain.comparison(facet, strict))
    };
    cone.facets().iter().filter(|facet| !whole.facets().contains(facet)).map(own).collect()
}
