//! A function of `now`, as one row that is replaced when its value changes.

use elarsc_rules::functions::Calendar;
use elarsc_rules::{Edge, Id, Time};

use super::operator::{Operator, Output};
use crate::forward::agenda::NEVER;
use crate::store::Moves;

pub struct Dial {
    calendar: Calendar,
    /// What is added to `now`.
    offset: i128,
    /// How many facts its source has. Without any, nothing needs the value.
    demand: u64,
    shown: Option<u32>,
}

impl Dial {
    pub fn new(calendar: Calendar, offset: i128) -> Dial {
        Dial { calendar, offset, demand: 0, shown: None }
    }
}

impl Operator for Dial {
    fn takes_pulses(&self) -> bool {
        false
    }

    fn take(&mut self, edge: Edge, _: &[Id], _: Time, _: &mut Output<'_>) {
        self.demand = if edge == Edge::Stop { self.demand - 1 } else { self.demand + 1 };
    }

    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        let time = Some(i128::from(now) + self.offset).filter(|_| self.demand > 0);
        let value = time.and_then(|time| self.calendar.at(time));
        let row =
            value.map(|value| output.table.entry(&[output.dictionary.number(value.into())]).0);
        if row != self.shown {
            self.shown.into_iter().for_each(|old| output.table.signals.set(old, false));
            row.into_iter().for_each(|new| output.table.signals.set(new, true));
            self.shown = row;
        }
        let next = time.and_then(|time| self.calendar.next_change(time));
        next.and_then(|next| Time::try_from(next - self.offset).ok()).unwrap_or(NEVER)
    }

    fn follow(&mut self, moves: &Moves, _: &mut Output<'_>) {
        self.shown.iter_mut().for_each(|row| _ = moves.follow(row));
    }
}
