//! A line that waits for other sources. If it does so for long, that would look like a stream without answers.

use std::time::{Duration, Instant};

use super::arrival::Line;
use crate::diagnostics::{Diagnostic, codes, list};

const PATIENCE: Duration = Duration::from_secs(30);

/// Watches one source, and tells of it once.
#[derive(Default)]
pub struct Stall {
    /// The number of its waiting line, and when that was first seen to wait.
    waiting: Option<(u64, Instant)>,
    has_told: bool,
}

impl Stall {
    /// Takes the line that waits now, and says whether it is time for the warning.
    pub fn is_due(&mut self, number: u64, now: Instant) -> bool {
        let since = self.waiting.filter(|(earlier, _)| *earlier == number).map_or(now, |it| it.1);
        self.waiting = Some((number, since));
        now - since >= PATIENCE && !std::mem::replace(&mut self.has_told, true)
    }
}

pub fn warning(line: Line<'_>, awaited: Vec<String>) -> Diagnostic {
    let message =
        format!("{} has waited {PATIENCE:?} for {} to reach its time", line.file, list(awaited));
    Diagnostic::new(codes::NO_DATA, message)
        .label(line.place(), "this is its next line")
        .help("`--idle D` lets time pass without a quiet source, and `--max-jump D` rejects a line from a wrong clock")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_first_line_that_waits_long_is_told_of() {
        let (mut stall, start) = (Stall::default(), Instant::now());
        let looks = [(1, 0), (1, 29), (2, 31), (2, 60), (2, 61), (2, 62), (3, 63), (3, 999)];
        let is_due =
            |&(line, second): &(u64, u64)| stall.is_due(line, start + Duration::from_secs(second));
        assert_eq!(looks.into_iter().filter(is_due).collect::<Vec<_>>(), [(2, 61)]);
    }
}
