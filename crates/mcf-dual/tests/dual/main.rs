//! The searches and the checker against published values, brute force and the maps themselves.

mod densities;
mod duals;
mod labellings;
mod samples;
mod tampering;

use itertools::Itertools;
use mcf_catalogue::Definition;
use mcf_core::{Algorithm, Density, Limits, Matrix, Point, Rational, System, VertexId};
use mcf_dual::{Method, Outcome, Solution, solve};

const PRIMES: [i64; 8] = [101, 89, 83, 71, 67, 61, 59, 53];

fn entry(name: &str, d: usize) -> Algorithm {
    mcf_catalogue::get(name).unwrap().build(Some(d)).unwrap()
}

fn whole_graph(name: &str, d: usize) -> System {
    entry(name, d).given_graph().unwrap().unfolded().unwrap()
}

fn read(text: &str, d: Option<usize>) -> Algorithm {
    text.parse::<Definition>().unwrap().build(d).unwrap()
}

fn proved(algorithm: &Algorithm, method: Method) -> Solution {
    match solve(algorithm, method, &Limits::new()) {
        Outcome::Proved(solution) => *solution,
        other => panic!("{}: {}", other.status(), other.report().unwrap()),
    }
}

fn point(entries: &[i64]) -> Point {
    entries.iter().map(|&entry| Rational::from(entry)).collect_vec().into()
}

fn columns(matrix: &Matrix) -> Vec<Vec<mcf_core::Int>> {
    matrix.columns().sorted().collect()
}

/// The invariance equation at one point of each vertex, by evaluation alone.
fn assert_invariant(density: &Density) {
    let system = density.system();
    let value = |vertex: VertexId, x: Vec<mcf_core::Int>| density.vertex_value(vertex, &x.into()).unwrap().unwrap();
    let x = PRIMES[..system.coordinates()].iter().map(|&p| p.into()).collect_vec();
    for vertex in system.vertices() {
        let edges = system.incoming(vertex).iter().map(|&edge| system.edge(edge));
        let arriving = edges.map(|edge| &value(edge.source(), edge.matrix().apply(&x)) * &edge.volume().clone().into());
        assert_eq!(arriving.fold(Rational::ZERO, |a, b| &a + &b), value(vertex, x.clone()));
    }
}
