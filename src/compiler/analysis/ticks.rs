//! Ticks are counted from 1970 in UTC, so they need not begin where the hours and days of a zone do.

use elarsc_rules::Span;
use jiff::{SignedDuration, Timestamp};

use crate::compiler::program::{Expr, Literal, LiteralKind, Program, When, Window};
use crate::diagnostics::{Diagnostic, codes};

const DAY: i64 = 86_400_000;
const HALF_A_YEAR: SignedDuration = SignedDuration::from_hours(24 * 183);
/// Stands for the data until that is known: the start of 2025.
const SOME_DAY: Timestamp = Timestamp::constant(1_735_689_600, 0);

/// Warns if a tick can straddle a local midnight, and a rule or the tick itself is about local days.
pub(super) fn out_of_step(program: &Program) -> Option<Diagnostic> {
    let (zone, tick) = program.zone.as_ref().zip(program.clock.tick)?;
    let first = program.clock.timestamp(0).unwrap_or(SOME_DAY);
    let offsets = [first, first.checked_add(HALF_A_YEAR).ok()?].map(|at| zone.to_offset(at));
    let fits = |length: i64| offsets.iter().all(|by| i64::from(by.seconds()) * 1000 % length == 0);
    let reader = reads_calendar(program, tick.milliseconds);
    if fits(tick.milliseconds) || reader.is_none() && tick.milliseconds < DAY {
        return None;
    }
    let shorter = if fits(DAY / 24) { "1h" } else { "15min" };
    let message = format!("ticks of {tick} begin by UTC, and not at midnight in this zone");
    Some(
        Diagnostic::new(codes::TICKS_OUT_OF_STEP, message)
            .label_if(reader, "this sees when a tick begins, which can be on the day before")
            .help(format!(
                "write `#tick {shorter}.`, and `every 1d` or `[this 1d]` for local days; or, for dates without a time of day, leave the zone out"
            )),
    )
}

fn reads_calendar(program: &Program, tick: i64) -> Option<Span> {
    let is_days = |length: u64| i128::from(length) * i128::from(tick) % i128::from(DAY) == 0;
    let mut literals = program.rules.iter().flat_map(|rule| Literal::walk(&rule.body));
    let reads = |literal: &&Literal| match (&literal.kind, literal.temporal().map(|it| &it.when)) {
        (LiteralKind::CompareValues(left, _, right), _) => has_field(left) || has_field(right),
        (_, Some(When::Every(length) | When::Over(Window::This(length), _))) => is_days(*length),
        _ => false,
    };
    literals.find(reads).map(|literal| literal.span)
}

fn has_field(expr: &Expr) -> bool {
    match expr {
        Expr::Calendar(..) => true,
        Expr::Binary(left, _, right) => has_field(left) || has_field(right),
        Expr::Call(_, args) => args.iter().any(has_field),
        Expr::Term(_) | Expr::Time(_) => false,
    }
}
