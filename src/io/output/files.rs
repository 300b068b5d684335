//! Writes files so that a failure harms none that exists.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::diagnostics::{Diagnostic, codes};

/// Writes all files beside their places first, and moves them there only once all are written.
pub(crate) fn write_files<'a>(
    files: impl IntoIterator<Item = (PathBuf, &'a [u8])>,
) -> Result<(), Diagnostic> {
    let unwritable = |path: &Path, error: io::Error| {
        Diagnostic::new(codes::FILE, format!("{} cannot be written: {error}", path.display()))
    };
    let mut staged = Vec::new();
    for (path, contents) in files {
        staged.extend(stage(&path, contents).map_err(|error| unwritable(&path, error))?);
    }
    staged.into_iter().try_for_each(|(file, path)| {
        file.persist(&path).map_err(|failure| unwritable(&path, failure.error))
    })
}

fn stage(path: &Path, contents: &[u8]) -> io::Result<Option<(TempPath, PathBuf)>> {
    // A device or a pipe is written to, not replaced.
    if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, contents).map(|()| None);
    }
    let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Opened as any new file is, so that it gets the usual permissions.
    let mut file = tempfile::Builder::new()
        .prefix(".elarsc-")
        .make_in(folder, |path| fs::File::create_new(path))?;
    file.as_file_mut().write_all(contents)?;
    Ok(Some((file.into_temp_path(), path)))
}
