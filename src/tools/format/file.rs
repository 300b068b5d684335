//! A file, and its text as the formatter writes it.

use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use super::layout::format;
use crate::compiler::Checked;
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::input::{Data, place_in, read_text, unreadable};
use crate::io::output::write_files;
use crate::tools::test::{Suite, is_scenario_file};

pub(crate) struct Formatted {
    name: String,
    original: String,
    pub text: String,
    storage: Storage,
}

/// How the bytes of a file stand for its text.
#[derive(Clone, Copy)]
enum Storage {
    Utf8 {
        has_mark: bool,
    },
    /// With a byte-order mark.
    Utf16(fn(u16) -> [u8; 2]),
    Other,
}

impl Formatted {
    pub fn of_standard_input() -> Result<Formatted, Error> {
        Formatted::of_program(&Data::standard_input())
    }

    pub fn of_file(path: &Path) -> Result<Formatted, Error> {
        let data = Data::file(path);
        let formatted = if is_scenario_file(path) {
            Suite::read(path)?;
            Formatted::new(data.name(), read_text(&data)?)
        } else {
            Formatted::of_program(&data)?
        };
        let storage = if data.can_be_reopened() { storage(&data)? } else { Storage::Other };
        Ok(Formatted { storage, ..formatted })
    }

    fn of_program(data: &Data) -> Result<Formatted, Error> {
        let original = read_text(data)?;
        Checked::new(&data.name(), &original, PathBuf::new(), None)?;
        Ok(Formatted::new(data.name(), original))
    }

    fn new(name: String, original: String) -> Formatted {
        Formatted { name, text: format(&original), original, storage: Storage::Other }
    }

    /// The first line that is not formatted, if there is one.
    pub fn complaint(&self) -> Option<Diagnostic> {
        if self.text == self.original {
            return None;
        }
        let lines = self.original.split_inclusive('\n').zip(self.text.split_inclusive('\n'));
        let start: usize =
            lines.take_while(|(old, new)| old == new).map(|(old, _)| old.len()).sum();
        let line = |text: &'_ str| text[start..].lines().next().unwrap_or_default().to_owned();
        let (old, new) = (line(&self.original), line(&self.text));
        let label = match &*new {
            _ if old.trim().is_empty() => "this blank line changes".to_owned(),
            _ if old == new => "the end of this line changes".to_owned(),
            new => format!("this becomes `{new}`"),
        };
        let place = place_in(&self.name, 1, self.original.as_bytes(), start..start + old.len());
        let error =
            Diagnostic::new(codes::NOT_FORMATTED, format!("{} is not formatted", self.name));
        Some(error.label(place, label).help("run `elarsc fmt` without `--check`"))
    }

    /// Replaces the file, in its own encoding and with its own permissions.
    pub fn save(&self, path: &Path) -> Result<(), Diagnostic> {
        let marked = || format!("\u{feff}{}", self.text);
        let refusal = |reason: &str| {
            Diagnostic::new(codes::FILE, format!("{} cannot be rewritten: {reason}", self.name))
                .help("`elarsc fmt - < FILE` prints the formatted text")
        };
        let bytes = match self.storage {
            Storage::Utf8 { has_mark: false } => self.text.clone().into_bytes(),
            Storage::Utf8 { has_mark: true } => marked().into_bytes(),
            Storage::Utf16(bytes_of) => marked().encode_utf16().flat_map(bytes_of).collect(),
            Storage::Other => {
                return Err(refusal(
                    "it is compressed, a pipe, or UTF-16 without a byte-order mark",
                ));
            }
        };
        let permissions = path.metadata().map_err(|error| unreadable(path, &error))?.permissions();
        if permissions.readonly() {
            return Err(refusal("it is read-only"));
        }
        write_files([(path.to_owned(), &bytes[..])])?;
        fs::set_permissions(path, permissions).map_err(|error| refusal(&error.to_string()))
    }
}

fn storage(data: &Data) -> Result<Storage, Diagnostic> {
    let mut head = Vec::new();
    let read = data.open()?.take(3).read_to_end(&mut head);
    read.map_err(|error| unreadable(Path::new(&data.name()), &error))?;
    Ok(match head[..] {
        [0xff, 0xfe, ..] => Storage::Utf16(u16::to_le_bytes),
        [0xfe, 0xff, ..] => Storage::Utf16(u16::to_be_bytes),
        [0x1f, 0x8b, ..] => Storage::Other,
        _ if head.contains(&0) => Storage::Other,
        _ => Storage::Utf8 { has_mark: head == [0xef, 0xbb, 0xbf] },
    })
}
