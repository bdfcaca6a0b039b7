//! What a proved density of finite mass gives by quadrature: its mass, the entropy, λ₁ and the frequency of each branch.

use mcf_core::rule::cases::{cases, cells};
use mcf_core::{Cone, Density, EdgeId, Int, Kind, Limits, Matrix, Piece, Rule, Sum, Undecided};

use crate::Estimate;
use crate::float::Rows;
use crate::quadrature::{Effort, integral};

/// The largest quotient of a `mod` that gets a frequency of its own.
const MAX_QUOTIENT: i64 = 3;
/// The most digits that get a frequency.
const MAX_DIGITS: usize = 64;

/// Averages under an invariant probability measure. With several closed components, each counts with its mass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The mass of the density as it is printed.
    pub mass: Estimate,
    /// The entropy per step, by Rokhlin's formula: the mean logarithm of the Jacobian.
    pub entropy: Estimate,
    /// The first Lyapunov exponent per step.
    pub first_exponent: Estimate,
    /// For a rule, the frequency of each branch; for a graph, that of each edge among the steps. It is `None` for an edge
    /// that does not end a step.
    pub branches: Vec<Option<Estimate>>,
    /// For a rule, its finer cases, with quotients up to 3. There are none if they would be more than 64.
    pub digits: Vec<DigitFrequency>,
}

/// A case of a rule in which a whole step is linear.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DigitFrequency {
    /// The branch.
    pub branch: usize,
    /// The quotient of each `mod`.
    pub quotients: Vec<Int>,
    /// Coordinate k of the result was coordinate `order[k]` before sorting.
    pub order: Vec<usize>,
    /// How often it occurs.
    pub frequency: Estimate,
}

fn total<'a>(
    parts: impl IntoIterator<Item = (&'a Sum, &'a Cone)>,
    effort: Effort,
    limits: &Limits,
) -> Result<Estimate, Undecided> {
    parts.into_iter().map(|(sum, cone)| integral(sum, cone, None, effort, limits)).sum()
}

fn section_mass(density: &Density, limits: &Limits) -> Result<Estimate, Undecided> {
    let section = density.section();
    total(
        section.iter().filter_map(|(vertex, cone)| Some((density.at(*vertex)?, cone))),
        Effort::shared(section.len()),
        limits,
    )
}

/// The total mass of a density: in the rule's coordinates if there is a rule, and else over the return set. `None` if it
/// is infinite, which is decided exactly, or if the density is not rational.
///
/// The error is the gap between two Gauss-Legendre rules or, in high dimension, three standard errors of a sample.
pub fn mass(density: &Density, limits: &Limits) -> Result<Option<Estimate>, Undecided> {
    if density.kind() != Kind::Rational || density.has_finite_mass() != Some(true) {
        return Ok(None);
    }
    match density.formula() {
        Some(pieces) => {
            total(pieces.iter().map(|piece| (piece.sum(), piece.cone())), Effort::shared(pieces.len()), limits)
                .map(Some)
        }
        None => section_mass(density, limits).map(Some),
    }
}

/// The averages of a density; `None` where [`mass`] is. Errors are of the same kind as there.
///
/// ```
/// use mcf_core::Limits;
/// let gauss = mcf_catalogue::get("gauss")?.build(None)?;
/// let outcome = mcf_dual::solve(&gauss, mcf_dual::Method::Auto, &Limits::new());
/// let statistics = mcf_orbit::statistics(outcome.solution().unwrap().density(), &Limits::new())?.unwrap();
/// assert!((statistics.mass.value - 2f64.ln()).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn statistics(density: &Density, limits: &Limits) -> Result<Option<Statistics>, Undecided> {
    let Some(mass) = mass(density, limits)? else { return Ok(None) };
    let (system, n) = (density.system(), density.system().coordinates() as f64);
    let on_section = if density.rule().is_some() { section_mass(density, limits)? } else { mass };
    let effort = Effort::shared(system.edges().len());
    // The logarithms along a return path add up, so the integral runs over all edges, also where their mass is infinite.
    let (mut expansions, mut volumes, mut edges) = (Vec::new(), Vec::new(), Vec::new());
    for (index, edge) in system.edges().iter().enumerate() {
        let arriving = density.at(edge.source()).map(|sum| sum.pulled_back(edge.matrix())).unwrap_or_default();
        let (target, matrix, log_volume) =
            (system.cone(edge.target()), Rows::of(edge.matrix(), 1.0), libm::log(edge.volume().to_f64()));
        let ones = matrix.combination(&vec![1.0; system.coordinates()]);
        let jacobian = |x: &[f64]| n * libm::log(crate::float::dot(&ones, x) / x.iter().sum::<f64>()) - log_volume;
        expansions.push(integral(&arriving, target, Some(&jacobian), effort, limits)?);
        if density.rule().is_none() {
            let ends_step = system.ends_step(EdgeId::new(index));
            let share = if ends_step || log_volume > 0.0 {
                integral(&arriving, target, None, effort, limits)?.divided_by(mass)
            } else {
                Estimate::default()
            };
            volumes.push(share.scaled(log_volume));
            edges.push(ends_step.then_some(share));
        }
    }
    let entropy = expansions.into_iter().sum::<Estimate>().divided_by(on_section);
    let (branches, digits) = match density.rule().zip(density.formula()) {
        Some((rule, pieces)) => {
            let shares = branch_shares(rule, pieces, mass, limits)?;
            let log_volume = |branch: &mcf_core::Branch| {
                n * libm::log(branch.denominator().to_f64()) - libm::log(branch.matrix().determinant().abs().to_f64())
            };
            volumes.extend(shares.iter().zip(rule.branches()).map(|(share, branch)| share.scaled(log_volume(branch))));
            (shares.into_iter().map(Some).collect(), digits(rule, pieces, mass, limits)?)
        }
        None => (edges, Vec::new()),
    };
    let first_exponent = volumes.into_iter().chain([entropy]).sum::<Estimate>().scaled(1.0 / n);
    Ok(Some(Statistics { mass, entropy, first_exponent, branches, digits }))
}

fn branch_shares(rule: &Rule, pieces: &[Piece], mass: Estimate, limits: &Limits) -> Result<Vec<Estimate>, Undecided> {
    if rule.branches().len() == 1 {
        return Ok(vec![Estimate::new(1.0, 0.0)]);
    }
    let mut parts = Vec::new();
    for piece in pieces {
        let cases = cases(rule, piece.cone().clone(), &Matrix::identity(rule.coordinates()));
        parts.extend(
            cases
                .ok_or_else(|| Undecided::new("the rule has too many cases"))?
                .into_iter()
                .map(|case| (piece.sum(), case)),
        );
    }
    let share = |branch: usize| {
        let own = parts.iter().filter(|(_, case)| case.branch == Some(branch)).map(|(sum, case)| (*sum, &case.cone));
        Ok(total(own, Effort::shared(parts.len()), limits)?.divided_by(mass))
    };
    (0..rule.branches().len()).map(share).collect()
}

fn digits(rule: &Rule, pieces: &[Piece], mass: Estimate, limits: &Limits) -> Result<Vec<DigitFrequency>, Undecided> {
    let all = cells(rule, rule.cone(), &Matrix::identity(rule.coordinates()), MAX_QUOTIENT)
        .filter(|all| all.len() <= MAX_DIGITS)
        .unwrap_or_default();
    let effort = Effort::shared(all.len() * pieces.len());
    let mut digits: Vec<DigitFrequency> = Vec::new();
    for cell in all {
        let parts: Vec<(&Sum, Cone)> =
            pieces.iter().filter_map(|piece| Some((piece.sum(), piece.cone().intersection(&cell.cone)?))).collect();
        let frequency = total(parts.iter().map(|(sum, cone)| (*sum, cone)), effort, limits)?.divided_by(mass);
        match digits
            .iter_mut()
            .find(|digit| (digit.branch, &digit.quotients, &digit.order) == (cell.branch, &cell.quotients, &cell.order))
        {
            Some(digit) => digit.frequency = [digit.frequency, frequency].into_iter().sum(),
            None if parts.is_empty() => {}
            None => digits.push(DigitFrequency {
                branch: cell.branch,
                quotients: cell.quotients,
                order: cell.order,
                frequency,
            }),
        }
    }
    Ok(digits)
}
