//! Stacks, locks, and values that threads make once.

use crate::Result;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

/// Runs `recurse` on a new stack if this one is nearly full. Shapes may nest deeply.
#[inline]
pub fn with_stack<T>(recurse: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(512 << 10, 8 << 20, recurse)
}

/// Locks `mutex`, also after a panic elsewhere, which is reported there.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A value that is made on first use, by work that may fail or be cancelled.
#[derive(Debug)]
pub struct OnDemand<T> {
    value: OnceLock<T>,
    making: Mutex<()>,
}

impl<T> Default for OnDemand<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), making: Mutex::new(()) }
    }
}

impl<T> OnDemand<T> {
    /// The value, if it has been made.
    #[inline]
    pub fn get(&self) -> Option<&T> {
        self.value.get()
    }

    /// The value. One thread at a time tries to `make` it, so `make` must not wait for the pool.
    #[inline]
    pub fn get_or_make(&self, make: impl FnOnce() -> Result<T>) -> Result<&T> {
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let _turn = lock(&self.making);
        match self.value.get() {
            Some(value) => Ok(value),
            None => make().map(|value| self.value.get_or_init(|| value)),
        }
    }
}

/// How many threads are worth starting for so many `items`, if each should get `share` of them.
pub fn threads_for(items: usize, share: usize) -> usize {
    if items < 2 * share { 1 } else { rayon::current_num_threads().min(items / share) }
}

/// Runs each task on a thread of its own. Unlike the pool, these may be waited for under a lock.
pub fn on_own_threads<T: Send, R: Send>(
    tasks: impl Iterator<Item = T>,
    run: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let tasks: Vec<_> = tasks.map(|task| Mutex::new((Some(task), None))).collect();
    let work = || {
        for mut slot in tasks.iter().filter_map(|slot| slot.try_lock().ok()) {
            if let Some(task) = slot.0.take() {
                slot.1 = Some(run(task));
            }
        }
    };
    std::thread::scope(|scope| {
        // Where no thread can be started, this one does the work.
        (1..tasks.len()).for_each(|_| drop(std::thread::Builder::new().spawn_scoped(scope, work)));
        work();
    });
    tasks.iter().filter_map(|slot| lock(slot).1.take()).collect()
}
