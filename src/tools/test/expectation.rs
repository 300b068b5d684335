//! What an `expect` statement asks for.

use elarsc_rules::{PredicateId, Span, Value};

use crate::compiler::program::Point;

pub(super) struct Expectation {
    pub demand: Demand,
    /// The first and last point of each stretch. Without any, it is about the whole timeline.
    pub stretches: Vec<[Bound; 2]>,
    pub predicate: PredicateId,
    /// `None` is `_`.
    pub args: Vec<Option<Value>>,
    /// In the scenario file.
    pub span: Span,
}

/// An end of a stretch, and where the scenario file spells it.
#[derive(Clone, Copy)]
pub(super) struct Bound {
    pub point: Point,
    pub span: Span,
}

/// At which of the named time points a matching fact must hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Demand {
    All,
    /// At all of them, and at no other.
    Only,
    AtLeastOne,
    Never,
}

impl Expectation {
    pub fn matches(&self, args: &[Value]) -> bool {
        let agrees = |(wanted, found): (&Option<Value>, &Value)| {
            wanted.as_ref().is_none_or(|wanted| wanted == found)
        };
        self.args.len() == args.len() && self.args.iter().zip(args).all(agrees)
    }
}
