//! A formula that the user believes.

use std::fmt;

use mcf_core::Undecided;
use mcf_dual::Guessed;
use serde_json::{Value, json};

use crate::{Algorithm, Answer, Certificate, Error, Finding, Method, Point, Rational, Status, expression};

/// A guess that was proved, or refuted at a point, or neither.
#[derive(Clone, Debug)]
pub struct Guess {
    guessed: Result<Guessed, Undecided>,
    /// The name of the vertex at which it fails.
    vertex: Option<String>,
}

impl Algorithm {
    /// Proves that a sum of terms is the invariant density, or gives a point where it fails. For a rule it is taken on
    /// the absorbing cones, and for a graph at every vertex where steps end.
    ///
    /// ```
    /// use mcfrac::{Algorithm, Status};
    /// let brun = Algorithm::named("brun", Some(2))?;
    /// assert_eq!(brun.guess("1/(x0*x1*(x0 + x2))")?.status(), Status::Answered);
    /// assert!(brun.guess("1/(x0*x1*x2)")?.counterexample().is_some());
    /// # Ok::<(), mcfrac::Error>(())
    /// ```
    pub fn guess(&self, formula: &str) -> Result<Answer<Guess>, Error> {
        let graph = self.own_graph()?;
        let inside = graph.cone(self.recurrent_vertex(&graph, None)?).centre();
        let sum = expression::sum_of_terms(formula, &inside)
            .map_err(|cause| Error::bad_input(format!("in the guess: {cause}")))?;
        let guessed =
            mcf_dual::test_guess(&graph, self.own_rule(), self.outcome(Method::Auto).solution(), &sum, &self.limits);
        let vertex = if let Ok(Guessed::Refuted { vertex: Some(vertex), .. }) = &guessed {
            Some(graph.name(*vertex).to_owned())
        } else {
            None
        };
        Ok(self.answer(Guess { guessed, vertex }))
    }
}

impl Guess {
    /// The certificate of a density of which the guess is a multiple.
    pub fn certificate(&self) -> Option<&Certificate> {
        if let Ok(Guessed::Proved(solution, _)) = &self.guessed { Some(solution.certificate()) } else { None }
    }

    /// A point at which the guess fails.
    pub fn counterexample(&self) -> Option<&Point> {
        if let Ok(Guessed::Refuted { point, .. }) = &self.guessed { Some(point) } else { None }
    }
}

impl Finding for Guess {
    fn status(&self) -> Status {
        match self.guessed {
            Ok(Guessed::Proved(..)) => Status::Answered,
            Ok(Guessed::Refuted { .. }) => Status::No,
            _ => Status::Undecided,
        }
    }

    fn fields(&self) -> Value {
        match &self.guessed {
            Ok(Guessed::Proved(solution, factor)) => {
                let fields = json!({"status": "proved", "kind": "rational", "factor": factor, "finite_mass": solution.density().has_finite_mass()});
                crate::answer::extended(fields, super::terms_fields(solution.density()))
            }
            Ok(Guessed::Refuted { point, reason, .. }) => {
                json!({"status": "refuted", "point": point.coordinates(), "vertex": self.vertex, "reason": reason})
            }
            other => json!({"status": "unknown", "reason": other.as_ref().err().map(ToString::to_string)}),
        }
    }

    fn write(&self, title: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.guessed {
            Ok(Guessed::Proved(solution, factor)) => {
                let times = if *factor == Rational::ONE { String::new() } else { format!("{factor} times ") };
                write!(
                    f,
                    "{title}: the guess is proved\n\nIt is {times}this density, where that is not 0:\n\n{}",
                    super::density::statement(solution.density(), false)
                )
            }
            Ok(Guessed::Refuted { point, reason, .. }) => {
                let place = self.vertex.as_ref().map(|name| format!(" at vertex {name:?}")).unwrap_or_default();
                writeln!(f, "{title}: the guess is refuted\n\nIt fails at {point}{place}: {reason}.")
            }
            other => {
                writeln!(f, "{title}: unknown\n\n{}", other.as_ref().err().map(ToString::to_string).unwrap_or_default())
            }
        }
    }
}
