//! Ergodicity of each closed component, and then of the algorithm's own map. docs/proofs.md has the arguments.

use itertools::Itertools;
use mcf_core::density::integrability::has_finite_mass;
use mcf_core::graph::components::{restriction, total_components};
use mcf_core::graph::{ends, escape};
use mcf_core::proof::{self, Refusal, Within};
use mcf_core::{Cone, Density, EdgeId, Limits, Rule, System, VertexId, require};
use mcf_exact::tiling::inspect;
use mcf_exact::vector::dot;

use crate::stored::{Argument, VertexCone};

/// What is proved of one closed component.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verdict {
    /// Its vertices.
    pub vertices: Vec<VertexId>,
    /// The name of the argument by which it is ergodic and recurrent, with an invariant measure equivalent to
    /// Lebesgue measure; `None` if nothing is proved.
    pub argument: Option<&'static str>,
    /// Whether that measure is finite on the return set, where the argument tells.
    pub finite_mass: Option<bool>,
}

/// What is proved of an algorithm's ergodicity.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Ergodicity {
    /// The graph.
    pub system: System,
    /// The closed components on which the map is total.
    pub components: Vec<Verdict>,
    /// Whether each invariant set of the algorithm's own map is null or has a null complement, for Lebesgue measure.
    pub ergodic: Option<bool>,
    /// Why: the witness if it is not, and what is missing if that is not known.
    pub reason: String,
}

pub(crate) fn check(
    system: System,
    rule: Option<&Rule>,
    arguments: &[Option<Argument>],
    density: Option<&Density>,
    limits: &Limits,
) -> Result<Ergodicity, Refusal> {
    let closed = total_components(&system);
    require!(
        arguments.len() == closed.len(),
        "the graph has {} closed components, and {} are claimed",
        closed.len(),
        arguments.len()
    );
    let mut components = Vec::new();
    for (index, (vertices, argument)) in closed.into_iter().zip(arguments).enumerate() {
        let mut verdict = Verdict { vertices, argument: None, finite_mass: None };
        if let Some(argument) = argument {
            verdict.finite_mass = check_argument(&system, &verdict.vertices, argument, density, limits)
                .within(|| format!("component {index}"))?;
            verdict.argument = Some(argument.name());
        }
        components.push(verdict);
    }
    let (ergodic, reason) = match rule {
        Some(rule) => {
            proof::agreement(&system, rule, limits).required().within(|| "conjugacy".into())?;
            of_rule(&system, rule, &components, limits)?
        }
        None => of_graph(&system, &components, limits),
    };
    limits.advance(0)?;
    Ok(Ergodicity { system, components, ergodic, reason: reason.to_owned() })
}

/// Proves that a closed component is ergodic, and returns what the argument shows of its mass.
pub fn check_argument(
    system: &System,
    vertices: &[VertexId],
    argument: &Argument,
    density: Option<&Density>,
    limits: &Limits,
) -> Result<Option<bool>, Refusal> {
    let edges = || vertices.iter().flat_map(|&vertex| system.outgoing(vertex)).copied();
    match argument {
        Argument::Fougeron { induced } => {
            let own = restriction(system, vertices);
            let graph = if *induced {
                own.on_simplices().ok_or_else(|| Refusal::new("the returns to the simplices are not few"))?
            } else {
                own
            };
            require!(graph.criterion(limits)?.implies_ergodic, "Fougeron's criterion does not hold");
            Ok(None)
        }
        Argument::Interval { walk } => {
            check_strict(system, vertices, walk)?;
            require!(ends::are_repelling(system, vertices), "an end of an interval does not repel orbits");
            Ok(Some(!ends::has_lingering_step(system, vertices)))
        }
        Argument::FiniteMeasure { walk } => {
            check_strict(system, vertices, walk)?;
            let density = density.ok_or_else(|| Refusal::new("there is no density"))?;
            let section =
                system.section().into_iter().filter(|(vertex, _)| vertices.binary_search(vertex).is_ok()).collect_vec();
            require!(
                section.iter().all(|(vertex, cone)| has_finite_mass(density.bound(*vertex), cone) == Some(true)),
                "the mass is not seen to be finite"
            );
            require!(
                escape::is_left(system, &edges().filter(|&edge| !system.ends_step(edge)).collect_vec(), limits),
                "orbits are not seen to return"
            );
            Ok(Some(true))
        }
        Argument::BoundedDistortion { walk, cones } => {
            check_strict(system, vertices, walk)?;
            let positive = check_dual_cones(system, vertices, cones)?;
            let arrives = |edge: EdgeId| positive.binary_search(&system.edge(edge).target()).is_ok();
            require!(
                escape::is_left(system, &edges().filter(|&edge| !arrives(edge)).collect_vec(), limits),
                "orbits are not seen to return"
            );
            Ok(edges().filter(|&edge| system.ends_step(edge)).all(arrives).then_some(true))
        }
    }
}

/// The walk is closed, and its matrix sends the closed cone, less 0, into its interior.
fn check_strict(system: &System, vertices: &[VertexId], walk: &[EdgeId]) -> Result<(), Refusal> {
    require!(
        (1..=100_000).contains(&walk.len()) && walk.iter().all(|edge| edge.index() < system.edges().len()),
        "the walk is not one of the graph"
    );
    let start = system.edge(walk[0]).source();
    let joined =
        walk.iter().circular_tuple_windows().all(|(&a, &b)| system.edge(a).target() == system.edge(b).source());
    require!(joined && vertices.binary_search(&start).is_ok(), "the walk is not a closed one of the component");
    let (cone, matrix) = (system.cone(start), system.path_matrix(walk));
    let inside =
        |ray: &Vec<mcf_core::Int>| cone.facets().iter().all(|facet| dot(facet, &matrix.apply(ray)).is_positive());
    require!(cone.rays().iter().all(inside), "the walk is not strict");
    Ok(())
}

/// Each edge maps the cone of forms at its source into that at its target. This returns the vertices where all of those
/// forms are positive on the closed cone.
fn check_dual_cones(system: &System, vertices: &[VertexId], stored: &[VertexCone]) -> Result<Vec<VertexId>, Refusal> {
    require!(
        stored.iter().map(|cone| cone.vertex).eq(vertices.iter().copied()),
        "each vertex needs a cone of forms, in order"
    );
    let cones: Vec<Cone> =
        stored.iter().map(|cone| crate::domain::build(system, vertices, cone)).collect::<Result<_, _>>()?;
    let mut positive = Vec::new();
    for (&vertex, cone) in vertices.iter().zip(&cones) {
        for &id in system.outgoing(vertex) {
            let (edge, target) = (system.edge(id), vertices.partition_point(|&other| other < system.edge(id).target()));
            require!(
                cone.rays().iter().all(|ray| cones[target].contains(&edge.matrix().apply_transposed(ray))),
                "edge {id} leads out of the cones of forms"
            );
        }
        if cone
            .rays()
            .iter()
            .cartesian_product(system.cone(vertex).rays())
            .all(|(form, ray)| dot(form, ray).is_positive())
        {
            positive.push(vertex);
        }
    }
    Ok(positive)
}

type Conclusion = (Option<bool>, &'static str);

const PARTIAL: Conclusion = (None, "the map is only partly defined");
const UNPROVED: Conclusion = (None, "no argument applies to the closed component");
const MAY_STAY_OUT: Conclusion = (None, "it is not proved that almost every orbit reaches the closed component");
const ERGODIC: Conclusion = (Some(true), "the closed component is ergodic, and almost every orbit reaches it");

fn of_graph(system: &System, components: &[Verdict], limits: &Limits) -> Conclusion {
    if !system.holes().is_empty() {
        return PARTIAL;
    }
    if components.iter().any(|verdict| !system.has_steps_in(&verdict.vertices)) {
        return (None, "the return set misses a closed component, so its return map is not defined there");
    }
    if !system.unfolded_component_count().is_one() {
        // With a return set, the sets are invariant only if orbits come back to it.
        let returns = system.gates().is_empty() || components.iter().all(|verdict| verdict.argument.is_some());
        return if returns {
            (Some(false), "two closed components are disjoint invariant sets of positive measure")
        } else {
            UNPROVED
        };
    }
    if components[0].argument.is_none() {
        return UNPROVED;
    }
    if escape::is_absorbed(system, limits) { ERGODIC } else { MAY_STAY_OUT }
}

fn covers(cones: &[Cone], region: &Cone) -> bool {
    cones.iter().any(|cone| region.rays().iter().all(|ray| cone.contains(ray)))
        || inspect(region, cones).is_ok_and(|found| found.hole.is_none())
}

/// The cones at the gates of each closed component of a rule's own graph. The rule maps each union into itself.
fn absorbing_cones(graph: &System) -> Vec<Vec<Cone>> {
    let section = graph.section();
    let own = |component: &Vec<VertexId>| {
        section.iter().filter(|part| component.binary_search(&part.0).is_ok()).map(|part| part.1.clone()).collect()
    };
    total_components(graph).iter().map(own).collect()
}

/// Whether almost every orbit of `rule` meets, after some steps, a cone that `support` covers.
pub(crate) fn is_reached(rule: &Rule, support: &[Cone], limits: &Limits) -> bool {
    if rule.hole().is_some() {
        return false;
    }
    covers(support, &rule.cone())
        || rule.graph(limits).is_ok_and(|graph| {
            *graph.cone(VertexId::new(0)) == rule.cone()
                && escape::is_absorbed(&graph, limits)
                && absorbing_cones(&graph).iter().all(|cones| cones.iter().any(|cone| covers(support, cone)))
        })
}

fn of_rule(system: &System, rule: &Rule, components: &[Verdict], limits: &Limits) -> Result<Conclusion, Refusal> {
    if rule.hole().is_some() {
        return Ok(PARTIAL);
    }
    let sheets = proof::sheets(system, rule, limits)?;
    let support = |verdict: &Verdict| {
        sheets
            .iter()
            .filter(|sheet| verdict.vertices.binary_search(&sheet.vertex).is_ok())
            .map(|sheet| sheet.cone.clone())
            .unique()
            .collect_vec()
    };
    let supports = components.iter().map(support).collect_vec();
    let proved = components.iter().zip(&supports).filter(|(verdict, _)| verdict.argument.is_some());
    if proved.map(|(_, support)| support).unique().take(16).any(|support| is_reached(rule, support, limits)) {
        return Ok(ERGODIC);
    }
    let apart =
        |(a, b): (&Vec<Cone>, &Vec<Cone>)| a.iter().cartesian_product(b).all(|(a, b)| a.intersection(b).is_none());
    if supports.iter().unique().take(64).collect_vec().into_iter().tuple_combinations().any(apart) {
        return Ok((
            Some(false),
            "two closed components lie over disjoint sets of positive measure, each of which the rule maps into itself",
        ));
    }
    Ok(if components.iter().all(|verdict| verdict.argument.is_some()) { MAY_STAY_OUT } else { UNPROVED })
}
