//! The typed program: what `check` gives, and what analysis, rewriting and explanation work on.

mod clock;
mod display;
mod rule;
mod timestamp;

use std::fmt;
use std::path::PathBuf;

use elarsc_rules::{Extent, PredicateId, Span, Value};

pub(crate) use clock::{Clock, Point, Tick};
pub(crate) use display::Speller;
pub(crate) use rule::{
    Aggregate, Atom, Expr, Literal, LiteralKind, NOW, Placed, Rule, Temporal, TimeExpr, When,
};
pub(crate) use timestamp::{parse_timestamp, read_offset, read_time};

/// A program without errors.
#[derive(Clone, Debug, Default)]
pub(crate) struct Program {
    pub predicates: Vec<Predicate>,
    /// Rules and queries in source order. Statements that are plain facts are in `facts`.
    pub rules: Vec<Rule>,
    pub facts: Vec<Fact>,
    /// The bare `@T.` statements.
    pub marks: Vec<Point>,
    pub horizon: Option<Point>,
    /// Its origin is that of the program's own facts until the data is loaded.
    pub clock: Clock,
    pub inputs: Vec<Input>,
    /// What a run prints, sorted by name.
    pub shown: Vec<PredicateId>,
    /// The body of `--ask` as a query without arguments. It is neither in `rules` nor in `shown`.
    pub question: Option<Rule>,
}

impl Program {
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

/// An `#input` directive.
#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub predicate: PredicateId,
    pub columns: Vec<Column>,
    /// The name of the time column.
    pub time: Option<String>,
    /// As written: relative to the program's folder.
    pub file: Option<PathBuf>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Column {
    pub name: String,
    pub declared: Option<Type>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Type {
    Text,
    Number,
}

impl Type {
    /// A null has no type: it may stand for anything.
    pub fn of(value: &Value) -> Option<Type> {
        match value {
            Value::Number(_) => Some(Type::Number),
            Value::Text(_) => Some(Type::Text),
            _ => None,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Type::Text { "text" } else { "a number" })
    }
}
