use std::ops::Range;
use std::path::Path;

use crate::diagnostics::{DataPlace, Diagnostic};
use crate::io::input::{Data, place_in, read_text};

/// A file's name and text.
pub(super) struct File {
    pub name: String,
    pub text: String,
}

impl File {
    pub fn read(path: &Path) -> Result<File, Diagnostic> {
        Ok(File { text: read_text(&Data::file(path))?, name: path.display().to_string() })
    }

    pub fn place(&self, range: Range<usize>) -> DataPlace {
        place_in(&self.name, 1, self.text.as_bytes(), range)
    }
}
