//! Rational functions as exact sums of terms c / Π ⟨ω, x⟩.

use std::fmt;

use itertools::Itertools;
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::{Error, Form, Int, Matrix, Point, Rational};
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector, dot};

/// A coefficient over a product of linear forms. The forms are kept primitive and sorted.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "StoredTerm")]
pub struct Term {
    coefficient: Rational,
    forms: Vec<Form>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct StoredTerm {
    coefficient: Rational,
    forms: Vec<Form>,
}

impl TryFrom<StoredTerm> for Term {
    type Error = Error;
    fn try_from(stored: StoredTerm) -> Result<Term, Error> {
        Term::new(stored.coefficient, stored.forms)
    }
}

impl Term {
    /// `coefficient / Π forms`.
    ///
    /// # Errors
    /// Unless there are n non-zero forms on n coordinates each, so that the term has degree −n.
    pub fn new(coefficient: Rational, forms: Vec<Form>) -> Result<Term, Error> {
        let n = forms.len();
        if n == 0 || forms.iter().any(|form| form.coefficients().len() != n || vector::is_zero(form.coefficients())) {
            return Err(Error::new("a term on n coordinates needs n non-zero forms, of n entries each"));
        }
        Ok(Term::normalised(coefficient, forms))
    }

    fn normalised(mut coefficient: Rational, mut forms: Vec<Form>) -> Term {
        for form in &mut forms {
            let content = vector::content(form.coefficients());
            if !content.is_one() {
                coefficient = &coefficient / &content.into();
                *form = vector::primitive(form.coefficients().to_vec()).into();
            }
        }
        forms.sort();
        Term { coefficient, forms }
    }

    /// The term |det Ω| / Π ⟨ω, x⟩ of the cone whose rays ω are the columns of Ω; 1 / Π ⟨ω, x⟩ if Ω is singular.
    ///
    /// # Errors
    /// If a column is zero.
    pub fn of_cone(omega: &Matrix) -> Result<Term, Error> {
        let volume = omega.determinant().abs().max(Int::ONE);
        Term::new(volume.into(), omega.columns().map(Form::from).collect())
    }

    /// The coefficient.
    pub fn coefficient(&self) -> &Rational {
        &self.coefficient
    }

    /// The forms of the denominator.
    pub fn forms(&self) -> &[Form] {
        &self.forms
    }

    /// Whether the forms are independent, so that they span a cone with an interior.
    pub fn has_full_rank(&self) -> bool {
        !matrix::from_columns(&self.forms.iter().map(Form::coefficients).collect_vec()).determinant().is_zero()
    }

    /// The forms in the order in which they are printed: simplest first.
    pub fn printed_forms(&self) -> Vec<&Form> {
        self.forms.iter().sorted_by_key(|form| vector::size(form.coefficients())).collect()
    }
}

/// In Python's syntax, such as `1/(x0*(x0 + x1))`.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let factor = |(power, form): (usize, &Form)| {
            let base = if vector::size(form.coefficients()).is_one() { form.to_string() } else { format!("({form})") };
            if power > 1 { format!("{base}**{power}") } else { base }
        };
        let constant =
            Some(self.coefficient.denominator()).filter(|denominator| !denominator.is_one()).map(Int::to_string);
        let factors = constant.into_iter().chain(self.printed_forms().into_iter().dedup_with_count().map(factor));
        write!(f, "{}/({})", self.coefficient.numerator(), factors.format("*"))
    }
}

/// A sum of [`Term`]s, with like terms collected.
///
/// ```
/// use mcf_core::{Sum, Term};
/// let halves = [[1, 0], [0, 1]].map(|form| Term::new(1.into(), vec![form.into(), [1, 1].into()]).unwrap());
/// let sum: Sum = halves.into_iter().collect();
/// assert_eq!(sum.simplified().to_string(), "1/(x0*x1)");
/// assert_eq!(sum.value(&[7, 3].into())?.to_string(), "1/21");
/// # Ok::<(), mcf_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Vec<Term>")]
pub struct Sum(Vec<Term>);

impl From<Vec<Term>> for Sum {
    fn from(mut terms: Vec<Term>) -> Sum {
        terms.sort_by(|a, b| a.forms.cmp(&b.forms));
        terms.dedup_by(|later, kept| {
            let alike = later.forms == kept.forms;
            if alike {
                kept.coefficient = &kept.coefficient + &later.coefficient;
            }
            alike
        });
        terms.retain(|term| !term.coefficient.is_zero());
        Sum(terms)
    }
}

impl FromIterator<Term> for Sum {
    fn from_iter<I: IntoIterator<Item = Term>>(terms: I) -> Sum {
        Sum::from(Vec::from_iter(terms))
    }
}

impl std::iter::Sum for Sum {
    fn sum<I: Iterator<Item = Sum>>(sums: I) -> Sum {
        sums.flat_map(|sum| sum.0).collect()
    }
}

impl Sum {
    /// The terms. The sum 0 has none.
    pub fn terms(&self) -> &[Term] {
        &self.0
    }

    /// The sum times a constant.
    pub fn scaled(&self, factor: &Rational) -> Sum {
        self.0.iter().map(|term| Term { coefficient: &term.coefficient * factor, forms: term.forms.clone() }).collect()
    }

    /// The density x ↦ |det M|·h(Mx): what h becomes along an edge with the matrix M, or through a chart M⁻¹.
    pub fn pulled_back(&self, matrix: &Matrix) -> Sum {
        let volume = Rational::from(matrix.determinant().abs());
        if volume.is_zero() {
            return Sum::default();
        }
        let mut images: FxHashMap<&Form, Form> = FxHashMap::default();
        let mut terms = Vec::with_capacity(self.0.len());
        for term in &self.0 {
            let image = |form| {
                images.entry(form).or_insert_with(|| matrix.apply_transposed(form.coefficients()).into()).clone()
            };
            terms.push(Term::normalised(&term.coefficient * &volume, term.forms.iter().map(image).collect()));
        }
        terms.into()
    }

    /// The exact value at a point.
    ///
    /// # Errors
    /// If the point has the wrong number of coordinates, or a term has a pole there.
    pub fn value(&self, point: &Point) -> Result<Rational, Error> {
        let Some(n) = self.0.first().map(|term| term.forms.len()) else { return Ok(Rational::ZERO) };
        let (x, denominator) = point.split(n)?;
        let mut values = Vec::with_capacity(self.0.len());
        for term in &self.0 {
            let product = term.forms.iter().fold(Int::ONE, |product, form| product * dot(form.coefficients(), &x));
            if product.is_zero() {
                return Err(Error::new(format!("the density has a pole at {point}")).shown_by(point.clone()));
            }
            values.push(&term.coefficient / &product.into());
        }
        // Adding neighbours first keeps the denominators small.
        Ok(&values.into_iter().tree_reduce(|a, b| &a + &b).unwrap_or(Rational::ZERO)
            * &denominator.pow(n as u32).into())
    }

    /// An equal sum in which no two terms add up to one: 1/(r·p) + 1/(r·q) = 1/(p·q) when r = p + q.
    pub fn simplified(&self) -> Sum {
        let mut sum = self.clone();
        loop {
            let mut by_face: FxHashMap<Vec<&Form>, (usize, usize)> = FxHashMap::default();
            let (mut used, mut merged) = (vec![false; sum.0.len()], Vec::new());
            for (index, term) in sum.0.iter().enumerate().filter(|_| sum.0.len() > 1) {
                for left_out in 0..term.forms.len() {
                    let face = term.forms[..left_out].iter().chain(&term.forms[left_out + 1..]).collect();
                    let Some((other, its)) = by_face.insert(face, (index, left_out)) else { continue };
                    let both_free = other != index && !used[other] && !used[index];
                    if let Some(one) = both_free.then(|| merge(term, left_out, &sum.0[other], its)).flatten() {
                        (used[index], used[other]) = (true, true);
                        merged.push(one);
                    }
                }
            }
            if merged.is_empty() {
                return sum;
            }
            sum =
                sum.0.iter().zip(used).filter(|(_, used)| !used).map(|(term, _)| term.clone()).chain(merged).collect();
        }
    }
}

/// The sum of two terms that differ only in the forms at `i` and `j`, if its numerator cancels a common form.
fn merge(a: &Term, i: usize, b: &Term, j: usize) -> Option<Term> {
    let (weights, denominator) = vector::clear_denominators(&[a.coefficient.clone(), b.coefficient.clone()]);
    let numerator: Vector =
        vector::combination(&weights[0], b.forms[j].coefficients(), &weights[1], a.forms[i].coefficients());
    let (content, direction) = (vector::content(&numerator), vector::primitive(numerator));
    let cancelled = (0..a.forms.len()).find(|&k| k != i && a.forms[k].coefficients() == direction)?;
    let mut forms = a.forms.clone();
    forms[cancelled] = b.forms[j].clone();
    Some(Term::normalised(Rational::new(content, denominator), forms))
}

impl fmt::Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0.is_empty() { f.write_str("0") } else { write!(f, "{}", self.0.iter().format(" + ")) }
    }
}
