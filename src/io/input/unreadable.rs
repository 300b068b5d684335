use std::io::{self, ErrorKind};
use std::path::Path;

use crate::diagnostics::{Diagnostic, codes, nearest};

/// The error for a file that cannot be opened or read, with the name that may have been meant.
pub(crate) fn unreadable(path: &Path, error: &io::Error) -> Diagnostic {
    let code =
        if error.kind() == ErrorKind::FileTooLarge { codes::INPUT_TOO_LARGE } else { codes::FILE };
    if error.kind() != ErrorKind::NotFound {
        return Diagnostic::new(code, format!("{} cannot be read: {error}", path.display()));
    }
    let folder =
        path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let names: Vec<String> = folder
        .read_dir()
        .into_iter()
        .flatten()
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok())
        .collect();
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let with_extension = names
        .iter()
        .map(String::as_str)
        .filter(|name| name.rsplit_once('.').is_some_and(|(stem, _)| stem == wanted));
    let meant = with_extension
        .min_by_key(|name| (!name.ends_with(".lars"), *name))
        .or_else(|| nearest(&wanted, names.iter().map(String::as_str)));
    let help = meant.map(|name| format!("did you mean `{}`?", path.with_file_name(name).display()));
    Diagnostic { help, ..Diagnostic::new(code, format!("there is no file {}", path.display())) }
}
