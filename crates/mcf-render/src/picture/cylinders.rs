//! The partition of the simplex by the first steps.

use itertools::Itertools;
use mcf_core::rule::cases::cells;
use mcf_core::{Algorithm, Cone, EdgeId, Matrix, Rule, System, VertexId};
use mcf_exact::vector::Vector;

use super::canvas::{Heading, Picture};
use super::frame::{Frame, corners};
use super::scene::Scene;
use crate::Error;

/// The most cylinders in a picture.
const MAX_CYLINDERS: usize = 40_000;
/// The largest quotients of a `mod` that are drawn.
const FIRST_QUOTIENT: i64 = 12;
const LATER_QUOTIENT: i64 = 3;

/// The names of the first steps, and each cylinder with the number of its first step.
type Cylinders = (Vec<String>, Vec<(usize, Vec<Vector>)>);

fn too_many(depth: usize) -> Error {
    Error::new(format!("depth {depth} has more than {MAX_CYLINDERS} cylinders; choose a smaller depth"))
}

/// The cylinders of `depth` steps, coloured by the first: those of the rule if there is one and `vertex` is `None`, and
/// else those of the graph at `vertex` or at its first vertex. For d = 3 it shows slices.
///
/// # Errors
/// For d > 3, a depth of 0, or more than 40,000 cylinders.
pub fn cylinders(algorithm: &Algorithm, vertex: Option<VertexId>, depth: usize, title: &str) -> Result<Picture, Error> {
    if algorithm.coordinates() > 4 || !(1..=64).contains(&depth) {
        return Err(Error::new("cylinders are drawn for d = 1, 2 and 3, to a depth of 1 to 64"));
    }
    let (region, (legend, cones), remark) =
        match (algorithm.rule().filter(|_| vertex.is_none()), algorithm.given_graph()) {
            (Some(rule), _) => {
                let reduces = rule.branches().iter().any(|branch| {
                    branch.stages().iter().flatten().chain([branch]).any(|own| !own.reductions().is_empty())
                });
                (
                    rule.cone(),
                    of_rule(rule, depth)?,
                    if reduces && rule.hole().is_some() {
                        format!(
                            ", blank at holes and past the quotients {FIRST_QUOTIENT} in the first step and \
                             {LATER_QUOTIENT} after it"
                        )
                    } else if reduces {
                        format!(
                            ", for quotients up to {FIRST_QUOTIENT} in the first step and {LATER_QUOTIENT} after it"
                        )
                    } else {
                        String::new()
                    },
                )
            }
            (None, Some(graph)) => {
                let vertex = vertex.unwrap_or(VertexId::new(0));
                (
                    graph.cone(vertex).clone(),
                    of_graph(graph, vertex, depth)?,
                    format!(" at vertex {}", graph.name(vertex)),
                )
            }
            (None, None) => return Err(Error::new("the algorithm is a rule, which has no vertices")),
        };
    let frame = match algorithm.rule().filter(|_| vertex.is_none()).and_then(Rule::domain) {
        Some(domain) => Frame::of_domain(domain),
        None => Frame::new(
            &corners(&region),
            &[],
            (region.rays().len() > region.centre().len()).then(|| region.dual().centre()).as_deref(),
        ),
    };
    let mut scene = Scene::new(frame, &corners(&region));
    cones.iter().for_each(|(piece, rays)| scene.add_cone(*piece, rays));
    let subtitle = format!("Cylinders of depth {depth}{remark}");
    Ok(scene.finish(Heading { title, subtitle: &subtitle }, "first step", &legend))
}

fn of_rule(rule: &Rule, depth: usize) -> Result<Cylinders, Error> {
    let mut first = cells(rule, rule.cone(), &Matrix::identity(rule.coordinates()), FIRST_QUOTIENT)
        .ok_or_else(|| too_many(depth))?;
    first.iter_mut().for_each(|cell| (cell.branch, cell.cases) = rule.as_written(cell.branch, &cell.cases));
    first.sort_by_key(|cell| (cell.quotients.iter().map(mcf_core::Int::abs).max(), cell.branch));
    let name = |cell: &mcf_core::rule::cases::Cell| {
        let branch = (rule.written_branch(rule.branches().len() - 1) > 0).then(|| format!("branch {}", cell.branch));
        let quotients = (!cell.quotients.is_empty()).then(|| format!("quotient {}", cell.quotients.iter().join(" ")));
        let reorders = first.iter().any(|other| other.branch == cell.branch && other.order != cell.order);
        let name = branch
            .into_iter()
            .chain(quotients)
            .chain((!cell.cases.is_empty()).then(|| format!("case {}", cell.cases.iter().join(" "))))
            .chain(reorders.then(|| format!("order {}", cell.order.iter().join(" "))))
            .join(", ");
        if name.is_empty() { "branch 0".to_owned() } else { name }
    };
    let legend = first.iter().map(name).unique().collect_vec();
    let piece = |cell| legend.iter().position(|known| *known == name(cell)).unwrap_or(0);
    let mut parts: Vec<(usize, Cone, Matrix)> =
        first.iter().map(|cell| (piece(cell), cell.cone.clone(), cell.output.clone())).collect();
    // The first cylinders lie under the finer ones, and show where large quotients are left out. They would hide holes.
    let under = if rule.hole().is_none() { parts.clone() } else { Vec::new() };
    for _ in 1..depth {
        for (piece, cone, input) in std::mem::take(&mut parts) {
            let finer = cells(rule, cone, &input, LATER_QUOTIENT)
                .filter(|_| parts.len() <= MAX_CYLINDERS)
                .ok_or_else(|| too_many(depth))?;
            parts.extend(finer.into_iter().map(|cell| (piece, cell.cone, cell.output)));
        }
    }
    Ok((legend, under.into_iter().chain(parts).map(|(piece, cone, _)| (piece, cone.rays().to_vec())).collect()))
}

/// An edge by its label or its number, and its ends.
pub(super) fn edge_name(system: &System, id: EdgeId) -> String {
    let edge = system.edge(id);
    let name = edge.label().map_or_else(|| format!("edge {id}"), |label| format!("label {label}"));
    format!("{name}: {} → {}", system.name(edge.source()), system.name(edge.target()))
}

fn of_graph(system: &System, vertex: VertexId, depth: usize) -> Result<Cylinders, Error> {
    let first = system.outgoing(vertex).iter().map(|&edge| system.edge(edge));
    let mut paths = first.enumerate().map(|(piece, edge)| (piece, edge.target(), edge.matrix().clone())).collect_vec();
    for _ in 1..depth {
        for (piece, end, product) in std::mem::take(&mut paths) {
            let edges = system.outgoing(end).iter().map(|&edge| system.edge(edge));
            paths.extend(edges.map(|edge| (piece, edge.target(), &product * edge.matrix())));
            if paths.len() > MAX_CYLINDERS {
                return Err(too_many(depth));
            }
        }
    }
    let cone = |(piece, end, product): (usize, VertexId, Matrix)| {
        (piece, system.cone(end).rays().iter().map(|ray| product.apply(ray)).collect())
    };
    Ok((
        system.outgoing(vertex).iter().map(|&edge| edge_name(system, edge)).collect(),
        paths.into_iter().map(cone).collect(),
    ))
}
