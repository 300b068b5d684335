//! A compiler and stream reasoner for LARS+: rules over data streams, with time windows and
//! existential variables.
//!
//! Start with [`compile`]. A [`Compiled`] program can be checked, run on stored [`Data`], or fed a
//! live stream through a [`Session`]. To run it on an engine of your own, see [`backend`].
//! The library returns errors; it neither prints nor exits.

mod analysis;
mod check;
#[doc(hidden)]
pub mod cli;
mod compiled;
mod diagnostics;
mod error;
mod explain;
mod import;
mod input;
mod output;
mod program;
mod rewrite;
mod run;
mod stream;

pub use analysis::Report;
pub use compiled::{Compiled, Outcome, compile, compile_file};
pub use diagnostics::{Diagnostic, Severity};
pub use elarsc_lower::TimeEncoding;
pub use elarsc_rules::{Chase, Number, NumberError, Time, Value};
pub use error::Error;
pub use input::{Data, Dates, Decimal};
pub use output::Fact;
pub use rewrite::Rewriting;
pub use run::{Moment, Options};
pub use stream::Session;

/// The [`Backend`](backend::Backend) trait, and the rules and facts that a back end is handed.
pub mod backend {
    pub use elarsc_rules::{
        Aggregate, Answers, Atom, Backend, Batch, Capabilities, Comparison, Constraint, Dictionary,
        EmittedFile, Expr, Facts, Failure, Function, Id, Linear, Literal, LiteralKind, Operator,
        Predicate, PredicateId, Problem, Refusal, Relation, Request, Rows, Rule, RuleSet, Skolem,
        Sort, Span, Statistics, Term, Var, Variable, Window, WindowKind,
    };
}
