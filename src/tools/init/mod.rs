//! Writes a program to start from, for a table that is at hand.

mod program;
mod trial;

use std::path::Path;

use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::input::{Data, Draft, Lines, sample};
use trial::{Profile, try_reading};

/// The program reads the whole file: each guess from its first lines is tried, and dropped if it fails.
pub(crate) fn init(path: &Path) -> Result<String, Error> {
    let data = Data::file(path);
    let file = path
        .to_str()
        .filter(|_| path != Path::new("-") && (data.can_be_reopened() || !path.exists()));
    let file = file.ok_or_else(|| {
        Diagnostic::new(codes::USAGE, "`init` needs a file that a program can name, and read again")
            .help("save the table, or its first lines, to a file")
    })?;
    let lines = sample(&mut Lines::open(data.name(), data.open()?)?)?;
    let mut draft = Draft::of(&lines).ok_or_else(|| {
        Diagnostic::new(codes::MISSING_COLUMN, format!("{file} has no rows with values"))
            .help("`init` reads CSV, TSV, JSON, text logs with timestamps, and Turtle")
    })?;
    let name = program::predicate_for(path);
    let profile: Profile = loop {
        match try_reading(&draft, &name, &data)? {
            Ok(profile) => break profile,
            Err((faulty, _)) if draft.retreat(&faulty) => {}
            Err((_, error)) => return Err(error),
        }
    };
    Ok(program::write(&draft, &profile, &name, file))
}
