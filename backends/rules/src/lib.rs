//! What the compiler and its back ends share: values, existential rules over time, facts, and the
//! [`Backend`] trait.
//!
//! This crate is internal to `elarsc`. Only the items that `elarsc` re-exports are kept stable.

mod backend;
mod capabilities;
mod display;
mod facts;
mod lasting;
mod literal;
mod permanence;
mod prune;
mod rule;
mod span;
mod strata;
mod time;
mod value;

pub use backend::{
    Answers, Backend, Chase, EmittedFile, Failure, Problem, Refusal, Request, Statistics,
};
pub use capabilities::Capabilities;
pub use display::distinct_names;
pub use facts::{Batch, Facts, Rows};
pub use lasting::{Edge, Extent, Holding, Lasting};
pub use literal::{
    Aggregate, Atom, Comparison, Expr, Function, Literal, LiteralKind, Operator, Term, Window,
    WindowKind,
};
pub use permanence::Permanence;
pub use rule::{Predicate, PredicateId, Rule, RuleSet, Skolem, Sort, Var, Variable, distinct};
pub use span::Span;
pub use strata::{Dependency, NegativeCycle, Strata, dependencies};
pub use time::{
    Bounds, Constraint, Lag, Linear, MAX_TIME, OverBudget, Read, Relation, Solutions, System, Time,
    Timing, reads,
};
pub use value::{
    Dictionary, Id, Marks, Number, NumberError, Overflow, RESERVED_WORDS, Sum, Value, is_bare,
    write_text,
};
