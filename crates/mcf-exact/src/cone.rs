//! Pointed polyhedral cones with an interior.

use crate::double_description::{DoubleDescription, crossing};
use crate::incidence::Incidence;
use crate::limits::MAX_RAYS;
use crate::vector::{self, Vector, dot};
use crate::{Int, Matrix};

/// A rational polyhedral cone that has an interior and holds no line, with both its rays and its facets.
///
/// ```
/// use mcf_exact::{Cone, Matrix};
/// let sorted = Cone::positive(2).image(&Matrix::from([[1, 1], [0, 1]])).unwrap();
/// assert_eq!(sorted.facets()[0], [1.into(), (-1).into()]); // x0 > x1
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Cone {
    rays: Vec<Vector>,
    facets: Vec<Vector>,
}

/// Where a cone lies against a hyperplane.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The form is nowhere negative on it.
    Positive,
    /// The form is nowhere positive on it, and not zero.
    Negative,
    /// The form takes both signs.
    Both,
}

impl Cone {
    fn new(mut rays: Vec<Vector>, mut facets: Vec<Vector>) -> Cone {
        rays.sort_by(|a, b| b.cmp(a));
        facets.sort_by(|a, b| b.cmp(a));
        Cone { rays, facets }
    }

    /// The positive cone on `n` coordinates.
    pub fn positive(n: usize) -> Cone {
        let basis: Vec<Vector> = (0..n).map(|i| vector::unit(n, i)).collect();
        Cone { rays: basis.clone(), facets: basis }
    }

    /// The cone where all of `forms` are non-negative. `None` if it has no interior or holds a line, or if the forms
    /// differ in length.
    pub fn from_facets(forms: impl IntoIterator<Item = Vec<Int>>) -> Option<Cone> {
        from_facets_within(forms.into_iter().collect(), usize::MAX)
    }

    /// The convex hull of `rays`. `None` in the same cases as [`Cone::from_facets`].
    pub fn from_rays(rays: impl IntoIterator<Item = Vec<Int>>) -> Option<Cone> {
        Cone::from_facets(rays).map(|dual| Cone { rays: dual.facets, facets: dual.rays })
    }

    /// The cone of the forms that are non-negative on this one.
    pub fn dual(&self) -> Cone {
        Cone { rays: self.facets.clone(), facets: self.rays.clone() }
    }

    /// The extreme rays, as primitive vectors.
    pub fn rays(&self) -> &[Vec<Int>] {
        &self.rays
    }

    /// The primitive forms that are positive inside the cone and vanish on one facet each.
    pub fn facets(&self) -> &[Vec<Int>] {
        &self.facets
    }

    /// An interior point: the sum of the rays, made primitive.
    pub fn centre(&self) -> Vec<Int> {
        vector::primitive(vector::total(self.rays.first().map_or(0, Vec::len), &self.rays))
    }

    /// Whether `x` lies in the closed cone.
    pub fn contains(&self, x: &[Int]) -> bool {
        self.facets.iter().all(|facet| !dot(facet, x).is_negative())
    }

    /// Whether it lies in the closed positive cone.
    pub fn is_non_negative(&self) -> bool {
        !self.rays.iter().flatten().any(Int::is_negative)
    }

    /// M·cone, or `None` if M is singular.
    pub fn image(&self, matrix: &Matrix) -> Option<Cone> {
        Some(image(self, matrix, &matrix.scaled_inverse()?.0))
    }

    /// The common part of two cones, if it has an interior.
    pub fn intersection(&self, other: &Cone) -> Option<Cone> {
        Cone::from_facets(self.facets.iter().chain(&other.facets).cloned())
    }
}

/// As [`Cone::from_facets`], and also `None` once there are more than `max_rays` rays on the way.
pub fn from_facets_within(forms: Vec<Vector>, max_rays: usize) -> Option<Cone> {
    let n = forms.first().map(Vec::len).filter(|&n| n >= 2 && forms.iter().all(|form| form.len() == n))?;
    let mut cone = DoubleDescription::new(n);
    for form in forms {
        cone.cut_within(form, max_rays)?;
    }
    let facets = (cone.lines().is_empty() && cone.is_solid()).then(|| cone.facets())?;
    Some(Cone::new(cone.into_rays(), facets))
}

/// The cone of a solid double description of facets: its cuts are the rays.
pub fn from_hull(hull: &DoubleDescription) -> Option<Cone> {
    (hull.lines().is_empty() && hull.is_solid()).then(|| Cone::new(hull.facets(), hull.rays().cloned().collect()))
}

/// M·cone, given a positive multiple of M⁻¹.
pub fn image(cone: &Cone, matrix: &Matrix, inverse: &Matrix) -> Cone {
    Cone::new(
        cone.rays.iter().map(|ray| vector::primitive(matrix.apply(ray))).collect(),
        cone.facets.iter().map(|facet| vector::primitive(inverse.apply_transposed(facet))).collect(),
    )
}

/// Where `cone` lies against the kernel of `form`.
pub fn side(cone: &Cone, form: &[Int]) -> Side {
    let (mut positive, mut negative) = (false, false);
    for ray in &cone.rays {
        let value = dot(ray, form);
        positive |= value.is_positive();
        negative |= value.is_negative();
        if positive && negative {
            return Side::Both;
        }
    }
    if negative { Side::Negative } else { Side::Positive }
}

/// The parts of `cone` where `form` is positive and negative, where they have an interior. `None` if one has too many
/// rays.
pub fn split(cone: Cone, form: &[Int]) -> Option<(Option<Cone>, Option<Cone>)> {
    Some(match side(&cone, form) {
        Side::Positive => (Some(cone), None),
        Side::Negative => (None, Some(cone)),
        Side::Both => halves(cone, form).map(|(above, below)| (Some(above), Some(below)))?,
    })
}

/// One step of the double description method, for both sides of a hyperplane that meets the interior. A half keeps the
/// facets that have a ray strictly on its side.
fn halves(Cone { rays, facets }: Cone, form: &[Int]) -> Option<(Cone, Cone)> {
    let values: Vec<Int> = rays.iter().map(|ray| dot(ray, form)).collect();
    let off_side = |test: fn(&Int) -> bool| values.iter().filter(|value| !test(value)).count();
    let room = MAX_RAYS.checked_sub(off_side(Int::is_positive).max(off_side(Int::is_negative)))?;
    let mut tight = Incidence::new(rays.len(), facets.len());
    for (row, ray) in rays.iter().enumerate() {
        for column in (0..facets.len()).filter(|&column| dot(&facets[column], ray).is_zero()) {
            tight.set(row, column);
        }
    }
    let pairs = tight.crossings(&values, form.len(), room)?;
    let new: Vec<Vector> = pairs.into_iter().map(|pair| crossing(&rays, &values, pair)).collect();

    let wall = vector::primitive(form.to_vec());
    let reaches =
        |facet: usize, test: fn(&Int) -> bool| (0..values.len()).any(|ray| test(&values[ray]) && tight.get(ray, facet));
    let facet_sides =
        (0..facets.len()).map(|facet| (reaches(facet, Int::is_positive), reaches(facet, Int::is_negative)));
    let (mut upper_facets, mut lower_facets) = shared_out(facets.into_iter().zip(facet_sides));
    lower_facets.push(vector::negated(&wall));
    upper_facets.push(wall);
    let ray_sides = values.iter().map(|value| (!value.is_negative(), !value.is_positive()));
    let (upper_rays, lower_rays) =
        shared_out(rays.into_iter().zip(ray_sides).chain(new.into_iter().map(|ray| (ray, (true, true)))));
    Some((Cone::new(upper_rays, upper_facets), Cone::new(lower_rays, lower_facets)))
}

/// The vectors that are marked for the first list, and those marked for the second. Each is marked for at least one.
fn shared_out(vectors: impl Iterator<Item = (Vector, (bool, bool))>) -> (Vec<Vector>, Vec<Vector>) {
    let room = vectors.size_hint().0 + 1;
    let (mut first, mut second) = (Vec::with_capacity(room), Vec::with_capacity(room));
    for (vector, marks) in vectors {
        match marks {
            (true, true) => {
                first.push(vector.clone());
                second.push(vector);
            }
            (true, false) => first.push(vector),
            (false, _) => second.push(vector),
        }
    }
    (first, second)
}

/// Whether `x`, moved a little towards `inward` and then along each axis in turn, is inside `cone`.
/// Of cones that tile a neighbourhood of `x`, exactly one passes.
pub fn contains_nudged(cone: &Cone, x: &[Int], inward: &[Int]) -> bool {
    cone.facets.iter().all(|facet| {
        let side = dot(facet, x);
        side.is_positive() || (side.is_zero() && holds_its_wall(facet, inward))
    })
}

/// Whether a point at which `facet` vanishes is moved to its positive side by that nudge.
pub fn holds_its_wall(facet: &[Int], inward: &[Int]) -> bool {
    [dot(facet, inward)].iter().chain(facet).find(|value| !value.is_zero()).is_some_and(Int::is_positive)
}

/// The parts of `cone` on which the values of `forms` keep one order, each with that order, largest first.
/// `None` if there are more than `limit` parts, or too many rays of one.
pub fn chambers(cone: Cone, forms: &[Vector], limit: usize) -> Option<Vec<(Cone, Vec<usize>)>> {
    let mut parts = vec![(cone, Vec::<usize>::new())];
    for new in (0..forms.len()).rev() {
        let mut next = Vec::new();
        for (cone, order) in parts {
            let mut rest = Some(cone);
            for position in 0..=order.len() {
                let Some(cone) = rest.take() else { break };
                let (above, below) = match order.get(position) {
                    Some(&other) => split(cone, &vector::difference(&forms[new], &forms[other]))?,
                    None => (Some(cone), None),
                };
                next.extend(above.map(|cone| (cone, [&order[..position], &[new], &order[position..]].concat())));
                rest = below;
            }
            if next.len() > limit {
                return None;
            }
        }
        parts = next;
    }
    Some(parts)
}
