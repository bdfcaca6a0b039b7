//! Rational polyhedral cones.

pub(crate) mod cone;
pub(crate) mod double_description;
pub(crate) mod tiling;
pub(crate) mod triangulation;
