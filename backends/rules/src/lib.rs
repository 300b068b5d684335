//! What the compiler and its back ends share: values, existential rules over time, facts, and the
//! [`Backend`] trait.
//!
//! This crate is internal to `elarsc`. Only the items that `elarsc` re-exports are kept stable.

mod accumulator;
mod ahead;
mod answers;
mod backend;
mod call;
mod capabilities;
mod comparison;
mod differ;
mod display;
mod extremes;
mod facts;
mod failure;
mod focus;
mod formula;
pub mod functions;
mod lasting;
mod limits;
mod literal;
mod live;
mod median;
mod memory;
mod permanence;
mod playback;
mod position;
mod problem;
mod prune;
mod rule;
mod share;
pub mod signals;
mod slots;
mod span;
mod strata;
mod team;
mod time;
mod value;

pub use accumulator::Accumulator;
pub use ahead::{Lagging, Lookahead};
pub use answers::{Answers, Change, Changes, Effect};
pub use backend::{Backend, EmittedFile, Statistics};
pub use call::Summary;
pub use capabilities::Capabilities;
pub use comparison::Comparison;
pub use differ::Differ;
pub use display::distinct_names;
pub use facts::{Batch, Extent, Facts, Lasting, Rows};
pub use failure::{Failure, Refusal};
pub use formula::{Calculated, Formula};
pub use lasting::{Edge, Holding};
pub use limits::{Limits, Runaway};
pub use literal::{
    Aggregate, Atom, Expr, Function, Literal, LiteralKind, Operator, Term, Window, WindowKind,
};
pub use live::{Live, Setup, Urgency};
pub use memory::{Known, Memory, Misfit, Past, Run, Runs, Settled};
pub use permanence::Permanence;
pub use playback::Playback;
pub use position::{PredicateId, Var};
pub use problem::{Chase, Problem, Request};
pub use rule::{Predicate, Rule, RuleSet, Skolem, Sort, Variable, distinct};
pub use share::Share;
pub use slots::{Filling, Slot, Slots};
pub use span::Span;
pub use strata::{Dependency, NegativeCycle, Strata, dependencies};
pub use team::Team;
pub use time::{
    Bounds, Constraint, Lag, Linear, MAX_TIME, OverBudget, Read, Relation, Solutions, System, Time,
    Timing, reads,
};
pub use value::{
    Copier, Dictionary, Expected, Id, Marks, Number, NumberError, Overflow, RESERVED_WORDS, Sum,
    Value, is_bare, write_text,
};
