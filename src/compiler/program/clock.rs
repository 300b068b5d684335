//! Time points and the timestamps that name them.

use std::fmt;

use elarsc_rules::{Extent, MAX_TIME, Time};
use jiff::Timestamp;

/// A time as a program, a file or an option gives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Point {
    /// The number of a time point.
    Index(Time),
    /// A timestamp, as the number of its tick since 1970.
    Tick(i64),
}

impl Point {
    pub fn tick(self) -> Option<i64> {
        match self {
            Point::Index(_) => None,
            Point::Tick(tick) => Some(tick),
        }
    }

    /// The time point with this number, if there is one.
    pub fn index(number: i128) -> Option<Point> {
        Time::try_from(number).ok().filter(|&time| time <= MAX_TIME).map(Point::Index)
    }

    /// How long a fact lasts that holds from here to `last`; `None` if that is here. The error is a clause.
    #[inline]
    pub fn extent_to(self, last: Point) -> Result<Option<Extent>, &'static str> {
        let further = match (self, last) {
            (Point::Index(first), Point::Index(last)) => last.checked_sub(first),
            (Point::Tick(first), Point::Tick(last)) => Time::try_from(last - first).ok(),
            _ => return Err("only one end of this interval is a timestamp"),
        };
        let further = further.ok_or("this interval ends before it starts")?;
        Ok((further > 0).then_some(Extent::Further(further)))
    }

    /// The last time that a fact given here names.
    #[inline]
    pub fn end_of(self, extent: Option<Extent>) -> Point {
        match (self, extent) {
            (Point::Index(time), Some(Extent::Further(further))) => Point::Index(time + further),
            (Point::Tick(tick), Some(Extent::Further(further))) => {
                Point::Tick(tick + further as i64)
            }
            _ => self,
        }
    }
}

/// The length of a time point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Tick {
    /// At least 1.
    pub milliseconds: i64,
}

impl Tick {
    /// The units of a duration, in milliseconds.
    pub const UNITS: [(&str, i64); 5] =
        [("d", 86_400_000), ("h", 3_600_000), ("min", 60_000), ("s", 1000), ("ms", 1)];

    /// The length of `count` time points, if it is neither zero nor too large.
    pub fn times(self, count: Time) -> Option<Tick> {
        let milliseconds = self.milliseconds.checked_mul(count.try_into().ok()?)?;
        (milliseconds > 0).then_some(Tick { milliseconds })
    }

    /// The number of the tick that a timestamp falls in.
    pub fn containing(self, timestamp: Timestamp) -> i64 {
        timestamp.as_nanosecond().div_euclid(i128::from(self.milliseconds) * 1_000_000) as i64
    }
}

impl fmt::Display for Tick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, length) = Tick::UNITS
            .into_iter()
            .find(|(_, length)| self.milliseconds % length == 0)
            .unwrap_or(("ms", 1));
        write!(f, "{}{unit}", self.milliseconds / length)
    }
}

/// Translates between time points and timestamps, once the data has fixed time point 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Clock {
    pub tick: Option<Tick>,
    /// The tick of the earliest timestamp in the facts, if they have one.
    pub origin: Option<i64>,
    /// The number by which the user knows the first time point. Engines count from 0.
    pub first: Time,
}

impl Clock {
    /// The time point, or `None` for a time before the first.
    pub fn time(self, point: Point) -> Option<Time> {
        let number = match point {
            Point::Index(time) => time,
            Point::Tick(tick) => Time::try_from(tick - self.origin.unwrap_or(0)).ok()?,
        };
        number.checked_sub(self.first)
    }

    /// The number by which the user knows a time point.
    #[inline]
    pub fn number(self, time: Time) -> Time {
        self.first + time
    }

    /// When a time point starts, if time points are named by timestamps.
    pub fn timestamp(self, time: Time) -> Option<Timestamp> {
        let tick = self.origin?.checked_add_unsigned(self.number(time))?;
        Timestamp::from_millisecond(tick.checked_mul(self.tick?.milliseconds)?).ok()
    }

    /// `3`, or `3 to 7`.
    pub fn spell_run(self, first: Time, last: Time) -> String {
        if first == last {
            self.name(first)
        } else {
            format!("{} to {}", self.name(first), self.name(last))
        }
    }

    /// Ascending time points, with runs folded and a long list cut short.
    pub fn spell_runs(self, times: &[Time]) -> String {
        const MOST_RUNS: usize = 8;
        let runs: Vec<&[Time]> = times.chunk_by(|a, b| a + 1 == *b).collect();
        let (earlier, latest) = runs.split_at(runs.len().saturating_sub(MOST_RUNS));
        let cut = (!earlier.is_empty()).then(|| {
            format!("{} earlier points", earlier.iter().map(|run| run.len()).sum::<usize>())
        });
        cut.into_iter()
            .chain(latest.iter().map(|run| self.spell_run(run[0], run[run.len() - 1])))
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// A time point as the output names it.
    pub fn name(self, time: Time) -> String {
        self.timestamp(time)
            .map_or_else(|| self.number(time).to_string(), |timestamp| timestamp.to_string())
    }
}
