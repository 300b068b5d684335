//! Late and unreadable lines: none stops the stream, and none vanishes unreported.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::diagnostics::{Diagnostic, Severity, codes, count};
use crate::io::input::Lines;

pub struct Rejects {
    file: Option<(File, PathBuf)>,
    is_strict: bool,
    late: u64,
    unreadable: u64,
}

fn unwritable(path: &Path, error: &std::io::Error) -> Diagnostic {
    Diagnostic::new(codes::FILE, format!("{} cannot be written: {error}", path.display()))
}

impl Rejects {
    pub fn new(path: Option<&Path>, is_strict: bool) -> Result<Rejects, Diagnostic> {
        let open = |path: &Path| {
            File::options()
                .create(true)
                .append(true)
                .open(path)
                .map(|file| (file, path.to_owned()))
                .map_err(|error| unwritable(path, &error))
        };
        Ok(Rejects { file: path.map(open).transpose()?, is_strict, late: 0, unreadable: 0 })
    }

    /// Keeps the present line, and returns the warning for it, or with `--strict` the error.
    pub fn reject(&mut self, error: Diagnostic, lines: &Lines) -> Result<Diagnostic, Diagnostic> {
        if let Some((file, path)) = &mut self.file {
            file.write_all(&[lines.line(), b"\n"].concat())
                .map_err(|error| unwritable(path, &error))?;
        }
        *if error.code == codes::LATE { &mut self.late } else { &mut self.unreadable } += 1;
        if self.is_strict {
            return Err(error);
        }
        Ok(Diagnostic {
            severity: Severity::Warning,
            code: codes::REJECTED,
            message: format!("line {}: {}", lines.number(), error.message),
            ..error
        })
    }

    pub fn total(&self) -> u64 {
        self.late + self.unreadable
    }

    pub fn summary(&self) -> Option<Diagnostic> {
        let message = format!(
            "{} rejected: {} late, {} unreadable",
            count(self.total(), "line"),
            self.late,
            self.unreadable
        );
        let help =
            self.file.as_ref().map_or("`--rejects FILE` keeps them".to_owned(), |(_, path)| {
                format!("they are in {}", path.display())
            });
        (self.total() > 0).then(|| Diagnostic::new(codes::REJECTED, message).help(help))
    }
}
