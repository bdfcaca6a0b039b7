//! The passages from one gate to the next, as families with a digit for each loop on the way.

use mcf_exact::{matrix, vector};

use crate::{Limits, Matrix, System, Undecided, VertexId};

/// The most edges that are followed.
const MAX_WORK: usize = 200_000;

/// The steps with the matrices `base` + Σ kⱼ·`digits[j]`, for all integers kⱼ ≥ 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Passage {
    /// The gate at which they begin.
    pub source: VertexId,
    /// The gate at which they end.
    pub target: VertexId,
    /// The matrix with no turn of any loop.
    pub base: Matrix,
    /// What one more turn of each loop adds.
    pub digits: Vec<Matrix>,
}

impl Passage {
    /// The passage of no edges at a gate, on `n` coordinates.
    pub fn still(gate: VertexId, n: usize) -> Passage {
        Passage { source: gate, target: gate, base: Matrix::identity(n), digits: Vec::new() }
    }

    /// The same steps on rays, with the smallest integers.
    pub(crate) fn primitive(self) -> Passage {
        let content = self
            .digits
            .iter()
            .fold(vector::content(self.base.entries()), |common, digit| common.gcd(&vector::content(digit.entries())));
        let divided = |own: &Matrix| Matrix::from_fn(own.size(), |row, column| own[(row, column)].div_floor(&content));
        Passage { base: divided(&self.base), digits: self.digits.iter().map(divided).collect(), ..self }
    }
}

/// The vertices of `component` at which steps end.
///
/// # Errors
/// If there is none, or a gate is an edge.
pub fn gate_vertices(system: &System, component: &[VertexId]) -> Result<Vec<VertexId>, Undecided> {
    let gates: Vec<VertexId> = component
        .iter()
        .copied()
        .filter(|&vertex| system.incoming(vertex).iter().all(|&edge| system.ends_step(edge)))
        .collect();
    if gates.is_empty() || system.gates().iter().any(|gate| gate.edge().is_some()) {
        return Err(Undecided::new("the steps do not end at vertices of the closed component"));
    }
    Ok(gates)
}

/// All passages of a closed component.
///
/// # Errors
/// Unless each cycle that avoids the gates is a loop I + N with N² = 0, and the products are linear in the digits.
pub fn passages(system: &System, component: &[VertexId], limits: &Limits) -> Result<Vec<Passage>, Undecided> {
    let (gates, mut found, mut work) = (gate_vertices(system, component)?, Vec::new(), 0);
    let other_shape = || Undecided::new("the steps are not finitely many families that are linear in their digits");

    let mut open: Vec<(Passage, usize)> = gates.iter().rev().map(|&gate| (Passage::still(gate, system.n), 0)).collect();
    while let Some((mut passage, length)) = open.pop() {
        limits.advance(1)?;
        work += 1;
        if work > MAX_WORK || length > component.len() {
            return Err(other_shape());
        }
        let edges = system.outgoing(passage.target).iter().map(|&edge| system.edge(edge));
        let (loops, exits): (Vec<_>, Vec<_>) = edges.partition(|edge| edge.target == edge.source && length > 0);
        if let Some(edge) = loops.first() {
            let nilpotent = matrix::shear(edge.matrix()).ok_or_else(other_shape)?;
            let linear = passage.digits.iter().all(|earlier| vector::is_zero((earlier * &nilpotent).entries()));
            if loops.len() > 1 || !linear || vector::is_zero(nilpotent.entries()) {
                return Err(other_shape());
            }
            passage.digits.push(&passage.base * &nilpotent);
        }
        for edge in exits {
            let digits = passage.digits.iter().map(|digit| digit * edge.matrix()).collect();
            let longer =
                Passage { source: passage.source, target: edge.target, base: &passage.base * edge.matrix(), digits };
            if gates.binary_search(&edge.target).is_ok() { found.push(longer) } else { open.push((longer, length + 1)) }
        }
    }
    Ok(found)
}
