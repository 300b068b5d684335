//! Late and unreadable lines: none stops the stream, and none vanishes unreported.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use super::arrival::Line;
use crate::diagnostics::{Diagnostic, Severity, codes, count};

pub struct Rejects {
    file: Option<(File, PathBuf)>,
    is_strict: bool,
    pub late: u64,
    unreadable: u64,
    too_far_ahead: u64,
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
        Ok(Rejects {
            file: path.map(open).transpose()?,
            is_strict,
            late: 0,
            unreadable: 0,
            too_far_ahead: 0,
        })
    }

    /// Keeps a line, and returns the warning for it, or with `--strict` the error.
    pub fn reject(&mut self, error: Diagnostic, line: Line<'_>) -> Result<Diagnostic, Diagnostic> {
        if let Some((file, path)) = &mut self.file {
            file.write_all(&[line.bytes, b"\n"].concat())
                .map_err(|error| unwritable(path, &error))?;
        }
        *match error.code {
            codes::LATE => &mut self.late,
            codes::TOO_FAR_AHEAD => &mut self.too_far_ahead,
            _ => &mut self.unreadable,
        } += 1;
        if self.is_strict {
            return Err(error);
        }
        Ok(Diagnostic {
            severity: Severity::Warning,
            code: codes::REJECTED,
            message: format!("line {}: {}", line.number, error.message),
            ..error
        })
    }

    pub fn total(&self) -> u64 {
        self.late + self.unreadable + self.too_far_ahead
    }

    pub fn summary(&self) -> Option<Diagnostic> {
        let mut message = format!(
            "{} rejected: {} late, {} unreadable",
            count(self.total(), "line"),
            self.late,
            self.unreadable
        );
        if self.too_far_ahead > 0 {
            message += &format!(", {} too far ahead", self.too_far_ahead);
        }
        let help =
            self.file.as_ref().map_or("`--rejects FILE` keeps them".to_owned(), |(_, path)| {
                format!("they are in {}", path.display())
            });
        (self.total() > 0).then(|| Diagnostic::new(codes::REJECTED, message).help(help))
    }
}
