//! Numbers, durations and timestamps, from their spelling.

use elarsc_grammar::ast::{Expr, ExprKind};
use elarsc_rules::{MAX_TIME, Number, Span, Time};
use jiff::tz::TimeZone;

use crate::compiler::program::{Point, Tick, parse_timestamp};
use crate::diagnostics::{Diagnostic, codes};

/// Reads constants in the light of the program's `#tick` and `#zone`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Constants {
    pub tick: Option<(Tick, Span)>,
    /// There is a `#tick`, but it has an error.
    pub is_tick_broken: bool,
    pub zone: Option<TimeZone>,
}

/// A duration such as `250ms` or `1.5h`, in milliseconds.
pub(crate) fn parse_duration(text: &str) -> Option<i64> {
    let (amount, unit) = text.split_at(text.find(|letter: char| letter.is_ascii_alphabetic())?);
    let (_, milliseconds) = Tick::UNITS.into_iter().find(|&(name, _)| name == unit)?;
    let total = amount.parse::<Number>().ok()?.times(milliseconds.into()).ok()?;
    i64::try_from(total.as_integer()?).ok().filter(|total| (0..=MAX_TIME as i64).contains(total))
}

pub(super) fn number(text: &str, span: Span) -> Result<Number, Diagnostic> {
    text.parse().map_err(|_| {
        Diagnostic::new(codes::NUMBER_TOO_LARGE, "a number has at most 28 digits")
            .label(span, "this one has more")
            .help("round it, or put it in double quotes if it is an identifier")
    })
}

/// A time point or a number of them.
pub(super) fn natural(text: &str, span: Span) -> Result<Time, Diagnostic> {
    let too_large = || {
        Diagnostic::new(codes::NUMBER_TOO_LARGE, format!("times and window sizes are at most {MAX_TIME}"))
            .label(span, "this is larger")
            .help("use a smaller number; a window of the largest size reaches back to the start of any timeline")
    };
    let whole = text.parse::<Number>().map_err(|_| too_large())?.as_integer().ok_or_else(|| {
        Diagnostic::new(codes::BAD_TIME, "times are whole numbers")
            .label(span, "this stands for a time")
            .help("count in smaller time points, for instance with `#tick 100ms.`")
    })?;
    Time::try_from(whole).ok().filter(|&time| time <= MAX_TIME).ok_or_else(too_large)
}

pub(super) fn milliseconds(text: &str, span: Span) -> Result<i64, Diagnostic> {
    parse_duration(text).ok_or_else(|| {
        Diagnostic::new(
            codes::TICK,
            format!("a duration is a whole number of milliseconds, up to {MAX_TIME}"),
        )
        .label(span, "this is not")
        .help("round it to milliseconds")
    })
}

impl Constants {
    pub(super) fn tick(&self, what: &str, span: Span) -> Result<(Tick, Span), Diagnostic> {
        let placeholder = self.is_tick_broken.then_some((Tick { milliseconds: 1 }, span));
        self.tick.or(placeholder).ok_or_else(|| {
            Diagnostic::new(codes::TICK, format!("a {what} needs `#tick`"))
                .label(span, "the program does not say how long a time point is")
                .help("add a line such as `#tick 1min.`")
        })
    }

    /// A duration in time points.
    pub(super) fn duration(&self, text: &str, span: Span) -> Result<Time, Diagnostic> {
        let (tick, declaration) = self.tick("duration", span)?;
        let milliseconds = milliseconds(text, span)?;
        let ticks = milliseconds / tick.milliseconds;
        if milliseconds % tick.milliseconds != 0 {
            let multiple = |ticks: i64| Tick { milliseconds: ticks * tick.milliseconds };
            return Err(Diagnostic::new(
                codes::TICK,
                format!("{text} is not a whole number of {tick} ticks"),
            )
            .label(span, format!("this is between {ticks} and {} time points", ticks + 1))
            .label(declaration, "the length of a time point")
            .help(format!(
                "write `{}` or `{}`, or make the tick shorter",
                multiple(ticks.max(1)),
                multiple(ticks.max(1) + 1)
            )));
        }
        Ok(ticks as Time)
    }

    /// A timestamp in ticks since 1970.
    pub(super) fn timestamp(&self, text: &str, span: Span) -> Result<i64, Diagnostic> {
        let (tick, _) = self.tick("timestamp", span)?;
        parse_timestamp(text, self.zone.as_ref())
            .map(|timestamp| tick.containing(timestamp))
            .ok_or_else(|| {
                Diagnostic::new(codes::TICK, "there is no such date or time")
                    .label(
                        span,
                        if parse_timestamp(text, None).is_some() {
                            "the clocks skip it in this zone"
                        } else {
                            "not in the calendar"
                        },
                    )
                    .help("a timestamp is year, month, day and time, as in `2013-12-16T10:50:00Z`")
            })
    }

    pub(super) fn size(&self, size: &Expr<'_>) -> Result<Time, Diagnostic> {
        match size.node {
            ExprKind::Number(text) => natural(text, size.span),
            ExprKind::Duration(text) => self.duration(text, size.span),
            _ => Err(Diagnostic::new(
                codes::BAD_TIME,
                "the size of a window is a natural number or a duration",
            )
            .label(size.span, "this is neither")
            .help("write a size such as `[3]`, or with `#tick` `[15min]`")),
        }
    }

    pub(super) fn point(&self, point: &Expr<'_>) -> Result<Point, Diagnostic> {
        match point.node {
            ExprKind::Number(text) => natural(text, point.span).map(Point::Index),
            ExprKind::Duration(text) => self.duration(text, point.span).map(Point::Index),
            ExprKind::Timestamp(text) => self.timestamp(text, point.span).map(Point::Tick),
            _ => Err(Diagnostic::new(codes::BAD_TIME, "a time point is needed here")
                .label(point.span, "this is not one")
                .help("write a natural number, or with `#tick` a timestamp")),
        }
    }
}
