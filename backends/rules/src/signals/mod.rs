//! Forward rules as a circuit of signals, for engines whose work follows changes.
//!
//! A fact is a signal that is on or off. A [`Clause`] reads and writes the present only. All that a
//! rule says about other times is moved into an [`Operator`], which turns one signal into another
//! with a timer. So a latch is no recursion, and costs nothing while it holds.

mod binding;
mod calendars;
mod circuit;
mod cycles;
mod fold;
mod gates;
mod inputs;
mod latches;
mod naming;
mod nested;
mod offsets;
mod reads;
mod restless;

pub use circuit::{Circuit, Clause, Latch, Operator, OperatorKind, Selection, Total};
pub use gates::judge;
pub use naming::Naming;

use crate::{Chase, NegativeCycle, PredicateId, RuleSet, Time};

impl Circuit {
    /// Lowers forward rules. Their predicates keep their ids.
    pub fn new(
        rules: &RuleSet,
        with_input: &[PredicateId],
        horizon: Time,
        chase: Chase,
    ) -> Result<Circuit, NegativeCycle> {
        let mut circuit = Circuit::empty(rules, horizon, chase);
        reads::lower(&mut circuit, rules);
        // On a timeline of one point nothing changes, so nothing is gained by taking rules apart.
        if horizon > 0 {
            calendars::lower(&mut circuit)?;
            nested::lower(&mut circuit)?;
            gates::lower(&mut circuit)?;
        }
        cycles::unroll(&mut circuit)?;
        if horizon > 0 {
            restless::isolate(&mut circuit)?;
        }
        inputs::connect(&mut circuit, with_input);
        circuit.prune();
        Ok(circuit)
    }
}
