//! The methods, in the order of docs/method.md. Each closed component is solved by itself, and the result is checked.

use itertools::Itertools;
use mcf_check::stored::Witness;
use mcf_core::graph::components;
use mcf_core::{Algorithm, Limits, Rule, System, Undecided, VertexId};

use crate::candidate::{self, Candidate, Failure};
use crate::component::Component;
use crate::cover::Merged;
use crate::domain::{self, Shape};
use crate::dual_graph::{self, Notion};
use crate::outcome::Report;
use crate::returns::Returns;
use crate::{Method, Outcome, Solution, first_return, flat, labelling, rewriting};

/// The choices that `auto` gives the labelling search, once the domain has failed to show a labelling.
const AUTO_CHOICES: usize = 3_000;
/// With more coordinates each choice is too costly, and too small a part of the search.
const AUTO_COORDINATES: usize = 8;

/// Finds and proves an invariant density of `algorithm` on each of its closed components.
///
/// The answer depends on the time limit only by becoming [`Outcome::Unknown`], and never on the number of threads.
pub fn solve(algorithm: &Algorithm, method: Method, limits: &Limits) -> Outcome {
    solve_on(algorithm.graph(limits).as_deref(), algorithm.rule(), method, limits)
}

/// As [`solve`], for a caller that already has the result of [`Algorithm::graph`].
pub fn solve_on(graph: Result<&System, &Undecided>, rule: Option<&Rule>, method: Method, limits: &Limits) -> Outcome {
    let mut report = Report::default();
    let mut solved = match graph {
        Ok(graph) => solve_graph(graph, rule, method, limits, &mut report),
        Err(undecided) => Err(undecided.clone().into()),
    };
    // A graph that came with its rule is a win-lose graph already.
    if let (Err(_), Ok(graph), Some(rule), Method::Auto | Method::Domain) = (&solved, graph, rule, method)
        && !graph.is_win_lose()
        && rule.hole().is_none()
        && rule.coordinates() <= AUTO_COORDINATES
    {
        match by_rewriting(rule, limits) {
            Ok(solution) => solved = Ok(solution),
            Err(Failure::Unknown(undecided)) if undecided.timed_out() => solved = Err(undecided.into()),
            Err(failure) => report.findings.push((Method::Rewriting, failure.to_string())),
        }
    }
    match solved {
        Ok(solution) => Outcome::Proved(Box::new(solution)),
        Err(failure) => report.conclude(failure),
    }
}

fn solve_graph(
    system: &System,
    rule: Option<&Rule>,
    method: Method,
    limits: &Limits,
    report: &mut Report,
) -> Result<Solution, Failure> {
    let closed = components::total_components(system);
    if let Some((vertex, point)) = system.holes().first()
        && closed.is_empty()
    {
        let place = if rule.is_some() { String::new() } else { format!(" at vertex {:?}", system.name(*vertex)) };
        return Err(Undecided::new(format!(
            "the map is only partly defined, so mass is lost: nothing applies to {point}{place}"
        ))
        .into());
    }
    match closed.iter().map(|vertices| solve_component(system, vertices, method, limits, report)).collect() {
        Ok(candidates) => Ok(candidate::prove(system, rule, &closed, candidates, limits)?),
        // An exhaustive search has to see the duals that are not symmetric.
        Err(_) if system.is_folded() && matches!(method, Method::Labelling | Method::FirstReturn) => {
            solve_graph(&system.unfolded()?, rule, method, limits, report)
        }
        Err(failure) => Err(failure),
    }
}

fn solve_component(
    system: &System,
    vertices: &[VertexId],
    method: Method,
    limits: &Limits,
    report: &mut Report,
) -> Result<Candidate, Failure> {
    let returns = match method {
        Method::FirstReturn => first_return::returns(system, vertices, limits)?,
        _ => Returns::new(system, vertices, limits)?,
    };
    let component = &Component::new(returns, limits);
    let routes: &[Route] = match method {
        Method::Labelling => return by_labelling(component, None),
        Method::FirstReturn => return by_first_return(component),
        Method::Extension => return Ok(Candidate::of_dual(&component.returns, component.dual()?, Witness::Extension)),
        Method::Flat => return by_flat_domain(component),
        Method::Cover => return by_cover(component),
        Method::Rewriting => return Err(Undecided::new("rewriting is a part of the methods auto and domain").into()),
        Method::Domain => &[CONVEX_DOMAIN, FLAT_DOMAIN, COVER],
        Method::Auto => &[SIMPLEST_DUAL, SHORT_SEARCH, FLAT_DOMAIN, COVER],
    };
    if let Some(candidate) = first_of(routes, component, report) {
        return Ok(candidate);
    }
    if let Some(hulls) = component.known_hull() {
        report.hull = Some((component.returns.name(0).to_owned(), hulls[0].facets().into_iter().sorted().collect()));
    }
    limits.advance(0)?;
    Err(Undecided::new(format!("no method answered on the component of vertex {:?}", system.name(vertices[0]))).into())
}

/// A method that is tried among others.
struct Route {
    name: Method,
    applies: fn(&Component) -> bool,
    run: fn(&Component) -> Result<Candidate, Failure>,
}

const SIMPLEST_DUAL: Route = Route { name: Method::Domain, applies: |_| true, run: by_simplest_dual };
const CONVEX_DOMAIN: Route = Route { name: Method::Domain, applies: |_| true, run: by_convex_domain };
const SHORT_SEARCH: Route = Route {
    name: Method::Labelling,
    applies: |component| !component.returns.system.is_folded() && component.returns.coordinates() <= AUTO_COORDINATES,
    run: |component| by_labelling(component, Some(AUTO_CHOICES)),
};
const FLAT_DOMAIN: Route = Route {
    name: Method::Flat,
    applies: |component| matches!(component.shape(), Ok(Shape::Flat)),
    run: by_flat_domain,
};
const COVER: Route = Route { name: Method::Cover, applies: |_| true, run: by_cover };

fn first_of(routes: &[Route], component: &Component, report: &mut Report) -> Option<Candidate> {
    for route in routes {
        component.limits.advance(0).ok()?;
        if (route.applies)(component) {
            match (route.run)(component) {
                Ok(candidate) => return Some(candidate),
                Err(failure) => report.findings.push((route.name, failure.to_string())),
            }
        }
    }
    None
}

fn require_unfolded(component: &Component) -> Result<(), Undecided> {
    if component.returns.system.is_folded() { Err(Undecided::new("no symmetric dual was found")) } else { Ok(()) }
}

fn by_labelling(component: &Component, budget: Option<usize>) -> Result<Candidate, Failure> {
    if let Some(copies) = component.shown_dual(Notion::Labelling) {
        return Ok(Candidate::of_dual(&component.returns, copies, Witness::Labelling));
    }
    require_unfolded(component)?;
    labelling::search(&component.returns, budget, component.limits)
}

fn by_first_return(component: &Component) -> Result<Candidate, Failure> {
    let copies = match component.shown_dual(Notion::FirstReturn) {
        Some(copies) => copies,
        None => {
            require_unfolded(component)?;
            first_return::search(&component.returns, component.limits)?
        }
    };
    Ok(Candidate::of_dual(&component.returns, copies, Witness::FirstReturn))
}

/// The convex domain, under the simplest of the paper's notions that it is an instance of.
fn by_simplest_dual(component: &Component) -> Result<Candidate, Failure> {
    let Ok(copies) = component.dual() else { return by_convex_domain(component) };
    let witness = match dual_graph::notion(&component.returns, &copies) {
        Notion::Labelling => Witness::Labelling,
        Notion::FirstReturn => Witness::FirstReturn,
        Notion::Extension => Witness::Extension,
        Notion::Reordered => return by_convex_domain(component),
    };
    Ok(Candidate::of_dual(&component.returns, copies, witness))
}

fn by_convex_domain(component: &Component) -> Result<Candidate, Failure> {
    Ok(domain::candidate(&component.returns, component.regions()?))
}

fn by_flat_domain(component: &Component) -> Result<Candidate, Failure> {
    Ok(flat::search(&component.returns, component.hull()?, component.limits)?)
}

fn by_cover(component: &Component) -> Result<Candidate, Failure> {
    let limits = component.limits;
    let Some(merged) = Merged::new(component.returns.system, component.returns.component, limits)? else {
        return Err(Undecided::new("no two vertices have the same future, so the graph covers no smaller one").into());
    };
    let graph = merged.graph();
    let (vertices, mut report) = (graph.vertices().collect_vec(), Report::default());
    let base = Component::new(Returns::new(&graph, &vertices, limits)?, limits);
    let Some(found) = first_of(&[CONVEX_DOMAIN, SHORT_SEARCH, FLAT_DOMAIN], &base, &mut report) else {
        let why = report.findings.first().map_or("", |finding| &finding.1);
        return Err(Undecided::new(format!(
            "the graph covers one with {} vertices, which was not solved: {why}",
            vertices.len()
        ))
        .into());
    };
    Ok(merged.lift(found.sums, limits)?)
}

/// The rule cut into win-lose steps, which is often a cover.
fn by_rewriting(rule: &Rule, limits: &Limits) -> Result<Solution, Failure> {
    let graph = rewriting::win_lose_graph(rule, limits)?;
    let (closed, mut candidates) = (graph.closed_components(), Vec::new());
    for vertices in &closed {
        let component = Component::new(Returns::new(&graph, vertices, limits)?, limits);
        let found = first_of(&[COVER, CONVEX_DOMAIN, FLAT_DOMAIN], &component, &mut Report::default());
        limits.advance(0)?;
        candidates.push(found.ok_or_else(|| {
            Undecided::new(format!(
                "the rule was cut into a win-lose graph of {} vertices, which was not solved",
                graph.vertices().len()
            ))
        })?);
    }
    Ok(candidate::prove(&graph, Some(rule), &closed, candidates, limits)?)
}
