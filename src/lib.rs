//! A compiler and stream reasoner for LARS+: rules over data streams, with time windows and
//! existential variables.
//!
//! Start with [`compile`]. A [`Compiled`] program can be checked, run on stored [`Data`], or fed a
//! live stream through a [`Session`]. To run it on an engine of your own, see [`backend`].
//! The library returns errors; it neither prints nor exits.

#[doc(hidden)]
pub mod cli;
mod compiler;
mod diagnostics;
mod facade;
mod io;
mod runtime;
#[doc(hidden)]
pub mod tools;

pub use compiler::analysis::Report;
pub use compiler::rewrite::Rewriting;
pub use diagnostics::{Diagnostic, Error, Severity};
pub use elarsc_lower::TimeEncoding;
pub use elarsc_rules::{Chase, Number, NumberError, Time, Value};
pub use facade::{Compiled, Outcome, Session, compile, compile_file};
pub use io::input::{Data, Dates, Decimal};
pub use io::output::{Change, Fact};
pub use runtime::{Moment, Options};

/// The [`Backend`](backend::Backend) trait, and the rules and facts that a back end is handed.
pub mod backend {
    pub use elarsc_rules::{
        Aggregate, Answers, Atom, Backend, Batch, Capabilities, Comparison, Constraint, Dictionary,
        EmittedFile, Expr, Facts, Failure, Function, Id, Linear, Literal, LiteralKind, Operator,
        Predicate, PredicateId, Problem, Refusal, Relation, Request, Rows, Rule, RuleSet, Skolem,
        Sort, Span, Statistics, Term, Var, Variable, Window, WindowKind,
    };
}
