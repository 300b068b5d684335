//! Times in data, in their everyday spellings.

mod counts;
mod patterns;
mod spelled;
mod wall_clock;
mod zones;

use jiff::Timestamp;
use jiff::tz::TimeZone;

pub(super) use counts::{count_of, from_count};
pub(super) use patterns::patterns_for;
pub(super) use spelled::{SPELLING_HELP, is_time_of_day, read_spelled};
pub(super) use wall_clock::WallClock;
pub(super) use zones::{Guess, resolve, zone_in_title};

use super::Habits;
use crate::compiler::program::Matched;

/// A timestamp whose meaning depends on no habit. In `zone`, a time that occurs twice is the first.
pub(super) fn parse_timestamp(text: &str, zone: Option<&TimeZone>) -> Option<Timestamp> {
    match read_spelled(text, &mut Habits::default()).ok()? {
        Matched::Instant(timestamp) => Some(timestamp),
        Matched::Local(local, words) => {
            let (timestamp, guess) =
                resolve(local, &words, zone, &mut WallClock::default()).ok()?;
            guess.is_none_or(|guess| guess.is_usual()).then_some(timestamp)
        }
    }
}

#[cfg(test)]
mod tests {
    use jiff::tz::TimeZone;

    use crate::compiler::program;

    #[test]
    fn programs_and_data_read_a_timestamp_alike() {
        let dates =
            ["0000-01-01", "1969-12-31", "2023-02-29", "2024-03-31", "2024-10-27", "9999-12-31"];
        let times =
            ["00:00", "02:30", "10:60", "23:59:60", "24:00", "24:00:01", "10:50:07.1234567891"];
        let offsets = ["", "Z", "+01:00", "-03:30", "+01:60", "+25:59", "-99:00"];
        let berlin = TimeZone::get("Europe/Berlin").unwrap();
        let mut valid = 0;
        for (date, time) in dates.iter().flat_map(|date| times.map(|time| (date, time))) {
            for offset in offsets {
                for zone in [None, Some(&berlin)] {
                    let text = format!("{date}T{time}{offset}");
                    let in_program = program::parse_timestamp(&text, zone);
                    assert_eq!(in_program, super::parse_timestamp(&text, zone), "{text}");
                    valid += usize::from(in_program.is_some());
                }
            }
        }
        assert!(valid >= 120);
    }
}
