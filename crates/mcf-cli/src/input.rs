//! The system that a command is about.

use std::path::{Path, PathBuf};

use clap::Args;
use itertools::Itertools;
use mcf_catalogue::Definition;
use mcf_core::graph::matrices;
use mcf_core::{Algorithm, System, VertexId};

use crate::exit::Failure;
use crate::output;

#[derive(Args)]
pub struct Source {
    /// A catalogue name, or a file: RON, a list of (from, label, to), or Graphviz DOT
    #[arg(value_name = "SYSTEM")]
    system: PathBuf,
    /// The dimension d, for D + 1 coordinates [default: the least that the definition states]
    #[arg(long, value_name = "D")]
    dim: Option<usize>,
    /// Expand a symmetric graph to all its vertices, as the paper draws it
    #[arg(long)]
    unfold: bool,
}

pub struct Input {
    pub definition: Definition,
    pub algorithm: Algorithm,
    /// Its name and dimension.
    pub title: String,
    /// `None` for a catalogue entry.
    pub path: Option<PathBuf>,
}

impl Source {
    /// The catalogue comes first, so that a stray file cannot change what a name means; `./name` is always a file.
    pub fn load(&self) -> Result<Input, Failure> {
        let shown = self.system.display().to_string();
        let located = |error: mcf_catalogue::Error| Failure::bad_input(format!("{shown}: {error}"));
        let entry = (!shown.contains(['/', '\\', '.'])).then(|| mcf_catalogue::get(&shown));
        let (definition, path) = match entry {
            Some(Ok(definition)) => (definition, None),
            Some(Err(unknown)) if !self.system.exists() => {
                return Err(Failure::bad_input(format!("there is no such file, and {unknown}")));
            }
            _ => (Definition::from_file(&self.system).map_err(located)?, Some(self.system.clone())),
        };
        let algorithm = definition.build(self.dim).map_err(located)?;
        let algorithm = if self.unfold { algorithm.unfolded()? } else { algorithm };
        let file_name = self.system.file_name().map_or(shown.clone(), |name| name.to_string_lossy().into_owned());
        let title = format!("{}, d = {}", definition.name().unwrap_or(&file_name), algorithm.coordinates() - 1);
        let input = Input { definition, algorithm, title, path };
        input.hole().into_iter().for_each(|hole| output::remark(format_args!("warning: {hole}")));
        Ok(input)
    }
}

impl Input {
    /// Where the map is only partly defined, if it is.
    pub fn hole(&self) -> Option<String> {
        if let Some(rule) = self.algorithm.rule() {
            return rule.hole().map(|point| format!("the map is only partly defined: no branch applies at {point}"));
        }
        let graph = self.algorithm.given_graph()?;
        let (vertex, point) = graph.holes().first()?;
        let hint = if matrices::transposes_tile(graph) { format!("; {}", matrices::TRANSPOSED) } else { String::new() };
        Some(format!(
            "the map is only partly defined: no edge applies at {point} at vertex {:?}{hint}",
            graph.name(*vertex)
        ))
    }

    /// A warning, if `graph` was derived from the rule and holds only the absorbing cones that were found.
    pub fn incomplete(&self, graph: &System) -> Option<String> {
        let rule = self.algorithm.rule().filter(|_| self.algorithm.given_graph().is_none())?;
        (*graph.cone(VertexId::new(0)) != rule.cone()).then(|| {
            "The rule's image cones kept coming. This is about those that closed up; orbits may also go elsewhere."
                .to_owned()
        })
    }

    /// Refuses to write a result over the definition.
    pub fn protect(&self, target: Option<&Path>) -> Result<(), Failure> {
        match self.path.as_ref().zip(target) {
            Some((path, target)) if output::same_file(path, target) => {
                Err(Failure::bad_input(format!("{} is the input, and would be overwritten", target.display())))
            }
            _ => Ok(()),
        }
    }

    /// The vertex in whose coordinates a point is given; `None` for the algorithm's own.
    pub fn vertex_of_point(&self, graph: &System, name: Option<&str>) -> Result<Option<VertexId>, Failure> {
        if name.is_none() && self.algorithm.rule().is_none() && self.path.is_some() && graph.vertices().len() > 1 {
            return Err(Failure::bad_input(format!(
                "the graph has several vertices: choose one with --vertex, from {}",
                some_names(graph)
            )));
        }
        name.map(|name| vertex(graph, name)).transpose()
    }
}

/// The name of a vertex of the given graph; `None` for a point in a rule's own coordinates.
pub fn vertex_name(algorithm: &Algorithm, vertex: Option<VertexId>) -> Option<&str> {
    Some(algorithm.given_graph()?.name(vertex?))
}

fn some_names(graph: &System) -> String {
    let more = (graph.vertices().len() > 8).then(|| "...".to_owned());
    graph.vertices().take(8).map(|vertex| format!("{:?}", graph.name(vertex))).chain(more).join(", ")
}

pub fn vertex(graph: &System, name: &str) -> Result<VertexId, Failure> {
    let hint = if graph.is_folded() { "; --unfold gives the others" } else { "" };
    graph.vertex(name).ok_or_else(|| {
        Failure::bad_input(format!("there is no vertex {name:?}; the vertices are {}{hint}", some_names(graph)))
    })
}

/// The vertex with this name, or else the first of a closed component at which steps end.
pub fn recurrent_vertex(graph: &System, name: Option<&str>) -> Result<VertexId, Failure> {
    let ends_steps = |vertex: &VertexId| graph.incoming(*vertex).iter().any(|&edge| graph.ends_step(edge));
    match name {
        Some(name) => vertex(graph, name),
        None => {
            Ok(graph.closed_components().into_iter().flatten().find_or_first(ends_steps).unwrap_or(VertexId::new(0)))
        }
    }
}
