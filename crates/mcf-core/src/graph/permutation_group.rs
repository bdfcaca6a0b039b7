//! The order of a permutation group, by the Schreier-Sims method.

use crate::Int;

/// `outer ∘ inner`.
pub fn compose(outer: &[usize], inner: &[usize]) -> Vec<usize> {
    inner.iter().map(|&letter| outer[letter]).collect()
}

/// The inverse permutation.
pub fn invert(word: &[usize]) -> Vec<usize> {
    let mut inverse = vec![0; word.len()];
    word.iter().enumerate().for_each(|(position, &letter)| inverse[letter] = position);
    inverse
}

/// For each k, generators of the subgroup that fixes all letters below k, and an element of it for each image of k.
struct Chain {
    generators: Vec<Vec<Vec<usize>>>,
    cosets: Vec<Vec<Option<Vec<usize>>>>,
}

impl Chain {
    fn contains(&self, level: usize, element: &[usize]) -> bool {
        let sift = |rest: Vec<usize>, k: usize| Some(compose(&invert(self.cosets[k][rest[k]].as_ref()?), &rest));
        (level..element.len()).try_fold(element.to_vec(), sift).is_some()
    }

    fn add(&mut self, level: usize, generator: Vec<usize>) {
        if self.contains(level, &generator) {
            return;
        }
        let mut pending: Vec<Vec<usize>> =
            self.cosets[level].iter().flatten().map(|coset| compose(&generator, coset)).collect();
        self.generators[level].push(generator);
        while let Some(element) = pending.pop() {
            if let Some(coset) = &self.cosets[level][element[level]] {
                self.add(level + 1, compose(&invert(coset), &element));
            } else {
                pending.extend(self.generators[level].iter().map(|generator| compose(generator, &element)));
                let image = element[level];
                self.cosets[level][image] = Some(element);
            }
        }
    }
}

/// The index, in the symmetric group on `n` letters, of the subgroup that `generators` generate.
pub(crate) fn index(n: usize, generators: impl IntoIterator<Item = Vec<usize>>) -> Int {
    let trivial = |k: usize| (0..n).map(|image| (image == k).then(|| (0..n).collect())).collect();
    let mut chain = Chain { generators: vec![Vec::new(); n], cosets: (0..n).map(trivial).collect() };
    generators.into_iter().for_each(|generator| chain.add(0, generator));
    let order =
        chain.cosets.iter().fold(Int::ONE, |order, cosets| order * Int::from(cosets.iter().flatten().count() as i64));
    factorial(n).div_floor(&order)
}

/// n!.
pub fn factorial(n: usize) -> Int {
    (1..=n as i64).fold(Int::ONE, |product, factor| product * Int::from(factor))
}
