//! From the parts of a file to a validated algorithm, with each error sent back to its line.

use std::collections::HashMap;

use itertools::Itertools;
use mcf_core::{Algorithm, Gate, Label, Matrix, Place, Rule, System, VertexId};

use crate::Error;
use crate::definition::Body;
use crate::edge_list::EdgeList;
use crate::generators::GENERATORS;
use crate::ron_form::{self, Form, GateText, Matrices, Name, Piecewise, Step};

/// The text of a definition, and the number of coordinates where that is settled.
pub(crate) struct Source<'a> {
    pub(crate) text: &'a str,
    pub(crate) coordinates: Option<usize>,
}

impl Source<'_> {
    pub(crate) fn build(&self, body: &Body) -> Result<Algorithm, Error> {
        let form = match body {
            Body::Edges(list) => return self.edge_list(list).map(Algorithm::from),
            Body::Ron(form) => form.as_ref(),
        };
        match form {
            Form::WinLose(form) => {
                self.returning(self.win_lose(&form.edges, form.generator.as_deref())?, &form.return_set)
            }
            Form::Matrices(form) => self.returning(self.matrices(form)?, &form.return_set),
            Form::Piecewise(form) => self.piecewise(form),
        }
    }

    /// An error at the end of `path`, or at the start of the definition if the file has no such part.
    fn error(&self, path: &[Step], message: impl Into<String>) -> Error {
        let offset = ron_form::locate(self.text, path).or_else(|| ron_form::locate(self.text, &[]));
        Error::at(self.text, offset.unwrap_or(0), message)
    }

    pub(crate) fn item_error(&self, field: &'static str, index: usize, message: impl Into<String>) -> Error {
        self.error(&[Step::Field(field), Step::Item(index)], message)
    }

    fn located(&self, error: mcf_core::Error) -> Error {
        self.error(&error.place().map(ron_form::path_of).unwrap_or_default(), error.to_string())
    }

    fn stated_coordinates(&self) -> Result<usize, Error> {
        self.coordinates.ok_or_else(|| {
            self.error(&[], "the number of coordinates is not given: add `coordinates: N`, or pass --dim")
        })
    }

    fn edge_list(&self, list: &EdgeList) -> Result<System, Error> {
        let n = self.coordinates.map_or_else(|| list.coordinates(self.text), Ok)?;
        System::win_lose(n, list.edges.iter().map(|(from, label, to)| (from, *label, to))).map_err(|error| {
            let edge = match error.place() {
                Some(Place::Edge(edge)) => Some(edge),
                _ => list.edges.iter().position_max_by_key(|edge| edge.1),
            };
            Error::at(self.text, edge.map_or(0, |edge| list.offsets[edge]), error.to_string())
        })
    }

    fn win_lose(&self, edges: &[(Name, i64, Name)], generator: Option<&str>) -> Result<System, Error> {
        let n = self.stated_coordinates()?;
        if let Some(name) = generator {
            let fail = |message: String| self.error(&[Step::Field("generator")], message);
            let known = || GENERATORS.iter().map(|generator| generator.0).join(", ");
            let found = GENERATORS.iter().find(|generator| generator.0 == name);
            let &(_, least, most, generate) =
                found.ok_or_else(|| fail(format!("unknown generator {name:?}; there are {}", known())))?;
            if !edges.is_empty() || !(least + 1..=most + 1).contains(&n) {
                return Err(fail(format!(
                    "the generator {name:?} takes d = {least} to {most}, and no `edges` beside it"
                )));
            }
            return generate(n - 1).map_err(|error| fail(error.to_string()));
        }
        if let Some(index) = edges.iter().position(|edge| edge.1 < 0) {
            return Err(self.item_error(
                "edges",
                index,
                format!("label {} is out of range: labels run from 0", edges[index].1),
            ));
        }
        let edges =
            edges.iter().map(|(from, label, to)| (&from.0, usize::try_from(*label).unwrap_or(usize::MAX), &to.0));
        System::win_lose(n, edges).map_err(|error| self.located(error))
    }

    fn matrices(&self, form: &Matrices) -> Result<System, Error> {
        let mut edges = Vec::with_capacity(form.edges.len());
        for (index, (from, rows, to)) in form.edges.iter().enumerate() {
            let matrix =
                Matrix::try_from(rows.clone()).map_err(|error| self.item_error("edges", index, error.to_string()))?;
            edges.push((&from.0, matrix, &to.0));
        }
        System::from_matrices(edges).map_err(|error| self.located(error))
    }

    fn returning(&self, system: System, return_set: &[Name]) -> Result<Algorithm, Error> {
        if return_set.is_empty() {
            return Ok(system.into());
        }
        let known: HashMap<&str, VertexId> = system.vertices().map(|vertex| (system.name(vertex), vertex)).collect();
        let gate = |(index, name): (usize, &Name)| match known.get(name.0.as_str()) {
            Some(&vertex) => Ok(Gate::new(vertex, Matrix::identity(system.coordinates()))),
            None => Err(self.item_error("return_set", index, format!("there is no vertex {:?}", name.0))),
        };
        let gates = return_set.iter().enumerate().map(gate).collect::<Result<_, _>>()?;
        let system =
            system.with_gates(gates).map_err(|error| self.error(&[Step::Field("return_set")], error.to_string()))?;
        Ok(system.into())
    }

    fn piecewise(&self, form: &Piecewise) -> Result<Algorithm, Error> {
        let mut builder = Rule::builder(self.stated_coordinates()?).sorted(form.sorted);
        for branch in &form.branches {
            builder = match &branch.each {
                Some(each) => builder.branches(each, &branch.when, &branch.then),
                None => builder.branch(&branch.when, &branch.then),
            };
        }
        let rule = builder.build().map_err(|error| self.located(error))?;
        if form.edges.is_empty() && form.generator.is_none() && form.gates.is_empty() {
            return Ok(rule.into());
        }
        let mut graph = self.win_lose(&form.edges, form.generator.as_deref())?;
        let at_gates = |error: mcf_core::Error| self.error(&[Step::Field("gates")], error.to_string());
        if !form.gates.is_empty() {
            let gate = |(index, text)| gate(&graph, text).map_err(|message| self.item_error("gates", index, message));
            let gates = form.gates.iter().enumerate().map(gate).collect::<Result<_, _>>()?;
            graph = graph.with_gates(gates).map_err(at_gates)?;
        }
        Algorithm::with_graph(rule, graph).map_err(at_gates)
    }
}

fn gate(graph: &System, text: &GateText) -> Result<Gate, String> {
    let vertex = |name: &Name| graph.vertex(&name.0).ok_or_else(|| format!("there is no vertex {:?}", name.0));
    let gate =
        Gate::new(vertex(&text.vertex)?, Matrix::try_from(text.chart.clone()).map_err(|error| error.to_string())?);
    let Some((source, label)) = &text.from else { return Ok(gate) };
    let edge =
        graph.outgoing(vertex(source)?).iter().find(|&&edge| graph.edge(edge).label() == Some(Label::new(*label)));
    Ok(gate.by_edge(*edge.ok_or_else(|| format!("no edge with label {label} leaves vertex {:?}", source.0))?))
}
