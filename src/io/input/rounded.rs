use elarsc_rules::Number;

use crate::diagnostics::{DataPlace, Diagnostic, codes};

pub(super) const TOO_LONG: &str = "the whole part of a number has at most 28 digits";

/// The warning for the first number of a column that had too many digits.
pub(super) fn rounded(column: &str, number: Number, place: DataPlace) -> Diagnostic {
    Diagnostic::new(codes::ROUNDED, format!("in {column}, numbers are rounded to 28 digits"))
        .label(place, format!("the first, which was read as {number}"))
        .help("if the lost digits matter, use another unit, or read it as text")
}
