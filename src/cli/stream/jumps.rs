//! Leaps of a stream's time. One that is due to a wrong clock makes every later line late.

use elarsc_rules::Time;

use super::arrival::Line;
use crate::compiler::program::{Clock, Point};
use crate::diagnostics::{DataPlace, Diagnostic, codes};

/// A step is a jump if it is this many times as long as the one before.
const JUMP_FACTOR: u64 = 10;

pub struct Jumps {
    /// `--max-jump`.
    limit: Option<Time>,
    pub latest: Option<i64>,
    /// How far time moved when it last did.
    step: u64,
    last_jump: Option<Jump>,
}

struct Jump {
    place: DataPlace,
    /// `None` for the first line.
    from: Option<i64>,
    to: i64,
}

/// A position as the output would name it.
fn name(position: i64, clock: Clock) -> String {
    let point = clock.origin.map_or(Point::Index(position as Time), |_| Point::Tick(position));
    clock.time(point).map_or_else(|| "a time before the first".to_owned(), |time| clock.name(time))
}

/// A number of time points as an option would give it.
fn length(points: Time, clock: Clock) -> String {
    clock
        .tick
        .and_then(|tick| tick.times(points))
        .map_or(points.to_string(), |tick| tick.to_string())
}

impl Jumps {
    pub fn new(limit: Option<Time>) -> Jumps {
        Jumps { limit, latest: None, step: 1, last_jump: None }
    }

    pub fn has_begun(&self) -> bool {
        self.latest.is_some()
    }

    #[inline]
    pub fn is_too_far(&self, position: impl FnOnce() -> Option<i64>) -> bool {
        let Some((limit, latest)) = self.limit.zip(self.latest) else { return false };
        position().is_some_and(|position| position > latest && position.abs_diff(latest) > limit)
    }

    /// Whether the line after a held one bears it out.
    pub fn confirms(&self, held: i64, next: i64) -> bool {
        self.limit.is_none_or(|limit| held.abs_diff(next) <= limit)
    }

    /// Takes the position of a line that is used.
    #[inline]
    pub fn reach(&mut self, position: i64, line: Line<'_>) {
        if self.latest >= Some(position) {
            return;
        }
        let from = self.latest.replace(position);
        let step = from.map(|from| position.abs_diff(from));
        if step.is_none_or(|step| step / JUMP_FACTOR >= self.step) {
            self.last_jump = Some(Jump { place: line.place(), from, to: position });
        }
        self.step = step.unwrap_or(1);
    }

    /// The warning for the jump that has made a line late, if one has. It is given once.
    pub fn blame(&mut self, late: i64, clock: Clock) -> Option<Diagnostic> {
        let is_the_cause = |jump: &mut Jump| {
            let continuation = jump.from.map_or(1, |from| late.abs_diff(from).max(1));
            late < jump.to && jump.to.abs_diff(late) / JUMP_FACTOR >= continuation
        };
        let Jump { place, from, to } = self.last_jump.take_if(is_the_cause)?;
        let message =
            format!("time jumped to {}, which makes the lines after it late", name(to, clock));
        let help = match from {
            Some(from) => format!(
                "with `--max-jump D`, where D is less than {}, such a line is used only if the next bears it out",
                length(to.abs_diff(from), clock)
            ),
            None => "if this first line's clock is wrong, remove the line".to_owned(),
        };
        Some(
            Diagnostic::new(codes::FAR_TIME, message).label(place, "this line moved it").help(help),
        )
    }

    /// The error for a held line that nothing bore out.
    pub fn refuse(&self, position: i64, line: Line<'_>, clock: Clock) -> Diagnostic {
        let message = format!(
            "its time, {}, is more than {} ahead, and no next line is near it",
            name(position, clock),
            length(self.limit.unwrap_or(0), clock)
        );
        Diagnostic::new(codes::TOO_FAR_AHEAD, message)
            .label(line.place(), "not used")
            .help("if its clock is right, raise `--max-jump`")
    }
}
