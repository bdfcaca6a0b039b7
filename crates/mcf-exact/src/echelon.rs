//! Linear subspaces, held in reduced row echelon form over the integers.

use crate::Int;
use crate::vector::{self, Vector};

/// The span of some vectors. Rows are primitive with positive pivots, so equal spans compare equal.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Echelon {
    /// Each row with its pivot column, by increasing column.
    rows: Vec<(usize, Vector)>,
}

impl Echelon {
    /// The span of `vectors`.
    pub fn of(vectors: impl IntoIterator<Item = Vector>) -> Echelon {
        let mut span = Echelon::default();
        for vector in vectors {
            span.insert(vector);
        }
        span
    }

    /// The dimension of the span.
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Adds a vector, and says whether the span grew.
    pub fn insert(&mut self, mut new: Vector) -> bool {
        for (pivot, row) in &self.rows {
            clear(&mut new, row, *pivot);
        }
        let Some(pivot) = new.iter().position(|entry| !entry.is_zero()) else { return false };
        let new = vector::primitive(if new[pivot].is_negative() { vector::negated(&new) } else { new });
        for (_, row) in &mut self.rows {
            if clear(row, &new, pivot) {
                *row = vector::primitive(std::mem::take(row));
            }
        }
        let place = self.rows.partition_point(|(column, _)| *column < pivot);
        self.rows.insert(place, (pivot, new));
        true
    }

    /// A basis of the vectors of length `n` that are orthogonal to the span: one for each column without a pivot,
    /// positive in that column and zero in the other such columns.
    pub fn kernel(&self, n: usize) -> Vec<Vector> {
        let free = (0..n).filter(|column| self.rows.binary_search_by_key(column, |(pivot, _)| *pivot).is_err());
        free.map(|column| {
            let involved = || self.rows.iter().filter(|(_, row)| !row[column].is_zero());
            let scale = vector::lcm(involved().map(|(pivot, row)| &row[*pivot]));
            let mut solution = vec![Int::ZERO; n];
            for (pivot, row) in involved() {
                solution[*pivot] = -&(&row[column] * &scale.div_floor(&row[*pivot]));
            }
            solution[column] = scale;
            vector::primitive(solution)
        })
        .collect()
    }
}

/// Makes `target[pivot]` zero with a multiple of `row`, and says whether that changed anything.
#[inline]
fn clear(target: &mut Vector, row: &[Int], pivot: usize) -> bool {
    if target[pivot].is_zero() {
        return false;
    }
    let factor = target[pivot].clone();
    if row[pivot].is_one() {
        for (entry, other) in target.iter_mut().zip(row).skip(pivot).filter(|(_, other)| !other.is_zero()) {
            *entry -= &(&factor * other);
        }
    } else {
        *target = vector::primitive(vector::combination(&row[pivot], target, &-&factor, row));
    }
    true
}

/// A basis of the linear relations Σ cᵢ·vectorsᵢ = 0, as in [`Echelon::kernel`].
pub fn relations<V: AsRef<[Int]>>(vectors: &[V]) -> Vec<Vector> {
    let length = vectors.first().map_or(0, |first| first.as_ref().len());
    let mut span = Echelon::default();
    for index in 0..length {
        if span.rank() < vectors.len() {
            span.insert(vectors.iter().map(|vector| vector.as_ref()[index].clone()).collect());
        }
    }
    span.kernel(vectors.len())
}
