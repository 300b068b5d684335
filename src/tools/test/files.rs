//! Where scenarios are kept: those of `alerts.lars` are in `alerts.scenarios`.

use std::io;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::unreadable;

const EXTENSION: &str = "scenarios";

pub(crate) fn is_scenario_file(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == EXTENSION)
}

pub(super) fn program_of(scenarios: &Path) -> PathBuf {
    scenarios.with_extension("lars")
}

/// The scenario files that a path stands for: itself, that of a program, or all below a folder.
pub(crate) fn find_scenarios(path: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let metadata = path.metadata().map_err(|error| unreadable(path, &error))?;
    let mut found = Vec::new();
    if metadata.is_dir() {
        walk(path, &mut found)?;
    } else {
        found.extend(Some(path.with_extension(EXTENSION)).filter(|file| file.exists()));
    }
    if found.is_empty() {
        return Err(Diagnostic::new(
            codes::BAD_SCENARIO,
            format!("`{}` has no scenarios", path.display()),
        )
        .help("the scenarios of `alerts.lars` go beside it, in `alerts.scenarios`"));
    }
    found.sort();
    Ok(found)
}

/// Hidden folders and links to folders are not entered.
fn walk(folder: &Path, found: &mut Vec<PathBuf>) -> Result<(), Diagnostic> {
    let failed = |error: io::Error| unreadable(folder, &error);
    for entry in folder.read_dir().map_err(failed)? {
        let entry = entry.map_err(failed)?;
        let path = entry.path();
        if entry.file_name().as_encoded_bytes().starts_with(b".") {
            continue;
        }
        if entry.file_type().map_err(failed)?.is_dir() {
            walk(&path, found)?;
        } else if is_scenario_file(&path) {
            found.push(path.strip_prefix(".").unwrap_or(&path).to_owned());
        }
    }
    Ok(())
}
