//! Numbers for names, in the order in which they are met.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

/// Names that are integers below this are looked up by their value. Large files mostly have such names, and a hash
/// table of millions of them would take most of the time of reading.
const DENSE: usize = 1 << 22;

#[derive(Default)]
pub(crate) struct Numbering<'a> {
    /// One more than the number of each integer; 0 if it has not been met.
    integers: Vec<u32>,
    others: FxHashMap<Cow<'a, str>, usize>,
    count: usize,
}

impl<'a> Numbering<'a> {
    pub(crate) fn number(&mut self, name: Cow<'a, str>) -> usize {
        let is_plain = name == "0" || name.starts_with(|first| ('1'..='9').contains(&first));
        let number = match name.parse::<usize>() {
            Ok(value) if is_plain && value < DENSE => {
                if value >= self.integers.len() {
                    self.integers.resize(value + 1, 0);
                }
                if self.integers[value] == 0 {
                    self.integers[value] = self.count as u32 + 1;
                }
                self.integers[value] as usize - 1
            }
            _ => *self.others.entry(name).or_insert(self.count),
        };
        self.count = self.count.max(number + 1);
        number
    }
}
