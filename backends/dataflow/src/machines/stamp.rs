//! `[n] @T p(X)`: a row for each time point at which `p(X)` held, which lasts n more.

use std::collections::VecDeque;

use elarsc_rules::Time;

use super::machine::{Event, Machine, Output};
use super::sample::Counts;
use crate::row::Row;

pub struct Stamp {
    size: Time,
    horizon: Time,
    lasting: Counts,
    /// By when they stop.
    leaving: VecDeque<(Time, Row)>,
}

impl Stamp {
    pub fn new(size: Time, horizon: Time) -> Stamp {
        Stamp { size, horizon, lasting: Counts::default(), leaving: VecDeque::new() }
    }
}

impl Machine for Stamp {
    fn step(&mut self, now: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        while let Some((_, row)) = self.leaving.pop_front_if(|(end, _)| *end <= now) {
            output.turn(row, false);
        }
        let end = now + self.size + 1;
        let next = self.lasting.sample(now, events, |row| {
            let stamped = row.clone().and(&[now]);
            self.leaving.extend((end <= self.horizon).then(|| (end, stamped.clone())));
            output.turn(stamped, true);
        });
        self.leaving.front().map_or(next, |&(end, _)| next.min(end))
    }
}
