use std::ops::Range;

use crate::diagnostics::DataPlace;
use crate::io::input::place_in;

/// A file's name and text.
pub(super) struct File {
    pub name: String,
    pub text: String,
}

impl File {
    pub fn place(&self, range: Range<usize>) -> DataPlace {
        place_in(&self.name, 1, self.text.as_bytes(), range)
    }
}
