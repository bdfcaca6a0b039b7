//! A closed component as the dual chain sees it.
//!
//! A dual vector is held as its values b on the rays of its vertex's cone. All of them are positive, and each edge acts
//! on them by a matrix with no negative entry, so nothing ever cancels.

use std::sync::Arc;

use itertools::Itertools;
use mcf_core::{Cone, EdgeId, Int, Matrix, Rational, System, Undecided, VertexId};
use mcf_exact::triangulation::Pulling;
use mcf_exact::{matrix, vector};
use rustc_hash::FxHashMap;

/// The most rays and simplices of a cone.
const MAX_RAYS: usize = 64;
const MAX_SIMPLICES: usize = 2_000;

/// A linear function of b, by the entries that are not 0.
pub(super) type Form = Vec<(usize, f64)>;

#[inline(always)]
pub(super) fn value(form: &[(usize, f64)], b: &[f64]) -> f64 {
    form.iter().map(|&(ray, weight)| weight * b[ray]).sum()
}

/// A triangulated cone.
pub(super) struct Shape {
    pub(super) rays: Vec<Vec<Int>>,
    /// The rays of each simplex, and the scaled inverse of their matrix with its determinant.
    simplices: Vec<(Vec<usize>, Matrix, Int)>,
    volumes: Vec<f64>,
}

impl Shape {
    fn new(cone: &Cone) -> Result<Shape, Undecided> {
        let too_large = || {
            Undecided::new(format!(
                "a cone has more than {MAX_RAYS} rays or {MAX_SIMPLICES} simplices, which are the limits of the dual \
                 chain"
            ))
        };
        let pulling = Some(cone)
            .filter(|cone| cone.rays().len() <= MAX_RAYS)
            .map(|cone| Pulling::new(cone, &cone.dual().centre()))
            .ok_or_else(too_large)?;
        let rays = pulling.rays().to_vec();
        let solved = |simplex: Vec<usize>| {
            let (inverse, volume) = matrix::from_columns(&simplex.iter().map(|&ray| &rays[ray]).collect_vec())
                .scaled_inverse()
                .expect("a simplex has independent rays");
            (simplex, inverse, volume)
        };
        let simplices = pulling.simplices(MAX_SIMPLICES).ok_or_else(too_large)?.into_iter().map(solved).collect_vec();
        Ok(Shape { volumes: simplices.iter().map(|simplex| simplex.2.to_f64()).collect(), rays, simplices })
    }

    /// The value of a dual vector at `x / below`. No weight is negative if x is in the cone.
    pub(super) fn form(&self, x: &[Int], below: &Int) -> Form {
        let weights = |(simplex, inverse, volume): &(Vec<usize>, Matrix, Int)| {
            simplex
                .iter()
                .copied()
                .zip(inverse.apply(x).into_iter().map(|weight| Rational::new(weight, volume * below)))
                .collect_vec()
        };
        let best = self.simplices.iter().map(weights).max_by_key(|own| own.iter().map(|weight| weight.1.clone()).min());
        best.into_iter()
            .flatten()
            .filter(|weight| !weight.1.is_zero())
            .map(|(ray, weight)| (ray, weight.to_f64()))
            .collect()
    }

    /// The integral of ⟨x, a⟩⁻ⁿ over the cone, times d!.
    #[inline(always)]
    pub(super) fn mass(&self, b: &[f64]) -> f64 {
        self.simplices
            .iter()
            .zip(&self.volumes)
            .map(|(simplex, volume)| volume / simplex.0.iter().map(|&ray| b[ray]).product::<f64>())
            .sum()
    }
}

pub(super) struct Arrow {
    pub(super) id: EdgeId,
    pub(super) target: usize,
    pub(super) ends_step: bool,
    /// How a folded graph reorders the coordinates.
    pub(super) word: Option<Vec<usize>>,
    /// The new b, for the matrix scaled to the determinant ±1.
    pub(super) rows: Arc<Vec<Form>>,
}

pub(super) struct Node {
    pub(super) shape: Arc<Shape>,
    pub(super) arrows: Vec<Arrow>,
    /// At a win-lose vertex, the label of each edge; each is taken in proportion to that entry of b.
    pub(super) labels: Vec<usize>,
    /// The edges side by side, where they are few and all lead to simplices.
    pub(super) fan: Option<Fan>,
}

/// The edges that are weighed at once.
pub(super) const FAN: usize = 8;

/// The rows of each edge in one vector lane. The lanes that are left over have no volume.
pub(super) struct Fan {
    pub(super) entries: Vec<[f64; FAN]>,
    pub(super) volumes: [f64; FAN],
}

impl Fan {
    fn new(node: &Node, nodes: &[Node], n: usize) -> Option<Fan> {
        let is_simplex = |node: &Node| node.shape.rays.len() == n;
        if !node.labels.is_empty() || !(2..=FAN).contains(&node.arrows.len()) || !is_simplex(node) {
            return None;
        }
        let mut fan = Fan { entries: vec![[1.0; FAN]; n * n], volumes: [0.0; FAN] };
        for (lane, arrow) in node.arrows.iter().enumerate() {
            fan.volumes[lane] = Some(&nodes[arrow.target]).filter(|target| is_simplex(target))?.shape.volumes[0];
            fan.entries.iter_mut().for_each(|entry| entry[lane] = 0.0);
            for (row, form) in arrow.rows.iter().enumerate() {
                form.iter().for_each(|&(column, weight)| fan.entries[row * n + column][lane] = weight);
            }
        }
        Some(fan)
    }
}

pub(super) struct Model<'a> {
    pub(super) system: &'a System,
    pub(super) component: &'a [VertexId],
    pub(super) nodes: Vec<Node>,
}

impl<'a> Model<'a> {
    pub(super) fn new(system: &'a System, component: &'a [VertexId]) -> Result<Model<'a>, Undecided> {
        let (mut shapes, mut nodes) = (FxHashMap::<*const Cone, Arc<Shape>>::default(), Vec::new());
        for &vertex in component {
            let shape = match shapes.get(&std::ptr::from_ref(system.cone(vertex))) {
                Some(shape) => shape.clone(),
                None => Arc::new(Shape::new(system.cone(vertex))?),
            };
            shapes.insert(system.cone(vertex), shape.clone());
            let labels =
                system.outgoing(vertex).iter().filter_map(|&edge| Some(system.edge(edge).label()?.index())).collect();
            nodes.push(Node { shape, arrows: Vec::new(), labels, fan: None });
        }
        let mut known = FxHashMap::default();
        for (index, &vertex) in component.iter().enumerate() {
            for &id in system.outgoing(vertex) {
                let (edge, target) =
                    (system.edge(id), component.partition_point(|&other| other < system.edge(id).target()));
                let (from, to) = (&nodes[index].shape, &nodes[target].shape);
                let rows = known
                    .entry((Arc::as_ptr(from), std::ptr::from_ref(edge.matrix()), Arc::as_ptr(to)))
                    .or_insert_with(|| {
                        let scale = libm::pow(edge.volume().to_f64(), -1.0 / system.coordinates() as f64);
                        let row = |ray: &Vec<Int>| {
                            from.form(&edge.matrix().apply(ray), &Int::ONE)
                                .into_iter()
                                .map(|(ray, weight)| (ray, weight * scale))
                                .collect()
                        };
                        Arc::new(to.rays.iter().map(row).collect::<Vec<Form>>())
                    });
                let arrow = Arrow {
                    id,
                    target,
                    ends_step: system.ends_step(id),
                    word: edge.word().map(<[usize]>::to_vec),
                    rows: rows.clone(),
                };
                nodes[index].arrows.push(arrow);
            }
        }
        for index in 0..nodes.len() {
            nodes[index].fan = Fan::new(&nodes[index], &nodes, system.coordinates());
        }
        Ok(Model { system, component, nodes })
    }

    /// The closed walk along `path` from `node`, or the least power of it whose matrix is a multiple of I + N with N
    /// nilpotent.
    pub(super) fn neutral_cycle(&self, node: usize, path: &[(usize, usize)]) -> Option<Cycle> {
        let turn =
            self.system.path_matrix(&path.iter().map(|&(node, arrow)| self.nodes[node].arrows[arrow].id).collect_vec());
        let n = Int::from(turn.size() as i64);
        for (power, times) in std::iter::successors(Some(turn.clone()), |power| Some(power * &turn)).zip(1..=12) {
            let eigenvalue = matrix::trace(&power).div_floor(&n);
            if !eigenvalue.is_positive() || eigenvalue.pow(turn.size() as u32) != power.determinant().abs() {
                continue;
            }
            let nilpotent = matrix::minus_scalar(&power, &eigenvalue);
            let powers = std::iter::successors(Some(nilpotent.clone()), |last| Some(last * &nilpotent))
                .take_while(|last| !vector::is_zero(last.entries()))
                .take(turn.size())
                .collect_vec();
            if powers.is_empty() || powers.len() == turn.size() {
                continue;
            }
            let shape = &self.nodes[node].shape;
            let rows = |(power, k): (&Matrix, u32)| {
                shape.rays.iter().map(|ray| shape.form(&power.apply(ray), &eigenvalue.pow(k))).collect()
            };
            return Some(Cycle { path: path.repeat(times), powers: powers.iter().zip(1..).map(rows).collect() });
        }
        None
    }
}

/// A cycle after k turns of which the dual vector is b + Σ binomial(k, j)·`powers[j − 1]`·b.
pub(super) struct Cycle {
    /// Each node with the position of its edge.
    pub(super) path: Vec<(usize, usize)>,
    pub(super) powers: Vec<Vec<Form>>,
}
