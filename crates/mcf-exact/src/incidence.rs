//! Which rays of a cone lie on which of its bounding hyperplanes. That alone tells which rays are neighbours.

use crate::Int;

/// A row of bits for each ray, with a column for each hyperplane.
#[derive(Clone, Debug)]
pub(crate) struct Incidence {
    /// The words of one row.
    width: usize,
    words: Vec<u64>,
}

fn includes(row: &[u64], other: impl IntoIterator<Item = u64>) -> bool {
    row.iter().zip(other).all(|(own, other)| other & !own == 0)
}

impl Incidence {
    /// A table with no bit set.
    pub(crate) fn new(rows: usize, columns: usize) -> Incidence {
        let width = columns.div_ceil(64).max(1);
        Incidence { width, words: vec![0; rows * width] }
    }

    fn rows(&self) -> impl ExactSizeIterator<Item = &[u64]> {
        self.words.chunks_exact(self.width)
    }

    fn row(&self, row: usize) -> &[u64] {
        &self.words[row * self.width..][..self.width]
    }

    fn common(&self, a: usize, b: usize) -> impl Iterator<Item = u64> + Clone {
        self.row(a).iter().zip(self.row(b)).map(|(a, b)| a & b)
    }

    pub(crate) fn get(&self, row: usize, column: usize) -> bool {
        self.words[row * self.width + column / 64] >> (column % 64) & 1 == 1
    }

    pub(crate) fn set(&mut self, row: usize, column: usize) {
        self.words[row * self.width + column / 64] |= 1 << (column % 64);
    }

    /// Makes room for `column`, which is at most one past the last.
    pub(crate) fn add_column(&mut self, column: usize) {
        if column == 64 * self.width {
            self.words = self.rows().flat_map(|row| row.iter().copied().chain([0])).collect();
            self.width += 1;
        }
    }

    /// Adds a row with no bit set.
    pub(crate) fn add_row(&mut self) {
        self.words.resize(self.words.len() + self.width, 0);
    }

    /// A table with one row for each pair of these rows, which has the bits that both have.
    pub(crate) fn meets(&self, pairs: impl Iterator<Item = (usize, usize)>) -> Incidence {
        let mut words = Vec::with_capacity(self.words.len() + 4 * self.width);
        for (a, b) in pairs {
            words.extend(self.common(a, b));
        }
        Incidence { width: self.width, words }
    }

    /// The rays that lie on each of the first `columns` hyperplanes.
    pub(crate) fn transposed(&self, columns: usize) -> Incidence {
        let mut table = Incidence::new(columns, self.rows().len());
        for row in 0..self.rows().len() {
            for column in (0..columns).filter(|&column| self.get(row, column)) {
                table.set(column, row);
            }
        }
        table
    }

    /// Whether no other row has all the bits of this one.
    pub(crate) fn is_maximal(&self, row: usize) -> bool {
        self.rows().enumerate().all(|(index, other)| index == row || !includes(other, self.row(row).iter().copied()))
    }

    /// The neighbouring rays of which the first has a positive value and the second a negative one, in a pointed cone
    /// of this dimension. Two rays are neighbours if no third lies on every hyperplane that both lie on. `None` if
    /// there are more than `limit` pairs.
    pub(crate) fn crossings(&self, values: &[Int], dimension: usize, limit: usize) -> Option<Vec<(usize, usize)>> {
        let below: Vec<usize> = (0..values.len()).filter(|&ray| values[ray].is_negative()).collect();
        let mut pairs = Vec::new();
        for above in (0..values.len()).filter(|&ray| values[ray].is_positive()) {
            for &below in &below {
                let common = self.common(above, below);
                if common.clone().map(u64::count_ones).sum::<u32>() as usize + 2 >= dimension
                    && self.rows().filter(|row| includes(row, common.clone())).nth(2).is_none()
                {
                    pairs.push((above, below));
                }
            }
            if pairs.len() > limit {
                return None;
            }
        }
        Some(pairs)
    }
}
