//! Functions of a time point, which also know how long their value lasts.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::Time;

const MINUTE: i128 = 60_000;
const HOUR: i128 = 60 * MINUTE;
const DAY: i128 = 24 * HOUR;

/// What a calendar tells of a time point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "docs/language.md describes each")]
pub enum Field {
    Year,
    Month,
    Day,
    Weekday,
    Hour,
    Minute,
    /// 1 if a period of this many time points starts, and 0 if not.
    StartsPeriod(Time),
}

/// When each time point starts.
#[derive(Clone, Debug)]
pub struct WallClock {
    /// The length of a time point in milliseconds.
    pub tick: i64,
    /// The number of ticks from 1970 to time point 0.
    pub origin: i64,
    /// Where the clock hangs.
    pub zone: TimeZone,
}

/// A function from the number of a time point to a whole number.
#[derive(Clone, Debug)]
pub struct Calendar {
    /// What it tells.
    pub field: Field,
    /// Without it there are no dates, and periods count from time point 0.
    pub clock: Option<WallClock>,
}

impl WallClock {
    /// Milliseconds since 1970.
    fn start(&self, time: i128) -> i128 {
        (time + i128::from(self.origin)) * i128::from(self.tick)
    }

    fn timestamp(&self, time: i128) -> Option<Timestamp> {
        Timestamp::from_millisecond(self.start(time).try_into().ok()?).ok()
    }

    /// The same as the zone's clocks show it.
    fn local(&self, time: i128) -> i128 {
        let offset = self.timestamp(time).map_or(0, |start| self.zone.to_offset(start).seconds());
        self.start(time) + 1000 * i128::from(offset)
    }

    /// The first later time point that may lie in another local unit of this length.
    fn next_unit(&self, time: i128, length: i128) -> i128 {
        let boundary = self.start(time) + length - self.local(time).rem_euclid(length);
        let shift = self.timestamp(time).and_then(|start| self.zone.following(start).next());
        let shift = shift.map_or(boundary, |shift| shift.timestamp().as_millisecond().into());
        (boundary.min(shift) - 1).div_euclid(self.tick.into()) + 1 - i128::from(self.origin)
    }
}

impl Calendar {
    /// The clock and the period in milliseconds, if that is whole days, whose length varies.
    fn in_days(&self, length: Time) -> Option<(&WallClock, i128)> {
        let clock = self.clock.as_ref()?;
        let length = i128::from(length) * i128::from(clock.tick);
        (length % DAY == 0).then_some((clock, length))
    }

    fn phase(&self, time: i128, length: Time) -> i128 {
        let origin = self.clock.as_ref().map_or(0, |clock| clock.origin);
        (time + i128::from(origin)).rem_euclid(length.into())
    }

    /// `None` outside the years that a timestamp can have.
    pub fn at(&self, time: i128) -> Option<i64> {
        let date = || {
            let clock = self.clock.as_ref()?;
            Some(clock.zone.to_datetime(clock.timestamp(time)?))
        };
        Some(match self.field {
            Field::Year => date()?.year().into(),
            Field::Month => date()?.month().into(),
            Field::Day => date()?.day().into(),
            Field::Weekday => date()?.weekday().to_monday_one_offset().into(),
            Field::Hour => date()?.hour().into(),
            Field::Minute => date()?.minute().into(),
            Field::StartsPeriod(length) => i64::from(match self.in_days(length) {
                Some((clock, length)) => {
                    clock.local(time).div_euclid(length) != clock.local(time - 1).div_euclid(length)
                }
                None => self.phase(time, length) == 0,
            }),
        })
    }

    /// A later time point, up to which the value stays as it is; `None` if it does for ever.
    pub fn next_change(&self, time: i128) -> Option<i128> {
        let unit = match self.field {
            Field::StartsPeriod(_) if self.at(time) == Some(1) => return Some(time + 1),
            Field::StartsPeriod(length) => match self.in_days(length) {
                Some((_, length)) => length,
                None => return Some(time + i128::from(length) - self.phase(time, length)),
            },
            _ if self.at(time).is_none() && time > 0 => return None,
            Field::Minute => MINUTE,
            Field::Hour => HOUR,
            _ => DAY,
        };
        Some(self.clock.as_ref()?.next_unit(time, unit))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_value_changes_before_it_is_expected_to() {
        let zone = TimeZone::posix("CET-1CEST,M3.5.0,M10.5.0/3").unwrap();
        // Quarters of an hour, from a few days before the clocks go forward and back.
        for origin in [1_901_800, 1_921_900] {
            let clock = WallClock { tick: 900_000, origin, zone: zone.clone() };
            let periods = [1, 4, 7, 96, 192].map(Field::StartsPeriod);
            for field in periods.into_iter().chain([Field::Hour, Field::Minute, Field::Weekday]) {
                let calendar = Calendar { field, clock: Some(clock.clone()) };
                for time in 0..700 {
                    let next = calendar.next_change(time).unwrap();
                    assert!(next > time);
                    assert!((time..next).all(|later| calendar.at(later) == calendar.at(time)));
                }
            }
        }
    }
}
