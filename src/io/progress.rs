use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

/// How far a run has come, for another thread to show.
#[derive(Debug, Default)]
pub(crate) struct Progress {
    is_reasoning: AtomicBool,
    /// Bytes while loading, and then time points.
    done: AtomicU64,
    total: AtomicU64,
}

impl Progress {
    pub fn start(&self, is_reasoning: bool, total: u64) {
        self.is_reasoning.store(is_reasoning, Relaxed);
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    pub fn advance(&self, more: u64) {
        self.done.fetch_add(more, Relaxed);
    }

    /// Whether it is reasoning, how much is done, and of how much.
    pub fn read(&self) -> (bool, u64, u64) {
        (self.is_reasoning.load(Relaxed), self.done.load(Relaxed), self.total.load(Relaxed))
    }
}
