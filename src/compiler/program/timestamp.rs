//! Timestamps and zones as programs spell them.

use jiff::civil::{Date, Time};
use jiff::tz::{AmbiguousOffset, Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use crate::diagnostics::nearest;

/// What the lexer takes for a timestamp, such as `2013-12-16T10:50:00+01:00`, if the calendar has it.
/// Without an offset it is in `zone`, where a time that occurs twice is the first.
pub(crate) fn parse_timestamp(text: &str, zone: Option<&TimeZone>) -> Option<Timestamp> {
    let (date, rest) = text.split_once('T')?;
    let (time, offset) = rest.split_at(rest.find(['Z', '+', '-']).unwrap_or(rest.len()));
    let midnight = date.parse::<Date>().ok()?.to_datetime(Time::midnight());
    let local = midnight.checked_add(read_time(time, None)?).ok()?;
    let offset = match (offset, zone) {
        ("", Some(zone)) => match zone.to_ambiguous_timestamp(local).offset() {
            AmbiguousOffset::Unambiguous { offset } => offset,
            AmbiguousOffset::Fold { before, .. } => before,
            AmbiguousOffset::Gap { .. } => return None,
        },
        ("" | "Z", _) => Offset::UTC,
        _ => read_offset(offset)?,
    };
    offset.to_timestamp(local).ok()
}

/// A name in the built-in database, or an offset. The error is a help.
pub(crate) fn parse_zone(text: &str) -> Result<TimeZone, String> {
    let offset = ["UTC", "GMT"].iter().find_map(|name| text.strip_prefix(name)).unwrap_or(text);
    let fixed = offset.starts_with(['+', '-']).then(|| read_offset(offset)).flatten();
    let named = || TimeZone::get(text).ok().filter(|zone| !zone.is_unknown());
    fixed.map(TimeZone::fixed).or_else(named).ok_or_else(|| {
        let names: Vec<String> = jiff::tz::db().available().map(|name| name.to_string()).collect();
        let names = || names.iter().map(String::as_str);
        let city = format!("/{}", text.replace(' ', "_").to_lowercase());
        match names().find(|name| name.to_lowercase().ends_with(&city)).or(nearest(text, names())) {
            Some(meant) => format!("did you mean `{meant}`?"),
            None => "write a name such as `Europe/Berlin`, or an offset such as `+01:00`".into(),
        }
    })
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
    fraction.bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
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
