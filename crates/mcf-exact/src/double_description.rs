//! Motzkin's double description method: the generators of a cone, kept up to date as half-spaces cut it.
//!
//! By duality the same structure gives the facets of a convex hull as rays are added to it.

use crate::Int;
use crate::incidence::Incidence;
use crate::vector::{self, Vector, dot};

/// The cone {x : ⟨a, x⟩ ≥ 0 for each cut a}, as a linear space plus extreme rays.
#[derive(Clone, Debug)]
pub struct DoubleDescription {
    n: usize,
    cuts: Vec<Vector>,
    lines: Vec<Vector>,
    rays: Vec<Vector>,
    /// The cuts that vanish on each ray.
    tight: Incidence,
}

impl DoubleDescription {
    /// The whole space.
    pub fn new(n: usize) -> DoubleDescription {
        let lines = (0..n).map(|i| vector::unit(n, i)).collect();
        DoubleDescription { n, cuts: vec![], lines, rays: vec![], tight: Incidence::new(0, 0) }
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
        self.rays.iter()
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

    /// As [`DoubleDescription::cut`], but `None` as soon as there are more than `max_rays` rays. The cone is then of no
    /// use.
    pub fn cut_within(&mut self, cut: Vector, max_rays: usize) -> Option<bool> {
        if self.implies(&cut) {
            return Some(false);
        }
        self.tight.add_column(self.cuts.len());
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
        for other in self.lines.iter_mut().chain(&mut self.rays) {
            let value = dot(other, cut);
            if !value.is_zero() {
                for (entry, along) in other.iter_mut().zip(&line) {
                    *entry = &height * entry - &value * along;
                }
                *other = vector::primitive(std::mem::take(other));
            }
        }
        let new = self.rays.len();
        self.rays.push(line);
        self.tight.add_row();
        (0..new).for_each(|ray| self.tight.set(ray, index));
        (0..index).for_each(|earlier| self.tight.set(new, earlier));
    }

    /// Rays outside are dropped, and each pair of neighbours on opposite sides gives a new one.
    fn cut_rays(&mut self, cut: &[Int], max_rays: usize) -> Option<()> {
        let values: Vec<Int> = self.rays().map(|ray| dot(ray, cut)).collect();
        let pairs = self.tight.crossings(&values, self.n - self.lines.len(), max_rays)?;
        let new: Vec<Vector> = pairs.iter().map(|&pair| crossing(&self.rays, &values, pair)).collect();

        let kept = (0..values.len()).filter(|&ray| !values[ray].is_negative());
        let parents = kept.map(|ray| (ray, ray)).chain(pairs.iter().copied());
        self.tight = self.tight.meets(parents.clone());
        for (ray, (a, b)) in parents.enumerate() {
            if a != b || values[a].is_zero() {
                self.tight.set(ray, self.cuts.len());
            }
        }
        let mut stays = values.iter().map(|value| !value.is_negative());
        self.rays.retain(|_| stays.next() == Some(true));
        self.rays.extend(new);
        Some(())
    }

    /// Whether the cone has an interior: no cut vanishes on all of it.
    pub fn is_solid(&self) -> bool {
        (0..self.cuts.len()).all(|cut| !(0..self.rays.len()).all(|ray| self.tight.get(ray, cut)))
    }

    /// The cuts that bound a solid cone in a facet: those whose set of rays is maximal.
    pub fn facets(&self) -> Vec<Vector> {
        let on_cut = self.tight.transposed(self.cuts.len());
        (0..self.cuts.len()).filter(|&cut| on_cut.is_maximal(cut)).map(|cut| self.cuts[cut].clone()).collect()
    }

    /// The extreme rays, modulo the lines.
    pub(crate) fn into_rays(self) -> Vec<Vector> {
        self.rays
    }
}

/// The ray between two others on which a form vanishes, given its values on all `rays`.
pub(crate) fn crossing(rays: &[Vector], values: &[Int], (above, below): (usize, usize)) -> Vector {
    vector::primitive(vector::combination(&values[above], &rays[below], &-&values[below], &rays[above]))
}
