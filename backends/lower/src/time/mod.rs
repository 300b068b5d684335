//! Arithmetic on time, in the three ways that an engine can be given it. Afterwards, an atom
//! binds each time variable or an equation defines it.

mod automaton;
mod binary;
mod facts;
mod native;
mod sums;
mod tables;

use elarsc_rules::{PredicateId, Problem, Refusal};

use crate::terms::reset_frontier;
pub use binary::Layout;
use sums::{arithmetic, replace_sums};

/// How arithmetic on time reaches the engine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TimeEncoding {
    /// The engine's own integers.
    Native,
    /// The true instances, as facts.
    Facts,
    /// Time points as bits, and arithmetic as rules over bits.
    Binary,
}

pub fn encode(
    problem: &mut Problem,
    encoding: TimeEncoding,
    timed: &[PredicateId],
) -> Result<Layout, Refusal> {
    let mut layout = Layout::default();
    match encoding {
        TimeEncoding::Native => native::encode(problem)?,
        TimeEncoding::Facts => facts::encode(problem)?,
        TimeEncoding::Binary => layout = binary::encode(problem, timed)?,
    }
    for rule in &mut problem.rules.rules {
        replace_sums(&mut rule.body, &arithmetic);
        reset_frontier(rule);
    }
    Ok(layout)
}
