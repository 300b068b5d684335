//! A place in a file, which can be found again after the file has been renamed or copied.

use std::fs::Metadata;
use std::time::UNIX_EPOCH;

use serde::{Deserialize, Serialize};

/// So many bytes before a place tell its file from others.
pub(super) const CONTEXT_BYTES: usize = 1024;

/// Checkpoints store this.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Mark {
    /// See [`identity`]. It is 0 before any file.
    pub file: u64,
    pub offset: u64,
    /// The hash of the bytes before the offset, [`CONTEXT_BYTES`] at most.
    pub context: u64,
    /// The lines before the offset.
    pub line: u64,
    /// When the file had last been written to, as far as it was read.
    pub modified: u64,
}

impl Mark {
    /// The place before the first file that is written to after this time.
    pub fn after(modified: u64) -> Mark {
        Mark { modified, ..Mark::default() }
    }

    /// Whether its context may be no more than a header, which the file also has after a truncation.
    pub fn is_vague(&self) -> bool {
        self.offset <= CONTEXT_BYTES as u64
    }
}

/// What stays the same when a file is renamed. The device is left out, since a reboot may renumber it.
#[cfg(unix)]
pub(super) fn identity(metadata: &Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::ino(metadata)
}

#[cfg(not(unix))]
pub(super) fn identity(metadata: &Metadata) -> u64 {
    nanoseconds(metadata.created())
}

pub(super) fn modified(metadata: &Metadata) -> u64 {
    nanoseconds(metadata.modified())
}

fn nanoseconds(time: std::io::Result<std::time::SystemTime>) -> u64 {
    time.ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok()).unwrap_or_default().as_nanos()
        as u64
}
