//! The graph is conjugate to the rule: the charts carry each passage from a gate to the next to one step of the rule.
//!
//! A passage is a path that may run k times through a loop I + N with N² = 0. Let x be the point at its end. The vector
//! at its start is y = (Y + Σ kⱼYⱼ)x, and a form is positive there for all kⱼ ≥ 0 if it is so on Yx and on each Yⱼx. So
//! the rule is run once, on the cone of all x, and has to arrive at the chart of the last gate.

use crate::rule::cases::{Case, cases, readings, reordered, subtraction};
use crate::rule::follower_graph::ROUNDED;
use crate::{Cone, EdgeId, Gate, Int, Limits, Matrix, Rule, System, VertexId};
use itertools::Itertools;
use mcf_exact::cone::{Side, side};
use mcf_exact::matrix::{self, shear};
use mcf_exact::vector::{self, Vector, dot};

use crate::proof::{Refusal, Within};
use crate::require;

/// The most steps along paths that are followed from one gate.
const MAX_STEPS: usize = 200_000;

/// Y and the Yⱼ.
#[derive(Clone)]
struct Family {
    base: Matrix,
    loops: Vec<Matrix>,
}

impl Family {
    fn map(&self, change: impl Fn(&Matrix) -> Matrix) -> Family {
        Family { base: change(&self.base), loops: self.loops.iter().map(change).collect() }
    }
}

/// Whether a graph is a rule's.
#[derive(Clone, Debug)]
pub enum Agreement {
    /// The charts carry each passage to one step of the rule.
    Proved,
    /// They do not.
    Refuted(Refusal),
    /// The check does not reach this graph, or a limit was reached.
    Unchecked(Refusal),
}

impl Agreement {
    /// The refusal, unless the agreement was proved.
    pub fn required(self) -> Result<(), Refusal> {
        match self {
            Agreement::Proved => Ok(()),
            Agreement::Refuted(refusal) | Agreement::Unchecked(refusal) => Err(refusal),
        }
    }
}

/// Checks a graph with its gates against a rule.
pub fn agreement(system: &System, rule: &Rule, limits: &Limits) -> Agreement {
    let checked = if system.positions.is_empty() {
        check(system, rule, &crate::graph::components::total_components(system), limits).map(drop)
    } else {
        super::pace::check(system, rule, limits).map(drop)
    };
    match checked {
        Ok(()) => Agreement::Proved,
        Err(refusal) if refusal.out_of_scope || refusal.undecided().is_some() => Agreement::Unchecked(refusal),
        Err(refusal) => Agreement::Refuted(refusal),
    }
}

/// Checks every passage, and returns the loops that passages run through.
pub(crate) fn check(
    system: &System,
    rule: &Rule,
    components: &[Vec<VertexId>],
    limits: &Limits,
) -> Result<Vec<EdgeId>, Refusal> {
    require!(!rule.is_rounded(), "{ROUNDED}");
    if rule.branches().iter().any(|branch| !branch.stages().is_empty()) {
        return Err(Refusal::out_of_scope("passages are not followed through a rule with several stages"));
    }
    let mut loops = Vec::new();
    for component in components {
        let inside = |vertex: VertexId| component.binary_search(&vertex).is_ok();
        let is_own = |gate: &Gate| inside(gate.edge().map_or(gate.vertex(), |edge| system.edge(edge).source()));
        require!(
            system.gates().iter().any(is_own),
            "the component of vertex {:?} has no gate",
            system.name(component[0])
        );
    }
    for gate in system.gates() {
        check_gate(system, rule, gate, &mut loops, limits)
            .within(|| format!("gate at vertex {:?}", system.name(gate.vertex())))?;
    }
    Ok(loops.into_iter().unique().collect())
}

fn check_gate(
    system: &System,
    rule: &Rule,
    gate: &Gate,
    loops: &mut Vec<EdgeId>,
    limits: &Limits,
) -> Result<(), Refusal> {
    let whole = rule.domain().map_or_else(|| Cone::positive(rule.coordinates()), |domain| domain.cone().clone());
    require!(
        system.cone(gate.vertex()).rays().iter().all(|ray| whole.contains(&gate.chart().apply(ray))),
        "its chart leaves the {}",
        if rule.domain().is_some() { "domain" } else { "positive cone" }
    );
    let mut open =
        vec![(gate.vertex(), Family { base: gate.chart().clone(), loops: Vec::new() }, Vec::<EdgeId>::new())];
    let mut steps = 0;
    while let Some((here, mut family, path)) = open.pop() {
        limits.advance(1)?;
        steps += 1;
        if steps >= MAX_STEPS || path.len() > system.vertices().len() {
            return Err(Refusal::out_of_scope(
                "a cycle of several edges avoids the gates, or the passages are too many",
            ));
        }
        let is_loop = |&&edge: &&EdgeId| system.edge(edge).target() == here && system.gate_after(edge).is_none();
        let (own_loops, exits): (Vec<&EdgeId>, Vec<&EdgeId>) = system.outgoing(here).iter().partition(is_loop);
        if own_loops.len() > 1 {
            return Err(Refusal::out_of_scope(format!("two loops at vertex {:?} avoid the gates", system.name(here))));
        }
        if let Some(&&edge) = own_loops.first() {
            let independent = |n: &Matrix| family.loops.iter().all(|earlier| vector::is_zero((earlier * n).entries()));
            let nilpotent = shear(system.edge(edge).matrix()).filter(independent);
            let nilpotent = nilpotent
                .ok_or_else(|| Refusal::out_of_scope(format!("the powers of the loop {edge} are not linear in k")))?;
            family.loops.push(&family.base * &nilpotent);
            loops.push(edge);
        }
        for &edge in exits {
            let (family, path) = (family.map(|y| y * system.edge(edge).matrix()), [path.as_slice(), &[edge]].concat());
            match system.gate_after(edge) {
                Some(end) => check_passage(rule, &family, system.cone(end.vertex()), end.chart())
                    .within(|| format!("path {}", path.iter().join(", ")))?,
                None => open.push((system.edge(edge).target(), family, path)),
            }
        }
    }
    Ok(())
}

fn check_passage(rule: &Rule, family: &Family, region: &Cone, end_chart: &Matrix) -> Result<(), Refusal> {
    let too_many = || Refusal::out_of_scope("the rule has too many cases on this path");
    let n = rule.coordinates();
    let gap = |i: usize| vector::difference(&vector::unit(n, i - 1), &vector::unit(n, i));
    let gaps: Vec<Vector> = (1..n).filter(|_| rule.is_sorted()).map(gap).collect();
    for (part, order) in readings(rule, region.clone(), &family.base).ok_or_else(too_many)? {
        let family = family.map(|y| reordered(y, &order));
        for case in cases(rule, part, &family.base).ok_or_else(too_many)? {
            let holds = |(y, test): (&Matrix, &Vector)| side(&case.cone, &y.apply_transposed(test)) == Side::Positive;
            require!(
                family.loops.iter().cartesian_product(case.tests().chain(&gaps)).all(holds),
                "the branch depends on the number of loops"
            );
            let result = run_branch(rule, &case, &family)?;
            let rows = |matrix: Matrix| {
                let rows = matrix::primitive(matrix).rows().map(<[Int]>::to_vec).collect_vec();
                if rule.is_sorted() { rows.into_iter().sorted().collect() } else { rows }
            };
            require!(rows(result) == rows(end_chart.clone()), "the rule arrives at another vector than the graph");
        }
    }
    Ok(())
}

/// The rule's result before sorting, as a function of x alone: each `mod` has to remove all dependence on the kⱼ.
fn run_branch(rule: &Rule, case: &Case, family: &Family) -> Result<Matrix, Refusal> {
    let branch = &rule.branches()[case.branch.ok_or_else(|| Refusal::new("the rule is not defined on this path"))?];
    let (z, centre) = (family.map(|y| branch.matrix() * y), case.cone.centre());
    let row = |matrix: &Matrix, i: usize| matrix.apply_transposed(&vector::unit(rule.coordinates(), i));
    let moduli = branch
        .reductions()
        .iter()
        .map(|reduction| (reduction.coordinate, z.base.apply_transposed(reduction.modulus.coefficients())));
    let moduli: Vec<(usize, Vector)> = moduli.collect();
    require!(moduli.iter().all(|(_, modulus)| dot(modulus, &centre).is_positive()), "a modulus is not positive");
    let quotients = |z: &Matrix| {
        moduli.iter().map(|(i, modulus)| dot(&row(z, *i), &centre).div_floor(&dot(modulus, &centre))).collect_vec()
    };
    for part in &z.loops {
        let removed = &matrix::minus_scalar(&subtraction(branch, &quotients(part)), &Int::ONE) * &z.base;
        require!(removed.entries() == vector::negated(part.entries()), "the rule does not undo the loops of the path");
    }
    let result = &subtraction(branch, &quotients(&z.base)) * &z.base;
    for (i, modulus) in &moduli {
        let bounds = [row(&result, *i), vector::difference(modulus, &row(&result, *i))];
        require!(
            bounds.iter().all(|bound| side(&case.cone, bound) == Side::Positive),
            "the quotient is not the same along the path"
        );
    }
    Ok(result)
}
