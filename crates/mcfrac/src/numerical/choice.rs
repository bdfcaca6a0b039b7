//! The one place that chooses among the numerical methods.

use std::sync::Arc;

use mcf_core::Undecided;
use mcf_core::proof::Coverage;

use super::by_orbits;
use super::on_graph::OnGraph;
use crate::Algorithm;
use crate::estimator::Numerical;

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
        by_orbits::density(rule, tolerance, &self.limits)
    }
}
