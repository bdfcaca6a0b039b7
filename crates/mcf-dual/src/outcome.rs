//! What a search answers.

use std::fmt;

use mcf_check::Certificate;
use mcf_check::stored::{Claim, Component, Witness};
use mcf_core::{Density, EdgeId, Int, Label, Matrix, VertexId};

use crate::candidate::Failure;
use crate::dual_graph;

/// A way to look for a density.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The simplest of the others that answers, each within a fixed amount of work.
    #[default]
    Auto,
    /// A dual labelling of the graph. The search is exhaustive.
    Labelling,
    /// Decision trees over the return paths. The search is exhaustive.
    FirstReturn,
    /// Copies of the vertices, from a triangulation of a convex domain.
    Extension,
    /// The natural extension's domain: convex, else flat, else through a cover.
    Domain,
    /// Weights on products of the rays of a domain with no interior.
    Flat,
    /// The density of the graph with like vertices merged, lifted through an automaton.
    Cover,
    /// The rule cut into win-lose steps. It only names a finding: `Auto` and `Domain` try it by themselves.
    Rewriting,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Method::Auto => "auto",
            Method::Labelling => "labelling",
            Method::FirstReturn => "first-return",
            Method::Extension => "extension",
            Method::Domain => "domain",
            Method::Flat => "flat",
            Method::Cover => "cover",
            Method::Rewriting => "rewriting",
        })
    }
}

/// The answer of [`solve`](crate::solve).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Outcome {
    /// The checker accepted a certificate.
    Proved(Box<Solution>),
    /// An exhaustive search found nothing. The report names what it covered; another method may still answer.
    None(Report),
    /// A limit was reached, or no method applies.
    Unknown(Report),
}

impl Outcome {
    /// The solution, if the density was proved.
    pub fn solution(&self) -> Option<&Solution> {
        if let Outcome::Proved(solution) = self { Some(solution) } else { None }
    }

    /// The report, if it was not.
    pub fn report(&self) -> Option<&Report> {
        match self {
            Outcome::Proved(_) => None,
            Outcome::None(report) | Outcome::Unknown(report) => Some(report),
        }
    }

    /// `proved`, `none` or `unknown`.
    pub fn status(&self) -> &'static str {
        match self {
            Outcome::Proved(_) => "proved",
            Outcome::None(_) => "none",
            Outcome::Unknown(_) => "unknown",
        }
    }
}

/// What was tried, and what was learnt. It prints the reason, then one line for each method.
#[derive(Clone, Debug, Default)]
pub struct Report {
    reason: String,
    pub(crate) findings: Vec<(Method, String)>,
    pub(crate) hull: Option<(String, Vec<Vec<Int>>)>,
    timed_out: bool,
}

impl Report {
    /// Why there is no density: what an exhaustive search covered, or what stopped the search.
    pub fn reason(&self) -> &str {
        &self.reason
    }

    /// Where several methods were tried, each with what it found.
    pub fn findings(&self) -> &[(Method, String)] {
        &self.findings
    }

    /// The name of a vertex and the rays of the exact convex hull of the domain there, if it was found.
    pub fn hull(&self) -> Option<(&str, &[Vec<Int>])> {
        self.hull.as_ref().map(|(vertex, rays)| (vertex.as_str(), rays.as_slice()))
    }

    /// Whether the time limit ended the search.
    pub fn timed_out(&self) -> bool {
        self.timed_out
    }

    pub(crate) fn conclude(mut self, failure: Failure) -> Outcome {
        self.reason = failure.to_string();
        match failure {
            Failure::None(_) => Outcome::None(self),
            Failure::Unknown(undecided) => Outcome::Unknown(Report { timed_out: undecided.timed_out(), ..self }),
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.reason)?;
        self.findings.iter().try_for_each(|(method, finding)| write!(f, "\n  {method}: {finding}"))
    }
}

/// A proved density with its certificate.
#[derive(Clone, Debug)]
pub struct Solution {
    density: Density,
    certificate: Certificate,
}

/// A copy of a vertex in a dual graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DualVertex {
    /// The vertex.
    pub vertex: VertexId,
    /// Ω, whose columns are the forms of this copy's term.
    pub omega: Matrix,
    /// The return paths that end at this copy.
    pub arrivals: Vec<Arrival>,
}

/// A return path, with its way through the decision tree of the dual graph.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Arrival {
    /// The copy that it leaves, as a position in [`Solution::dual`].
    pub from: usize,
    /// Its edges.
    pub path: Vec<EdgeId>,
    /// The dual labels, from the root of the tree down. A labelling has one.
    pub labels: Vec<Label>,
    /// The reordering of the columns at the leaf, if any: column k of MᵀΩ(from) is column `word[k]` of Ω·M′.
    pub word: Option<Vec<usize>>,
}

impl Solution {
    pub(crate) fn new(density: Density, certificate: Certificate) -> Solution {
        Solution { density, certificate }
    }

    /// The density, as the checker returned it.
    pub fn density(&self) -> &Density {
        &self.density
    }

    /// The certificate.
    pub fn certificate(&self) -> &Certificate {
        &self.certificate
    }

    fn witnesses(&self) -> impl Iterator<Item = &Witness> {
        let components: &[Component] = match &self.certificate.contents().claim {
            Claim::Density { components, .. } => components,
            _ => &[],
        };
        components.iter().map(|component| &component.witness)
    }

    /// The method that answered; the last in the order of [`Method`] if the closed components needed several.
    pub fn method(&self) -> Method {
        let method = |witness: &Witness| match witness {
            Witness::Labelling(_) => Method::Labelling,
            Witness::FirstReturn(_) => Method::FirstReturn,
            Witness::Extension(_) => Method::Extension,
            Witness::Domain(_) => Method::Domain,
            Witness::Weights => Method::Flat,
            Witness::Cover(_) => Method::Cover,
        };
        self.witnesses().map(method).max().unwrap_or_default()
    }

    /// The dual graph, on the components that were solved by one. It leaves out the vertices that lie inside return
    /// paths.
    pub fn dual(&self) -> Vec<DualVertex> {
        let mut all = Vec::new();
        for witness in self.witnesses() {
            let (Witness::Labelling(copies) | Witness::FirstReturn(copies) | Witness::Extension(copies)) = witness
            else {
                continue;
            };
            let offset = all.len();
            all.extend(copies.iter().map(|copy| {
                let arrival = |leaf: dual_graph::Leaf| Arrival {
                    from: offset + leaf.from,
                    path: leaf.path.to_vec(),
                    labels: leaf.losers,
                    word: leaf.word.map(<[usize]>::to_vec),
                };
                DualVertex {
                    vertex: copy.vertex,
                    omega: copy.omega.clone(),
                    arrivals: dual_graph::leaves(&copy.tree).into_iter().map(arrival).collect(),
                }
            }));
        }
        all
    }

    /// The rays of the natural extension's domain at its vertices, on the components that were solved by a convex
    /// domain.
    pub fn domain(&self) -> Vec<(VertexId, &[Vec<Int>])> {
        let cones = self
            .witnesses()
            .flat_map(|witness| if let Witness::Domain(cones) = witness { cones.as_slice() } else { &[] });
        cones.map(|cone| (cone.vertex, cone.rays.as_slice())).collect()
    }
}
