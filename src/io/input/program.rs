//! Reads a program from its file.

use std::path::Path;

use super::{Data, read_text};
use crate::compiler::Checked;
use crate::diagnostics::Error;

/// With a `question`, a run gives the answer to that body instead of the program's answers.
pub(crate) fn read_program(path: &Path, question: Option<&str>) -> Result<Checked, Error> {
    let data = Data::file(path);
    let folder = path.parent().unwrap_or(path).to_owned();
    Checked::new(&data.name(), &read_text(&data)?, folder, question)
}
