//! Dates and times that are spelt out. Every word is understood, or the whole is refused.

use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;

use crate::compiler::program::{Matched, read_time};
use crate::io::input::habits::Unreadable;
use crate::io::input::{Dates, Habits};

pub const SPELLING_HELP: &str = "write it like 2013-12-16 10:50:00, or give a pattern for the whole cell in `#input`, as in `at time as \"%d.%m.%Y %H:%M\"`";
const NO_TIMESTAMP: Unreadable = Unreadable::bad("a timestamp is expected", SPELLING_HELP);
pub(super) const NO_SUCH_DATE: Unreadable =
    Unreadable::bad("there is no such date or time", SPELLING_HELP);
const NO_YEAR: Unreadable = Unreadable::bad(
    "this date has no year",
    "add the year to the file; if it is a column of its own, join it in, as in `at (year, time)`",
);
const OTHER_WEEKDAY: Unreadable = Unreadable::bad(
    "this date falls on another day of the week",
    "correct the date, or the name of its day",
);
const DAY_OR_MONTH: Unreadable = Unreadable::ambiguous(
    "nothing tells the day from the month",
    "pass `--dates dmy` if the day comes first, `--dates mdy` if the month does, or `--dates ymd` if a short year does",
);

pub(super) const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
pub(super) const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// One of these is in the long name of a zone, in the languages that write it in Latin letters.
const WORDS_FOR_TIME: [&str; 8] = ["time", "zeit", "heure", "ora", "tid", "tijd", "czas", "aika"];

pub fn read_spelled(text: &str, habits: &mut Habits) -> Result<Matched, Unreadable> {
    if let Some(matched) = read_iso(text.as_bytes()) {
        return Ok(matched);
    }
    let (date, time, rest) = split(text);
    let mut date = date.to_owned();
    let mut half_day = None;
    let mut zones: Vec<String> = Vec::new();
    let words = without_long_name(rest).split(|letter: char| {
        letter.is_whitespace() || matches!(letter, '[' | ']' | '(' | ')' | ',')
    });
    for word in words.filter(|word| !word.is_empty()) {
        match &*word.to_lowercase().replace('.', "") {
            "am" if half_day.is_none() => half_day = Some(0),
            "pm" if half_day.is_none() => half_day = Some(12),
            _ if word.starts_with(|first: char| first.is_ascii_digit())
                || name_in(&MONTHS, word).or(name_in(&WEEKDAYS, word)).is_some() =>
            {
                date.extend([" ", word])
            }
            _ => zones.push(word.to_owned()),
        }
    }
    let time = read_time(time, half_day);
    let midnight = read_date(&date, habits)?.to_datetime(Time::midnight());
    let local = midnight.checked_add(time.ok_or(NO_SUCH_DATE)?).map_err(|_| NO_SUCH_DATE)?;
    Ok(Matched::Local(local, zones))
}

/// Whether it is a time without a date, such as `10:50` or `9:05:00 PM`.
pub fn is_time_of_day(text: &str) -> bool {
    let clock = text.trim_end_matches(|last: char| "AaPpMm. ".contains(last));
    clock.contains(':') && read_time(clock, None).is_some()
}

/// The spelling that machines write, without taking it apart. `None` leaves it to the full reader.
#[inline]
fn read_iso(text: &[u8]) -> Option<Matched> {
    let digits = |digits: &[u8]| {
        let add = |sum: i32, digit: &u8| {
            digit.is_ascii_digit().then(|| 10 * sum + i32::from(digit - b'0'))
        };
        digits.iter().try_fold(0, add)
    };
    let two = |at: usize| digits(text.get(at..at + 2)?).map(|number| number as i8);
    let [_, _, _, _, b'-', _, _, b'-', _, _, b'T' | b' ', _, _, b':', _, _, rest @ ..] = text
    else {
        return None;
    };
    let (second, nanosecond, rest) = match rest {
        [b':', _, _, b'.', rest @ ..] => {
            let length = rest.iter().take(9).take_while(|byte| byte.is_ascii_digit()).count();
            (two(17)?, digits(&rest[..length])? * 10i32.pow(9 - length as u32), &rest[length..])
        }
        [b':', _, _, rest @ ..] => (two(17)?, 0, rest),
        _ => (0, 0, rest),
    };
    let year = digits(&text[..4])? as i16;
    let local =
        DateTime::new(year, two(5)?, two(8)?, two(11)?, two(14)?, second, nanosecond).ok()?;
    let offset = match rest {
        [] => return Some(Matched::Local(local, Vec::new())),
        b"Z" => Offset::UTC,
        [sign @ (b'+' | b'-'), _, _, b':', b'0'..=b'5', _] => {
            let seconds = 3600 * digits(&rest[1..3])? + 60 * digits(&rest[4..])?;
            Offset::from_seconds(if *sign == b'-' { -seconds } else { seconds }).ok()?
        }
        _ => return None,
    };
    offset.to_timestamp(local).ok().map(Matched::Instant)
}

/// JavaScript follows an offset with its name in the user's language, as in
/// `GMT+0100 (Central European Standard Time)`.
fn without_long_name(rest: &str) -> &str {
    let parts = rest.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
    let is_name = |name: &str| {
        let is_about_time = WORDS_FOR_TIME.iter().any(|word| name.to_lowercase().contains(word));
        (is_about_time || !name.is_ascii()) && !name.contains(|letter: char| letter.is_numeric())
    };
    match parts {
        Some((offset, name)) if offset.contains(['+', '-']) && is_name(name) => offset,
        _ => rest,
    }
}

/// What comes before the time of day, the time of day, and what comes after.
fn split(text: &str) -> (&str, &str, &str) {
    let is_compact = text.len() > 9
        && text.as_bytes()[..8].iter().all(u8::is_ascii_digit)
        && matches!(text.as_bytes()[8], b'T' | b' ');
    let start = match text.find(':') {
        _ if is_compact => 9,
        None => return (text, "0:00", ""),
        // Web servers put a colon after the year.
        Some(colon) => {
            match text[..colon].trim_end_matches(|digit: char| digit.is_ascii_digit()).len() {
                digits if colon - digits == 4 => colon + 1,
                digits => digits,
            }
        }
    };
    let length = text[start..]
        .find(|letter: char| !letter.is_ascii_digit() && !":.,".contains(letter))
        .unwrap_or(text.len() - start);
    let date = text[..start].trim_end_matches([' ', ':']);
    let date = date
        .strip_suffix(['T', 't'])
        .filter(|date| date.ends_with(|last: char| last.is_ascii_digit()))
        .unwrap_or(date);
    (date, text[start..start + length].trim_end_matches(','), &text[start + length..])
}

/// The position of a name, which may be cut down to three letters or more.
pub(super) fn name_in(names: &[&str], word: &str) -> Option<usize> {
    let word = word.trim_end_matches('.').to_lowercase();
    names.iter().position(|name| word.len() >= 3 && name.starts_with(&word))
}

fn read_date(text: &str, habits: &mut Habits) -> Result<Date, Unreadable> {
    let mut numbers = Vec::new();
    let mut month = None;
    let mut weekday = None;
    let words = text.split(|letter: char| letter.is_whitespace() || "-/.,_".contains(letter));
    for word in words.filter(|word| !matches!(*word, "" | "at" | "@")) {
        let digits = ["st", "nd", "rd", "th"]
            .iter()
            .find_map(|ordinal| word.strip_suffix(ordinal))
            .unwrap_or(word);
        match (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()), digits.len())
        {
            (true, 8) => numbers.extend([&digits[..4], &digits[4..6], &digits[6..]]),
            (true, 1 | 2 | 4) => numbers.push(digits),
            _ if weekday.is_none() && name_in(&WEEKDAYS, word).is_some() => {
                weekday = name_in(&WEEKDAYS, word)
            }
            _ => {
                let index = name_in(&MONTHS, word).filter(|_| month.is_none());
                month = Some(index.ok_or(NO_TIMESTAMP)? as i16 + 1)
            }
        }
    }
    let date = arrange(&numbers, month, text.contains('.'), habits)?;
    let falls_on = date.weekday().to_monday_zero_offset() as usize;
    if weekday.is_none_or(|weekday| weekday == falls_on) { Ok(date) } else { Err(OTHER_WEEKDAY) }
}

/// Decides which of the numbers is the year, the month and the day.
fn arrange(
    numbers: &[&str],
    month: Option<i16>,
    has_dots: bool,
    habits: &mut Habits,
) -> Result<Date, Unreadable> {
    let value = |digits: &str| digits.parse::<i16>().unwrap_or_default();
    let is_year_first = |first: &str, last: &str| {
        first.len() == 4 || habits.dates == Some(Dates::YearFirst) && last.len() < 4
    };
    let (year, month, day) = match (numbers, month) {
        (&[day], Some(_)) if day.len() <= 2 => return Err(NO_YEAR),
        (&[year, day], Some(month)) if is_year_first(year, day) => (year, month, value(day)),
        (&[day, year], Some(month)) => (year, month, value(day)),
        (&[year, month, day], None) if is_year_first(year, day) => (year, value(month), value(day)),
        (&[first, second, year], None)
            if is_day_first(value(first), value(second), has_dots, habits)? =>
        {
            (year, value(second), value(first))
        }
        (&[month, day, year], None) => (year, value(month), value(day)),
        _ => return Err(NO_TIMESTAMP),
    };
    let year = match (year.len(), value(year)) {
        (4, year) => year,
        (2, year) => year + if year < 69 { 2000 } else { 1900 },
        _ => return Err(NO_TIMESTAMP),
    };
    month
        .try_into()
        .ok()
        .zip(day.try_into().ok())
        .and_then(|(month, day)| Date::new(year, month, day).ok())
        .ok_or(NO_SUCH_DATE)
}

/// Where dates are written with dots, the day comes first.
fn is_day_first(
    first: i16,
    second: i16,
    has_dots: bool,
    habits: &mut Habits,
) -> Result<bool, Unreadable> {
    let shown = match (first > 12, second > 12) {
        (true, false) => Some(Dates::DayFirst),
        (false, true) => Some(Dates::MonthFirst).filter(|_| !has_dots),
        (true, true) => return Err(NO_SUCH_DATE),
        (false, false) => None,
    };
    habits.dates = habits.dates.or(shown);
    match habits.dates {
        Some(known @ (Dates::DayFirst | Dates::MonthFirst)) => Ok(known == Dates::DayFirst),
        _ if has_dots || first == second => Ok(true),
        _ => {
            habits.missed_dates = true;
            Err(DAY_OR_MONTH)
        }
    }
}
