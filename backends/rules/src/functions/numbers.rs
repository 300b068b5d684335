//! Functions of numbers. Each rounds its exact result once, half to even.

use ethnum::I256;
use num_bigint::BigInt;

use crate::{Number, Overflow};

/// A power is computed exactly before it is rounded, and may have this many digits then.
const MOST_POWER_DIGITS: u128 = 200_000;
/// More places than any number has, so that rounding twice gives the same as rounding once.
const GUARD_PLACES: u32 = 40;

/// Why a function gives no result although its arguments are right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TooLarge {
    /// The whole part has more than 28 digits.
    Number,
    /// Anything else, as a sentence.
    Other(&'static str),
}

impl From<Overflow> for TooLarge {
    fn from(_: Overflow) -> TooLarge {
        TooLarge::Number
    }
}

/// A function from numbers to a number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "docs/language.md describes each")]
pub enum Numeric {
    Abs,
    Floor,
    Ceil,
    Round,
    Mod,
    Min,
    Max,
    Pow,
    Sqrt,
}

impl Numeric {
    pub(super) fn apply(self, args: &[Number]) -> Result<Option<Number>, TooLarge> {
        let floor = |mantissa: i128, x: Number| mantissa.div_euclid(10i128.pow(x.scale()));
        Ok(match (self, args) {
            (Numeric::Abs, &[x]) => Some(Number::new(x.mantissa().abs(), x.scale())?),
            (Numeric::Floor, &[x]) => Some(Number::new(floor(x.mantissa(), x), 0)?),
            (Numeric::Ceil, &[x]) => Some(Number::new(-floor(-x.mantissa(), x), 0)?),
            (Numeric::Round, &[x]) => Some(round(x, 0)?),
            (Numeric::Round, &[x, places]) => {
                places.as_integer().map(|places| round(x, places)).transpose()?
            }
            (Numeric::Mod, &[x, divisor]) => modulo(x, divisor)?,
            (Numeric::Min, _) => args.iter().copied().min(),
            (Numeric::Max, _) => args.iter().copied().max(),
            (Numeric::Pow, &[base, exponent]) => {
                exponent.as_integer().map_or(Ok(None), |exponent| power(base, exponent))?
            }
            (Numeric::Sqrt, &[x]) if x.mantissa() >= 0 => Some(root(x)?),
            _ => None,
        })
    }
}

fn ten_to(exponent: u32) -> I256 {
    I256::new(10).pow(exponent)
}

fn round(x: Number, places: i128) -> Result<Number, Overflow> {
    let places = places.clamp(-30, x.scale().into()) as i32;
    let dropped = ten_to(x.scale().saturating_add_signed(-places));
    let kept = Number::rounded(x.mantissa().into(), dropped, 0)?.mantissa();
    match u32::try_from(places) {
        Ok(places) => Number::new(kept, places),
        Err(_) => Number::new(kept * 10i128.pow(places.unsigned_abs()), 0),
    }
}

fn modulo(x: Number, divisor: Number) -> Result<Option<Number>, Overflow> {
    if divisor.mantissa() == 0 {
        return Ok(None);
    }
    let scale = x.scale().max(divisor.scale());
    let [x, divisor] = [x, divisor].map(|n| ten_to(scale - n.scale()) * n.mantissa());
    Number::rounded((x % divisor + divisor) % divisor, ten_to(scale), scale).map(Some)
}

fn power(base: Number, exponent: i128) -> Result<Option<Number>, TooLarge> {
    let (mantissa, mut times) = (base.mantissa(), exponent.unsigned_abs());
    if mantissa == 0 && exponent < 0 {
        return Ok(None);
    }
    if base.scale() == 0 && mantissa.abs() <= 1 {
        times = times.min(2 + times % 2);
    }
    let digits = base.scale().max(mantissa.abs().checked_ilog10().unwrap_or(0) + 1);
    if times * u128::from(digits) > MOST_POWER_DIGITS {
        return Err(TooLarge::Other("a power has more than 200,000 digits before it is rounded"));
    }
    let ten = BigInt::from(10);
    let exact = [BigInt::from(mantissa.abs()), ten.pow(base.scale())].map(|n| n.pow(times as u32));
    let is_inverse = usize::from(exponent < 0);
    let (dividend, divisor) = (&exact[is_inverse] * ten.pow(GUARD_PLACES), &exact[1 - is_inverse]);
    // One more digit tells whether anything follows, which decides a seeming tie.
    let cut = &dividend / divisor * ten + u8::from(&dividend % divisor != BigInt::ZERO);
    let cut: I256 = cut.to_string().parse().map_err(|_| Overflow)?;
    let signed = if mantissa < 0 && times % 2 == 1 { -cut } else { cut };
    Ok(Some(Number::rounded(signed, ten_to(GUARD_PLACES + 1), if exponent < 0 { 9 } else { 28 })?))
}

fn root(x: Number) -> Result<Number, Overflow> {
    let (square, unit) = (BigInt::from(x.mantissa()) * 10u64.pow(18), 10i128.pow(x.scale()));
    let floor = (&square / unit).sqrt();
    let halfway = (&floor * 2u8 + 1u8).pow(2) * unit;
    let rounds_up = square * 4u8 + u8::from(floor.bit(0)) > halfway;
    Number::new(i128::try_from(floor).map_err(|_| Overflow)? + i128::from(rounds_up), 9)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_are_rounded_once_and_half_to_even() {
        let cases: [(Numeric, &[&str], Option<&str>); 17] = [
            (Numeric::Round, &["2.5"], Some("2")),
            (Numeric::Round, &["-3.5"], Some("-4")),
            (Numeric::Round, &["2.675", "2"], Some("2.68")),
            (Numeric::Round, &["1250", "-2"], Some("1200")),
            (Numeric::Round, &["1250", "-99"], Some("0")),
            (Numeric::Round, &["1.5", "0.5"], None),
            (Numeric::Mod, &["7", "-3"], Some("-2")),
            (Numeric::Mod, &["-0.5", "0.2"], Some("0.1")),
            (Numeric::Mod, &["1", "0"], None),
            (Numeric::Pow, &["-2", "3"], Some("-8")),
            (Numeric::Pow, &["3", "-1"], Some("0.333333333")),
            (Numeric::Pow, &["-1", "1000000000000001"], Some("-1")),
            (Numeric::Pow, &["1.01", "365"], Some("37.78343433288715887761660480")),
            (Numeric::Pow, &["0", "-1"], None),
            (Numeric::Sqrt, &["0.00000000000000000025"], Some("0")),
            (Numeric::Sqrt, &["0.00000000000000000225"], Some("0.000000002")),
            (Numeric::Sqrt, &["-1"], None),
        ];
        let number = |text: &str| text.parse::<Number>().unwrap();
        for (function, args, expected) in cases {
            let args: Vec<Number> = args.iter().copied().map(number).collect();
            assert_eq!(function.apply(&args), Ok(expected.map(number)), "{function:?} {args:?}");
        }
        assert_eq!(Numeric::Pow.apply(&[number("10"), number("90")]), Err(TooLarge::Number));
    }
}
