//! Notices a timestamp far from all others, such as that of a clock that was reset.

use std::collections::BTreeMap;
use std::ops::Range;

use jiff::Timestamp;

use super::row::Row;
use crate::compiler::program::Tick;
use crate::diagnostics::{DataPlace, Diagnostic, codes};

const DAY: i64 = 86_400_000;
/// No smaller gap is suspect.
const SMALLEST_GAP: i64 = 30 * DAY;
/// A file spread over more periods than this has no centre to be far from.
const MOST_PERIODS: usize = 10_000;

/// The rows of one period of [`SMALLEST_GAP`], in milliseconds since 1970.
struct Period {
    first: i64,
    last: i64,
    rows: u64,
    /// One of the rows, and its time.
    example: (DataPlace, i64),
}

#[derive(Default)]
pub(super) struct Outliers {
    periods: BTreeMap<i64, Period>,
}

impl Outliers {
    #[inline]
    pub fn add(&mut self, tick: i64, length: Tick, row: &Row<'_>, range: Range<usize>) {
        if self.periods.len() > MOST_PERIODS {
            return;
        }
        let time = tick.saturating_mul(length.milliseconds);
        let period = self.periods.entry(time.div_euclid(SMALLEST_GAP)).or_insert_with(|| Period {
            first: time,
            last: time,
            rows: 0,
            example: (row.place(range), time),
        });
        period.first = period.first.min(time);
        period.last = period.last.max(time);
        period.rows += 1;
    }

    /// A warning for each end at which a few rows lie far from the rest.
    pub fn summary(&mut self) -> Vec<Diagnostic> {
        let periods: Vec<Period> = std::mem::take(&mut self.periods).into_values().collect();
        let rows = |periods: &[Period]| periods.iter().map(|period| period.rows).sum::<u64>();
        let total = rows(&periods);
        if total < 3 || periods.len() > MOST_PERIODS {
            return Vec::new();
        }
        let core = core(&periods, total);
        let (early, late) = (&periods[..core.start], &periods[core.end..]);
        let has_reset_clock = early.last().is_some_and(|period| period.last < 365 * DAY);
        let most = if has_reset_clock { total / 2 } else { 1 + total / 20 };
        if rows(early).max(rows(late)) > most || rows(&periods[core.clone()]) * 2 <= total {
            return Vec::new();
        }
        let name = |time: i64| Timestamp::from_millisecond(time).unwrap_or_default();
        let first = name(periods[core.start].first);
        let last = name(periods[core.end - 1].last);
        let ends = [(early.first(), "--from", first), (late.last(), "--until", last)];
        let warning = |(period, option, bound): (Option<&Period>, &str, Timestamp)| {
            let (place, time) = &period?.example;
            let message = format!("the time {} is far from all others", name(*time));
            Some(
                Diagnostic::new(codes::FAR_TIME, message)
                    .label(place.clone(), format!("most rows are from {first} to {last}"))
                    .help(format!(
                        "if the clock was wrong, leave the row out with `{option} {bound}`"
                    )),
            )
        };
        ends.into_iter().filter_map(warning).collect()
    }
}

/// The periods around the median row, as far as no gap is much longer than they are together.
fn core(periods: &[Period], total: u64) -> Range<usize> {
    let mut seen = 0;
    let median = periods.iter().position(|period| {
        seen += period.rows;
        2 * seen > total
    });
    let mut core = median.map_or(0..1, |median| median..median + 1);
    loop {
        let span = periods[core.end - 1].last - periods[core.start].first;
        let is_near = |later: usize| {
            periods[later].first - periods[later - 1].last <= (2 * SMALLEST_GAP).max(3 * span)
        };
        if core.start > 0 && is_near(core.start) {
            core.start -= 1;
        } else if core.end < periods.len() && is_near(core.end) {
            core.end += 1;
        } else {
            return core;
        }
    }
}
