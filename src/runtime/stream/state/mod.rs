//! The parts of a stream's state, each to a checkpoint and back.

pub(super) mod given;
pub(super) mod identity;
pub(super) mod past;
