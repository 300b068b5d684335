//! Numbers in cells: with a decimal point or comma, groups of thousands, and exponents.

use elarsc_rules::{Number, NumberError};

use crate::io::input::habits::Unreadable;
use crate::io::input::{Decimal, Habits, rounded};

pub(super) const NO_NUMBER: Unreadable = Unreadable::bad(
    "a number is expected",
    "leave a cell empty if its value is missing; to read text as well, remove `: number`",
);
const TOO_LONG: Unreadable =
    Unreadable::bad(rounded::TOO_LONG, "use a larger unit, or declare the column as `: text`");
const OTHER_MARK: Unreadable = Unreadable::bad(
    "this number has another decimal mark than the table",
    "use one mark throughout; `--decimal point` or `--decimal comma` says which",
);
const EITHER_MARK: Unreadable = Unreadable::ambiguous(
    "the comma may be a decimal mark or separate thousands",
    "pass `--decimal comma` for the first, or `--decimal point` for the second",
);

/// A number, and whether it had to be rounded.
pub(super) type Read = (Number, bool);

pub(super) fn parse(text: &str, habits: &mut Habits) -> Result<Read, Unreadable> {
    if let Some(number) = read_short(text, habits.decimal == Some(Decimal::Point)) {
        return Ok((number, false));
    }
    let [point, comma] =
        [['.', ','], [',', '.']].map(|[decimal, thousands]| read(text, decimal, thousands));
    let is_possible = |reading: Result<Read, NumberError>| reading != Err(NumberError::Malformed);
    let mark = match (is_possible(point), is_possible(comma), habits.decimal) {
        (false, false, _) => return Err(NO_NUMBER),
        (true, true, _) if point == comma => Decimal::Point,
        (true, true, Some(known)) => known,
        (true, true, None) if text.contains('.') => {
            habits.has_assumed_point = true;
            Decimal::Point
        }
        (true, true, None) => {
            habits.missed_decimal = true;
            return Err(EITHER_MARK);
        }
        (is_point, ..) => {
            let only = if is_point { Decimal::Point } else { Decimal::Comma };
            (*habits.decimal.get_or_insert(only) == only).then_some(only).ok_or(OTHER_MARK)?
        }
    };
    if mark == Decimal::Point { point } else { comma }.map_err(|_| TOO_LONG)
}

/// Nearly all numbers are a few digits, perhaps with a sign and a point.
#[inline]
fn read_short(text: &str, is_point_known: bool) -> Option<Number> {
    let (sign, digits) = text.strip_prefix('-').map_or((1, text), |rest| (-1, rest));
    let mut mantissa = 0i64;
    let mut scale = None;
    if !(1..=18).contains(&digits.len()) || digits == "." {
        return None;
    }
    for (at, byte) in digits.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => mantissa = 10 * mantissa + i64::from(byte - b'0'),
            b'.' if is_point_known && scale.is_none() => scale = Some(digits.len() - 1 - at),
            _ => return None,
        }
    }
    Number::new((sign * mantissa).into(), scale.unwrap_or(0) as u32).ok()
}

fn read(text: &str, decimal: char, thousands: char) -> Result<Read, NumberError> {
    if text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'.' && decimal == '.')
    {
        return Number::parse_rounding(text);
    }
    let (sign, unsigned) = text
        .strip_prefix(['-', '−'])
        .map_or(("", text.strip_prefix('+').unwrap_or(text)), |rest| ("-", rest));
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal, 'e', 'E']).unwrap_or(unsigned.len()));
    let groups: Vec<&str> =
        whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    let is_grouped = (1..=3).contains(&groups[0].len())
        && !groups[0].starts_with('0')
        && groups[1..].iter().all(|group| group.len() == 3);
    // No one groups the digits before an exponent.
    if groups.len() > 1 && (!is_grouped || rest.contains(['e', 'E']))
        || rest.contains(thousands)
        || whole.starts_with(['+', '-'])
    {
        return Err(NumberError::Malformed);
    }
    Number::parse_rounding(&format!("{sign}{}{}", groups.concat(), rest.replacen(decimal, ".", 1)))
}

/// Whether a cell of a number column says that there is no value. `NaN` may have a unit.
#[inline]
pub(super) fn is_missing(text: &str) -> bool {
    const WORDS: [&str; 10] =
        ["nan", "na", "n/a", "#n/a", "none", "null", "unknown", "unavailable", "inf", "infinity"];
    let word = text.strip_prefix(['-', '+']).unwrap_or(text);
    !word.starts_with(|first: char| first.is_ascii_digit())
        && (text == "-"
            || word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("nan "))
            || WORDS.iter().any(|known| word.eq_ignore_ascii_case(known)))
}

/// A cell such as `41.5 °C` as its number and its unit. Without a unit, the second is empty.
pub(super) fn split_unit(text: &str) -> (&str, &str) {
    const LONGEST_UNIT: usize = 24;
    let is_exponent = |at: usize| {
        let rest = text[at + 1..].strip_prefix(['+', '-']).unwrap_or(&text[at + 1..]);
        rest.starts_with(|first: char| first.is_ascii_digit())
    };
    let start = text.char_indices().find(|&(at, letter)| match letter {
        '0'..='9' | '.' => false,
        'e' | 'E' => !is_exponent(at),
        '/' => text[..at].ends_with(' '),
        _ => letter.is_alphabetic() || "°%‰€$£¥℃℉".contains(letter),
    });
    let Some((start @ 1.., _)) = start else { return (text, "") };
    let (number, unit) = text.split_at(start);
    // A digit is a power, as in `m3` and `s-1`, or follows a slash; so `1h30` and `0x1F` have no unit.
    let (above, _) = unit.split_once('/').unwrap_or((unit, ""));
    let is_power = |digits: &str| matches!(digits, "" | "1" | "2" | "3");
    let has_only_powers = above.split(|letter: char| !letter.is_ascii_digit()).all(is_power)
        && !above.split(' ').any(|word| word.starts_with(|first: char| first.is_ascii_digit()));
    let is_unit = has_only_powers
        && unit.len() <= LONGEST_UNIT
        && unit.split_whitespace().count() <= 2
        && !(number == "0" && unit.starts_with(['x', 'X']));
    if is_unit { (number.trim_end(), unit) } else { (text, "") }
}

/// Whether it is a number in some table, with or without a unit.
pub(super) fn is_number(text: &str) -> bool {
    parse(split_unit(text).0, &mut Habits::default()) != Err(NO_NUMBER)
}

/// What a cell is in a column without a type.
pub(super) struct Look {
    pub is_number: bool,
    /// The user should be asked to declare the type.
    pub is_doubtful: bool,
}

/// A cell is a number if it is written as one plainly: so not `007`, `+49`, `1 000` or `1e5`.
pub(super) fn look(text: &str, allows_decimal_comma: bool) -> Look {
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let unsigned = text.strip_prefix('-').unwrap_or(text);
    let (digits, exponent) = unsigned
        .split_once(['e', 'E'])
        .map_or((unsigned, None), |(digits, exponent)| (digits, Some(exponent)));
    let has_comma = digits.contains(',');
    let (whole, fraction) = digits
        .split_once(['.', ','])
        .map_or((digits, None), |(whole, fraction)| (whole, Some(fraction)));
    let is_plain_exponent = |exponent: &str| {
        exponent
            .strip_prefix(['+', '-'])
            .map_or(fraction.is_some() && is_digits(exponent), is_digits)
    };
    let has_leading_zero = whole.len() > 1 && whole.starts_with('0');
    let is_number = is_digits(whole)
        && !has_leading_zero
        && fraction.is_none_or(is_digits)
        && exponent.is_none_or(is_plain_exponent)
        && (!has_comma || allows_decimal_comma);
    let could_be_number = || {
        !has_leading_zero
            && !text.starts_with(char::is_alphabetic)
            && [read(text, '.', ','), read(text, ',', '.')].iter().any(Result::is_ok)
    };
    Look { is_number, is_doubtful: if is_number { has_comma } else { could_be_number() } }
}
