//! Dates and times, in their everyday spellings.

use elarsc_rules::Number;
use jiff::Timestamp;
use jiff::civil::{Date, Time};
use jiff::tz::{Offset, TimeZone};

use super::habits::Unreadable;
use super::{Dates, Habits};
use crate::compiler::program::{read_offset, read_time};

const EXAMPLE: &str =
    "write it like 2013-12-16 10:50:00, with a zone such as +01:00 unless it is UTC";
const NO_TIMESTAMP: Unreadable = Unreadable::bad("a timestamp is expected", EXAMPLE);
const NO_SUCH_DATE: Unreadable = Unreadable::bad("there is no such date or time", EXAMPLE);
const UNKNOWN_ZONE: Unreadable =
    Unreadable::bad("this time zone is unknown, or its name is used for several", EXAMPLE);
const CLOCK_CHANGE: Unreadable = Unreadable::ambiguous(
    "this local time is skipped or repeated when the clocks change",
    "add its offset from UTC, such as +01:00",
);
const DAY_OR_MONTH: Unreadable = Unreadable::ambiguous(
    "nothing tells the day from the month",
    "pass `--dates dmy` if the day comes first, or `--dates mdy` if the month does",
);
const DATE_OR_SECONDS: Unreadable = Unreadable::ambiguous(
    "this may be a date or count seconds since 1970",
    "pass `--dates ymd` for a date, or `--dates unix` for seconds",
);
const DAYS_OR_SECONDS: Unreadable = Unreadable::ambiguous(
    "this may count a spreadsheet's days or seconds since 1970",
    "pass `--dates excel` for days, or `--dates unix` for seconds",
);

const MONTHS: [&str; 12] = [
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
const WEEKDAYS: [&str; 7] =
    ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"];
/// Abbreviations that stand for one offset only, in hours. `CST`, `IST` and `BST` each stand for several.
const ZONES: [(&str, i8); 18] = [
    ("", 0),
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("wet", 0),
    ("west", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
    ("jst", 9),
    ("edt", -4),
    ("est", -5),
    ("mdt", -6),
    ("mst", -7),
    ("pdt", -7),
    ("pst", -8),
    ("hst", -10),
];
const NANOSECONDS_PER_DAY: i64 = 86_400_000_000_000;
/// Spreadsheets count days from 30 December 1899.
const SPREADSHEET_EPOCH_DAYS: i64 = 25_569;

/// A timestamp whose meaning depends on no habit.
pub(crate) fn parse_iso_timestamp(text: &str) -> Option<Timestamp> {
    text.parse::<Number>().err().and_then(|_| parse(text, &mut Habits::default()).ok())
}

pub(super) fn parse(text: &str, habits: &mut Habits) -> Result<Timestamp, Unreadable> {
    if let Ok(number) = text.replacen(',', ".", 1).parse::<Number>() {
        return from_number(text, number, habits);
    }
    let (date, time, rest) = split(text);
    let (mut half_day, mut zone, mut date) = (None, Vec::new(), date.to_owned());
    // A name in parentheses only repeats the offset before it.
    for word in rest
        .split('(')
        .next()
        .unwrap_or_default()
        .split([' ', '\u{202f}', '\u{a0}', '[', ']', ','])
        .filter(|word| !word.is_empty())
    {
        match &*word.to_lowercase().replace('.', "") {
            "am" => half_day = Some(0),
            "pm" => half_day = Some(12),
            _ if word.starts_with(|first: char| first.is_ascii_digit())
                || name_in(&MONTHS, word).is_some() =>
            {
                date.extend([" ", word])
            }
            _ => zone.push(word),
        }
    }
    let midnight = read_date(&date, habits)?.to_datetime(Time::midnight());
    let local = midnight
        .checked_add(read_time(time, half_day).ok_or(NO_SUCH_DATE)?)
        .map_err(|_| NO_SUCH_DATE)?;
    let zone =
        zone.iter().find(|word| word.contains(['+', '-']) && !word.contains('/')).or(zone.first());
    let candidates =
        read_zone(zone.unwrap_or(&"")).ok_or(UNKNOWN_ZONE)?.to_ambiguous_timestamp(local);
    if candidates.is_ambiguous() {
        Err(CLOCK_CHANGE)
    } else {
        candidates.unambiguous().map_err(|_| NO_SUCH_DATE)
    }
}

fn from_number(text: &str, number: Number, habits: &mut Habits) -> Result<Timestamp, Unreadable> {
    let whole = number.mantissa() / 10i128.pow(number.scale());
    if matches!(text.len(), 8 | 12 | 14)
        && matches!(text.get(..2), Some("19" | "20"))
        && text.bytes().all(|byte| byte.is_ascii_digit())
    {
        let compact = parse(&format!("{}T{:0<6}", &text[..8], &text[8..]), &mut Habits::default());
        match (compact, habits.dates) {
            (Ok(_), None) if text.len() == 8 => return Err(DATE_OR_SECONDS),
            (Ok(timestamp), None | Some(Dates::YearFirst)) => return Ok(timestamp),
            _ => {}
        }
    }
    // As seconds, a hundred billion is past the year 5000; as milliseconds, it is in 1973.
    let (nanoseconds, epoch) = match (habits.dates, whole.unsigned_abs()) {
        (Some(Dates::Spreadsheet), _) => (NANOSECONDS_PER_DAY, SPREADSHEET_EPOCH_DAYS),
        (None, 30_000..80_000) if number.scale() > 3 => return Err(DAYS_OR_SECONDS),
        (Some(Dates::UnixMilliseconds), _) => (1_000_000, 0),
        (Some(Dates::UnixSeconds), _) | (_, ..100_000_000_000) => (1_000_000_000, 0),
        (_, ..100_000_000_000_000) => (1_000_000, 0),
        (_, ..100_000_000_000_000_000) => (1000, 0),
        _ => (1, 0),
    };
    // Digits past the twelfth place are below a microsecond in any unit.
    let dropped = number.scale().saturating_sub(12);
    let scaled = (number.mantissa() / 10i128.pow(dropped))
        .checked_mul(nanoseconds.into())
        .ok_or(NO_SUCH_DATE)?;
    let mut total = scaled.div_euclid(10i128.pow(number.scale() - dropped))
        - i128::from(epoch) * i128::from(NANOSECONDS_PER_DAY);
    // A fraction of a day was rounded when it was saved, often to just before the second that is meant.
    if epoch > 0 {
        total = (total + 500_000_000).div_euclid(1_000_000_000) * 1_000_000_000;
    }
    let seconds = i64::try_from(total.div_euclid(1_000_000_000)).map_err(|_| NO_SUCH_DATE)?;
    Timestamp::new(seconds, total.rem_euclid(1_000_000_000) as i32).map_err(|_| NO_SUCH_DATE)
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
fn name_in(names: &[&str], word: &str) -> Option<usize> {
    let word = word.trim_end_matches('.').to_lowercase();
    names.iter().position(|name| word.len() >= 3 && name.starts_with(&word))
}

fn read_date(text: &str, habits: &mut Habits) -> Result<Date, Unreadable> {
    let (mut numbers, mut month) = (Vec::new(), None);
    for word in
        text.split([' ', '-', '/', '.', ',', '_']).filter(|word| !word.is_empty() && *word != "at")
    {
        let digits = ["st", "nd", "rd", "th"]
            .iter()
            .find_map(|ordinal| word.strip_suffix(ordinal))
            .unwrap_or(word);
        match (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()), digits.len())
        {
            (true, 8) => numbers.extend([&digits[..4], &digits[4..6], &digits[6..]]),
            (true, 1 | 2 | 4) => numbers.push(digits),
            _ if name_in(&WEEKDAYS, word).is_some() => {}
            _ => {
                month = Some(
                    name_in(&MONTHS, word).filter(|_| month.is_none()).ok_or(NO_TIMESTAMP)? as i16
                        + 1,
                )
            }
        }
    }
    let value = |digits: &str| digits.parse::<i16>().unwrap_or_default();
    let is_year_first = |first: &str, last: &str| {
        first.len() == 4 || habits.dates == Some(Dates::YearFirst) && last.len() < 4
    };
    let (year, month, day) = match (&numbers[..], month) {
        (&[year, day], Some(month)) if is_year_first(year, day) => (year, month, value(day)),
        (&[day, year], Some(month)) => (year, month, value(day)),
        (&[year, month, day], None) if is_year_first(year, day) => (year, value(month), value(day)),
        (&[first, second, year], None)
            if is_day_first(value(first), value(second), text.contains('.'), habits)? =>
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

fn read_zone(text: &str) -> Option<TimeZone> {
    if text.contains('/') {
        return TimeZone::get(text).ok();
    }
    let (name, offset) = text.split_at(text.find(['+', '-']).unwrap_or(text.len()));
    let (_, hours) = ZONES.into_iter().find(|(known, _)| name.eq_ignore_ascii_case(known))?;
    if offset.is_empty() {
        return Some(TimeZone::fixed(Offset::from_hours(hours).ok()?));
    }
    read_offset(offset).filter(|_| hours == 0).map(TimeZone::fixed)
}

#[cfg(test)]
mod tests {
    use super::parse_iso_timestamp;
    use crate::compiler::program::parse_timestamp;

    #[test]
    fn programs_and_data_read_a_timestamp_alike() {
        let dates =
            ["0000-01-01", "1969-12-31", "2023-02-29", "2024-02-29", "2024-13-01", "9999-12-31"];
        let times = ["00:00", "10:60", "23:59:60", "24:00", "24:00:01", "10:50:07.1234567891"];
        let zones = ["", "Z", "+01:00", "-03:30", "+01:60", "+25:59", "-99:00"];
        let mut valid = 0;
        for date in dates {
            for time in times {
                for zone in zones {
                    let text = format!("{date}T{time}{zone}");
                    assert_eq!(parse_timestamp(&text, None), parse_iso_timestamp(&text), "{text}");
                    valid += usize::from(parse_timestamp(&text, None).is_some());
                }
            }
        }
        assert!(valid >= 60);
    }
}
