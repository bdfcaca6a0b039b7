//! Values of proved infinite sums.
//!
//! The vertices of a class add up to r times the density g of the merged graph, where r is the least size to which a
//! word shrinks the class. So a numerical density needs only to give each vertex's share of that sum.

use std::collections::{HashMap, HashSet, VecDeque};

use itertools::Itertools;
use mcf_core::density::cover::Cover;
use mcf_core::density::quadratic::ClosedForm;
use mcf_core::graph::components::{component_of, restriction};
use mcf_core::graph::idle;
use mcf_core::{Density, Edge, Limits, System, Undecided, VertexId};
use mcf_exact::Surd;
use mcf_orbit::{Evaluator, Probe};

use super::part::Part;
use crate::estimator::Goal;
use crate::{Estimate, Point, Rational};

/// With d ≥ 2 and so few points, following this many words from each is tried before the dual chain.
const FEW_POINTS: usize = 8;
const WORDS: u64 = 40_000_000;

/// The values of `density` at points of the closed cones of vertices.
pub(crate) fn values(
    density: &Density,
    asked: &[(VertexId, &Point)],
    goal: Goal,
    limits: &Limits,
) -> Result<Vec<Estimate>, Undecided> {
    let (mut values, mut open) = (Vec::new(), Vec::new());
    let mut closed_forms = HashMap::new();
    for (index, &(vertex, point)) in asked.iter().enumerate() {
        if let Some(sum) = density.at(vertex) {
            values.push(sum.value(point).map_err(at_pole)?.to_f64().into());
        } else if let Some(closed) = closed_forms.entry(vertex).or_insert_with(|| density.closed_form_at(vertex)) {
            values.push(closed_value(closed, point));
        } else if density.bound(vertex).value(point).is_err() {
            let terms = density.off_poles(vertex, point).map_err(at_pole)?;
            let found = self::values(density, &terms.iter().map(|term| (term.0, &term.1)).collect_vec(), goal, limits)?;
            values.push(found.into_iter().zip(&terms).map(|(value, term)| value.scaled(term.2.to_f64())).sum());
        } else {
            values.push(Estimate::default());
            open.push(index);
        }
    }
    for cover in density.covers() {
        let own = open.iter().copied().filter(|&index| cover.start(asked[index].0).is_some()).collect_vec();
        if own.is_empty() {
            continue;
        }
        let found = of_cover(density, cover, &own.iter().map(|&index| asked[index]).collect_vec(), goal, limits)?;
        own.into_iter().zip(found).for_each(|(index, value)| values[index] = value);
    }
    Ok(values)
}

fn at_pole(error: mcf_core::Error) -> Undecided {
    Undecided::new(error.to_string())
}

fn closed_value(closed: &ClosedForm, point: &Point) -> Estimate {
    let x = point.coordinates().iter().cloned().map(Surd::from).collect_vec();
    let form = |form: &[Surd; 2]| (&(&form[0] * &x[0]) + &(&form[1] * &x[1])).to_f64();
    let value: f64 =
        closed.terms.iter().map(|term| term.coefficient.to_f64() / form(&term.forms[0]) / form(&term.forms[1])).sum();
    Estimate::new(value, value * f64::EPSILON * (8 + closed.terms.len()) as f64)
}

fn of_cover(
    density: &Density,
    cover: &Cover,
    asked: &[(VertexId, &Point)],
    goal: Goal,
    limits: &Limits,
) -> Result<Vec<Estimate>, Undecided> {
    let component = component_of(density.system(), asked[0].0)?;
    let whole = restriction(density.system(), &component);
    let n = whole.coordinates();
    let smaller = idle::without_idle_coordinates(&whole).filter(|(_, kept)| kept.len() < n);
    let (graph, kept) = smaller.unwrap_or_else(|| (whole, (0..n).collect()));
    let (proved, _) = mcf_dual::prove_ergodicity(&graph, None, limits)?;
    // The dual chain has no value on a face.
    let on_face = n > 2 && asked.iter().any(|(_, point)| point.coordinates().iter().any(Rational::is_zero));
    let mut terms = cover.classes.iter().flat_map(|class| class.terms.terms());
    if proved.components[0].argument.is_none() || on_face || !terms.all(|term| idle::only_divide(term, &kept)) {
        let evaluator = Evaluator::new(density).tolerance(goal.tolerance.max(1e-7) / 2.0);
        return asked.iter().map(|&(vertex, point)| evaluator.vertex_value(vertex, point, limits)).collect();
    }
    if kept.len() > 2 && asked.len() <= FEW_POINTS {
        let evaluator = Evaluator::new(density).tolerance(goal.tolerance).effort(WORDS);
        let reached = |value: &Estimate| value.is_within(goal.tolerance);
        let values = asked
            .iter()
            .map_while(|&(vertex, point)| evaluator.vertex_value(vertex, point, limits).ok().filter(reached))
            .collect_vec();
        if values.len() == asked.len() {
            return Ok(values);
        }
    }
    let part = Part::new(&graph, &graph.vertices().collect_vec(), false, goal.tolerance, limits)?;
    let (mut probes, mut pairs) = (Vec::new(), Vec::new());
    for &(vertex, point) in asked {
        let x: Point = kept.iter().map(|&i| point.coordinates()[i].clone()).collect_vec().into();
        let term =
            |vertex: &VertexId| (VertexId::new(component.partition_point(|other| other < vertex)), x.clone(), 1.0);
        let class = cover
            .classes
            .iter()
            .find(|class| class.vertices.contains(&vertex))
            .map_or(&[][..], |class| &class.vertices);
        pairs.push((probes.len(), probes.len() + 1));
        probes.extend([Probe::of_points(vec![term(&vertex)]), Probe::of_points(class.iter().map(term).collect())]);
    }
    let (shares, rank) = (
        part.ratios(&graph, &probes, &pairs, goal, limits)?,
        rank(density.system(), &cover.classes[0].vertices, limits)?,
    );
    asked
        .iter()
        .zip(shares)
        .map(|(&(vertex, point), share)| {
            Ok(share.scaled(rank as f64 * density.bound(vertex).value(point).map_err(at_pole)?.to_f64()))
        })
        .collect()
}

/// The least size of an image of `class`. A set has that size exactly when no word merges two of its vertices.
fn rank(system: &System, class: &[VertexId], limits: &Limits) -> Result<usize, Undecided> {
    // The vertices of a class have the same cylinders, so each edge of the first is an edge of all.
    let image = |set: &[VertexId], choice: &Edge| {
        let alike = |edge: &&Edge| {
            edge.matrix() == choice.matrix() && system.cone(edge.target()) == system.cone(choice.target())
        };
        set.iter()
            .filter_map(|&vertex| system.outgoing(vertex).iter().map(|&edge| system.edge(edge)).find(alike))
            .map(Edge::target)
            .sorted()
            .dedup()
            .collect_vec()
    };
    let (mut seen, mut queue, mut least) = (HashSet::new(), VecDeque::from([class.to_vec()]), class.len());
    while let Some(set) = queue.pop_front().filter(|_| least > 1) {
        limits.advance(1)?;
        if seen.len() > 1_000_000 {
            return Err(Undecided::new("the images of a class of vertices are past the limit"));
        }
        for &edge in system.outgoing(set[0]) {
            let next = image(&set, system.edge(edge));
            if next.len() < least {
                least = next.len();
                queue = VecDeque::from([next]);
                break;
            }
            if seen.insert(next.clone()) {
                queue.push_back(next);
            }
        }
    }
    Ok(least)
}
