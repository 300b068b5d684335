//! An explanation, with everything spelt out.

use elarsc_rules::Time;

use crate::compiler::program::Clock;

pub(crate) struct Explanation {
    pub(super) clock: Clock,
    pub(super) fact: String,
    /// If the fact holds, it is the first of these.
    pub(super) steps: Vec<Step>,
    /// If it does not, the rules that could give it.
    pub(super) attempts: Vec<Attempt>,
    /// If the goal has a `_` and the fact is one that matches it.
    pub(super) choice: Option<Choice>,
}

pub(super) struct Choice {
    pub pattern: String,
    /// How many more facts match.
    pub others: usize,
    /// Only rows of a query with a null match.
    pub is_no_answer: bool,
}

pub(super) struct Step {
    pub fact: String,
    pub reason: Reason,
}

pub(super) enum Reason {
    Given { is_timeless: bool },
    Derived { rule: Application, nulls: Vec<String>, literals: Vec<Support> },
}

/// A rule and the values of its variables.
pub(super) struct Application {
    pub line: usize,
    pub text: String,
    pub bindings: Vec<(String, String)>,
}

/// A literal with its values filled in, and what makes it true or false.
#[derive(Default)]
pub(super) struct Support {
    pub literal: String,
    pub is_plain_atom: bool,
    /// The time points at which a window's atom holds.
    pub times: Vec<Time>,
    /// Positions in [`Explanation::steps`].
    pub premises: Vec<usize>,
    /// What a negation or an aggregate saw, or why the literal is false.
    pub saw: Option<String>,
    pub tuples: Vec<String>,
}

pub(super) struct Attempt {
    pub rule: Application,
    /// The first literal that fails; `None` if it is the head that does not fit.
    pub failing: Option<Support>,
}
