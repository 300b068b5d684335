//! Constraints on `now`, which let a row pass at some times.
//!
//! Under `T + T <= now`, a row with `T = 3` that holds from 3 to 9 passes from 6 to 9.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use elarsc_rules::signals::judge;
use elarsc_rules::{Constraint, Edge, Id, Time};

use super::operator::{Operator, Output};
use crate::forward::agenda::NEVER;
use crate::store::Moves;

pub struct Gate {
    constraints: Vec<Constraint>,
    /// For each row, how many more starts than stops it has had.
    starts: Vec<u64>,
    /// When rows must be looked at again.
    timers: BinaryHeap<Reverse<(Time, u32)>>,
}

impl Gate {
    pub fn new(constraints: Vec<Constraint>) -> Gate {
        Gate { constraints, starts: Vec::new(), timers: BinaryHeap::new() }
    }
}

impl Operator for Gate {
    fn takes_pulses(&self) -> bool {
        false
    }

    fn take(&mut self, edge: Edge, row: &[Id], now: Time, output: &mut Output<'_>) {
        let (row, is_new) = output.table.entry(row);
        if is_new {
            self.starts.push(0);
            self.timers.push(Reverse((now, row)));
        }
        let starts = &mut self.starts[row as usize];
        *starts = if edge == Edge::Stop { *starts - 1 } else { *starts + 1 };
        output.table.signals.set_kept(row, *starts > 0);
    }

    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        let table = &mut *output.table;
        for position in 0..table.signals.touched.len() {
            let row = table.signals.touched[position];
            if self.starts[row as usize] == 0 {
                table.signals.set(row, false);
            }
        }
        while let Some(&Reverse((due, row))) = self.timers.peek() {
            let is_given = self.starts[row as usize] > 0;
            if is_given && due > now {
                return due;
            }
            self.timers.pop();
            if is_given {
                let (passes, next) = judge(&self.constraints, table.row(row), now);
                table.signals.set(row, passes);
                self.timers.extend(next.map(|next| Reverse((next, row))));
            }
        }
        NEVER
    }

    fn follow(&mut self, moves: &Moves, _: &mut Output<'_>) {
        moves.apply(&mut self.starts);
        let mut timers = std::mem::take(&mut self.timers).into_vec();
        timers.retain_mut(|Reverse((_, row))| moves.follow(row));
        self.timers = timers.into();
    }
}
