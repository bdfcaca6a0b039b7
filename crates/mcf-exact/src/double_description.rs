//! Motzkin's double description method: the generators of a cone, kept up to date as half-spaces cut it.
//!
//! By duality the same structure gives the facets of a convex hull as rays are added to it.

use fixedbitset::FixedBitSet;

use crate::Int;
use crate::vector::{self, Vector, dot};

/// The cone {x : ⟨a, x⟩ ≥ 0 for each cut a}, as a linear space plus extreme rays.
#[derive(Clone, Debug)]
pub struct DoubleDescription {
    n: usize,
    cuts: Vec<Vector>,
    lines: Vec<Vector>,
    /// Each ray with the cuts that vanish on it.
    rays: Vec<(Vector, FixedBitSet)>,
}

impl DoubleDescription {
    /// The whole space.
    pub fn new(n: usize) -> DoubleDescription {
        DoubleDescription { n, cuts: vec![], lines: (0..n).map(|i| vector::unit(n, i)).collect(), rays: vec![] }
    }

    /// The whole space, cut by each of `cuts`.
    pub fn of(n: usize, cuts: impl IntoIterator<Item = Vector>) -> DoubleDescription {
        let mut cone = DoubleDescription::new(n);
        for cut in cuts {
            cone.cut(cut);
        }
        cone
    }

    /// A basis of the largest linear space inside the cone.
    pub fn lines(&self) -> &[Vector] {
        &self.lines
    }

    /// The extreme rays, modulo the lines.
    pub fn rays(&self) -> impl ExactSizeIterator<Item = &Vector> {
        self.rays.iter().map(|(ray, _)| ray)
    }

    /// The number of cuts that changed the cone.
    pub fn cut_count(&self) -> usize {
        self.cuts.len()
    }

    /// Whether the cone already lies in the half-space of `cut`.
    pub fn implies(&self, cut: &[Int]) -> bool {
        self.lines.iter().all(|line| dot(line, cut).is_zero()) && self.rays().all(|ray| !dot(ray, cut).is_negative())
    }

    /// Intersects with a half-space, and says whether the cone changed.
    pub fn cut(&mut self, cut: Vector) -> bool {
        self.cut_within(cut, usize::MAX) == Some(true)
    }

    /// As [`DoubleDescription::cut`], but `None` as soon as there are more than `max_rays` rays. The cone is then of no use.
    pub fn cut_within(&mut self, cut: Vector, max_rays: usize) -> Option<bool> {
        if self.implies(&cut) {
            return Some(false);
        }
        let index = self.cuts.len();
        self.rays.iter_mut().for_each(|(_, tight)| tight.grow(index + 1));
        match self.lines.iter().position(|line| !dot(line, &cut).is_zero()) {
            Some(position) => self.cut_line(position, &cut),
            None => self.cut_rays(&cut, max_rays)?,
        }
        self.cuts.push(vector::primitive(cut));
        (self.rays.len() <= max_rays).then_some(true)
    }

    /// A line that the cut halves becomes a ray; all else slides along it into the cut's hyperplane.
    fn cut_line(&mut self, position: usize, cut: &[Int]) {
        let index = self.cuts.len();
        let line = self.lines.swap_remove(position);
        let line = if dot(&line, cut).is_negative() { vector::negated(&line) } else { line };
        let height = dot(&line, cut);
        for other in self.lines.iter_mut().chain(self.rays.iter_mut().map(|(ray, _)| ray)) {
            let value = dot(other, cut);
            if !value.is_zero() {
                *other = vector::primitive(vector::combination(&height, other, &-&value, &line));
            }
        }
        self.rays.iter_mut().for_each(|(_, tight)| tight.insert(index));
        let mut tight = FixedBitSet::with_capacity(index + 1);
        tight.insert_range(..index);
        self.rays.push((line, tight));
    }

    /// Two rays on opposite sides give a new one if no third ray lies on every cut that both lie on.
    fn cut_rays(&mut self, cut: &[Int], max_rays: usize) -> Option<()> {
        let index = self.cuts.len();
        let values: Vec<Int> = self.rays().map(|ray| dot(ray, cut)).collect();
        let needed = (self.n - self.lines.len()).saturating_sub(2);
        let outside: Vec<usize> = (0..values.len()).filter(|&j| values[j].is_negative()).collect();
        let mut new = Vec::new();
        for (i, (kept, kept_tight)) in self.rays.iter().enumerate().filter(|(i, _)| values[*i].is_positive()) {
            if new.len() > max_rays {
                return None;
            }
            for &j in &outside {
                let (lost, lost_tight) = &self.rays[j];
                if kept_tight.intersection_count(lost_tight) < needed {
                    continue;
                }
                let mut shared = kept_tight.clone();
                shared.intersect_with(lost_tight);
                if !self.rays.iter().enumerate().any(|(k, (_, tight))| k != i && k != j && shared.is_subset(tight)) {
                    shared.insert(index);
                    new.push((vector::primitive(vector::combination(&values[i], lost, &-&values[j], kept)), shared));
                }
            }
        }
        for ((ray, mut tight), value) in std::mem::take(&mut self.rays).into_iter().zip(&values) {
            if !value.is_negative() {
                tight.set(index, value.is_zero());
                self.rays.push((ray, tight));
            }
        }
        self.rays.append(&mut new);
        Some(())
    }

    /// Whether the cone has an interior: no cut vanishes on all of it.
    pub fn is_solid(&self) -> bool {
        (0..self.cuts.len()).all(|cut| !self.rays.iter().all(|(_, tight)| tight[cut]))
    }

    /// The cuts that bound a solid cone in a facet: those whose set of rays is maximal.
    pub fn facets(&self) -> Vec<Vector> {
        let mut on_cut = vec![FixedBitSet::with_capacity(self.rays.len()); self.cuts.len()];
        for (ray, (_, tight)) in self.rays.iter().enumerate() {
            tight.ones().for_each(|cut| on_cut[cut].insert(ray));
        }
        let maximal = |i: usize| (0..on_cut.len()).all(|j| i == j || !on_cut[i].is_subset(&on_cut[j]));
        (0..on_cut.len()).filter(|&i| maximal(i)).map(|i| self.cuts[i].clone()).collect()
    }
}
