//! How a command ends.

use std::fmt::Display;

use mcf_core::Undecided;

use crate::output;

/// The exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Answered = 0,
    /// A definite no.
    No = 1,
    BadInput = 2,
    Undecided = 3,
}

/// An early end, with what to say on standard error.
#[derive(Debug)]
pub struct Failure {
    pub status: Status,
    pub message: String,
}

pub type Answer = Result<Status, Failure>;

impl Failure {
    pub fn bad_input(message: impl Display) -> Failure {
        Failure { status: Status::BadInput, message: message.to_string() }
    }

    pub fn undecided(message: impl Display) -> Failure {
        Failure { status: Status::Undecided, message: message.to_string() }
    }

    pub fn report(self) -> Status {
        match self.status {
            Status::Answered => {}
            Status::No => output::remark(format_args!("no: {}", self.message)),
            Status::BadInput => output::remark(format_args!("error: {}", self.message)),
            Status::Undecided => output::remark(format_args!("unknown: {}", self.message)),
        }
        self.status
    }
}

impl From<Undecided> for Failure {
    fn from(undecided: Undecided) -> Failure {
        Failure::undecided(undecided)
    }
}

impl From<mcf_core::Error> for Failure {
    fn from(error: mcf_core::Error) -> Failure {
        Failure::bad_input(error)
    }
}

impl From<mcf_render::Error> for Failure {
    fn from(error: mcf_render::Error) -> Failure {
        Failure::bad_input(error)
    }
}
