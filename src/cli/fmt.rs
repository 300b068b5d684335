//! `elarsc fmt`.

use std::path::Path;

use super::args::Fmt;
use super::console::{Console, print};
use crate::diagnostics::Error;
use crate::tools::format::Formatted;

/// A file with errors does not keep the others from being formatted.
pub fn run(args: &Fmt, console: &Console) -> Result<(), Error> {
    let mut outcome = Ok(());
    for file in &args.files {
        if let Err(error) = format(file, args.check)
            && let Err(earlier) = std::mem::replace(&mut outcome, Err(error))
        {
            console.report(&earlier.diagnostics, &earlier.sources);
        }
    }
    outcome
}

fn format(file: &Path, only_checks: bool) -> Result<(), Error> {
    let is_pipe = file == Path::new("-");
    let formatted =
        if is_pipe { Formatted::of_standard_input()? } else { Formatted::of_file(file)? };
    match formatted.complaint() {
        Some(complaint) if only_checks => Err(complaint.into()),
        _ if is_pipe && !only_checks => print(&formatted.text),
        Some(_) => Ok(formatted.save(file)?),
        None => Ok(()),
    }
}
