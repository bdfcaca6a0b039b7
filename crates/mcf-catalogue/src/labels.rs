//! Labels as they are written: the numbers of coordinates, or letters that stand for them in alphabetical order.

use itertools::Itertools;

pub(crate) struct Labels {
    /// The coordinate of each label, in the order given.
    pub(crate) numbers: Vec<usize>,
    letters: Vec<String>,
}

impl Labels {
    /// An error comes with the position of the label at fault.
    pub(crate) fn new<'a>(words: impl Iterator<Item = &'a str> + Clone) -> Result<Labels, (usize, String)> {
        let words = words.map(str::trim);
        let is_letter = |word: &str| {
            word.starts_with(char::is_alphabetic)
                && word.chars().all(|c| c.is_alphanumeric() || c == '_')
                && word != "None"
        };
        if words.clone().all(is_letter) {
            // Among x9 and x10, the shorter comes first.
            let key = |word: &&'a str| (word.trim_end_matches(|c: char| c.is_ascii_digit()), word.len(), *word);
            let letters = words.clone().unique().sorted_by_key(key).collect_vec();
            let numbers = words.map(|word| letters.partition_point(|other| key(other) < key(&word))).collect();
            return Ok(Labels { numbers, letters: letters.into_iter().map(str::to_owned).collect() });
        }
        let mut numbers = Vec::new();
        for (position, word) in words.enumerate() {
            let Ok(number) = word.parse() else {
                let shown: String = word.chars().take(30).collect();
                return Err((
                    position,
                    if word.parse::<i64>().is_ok() {
                        format!("label {shown} is out of range: labels run from 0")
                    } else {
                        format!(
                            "the label {shown:?} is not the number of a coordinate: labels are 0, 1, 2, ..., or else \
                             all letters"
                        )
                    },
                ));
            };
            numbers.push(number);
        }
        Ok(Labels { numbers, letters: Vec::new() })
    }

    pub(crate) fn are_letters(&self) -> bool {
        !self.letters.is_empty()
    }

    /// One more than the largest label.
    pub(crate) fn coordinates(&self) -> usize {
        self.numbers.iter().max().map_or(0, |largest| largest.saturating_add(1)).max(2)
    }

    /// Which coordinate each letter is.
    pub(crate) fn note(&self) -> Option<String> {
        let pairs = self.letters.iter().enumerate().map(|(index, letter)| format!("{letter} = x{index}"));
        self.are_letters().then(|| format!("the labels are coordinates in alphabetical order: {}", pairs.format(", ")))
    }
}
