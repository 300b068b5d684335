//! Bytes to facts, and answers to bytes. It knows nothing of engines or runs.

pub(crate) mod checkpoint;
pub(crate) mod input;
pub(crate) mod output;
mod progress;

pub(crate) use progress::Progress;
