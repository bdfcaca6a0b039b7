//! Builds a rule from text, and validates it.

use super::cases::cases;
use super::parser::{Assignment, Scope};
use super::{Branch, Reduction};
use crate::graph::matrices::kernel_vector;
use crate::graph::system::validate_coordinates;
use crate::limits::{MAX_BRANCHES, MAX_RAYS};
use crate::{Cone, Error, Int, Matrix, Place, Rational, Rule};
use mcf_exact::matrix;
use mcf_exact::vector::{self, Vector, display};

/// Collects the branches of a [`Rule`].
///
/// Conditions compare linear expressions in `x0`, …, `xd`. Assignments read the old vector, and the coordinates that
/// they do not name stay. `x0 = (x0 - x1) mod xd` subtracts as often as possible, `x1 + ... + xd` is a sum, and a line
/// may end in `for i in 0..d-1`, both ends included.
#[derive(Clone, Debug)]
#[must_use]
pub struct RuleBuilder {
    n: usize,
    sorted: bool,
    branches: Vec<BranchText>,
}

#[derive(Clone, Debug)]
struct BranchText {
    each: Option<String>,
    when: Vec<String>,
    then: Vec<String>,
}

fn texts(lines: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    lines.into_iter().map(Into::into).collect()
}

impl Rule {
    /// Starts a rule on this many coordinates.
    pub fn builder(coordinates: usize) -> RuleBuilder {
        RuleBuilder { n: coordinates, sorted: false, branches: Vec::new() }
    }
}

impl RuleBuilder {
    /// Whether the rule reads x0 > x1 > … and sorts its result again. Off by default.
    pub fn sorted(self, sorted: bool) -> Self {
        RuleBuilder { sorted, ..self }
    }

    /// Adds a branch.
    pub fn branch(
        mut self,
        when: impl IntoIterator<Item = impl Into<String>>,
        then: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.branches.push(BranchText { each: None, when: texts(when), then: texts(then) });
        self
    }

    /// Adds a branch for each value in a range such as `j in 1..d-2`.
    pub fn branches(
        mut self,
        each: impl Into<String>,
        when: impl IntoIterator<Item = impl Into<String>>,
        then: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.branches.push(BranchText { each: Some(each.into()), when: texts(when), then: texts(then) });
        self
    }

    /// Adds a branch with no conditions.
    pub fn otherwise(self, then: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.branch(Vec::<String>::new(), then)
    }

    /// Reads and validates the rule.
    ///
    /// # Errors
    /// On text that cannot be read, and on a branch that is singular or leaves the positive cone, with a point that
    /// shows it.
    pub fn build(self) -> Result<Rule, Error> {
        validate_coordinates(self.n)?;
        let (mut branches, mut origins) = (Vec::new(), Vec::new());
        for (index, text) in self.branches.iter().enumerate() {
            let scope = Scope::new(self.n);
            let scopes = text.each.as_ref().map_or_else(|| Ok(vec![scope.clone()]), |range| scope.each(range));
            for scope in scopes.map_err(|error| error.at(Place::Branch(index)))? {
                branches.push(read_branch(self.n, index, text, &scope)?);
                origins.push(index);
                if branches.len() > MAX_BRANCHES {
                    return Err(Error::new(format!("more than {MAX_BRANCHES} branches, which is the limit")));
                }
            }
        }
        from_branches(self.n, self.sorted, branches).map_err(|error| match error.place() {
            Some(Place::Branch(expanded)) => error.at(Place::Branch(origins[expanded])),
            _ => error,
        })
    }
}

fn quoting(line: &str, place: Place) -> impl Fn(Error) -> Error {
    let shown: String = line.chars().take(60).collect();
    move |error| Error::new(format!("in {shown:?}: {error}")).at(place)
}

fn read_branch(n: usize, index: usize, text: &BranchText, scope: &Scope) -> Result<Branch, Error> {
    let mut conditions = Vec::new();
    for (position, line) in text.when.iter().enumerate() {
        conditions.extend(scope.conditions(line).map_err(quoting(line, Place::Condition(index, position)))?);
    }
    let mut entries: Vec<Rational> = Matrix::identity(n).entries().iter().cloned().map(Rational::from).collect();
    let (mut assigned, mut moduli) = (vec![false; n], Vec::new());
    for (position, line) in text.then.iter().enumerate() {
        let locate = quoting(line, Place::Assignment(index, position));
        for Assignment { coordinate, value, modulus } in scope.assignments(line).map_err(&locate)? {
            if std::mem::replace(&mut assigned[coordinate], true) {
                return Err(locate(Error::new(format!(
                    "x{coordinate} is assigned twice; right-hand sides read the old vector"
                ))));
            }
            entries[coordinate * n..][..n].clone_from_slice(&value);
            moduli.extend(modulus.map(|modulus| (coordinate, modulus)));
        }
    }
    let (entries, denominator) = vector::clear_denominators(&entries);
    let matrix = matrix::from_entries(n, entries);
    let mut reductions = Vec::new();
    if !moduli.is_empty()
        && let Some((inverse, volume)) = matrix.scaled_inverse()
    {
        for (coordinate, modulus) in moduli {
            let (modulus, below) = vector::clear_denominators(&modulus);
            let (modulus, below) =
                (vector::scaled(&denominator, &inverse.apply_transposed(&modulus)), &below * &volume);
            if vector::content(&modulus).gcd(&below) != below {
                return Err(Error::new(MODULUS).at(Place::Branch(index)));
            }
            let modulus: Vector = modulus.iter().map(|entry| entry.div_floor(&below)).collect();
            reductions.push(Reduction { coordinate, modulus: modulus.into() });
        }
    }
    Ok(Branch { conditions, matrix, denominator, reductions })
}

const MODULUS: &str = "a modulus must be a non-zero integer combination of the new coordinates that are not reduced";

/// The rule with these branches, once each is seen to be invertible and to stay in the positive cone.
pub fn from_branches(n: usize, sorted: bool, branches: Vec<Branch>) -> Result<Rule, Error> {
    validate_coordinates(n)?;
    if branches.is_empty() {
        return Err(Error::new("the rule has no branches"));
    }
    for (index, branch) in branches.iter().enumerate() {
        validate_shape(n, branch).map_err(|error| error.at(Place::Branch(index)))?;
    }
    let mut rule = Rule { n, sorted, branches, hole: None };
    let parts = cases(&rule, rule.cone(), &Matrix::identity(n));
    for case in
        parts.ok_or_else(|| Error::new(format!("the rule has more than {MAX_BRANCHES} linear pieces, or one with more than {MAX_RAYS} rays, which are the limits")))?
    {
        match case.branch {
            Some(index) => {
                validate_image(&rule.branches[index], &case.cone).map_err(|error| error.at(Place::Branch(index)))?
            }
            None => rule.hole = rule.hole.or_else(|| Some(case.cone.centre().into())),
        }
    }
    Ok(rule)
}

fn validate_shape(n: usize, branch: &Branch) -> Result<(), Error> {
    let proper = |form: &crate::Form| form.coefficients().len() == n && !vector::is_zero(form.coefficients());
    let conditions = branch.conditions.iter().all(|condition| proper(&condition.form));
    if branch.matrix.size() != n || !branch.denominator.is_positive() || !conditions {
        return Err(Error::new(format!("the branch is not a linear map on {n} coordinates with linear conditions")));
    }
    if branch.matrix.determinant().is_zero() {
        let lost = kernel_vector(&branch.matrix);
        let message = format!("the branch is singular: its matrix {} sends {} to 0", branch.matrix, display(&lost));
        return Err(Error::new(message).shown_by(lost.into()));
    }
    let reduced = || branch.reductions.iter().map(|reduction| reduction.coordinate);
    let free = |modulus: &[Int]| reduced().all(|coordinate| modulus.get(coordinate).is_some_and(Int::is_zero));
    let moduli =
        branch.reductions.iter().all(|reduction| proper(&reduction.modulus) && free(reduction.modulus.coefficients()));
    if moduli && itertools::Itertools::all_unique(&mut reduced()) { Ok(()) } else { Err(Error::new(MODULUS)) }
}

fn validate_image(branch: &Branch, cone: &Cone) -> Result<(), Error> {
    let rows = branch.matrix.rows().enumerate().map(|(i, row)| (format!("the new x{i}"), row.to_vec()));
    let moduli =
        branch.reductions.iter().map(|reduction| branch.matrix.apply_transposed(reduction.modulus.coefficients()));
    for (what, form) in rows.chain(moduli.map(|modulus| ("a modulus".to_owned(), modulus))) {
        if let Some(ray) = cone.rays().iter().find(|ray| vector::dot(&form, ray).is_negative()) {
            // Far enough towards that ray, an interior point is negative too.
            let (centre, depth) = (cone.centre(), vector::dot(&form, ray).abs());
            let weight = vector::dot(&form, &centre).max(Int::ZERO).div_floor(&depth) + Int::ONE;
            let point = vector::primitive(vector::combination(&weight, ray, &Int::ONE, &centre));
            let message =
                format!("the branch `{branch}` leaves the positive cone: {what} is negative at {}", display(&point));
            return Err(Error::new(message).shown_by(point.into()));
        }
    }
    Ok(())
}
