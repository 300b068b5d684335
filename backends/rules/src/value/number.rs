//! Decimals. Decimal crates round each step as they go; we round only a final result, and know when.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use ethnum::I256;

use super::rounding::{DIGITS, round_ratio};

const MANTISSA_LIMIT: i128 = 10i128.pow(DIGITS);
const QUOTIENT_SCALE: u32 = 9;

/// An exact decimal of up to 28 digits.
//
// It is `mantissa / 10^scale` in lowest terms, so equal numbers have equal fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Number {
    mantissa: i128,
    scale: u32,
}

/// The exact result of a calculation has more than 28 digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the result has more than 28 digits")]
pub struct Overflow;

/// Why a text is no [`Number`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum NumberError {
    /// It is not written as a number.
    #[error("not a number")]
    Malformed,
    /// It would have to be rounded.
    #[error("a number has at most 28 digits")]
    TooManyDigits,
}

/// A product of two 64-bit numbers cannot overflow, and is far cheaper than one of 256 bits.
#[inline]
fn shifted_small(mantissa: i128, places: u32) -> Option<i128> {
    const POWERS: [i64; 19] = {
        let mut powers = [1; 19];
        let mut exponent = 1;
        while exponent < powers.len() {
            powers[exponent] = 10 * powers[exponent - 1];
            exponent += 1;
        }
        powers
    };
    Some(i128::from(i64::try_from(mantissa).ok()?) * i128::from(*POWERS.get(places as usize)?))
}

fn power_of_ten(exponent: u32) -> I256 {
    match 10i128.checked_pow(exponent) {
        Some(power) => power.into(),
        None => I256::new(10).pow(exponent),
    }
}

impl Number {
    /// The number `mantissa / 10^scale`.
    pub fn new(mut mantissa: i128, mut scale: u32) -> Result<Number, Overflow> {
        // Dividing 128 bits is slow, and most numbers are small.
        let tenth = |n: i128| match i64::try_from(n) {
            Ok(small) => (small % 10 == 0).then(|| (small / 10).into()),
            Err(_) => (n % 10 == 0).then_some(n / 10),
        };
        if mantissa == 0 {
            scale = 0;
        }
        while scale > 0
            && let Some(shorter) = tenth(mantissa)
        {
            mantissa = shorter;
            scale -= 1;
        }
        let fits = mantissa.unsigned_abs() < MANTISSA_LIMIT.unsigned_abs() && scale <= DIGITS;
        if fits { Ok(Number { mantissa, scale }) } else { Err(Overflow) }
    }

    pub(crate) fn from_lowest_terms(mantissa: i128, scale: u32) -> Number {
        Number { mantissa, scale }
    }

    fn narrow(mut mantissa: I256, mut scale: u32) -> Result<Number, Overflow> {
        loop {
            match i128::try_from(mantissa) {
                Ok(mantissa) => return Number::new(mantissa, scale),
                Err(_) if scale > 0 && mantissa % 10 == 0 => {
                    mantissa /= 10;
                    scale -= 1;
                }
                Err(_) => return Err(Overflow),
            }
        }
    }

    /// The digits, without the decimal point.
    pub fn mantissa(self) -> i128 {
        self.mantissa
    }

    /// How many digits follow the decimal point. The last of them is never zero.
    pub fn scale(self) -> u32 {
        self.scale
    }

    /// The number, if it is whole.
    pub fn as_integer(self) -> Option<i128> {
        (self.scale == 0).then_some(self.mantissa)
    }

    /// The number, if it is a 64-bit integer whose negation is one too.
    pub fn as_i64(self) -> Option<i64> {
        i64::try_from(self.as_integer()?).ok().filter(|&integer| integer != i64::MIN)
    }

    #[inline]
    fn at_scale(self, scale: u32) -> I256 {
        match shifted_small(self.mantissa, scale - self.scale) {
            Some(small) => small.into(),
            None => I256::new(self.mantissa) * power_of_ten(scale - self.scale),
        }
    }

    /// The exact sum.
    pub fn plus(self, other: Number) -> Result<Number, Overflow> {
        let scale = self.scale.max(other.scale);
        Number::narrow(self.at_scale(scale) + other.at_scale(scale), scale)
    }

    /// The exact difference.
    pub fn minus(self, other: Number) -> Result<Number, Overflow> {
        self.plus(Number { mantissa: -other.mantissa, ..other })
    }

    /// The exact product.
    pub fn times(self, other: Number) -> Result<Number, Overflow> {
        Number::narrow(I256::new(self.mantissa) * other.mantissa, self.scale + other.scale)
    }

    /// The quotient, rounded half to even at nine places, or `None` if `other` is zero.
    pub fn divided_by(self, other: Number) -> Result<Option<Number>, Overflow> {
        if other.mantissa == 0 {
            return Ok(None);
        }
        let scale = self.scale.max(other.scale);
        rounded_quotient(self.at_scale(scale), other.at_scale(scale)).map(Some)
    }

    pub(crate) fn rounded(
        dividend: I256,
        divisor: I256,
        most_places: u32,
    ) -> Result<Number, Overflow> {
        let (mantissa, scale) = round_ratio(dividend, divisor, most_places).ok_or(Overflow)?;
        Number::new(mantissa, scale)
    }

    #[inline]
    fn narrow_rounding(mantissa: I256, scale: u32) -> Result<Number, Overflow> {
        Number::narrow(mantissa, scale)
            .or_else(|_| Number::rounded(mantissa, power_of_ten(scale), DIGITS))
    }

    /// The sum as rules calculate it: rounded to fit, so that only its whole part can be too long.
    #[inline]
    pub(crate) fn plus_rounding(self, other: Number) -> Result<Number, Overflow> {
        let scale = self.scale.max(other.scale);
        Number::narrow_rounding(self.at_scale(scale) + other.at_scale(scale), scale)
    }

    #[inline]
    pub(crate) fn minus_rounding(self, other: Number) -> Result<Number, Overflow> {
        self.plus_rounding(Number { mantissa: -other.mantissa, ..other })
    }

    #[inline]
    pub(crate) fn times_rounding(self, other: Number) -> Result<Number, Overflow> {
        Number::narrow_rounding(I256::new(self.mantissa) * other.mantissa, self.scale + other.scale)
    }

    #[inline]
    pub(crate) fn divided_by_rounding(self, other: Number) -> Result<Option<Number>, Overflow> {
        self.divided_by(other).or_else(|_| {
            let scale = self.scale.max(other.scale);
            Number::rounded(self.at_scale(scale), other.at_scale(scale), QUOTIENT_SCALE).map(Some)
        })
    }

    /// Halfway between two numbers, rounded to fit.
    #[doc(hidden)]
    pub fn midpoint(self, other: Number) -> Result<Number, Overflow> {
        let scale = self.scale.max(other.scale);
        Number::narrow_rounding((self.at_scale(scale) + other.at_scale(scale)) * 5, scale + 1)
    }

    /// Reads a number as data is read: rounded to fit. The flag says whether it had to be.
    #[doc(hidden)]
    #[inline]
    pub fn parse_rounding(text: &str) -> Result<(Number, bool), NumberError> {
        match text.parse() {
            Err(NumberError::TooManyDigits) => Number::round_spelling(text)
                .map(|number| (number, true))
                .map_err(|_| NumberError::TooManyDigits),
            exact => exact.map(|number| (number, false)),
        }
    }

    /// The spelling is well formed.
    #[cold]
    fn round_spelling(text: &str) -> Result<Number, Overflow> {
        const KEPT_DIGITS: usize = DIGITS as usize + 2;
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let fraction = digits.split_once('.').map_or(0, |(_, fraction)| fraction.len());
        let huge = if exponent.starts_with('-') { i32::MIN } else { i32::MAX };
        let mut scale = fraction as i64 - i64::from(exponent.parse().unwrap_or(huge));
        let mut digits =
            digits.bytes().filter(u8::is_ascii_digit).skip_while(|&digit| digit == b'0');
        let kept = digits.by_ref().take(KEPT_DIGITS);
        let mantissa = kept.fold(0, |sum, digit| 10 * sum + i128::from(digit - b'0'));
        // Of the other digits it only matters whether all are zero, so one stands for them.
        let has_more = digits.clone().any(|digit| digit != b'0');
        scale += 1 - digits.count() as i64;
        let sign = if text.starts_with('-') { -1 } else { 1 };
        let mantissa = I256::new(sign * (10 * mantissa + i128::from(has_more)));
        match scale {
            ..0 => Err(Overflow),
            0..70 => Number::rounded(mantissa, power_of_ten(scale as u32), DIGITS),
            _ => Ok(Number::default()),
        }
    }

    /// Appends the number in plain notation.
    #[doc(hidden)]
    pub fn write(self, out: &mut Vec<u8>) {
        if self.mantissa < 0 {
            out.push(b'-');
        }
        let mut buffer = itoa::Buffer::new();
        let digits = buffer.format(self.mantissa.unsigned_abs()).as_bytes();
        let scale = self.scale as usize;
        let (whole, fraction) = digits.split_at(digits.len().saturating_sub(scale));
        out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
        if scale > 0 {
            out.push(b'.');
            out.resize(out.len() + scale - fraction.len(), b'0');
            out.extend_from_slice(fraction);
        }
    }
}

/// [`rounded_quotient`] in one machine division, if the numbers are small enough.
#[inline]
fn small_quotient(dividend: I256, divisor: I256) -> Option<i128> {
    let dividend = i64::try_from(dividend).ok()?;
    let divisor = i64::try_from(divisor).ok()?;
    let scaled = dividend.unsigned_abs().checked_mul(10u64.pow(QUOTIENT_SCALE))?;
    let (quotient, remainder) = (scaled / divisor.unsigned_abs(), scaled % divisor.unsigned_abs());
    let round_up = 2 * remainder + (quotient & 1) > divisor.unsigned_abs();
    Some(
        i128::from(dividend.signum() * divisor.signum())
            * i128::from(quotient + u64::from(round_up)),
    )
}

fn rounded_quotient(dividend: I256, divisor: I256) -> Result<Number, Overflow> {
    if let Some(quotient) = small_quotient(dividend, divisor) {
        return Number::new(quotient, QUOTIENT_SCALE);
    }
    let sign = dividend.signum() * divisor.signum();
    let scaled = dividend.abs().checked_mul(power_of_ten(QUOTIENT_SCALE)).ok_or(Overflow)?;
    let (quotient, remainder) = scaled.div_rem(divisor.abs());
    let round_up = match (remainder * I256::new(2)).cmp(&divisor.abs()) {
        Ordering::Less => false,
        Ordering::Equal => quotient & 1 == 1,
        Ordering::Greater => true,
    };
    Number::narrow(sign * (quotient + i128::from(round_up)), QUOTIENT_SCALE)
}

impl Ord for Number {
    fn cmp(&self, other: &Number) -> Ordering {
        if self.scale == other.scale {
            return self.mantissa.cmp(&other.mantissa);
        }
        let scale = self.scale.max(other.scale);
        self.at_scale(scale).cmp(&other.at_scale(scale))
    }
}

impl PartialOrd for Number {
    fn partial_cmp(&self, other: &Number) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl From<i64> for Number {
    fn from(integer: i64) -> Number {
        Number { mantissa: integer.into(), scale: 0 }
    }
}

/// Reads an optional sign, digits with an optional point, and an optional exponent.
impl FromStr for Number {
    type Err = NumberError;

    fn from_str(text: &str) -> Result<Number, NumberError> {
        fn split_sign(text: &str) -> (i128, &str) {
            match text.strip_prefix('-') {
                Some(rest) => (-1, rest),
                None => (1, text.strip_prefix('+').unwrap_or(text)),
            }
        }
        let (sign, unsigned) = split_sign(text);
        let (digits, exponent) = unsigned.split_once(['e', 'E']).unwrap_or((unsigned, "0"));
        let (exponent_sign, exponent) = split_sign(exponent);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let all_digits =
            [whole, fraction, exponent].iter().all(|part| part.bytes().all(|b| b.is_ascii_digit()));
        if !all_digits || exponent.is_empty() || whole.len() + fraction.len() == 0 {
            return Err(NumberError::Malformed);
        }

        // Zeros are held back until a digit follows, so that trailing ones cannot overflow.
        let shifted = |n: i128, places: u32| n.checked_mul(10i128.checked_pow(places)?);
        let (mut mantissa, mut zeros) = (0i128, 0u32);
        for digit in whole.bytes().chain(fraction.bytes()).skip_while(|&digit| digit == b'0') {
            zeros = zeros.saturating_add(1);
            if digit != b'0' {
                let next =
                    shifted(mantissa, zeros).and_then(|n| n.checked_add((digit - b'0').into()));
                (mantissa, zeros) = (next.ok_or(NumberError::TooManyDigits)?, 0);
            }
        }
        if mantissa == 0 {
            return Ok(Number::default());
        }
        let scaled = || {
            let exponent = exponent_sign * i128::from(exponent.parse::<u32>().ok()?);
            let scale = fraction.len() as i128 - i128::from(zeros) - exponent;
            let mantissa = shifted(mantissa, u32::try_from((-scale).max(0)).ok()?)?;
            Number::new(sign * mantissa, u32::try_from(scale.max(0)).ok()?).ok()
        };
        scaled().ok_or(NumberError::TooManyDigits)
    }
}

impl fmt::Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut spelling = Vec::new();
        self.write(&mut spelling);
        f.write_str(&String::from_utf8_lossy(&spelling))
    }
}

/// A running total, wide enough that only the final result is rounded, whatever the order.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sum {
    total: I256,
    scale: u32,
    terms: u64,
}

impl Sum {
    /// Adds a term.
    #[inline]
    pub fn add(&mut self, term: Number) {
        if term.scale > self.scale {
            self.total *= power_of_ten(term.scale - self.scale);
            self.scale = term.scale;
        }
        self.total += term.at_scale(self.scale);
        self.terms += 1;
    }

    /// Takes back a term that was added.
    #[inline]
    pub fn remove(&mut self, term: Number) {
        self.total -= term.at_scale(self.scale);
        self.terms -= 1;
    }

    /// The sum of the terms.
    pub fn total(&self) -> Result<Number, Overflow> {
        Number::narrow_rounding(self.total, self.scale)
    }

    /// How the mean compares with a number, if floating point is enough to tell.
    ///
    /// Rounding moves the mean by less than a last place, so only one that near needs a closer look.
    #[doc(hidden)]
    #[inline]
    pub fn mean_against(&self, bound: Number) -> Option<Ordering> {
        const POWERS: [f64; 10] = [1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9];
        let divisor = self.terms as f64 * POWERS.get(self.scale as usize)?;
        let mean = i64::try_from(self.total).ok()? as f64 / divisor;
        let bound =
            i64::try_from(bound.mantissa).ok()? as f64 / POWERS.get(bound.scale as usize)?;
        // The second part is a thousand times what the few steps in floating point can be off by.
        let doubt = 1e-9 + 1e-12 * (mean.abs() + bound.abs());
        mean.partial_cmp(&bound).filter(|_| (mean - bound).abs() > doubt)
    }

    /// Their mean, rounded like a quotient, or `None` if there are none.
    pub fn mean(&self) -> Result<Option<Number>, Overflow> {
        if self.terms == 0 {
            return Ok(None);
        }
        let terms = Number { mantissa: self.terms.into(), scale: 0 };
        let terms = terms.at_scale(self.scale);
        rounded_quotient(self.total, terms)
            .or_else(|_| Number::rounded(self.total, terms, QUOTIENT_SCALE))
            .map(Some)
    }
}

mod spelt_sum;
#[cfg(test)]
mod tests;
