//! One module for each command.

pub mod catalogue;
pub mod density;
pub mod domain;
pub mod ergodic;
pub mod eval;
pub mod histogram;
pub mod labellings;
pub mod lyapunov;
pub mod orbit;
pub mod plot;
pub mod statistics;
pub mod verify;
