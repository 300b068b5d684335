//! What connectors need of the process that they work for.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::fault::Notice;

/// Shared by all connectors of a stream.
#[derive(Clone)]
pub struct Host {
    /// Rung when there is something new to poll.
    pub bell: Arc<Bell>,
    /// Called from any thread, since the stream itself may be waiting for a sink.
    pub notify: Arc<dyn Fn(Notice) + Send + Sync>,
    /// The process has been asked to stop.
    pub interrupt: Arc<AtomicBool>,
    /// Cursors are saved, so nothing may be acknowledged before one covers it.
    pub is_durable: bool,
}

/// Wakes one waiting thread. A ring that comes before the wait is not lost.
#[derive(Default)]
pub struct Bell {
    has_rung: Mutex<bool>,
    rings: Condvar,
}

impl Bell {
    /// Ends the present wait, or the next.
    pub fn ring(&self) {
        if !std::mem::replace(&mut *lock(&self.has_rung), true) {
            self.rings.notify_one();
        }
    }

    /// Waits for a ring, but no longer than this, and says whether there was one.
    pub fn wait(&self, most: Duration) -> bool {
        let waited = self.rings.wait_timeout_while(lock(&self.has_rung), most, |rung| !*rung);
        std::mem::take(&mut waited.unwrap_or_else(PoisonError::into_inner).0)
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
