//! What a table's cells show about how it spells numbers and dates.

use std::borrow::Cow;

/// The mark between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Decimal {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

/// How to read a time cell that could mean several things.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dates {
    /// `03/04/2024` is in April.
    DayFirst,
    /// `03/04/2024` is in March.
    MonthFirst,
    /// `24/04/03` and `20240403` are in 2024.
    YearFirst,
    /// A number counts seconds since 1970.
    UnixSeconds,
    /// A number counts milliseconds since 1970.
    UnixMilliseconds,
    /// A number counts days as spreadsheets do.
    Spreadsheet,
}

/// Given by the user, or learnt from the first cell that allows only one reading.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Habits {
    pub(super) decimal: Option<Decimal>,
    pub(super) dates: Option<Dates>,
    /// The user has said how dates are written, so no reading of one is in doubt.
    pub(super) are_dates_given: bool,
    /// A number such as `1.234` was read as if the point were decimal.
    pub(super) has_assumed_point: bool,
    /// A number, or a date, could not be read for want of a habit.
    pub(super) missed_decimal: bool,
    pub(super) missed_dates: bool,
}

impl Habits {
    pub fn new(decimal: Option<Decimal>, dates: Option<Dates>) -> Habits {
        Habits { decimal, dates, are_dates_given: dates.is_some(), ..Habits::default() }
    }

    pub(super) fn settled(self) -> Habits {
        Habits { are_dates_given: self.are_dates_given, ..Habits::new(self.decimal, self.dates) }
    }

    /// Whether a habit was learnt after a cell that needed it.
    pub(super) fn came_too_late(self) -> bool {
        self.missed_decimal && self.decimal.is_some()
            || self.missed_dates && self.dates.is_some()
            || self.has_assumed_point && self.decimal == Some(Decimal::Comma)
    }
}

/// Why a cell gives no value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Unreadable {
    pub reason: Cow<'static, str>,
    pub help: Cow<'static, str>,
    pub is_ambiguous: bool,
}

impl Unreadable {
    pub const fn bad(reason: &'static str, help: &'static str) -> Unreadable {
        Unreadable { reason: Cow::Borrowed(reason), help: Cow::Borrowed(help), is_ambiguous: false }
    }

    pub fn bad_because(reason: String, help: impl Into<Cow<'static, str>>) -> Unreadable {
        Unreadable { reason: reason.into(), help: help.into(), is_ambiguous: false }
    }

    pub const fn ambiguous(reason: &'static str, help: &'static str) -> Unreadable {
        Unreadable { reason: Cow::Borrowed(reason), help: Cow::Borrowed(help), is_ambiguous: true }
    }
}
