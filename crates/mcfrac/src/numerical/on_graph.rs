//! The invariant density without a formula: which method computes it, and at which scale.

pub(crate) mod sums;

use std::sync::Arc;

use itertools::Itertools;
use mcf_core::density::chart::{Sheet, closed_sheets};
use mcf_core::density::counts;
use mcf_core::graph::components::total_components;
use mcf_core::graph::{ends, refinement};
use mcf_core::{Limits, Rule, System, Undecided, VertexId};
use mcf_exact::vector;
use mcf_orbit::{ByValues, DualChain, Probe, Region};
use mcf_transfer::PolynomialDensity;

use crate::knowledge::Graph;
use crate::{Algorithm, Estimate, Point};

/// The most coordinates for polynomials on simplices, and the most closed components.
const MAX_POLYNOMIAL_COORDINATES: usize = 5;
const MAX_COMPONENTS: usize = 24;

/// What an estimate is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) tolerance: f64,
    pub(crate) seed: u64,
    /// Whether it is for a picture, where a few points may miss the tolerance.
    pub(crate) picture: bool,
}

/// One closed component that is proved ergodic.
pub(crate) struct Part {
    pub(crate) component: Vec<VertexId>,
    polynomials: Option<PolynomialDensity>,
    /// Whether its mass is finite, where that is proved.
    pub(crate) finite: Option<bool>,
}

impl Part {
    /// Polynomials where they are known to converge and do, and else the dual chain.
    pub(crate) fn new(
        graph: &System,
        component: &[VertexId],
        uniform: bool,
        tolerance: f64,
        limits: &Limits,
    ) -> Result<Part, Undecided> {
        let on_intervals = ends::are_repelling(graph, component);
        let mut part = Part { component: component.to_vec(), polynomials: None, finite: uniform.then_some(true) };
        if on_intervals {
            part.finite = Some(!ends::has_lingering_step(graph, component));
        }
        if on_intervals || (uniform && graph.coordinates() <= MAX_POLYNOMIAL_COORDINATES) {
            // The chain reaches about four digits.
            part.polynomials = PolynomialDensity::new(graph, component, tolerance, limits)
                .ok()
                .filter(|found| found.error() <= tolerance.max(1e-5));
            limits.advance(0)?;
        }
        Ok(part)
    }

    fn by_values<'a>(
        &'a self,
        graph: &'a System,
        polynomials: &'a PolynomialDensity,
    ) -> ByValues<'a, impl Fn(VertexId, &[f64]) -> f64 + Sync> {
        let points = [400.0, 1_600.0, 30_000.0].get(graph.coordinates() - 2).copied().unwrap_or(2e5);
        ByValues {
            system: graph,
            component: &self.component,
            value: |vertex, x: &[f64]| polynomials.plain_value(vertex, x),
            error: polynomials.error(),
            features: polynomials.features(graph),
            points,
        }
    }

    /// The value of the first probe of each pair over that of the second.
    pub(crate) fn ratios(
        &self,
        graph: &System,
        probes: &[Probe],
        pairs: &[(usize, usize)],
        goal: Goal,
        limits: &Limits,
    ) -> Result<Vec<Estimate>, Undecided> {
        let Some(polynomials) = &self.polynomials else {
            let chain = DualChain::new(graph, &self.component, goal.tolerance, goal.seed)?;
            return if goal.picture { chain.for_picture() } else { chain }.ratios(probes, pairs, limits);
        };
        let of_probe = |probe: &Probe| {
            limits.advance(1)?;
            let at =
                |(vertex, point, factor): &(VertexId, Point, f64)| polynomials.value_at(*vertex, point).scaled(*factor);
            // The cones are at the gates, where a value is one polynomial and costs little.
            let mut measure = self.by_values(graph, polynomials);
            if graph.coordinates() > 2 {
                measure.points *= 12.0;
            }
            Ok(probe.points.iter().map(at).chain([measure.mass(&probe.cones, limits)?]).sum())
        };
        let values: Vec<Estimate> = probes.iter().map(of_probe).collect::<Result<_, Undecided>>()?;
        Ok(pairs.iter().map(|&(above, below)| values[above].divided_by(values[below])).collect())
    }

    fn holds(&self, vertex: VertexId) -> bool {
        self.component.binary_search(&vertex).is_ok()
    }
}

/// The numerical density of an algorithm.
pub(crate) struct Numerical {
    pub(crate) graph: Graph,
    /// The rule, if points are in its coordinates, and how the graph lies over it.
    rule: Option<(Rule, Vec<Sheet>)>,
    pub(crate) parts: Vec<Part>,
}

impl Algorithm {
    /// The numerical density, in the rule's coordinates if `on_rule` is set and else at the vertices of the graph.
    pub(crate) fn numerical(&self, on_rule: bool, tolerance: f64) -> Result<Arc<Numerical>, Undecided> {
        let (on_rule, digits) = (
            on_rule && self.own_rule().is_some(),
            if self.dim() == 1 { 13 } else { libm::ceil(-libm::log10(tolerance) - 1e-9) as i32 },
        );
        self.known.numerical.get((on_rule, digits), &self.limits, || {
            self.derive_numerical(on_rule, libm::exp10(-f64::from(digits))).map(Arc::new)
        })
    }

    fn derive_numerical(&self, on_rule: bool, tolerance: f64) -> Result<Numerical, Undecided> {
        let limits = &self.limits;
        let is_uniform = |graph: &System, component: &[VertexId]| {
            graph.coordinates() > 2 && !graph.is_win_lose() && mcf_dual::bounded_distortion(graph, component, limits)
        };
        let mut graph = self.system().map_err(|why| unknown_to_exist(&why))?;
        if on_rule
            && self.dim() == 1
            && let Ok(own) = self.own_graph()
        {
            graph = own;
        }
        let mut closed = total_components(&graph);
        if closed.is_empty() {
            return Err(unknown_to_exist(&"the map is only partly defined, so mass is lost"));
        }
        if closed.len() > MAX_COMPONENTS {
            return Err(Undecided::new(format!(
                "the graph has more than {MAX_COMPONENTS} closed components, each with a density of its own"
            )));
        }
        let uniform = closed.iter().map(|component| is_uniform(&graph, component)).collect_vec();
        if !uniform.iter().all(|uniform| *uniform) {
            let (proved, _) = mcf_dual::prove_ergodicity(&graph, None, limits)?;
            if let Some(open) = proved.components.iter().find(|verdict| verdict.argument.is_none()) {
                let why = format!(
                    "the component of vertex {:?} is not proved ergodic, so an estimate need not settle",
                    graph.name(open.vertices[0])
                );
                let has_formula = self.quick_outcome().is_some_and(|outcome| outcome.solution().is_some());
                return Err(if has_formula {
                    Undecided::new(format!("{why}; a density is proved, and is given without --numerical"))
                } else {
                    unknown_to_exist(&why)
                });
            }
        }
        if on_rule
            && uniform == [true]
            && self.given_graph().is_none()
            && let Some(refined) = refinement::disjoint(&graph, &closed[0])
        {
            closed = total_components(&refined);
            graph = Graph::Derived(Arc::new(refined));
        }
        let mut parts = Vec::new();
        for (component, uniform) in closed.iter().zip(uniform) {
            let mut part = Part::new(&graph, component, uniform, tolerance, limits)?;
            if part.finite.is_none() {
                part.finite = self.proved_finite_mass().filter(|finite| *finite || closed.len() == 1);
            }
            if !graph.has_steps_in(component) {
                part.finite = None;
            }
            parts.push(part);
        }
        let rule = self
            .own_rule()
            .filter(|_| on_rule)
            .map(|rule| Ok::<_, Undecided>((rule.clone(), closed_sheets(&graph, rule)?)))
            .transpose()?;
        Ok(Numerical { graph, rule, parts })
    }
}

fn unknown_to_exist(why: &dyn std::fmt::Display) -> Undecided {
    Undecided::new(format!("no invariant density is known to exist: {why}"))
}

/// The values on the graph that add up to the value at a point of a rule's cone.
pub(crate) fn on_sheets(rule: &Rule, sheets: &[Sheet], point: &Point) -> Vec<(VertexId, Point, f64)> {
    let (y, below) = vector::clear_denominators(point.coordinates());
    let term = |sheet: &Sheet| {
        (sheet.vertex, Point::over(sheet.matrix.apply(&y), &below), sheet.matrix.determinant().abs().to_f64())
    };
    sheets.iter().filter(|sheet| counts(rule, &sheet.cone, point)).map(term).collect()
}

impl Numerical {
    /// The name of the method.
    pub(crate) fn method(&self) -> &'static str {
        if self.parts.iter().all(|part| part.polynomials.is_some()) { "polynomials" } else { "dual chain" }
    }

    pub(crate) fn is_finite(&self) -> bool {
        self.parts.iter().all(|part| part.finite == Some(true))
    }

    /// The values on the graph that add up to the value at an arranged point.
    fn terms(&self, vertex: Option<VertexId>, point: &Point) -> Vec<(VertexId, Point, f64)> {
        match (&self.rule, vertex) {
            (Some((rule, sheets)), _) => on_sheets(rule, sheets, point),
            (None, vertex) => {
                let vertex = vertex.unwrap_or(VertexId::new(0));
                Vec::from_iter(
                    self.graph
                        .cone(vertex)
                        .contains(&vector::clear_denominators(point.coordinates()).0)
                        .then(|| (vertex, point.clone(), 1.0)),
                )
            }
        }
    }

    /// The point at which a part of a mass that is not known to be finite has the value 1.
    pub(crate) fn reference(&self, part: &Part) -> (Option<VertexId>, Point) {
        match self.rule.as_ref().and_then(|(_, sheets)| sheets.iter().find(|sheet| part.holds(sheet.vertex))) {
            Some(sheet) => (None, sheet.cone.centre().into()),
            None => (Some(part.component[0]), self.graph.cone(part.component[0]).centre().into()),
        }
    }

    /// The scale, in words.
    pub(crate) fn scale(&self) -> String {
        if self.is_finite() {
            return if self.parts.len() == 1 {
                "the total mass is 1".to_owned()
            } else {
                "the total mass is 1, in equal parts on the closed components".to_owned()
            };
        }
        let place = |part: &Part| match self.reference(part) {
            (Some(vertex), point) => format!("{point} at vertex {:?}", self.graph.name(vertex)),
            (None, point) => point.to_string(),
        };
        let mass = if self.parts.iter().any(|part| part.finite == Some(false)) {
            "the mass is infinite"
        } else {
            "the mass is not known to be finite"
        };
        format!("the value is 1 at {}, since {mass}", self.parts.iter().map(place).join(" and "))
    }

    fn section(&self, part: &Part) -> Region {
        self.graph.section().into_iter().filter(|(vertex, _)| part.holds(*vertex)).collect()
    }

    /// The cones on which the density is smooth, in the coordinates of its points.
    #[cfg(feature = "pictures")]
    pub(crate) fn smooth_cones(&self, vertex: Option<VertexId>) -> Option<Vec<mcf_core::Cone>> {
        match &self.rule {
            Some((_, sheets)) => refinement::cells(&sheets.iter().map(|sheet| &sheet.cone).unique().collect_vec()),
            None => Some(vec![self.graph.cone(vertex?).clone()]),
        }
    }

    /// The values at arranged points. They share one computation.
    pub(crate) fn values(
        &self,
        vertex: Option<VertexId>,
        points: &[Point],
        goal: Goal,
        limits: &Limits,
    ) -> Result<Vec<Estimate>, Undecided> {
        let (terms, mut values) = (
            points.iter().map(|point| self.terms(vertex, point)).collect_vec(),
            vec![Estimate::default(); points.len()],
        );
        for part in &self.parts {
            let own = |terms: &[(VertexId, Point, f64)]| {
                Probe::of_points(terms.iter().filter(|term| part.holds(term.0)).cloned().collect())
            };
            let (reference, share) =
                (self.reference(part), if self.is_finite() { 1.0 / self.parts.len() as f64 } else { 1.0 });
            let unit = if self.is_finite() {
                Probe::of_region(self.section(part))
            } else {
                own(&self.terms(reference.0, &reference.1))
            };
            let (asked, mut probes): (Vec<usize>, Vec<Probe>) =
                terms.iter().map(|terms| own(terms)).enumerate().filter(|(_, probe)| !probe.points.is_empty()).unzip();
            if asked.is_empty() {
                continue;
            }
            probes.push(unit);
            let ratios = part.ratios(
                &self.graph,
                &probes,
                &(0..asked.len()).map(|probe| (probe, asked.len())).collect_vec(),
                goal,
                limits,
            )?;
            for (index, ratio) in asked.into_iter().zip(ratios) {
                values[index] = [values[index], ratio.scaled(share)].into_iter().sum();
            }
        }
        Ok(values)
    }

    /// The averages of the one closed component, with the name of the method.
    pub(crate) fn averages(
        &self,
        goal: Goal,
        limits: &Limits,
    ) -> Result<(mcf_orbit::Statistics, &'static str), Undecided> {
        let [part] = &self.parts[..] else {
            return Err(Undecided::new(
                "the graph has several closed components, and an average over them would be true of none",
            ));
        };
        if !self.graph.has_steps_in(&part.component) {
            return Err(Undecided::new(
                "the return set misses the closed component, so there are no averages per step",
            ));
        }
        let rule = self.rule.as_ref().map(|(rule, sheets)| (rule, sheets.as_slice()));
        // With three digits to a step, the values between the gates are too costly to integrate.
        match part.polynomials.as_ref().filter(|_| self.graph.coordinates() <= 3) {
            Some(polynomials) => Ok((
                mcf_orbit::averages(&part.by_values(&self.graph, polynomials), &self.graph, rule, limits)?,
                "polynomials",
            )),
            None => Ok((
                mcf_orbit::averages(
                    &DualChain::new(&self.graph, &part.component, goal.tolerance, goal.seed)?,
                    &self.graph,
                    rule,
                    limits,
                )?,
                "dual chain",
            )),
        }
    }
}
