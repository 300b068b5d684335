//! Timestamps as programs spell them. No name of a zone occurs, so no database of zones is read.

use jiff::civil::{Date, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};

/// What the lexer takes for a timestamp, such as `2013-12-16T10:50:00+01:00`, if the calendar has it.
pub(crate) fn parse_timestamp(text: &str) -> Option<Timestamp> {
    let (date, rest) = text.split_once('T')?;
    let (time, zone) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
    let offset = if matches!(zone, "" | "Z") { Offset::UTC } else { read_offset(zone)? };
    let midnight = date.parse::<Date>().ok()?.to_datetime(Time::midnight());
    offset.to_timestamp(midnight.checked_add(read_time(time, None)?).ok()?).ok()
}

/// How long after midnight a time of day is. `half_day` is 0 for "am" and 12 for "pm".
pub(crate) fn read_time(text: &str, half_day: Option<i64>) -> Option<SignedDuration> {
    let (clock, fraction) = text.split_once(['.', ',']).unwrap_or((text, ""));
    let parts: Vec<&str> = if clock.contains(':') {
        clock.split(':').collect()
    } else {
        (0..clock.len()).step_by(2).filter_map(|at| clock.get(at..at + 2)).collect()
    };
    let (hour, minute, second) = match parts
        .iter()
        .map(|part| part.parse().ok().filter(|_| part.len() <= 2))
        .collect::<Option<Vec<i64>>>()?[..]
    {
        [hour, minute] if fraction.is_empty() => (hour, minute, 0),
        [hour, minute, second] => (hour, minute, second),
        _ => return None,
    };
    let hour = match half_day {
        Some(offset) => (1..=12).contains(&hour).then_some(hour % 12 + offset)?,
        None => hour,
    };
    let nanoseconds = format!("{fraction:0<9}")[..9].parse().ok()?;
    let is_valid = (hour < 24 || (hour, minute, second, nanoseconds) == (24, 0, 0, 0))
        && minute < 60
        && second <= 60
        && clock.contains(':') | (clock.len() % 2 == 0);
    // A leap second counts as the one before it.
    is_valid.then(|| SignedDuration::new(hour * 3600 + minute * 60 + second.min(59), nanoseconds))
}

/// A sign, hours, and perhaps minutes, as in `+1`, `-0330` or `+01:00`.
pub(crate) fn read_offset(text: &str) -> Option<Offset> {
    let digits = text.get(1..)?.replacen(':', "", 1);
    let is_plain = digits.len() <= 4 && digits.bytes().all(|byte| byte.is_ascii_digit());
    let number: i32 = digits.parse().ok().filter(|_| is_plain)?;
    let (hours, minutes) =
        if digits.len() <= 2 { (number, 0) } else { (number / 100, number % 100) };
    let seconds = (minutes < 60).then_some(hours * 3600 + minutes * 60)?;
    Offset::from_seconds(if text.starts_with('-') { -seconds } else { seconds }).ok()
}
