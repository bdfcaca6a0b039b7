//! A cone in doubles, by its rays on the section where a dual vector is 1.

use itertools::Itertools;
use mcf_core::Cone;
use mcf_exact::vector::to_f64;

/// A value this small, against the sizes of its terms, is 0 but for rounding.
const ROUNDING: f64 = 1e-12;
/// The most corners of a polygon, and the most corners and facets of a polytope.
const MAX_CORNERS: usize = 24;
const MAX_PARTS: usize = 64;

pub(super) type Square<const N: usize> = [[f64; N]; N];

#[inline(always)]
pub(super) fn dot<const N: usize>(a: &[f64; N], b: &[f64; N]) -> f64 {
    (1..N).fold(a[0] * b[0], |sum, i| sum + a[i] * b[i])
}

#[inline(always)]
pub(super) fn apply<const N: usize>(matrix: &Square<N>, x: &[f64; N]) -> [f64; N] {
    std::array::from_fn(|i| dot(&matrix[i], x))
}

pub(super) fn array<const N: usize>(entries: &[f64]) -> [f64; N] {
    std::array::from_fn(|i| entries[i])
}

/// The value of a form, or 0 if that is within rounding of it.
#[inline(always)]
fn side<const N: usize>(form: &[f64; N], x: &[f64; N]) -> f64 {
    let (value, size) = (dot(form, x), (0..N).map(|i| (form[i] * x[i]).abs()).sum::<f64>());
    if value.abs() <= ROUNDING * size { 0.0 } else { value }
}

#[inline(always)]
fn crossing<const N: usize>((a, above): (&[f64; N], f64), (b, below): (&[f64; N], f64)) -> [f64; N] {
    let share = 1.0 / (above - below);
    std::array::from_fn(|i| (above * b[i] - below * a[i]) * share)
}

pub(super) trait Shape<const N: usize>: Clone + Send + Sync {
    fn of(cone: &Cone) -> Self;

    fn corners(&mut self) -> &mut [[f64; N]];

    /// Keeps the side where `form` is positive.
    fn cut(&mut self, form: &[f64; N]);

    /// Changes the forms of the facets, if it keeps any.
    fn carry_facets(&mut self, change: impl Fn(&mut [f64; N]));

    /// Forms that are positive inside.
    fn facets(&self, found: &mut Vec<[f64; N]>);

    /// The sum of |det| over the simplices, and a uniform point. The sum is 0 once the shape is lost to rounding.
    fn sample(&mut self, uniform: &mut impl FnMut() -> f64) -> (f64, [f64; N]);
}

/// For d = 2, the corners in their cyclic order.
#[derive(Clone)]
pub(super) struct Polygon {
    corners: [[f64; 3]; MAX_CORNERS],
    count: usize,
}

#[inline(always)]
fn cross(a: &[f64; 3], b: &[f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

impl Shape<3> for Polygon {
    fn of(cone: &Cone) -> Polygon {
        let are_neighbours = |a: &[_], b: &[_]| {
            cone.facets().iter().any(|facet| [a, b].iter().all(|ray| mcf_exact::vector::dot(facet, ray).is_zero()))
        };
        let mut order = vec![&cone.rays()[0]];
        while let Some(next) =
            cone.rays().iter().find(|ray| !order.contains(ray) && are_neighbours(ray, order[order.len() - 1]))
        {
            order.push(next);
        }
        let corners = std::array::from_fn(|k| array(&to_f64(order[k % order.len()])));
        Polygon { corners, count: if order.len() < MAX_CORNERS { order.len() } else { 0 } }
    }

    #[inline(always)]
    fn corners(&mut self) -> &mut [[f64; 3]] {
        &mut self.corners[..self.count]
    }

    #[inline(always)]
    fn cut(&mut self, form: &[f64; 3]) {
        if self.corners[..self.count].iter().fold(true, |inside, corner| inside & (dot(form, corner) >= 0.0)) {
            return;
        }
        let (mut kept, mut count) = ([[0.0; 3]; MAX_CORNERS + 8], 0);
        let mut last = (&self.corners[self.count - 1], side(form, &self.corners[self.count - 1]));
        for corner in &self.corners[..self.count] {
            let own = (corner, side(form, corner));
            if own.1 * last.1 < 0.0 {
                kept[count % kept.len()] = crossing(last, own);
                count += 1;
            }
            kept[count % kept.len()] = *corner;
            count += usize::from(own.1 >= 0.0);
            last = own;
        }
        self.count = if count <= MAX_CORNERS { count } else { 0 };
        self.corners[..self.count].copy_from_slice(&kept[..self.count]);
    }

    #[inline(always)]
    fn carry_facets(&mut self, _: impl Fn(&mut [f64; 3])) {}

    #[inline(always)]
    fn facets(&self, found: &mut Vec<[f64; 3]>) {
        let corners = &self.corners[..self.count];
        let centre = corners.iter().fold([0.0; 3], |sum, own| [sum[0] + own[0], sum[1] + own[1], sum[2] + own[2]]);
        let (mut last, earlier) = (&corners[self.count - 1], found.len());
        for corner in corners {
            let form = cross(std::mem::replace(&mut last, corner), corner);
            // Between two corners that rounding has brought together, there is no side to be on.
            if dot(&form, &form) > 1e-26 * dot(corner, corner).powi(2) {
                let sign = dot(&form, &centre).signum();
                found.push(form.map(|entry| sign * entry));
            }
        }
        // What is left of so small a polygon holds no point.
        if found.len() < earlier + 3 {
            found.push([0.0; 3]);
        }
    }

    #[inline(always)]
    fn sample(&mut self, uniform: &mut impl FnMut() -> f64) -> (f64, [f64; 3]) {
        let (corners, mut ends, mut total) = (&self.corners, [0.0; MAX_CORNERS], 0.0);
        for k in 2..self.count {
            total += dot(&corners[0], &cross(&corners[k - 1], &corners[k])).abs();
            ends[k] = total;
        }
        let drawn = uniform() * total;
        let k = 2 + ends[..self.count].iter().skip(2).filter(|end| **end < drawn).count();
        let (s, t) = (uniform(), uniform());
        let (low, high) = (s.min(t), s.max(t));
        (
            total,
            std::array::from_fn(|i| {
                low * corners[0][i] + (high - low) * corners[k - 1][i] + (1.0 - high) * corners[k][i]
            }),
        )
    }
}

/// In any dimension, both descriptions, with the facets that each corner lies on.
#[derive(Clone)]
pub(super) struct Polytope<const N: usize> {
    corners: Vec<[f64; N]>,
    on: Vec<u64>,
    facets: Vec<[f64; N]>,
}

fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

/// The positions of the sets that lie in no other, and the first of equal ones.
fn maximal(sets: &[u64]) -> impl Iterator<Item = usize> {
    let lies_in = |i: usize, j: usize| sets[i] & !sets[j] == 0 && (sets[i] != sets[j] || j < i);
    (0..sets.len()).filter(move |&i| sets[i] != 0 && !(0..sets.len()).any(|j| lies_in(i, j)))
}

fn determinant<const N: usize>(mut rows: Square<N>) -> f64 {
    let mut product = 1.0;
    for k in 0..N {
        let largest = (k..N).max_by(|&a, &b| rows[a][k].abs().total_cmp(&rows[b][k].abs())).unwrap_or(k);
        rows.swap(k, largest);
        let pivot = rows[k];
        product *= pivot[k];
        for row in &mut rows[k + 1..] {
            let factor = if pivot[k] == 0.0 { 0.0 } else { row[k] / pivot[k] };
            (k..N).for_each(|i| row[i] -= factor * pivot[i]);
        }
    }
    product.abs()
}

impl<const N: usize> Polytope<N> {
    /// The corners of each facet, once the forms that bound none are dropped.
    fn tidy(&mut self) -> Vec<u64> {
        let mut sets = vec![0; self.facets.len()];
        for (corner, &on) in self.on.iter().enumerate() {
            members(on).for_each(|facet| sets[facet] |= 1 << corner);
        }
        let kept = maximal(&sets).collect_vec();
        self.facets = kept.iter().map(|&facet| self.facets[facet]).collect();
        for on in &mut self.on {
            *on = kept.iter().enumerate().map(|(new, old)| (*on >> old & 1) << new).sum();
        }
        kept.iter().map(|&facet| sets[facet]).collect()
    }

    /// Joins the first corner of `face` to the simplices of each of its facets that misses that corner.
    fn pull(face: u64, apexes: u64, facets: &[u64], visit: &mut impl FnMut(u64)) {
        if (face | apexes).count_ones() as usize <= N || apexes.count_ones() as usize == N {
            return visit(face | apexes);
        }
        let (apex, mut sets) = (face & face.wrapping_neg(), [0; MAX_PARTS]);
        for (set, facet) in sets.iter_mut().zip(facets) {
            *set = if face & !facet == 0 { 0 } else { face & facet };
        }
        for own in maximal(&sets[..facets.len()]).filter(|&own| sets[own] & apex == 0) {
            Self::pull(sets[own], apexes | apex, facets, visit);
        }
    }
}

impl<const N: usize> Shape<N> for Polytope<N> {
    fn of(cone: &Cone) -> Self {
        let fits = cone.rays().len() <= MAX_PARTS && cone.facets().len() < MAX_PARTS;
        let on = |ray: &Vec<_>| {
            cone.facets()
                .iter()
                .positions(|facet| mcf_exact::vector::dot(facet, ray).is_zero())
                .map(|facet| 1 << facet)
                .sum()
        };
        let rays = if fits { cone.rays() } else { &[] };
        Polytope {
            corners: rays.iter().map(|ray| array(&to_f64(ray))).collect(),
            on: rays.iter().map(on).collect(),
            facets: cone.facets().iter().map(|facet| array(&to_f64(facet))).collect(),
        }
    }

    fn corners(&mut self) -> &mut [[f64; N]] {
        &mut self.corners
    }

    fn cut(&mut self, form: &[f64; N]) {
        let (count, mut sides) = (self.corners.len(), [0.0; MAX_PARTS]);
        sides.iter_mut().zip(&self.corners).for_each(|(own, corner)| *own = side(form, corner));
        if sides[..count].iter().all(|own| *own >= 0.0) {
            return;
        }
        let new = 1_u64.checked_shl(self.facets.len() as u32).unwrap_or(0);
        for (i, j) in (0..count).filter(|&i| sides[i] > 0.0).cartesian_product((0..count).filter(|&j| sides[j] < 0.0)) {
            let common = self.on[i] & self.on[j];
            if common.count_ones() as usize + 2 >= N
                && self.on[..count].iter().filter(|on| common & !**on == 0).count() == 2
            {
                self.corners.push(crossing((&self.corners[i], sides[i]), (&self.corners[j], sides[j])));
                self.on.push(common | new);
            }
        }
        for i in (0..count).rev() {
            if sides[i] < 0.0 {
                self.corners.swap_remove(i);
                self.on.swap_remove(i);
            } else if sides[i] == 0.0 {
                self.on[i] |= new;
            }
        }
        self.facets.push(*form);
        if new == 0 || self.corners.len() > MAX_PARTS {
            (self.corners, self.on, self.facets) = Default::default();
        }
    }

    fn carry_facets(&mut self, change: impl Fn(&mut [f64; N])) {
        self.facets.iter_mut().for_each(change);
    }

    fn facets(&self, found: &mut Vec<[f64; N]>) {
        found.extend(&self.facets);
    }

    fn sample(&mut self, uniform: &mut impl FnMut() -> f64) -> (f64, [f64; N]) {
        let (facets, mut total, mut chosen) = (self.tidy(), 0.0, [[0.0; N]; N]);
        for facet in &mut self.facets {
            let size = 1.0 / facet.iter().map(|entry| entry.abs()).sum::<f64>();
            facet.iter_mut().for_each(|entry| *entry *= size);
        }
        Self::pull(u64::MAX.checked_shr(64 - self.corners.len() as u32).unwrap_or(0), 0, &facets, &mut |simplex| {
            let mut rows = [[0.0; N]; N];
            rows.iter_mut().zip(members(simplex)).for_each(|(row, corner)| *row = self.corners[corner]);
            let volume = determinant(rows);
            total += volume;
            if uniform() * total < volume {
                chosen = rows;
            }
        });
        let mut cuts: [f64; N] = std::array::from_fn(|k| if k == 0 { 1.0 } else { uniform() });
        cuts.sort_by(f64::total_cmp);
        let weight = |k: usize| cuts[k] - if k == 0 { 0.0 } else { cuts[k - 1] };
        (total, std::array::from_fn(|i| (0..N).map(|k| weight(k) * chosen[k][i]).sum()))
    }
}
