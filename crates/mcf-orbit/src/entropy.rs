//! Rokhlin's integral of the logarithm of the Jacobian, edge by edge.
//!
//! With a positive form ℓ at each vertex, the logarithm along an edge is n·log(ℓ(Mx)/ℓ(x)) − log |det M|. These add up
//! along a return path, so the integral runs over all edges, also where their mass is infinite. There it converges only
//! if the logarithm vanishes at the poles, which depends on the choice of the forms.

use itertools::Itertools;
use mcf_core::density::integrability::has_finite_mass;
use mcf_core::graph::components::entering;
use mcf_core::graph::passages::gate_vertices;
use mcf_core::{Cone, Edge, Int, Limits, Rational, Sum, System, Undecided, VertexId};
use mcf_exact::triangulation::triangulate;
use mcf_exact::vector::{self, Vector};

use crate::Estimate;
use crate::nodes::{Lanes, Nodes, zip_with};
use crate::quadrature::{Simplex, integral_of};

/// The form ℓ of each vertex, as an integer form and the n-th power of its divisor.
pub(crate) struct Heights(Vec<(Vector, Int)>);

impl Heights {
    /// The sum of the facets at each vertex.
    pub(crate) fn plain(system: &System) -> Heights {
        Heights(system.vertices().map(|vertex| (system.cone(vertex).dual().centre(), Int::ONE)).collect())
    }

    /// The same at the gates, and from there along a spanning forest, so that the logarithm is 0 on its edges.
    pub(crate) fn carried(system: &System) -> Heights {
        let mut heights = Heights::plain(system);
        let mut known: Vec<bool> = system
            .vertices()
            .map(|vertex| system.incoming(vertex).iter().any(|&edge| system.ends_step(edge)))
            .collect();
        let mut pending = system.vertices().filter(|vertex| known[vertex.index()]).collect_vec();
        while let Some(vertex) = pending.pop() {
            for edge in system.outgoing(vertex).iter().map(|&edge| system.edge(edge)) {
                if !std::mem::replace(&mut known[edge.target().index()], true) {
                    heights.0[edge.target().index()] = heights.before(edge);
                    pending.push(edge.target());
                }
            }
        }
        heights
    }

    /// One coordinate at every gate, and from there backwards, if the logarithm is then 0 on all but the first edge of
    /// each step. That coordinate is the step's modulus. It spares many gates the values between them, which are sums
    /// over digits.
    pub(crate) fn of_moduli(system: &System, component: &[VertexId]) -> Option<Heights> {
        const FEW_GATES: usize = 2;
        let gates = gate_vertices(system, component).ok().filter(|gates| gates.len() > FEW_GATES)?;
        let n = system.coordinates();
        let backwards = |unit: Vector| {
            let (mut heights, mut known) = (Heights::plain(system), gates.clone());
            gates.iter().for_each(|gate| heights.0[gate.index()] = (unit.clone(), Int::ONE));
            let mut pending = gates.clone();
            while let Some(vertex) = pending.pop() {
                for edge in entering(system, component, vertex).map(|edge| system.edge(edge)) {
                    if !known.contains(&edge.source()) {
                        let ((form, divisor), volume) = (&heights.0[vertex.index()], edge.volume());
                        let earlier =
                            (edge.scaled_inverse().apply_transposed(form), divisor * &volume.pow(n as u32 - 1));
                        heights.0[edge.source().index()] = earlier;
                        known.push(edge.source());
                        pending.push(edge.source());
                    }
                    (gates.contains(&edge.source()) || heights.is_level(edge)).then_some(())?;
                }
            }
            Some(heights)
        };
        let is_positive =
            |&i: &usize| gates.iter().flat_map(|&gate| system.cone(gate).rays()).all(|ray| ray[i].is_positive());
        (0..n).filter(|i| n > 2 && is_positive(i)).find_map(|i| backwards(vector::unit(n, i)))
    }

    /// Whether the logarithm is 0 along `edge`.
    fn is_level(&self, edge: &Edge) -> bool {
        let reduced = |(form, divisor): &(Vector, Int)| {
            (
                vector::primitive(form.clone()),
                Rational::new(vector::content(form).pow(form.len() as u32), divisor.clone()),
            )
        };
        reduced(&self.before(edge)) == reduced(&self.0[edge.target().index()])
    }

    fn before(&self, edge: &Edge) -> (Vector, Int) {
        let (form, divisor) = &self.0[edge.source().index()];
        (edge.matrix().apply_transposed(form), divisor * edge.volume())
    }

    /// Whether the integral of the logarithm against `arriving`, on the cone of the edge's target, converges.
    pub(crate) fn converges(&self, system: &System, edge: &Edge, arriving: &Sum) -> bool {
        let (cone, n) = (system.cone(edge.target()), system.coordinates());
        let (before, after) = (self.before(edge), &self.0[edge.target().index()]);
        let moves = |ray: &Vector| {
            &vector::dot(&before.0, ray).pow(n as u32) * &after.1
                != &vector::dot(&after.0, ray).pow(n as u32) * &before.1
        };
        if has_finite_mass(arriving, cone) == Some(true) || !cone.rays().iter().any(moves) {
            return true;
        }
        let mask = |rays: &[Vector], test: &dyn Fn(&Vector) -> bool| {
            rays.iter().positions(test).map(|ray| 1_u64 << ray).sum::<u64>()
        };
        // Where the weights of a set of rays tend to 0, fewer forms than rays may vanish; one more may if the logarithm
        // does.
        n <= 14
            && triangulate(cone).is_ok_and(|mut simplices| {
                simplices.all(|rays| {
                    let logarithm = mask(&rays, &moves);
                    let supports = |term: &mcf_core::Term| {
                        term.forms()
                            .iter()
                            .map(|form| mask(&rays, &|ray| !vector::dot(form.coefficients(), ray).is_zero()))
                            .sorted()
                            .collect_vec()
                    };
                    arriving.terms().iter().map(supports).unique().all(|supports| {
                        (1..(1_u64 << n) - 1).all(|set| {
                            supports.iter().filter(|&&support| support & !set == 0).count()
                                < set.count_ones() as usize + usize::from(logarithm & !set == 0)
                        })
                    })
                })
            })
    }

    /// The integral of the logarithm along `edge` against a function on the cone of its target.
    pub(crate) fn integral<F: Fn(&Nodes) -> Lanes>(
        &self,
        cone: &Cone,
        edge: &Edge,
        mut poles: Vec<Vector>,
        points: f64,
        arriving: impl Fn(&Simplex) -> F,
        limits: &Limits,
    ) -> Result<Estimate, Undecided> {
        let (before, after, n) = (self.before(edge), &self.0[edge.target().index()], edge.matrix().size() as f64);
        if self.is_level(edge) {
            return Ok(Estimate::default());
        }
        let factor = libm::pow(Rational::new(after.1.clone(), before.1.clone()).to_f64(), 1.0 / n);
        poles.extend([before.0.clone(), after.0.clone()]);
        // Panels close in on a peak, and so on the pole of the logarithm where a modulus vanishes.
        if cone.rays().iter().any(|ray| vector::dot(&after.0, ray).is_zero()) {
            let [steep, level] = [&after.0, &before.0].map(|form| vector::primitive(form.clone()));
            poles.push(vector::combination(&Int::from(1 << 24), &steep, &Int::ONE, &level));
        }
        let on_simplex = |simplex: &Simplex| {
            let (above, below, density) = (simplex.form(&before.0), simplex.form(&after.0), arriving(simplex));
            move |nodes: &Nodes| {
                let ratios = zip_with(nodes.dot(&above), nodes.dot(&below), |above, below| factor * above / below);
                zip_with(ratios, density(nodes), |ratio, density| n * libm::log(ratio) * density)
            }
        };
        integral_of(&poles, cone, points, on_simplex, limits)
    }
}

/// The edges of the closed components on which steps end.
pub(crate) fn counted_edges(system: &System, components: &[Vec<VertexId>]) -> Vec<mcf_core::EdgeId> {
    let vertices = components.iter().filter(|component| system.has_steps_in(component)).flatten();
    vertices.flat_map(|&vertex| system.outgoing(vertex)).copied().sorted().collect()
}
