//! The invariant density without a formula.

mod by_orbits;
mod choice;
pub(crate) mod means;
mod on_graph;
mod part;
pub(crate) mod sums;

pub(crate) use by_orbits::entropy_of_orbits;
pub(crate) use on_graph::on_sheets;
