//! Chooses among the methods, component by component, and has the result checked.

use std::cell::OnceCell;

use itertools::Itertools;
use mcf_check::stored::{DualVertex, Witness};
use mcf_core::graph::components;
use mcf_core::{Algorithm, Limits, System, Undecided, VertexId};
use mcf_exact::double_description::DoubleDescription;
use mcf_exact::vector;

use crate::candidate::{self, Candidate, Failure};
use crate::cover::Merged;
use crate::domain::{self, Region, Shape};
use crate::dual_graph::{self, Notion};
use crate::outcome::Report;
use crate::returns::Returns;
use crate::{Method, Outcome, Solution, first_return, flat, hull, labelling};

/// The choices that `auto` gives the labelling search, once the domain has failed to show a labelling.
const AUTO_CHOICES: usize = 3_000;
/// With more coordinates each choice is too costly, and too small a part of the search.
const AUTO_COORDINATES: usize = 8;

/// Finds and proves an invariant density of `algorithm` on each of its closed components.
///
/// The answer depends on the time limit only by becoming [`Outcome::Unknown`], and never on the number of threads.
pub fn solve(algorithm: &Algorithm, method: Method, limits: &Limits) -> Outcome {
    let mut report = Report::default();
    match attempt(algorithm, method, limits, &mut report) {
        Ok(solution) => Outcome::Proved(Box::new(solution)),
        Err(failure) => report.conclude(failure),
    }
}

fn attempt(algorithm: &Algorithm, method: Method, limits: &Limits, report: &mut Report) -> Result<Solution, Failure> {
    let system = algorithm.graph(limits)?;
    let closed = components::total_components(&system);
    if let Some((vertex, point)) = system.holes().first().filter(|_| closed.is_empty()) {
        let place =
            if algorithm.rule().is_some() { String::new() } else { format!(" at vertex {:?}", system.name(*vertex)) };
        return Err(Undecided::new(format!(
            "the map is only partly defined, so mass is lost: nothing applies to {point}{place}"
        ))
        .into());
    }
    let candidates = closed.iter().map(|vertices| solve_component(&system, vertices, method, limits, report)).collect();
    match candidates {
        Ok(candidates) => Ok(candidate::prove(&system, algorithm.rule(), &closed, candidates, limits)?),
        // An exhaustive search has to see the duals that are not symmetric.
        Err(_) if system.is_folded() && matches!(method, Method::Labelling | Method::FirstReturn) => {
            attempt(&algorithm.unfolded()?, method, limits, report)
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
    let component = Component::new(returns, limits);
    let routes: &[Method] = match method {
        Method::Auto => &[Method::Auto, Method::Labelling, Method::Flat, Method::Cover],
        Method::Domain => &[Method::Domain, Method::Flat, Method::Cover],
        _ => return component.run(method, None),
    };
    component.first_of(routes, report).ok_or_else(|| {
        let hull = component.hull.get().and_then(|hull| hull.as_ref().ok());
        report.hull =
            hull.map(|hulls| (component.returns.name(0).to_owned(), hulls[0].facets().into_iter().sorted().collect()));
        let reason = format!("no method answered on the component of vertex {:?}", system.name(vertices[0]));
        limits.advance(0).err().unwrap_or_else(|| Undecided::new(reason)).into()
    })
}

/// One closed component, with what the methods share.
pub(crate) struct Component<'a> {
    pub(crate) returns: Returns<'a>,
    limits: &'a Limits,
    hull: OnceCell<Result<Vec<DoubleDescription>, Undecided>>,
    shape: OnceCell<Result<Shape, Undecided>>,
}

impl<'a> Component<'a> {
    pub(crate) fn new(returns: Returns<'a>, limits: &'a Limits) -> Component<'a> {
        Component { returns, limits, hull: OnceCell::new(), shape: OnceCell::new() }
    }

    pub(crate) fn hull(&self) -> Result<&[DoubleDescription], Undecided> {
        self.hull.get_or_init(|| hull::convex_hull(&self.returns, self.limits)).as_deref().map_err(Clone::clone)
    }

    pub(crate) fn shape(&self) -> Result<&Shape, Undecided> {
        self.shape
            .get_or_init(|| domain::shape(&self.returns, self.hull()?, self.limits))
            .as_ref()
            .map_err(Clone::clone)
    }

    fn regions(&self) -> Result<&[Region], Undecided> {
        match self.shape()? {
            Shape::Convex(regions) => Ok(regions),
            Shape::Flat => Err(Undecided::new("the domain has no interior")),
            Shape::NotTiled(node) => Err(Undecided::new(format!(
                "the convex hull of the domain was found exactly, but its images do not tile it at vertex {:?}",
                self.returns.name(*node)
            ))),
        }
    }

    /// The dual graph of a triangulation of the convex domain: pulled from the smallest rays, or else from the largest.
    pub(crate) fn dual(&self) -> Result<Vec<DualVertex>, Undecided> {
        let regions = self.regions()?;
        let mut dual = dual_graph::read(&self.returns, regions, self.limits)?;
        if dual.is_none() && regions.iter().any(|region| region.simplices.len() > 1) {
            let reversed = |(node, region): (usize, &Region)| {
                Region::new(region.cone.clone(), &vector::negated(&self.returns.cone(node).centre()))
            };
            dual = dual_graph::read(
                &self.returns,
                &regions.iter().enumerate().map(reversed).collect::<Result<Vec<_>, _>>()?,
                self.limits,
            )?;
        }
        dual.ok_or_else(|| {
            Undecided::new("neither triangulation of the convex hull that was tried has a win-lose dual")
        })
    }

    fn first_of(&self, routes: &[Method], report: &mut Report) -> Option<Candidate> {
        let useful = |route: &&Method| match route {
            Method::Labelling => !self.returns.system.is_folded() && self.returns.coordinates() <= AUTO_COORDINATES,
            Method::Flat => matches!(self.shape(), Ok(Shape::Flat)),
            _ => true,
        };
        routes.iter().filter(useful).take_while(|_| self.limits.advance(0).is_ok()).find_map(|&route| {
            let noted = if route == Method::Auto { Method::Domain } else { route };
            self.run(route, Some(AUTO_CHOICES))
                .inspect_err(|failure| report.findings.push((noted, failure.to_string())))
                .ok()
        })
    }

    /// One method. Here `Auto` is the convex domain under the simplest name that fits, and `Domain` is that alone.
    fn run(&self, method: Method, budget: Option<usize>) -> Result<Candidate, Failure> {
        let (returns, limits) = (&self.returns, self.limits);
        let named = |copies, witness: fn(Vec<DualVertex>) -> Witness| Ok(Candidate::of_dual(returns, copies, witness));
        // A simplicial domain shows the dual graph that the search would reach.
        let simplicial =
            || self.regions().is_ok_and(|regions| regions.iter().all(|region| region.simplices.len() == 1));
        let shown = |most: Notion| {
            simplicial()
                .then(|| self.dual().ok())
                .flatten()
                .filter(|copies| dual_graph::notion(returns, copies) <= most)
        };
        let unfolded =
            || if returns.system.is_folded() { Err(Undecided::new("no symmetric dual was found")) } else { Ok(()) };
        match method {
            Method::Auto => match self.dual().map(|copies| (dual_graph::notion(returns, &copies), copies)) {
                Ok((Notion::Labelling, copies)) => named(copies, Witness::Labelling),
                Ok((Notion::FirstReturn, copies)) => named(copies, Witness::FirstReturn),
                Ok((Notion::Extension, copies)) => named(copies, Witness::Extension),
                _ => self.run(Method::Domain, budget),
            },
            Method::Labelling => match shown(Notion::Labelling) {
                Some(copies) => named(copies, Witness::Labelling),
                None => unfolded().map_err(Failure::from).and_then(|()| labelling::search(returns, budget, limits)),
            },
            Method::FirstReturn => match shown(Notion::FirstReturn) {
                Some(copies) => named(copies, Witness::FirstReturn),
                None => unfolded()
                    .map_err(Failure::from)
                    .and_then(|()| named(first_return::search(returns, limits)?, Witness::FirstReturn)),
            },
            Method::Extension => named(self.dual()?, Witness::Extension),
            Method::Domain => Ok(domain::candidate(returns, self.regions()?)),
            Method::Flat => Ok(flat::search(returns, self.hull()?, limits)?),
            Method::Cover => Ok(self.cover()?),
        }
    }

    fn cover(&self) -> Result<Candidate, Undecided> {
        let merged = Merged::new(self.returns.system, self.returns.component, self.limits)?;
        let merged = merged.ok_or_else(|| {
            Undecided::new("no two vertices have the same future, so the graph covers no smaller one")
        })?;
        let graph = merged.graph();
        let (vertices, mut report) = (graph.vertices().collect_vec(), Report::default());
        let base = Component::new(Returns::new(&graph, &vertices, self.limits)?, self.limits);
        let found =
            base.first_of(&[Method::Domain, Method::Labelling, Method::Flat], &mut report).ok_or_else(|| {
                let why = report.findings.first().map_or("", |finding| &finding.1);
                Undecided::new(format!(
                    "the graph covers one with {} vertices, which was not solved: {why}",
                    vertices.len()
                ))
            })?;
        merged.lift(found.sums, self.limits)
    }
}
