//! The means of functions that the user writes, by the most precise way that applies.

use mcf_core::expression::Expression;
use mcf_core::proof::Coverage;
use mcf_core::{Density, Kind};
use mcf_orbit::means::{NoMean, Observable, along_orbits, mean_on_cones, mean_on_interval, section};
use mcf_orbit::{Estimate, Ground};

use super::by_orbits::finest_tower;
use super::by_orbits::{first_look, one_behaviour};
use crate::estimator::Goal;
use crate::{Algorithm, Error};

impl Algorithm {
    /// A function of the point. That of a map may use its parameters and digits.
    pub(crate) fn observable(&self, text: &str) -> Result<Observable, Error> {
        let definitions = self.source.written_map.as_ref().map_or(&[][..], mcf_core::Map::definitions);
        let read = text
            .parse()
            .and_then(|own: Expression| Observable::new(&own, &|name| self.coordinate_named(name), definitions));
        read.map_err(|error| {
            Error::bad_input(format!("in the mean {text:?}: {}", crate::expression::placed(text, &error)))
        })
    }

    /// The means under the one invariant probability. `proved` is its formula, if that is to be used.
    pub(crate) fn means(
        &self,
        functions: &[Observable],
        proved: Option<&Density>,
        goal: Goal,
    ) -> Vec<Result<Estimate, NoMean>> {
        let (limits, wanted) = (&self.limits, (goal.tolerance, goal.seed));
        if functions.is_empty() {
            return Vec::new();
        }
        if let Some(Ok(tower)) =
            self.own_rule().filter(|_| self.dim() == 1).map(|rule| finest_tower(rule, goal.tolerance, limits))
        {
            let pieces = tower.pieces();
            return functions.iter().map(|function| mean_on_interval(&pieces, function, limits)).collect();
        }
        let signed = |density: &Density| {
            density.rule().is_none() && density.section().iter().any(|part| !part.1.is_non_negative())
        };
        if let Some(density) =
            proved.filter(|density| density.kind() == Kind::Rational && self.dim() <= 3 && !signed(density))
            && (density.rule().is_some() || density.system().gates().iter().all(|gate| gate.edge().is_none()))
        {
            let pieces: Vec<_> = match density.formula() {
                Some(pieces) => pieces.iter().map(|piece| (piece.cone().clone(), piece.sum())).collect(),
                None => density
                    .section()
                    .into_iter()
                    .map(|(vertex, cone)| (cone, &density.sums()[vertex.index()]))
                    .collect(),
            };
            let height = section(self.own_rule(), self.dim() + 1);
            return functions
                .iter()
                .map(|function| mean_on_cones(&pieces, &height, function, wanted, limits))
                .collect();
        }
        let by_orbits = || {
            if self.system().is_ok_and(|graph| graph.closed_components().len() > 1) {
                return Err(mcf_orbit::NoEstimate::Mixed);
            }
            if let Some(rule) =
                self.own_rule().filter(|_| self.coverage().is_some_and(|own| own != Coverage::AlmostEveryOrbit))
            {
                one_behaviour(&first_look().by_volumes(), Ground::Rule(rule, &rule.cone()), limits)?;
            }
            let values = |x: &[f64], values: &mut [f64]| {
                values.iter_mut().zip(functions).for_each(|(value, function)| *value = function.value(x))
            };
            along_orbits(&self.source.map, functions.len(), &values, wanted, limits)
        };
        by_orbits().unwrap_or_else(|why| vec![Err(why.into()); functions.len()])
    }
}
