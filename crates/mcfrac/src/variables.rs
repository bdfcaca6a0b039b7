//! Points and names as the user has them: for a map, in its own variables.

use itertools::Itertools;
use mcf_core::rule::Domain;
use mcf_core::{Point, Rational, Rule};
use mcf_exact::number_field::NumberField;
use mcf_exact::polynomial::Polynomial;
use mcf_exact::{matrix, vector};

use crate::{Algorithm, Error};

impl Algorithm {
    /// The variables, if it was written as a map on a domain. Its points are then d numbers, and not d + 1.
    pub fn variables(&self) -> Option<&[String]> {
        self.own_domain().map(Domain::variables)
    }

    pub(crate) fn own_domain(&self) -> Option<&Domain> {
        self.own_rule().and_then(Rule::domain)
    }

    /// The position of a variable; or of `x0`, `x_1`, `xd`, `x`, `y`, `z` or `a`, `b`, … among homogeneous coordinates.
    pub(crate) fn coordinate_named(&self, name: &str) -> Option<usize> {
        if let Some(variables) = self.variables() {
            return variables.iter().position(|own| own == name);
        }
        let letter = ["xyz", "abcdefgh"].iter().find_map(|letters| letters.find(name).filter(|_| name.len() == 1));
        let indexed = || {
            if name == "xd" { Some(self.dim()) } else { name.strip_prefix('x')?.trim_start_matches('_').parse().ok() }
        };
        letter.or_else(indexed).filter(|position| *position <= self.dim())
    }

    /// The homogeneous coordinates of a point that was given in the algorithm's own, or in those of a vertex.
    pub(crate) fn homogeneous<T: Clone>(
        &self,
        shown: impl std::fmt::Display,
        entries: &[T],
        one: T,
        at_vertex: bool,
    ) -> Result<Vec<T>, Error> {
        match self.variables().filter(|_| !at_vertex) {
            Some(variables) if variables.len() == entries.len() => Ok([entries, &[one]].concat()),
            Some(variables) => Err(Error::bad_input(format!(
                "the point {shown} needs one number for each of {}",
                variables.join(", ")
            ))),
            None => self.check_length(shown, entries.len()).map(|()| entries.to_vec()),
        }
    }

    pub(crate) fn ray(&self, point: &Point, at_vertex: bool) -> Result<Point, Error> {
        self.homogeneous(point, point.coordinates(), Rational::ONE, at_vertex).map(Point::from)
    }
}

/// A ray as the user has it.
pub(crate) fn own_point(rule: Option<&Rule>, ray: &Point) -> Point {
    rule.and_then(Rule::domain).map_or_else(|| ray.clone(), |domain| domain.values(ray))
}

/// The other coordinates of a point over its last, which is not 0 in the field.
pub(crate) fn dehomogenised(field: &NumberField, point: &[Polynomial]) -> Option<Vec<Polynomial>> {
    let ((last, others), size) = (point.split_last()?, field.degree());
    let t = Polynomial::new(vec![Rational::ZERO, Rational::ONE]);
    let multiples = std::iter::successors(Some(last.clone()), |power| Some(power * &t)).take(size);
    let (entries, below) = vector::clear_denominators(&multiples.flat_map(|power| field.element(&power)).collect_vec());
    let (inverse, volume) = matrix::from_entries(size, entries).scaled_inverse()?;
    let reciprocal = Polynomial::from(inverse.rows().next()?).scaled(&Rational::new(below, volume));
    Some(others.iter().map(|entry| Polynomial::new(field.element(&(entry * &reciprocal)))).collect())
}
