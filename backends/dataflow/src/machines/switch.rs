//! `+@3 p(a).` starts a fact unless it holds, and `-@7 p(a).` ends it if it does.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use elarsc_rules::Time;
use hashbrown::HashSet;

use super::machine::{Event, Machine, NEVER, Output};
use crate::alarm::Alarm;
use crate::row::Row;

pub struct Switch {
    started: HashSet<Row>,
    alarm: Arc<Alarm>,
}

impl Switch {
    pub fn new(alarm: Arc<Alarm>) -> Switch {
        Switch { started: HashSet::new(), alarm }
    }
}

impl Machine for Switch {
    fn step(&mut self, _: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        // Ends come first, so a fact that is ended and started at one time point holds there.
        for Event { row, change, is_pulse: starts } in events.drain(..) {
            let held =
                if starts { !self.started.insert(row.clone()) } else { self.started.remove(&row) };
            let strays = change.unsigned_abs().saturating_sub(held.into());
            self.alarm.stray_stops.fetch_add(strays as u64, Relaxed);
            if held != starts {
                output.turn(row, starts);
            }
        }
        NEVER
    }
}
