//! Strong convergence almost everywhere.

use std::fmt;

use mcf_core::graph::components::total_components;
use mcf_core::graph::escape::shear_part;
use mcf_core::graph::refinement;
use mcf_core::{System, Undecided};
use mcf_exact::vector;
use mcf_transfer::Search;
use serde_json::{Value, json};

use crate::answer::estimate;
use crate::{Algorithm, Answer, Certificate, Estimate, Finding, Rational, Status};

/// A proof of strong convergence, or why there is none.
#[derive(Clone, Debug)]
pub struct Convergence(Search);

impl Algorithm {
    /// Proves that the distance from the convergents to the line through x tends to 0, for almost every x.
    ///
    /// ```
    /// let found = mcfrac::Algorithm::named("brun-fast", Some(2))?.convergence();
    /// assert!(found.theta().unwrap().to_f64() < 1.0 && found.exponent_bound().unwrap() < 0.0);
    /// # Ok::<(), mcfrac::Error>(())
    /// ```
    pub fn convergence(&self) -> Answer<Convergence> {
        let search = self.expanding_graph().map_or_else(
            |why| Search::Unknown(why, None),
            |graph| mcf_transfer::prove_convergence(&graph, self.own_rule(), &self.limits),
        );
        self.answer(Convergence(search))
    }

    /// The graph on which to look for a proof, unless something speaks against one.
    fn expanding_graph(&self) -> Result<System, Undecided> {
        if let Ok(spectrum) = mcf_orbit::Lyapunov::new().steps(4_000_000).estimate(&self.source.map, &self.limits)
            && let second = spectrum.exponents[1]
            && second.value > 4.0 * second.error
        {
            return Err(Undecided::new(format!(
                "λ2 is estimated at {second}, which is above 0, so the algorithm does not appear to converge strongly"
            )));
        }
        let graph = self.own_graph()?;
        let closed = total_components(&graph);
        let [component] = &closed[..] else {
            return Err(Undecided::new("the graph needs one closed component on which the map is total"));
        };
        for edge in component
            .iter()
            .flat_map(|&vertex| graph.outgoing(vertex))
            .filter(|&&edge| graph.ends_step(edge))
            .map(|&edge| graph.edge(edge))
        {
            let powers =
                std::iter::successors(Some(edge.matrix().clone()), |power| Some(power * edge.matrix())).take(6);
            if edge.source() == edge.target()
                && let Some((nilpotent, _)) = powers.filter_map(|power| shear_part(&power)).next()
            {
                let point = vector::display(&vector::primitive(nilpotent.apply(&graph.cone(edge.source()).centre())));
                return Err(Undecided::new(format!(
                    "the steps have a neutral point at {point}, which forces θ ≥ 1; take the fast steps, with `mod`"
                )));
            }
        }
        Ok(self.own_rule().and_then(|_| refinement::disjoint(&graph, component)).unwrap_or_else(|| (*graph).clone()))
    }
}

/// ½·log θ, rounded up to six decimals.
fn exponent_bound(theta: &Rational) -> f64 {
    (libm::log(theta.to_f64()) / 2.0 * 1e6 + 1e-3).ceil() / 1e6
}

pub(super) fn write_theorem(proved: &mcf_check::Convergence, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    let which =
        if proved.everywhere { "almost every x" } else { "almost every x whose orbit reaches the closed component" };
    writeln!(f, "For {which}, the distance from the k-th convergents to the line through x tends to 0 exponentially.")?;
    writeln!(
        f,
        "On the closed component its mean square is at most a constant times θ^k, with θ = {}, so λ2 ≤ {}.",
        proved.theta,
        exponent_bound(&proved.theta)
    )
}

impl Convergence {
    fn proof(&self) -> Option<&(mcf_check::Convergence, Certificate)> {
        if let Search::Proved(proof) = &self.0 { Some(proof) } else { None }
    }

    /// The θ < 1 that was proved.
    pub fn theta(&self) -> Option<&Rational> {
        Some(&self.proof()?.0.theta)
    }

    /// The bound on λ₂ that follows.
    pub fn exponent_bound(&self) -> Option<f64> {
        self.theta().map(exponent_bound)
    }

    /// The certificate.
    pub fn certificate(&self) -> Option<&Certificate> {
        Some(&self.proof()?.1)
    }

    fn failure(&self) -> Option<(&Undecided, Option<Estimate>)> {
        if let Search::Unknown(why, least) = &self.0 { Some((why, *least)) } else { None }
    }
}

impl Finding for Convergence {
    fn status(&self) -> Status {
        if self.proof().is_some() { Status::Answered } else { Status::Undecided }
    }

    fn fields(&self) -> Value {
        match self.failure() {
            Some((why, least)) => {
                json!({"status": "unknown", "theta": null, "exponent_bound": null, "reason": why.to_string(), "timed_out": why.timed_out(), "least_theta": least.map(estimate)})
            }
            None => {
                json!({"status": "proved", "theta": self.theta(), "exponent_bound": self.exponent_bound(), "everywhere": self.proof().map(|proof| proof.0.everywhere)})
            }
        }
    }

    fn write(&self, title: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some((why, _)) = self.failure() {
            return writeln!(f, "{title}: unknown\n\n{why}");
        }
        writeln!(f, "{title}: strongly convergent (proved)\n")?;
        self.proof().map_or(Ok(()), |proof| write_theorem(&proof.0, f))
    }
}
