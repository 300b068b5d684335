//! The directory of `--state`: the latest checkpoint, the one before, and a lock.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::read::Checkpoint;
use crate::diagnostics::{Diagnostic, codes};

const LATEST: &str = "checkpoint";
const PREVIOUS: &str = "checkpoint.previous";
/// A checkpoint counts only once it has been renamed from this.
const UNFINISHED: &str = "checkpoint.new";
const LOCK: &str = "lock";

pub(crate) struct Directory {
    path: PathBuf,
    /// The system releases it however the process ends.
    _lock: File,
    /// Only a sound checkpoint may take the place of the one before.
    is_latest_sound: bool,
}

impl Directory {
    /// Makes it if need be, and keeps all other processes out.
    pub fn lock(path: &Path) -> Result<Directory, Diagnostic> {
        let unusable = |error: io::Error| {
            let message = format!("{} cannot hold the state: {error}", path.display());
            Diagnostic::new(codes::FILE, message)
        };
        fs::create_dir_all(path).and_then(|()| sync_name(path)).map_err(unusable)?;
        let lock = File::options().append(true).create(true).open(path.join(LOCK));
        let lock = lock.map_err(unusable)?;
        match lock.try_lock() {
            Ok(()) => Ok(Directory { path: path.to_owned(), _lock: lock, is_latest_sound: false }),
            Err(TryLockError::Error(error)) => Err(unusable(error)),
            Err(TryLockError::WouldBlock) => Err(Diagnostic::new(
                codes::STATE_IN_USE,
                format!("another process keeps its state in {}", path.display()),
            )
            .help("stop that process, or give this one a directory of its own")),
        }
    }

    /// The latest sound checkpoint, if there has been any, and a warning if a later one is lost.
    pub fn load(&mut self) -> Result<Option<(Checkpoint, Option<Diagnostic>)>, Diagnostic> {
        let fault = match self.read(LATEST) {
            Ok(Some(checkpoint)) => {
                self.is_latest_sound = true;
                return Ok(Some((checkpoint, None)));
            }
            Ok(None) => None,
            Err(error) if error.code == codes::DAMAGED_STATE => Some(error),
            Err(error) => return Err(error),
        };
        let start_anew =
            format!("restore {} from a backup, or remove it to start anew", self.path.display());
        let previous = match (self.read(PREVIOUS), fault.as_ref()) {
            (Ok(Some(previous)), _) => previous,
            (Ok(None), None) => return Ok(None),
            (Err(error), None) => return Err(error.help(start_anew)),
            (Ok(None), Some(fault)) => {
                return Err(fault.clone().note("there is no earlier one").help(start_anew));
            }
            (Err(error), Some(fault)) => {
                return Err(fault.clone().note(error.message).help(start_anew));
            }
        };
        // Between its two renames, a save has no latest checkpoint, and has lost nothing.
        let is_missing = !self.path.join(UNFINISHED).exists();
        let missing =
            is_missing.then(|| format!("{} is missing", self.path.join(LATEST).display()));
        let warning = fault.map(|fault| fault.message).or(missing).map(|message| {
            Diagnostic::new(codes::EARLIER_STATE, message)
                .note("the stream goes on from the one before")
        });
        Ok(Some((previous, warning)))
    }

    fn read(&self, name: &str) -> Result<Option<Checkpoint>, Diagnostic> {
        let path = self.path.join(name);
        let read = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(None),
            Err(error) => Err(Diagnostic::new(codes::FILE, format!("it cannot be read: {error}"))),
            Ok(bytes) => Checkpoint::read(&bytes),
        };
        read.map(Some).map_err(|error| Diagnostic {
            message: format!("{}: {}", path.display(), error.message),
            ..error
        })
    }

    /// Makes these bytes the latest checkpoint, durably. If that fails, the earlier state stands.
    pub fn store(&mut self, bytes: &[u8]) -> Result<(), Diagnostic> {
        self.replace(bytes).map_err(|error| {
            let message =
                format!("no checkpoint can be written to {}: {error}", self.path.display());
            Diagnostic::new(codes::STATE_NOT_SAVED, message)
                .note("the checkpoints that are there are unharmed")
        })
    }

    fn replace(&mut self, bytes: &[u8]) -> io::Result<()> {
        let [latest, previous, unfinished] =
            [LATEST, PREVIOUS, UNFINISHED].map(|name| self.path.join(name));
        let mut file = File::create(&unfinished)?;
        if let Err(error) = file.write_all(bytes).and_then(|()| file.sync_all()) {
            // On a full disk, a part of a checkpoint would take the room that the output needs.
            let _ = file.set_len(0);
            return Err(error);
        }
        if std::mem::take(&mut self.is_latest_sound) {
            fs::rename(&latest, previous)?;
        }
        fs::rename(unfinished, &latest)?;
        self.is_latest_sound = true;
        sync_name(&latest)
    }
}

/// Makes the name of a file durable, where its directory can be opened for that.
pub(crate) fn sync_name(path: &Path) -> io::Result<()> {
    let directory = File::open(path.canonicalize()?.parent().unwrap_or(path));
    directory.map_or(Ok(()), |directory| directory.sync_all())
}
