//! An engine runs in a folder of its own, where the user's relative paths would lead nowhere.

use std::env;
use std::ffi::OsString;
use std::path::{PathBuf, absolute};

/// The variables with paths, or lists of them, that the engines and their loaders read.
const PATH_VARIABLES: [&str; 9] = [
    "PATH",
    "TMPDIR",
    "LD_LIBRARY_PATH",
    "DYLD_LIBRARY_PATH",
    "PYTHONPATH",
    "PYTHONHOME",
    "PYTHONUSERBASE",
    "VIRTUAL_ENV",
    "RDFOX_LICENSE_FILE",
];

/// Those that are set, with their paths made absolute.
pub fn anchored_paths() -> impl Iterator<Item = (&'static str, OsString)> {
    PATH_VARIABLES.into_iter().filter_map(|name| {
        let value = env::var_os(name).filter(|value| !value.is_empty())?;
        Some((name, env::join_paths(env::split_paths(&value).map(anchored)).ok()?))
    })
}

fn anchored(path: PathBuf) -> PathBuf {
    match path.as_os_str().as_encoded_bytes() {
        // In a list, an empty entry is the working folder.
        [] => env::current_dir().unwrap_or(path),
        // The loader expands `$ORIGIN` itself.
        [b'$', ..] => path,
        _ => absolute(&path).unwrap_or(path),
    }
}
