//! Reads a program from its file.

use std::path::Path;

use super::{Data, read_text};
use crate::compiler::Checked;
use crate::diagnostics::Error;

pub(crate) fn read_program(path: &Path) -> Result<Checked, Error> {
    read_program_for_run(path, None, 1)
}

/// With a `question`, a run gives the answer to that body instead of the program's answers.
pub(crate) fn read_program_for_run(
    path: &Path,
    question: Option<&str>,
    threads: usize,
) -> Result<Checked, Error> {
    let data = Data::file(path);
    let folder = path.parent().unwrap_or(path).to_owned();
    Checked::on_threads(&data.name(), &read_text(&data)?, folder, question, threads)
}
