//! The typed program: what `check` gives, and what analysis, rewriting and explanation work on.

mod atom;
mod clock;
mod display;
mod input;
mod pattern;
mod rule;
mod time;
mod timestamp;
mod window;

use std::sync::Arc;

use elarsc_rules::functions::WallClock;
use elarsc_rules::{Extent, Facts, PredicateId, Span, Value};
use hashbrown::HashSet;
use jiff::tz::TimeZone;

use crate::diagnostics::Diagnostic;

pub(crate) use atom::Atom;
pub(crate) use clock::{Clock, Point, Tick};
pub(crate) use display::{Speller, field_name};
pub(crate) use input::{Column, Content, Input, TimeColumns, TimeCount, TimeFormat, Title, Type};
pub(crate) use pattern::{Matched, TimePattern};
pub(crate) use rule::{
    Aggregate, CALENDAR, Expr, Literal, LiteralKind, NOW, Placed, Rule, Temporal, When,
};
pub(crate) use time::TimeExpr;
pub(crate) use timestamp::{parse_timestamp, parse_zone, read_offset, read_time};
pub(crate) use window::{Guard, Reading, Window};

/// A program without errors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub predicates: Vec<Predicate>,
    /// Rules and queries in source order. Statements that are plain facts are in `facts`.
    pub rules: Vec<Rule>,
    pub facts: Arc<Vec<Fact>>,
    /// The bare `@T.` statements.
    pub marks: Vec<Point>,
    /// Where `--from` starts the timeline.
    pub start: Option<Point>,
    pub horizon: Option<Point>,
    /// Its origin is that of the program's own facts until the data is loaded.
    pub clock: Clock,
    /// That of timestamps that name none, if `#zone` or `--zone` gives one. Else it is UTC.
    pub zone: Option<TimeZone>,
    pub inputs: Vec<Input>,
    pub given: Kinds,
    /// What a run prints, sorted by name.
    pub shown: Vec<PredicateId>,
    /// The body of `--ask` as a query without arguments. It is neither in `rules` nor in `shown`.
    pub question: Option<Rule>,
    /// About what only the text shows.
    pub warnings: Vec<Diagnostic>,
}

/// The predicates that are known to be given facts without a time, and those with one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Kinds {
    pub timeless: HashSet<PredicateId>,
    pub timed: HashSet<PredicateId>,
}

impl Kinds {
    pub fn note(&mut self, predicate: PredicateId, is_timed: bool) {
        if is_timed { &mut self.timed } else { &mut self.timeless }.insert(predicate);
    }

    pub fn note_all(&mut self, facts: &Facts) {
        facts.batches().for_each(|batch| self.note(batch.predicate, batch.time.is_some()));
        facts.lasting_from(0).for_each(|lasting| self.note(lasting.predicate, true));
    }
}

impl Program {
    /// For the calendar, where time point 0 is the tick `origin`.
    pub fn wall_clock(&self, origin: i64) -> Option<WallClock> {
        let zone = self.zone.clone().unwrap_or(TimeZone::UTC);
        self.clock.tick.map(|tick| WallClock { tick: tick.milliseconds, origin, zone })
    }

    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Predicate {
    pub name: String,
    /// `None` if only `#show` names it. Then the first fact in the data decides.
    pub arity: Option<usize>,
    /// A query has no facts given, is read by no rule, and its rows with nulls are no answers.
    /// It can share its name with no other predicate.
    pub is_query: bool,
    /// Its first use.
    pub span: Span,
}

/// A ground atom, timeless or at a given point.
#[derive(Clone, Debug)]
pub(crate) struct Fact {
    pub time: Option<Point>,
    /// For an interval, how long it holds.
    pub extent: Option<Extent>,
    pub predicate: PredicateId,
    pub args: Vec<Value>,
    pub span: Span,
}
