//! The one model behind every way to write an algorithm: a cone at each vertex and a matrix on each edge.

pub(crate) mod components;
pub(crate) mod criterion;
pub(crate) mod decision_tree;
pub(crate) mod factoring;
pub(crate) mod folding;
pub(crate) mod gate;
pub(crate) mod induction;
pub(crate) mod matrices;
pub(crate) mod natural_extension;
pub(crate) mod permutation_group;
pub(crate) mod system;
pub(crate) mod win_lose;
