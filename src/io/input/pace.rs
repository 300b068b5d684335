//! How far a record may reach past its first line.

/// A statement or a quoted cell may go on for this many lines.
pub(super) const MAX_CONTINUATION_LINES: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// The source is complete, so a record may span lines.
    Stored,
    /// The next line may be long in coming, so each is judged on its own.
    Live,
}
