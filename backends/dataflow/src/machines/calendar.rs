//! A function of `now`, as one row that is replaced when its value changes.

use elarsc_rules::functions::Callee;
use elarsc_rules::{Dictionary, Time};

use super::machine::{Event, Machine, NEVER, Output};
use crate::row::{Diff, Row};

pub struct Dial {
    callee: Callee,
    /// What is added to `now`.
    offset: i128,
    /// How many facts its source has. Without any, nothing needs the value.
    demand: Diff,
    shown: Option<Row>,
}

impl Dial {
    pub fn new(callee: Callee, offset: i128) -> Dial {
        Dial { callee, offset, demand: 0, shown: None }
    }
}

impl Machine for Dial {
    fn step(&mut self, now: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        self.demand += events.iter().map(|event| event.change).sum::<Diff>();
        let has_pulse = events.iter().any(|event| event.is_pulse);
        let time = i128::from(now) + self.offset;
        let calendar = self.callee.calendar().filter(|_| self.demand > 0 || has_pulse);
        let row = calendar.and_then(|calendar| calendar.at(time)).map(|value| {
            let mut values = Dictionary::default();
            Row::pack([values.number(value.into())], &values)
        });
        if row != self.shown {
            self.shown.take().into_iter().for_each(|old| output.turn(old, false));
            row.iter().for_each(|new| output.turn(new.clone(), true));
            self.shown = row;
        }
        if has_pulse {
            return now + 1;
        }
        let next = calendar.and_then(|calendar| calendar.next_change(time));
        next.and_then(|next| Time::try_from(next - self.offset).ok()).unwrap_or(NEVER)
    }
}
