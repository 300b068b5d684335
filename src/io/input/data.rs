//! Where data comes from.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Frame, unreadable};
use crate::compiler::program::{Input, Program};
use crate::diagnostics::{Diagnostic, codes, nearest};

/// The columns of RDF.
pub(super) const TRIPLE: [&str; 3] = ["subject", "predicate", "object"];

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
    Frame {
        name: String,
        frame: Arc<dyn Frame>,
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

    /// A table that has cells and no bytes.
    pub(crate) fn frame(name: String, frame: Arc<dyn Frame>) -> Data {
        Data { predicate: None, origin: Origin::Frame { name, frame } }
    }

    pub(crate) fn as_frame(&self) -> Option<Arc<dyn Frame>> {
        let Origin::Frame { frame, .. } = &self.origin else { return None };
        Some(frame.clone())
    }

    /// The same source as a table for a predicate, in the place of the file that its `#input` names.
    /// Several predicates are separated by commas.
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

    fn predicates(&self) -> impl Iterator<Item = &str> {
        self.predicate.iter().flat_map(|list| list.split(','))
    }

    pub(crate) fn is_standard_input(&self) -> bool {
        matches!(self.origin, Origin::StandardInput)
    }

    pub(crate) fn name(&self) -> String {
        match &self.origin {
            Origin::File(path) => path.display().to_string(),
            Origin::StandardInput => "<stdin>".to_owned(),
            Origin::Memory { name, .. } | Origin::Frame { name, .. } => name.clone(),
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
        matches!(self.origin, Origin::Memory { .. } | Origin::Frame { .. })
            || self.regular_file().is_some()
    }

    pub(crate) fn open(&self) -> Result<Box<dyn Read + Send>, Diagnostic> {
        Ok(match &self.origin {
            Origin::File(path) => {
                Box::new(File::open(path).map_err(|error| unreadable(path, &error))?)
            }
            Origin::StandardInput => Box::new(io::stdin()),
            Origin::Memory { bytes, .. } => Box::new(Cursor::new(bytes.clone())),
            Origin::Frame { .. } => Box::new(io::empty()),
            Origin::Recorded { source, copy } => {
                Box::new(Recorder { source: source.open()?, copy: copy.clone() })
            }
        })
    }
}

/// A source, and for a table the declarations of the predicates that it feeds.
#[derive(Clone, Debug)]
pub(crate) struct Feed {
    pub data: Data,
    pub tables: Vec<Input>,
    /// Its number among the different files that may be RDF, whose blank nodes must stay apart.
    pub graph: usize,
}

impl Feed {
    pub fn of_facts(data: Data) -> Feed {
        Feed { data, tables: Vec::new(), graph: 0 }
    }

    /// Whether it is a table with a time column.
    pub fn is_timed(&self) -> bool {
        self.tables.iter().any(|table| table.time.is_some())
    }
}

/// The given sources, then the files that `#input` names relative to `folder`.
pub(crate) fn feeds(
    program: &Program,
    folder: &Path,
    given: &[Data],
) -> Result<Vec<Feed>, Diagnostic> {
    let mut feeds = Vec::new();
    for data in given {
        let tables = data.predicates().map(|name| declaration(program, name, data));
        let tables: Vec<Input> = tables.collect::<Result<_, _>>()?;
        are_of_one_kind(&tables, data)?;
        feeds.push(Feed { data: data.clone(), tables, graph: 0 });
    }
    for input in &program.inputs {
        let name = &program.predicate(input.predicate).name;
        let is_replaced = given.iter().flat_map(Data::predicates).any(|given| given == name);
        feeds.extend(input.file.as_ref().filter(|_| !is_replaced).map(|file| Feed {
            data: Data::file(folder.join(file)),
            tables: vec![input.clone()],
            graph: 0,
        }));
    }
    number_graphs(&mut feeds);
    Ok(feeds)
}

fn declaration(program: &Program, predicate: &str, data: &Data) -> Result<Input, Diagnostic> {
    let name = |input: &Input| program.predicate(input.predicate).name.as_str();
    let declared = program.inputs.iter().filter(|input| name(input) == predicate);
    declared.min_by_key(|input| input.file.is_some()).cloned().ok_or_else(|| {
        let file = data.name();
        let help = match nearest(predicate, program.inputs.iter().map(name)) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => format!(
                "name its columns in the program, as in `#input {predicate}(belt, value: number) at time.`; `elarsc init FILE` writes that line"
            ),
        };
        let message =
            format!("{file} is given as a table for `{predicate}`, which no `#input` declares");
        Diagnostic::new(codes::MISSING_COLUMN, message).help(help)
    })
}

/// A file is read once for all its predicates, so they must agree on what it is.
fn are_of_one_kind(tables: &[Input], data: &Data) -> Result<(), Diagnostic> {
    let kind = |input: &Input| match input.matching {
        Some(_) => "as a text log",
        None if input.titles().any(|title| title.position.is_some()) => "without a header",
        None => "by the names of its columns",
    };
    let Some([one, other]) = tables.array_windows().find(|[a, b]| kind(a) != kind(b)) else {
        return Ok(());
    };
    Err(Diagnostic::new(
        codes::MISSING_COLUMN,
        format!("{} cannot be read in two ways at once", data.name()),
    )
    .label(one.span, format!("this reads it {}", kind(one)))
    .label(other.span, format!("this reads it {}", kind(other)))
    .help("declare both alike, or pass the file once for each"))
}

fn number_graphs(feeds: &mut [Feed]) {
    let mut files = Vec::new();
    for feed in feeds {
        let mut titles = feed.tables.iter().flat_map(Input::titles);
        if feed.tables.is_empty() || !titles.all(|title| is_part_of_triple(&title.name)) {
            continue;
        }
        let name = PathBuf::from(feed.data.name());
        let file = name.canonicalize().unwrap_or(name);
        feed.graph = files.iter().position(|known| *known == file).unwrap_or(files.len());
        files.extend((feed.graph == files.len()).then_some(file));
    }
}

fn is_part_of_triple(name: &str) -> bool {
    TRIPLE.iter().any(|part| name.trim().eq_ignore_ascii_case(part))
}
