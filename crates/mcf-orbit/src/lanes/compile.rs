//! Compiles the branches of any step to a program.
//!
//! Every branch is computed and the right one is selected. Zero entries cost nothing and equal values are computed
//! once, so an elementary update is one instruction for each vector.

use super::branch::Branch;
use super::program::{Operand, Operation, Program};

/// Values in the order in which they are computed. Value k has the name `state + k`.
struct Values {
    n: usize,
    state: usize,
    operations: Vec<Operation>,
}

fn alone(value: usize) -> Operand {
    Operand { first: value, factor: 0.0, second: value }
}

impl Values {
    fn get(&mut self, operation: Operation) -> usize {
        // Looking back a fixed distance keeps compilation linear for very large rules.
        let recent = self.operations.len().saturating_sub(256);
        if let Some(position) = self.operations[recent..].iter().position(|known| *known == operation) {
            return self.state + recent + position;
        }
        let name = self.state + self.operations.len();
        self.operations.push(operation);
        if matches!(operation, Operation::Remainder(..)) {
            self.operations.push(Operation::Quotient);
        }
        name
    }

    /// Σ weights·values.
    fn linear(&mut self, weights: &[f64], values: &[usize]) -> usize {
        let mut terms: Vec<(f64, usize)> =
            weights.iter().copied().zip(values.iter().copied()).filter(|term| term.0 != 0.0).collect();
        terms.sort_by_key(|term| term.0 != 1.0);
        let Some((&(weight, value), others)) = terms.split_first() else {
            return self.get(Operation::Scale(0.0, values[0]));
        };
        let first = if weight == 1.0 { value } else { self.get(Operation::Scale(weight, value)) };
        others
            .iter()
            .fold(first, |first, &(factor, second)| self.get(Operation::Sum(Operand { first, factor, second })))
    }

    /// All the vectors after `branch`.
    fn branch(&mut self, branch: &Branch, inputs: &[usize]) -> Vec<usize> {
        let (n, mut outputs) = (self.n, Vec::new());
        for (vector, inputs) in inputs.chunks(n).enumerate() {
            let matrix = if vector == 0 { &branch.forward } else { &branch.dual };
            outputs.extend(matrix.rows().map(|row| self.linear(row, inputs)));
        }
        for (coordinate, weights) in &branch.reductions {
            let modulus = self.linear(weights, &outputs[..n]);
            outputs[*coordinate] = self.get(Operation::Remainder(outputs[*coordinate], modulus));
            let quotient = outputs[*coordinate] + 1;
            for dual in outputs.chunks_mut(n).skip(1) {
                for (position, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                    let carried = self.linear(&[weight], &[dual[*coordinate]]);
                    dual[position] = self.get(Operation::AddProduct(dual[position], quotient, carried));
                }
            }
        }
        branch.stages.iter().fold(outputs, |outputs, stage| self.stage(stage, &outputs, false))
    }

    /// Two values of which the first is the larger exactly where all `tests` are positive.
    fn condition(&mut self, tests: &[Vec<f64>], point: &[usize]) -> Option<[usize; 2]> {
        if let [test] = tests {
            return Some([1.0, -1.0].map(|sign| {
                self.linear(&test.iter().map(|weight| (sign * weight).max(0.0)).collect::<Vec<_>>(), point)
            }));
        }
        let values: Vec<usize> = tests.iter().map(|test| self.linear(test, point)).collect();
        let least = values.into_iter().reduce(|a, b| self.get(Operation::Minimum(a, b)))?;
        Some([least, self.get(Operation::Scale(0.0, point[0]))])
    }

    /// A selection takes in the sum that makes its operand.
    fn operand(&self, value: usize) -> Operand {
        match value.checked_sub(self.state).map(|position| self.operations[position]) {
            Some(Operation::Sum(operand)) => operand,
            _ => alone(value),
        }
    }

    /// Where a `partial` map is not defined the point becomes NaN, which marks the orbit as lost.
    fn stage(&mut self, branches: &[Branch], inputs: &[usize], partial: bool) -> Vec<usize> {
        let (tested, mut outputs) = match branches.split_last() {
            Some((last, others)) if !partial => (others, self.branch(last, inputs)),
            _ => (
                branches,
                [self.get(Operation::Scale(f64::NAN, inputs[0]))]
                    .into_iter()
                    .chain(inputs[1..].iter().copied())
                    .collect(),
            ),
        };
        for branch in tested.iter().rev() {
            let test = self.condition(&branch.tests, &inputs[..self.n]);
            for (output, own) in outputs.iter_mut().zip(self.branch(branch, inputs)) {
                *output = match test {
                    Some(test) if own != *output => {
                        self.get(Operation::Select(test, self.operand(own), self.operand(*output)))
                    }
                    _ => own,
                };
            }
        }
        outputs
    }
}

fn reads(operation: Operation) -> Vec<usize> {
    match operation {
        Operation::Sum(operand) => vec![operand.first, operand.second],
        Operation::Scale(_, a) => vec![a],
        Operation::Minimum(a, b) | Operation::Remainder(a, b) => vec![a, b],
        Operation::Quotient => Vec::new(),
        Operation::AddProduct(a, b, c) => vec![a, b, c],
        Operation::Select([a, b], then, otherwise) => {
            vec![a, b, then.first, then.second, otherwise.first, otherwise.second]
        }
    }
}

pub(super) fn compile(n: usize, vectors: usize, branches: &[Branch], partial: bool, sorted: bool) -> Program {
    let state = n * vectors;
    let mut values = Values { n, state, operations: Vec::new() };
    // The maps are invertible, so no two outputs are one value.
    let outputs = values.stage(branches, &(0..state).collect::<Vec<_>>(), partial);
    let registers = state + values.operations.len();

    let mut needed = vec![false; registers + 1];
    outputs.iter().for_each(|&output| needed[output] = true);
    let mut operations = Vec::new();
    for (position, &operation) in values.operations.iter().enumerate().rev() {
        let name = state + position;
        if operation != Operation::Quotient
            && (needed[name] || (matches!(operation, Operation::Remainder(..)) && needed[name + 1]))
        {
            reads(operation).into_iter().for_each(|read| needed[read] = true);
            operations.push((name, operation));
        }
    }
    operations.reverse();

    let (mut held, mut renamings): (Vec<usize>, _) = ((0..registers).collect(), Vec::new());
    for (name, output) in outputs.iter().enumerate() {
        if let Some(other) = held.iter().position(|value| value == output).filter(|&other| other != name) {
            held.swap(name, other);
            renamings.push((name, other));
        }
    }
    // The coordinates after the last changed one are in order; each one before is sunk into them in turn.
    let last_changed = (0..n).rfind(|&i| outputs[i] != i).filter(|_| sorted);
    let comparisons =
        last_changed.into_iter().flat_map(|last| (0..=last).rev()).flat_map(|start| start..n - 1).collect();
    Program { n, vectors, operations, renamings, comparisons, registers }
}
