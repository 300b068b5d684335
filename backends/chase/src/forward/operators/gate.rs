//! Constraints on `now`, which let a row pass at some times.
//!
//! Under `T + T <= now`, a row with `T = 3` that holds from 3 to 9 passes from 6 to 9.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use elarsc_rules::{Constraint, Edge, Id, Time, Var};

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

    /// Whether a row passes, and the next time at which that may differ.
    fn judge(&self, row: &[Id], now: Time) -> (bool, Option<Time>) {
        let at =
            |time: Time| move |var: Var| row.get(var.index()).map_or(time, |id| id.bits()).into();
        // A constraint can only change its mind next to where its sum is zero.
        let turns = self.constraints.iter().flat_map(|constraint| {
            let factor = constraint.sum.coefficient(Var::new(row.len()));
            let zero = (-constraint.sum.evaluate(at(0)) * factor.signum()).div_euclid(factor.abs());
            [zero, zero + 1]
        });
        let next =
            turns.filter_map(|turn| Time::try_from(turn).ok()).filter(|&turn| turn > now).min();
        (self.constraints.iter().all(|constraint| constraint.holds(at(now))), next)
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
                let (passes, next) = self.judge(table.row(row), now);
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
