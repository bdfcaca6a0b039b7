//! The one model behind every way to write an algorithm: a cone at each vertex and a matrix on each edge.

pub mod components;
pub(crate) mod criterion;
pub mod decision_tree;
pub mod ends;
pub mod escape;
pub(crate) mod factoring;
pub mod folding;
pub(crate) mod gate;
pub mod idle;
pub(crate) mod induction;
pub mod jumps;
pub mod matrices;
pub(crate) mod natural_extension;
pub mod neutral;
pub mod passages;
pub mod permutation_group;
pub mod refinement;
pub(crate) mod system;
pub mod win_lose;
