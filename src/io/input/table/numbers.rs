//! Numbers in cells: with a decimal point or comma, groups of thousands, and exponents.

use elarsc_rules::{Number, NumberError};

use super::habits::Unreadable;
use super::{Decimal, Habits};

const NO_NUMBER: Unreadable = Unreadable::bad(
    "a number is expected",
    "leave a cell empty if its value is missing; to read text as well, remove `: number`",
);
const TOO_LONG: Unreadable = Unreadable::bad(
    "a number has at most 28 digits",
    "round it, or declare the column as `: text`",
);
const OTHER_MARK: Unreadable = Unreadable::bad(
    "this number has another decimal mark than the table",
    "use one mark throughout; `--decimal point` or `--decimal comma` says which",
);
const EITHER_MARK: Unreadable = Unreadable::ambiguous(
    "the comma may be a decimal mark or separate thousands",
    "pass `--decimal comma` for the first, or `--decimal point` for the second",
);

pub(super) fn parse(text: &str, habits: &mut Habits) -> Result<Number, Unreadable> {
    let [point, comma] =
        [['.', ','], [',', '.']].map(|[decimal, thousands]| read(text, decimal, thousands));
    let is_possible = |reading: Result<Number, NumberError>| reading != Err(NumberError::Malformed);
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

fn read(text: &str, decimal: char, thousands: char) -> Result<Number, NumberError> {
    if text
        .bytes()
        .all(|byte| byte.is_ascii_digit() || byte == b'-' || byte == b'.' && decimal == '.')
    {
        return text.parse();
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
    format!("{sign}{}{}", groups.concat(), rest.replacen(decimal, ".", 1)).parse()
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
        !has_leading_zero && [read(text, '.', ','), read(text, ',', '.')].iter().any(Result::is_ok)
    };
    Look { is_number, is_doubtful: if is_number { has_comma } else { could_be_number() } }
}
