//! The algorithm's own map, in the fastest general form that fits it.

use mcf_core::{Algorithm, Cone, System, Undecided, VertexId};

use super::compile;
use super::duels::Duels;
use super::program::{LANES, Program, Register};
use crate::graph_table::{GraphTable, first_recurrent_vertex};

/// The most edges of one return to the gates; an orbit that needs more is lost.
const MAX_RETURN: usize = 1 << 20;

enum Engine<'a> {
    Program(Program),
    Duels(Duels),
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
            Engine::Duels(duels) => {
                for _ in 0..steps {
                    duels.step(self.n, registers, vertices);
                }
            }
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
    let duels = every_edge_counts.then(|| Duels::new(system)).flatten();
    duels.map_or_else(|| Engine::Graph(GraphTable::new(system)), Engine::Duels)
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
