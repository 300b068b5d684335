//! A sum as a decimal of any length, since it may not fit a number while terms come and go.

use ethnum::I256;

use super::{DIGITS, Sum};

/// More terms than this could overflow the total.
const MOST_TERMS: u64 = 1 << 60;

#[doc(hidden)]
impl Sum {
    /// The number of terms, and their exact total.
    pub fn spell(&self) -> (u64, String) {
        let scale = self.scale as usize;
        let digits = format!("{:0>1$}", self.total.unsigned_abs().to_string(), scale + 1);
        let (whole, fraction) = digits.split_at(digits.len() - scale);
        let (sign, point) =
            (if self.total < 0 { "-" } else { "" }, if scale > 0 { "." } else { "" });
        (self.terms, format!("{sign}{whole}{point}{fraction}"))
    }

    /// The inverse of [`Sum::spell`], if so many numbers can have such a total.
    pub fn parse(terms: u64, total: &str) -> Option<Sum> {
        let (whole, fraction) = total.split_once('.').unwrap_or((total, ""));
        let most_digits = (DIGITS + 1 + terms.checked_ilog10()?) as usize;
        let fits = terms <= MOST_TERMS
            && whole.trim_start_matches(['-', '0']).len() <= most_digits
            && fraction.len() <= DIGITS as usize;
        let total: I256 = fits.then(|| format!("{whole}{fraction}").parse().ok())??;
        Some(Sum { total, scale: fraction.len() as u32, terms })
    }
}
