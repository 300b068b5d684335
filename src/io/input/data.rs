//! Where data comes from.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::unreadable;
use crate::compiler::program::{Content, Input, Program};
use crate::diagnostics::{Diagnostic, codes, nearest};

/// A source of facts: a fact file, JSON Lines, or a table for a predicate that `#input` declares.
#[derive(Clone, Debug)]
pub struct Data {
    predicate: Option<String>,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    File(PathBuf),
    StandardInput,
    Memory {
        name: String,
        bytes: Arc<[u8]>,
    },
    /// What is read from the source is also written to the copy.
    Recorded {
        source: Box<Data>,
        copy: Arc<File>,
    },
}

struct Recorder {
    source: Box<dyn Read + Send>,
    copy: Arc<File>,
}

impl Read for Recorder {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.source.read(buffer)?;
        self.copy
            .write_all(&buffer[..read])
            .map_err(|error| io::Error::other(format!("no copy of it can be kept: {error}")))?;
        Ok(read)
    }
}

impl Data {
    /// A file, which may be gzipped.
    pub fn file(path: impl Into<PathBuf>) -> Data {
        Data { predicate: None, origin: Origin::File(path.into()) }
    }

    /// Standard input.
    pub fn standard_input() -> Data {
        Data { predicate: None, origin: Origin::StandardInput }
    }

    /// The contents of a file. Messages call it `name`.
    pub fn bytes(name: impl Into<String>, bytes: impl AsRef<[u8]>) -> Data {
        Data {
            predicate: None,
            origin: Origin::Memory { name: name.into(), bytes: bytes.as_ref().into() },
        }
    }

    /// The same source as a table for a predicate, in the place of the file that its `#input` names.
    pub fn table_for(self, predicate: impl Into<String>) -> Data {
        Data { predicate: Some(predicate.into()), ..self }
    }

    /// The same source, which is then read once only, and leaves its bytes in `copy`.
    pub(crate) fn recorded(self, copy: Arc<File>) -> Data {
        Data {
            predicate: self.predicate.clone(),
            origin: Origin::Recorded { source: Box::new(self), copy },
        }
    }

    pub(crate) fn predicate(&self) -> Option<&str> {
        self.predicate.as_deref()
    }

    pub(crate) fn is_standard_input(&self) -> bool {
        matches!(self.origin, Origin::StandardInput)
    }

    pub(crate) fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => path.display().to_string(),
            Origin::StandardInput => "<stdin>".to_owned(),
            Origin::Memory { name, .. } => name.clone(),
            Origin::Recorded { source, .. } => source.name(),
        }
    }

    /// Its path and size, if it is a file that can be read again and in any order.
    pub(crate) fn regular_file(&self) -> Option<(&Path, u64)> {
        let Origin::File(path) = &self.origin else { return None };
        path.metadata()
            .ok()
            .filter(|metadata| metadata.is_file())
            .map(|metadata| (&**path, metadata.len()))
    }

    pub(crate) fn can_be_reopened(&self) -> bool {
        matches!(self.origin, Origin::Memory { .. }) || self.regular_file().is_some()
    }

    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send>, Diagnostic> {
        Ok(match &self.origin {
            Origin::File(path) => {
                Box::new(File::open(path).map_err(|error| unreadable(path, &error))?)
            }
            Origin::StandardInput => Box::new(io::stdin()),
            Origin::Memory { bytes, .. } => Box::new(Cursor::new(bytes.clone())),
            Origin::Recorded { source, copy } => {
                Box::new(Recorder { source: source.open()?, copy: copy.clone() })
            }
        })
    }
}

/// A source, and for a table the declaration of its columns.
#[derive(Clone, Debug)]
pub(crate) struct Feed {
    pub data: Data,
    pub table: Option<Input>,
}

/// The given sources, then the files that `#input` names relative to `folder`.
pub(crate) fn feeds(
    program: &Program,
    folder: &Path,
    given: &[Data],
) -> Result<Vec<Feed>, Diagnostic> {
    let name = |input: &Input| program.predicate(input.predicate).name.as_str();
    let is_plain = |input: &Input| {
        input.end.is_none()
            && input.matching.is_none()
            && input.time.iter().all(|time| time.titles.len() == 1 && time.format.is_none())
            && input.titles().all(|title| title.position.is_none())
            && input.columns.iter().all(|it| !matches!(it.content, Content::Time | Content::Row))
    };
    if program.zone.is_some() || !program.inputs.iter().all(is_plain) {
        let message = "data cannot yet be read by `#zone`, or by this form of `#input`";
        return Err(Diagnostic::new(codes::BAD_DIRECTIVE, message));
    }
    let mut feeds = Vec::new();
    for data in given {
        let declaration = |predicate: &String| {
            let declared = program.inputs.iter().filter(|input| name(input) == predicate);
            declared.min_by_key(|input| input.file.is_some()).cloned().ok_or_else(|| {
                let help = match nearest(predicate, program.inputs.iter().map(name)) {
                    Some(meant) => format!("did you mean `{meant}`?"),
                    None => format!("name its columns in the program, as in `#input {predicate}(belt, value: number) at time.`"),
                };
                Diagnostic::new(codes::MISSING_COLUMN, format!("{} is given as a table for `{predicate}`, which no `#input` declares", data.name())).help(help)
            })
        };
        feeds.push(Feed {
            data: data.clone(),
            table: data.predicate.as_ref().map(declaration).transpose()?,
        });
    }
    let kept = program
        .inputs
        .iter()
        .filter(|input| !given.iter().any(|data| data.predicate.as_deref() == Some(name(input))));
    feeds.extend(kept.filter_map(|input| {
        Some(Feed {
            data: Data::file(folder.join(input.file.as_ref()?)),
            table: Some(input.clone()),
        })
    }));
    Ok(feeds)
}
