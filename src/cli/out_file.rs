//! The file of `--out`.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use xxhash_rust::xxh3::xxh3_128;

use crate::diagnostics::{Diagnostic, codes};
use crate::io::checkpoint::{OutputFile, sync_name};
use crate::io::input::Feed;

/// So many of a file's last bytes tell it from another.
const TAIL_BYTES: u64 = 4096;

fn unwritable(path: &Path) -> impl Fn(io::Error) -> Diagnostic {
    move |error| {
        Diagnostic::new(codes::FILE, format!("{} cannot be written: {error}", path.display()))
    }
}

/// Refuses a file that the run reads.
pub fn spare<'f>(
    path: &Path,
    program: &Path,
    feeds: impl IntoIterator<Item = &'f Feed>,
) -> Result<(), Diagnostic> {
    let mut inputs =
        feeds.into_iter().map(|feed| PathBuf::from(feed.data.name())).chain([program.to_owned()]);
    let own = path.canonicalize().ok().filter(|path| path.is_file());
    if own.is_some() && inputs.any(|input| input.canonicalize().ok() == own) {
        let message = format!("`--out` would overwrite {}, which this run reads", path.display());
        return Err(Diagnostic::new(codes::USAGE, message).help("name another file"));
    }
    Ok(())
}

/// Opens it empty.
pub fn create(path: &Path) -> Result<File, Diagnostic> {
    File::create(path).map_err(unwritable(path))
}

/// A device or a pipe has no length to go back to.
pub fn has_length(path: &Path) -> bool {
    fs::metadata(path).ok().is_none_or(|metadata| metadata.is_file())
}

/// Opens it as it is, to add to it.
pub fn reopen(path: &Path) -> Result<File, Diagnostic> {
    let file = File::options().read(true).append(true).create(true).open(path);
    file.and_then(|file| sync_name(path).map(|()| file)).map_err(unwritable(path))
}

/// What a checkpoint needs in order to come back to the present end.
pub fn mark(file: &File) -> io::Result<OutputFile> {
    let length = file.metadata()?.len();
    Ok(OutputFile { length, tail: tail(file, length)? })
}

/// Drops what was written after a mark. Returns a warning if the file has been taken away since.
pub fn cut(path: &Path, mark: &OutputFile) -> Result<Option<Diagnostic>, Diagnostic> {
    let file = File::options().read(true).write(true).open(path).map_err(unwritable(path))?;
    let length = file.metadata().map_err(unwritable(path))?.len();
    let name = path.display();
    if length == 0 && mark.length > 0 {
        let message = format!("{name} no longer has the earlier answers");
        return Ok(Some(
            Diagnostic::new(codes::OUTPUT_GONE, message).note("it gets those from now on"),
        ));
    }
    if length < mark.length || tail(&file, mark.length).map_err(unwritable(path))? != mark.tail {
        let message = format!("{name} is not the output that the state was saved with");
        return Err(Diagnostic::new(codes::FOREIGN_OUTPUT, message)
            .note(format!("that had {} bytes, and this does not begin with them", mark.length))
            .help("put that file back, or move this one away to begin a new one"));
    }
    file.set_len(mark.length).map(|()| None).map_err(unwritable(path))
}

fn tail(mut file: &File, length: u64) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(length.saturating_sub(TAIL_BYTES)))?;
    file.take(length.min(TAIL_BYTES)).read_to_end(&mut bytes)?;
    Ok(format!("{:032x}", xxh3_128(&bytes)))
}
