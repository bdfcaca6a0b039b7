//! Compiles a rule, or a graph with one vertex, to a program.
//!
//! Every branch is computed and the right one is selected. Zero entries cost nothing and equal values are computed once,
//! so an elementary update is one instruction for each vector.

use mcf_core::{EdgeId, Matrix, Rule, System, VertexId};
use mcf_exact::vector::to_f64;

use super::program::{Instruction, Operation, Program};
use crate::float::Rows;

/// A branch: x ↦ forward·x and a ↦ dual·a where the tests are positive, then the reductions by `mod`.
struct Branch {
    tests: Vec<Vec<f64>>,
    forward: Rows,
    dual: Rows,
    reductions: Vec<(usize, Vec<f64>)>,
}

pub(super) fn rule(rule: &Rule, vectors: usize) -> Program {
    let branch = |branch: &mcf_core::Branch| {
        let (inverse, volume) = branch.matrix().scaled_inverse().expect("branches are invertible");
        Branch {
            tests: branch.conditions().iter().map(|condition| to_f64(condition.form.coefficients())).collect(),
            forward: Rows::of(branch.matrix(), 1.0 / branch.denominator().to_f64()),
            dual: Rows::of(&inverse.transpose(), branch.denominator().to_f64() / volume.to_f64()),
            reductions: branch
                .reductions()
                .iter()
                .map(|reduction| (reduction.coordinate, to_f64(reduction.modulus.coefficients())))
                .collect(),
        }
    };
    let branches: Vec<Branch> = rule.branches().iter().map(branch).collect();
    compile(rule.coordinates(), vectors, &branches, rule.hole().is_some(), rule.is_sorted())
}

/// For a closed component that is the one vertex `vertex`.
pub(super) fn loops(system: &System, vertex: VertexId, vectors: usize) -> Program {
    let branch = |&id: &EdgeId| {
        let (edge, cylinder) = (system.edge(id), system.cylinder(id));
        let walls = cylinder.facets().iter().filter(|facet| !system.cone(vertex).facets().contains(facet));
        Branch {
            tests: walls.map(|wall| to_f64(wall)).collect(),
            forward: Rows::of(edge.scaled_inverse(), 1.0 / edge.volume().to_f64()),
            dual: Rows::of(&Matrix::transpose(edge.matrix()), 1.0),
            reductions: Vec::new(),
        }
    };
    compile(
        system.coordinates(),
        vectors,
        &system.outgoing(vertex).iter().map(branch).collect::<Vec<_>>(),
        false,
        false,
    )
}

/// Values in the order in which they are computed. Value k is in register `state + k`.
struct Values {
    n: usize,
    state: usize,
    operations: Vec<Operation>,
}

impl Values {
    fn get(&mut self, operation: Operation) -> usize {
        // Looking back a fixed distance keeps compilation linear for very large rules.
        let recent = self.operations.len().saturating_sub(256);
        let known =
            self.operations[recent..].iter().position(|known| *known == operation).map(|position| recent + position);
        self.state
            + known.unwrap_or_else(|| {
                self.operations.push(operation);
                self.operations.len() - 1
            })
    }

    fn add_multiple(&mut self, sum: usize, weight: f64, value: usize) -> usize {
        let size = if weight.abs() == 1.0 { value } else { self.get(Operation::Scale(weight.abs(), value)) };
        self.get(if weight > 0.0 { Operation::Add(sum, size) } else { Operation::Subtract(sum, size) })
    }

    /// Σ weights·values, where some weight is not zero.
    fn linear(&mut self, weights: &[f64], values: &[usize]) -> usize {
        let terms = |positive: bool| {
            weights.iter().zip(values).filter(move |(weight, _)| **weight != 0.0 && (**weight > 0.0) == positive)
        };
        let mut terms = terms(true).chain(terms(false));
        let Some((&weight, &value)) = terms.next() else { return self.get(Operation::Scale(0.0, values[0])) };
        let first = if weight == 1.0 { value } else { self.get(Operation::Scale(weight, value)) };
        terms.fold(first, |sum, (&weight, &value)| self.add_multiple(sum, weight, value))
    }

    /// The registers of all the vectors after `branch`.
    fn outputs(&mut self, branch: &Branch) -> Vec<usize> {
        let (n, inputs) = (self.n, (0..self.state).collect::<Vec<_>>());
        let mut outputs = Vec::new();
        for (vector, inputs) in inputs.chunks(n).enumerate() {
            let matrix = if vector == 0 { &branch.forward } else { &branch.dual };
            outputs.extend(matrix.rows().map(|row| self.linear(row, inputs)));
        }
        for (coordinate, weights) in &branch.reductions {
            let modulus = self.linear(weights, &outputs[..n]);
            let quotient = self.get(Operation::Quotient(outputs[*coordinate], modulus));
            let multiple = self.get(Operation::Multiply(quotient, modulus));
            outputs[*coordinate] = self.get(Operation::Subtract(outputs[*coordinate], multiple));
            for dual in outputs.chunks_mut(n).skip(1) {
                let carried = self.get(Operation::Multiply(quotient, dual[*coordinate]));
                for (value, &weight) in dual.iter_mut().zip(weights).filter(|(_, weight)| **weight != 0.0) {
                    *value = self.add_multiple(*value, weight, carried);
                }
            }
        }
        outputs
    }
}

/// Where a `partial` map is not defined the point becomes NaN, which marks the orbit as lost.
fn compile(n: usize, vectors: usize, branches: &[Branch], partial: bool, sorted: bool) -> Program {
    let state = n * vectors;
    let mut values = Values { n, state, operations: Vec::new() };
    let (tested, mut outputs) = match branches.split_last() {
        Some((last, others)) if !partial => (others, values.outputs(last)),
        _ => (branches, [values.get(Operation::Scale(f64::NAN, 0))].into_iter().chain(1..state).collect()),
    };
    let point: Vec<usize> = (0..n).collect();
    for branch in tested.iter().rev() {
        let tests: Vec<usize> = branch.tests.iter().map(|test| values.linear(test, &point)).collect();
        let test = tests.into_iter().reduce(|a, b| values.get(Operation::Minimum(a, b)));
        for (output, own) in outputs.iter_mut().zip(values.outputs(branch)) {
            *output =
                test.filter(|_| own != *output).map_or(own, |test| values.get(Operation::Select(test, own, *output)));
        }
    }
    let last_changed = (0..n).rfind(|&i| outputs[i] != i).filter(|_| sorted);
    let mut instructions = write_back(values, &outputs);
    // The coordinates after the last changed one are in order; each one before is sunk into them in turn.
    for start in last_changed.into_iter().flat_map(|last| (0..=last).rev()) {
        instructions.extend((start + 1..n).map(|low| Instruction::Order(low - 1, low)));
    }
    let targets = instructions
        .iter()
        .filter_map(|instruction| if let Instruction::Set(target, _) = instruction { Some(target + 1) } else { None });
    Program { n, vectors, registers: targets.fold(state, usize::max), instructions }
}

fn reads(operation: Operation, register: usize) -> bool {
    use Operation::{Add, Copy, Minimum, Multiply, Quotient, Scale, Select, Subtract};
    match operation {
        Copy(a) | Scale(_, a) => a == register,
        Add(a, b) | Subtract(a, b) | Multiply(a, b) | Minimum(a, b) | Quotient(a, b) => a == register || b == register,
        Select(a, b, c) => [a, b, c].contains(&register),
    }
}

/// Stores the outputs in the state. A value goes straight there if nothing later reads it, or what it replaces.
fn write_back(mut values: Values, outputs: &[usize]) -> Vec<Instruction> {
    let state = values.state;
    let kept = |(target, &output): (usize, &usize)| {
        if output < state && output != target { values.get(Operation::Copy(output)) } else { output }
    };
    let outputs: Vec<usize> = outputs.iter().enumerate().map(kept).collect();
    let mut targets: Vec<usize> = (state..state + values.operations.len()).collect();
    let mut copies = Vec::new();
    for (target, &output) in outputs.iter().enumerate().filter(|(target, output)| *target != **output) {
        let needed_later =
            values.operations[output - state + 1..].iter().any(|&later| reads(later, target) || reads(later, output));
        if needed_later || outputs.iter().filter(|&&other| other == output).count() > 1 {
            copies.push(Instruction::Set(target, Operation::Copy(output)));
        } else {
            targets[output - state] = target;
        }
    }
    targets
        .into_iter()
        .zip(values.operations)
        .map(|(target, operation)| Instruction::Set(target, operation))
        .chain(copies)
        .collect()
}
