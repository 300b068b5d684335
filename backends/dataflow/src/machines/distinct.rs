//! A row holds while it has any derivation.

use elarsc_rules::Time;

use super::machine::{Event, Machine, NEVER, Output};
use super::sample::Counts;

#[derive(Default)]
pub struct Distinct(Counts);

impl Machine for Distinct {
    fn step(&mut self, _: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        for Event { row, change, .. } in events.drain(..) {
            let before = self.0.add(&row, change);
            if before == 0 || before + change == 0 {
                output.turn(row, before == 0);
            }
        }
        NEVER
    }
}
