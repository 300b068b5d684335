//! The stored state of a stream. `docs/checkpoints.md` describes the format.
//!
//! Every later release must open what is written here, so a change needs a new version.

mod directory;
mod frame;
mod layout;
mod read;
mod write;

pub(crate) use directory::{Directory, sync_name};
pub(crate) use frame::damaged;
pub(crate) use layout::{Form, Head, OutputFile, Part, Progress, Title};
pub(crate) use read::{Cells, Checkpoint, time};
pub(crate) use write::{Draft, Lines};
