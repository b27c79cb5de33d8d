//! Watching and stopping work from another thread.

use crate::{Error, ErrorKind, Result};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// A handle on loading or validation that runs elsewhere. Clones share their state.
#[derive(Debug, Clone, Default)]
pub struct Monitor(Arc<State>);

#[derive(Debug, Default)]
struct State {
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
}

impl Monitor {
    /// A monitor for work that has not begun.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes the work end soon with [`ErrorKind::Cancelled`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// The part of the current job that is done, from 0 to 1, if its size is known.
    pub fn progress(&self) -> Option<f64> {
        let (done, total) = (self.0.done.load(Relaxed), self.0.total.load(Relaxed));
        (total > 0).then(|| (done as f64 / total as f64).min(1.0))
    }

    /// Fails with [`ErrorKind::Cancelled`] once [`Self::cancel`] has been called.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.0.cancelled.load(Relaxed) {
            return Err(Error::new(ErrorKind::Cancelled, "the work was cancelled"));
        }
        Ok(())
    }
}

/// The side of a [`Monitor`] that the work sees.
pub trait Progress {
    /// Starts a job of size `total`, or of unknown size if that is 0.
    fn begin(&self, total: u64);
    /// Notes that `amount` more of the job is done.
    fn advance(&self, amount: u64);
}

impl Progress for Monitor {
    fn begin(&self, total: u64) {
        self.0.done.store(0, Relaxed);
        self.0.total.store(total, Relaxed);
    }

    fn advance(&self, amount: u64) {
        self.0.done.fetch_add(amount, Relaxed);
    }
}

/// Runs `work`, which can fail only by being cancelled, where nobody can cancel it.
pub fn uncancelled<T>(work: impl FnOnce(&Monitor) -> Result<T>) -> T {
    work(&Monitor::new()).expect("nobody else holds the monitor")
}
