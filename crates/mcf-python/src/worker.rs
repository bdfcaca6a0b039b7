//! Work runs on other threads, so that the interpreter is free and Ctrl-C is heard. Work that is known to be brief
//! stays on the caller's, since waking another core can take longer than the work.

use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use mcfrac::{Error, Limits, Status};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::advice;

pyo3::import_exception!(mcfrac._errors, DefinitionError);
pyo3::import_exception!(mcfrac._errors, UndecidedError);

/// How long an answer is waited for without sleeping, since most come sooner than a sleeper wakes.
const SPIN: Duration = Duration::from_micros(400);
/// The longest try on the caller's thread.
const MOMENT: Duration = Duration::from_millis(4);
/// The time between two looks at the signals.
const POLL: Duration = Duration::from_millis(50);
/// How long after its limit a step that does not look at the clock is waited for.
const GRACE: Duration = Duration::from_millis(600);
const STACK_BYTES: usize = 64 << 20;

pub(crate) fn bad_input(message: impl Display) -> PyErr {
    DefinitionError::new_err(message.to_string())
}

pub(crate) fn raised(error: Error) -> PyErr {
    let error = error.advised(advice::words);
    if error.status() == Status::BadInput { bad_input(error) } else { UndecidedError::new_err(error.to_string()) }
}

pub(crate) fn duration(seconds: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds).map_err(|_| bad_input("a timeout is a number of seconds, such as 10 or 0.5"))
}

/// Turns a panic into an ordinary exception.
pub(crate) fn caught<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        PyRuntimeError::new_err(format!("a fault in mcfrac, please report it: {}", message.unwrap_or("no message")))
    })
}

/// The pools that no call is using, with the process that made them: a forked child has none of their threads.
static IDLE: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

/// A pool for one call, which then waits for no other call.
fn borrow_pool() -> PyResult<ThreadPool> {
    while let Some((process, pool)) = IDLE.lock().unwrap_or_else(PoisonError::into_inner).pop() {
        if process == std::process::id() {
            return Ok(pool);
        }
        std::mem::forget(pool);
    }
    ThreadPoolBuilder::new()
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| PyRuntimeError::new_err(format!("cannot start the threads: {error}")))
}

/// Does `work` on this thread, without the interpreter's lock. It must be brief, and must use no thread pool: the
/// global one does not survive a fork.
pub(crate) fn here<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> PyResult<T> {
    py.detach(|| caught(work))
}

/// Tries `work` [`here`] for a moment; `None` if it reached that limit, and so may have been cut short.
pub(crate) fn for_a_moment<T: Send>(
    py: Python<'_>,
    timeout: Option<f64>,
    work: impl FnOnce(Limits) -> T + Send,
) -> PyResult<Option<T>> {
    let limits = Limits::new().with_timeout(timeout.map_or(Ok(MOMENT), duration)?.min(MOMENT));
    here(py, || Some(work(limits.clone())).filter(|_| limits.advance(0).is_ok()))
}

/// Does `work` under a time limit, and cancels it if a signal handler raises.
pub(crate) fn run<T: Send + 'static>(
    py: Python<'_>,
    timeout: Option<f64>,
    work: impl FnOnce(Limits) -> T + Send + 'static,
) -> PyResult<T> {
    let (start, timeout) = (Instant::now(), timeout.map(duration).transpose()?);
    let (limits, pool, (sender, receiver)) = (Limits::new().nested(timeout), borrow_pool()?, mpsc::sync_channel(1));
    let (own, receiver) = (limits.clone(), Mutex::new(receiver));
    pool.spawn(move || drop(sender.send(caught(|| work(own)))));
    let wait = || {
        let receiver = receiver.lock().unwrap_or_else(PoisonError::into_inner);
        while start.elapsed() < SPIN {
            if let Ok(result) = receiver.try_recv() {
                return Ok(result);
            }
            std::thread::yield_now();
        }
        receiver.recv_timeout(POLL)
    };
    let mut progress = None;
    let result = loop {
        match py.detach(wait) {
            Ok(result) => {
                IDLE.lock().unwrap_or_else(PoisonError::into_inner).push((std::process::id(), pool));
                break result;
            }
            Err(RecvTimeoutError::Disconnected) => break Err(PyRuntimeError::new_err("the work ended with no result")),
            Err(RecvTimeoutError::Timeout) => {}
        }
        if timeout.is_some_and(|timeout| start.elapsed() > timeout.saturating_add(GRACE)) {
            break Err(UndecidedError::new_err("the time limit was reached"));
        }
        if let Err(interrupt) = py.check_signals().and_then(|()| show(py, &mut progress, &limits)) {
            limits.cancel();
            break Err(interrupt);
        }
    };
    if let Some(progress) = progress {
        progress.call_method0("close")?;
    }
    result
}

fn show<'py>(py: Python<'py>, progress: &mut Option<Bound<'py, PyAny>>, limits: &Limits) -> PyResult<()> {
    match progress {
        Some(progress) => drop(progress.call_method1("show", (limits.progress(),))?),
        None => *progress = Some(py.import("mcfrac._progress")?.call_method0("Progress")?),
    }
    Ok(())
}
