//! The two models of the natural extension: Arnoux and Labbé's, and the paper's by a labelled dual graph.

use super::win_lose::{self, LabelSet};
use crate::{Cone, EdgeId, Error, Label, Matrix, Point, State, Stop, System};
use mcf_exact::vector;

/// A natural extension of the induction: it moves a dual vector a along with the point x.
///
/// ```
/// use mcf_core::{Label, NaturalExtension, System};
/// let farey = System::win_lose(2, [("v", 0, "v"), ("v", 1, "v")])?;
/// let extension = NaturalExtension::from_labelling(&farey, &[Label::new(1), Label::new(0)])?;
/// let (x, a) = (farey.state(farey.vertex("v").unwrap(), [7, 3].into())?, [2, 5].into());
/// let (y, b) = extension.step(&x, &a).unwrap();
/// assert_eq!(extension.step_back(&y, &b), Ok((x, a)));
/// # Ok::<(), mcf_core::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct NaturalExtension<'a> {
    system: &'a System,
    /// The action on a, for each edge.
    dual: Vec<Matrix>,
    /// The set where a lives, for each vertex.
    domain: Vec<Cone>,
}

impl<'a> NaturalExtension<'a> {
    /// Arnoux and Labbé's (x, a) ↦ (M⁻¹x, Mᵀa). It is a bijection where `domain`, one cone for each vertex, is tiled
    /// by its images; [`NaturalExtension::step_back`] needs that.
    ///
    /// # Errors
    /// If there is not one cone of the right dimension for each vertex.
    pub fn arnoux_labbe(system: &'a System, domain: Vec<Cone>) -> Result<Self, Error> {
        if domain.len() != system.vertices().len() || domain.iter().any(|cone| cone.centre().len() != system.n) {
            return Err(Error::new("the domain needs one cone for each vertex, on the system's coordinates"));
        }
        Ok(NaturalExtension {
            system,
            dual: system.edges.iter().map(|edge| edge.matrix().transpose()).collect(),
            domain,
        })
    }

    /// The paper's (x, a) ↦ (M⁻¹x, M′a), where M′ is the win-lose matrix of the reversed edge under `labels`, one for
    /// each edge. It is a bijection for a in the whole positive cone.
    ///
    /// # Errors
    /// Unless the edges into each vertex have distinct labels in range.
    pub fn from_labelling(system: &'a System, labels: &[Label]) -> Result<Self, Error> {
        if labels.len() != system.edges.len() || labels.iter().any(|label| label.index() >= system.n) {
            return Err(Error::new(format!("a dual labelling has one label below {} for each edge", system.n)));
        }
        let mut contests: Vec<LabelSet> = vec![0; system.names.len()];
        for (edge, label) in system.edges.iter().zip(labels) {
            let contest = &mut contests[edge.target.index()];
            if *contest >> label.index() & 1 == 1 {
                return Err(Error::new(format!(
                    "two edges into vertex {:?} have label {label}",
                    system.name(edge.target)
                )));
            }
            *contest |= 1 << label.index();
        }
        let matrix = |(edge, label): (&crate::Edge, &Label)| {
            win_lose::contest_matrix(system.n, label.index(), contests[edge.target.index()])
        };
        let dual = system.edges.iter().zip(labels).map(matrix).collect();
        Ok(NaturalExtension { system, dual, domain: vec![Cone::positive(system.n); system.names.len()] })
    }

    /// One step forward.
    pub fn step(&self, x: &State, a: &Point) -> Result<(State, Point), Stop> {
        let (edge, next) = self.system.step(x)?;
        let (a, denominator) = a.split(self.system.n).map_err(|_| Stop::Hole)?;
        Ok((next, Point::over(self.dual[edge.index()].apply(&a), &denominator)))
    }

    /// One step back: a tells which edge was taken last. It is a tie if two edges fit, and a hole if none does.
    pub fn step_back(&self, x: &State, a: &Point) -> Result<(State, Point), Stop> {
        let (a, denominator) = a.split(self.system.n).map_err(|_| Stop::Hole)?;
        let mut fitting = self.system.incoming(x.vertex).iter().filter_map(|&edge| {
            let (inverse, volume) = self.dual[edge.index()].scaled_inverse()?;
            let before = inverse.apply(&a);
            let inside = self.domain[self.system.edge(edge).source.index()].contains(&before);
            inside.then(|| (edge, Point::over(before, &(&denominator * &volume))))
        });
        let (edge, before): (EdgeId, Point) = fitting.next().ok_or(Stop::Hole)?;
        if fitting.next().is_some() {
            return Err(Stop::Tie);
        }
        let (y, denominator) = vector::clear_denominators(x.point.coordinates());
        let point = Point::over(self.system.edge(edge).matrix().apply(&y), &denominator);
        Ok((State { vertex: self.system.edge(edge).source, point }, before))
    }
}
