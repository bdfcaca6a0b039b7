//! What an algorithm derives once and keeps.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use itertools::Itertools;
use mcf_core::proof::{Coverage, Link};
use mcf_core::{Limits, System, Undecided, VertexId};
use mcf_dual::{Hull, Outcome, Patience};

use crate::numerical::Numerical;
use crate::{Algorithm, Certificate, Method};

/// With more coordinates or vertices, nothing is derived that the question does not need.
const SMALL: (usize, usize) = (6, 500);

/// Results by what they were asked with. One that a limit cut short is not kept.
pub(crate) struct Cache<K, T>(Mutex<HashMap<K, T>>);

impl<K, T> Default for Cache<K, T> {
    fn default() -> Self {
        Cache(Mutex::default())
    }
}

impl<K: Eq + Hash, T: Clone> Cache<K, T> {
    fn peek(&self, key: &K) -> Option<T> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).get(key).cloned()
    }

    pub(crate) fn get(&self, key: K, limits: &Limits, derive: impl FnOnce() -> T) -> T {
        if let Some(known) = self.peek(&key) {
            return known;
        }
        let derived = derive();
        if limits.advance(0).is_ok() {
            self.0.lock().unwrap_or_else(PoisonError::into_inner).insert(key, derived.clone());
        }
        derived
    }
}

type Kept<T> = Result<Arc<T>, Undecided>;

#[derive(Default)]
pub(crate) struct Knowledge {
    graph_of_rule: Cache<(), Kept<System>>,
    coverage: Cache<(), Option<Coverage>>,
    outcomes: Cache<Method, Arc<Outcome>>,
    hulls: Cache<VertexId, Kept<Hull>>,
    ergodicity: Cache<(), Kept<(mcf_check::Ergodicity, Certificate)>>,
    pub(crate) obstructions: Cache<Patience, Kept<(mcf_check::Obstruction, Certificate)>>,
    pub(crate) warnings: Cache<bool, Vec<String>>,
    /// By whether it is in a rule's own coordinates, and by its digits.
    pub(crate) numerical: Cache<(bool, i32), Kept<dyn Numerical>>,
}

impl std::fmt::Debug for Knowledge {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Knowledge").finish_non_exhaustive()
    }
}

/// A graph that was given, or one that was derived and kept.
#[derive(Clone, Debug)]
pub(crate) enum Graph {
    Given(Arc<crate::algorithm::Source>),
    Derived(Arc<System>),
}

impl Deref for Graph {
    type Target = System;

    fn deref(&self) -> &System {
        match self {
            Graph::Given(source) => source.map.given_graph().expect("only a source with a graph is kept as one"),
            Graph::Derived(system) => system,
        }
    }
}

impl Algorithm {
    /// The graph that was given, or else that of the rule.
    pub(crate) fn system(&self) -> Result<Graph, Undecided> {
        if self.given_graph().is_some() { Ok(Graph::Given(self.source.clone())) } else { self.own_graph() }
    }

    /// The graph in the algorithm's own coordinates: that of the rule, or else the one that was given.
    pub(crate) fn own_graph(&self) -> Result<Graph, Undecided> {
        let Some(rule) = self.own_rule() else { return Ok(Graph::Given(self.source.clone())) };
        self.known.graph_of_rule.get((), &self.limits, || rule.graph(&self.limits).map(Arc::new)).map(Graph::Derived)
    }

    /// Which orbits reach the closed components of [`Algorithm::system`]. `None` if there is no graph, and for the
    /// catalogue's own graphs of rules, which are the subject of its entries.
    pub(crate) fn coverage(&self) -> Option<Coverage> {
        self.known.coverage.get((), &self.limits, || {
            let graph = self.system().ok()?;
            if self.own_rule().is_none() || self.given_graph().is_none() {
                return Some(Coverage::of_own_graph(&graph, self.own_rule(), &self.limits));
            }
            if self.source.built_in || !self.is_small() {
                return None;
            }
            let link = Link::new((*graph).clone(), self.own_rule().cloned(), &self.limits).ok()?;
            Some(link.coverage_of(&graph.closed_components().concat().into_iter().sorted().collect_vec(), &self.limits))
        })
    }

    /// Whether a search for a density takes milliseconds.
    pub(crate) fn is_small(&self) -> bool {
        self.dim() < SMALL.0 && self.given_graph().is_none_or(|graph| graph.vertices().len() <= SMALL.1)
    }

    /// Whether it is a small win-lose graph with no rule. [`Algorithm::density`] then looks at its limits often, recurses
    /// little and uses no thread pool.
    #[doc(hidden)]
    pub fn is_small_win_lose(&self) -> bool {
        self.is_small() && self.own_rule().is_none() && self.given_graph().is_some_and(System::is_win_lose)
    }

    /// Whether [`Algorithm::system`] is at hand, or quick to derive.
    pub(crate) fn has_quick_system(&self) -> bool {
        self.given_graph().is_some() || self.is_small() || self.known.graph_of_rule.peek(&()).is_some()
    }

    pub(crate) fn outcome(&self, method: Method) -> Arc<Outcome> {
        self.known.outcomes.get(method, &self.limits, || {
            Arc::new(mcf_dual::solve_on(self.system().as_deref(), self.own_rule(), method, &self.limits))
        })
    }

    /// The search for a density, if it has been made or is quick.
    pub(crate) fn quick_outcome(&self) -> Option<Arc<Outcome>> {
        if self.is_small() { Some(self.outcome(Method::Auto)) } else { self.known.outcomes.peek(&Method::Auto) }
    }

    /// Whether the mass is finite, where a quick search proves a density that tells.
    pub(crate) fn proved_finite_mass(&self) -> Option<bool> {
        let outcome = self.quick_outcome()?;
        Some(outcome.solution()?.density())
            .filter(|density| density.is_known_to_return(&self.limits))?
            .has_finite_mass()
    }

    pub(crate) fn hull(&self, vertex: VertexId) -> Kept<Hull> {
        self.known.hulls.get(vertex, &self.limits, || Hull::new(&*self.system()?, vertex, &self.limits).map(Arc::new))
    }

    pub(crate) fn ergodicity_proof(&self) -> Kept<(mcf_check::Ergodicity, Certificate)> {
        self.known.ergodicity.get((), &self.limits, || {
            mcf_dual::prove_ergodicity(&*self.system()?, self.own_rule(), &self.limits).map(Arc::new)
        })
    }
}
