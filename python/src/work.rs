//! Working without the GIL, until the work is done or a signal interrupts it.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use shapefrag_fragments::{Error, Monitor};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::Duration;

const SIGNAL_CHECK: Duration = Duration::from_millis(30);
const FEW_TRIPLES: usize = 500;
/// That of a main thread, for which the limits on nesting are set.
pub const STACK_BYTES: usize = 8 << 20;

/// Each call has a pool to itself, so that it never waits for another Python thread's work.
/// The number is that of the process, since a fork leaves the threads behind.
static IDLE_POOLS: Mutex<Vec<(u32, ThreadPool)>> = Mutex::new(Vec::new());

pub fn work<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(&Monitor) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    interruptible(py, job)?.map_err(|error| exception(py, &error))
}

/// The same for a job whose time depends on nothing but its `size` in triples, if that is given.
/// Waking a thread takes longer than a small one, so it is done on this thread, to its end.
pub fn work_on<T: Send + 'static>(
    py: Python<'_>,
    size: Option<usize>,
    job: impl FnOnce(&Monitor) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    if !(size.is_some_and(|size| size <= FEW_TRIPLES) && can_work_here()) {
        return work(py, job);
    }
    let outcome = catch_unwind(AssertUnwindSafe(|| job(&Monitor::new()))).map_err(|_| bug())?;
    outcome.map_err(|error| exception(py, &error))
}

/// The first thread to ask becomes a pool of one. Such a pool is never freed, so no other does.
fn can_work_here() -> bool {
    static POOL: OnceLock<Option<ThreadPool>> = OnceLock::new();
    let pool = POOL
        .get_or_init(|| ThreadPoolBuilder::new().num_threads(1).use_current_thread().build().ok());
    pool.as_ref().is_some_and(|own| own.current_thread_index().is_some())
        && stacker::remaining_stack().is_some_and(|bytes| bytes > STACK_BYTES / 8 * 7)
}

fn bug() -> PyErr {
    PyRuntimeError::new_err("shapefrag failed on this input, which is a bug")
}

pub fn interruptible<T: Send + 'static>(
    py: Python<'_>,
    job: impl FnOnce(&Monitor) -> T + Send + 'static,
) -> PyResult<T> {
    let (pool, monitor) = (take_pool()?, Monitor::new());
    let (sender, receiver) = channel();
    let watched = monitor.clone();
    pool.spawn(move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| job(&watched)))));
    let outcome = py.detach(move || {
        loop {
            match receiver.recv_timeout(SIGNAL_CHECK) {
                Ok(Ok(outcome)) => return Ok(outcome),
                Err(RecvTimeoutError::Timeout) => {
                    Python::attach(|py| py.check_signals()).inspect_err(|_| monitor.cancel())?
                }
                _ => return Err(bug()),
            }
        }
    })?;
    IDLE_POOLS.lock().unwrap_or_else(PoisonError::into_inner).push((std::process::id(), pool));
    Ok(outcome)
}

fn take_pool() -> PyResult<ThreadPool> {
    while let Some((process, pool)) =
        IDLE_POOLS.lock().unwrap_or_else(PoisonError::into_inner).pop()
    {
        if process == std::process::id() {
            return Ok(pool);
        }
        std::mem::forget(pool);
    }
    let pool = ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    pool.map_err(|cause| PyRuntimeError::new_err(cause.to_string()))
}

/// The exception of `shapefrag._errors` for `error`.
pub fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let location = error.location();
    let place = (
        location.map(|at| at.file()),
        location.and_then(|at| at.line()),
        location.and_then(|at| at.column()),
    );
    let text = with_excerpt(error, error.excerpt());
    let is_failure = shapefrag_compat::is_failure(error);
    let arguments = (format!("{:?}", error.kind()), text, error.message(), place, is_failure);
    py.import("shapefrag._errors")
        .and_then(|errors| errors.call_method1("from_native", arguments))
        .map_or_else(|failure| failure, PyErr::from_value)
}

pub fn with_excerpt(notice: &dyn std::fmt::Display, excerpt: Option<&str>) -> String {
    excerpt.map_or_else(|| notice.to_string(), |excerpt| format!("{notice}\n{excerpt}"))
}
