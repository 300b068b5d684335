//! What the workers of a process tell the thread that feeds them, outside the order of time.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use elarsc_rules::Failure;

#[derive(Default)]
pub struct Alarm {
    failure: Mutex<Option<Failure>>,
    is_stopped: AtomicBool,
    /// Counted only if there is a limit on them.
    pub derived_facts: AtomicU64,
    pub stray_stops: AtomicU64,
}

impl Alarm {
    /// Stops the workers. Only the first failure is kept, since it causes the others.
    pub fn raise(&self, failure: Failure) {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(failure);
        self.stop();
    }

    pub fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }

    pub fn check(&self) -> Result<(), Failure> {
        self.failure.lock().unwrap_or_else(PoisonError::into_inner).take().map_or(Ok(()), Err)
    }
}
