//! Runs a linear program within the limits.

use std::sync::mpsc;
use std::time::Duration;

use good_lp::SolverModel;
use good_lp::solvers::WithTimeLimit;
use good_lp::solvers::microlp::{MicroLpProblem, MicroLpSolution};
use mcf_core::{Limits, Undecided};

/// A program with no more unknowns than this is over before a thread could start.
const SMALL: usize = 200;
const POLL: Duration = Duration::from_millis(20);

/// A solution, or `None` if none was found. The solver looks at the clock but not at a cancellation, so a large program
/// runs on a thread of its own, and is left behind if it is no longer wanted.
pub(crate) fn solve(
    mut problem: MicroLpProblem,
    unknowns: usize,
    limits: &Limits,
) -> Result<Option<MicroLpSolution>, Undecided> {
    if let Some(left) = limits.remaining() {
        problem = problem.with_time_limit(left.as_secs_f64().min(1e9));
    }
    let solution = if unknowns <= SMALL {
        problem.solve().ok()
    } else {
        let (sender, receiver) = mpsc::channel();
        std::thread::spawn(move || sender.send(problem.solve().ok()).is_ok());
        loop {
            match receiver.recv_timeout(POLL) {
                Err(mpsc::RecvTimeoutError::Timeout) => limits.advance(0)?,
                received => break received.ok().flatten(),
            }
        }
    };
    limits.advance(0)?;
    Ok(solution)
}
