//! Idle coordinates of a win-lose graph: those that are the label of no edge, and so never change.

use itertools::Itertools;
use mcf_exact::vector::unit;

use super::win_lose;
use crate::{Edge, Form, Label, System, Term};

/// The same graph on the labels that occur in it, and those labels. `None` unless it is a win-lose graph that reorders
/// nothing, with two labels or more.
pub fn without_idle_coordinates(graph: &System) -> Option<(System, Vec<usize>)> {
    let label = |edge: &Edge| edge.label().filter(|_| edge.word().is_none()).map(Label::index);
    let labels: Vec<usize> = graph.edges().iter().map(label).collect::<Option<_>>()?;
    let used = labels.iter().copied().sorted().dedup().collect_vec();
    let renumbered = |(edge, label): (&Edge, usize)| {
        (edge.source(), Label::new(used.partition_point(|&other| other < label)), edge.target(), None)
    };
    let edges = graph.edges().iter().zip(labels).map(renumbered).collect();
    Some((win_lose::build(used.len(), graph.names.clone(), edges, None).ok()?, used))
}

/// Whether each coordinate that is not in `used` does nothing to `term` but divide it once. If that holds for a whole
/// density, the weights of words are those of the smaller graph.
pub fn only_divide(term: &Term, used: &[usize]) -> bool {
    let n = term.forms().len();
    (0..n).filter(|idle| !used.contains(idle)).all(|idle| {
        let involved = term.forms().iter().map(Form::coefficients).filter(|form| !form[idle].is_zero());
        involved.eq([unit(n, idle).as_slice()])
    })
}
