//! The algorithm's own map, in the fastest general form that fits it.

use mcf_core::{Algorithm, Cone, System, Undecided, VertexId};

use super::compile;
use super::program::{LANES, Program, Register};
use crate::graph_table::{GraphTable, first_recurrent_vertex};

/// The most edges of one return to the gates; an orbit that needs more is lost.
const MAX_RETURN: usize = 1 << 20;

enum Engine<'a> {
    Program(Program),
    /// A win-lose graph with two edges at each vertex: their labels and their targets.
    Duels(Vec<[(u32, u32); 2]>),
    Graph(GraphTable<'a>),
}

/// A map that moves a point and `vectors − 1` dual vectors.
pub(crate) struct Dynamics<'a> {
    pub(crate) n: usize,
    pub(crate) vectors: usize,
    /// Where orbits start. For a rule the vertex stays 0.
    pub(crate) start: (VertexId, Cone),
    engine: Engine<'a>,
}

impl<'a> Dynamics<'a> {
    /// The rule if there is one, and else the first closed component of the graph.
    pub(crate) fn new(algorithm: &'a Algorithm, vectors: usize) -> Result<Dynamics<'a>, Undecided> {
        let (start, engine) = match (algorithm.rule(), algorithm.given_graph()) {
            (Some(rule), _) => ((VertexId::new(0), rule.cone()), Engine::Program(compile::rule(rule, vectors))),
            (None, Some(system)) => {
                let vertex = first_recurrent_vertex(system)?;
                ((vertex, system.cone(vertex).clone()), graph_engine(system, vertex, vectors))
            }
            (None, None) => unreachable!("an algorithm has a rule or a graph"),
        };
        Ok(Dynamics { n: algorithm.coordinates(), vectors, start, engine })
    }

    pub(super) fn registers(&self) -> usize {
        if let Engine::Program(program) = &self.engine { program.registers } else { self.n * self.vectors }
    }

    /// Takes `steps` steps in every lane. A lost orbit gets a NaN in its point.
    #[inline(always)]
    pub(super) fn advance(
        &self,
        simd: impl pulp::Simd,
        registers: &mut [Register],
        vertices: &mut [u32; LANES],
        steps: usize,
    ) {
        match &self.engine {
            Engine::Program(program) => {
                for _ in 0..steps {
                    program.run(simd, registers);
                }
            }
            Engine::Duels(duels) => (0..steps).for_each(|_| duel(duels, self.n, registers, vertices)),
            Engine::Graph(table) => {
                (0..LANES).for_each(|lane| follow(table, registers, lane, &mut vertices[lane], steps))
            }
        }
    }
}

fn graph_engine(system: &System, start: VertexId, vectors: usize) -> Engine<'_> {
    let every_edge_counts = (0..system.edges().len()).all(|edge| system.ends_step(mcf_core::EdgeId::new(edge)));
    if every_edge_counts
        && system.outgoing(start).iter().all(|&edge| system.edge(edge).target() == start)
        && system.outgoing(start).len() <= 32
    {
        return Engine::Program(compile::loops(system, start, vectors));
    }
    let side = |edge: &mcf_core::Edge| {
        Some((edge.label().filter(|_| edge.word().is_none())?.index() as u32, edge.target().index() as u32))
    };
    let duel = |vertex: VertexId| match *system.outgoing(vertex) {
        [a, b] if every_edge_counts => Some([side(system.edge(a))?, side(system.edge(b))?]),
        _ => None,
    };
    system
        .vertices()
        .map(duel)
        .collect::<Option<_>>()
        .map_or_else(|| Engine::Graph(GraphTable::new(system)), Engine::Duels)
}

/// The comparison is used as an index, not as a branch, so the lanes overlap in the processor.
fn duel(duels: &[[(u32, u32); 2]], n: usize, registers: &mut [Register], vertices: &mut [u32; LANES]) {
    let (point, duals) = registers.split_at_mut(n);
    for (lane, vertex) in vertices.iter_mut().enumerate() {
        let sides = &duels[*vertex as usize];
        let lost = usize::from(point[sides[1].0 as usize].0[lane] < point[sides[0].0 as usize].0[lane]);
        let (loser, winner) = (sides[lost].0 as usize, sides[1 - lost].0 as usize);
        point[winner].0[lane] -= point[loser].0[lane];
        let mut offset = 0;
        while offset < duals.len() {
            duals[offset + loser].0[lane] += duals[offset + winner].0[lane];
            offset += n;
        }
        *vertex = sides[lost].1;
    }
}

fn follow(table: &GraphTable, registers: &mut [Register], lane: usize, vertex: &mut u32, steps: usize) {
    let mut values: Vec<f64> = registers.iter().map(|register| register.0[lane]).collect();
    let (point, duals) = values.split_at_mut(table.system.coordinates());
    let (mut here, mut taken) = (VertexId::new(*vertex as usize), 0);
    for _ in 0..MAX_RETURN {
        let Some(edge) = table.step(here, point, duals) else { break };
        here = table.system.edge(edge).target();
        taken += usize::from(table.system.ends_step(edge));
        if taken == steps {
            break;
        }
    }
    if taken < steps {
        point[0] = f64::NAN;
    }
    *vertex = here.index() as u32;
    registers.iter_mut().zip(values).for_each(|(register, value)| register.0[lane] = value);
}
