//! Gives every run the same program and data, although a pipe can be read only once.
//!
//! Such a source is recorded while it is checked. The recordings have no names until all is read, so
//! a signal in that time leaves nothing behind.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use elarsc_rules::Span;
use tempfile::TempDir;

use crate::compiler::Checked;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::{Data, Feed, feeds};

pub(crate) struct Replay<'a> {
    checked: &'a Checked,
    /// `None` if the program cannot be read again.
    program: Option<PathBuf>,
    /// To be loaded once, before [`Replay::store`].
    pub data: Vec<Data>,
    /// For each of `data`.
    places: Vec<Place>,
}

enum Place {
    Lasting(PathBuf),
    Recording(Arc<File>),
}

/// The program and data as files, for as long as this lives.
pub(crate) struct Stored {
    pub program: PathBuf,
    /// Each as `[PREDICATE=]FILE`.
    pub data: Vec<OsString>,
    _folder: TempDir,
}

pub(super) fn no_temporary_file(error: io::Error) -> Diagnostic {
    Diagnostic::new(codes::FILE, format!("a temporary file cannot be used: {error}"))
}

/// The path under which another process finds the same bytes, if there is one.
fn lasting_path(data: &Data) -> Option<PathBuf> {
    let (path, _) = data.regular_file()?;
    let is_descriptor =
        ["/dev/stdin", "/dev/fd", "/proc"].iter().any(|start| path.starts_with(start));
    (!is_descriptor).then(|| path.to_owned())
}

impl<'a> Replay<'a> {
    pub fn new(
        program: &Path,
        checked: &'a Checked,
        mut given: Vec<Data>,
    ) -> Result<Replay<'a>, Diagnostic> {
        let program = lasting_path(&Data::file(program));
        for Feed { data, tables, .. } in
            feeds(&checked.program, &checked.folder, &given)?.split_off(given.len())
        {
            let Some(table) = tables.first() else { continue };
            // The copy of a program lies in another folder than its tables.
            let is_found =
                program.is_some() || table.file.as_ref().is_some_and(|file| file.is_absolute());
            let is_missing = !Path::new(&data.name()).exists();
            if is_missing || is_found && lasting_path(&data).is_some() {
                continue;
            }
            let name = &checked.program.predicate(table.predicate).name;
            if checked
                .program
                .inputs
                .iter()
                .filter(|input| input.predicate == table.predicate)
                .count()
                > 1
            {
                return Err(Diagnostic::new(codes::USAGE, format!("`bench` cannot hand {} to each run", data.name()))
                    .label(table.span, format!("`{name}` has several `#input`, and this table or the program can be read only once"))
                    .help("save it to a file first"));
            }
            given.push(data.table_for(name));
        }

        let mut replay = Replay { checked, program, data: Vec::new(), places: Vec::new() };
        for mut data in given {
            replay.places.push(match lasting_path(&data) {
                Some(path) => Place::Lasting(path),
                None => {
                    let copy = Arc::new(tempfile::tempfile().map_err(no_temporary_file)?);
                    data = data.recorded(copy.clone());
                    Place::Recording(copy)
                }
            });
            replay.data.push(data);
        }
        Ok(replay)
    }

    pub fn store(self) -> Result<Stored, Diagnostic> {
        self.write().map_err(no_temporary_file)
    }

    fn write(self) -> io::Result<Stored> {
        let folder = tempfile::Builder::new().prefix("elarsc-").tempdir()?;
        let program = match self.program {
            Some(path) => path,
            None => {
                let path = folder.path().join("program.lars");
                let source = self.checked.sources.file(Span::default());
                fs::write(&path, source.map_or("", |source| &source.text))?;
                path
            }
        };
        let mut arguments = Vec::new();
        for (number, (data, place)) in self.data.into_iter().zip(self.places).enumerate() {
            let path = match place {
                Place::Lasting(path) => path,
                Place::Recording(mut copy) => {
                    let path = folder.path().join(format!("data{number}"));
                    copy.rewind()?;
                    io::copy(&mut copy, &mut File::create(&path)?)?;
                    path
                }
            };
            let prefix =
                data.predicate().map_or_else(String::new, |predicate| format!("{predicate}="));
            arguments.push([prefix.into(), path.into_os_string()].into_iter().collect());
        }
        Ok(Stored { program, data: arguments, _folder: folder })
    }
}
