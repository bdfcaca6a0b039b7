//! `mcf list` and `mcf show`.

use clap::{Args, ValueEnum};
use itertools::Itertools;
use mcf_core::{Edge, System};

use crate::arguments::Effort;
use crate::exit::{Answer, Failure, Status};
use crate::input::{Input, Source};
use crate::output::{self, counted};

/// The most edges that are listed unless the matrices are asked for.
const LISTED_EDGES: usize = 24;

#[derive(Args)]
pub struct Show {
    #[command(flatten)]
    source: Source,
    /// List every edge with its matrix, and the charts
    #[arg(long)]
    matrices: bool,
    /// `ron` prints the graph alone, as a definition
    #[arg(long, value_enum, default_value = "text")]
    format: Format,
    #[command(flatten)]
    effort: Effort,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Ron,
}

pub fn list() -> Answer {
    let row = |name: &str| {
        let definition = mcf_catalogue::get(name).map_err(Failure::bad_input)?;
        let range = definition
            .dimensions()
            .map(|range| [range.start(), range.end()].into_iter().dedup().join(".."))
            .unwrap_or_default();
        Ok(format!("{name:22} d = {range:6} {}", definition.summary().unwrap_or_default()))
    };
    output::lines(mcf_catalogue::names().map(row).collect::<Result<Vec<_>, Failure>>()?)?;
    Ok(Status::Answered)
}

pub fn show(arguments: &Show) -> Answer {
    let limits = arguments.effort.start(None)?;
    let input = arguments.source.load()?;
    let graph = input.algorithm.graph(&limits);
    if arguments.format == Format::Ron {
        let text = mcf_catalogue::to_ron(graph?.as_ref());
        output::print(&text.ok_or_else(|| {
            Failure::undecided("the graph's cones are not the positive cone, so it has no plain definition")
        })?)?;
        return Ok(Status::Answered);
    }
    let mut lines = vec![input.title.clone()];
    lines.extend(input.definition.summary().map(str::to_owned));
    if let Some(rule) = input.algorithm.rule() {
        lines.push(
            if rule.is_sorted() { "\nRule, on x0 > x1 > ..., sorted again after each step:" } else { "\nRule:" }
                .to_owned(),
        );
        lines.extend(rule.branches().iter().enumerate().map(|(index, branch)| format!("  branch {index}: {branch}")));
    }
    lines.extend(graph.map_or_else(
        |why| vec![format!("\nGraph: unknown; {why}")],
        |graph| describe(&input, &graph, arguments.matrices),
    ));
    lines.extend(input.hole().map(|hole| format!("\nNote: {hole}")));
    lines.extend(input.definition.references().iter().map(|reference| format!("\nSource: {reference}")));
    output::lines(lines)?;
    Ok(Status::Answered)
}

fn describe(input: &Input, graph: &System, matrices: bool) -> Vec<String> {
    let kind = if graph.is_win_lose() {
        "Win-lose graph"
    } else if input.algorithm.given_graph().is_some() {
        "Graph of matrices"
    } else {
        "Graph of cones, derived from the rule"
    };
    let components = counted(graph.unfolded_component_count(), "closed component", "closed components");
    let mut lines = vec![format!("\n{kind}: {}, {components}", counted(graph.unfolded_size(), "vertex", "vertices"))];
    lines.extend(input.incomplete(graph));
    if graph.is_folded() {
        let size = counted(graph.vertices().len(), "vertex", "vertices");
        lines.push(format!("Folded by its symmetry to {size}; a word in brackets reorders the coordinates."));
    }
    let shown = if matrices { usize::MAX } else { LISTED_EDGES };
    let edge = |(index, edge): (usize, &Edge)| {
        let label = edge.label().map(|label| format!(", label {label}")).unwrap_or_default();
        let word = edge.word().map(|word| format!(" [{}]", word.iter().join(" "))).unwrap_or_default();
        let matrix =
            if matrices || edge.label().is_none() { format!(", M = {}", edge.matrix()) } else { String::new() };
        format!(
            "  edge {index}: {:?} -> {:?}{label}{word}{matrix}",
            graph.name(edge.source()),
            graph.name(edge.target())
        )
    };
    lines.extend(graph.edges().iter().enumerate().take(shown).map(edge));
    lines.extend(
        (graph.edges().len() > shown)
            .then(|| format!("  ... {} edges in all; --matrices lists them", graph.edges().len())),
    );
    let closed = graph.closed_components().concat();
    for vertex in graph.vertices().filter(|_| input.algorithm.given_graph().is_none()).take(shown) {
        let walls = mcf_render::inequalities(graph.cone(vertex));
        let cone = if walls.is_empty() { "the positive cone".to_owned() } else { walls.join(", ") };
        lines.push(format!(
            "  cone of {:?}: {cone}{}",
            graph.name(vertex),
            if closed.contains(&vertex) { " (absorbing)" } else { "" }
        ));
    }
    for gate in graph.gates().iter().filter(|_| input.algorithm.given_graph().is_some()).take(shown) {
        let edge = gate.edge().map(|edge| format!(" by edge {edge}")).unwrap_or_default();
        let chart = if matrices { format!(", chart P = {}", gate.chart()) } else { String::new() };
        lines.push(format!("  a step ends at {:?}{edge}{chart}", graph.name(gate.vertex())));
    }
    lines
}
