//! What is known while a program is being checked.

use elarsc_rules::Span;

use super::constants::Constants;
use super::predicates::Predicates;
use crate::compiler::program::Program;
use crate::diagnostics::Diagnostic;

#[derive(Default)]
pub(super) struct Checker {
    pub program: Program,
    pub predicates: Predicates,
    pub constants: Constants,
    /// Where `#horizon` stands.
    pub horizon: Option<Span>,
    pub errors: Vec<Diagnostic>,
}
