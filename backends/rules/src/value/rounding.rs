//! Rounds an exact result to the digits that a number has.

use ethnum::I256;

pub(super) const DIGITS: u32 = 28;

/// `dividend / divisor` as a mantissa and a scale, rounded half to even at `most_places`, or earlier if
/// the whole part leaves fewer digits. `None` if that alone is too long. Ten times the divisor must fit.
#[cold]
pub(super) fn round_ratio(dividend: I256, divisor: I256, most_places: u32) -> Option<(i128, u32)> {
    let sign = (dividend.signum() * divisor.signum()).as_i128();
    let divisor = divisor.abs();
    let (whole, mut remainder) = dividend.abs().div_rem(divisor);
    let mut mantissa = i128::try_from(whole).ok()?;
    let whole_digits = mantissa.checked_ilog10().map_or(0, |log| log + 1);
    let places = most_places.min(DIGITS.checked_sub(whole_digits)?);
    for _ in 0..places {
        let (digit, rest) = (remainder * I256::new(10)).div_rem(divisor);
        mantissa = 10 * mantissa + digit.as_i128();
        remainder = rest;
    }
    let rounds_up = remainder * I256::new(2) + I256::new(mantissa & 1) > divisor;
    Some((sign * (mantissa + i128::from(rounds_up)), places))
}
