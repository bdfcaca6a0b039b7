//! The invariant density without a formula: what every method gives, and the one place that chooses among them.

mod by_orbits;
pub(crate) mod means;
mod on_graph;
pub(crate) mod sums;

use std::sync::Arc;

use mcf_core::proof::Coverage;
use mcf_core::{Cone, Limits, Point, Undecided, VertexId};
use mcf_orbit::{Estimate, Statistics};

use crate::Algorithm;
pub(crate) use by_orbits::{entropy_of_orbits, finest_tower};
use on_graph::OnGraph;
pub(crate) use on_graph::on_sheets;

/// What an estimate is asked for.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub(crate) tolerance: f64,
    pub(crate) seed: u64,
    /// Whether it is for a picture, where a few points may miss the tolerance.
    pub(crate) picture: bool,
}

/// What is known of the invariant measure.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mass {
    /// It is proved to exist, and to be finite.
    Finite,
    /// It is proved to exist, and to be infinite.
    Infinite,
    /// It is proved to exist.
    Unknown,
    /// Nothing is proved, but orbits agree on one probability.
    Observed,
}

impl Mass {
    pub(crate) fn of(finite: Option<bool>) -> Mass {
        finite.map_or(Mass::Unknown, |finite| if finite { Mass::Finite } else { Mass::Infinite })
    }

    pub(crate) fn is_proved_finite(self) -> Option<bool> {
        match self {
            Mass::Finite => Some(true),
            Mass::Infinite => Some(false),
            Mass::Unknown | Mass::Observed => None,
        }
    }

    /// Whether the density is scaled to the mass 1.
    pub(crate) fn is_one(self) -> bool {
        matches!(self, Mass::Finite | Mass::Observed)
    }

    pub(crate) fn warning(self) -> Option<String> {
        (self == Mass::Observed)
            .then(|| "no invariant density is proved to exist: the estimate describes what orbits do".to_owned())
    }
}

/// A point in a rule's own coordinates, or in those of a vertex.
pub(crate) type Place = (Option<VertexId>, Point);

/// A numerical density.
pub(crate) trait Numerical: Send + Sync {
    /// The name of its method.
    fn method(&self) -> &'static str;

    fn mass(&self) -> Mass;

    /// The scale, in words.
    fn scale(&self) -> String {
        "the total mass is 1".to_owned()
    }

    /// A point well inside the support of each part that has a density of its own.
    fn references(&self) -> Vec<Place>;

    /// Whether it has values on the faces of the cone.
    fn reaches_faces(&self) -> bool;

    /// The cones in which it is drawn, each without a jump where those are known.
    fn pieces(&self, vertex: Option<VertexId>) -> Option<Vec<Cone>>;

    /// The values at arranged points. They share one computation.
    fn values(
        &self,
        vertex: Option<VertexId>,
        points: &[Point],
        goal: Goal,
        limits: &Limits,
    ) -> Result<Vec<Estimate>, Undecided>;

    /// The averages, with the name of the method that gave them.
    fn averages(&self, goal: Goal, limits: &Limits) -> Result<(Statistics, &'static str), Undecided>;
}

impl Algorithm {
    /// The numerical density, in the rule's coordinates if `on_rule` is set and else at the vertices of the graph.
    pub(crate) fn numerical(&self, on_rule: bool, tolerance: f64) -> Result<Arc<dyn Numerical>, Undecided> {
        let (on_rule, digits) =
            (on_rule && self.own_rule().is_some(), libm::ceil(-libm::log10(tolerance) - 1e-9) as i32);
        self.known
            .numerical
            .get((on_rule, digits), &self.limits, || self.choose_method(on_rule, libm::exp10(-f64::from(digits))))
    }

    /// A graph that is proved ergodic comes first. A rule that has none, or only one of a part, is left to its orbits.
    fn choose_method(&self, on_rule: bool, tolerance: f64) -> Result<Arc<dyn Numerical>, Undecided> {
        let Some(rule) = self.own_rule().filter(|_| on_rule) else {
            return Ok(Arc::new(OnGraph::new(self, false, tolerance)?));
        };
        if self.coverage() != Some(Coverage::CutOff)
            && let Ok(found) = OnGraph::new(self, true, tolerance)
        {
            // Where polynomials fail on an interval, the tower has more digits than the dual chain.
            if self.dim() == 1
                && !found.reaches_faces()
                && let Ok(tower) = by_orbits::tower(rule, found.mass(), tolerance, &self.limits)
            {
                return Ok(tower);
            }
            return Ok(Arc::new(found));
        }
        self.limits.advance(0)?;
        by_orbits::density(rule, tolerance, &self.limits).map_err(|why| {
            let has_formula =
                !why.timed_out() && self.quick_outcome().is_some_and(|outcome| outcome.solution().is_some());
            if has_formula {
                Undecided::new(format!("{why}; a density is proved, and is given without --numerical"))
            } else {
                why
            }
        })
    }
}
