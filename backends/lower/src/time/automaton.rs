//! Decides linear constraints by reading the bits of their variables, the most significant first.
//!
//! The state of a constraint is the value of its sum on the bits read so far. Once that is far enough
//! from zero, the remaining bits cannot change the verdict; so there are few states, however many bits.
//! Sums are never stored in bits, and so cannot overflow them.

use elarsc_rules::{Constraint, Var};

/// For each constraint, its sum so far, or `None` once it is sure to hold.
pub type State = Vec<Option<i128>>;

pub struct Automaton<'a> {
    pub constraints: &'a [Constraint],
    pub vars: &'a [Var],
}

impl Automaton<'_> {
    /// The state with `width` bits to read, unless the constraints are sure to fail.
    pub fn start(&self, width: u32) -> Option<State> {
        self.constraints
            .iter()
            .map(|constraint| settle(constraint, constraint.sum.constant() >> width, width))
            .collect()
    }

    /// The state after one more bit of each variable, which leaves `remaining` bits to read.
    pub fn step(&self, state: &State, bits: &[bool], remaining: u32) -> Option<State> {
        let advance = |(constraint, sum): (&Constraint, &Option<i128>)| {
            let Some(sum) = sum else { return Some(None) };
            let read: i128 = self
                .vars
                .iter()
                .zip(bits)
                .filter(|(_, bit)| **bit)
                .map(|(&var, _)| constraint.sum.coefficient(var))
                .sum();
            settle(
                constraint,
                2 * sum + read + (constraint.sum.constant() >> remaining & 1),
                remaining,
            )
        };
        self.constraints.iter().zip(state).map(advance).collect()
    }
}

/// `None` if the constraint is sure to fail.
fn settle(constraint: &Constraint, sum: i128, remaining: u32) -> Option<Option<i128>> {
    let largest = (1 << remaining) - 1;
    // The constant's leading bits are in `sum` already.
    match constraint.verdict((sum << remaining) - (constraint.sum.constant() & !largest), largest) {
        Some(holds) => holds.then_some(None),
        None => Some(Some(sum)),
    }
}
