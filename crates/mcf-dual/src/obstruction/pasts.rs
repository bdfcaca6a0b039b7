//! Forms that are carried along edges and pulled back, in floating point. This screens candidates for the checker.

use itertools::Itertools;
use mcf_core::graph::components::entering;
use mcf_core::{Cone, EdgeId, Matrix, System, VertexId};
use mcf_exact::vector::{self, Vector};

/// How far beyond a facet a form has to be.
const MARGIN: f64 = 1e-7;

pub(super) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Forms of length 1, one after the other.
#[derive(Clone)]
pub(super) struct Forms {
    n: usize,
    entries: Vec<f64>,
}

impl Forms {
    pub(super) fn new(rays: &[Vector]) -> Forms {
        Forms::scaled(rays[0].len(), rays.iter().flat_map(|ray| vector::to_f64(ray)).collect())
    }

    fn scaled(n: usize, mut entries: Vec<f64>) -> Forms {
        for form in entries.chunks_exact_mut(n) {
            let length = dot(form, form).sqrt();
            form.iter_mut().for_each(|entry| *entry /= length);
        }
        Forms { n, entries }
    }

    pub(super) fn iter(&self) -> std::slice::ChunksExact<'_, f64> {
        self.entries.chunks_exact(self.n)
    }

    /// Their images under a matrix that [`transposed`] made.
    pub(super) fn moved(&self, rows: &[f64]) -> Forms {
        let images = self.iter().flat_map(|form| rows.chunks_exact(self.n).map(move |row| dot(row, form)));
        Forms::scaled(self.n, images.collect())
    }

    /// The largest difference of two entries in one place.
    pub(super) fn width(&self) -> f64 {
        self.iter().flat_map(|form| form.iter().zip(&self.entries).map(|(a, b)| (a - b).abs())).fold(0.0, f64::max)
    }

    pub(super) fn first(&self) -> Forms {
        Forms { n: self.n, entries: self.entries[..self.n].to_vec() }
    }
}

/// The rows of Mᵀ.
pub(super) fn transposed(matrix: &Matrix) -> Vec<f64> {
    vector::to_f64(matrix.transpose().entries())
}

/// The edges of a closed component.
pub(super) struct Pasts<'a> {
    system: &'a System,
    entering: Vec<Vec<EdgeId>>,
    /// For each edge, what it does to forms and how that is undone.
    moves: Vec<[Vec<f64>; 2]>,
    /// At each vertex, the facets of a cone that holds the domain.
    facets: Vec<Option<Forms>>,
    /// The most cones in one tree of ways back.
    pub(super) max_nodes: usize,
}

impl<'a> Pasts<'a> {
    pub(super) fn new(system: &'a System, component: &[VertexId]) -> Pasts<'a> {
        Pasts {
            system,
            entering: system.vertices().map(|vertex| entering(system, component, vertex).collect()).collect(),
            moves: system.edges().iter().map(|edge| [edge.matrix(), edge.scaled_inverse()].map(transposed)).collect(),
            facets: vec![None; system.vertices().len()],
            max_nodes: 0,
        }
    }

    pub(super) fn enclose(&mut self, component: &[VertexId], cones: &[Cone]) {
        for (vertex, cone) in component.iter().zip(cones) {
            self.facets[vertex.index()] = Some(Forms::new(cone.facets()));
        }
    }

    pub(super) fn carried(&self, forms: &Forms, path: &[EdgeId]) -> Forms {
        path.iter().fold(forms.clone(), |forms, edge| forms.moved(&self.moves[edge.index()][0]))
    }

    fn back(&self, edge: EdgeId, forms: &Forms) -> (VertexId, Forms) {
        (self.system.edge(edge).source(), forms.moved(&self.moves[edge.index()][1]))
    }

    /// Whether each way back from the cone of `forms` soon ends beyond a facet.
    pub(super) fn miss(&self, vertex: VertexId, forms: Forms) -> bool {
        let mut open = vec![(vertex, forms)];
        for _ in 0..self.max_nodes {
            let Some((vertex, forms)) = open.pop() else { return true };
            let is_beyond = |facet: &[f64]| forms.iter().all(|form| dot(facet, form) < -MARGIN);
            if !self.facets[vertex.index()].iter().flat_map(Forms::iter).any(is_beyond) {
                open.extend(self.entering[vertex.index()].iter().map(|&edge| self.back(edge, &forms)));
            }
        }
        false
    }

    /// Whether `forms`, carried along `walk`, are reached by no other edge.
    pub(super) fn are_alone(&self, forms: &Forms, walk: &[EdgeId]) -> bool {
        let mut carried = forms.clone();
        for &taken in walk {
            carried = self.carried(&carried, &[taken]);
            let others =
                self.entering[self.system.edge(taken).target().index()].iter().filter(|&&other| other != taken);
            for (source, before) in others.map(|&other| self.back(other, &carried)).collect_vec() {
                if !self.miss(source, before) {
                    return false;
                }
            }
        }
        true
    }
}
