//! Finds the files of a scenario, as ChaseBench's repository lays them out.

use std::path::{Path, PathBuf};

use crate::diagnostics::{Diagnostic, codes, list};
use crate::io::input::unreadable;

/// A scenario's variant with only its source-to-target rules. It lies inside it, and shares its data.
const VARIANT: &str = "ST-ONLY";

pub(super) struct Scenario {
    pub schemas: Vec<PathBuf>,
    pub dependencies: Vec<PathBuf>,
    pub queries: Vec<PathBuf>,
    pub tables: Vec<PathBuf>,
}

impl Scenario {
    pub fn find(folder: &Path, size: Option<&str>) -> Result<Scenario, Diagnostic> {
        let dependencies = files(&folder.join("dependencies"))?;
        let data = data_folder(folder);
        let queries = Some(folder.join("queries")).filter(|queries| queries.exists());
        let schema = Some(folder.join("schema")).filter(|schema| schema.exists());

        let sized_data = data.as_deref().map(|data| of_size(data, size)).transpose()?;
        let sized_queries = queries.as_deref().map(|queries| of_size(queries, size)).transpose()?;
        if size.is_some() && sized_data == data && sized_queries == queries {
            let message = format!("{} has no sizes to choose from", folder.display());
            return Err(Diagnostic::new(codes::IMPORT, message).help("leave out `--size`"));
        }
        Ok(Scenario {
            schemas: schema.as_deref().map_or(Ok(Vec::new()), files)?,
            dependencies,
            queries: sized_queries.as_deref().map_or(Ok(Vec::new()), files)?,
            tables: sized_data.as_deref().map_or(Ok(Vec::new()), tables)?,
        })
    }
}

/// A file's name without its extension, whether or not it is gzipped.
pub(super) fn stem(path: &Path) -> String {
    let name = name(path);
    let unpacked = Path::new(name.strip_suffix(".gz").unwrap_or(&name));
    unpacked.file_stem().unwrap_or_default().to_string_lossy().into_owned()
}

fn name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// `None` for a scenario that has only rules.
fn data_folder(scenario: &Path) -> Option<PathBuf> {
    let own = scenario.join("data");
    if own.exists() {
        return Some(own);
    }
    let is_variant = name(&scenario.canonicalize().ok()?).eq_ignore_ascii_case(VARIANT);
    is_variant.then(|| scenario.join("..").join("data"))
}

/// The folder itself, or if it holds one for each size, that of this size.
fn of_size(folder: &Path, size: Option<&str>) -> Result<PathBuf, Diagnostic> {
    let (sizes, files): (Vec<PathBuf>, Vec<PathBuf>) =
        entries(folder)?.into_iter().partition(|path| path.is_dir());
    if sizes.is_empty() {
        return Ok(folder.to_owned());
    }
    if let Some(file) = files.first() {
        let message = format!(
            "{} lies beside folders, so it is not clear which size it belongs to",
            file.display()
        );
        return Err(
            Diagnostic::new(codes::IMPORT, message).help("move it into the folder of its size")
        );
    }
    if let Some(chosen) = sizes.iter().find(|path| Some(&*name(path)) == size) {
        return Ok(chosen.clone());
    }
    let message = match size {
        Some(size) => format!("{} has no size `{size}`", folder.display()),
        None => format!("{} has a folder for each size", folder.display()),
    };
    let names = list(sizes.iter().map(|path| name(path)));
    Err(Diagnostic::new(codes::IMPORT, message)
        .help(format!("choose with `--size`, among {names}")))
}

/// The large data sets come as archives in several parts, which may lie beside what was unpacked.
fn tables(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let is_archive =
        |path: &PathBuf| name(path).split('.').skip(1).any(|extension| extension == "zip");
    let (archives, tables): (Vec<PathBuf>, Vec<PathBuf>) =
        files(folder)?.into_iter().partition(is_archive);
    if !tables.is_empty() {
        return Ok(tables);
    }
    let help = match archives.first() {
        Some(archive) => format!("unpack {} there first", name(archive)),
        None => {
            "give it a CSV file for each relation, or remove it to import only the rules".to_owned()
        }
    };
    Err(Diagnostic::new(codes::IMPORT, format!("{} has no CSV files", folder.display())).help(help))
}

fn files(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let paths = entries(folder)?;
    match paths.iter().find(|path| path.is_dir()) {
        Some(nested) => {
            let message = format!("{} is a folder, where a file was expected", nested.display());
            Err(Diagnostic::new(codes::IMPORT, message).help("move its files up a level"))
        }
        None => Ok(paths),
    }
}

/// Sorted, and without the hidden ones.
fn entries(folder: &Path) -> Result<Vec<PathBuf>, Diagnostic> {
    let paths =
        folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = paths.map_err(|error| {
        unreadable(folder, &error).note(
            "a scenario has the folders `dependencies`, `data`, and perhaps `queries` and `schema`",
        )
    })?;
    paths.retain(|path| !name(path).starts_with('.'));
    paths.sort();
    Ok(paths)
}
