//! Whether a positive sum of terms has finite mass on a cone: an exact power count.

use itertools::Itertools;

use crate::graph::win_lose::{LabelSet, members};
use crate::{Cone, Sum, Term};
use mcf_exact::triangulation::triangulate;
use mcf_exact::vector::{Vector, dot};

/// Whether `sum`, whose coefficients are positive and whose forms are non-negative on `cone`, is integrable over a
/// section of the cone. `None` if the cone has too many simplices to tell.
pub fn has_finite_mass(sum: &Sum, cone: &Cone) -> Option<bool> {
    for rays in triangulate(cone).ok()? {
        if !sum
            .terms()
            .iter()
            .map(|term| supports(term, &rays))
            .unique()
            .all(|pattern| is_fully_indecomposable(&pattern))
        {
            return Some(false);
        }
    }
    Some(true)
}

/// For each form, the rays of a simplex on which it is positive.
fn supports(term: &Term, rays: &[Vector]) -> Vec<LabelSet> {
    let support = |form: &crate::Form| {
        (0..rays.len()).filter(|&i| !dot(form.coefficients(), &rays[i]).is_zero()).map(|i| 1 << i).sum()
    };
    term.forms().iter().map(support).sorted().collect()
}

/// The integral converges near a face of codimension c exactly when fewer than c forms vanish on it. That holds for all
/// faces exactly when the forms can be matched with rays of their supports, and the matched graph is strongly
/// connected.
fn is_fully_indecomposable(supports: &[LabelSet]) -> bool {
    fn augment(form: usize, supports: &[LabelSet], owner: &mut [Option<usize>], seen: &mut LabelSet) -> bool {
        members(supports[form]).any(|ray| {
            let fresh = *seen >> ray & 1 == 0;
            *seen |= 1 << ray;
            let free = fresh && owner[ray].is_none_or(|other| augment(other, supports, owner, seen));
            if free {
                owner[ray] = Some(form);
            }
            free
        })
    }
    let n = supports.len();
    let mut owner: Vec<Option<usize>> = vec![None; n];
    if !(0..n).all(|form| augment(form, supports, &mut owner, &mut 0)) {
        return false;
    }
    let mut reach: Vec<LabelSet> = owner.iter().flatten().map(|&form| supports[form]).collect();
    for (middle, start) in (0..n).cartesian_product(0..n) {
        if reach[start] >> middle & 1 == 1 {
            reach[start] |= reach[middle];
        }
    }
    reach.iter().all(|set| set.count_ones() as usize == n)
}
