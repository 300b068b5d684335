//! A timestamp as a value is the number of its time point, which is unknown until the earliest
//! timestamp has been read. Until then a null stands for it, with a label that no input can spell.

use elarsc_rules::{Dictionary, Id, Number};

use crate::compiler::program::Clock;

const PREFIX: &str = "tick ";

pub(super) fn defer(tick: i64, dictionary: &mut Dictionary) -> Id {
    dictionary.null(&format!("{PREFIX}{tick}"))
}

/// The value that an id stands for, now that the clock's origin is final.
pub(crate) fn settle(id: Id, clock: Clock, dictionary: &mut Dictionary) -> Id {
    let tick = |label: &[u8]| str::from_utf8(label).ok()?.strip_prefix(PREFIX)?.parse::<i64>().ok();
    match id.is_null().then(|| dictionary.with_text(id, tick)).flatten() {
        Some(tick) => dictionary.number(Number::from(tick - clock.origin.unwrap_or(0))),
        None => id,
    }
}
