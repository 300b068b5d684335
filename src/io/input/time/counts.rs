//! Times that are written as one number.

use elarsc_rules::Number;
use jiff::Timestamp;
use jiff::tz::Offset;

use super::spelled::{NO_SUCH_DATE, read_spelled};
use crate::compiler::program::{Matched, TimeCount};
use crate::io::input::habits::Unreadable;
use crate::io::input::{Dates, Habits};

const DATE_OR_SECONDS: Unreadable = Unreadable::ambiguous(
    "this may be a date or count seconds since 1970",
    "pass `--dates ymd` for a date, or `--dates unix` for seconds; or in `#input`, write `as \"%Y%m%d\"` or `as unix`",
);
const DAYS_OR_SECONDS: Unreadable = Unreadable::ambiguous(
    "this may count a spreadsheet's days or seconds since 1970",
    "pass `--dates excel` for days, or `--dates unix` for seconds; or in `#input`, write `as excel` or `as unix`",
);

const SECOND: i128 = 1_000_000_000;
const DAY: i128 = 86_400 * SECOND;

/// A number whose meaning no `as` gives. The count is `None` if its digits spell a date.
pub fn count_of(
    text: &str,
    number: Number,
    dates: Option<Dates>,
) -> Result<(Matched, Option<TimeCount>), Unreadable> {
    let (digits, fraction) = text.split_once(['.', ',']).unwrap_or((text, "0"));
    if (digits.len() == 14 || digits == text && matches!(digits.len(), 8 | 12))
        && matches!(text.get(..2), Some("19" | "20"))
        && digits.bytes().chain(fraction.bytes()).all(|byte| byte.is_ascii_digit())
    {
        let compact = format!("{}T{:0<6}.{fraction}", &digits[..8], &digits[8..]);
        match (read_spelled(&compact, &mut Habits::default()), dates) {
            (Ok(_), None) if text.len() == 8 => return Err(DATE_OR_SECONDS),
            (Ok(matched), None | Some(Dates::YearFirst)) => return Ok((matched, None)),
            _ => {}
        }
    }
    let whole = number.mantissa() / 10i128.pow(number.scale());
    // As seconds, a hundred billion is past the year 5000; as milliseconds, it is in 1973.
    let count = match (dates, whole.unsigned_abs()) {
        (Some(Dates::Spreadsheet), _) => TimeCount::Spreadsheet,
        (None, 30_000..80_000) if number.scale() > 3 => return Err(DAYS_OR_SECONDS),
        (Some(Dates::UnixMilliseconds), _) => TimeCount::Milliseconds,
        (Some(Dates::UnixSeconds), _) | (_, ..100_000_000_000) => TimeCount::Seconds,
        (_, ..100_000_000_000_000) => TimeCount::Milliseconds,
        (_, ..100_000_000_000_000_000) => TimeCount::Microseconds,
        _ => TimeCount::Nanoseconds,
    };
    Ok((from_count(number, count)?, Some(count)))
}

pub fn from_count(number: Number, count: TimeCount) -> Result<Matched, Unreadable> {
    let (unit, days_before_1970) = match count {
        TimeCount::Seconds => (SECOND, 0),
        TimeCount::Milliseconds => (1_000_000, 0),
        TimeCount::Microseconds => (1000, 0),
        TimeCount::Nanoseconds => (1, 0),
        TimeCount::Spreadsheet => (DAY, 25_569),
        TimeCount::FileTime => (100, 134_774),
    };
    // Digits past the twelfth place are below a microsecond in any unit.
    let dropped = number.scale().saturating_sub(12);
    let scaled = (number.mantissa() / 10i128.pow(dropped)).checked_mul(unit).ok_or(NO_SUCH_DATE)?;
    let total = scaled.div_euclid(10i128.pow(number.scale() - dropped)) - days_before_1970 * DAY;
    let timestamp = |total: i128| {
        let seconds = i64::try_from(total.div_euclid(SECOND)).map_err(|_| NO_SUCH_DATE)?;
        Timestamp::new(seconds, total.rem_euclid(SECOND) as i32).map_err(|_| NO_SUCH_DATE)
    };
    if count != TimeCount::Spreadsheet {
        return timestamp(total).map(Matched::Instant);
    }
    // A fraction of a day was rounded when it was saved, often to just before the second that is meant.
    let rounded = timestamp((total + SECOND / 2).div_euclid(SECOND) * SECOND)?;
    Ok(Matched::Local(Offset::UTC.to_datetime(rounded), Vec::new()))
}
