//! Exact arithmetic: numbers, vectors and matrices.

pub(crate) mod echelon;
pub(crate) mod form;
pub(crate) mod int;
pub(crate) mod matrix;
pub(crate) mod point;
pub(crate) mod rational;
pub(crate) mod vector;
