//! `sometime` and `always`: one goes off late, and the other comes on late.
//!
//! Of a fact that holds from 3 to 7, `[2] sometime` holds from 3 to 9, and `[2] always` from 5 to 7.
//! All rows wait equally long, so their timers are queues.

use std::collections::VecDeque;

use elarsc_rules::{Dictionary, Edge, Id, Memory, Run, Time};

use super::operator::{Operator, Output};
use crate::forward::agenda::NEVER;
use crate::store::{Moves, Table};

/// What the source has said of a row.
#[derive(Clone, Copy, Default)]
struct Source {
    starts: u64,
    /// If there are none, when it last held.
    last: Time,
}

/// Rows with a time each, in the order of those times.
type Timers = VecDeque<(Time, u32)>;

pub struct Window {
    /// How long a row must have held before it comes on, and how long it stays on afterwards.
    warm_up: Time,
    linger: Time,
    horizon: Time,
    sources: Vec<Source>,
    /// By when they last held: those that had a pulse then, and those that were stopped after it.
    /// An entry is stale if its row has held again.
    ending: [Timers; 2],
    /// By when they come on. An entry is stale if its row has ended.
    warming: Timers,
}

impl Window {
    pub fn new(warm_up: Time, linger: Time, horizon: Time) -> Window {
        Window {
            warm_up,
            linger,
            horizon,
            sources: Vec::new(),
            ending: Default::default(),
            warming: Timers::new(),
        }
    }

    #[inline]
    fn begin(&mut self, row: u32, now: Time, table: &mut Table) {
        self.sources.push(Source::default());
        // A window is cut at the start of the timeline.
        if self.warm_up == 0 || now == 0 {
            return table.signals.set(row, true);
        }
        table.signals.set_kept(row, true);
        if now + self.warm_up <= self.horizon {
            self.warming.push_back((now + self.warm_up, row));
        }
    }

    /// Ends the rows of one queue that are due, and returns when the next is.
    #[inline]
    fn end(&mut self, queue: usize, now: Time, table: &mut Table) -> Time {
        let is_fresh = |&(last, row): &(Time, u32)| {
            let source = self.sources[row as usize];
            source.starts == 0 && source.last == last
        };
        let timers = &mut self.ending[queue];
        if timers.len() > 2 * self.sources.len() + 256 {
            timers.retain(is_fresh);
        }
        while let Some(&(last, row)) = timers.front() {
            if is_fresh(&(last, row)) {
                if last + self.linger >= now {
                    return last + self.linger + 1;
                }
                table.signals.set(row, false);
                table.signals.set_kept(row, false);
            }
            timers.pop_front();
        }
        NEVER
    }

    #[inline]
    fn warm(&mut self, now: Time, table: &mut Table) -> Time {
        while let Some(&(due, row)) = self.warming.front() {
            let source = self.sources[row as usize];
            if source.starts > 0 || source.last == now {
                if due > now {
                    return due;
                }
                table.signals.set(row, true);
            }
            self.warming.pop_front();
        }
        NEVER
    }
}

impl Operator for Window {
    fn take(&mut self, edge: Edge, row: &[Id], now: Time, output: &mut Output<'_>) {
        let (row, is_new) = output.table.entry(row);
        if is_new {
            self.begin(row, now, output.table);
        }
        let source = &mut self.sources[row as usize];
        match edge {
            Edge::Start => source.starts += 1,
            Edge::Pulse if source.last == now && !is_new => return,
            Edge::Pulse => source.last = now,
            Edge::Stop => {
                source.starts -= 1;
                source.last = source.last.max(now - 1);
            }
        }
        if source.starts == 0 && source.last + self.linger < self.horizon {
            self.ending[usize::from(source.last < now)].push_back((source.last, row));
        }
    }

    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        let table = &mut *output.table;
        let mut next = NEVER;
        for queue in 0..self.ending.len() {
            if !self.ending[queue].is_empty() {
                next = next.min(self.end(queue, now, table));
            }
        }
        next.min(self.warm(now, table))
    }

    fn lasting(&self, table: &Table, visit: &mut dyn FnMut(&[Id], u64)) {
        let sources = table.all().iter().zip(&self.sources);
        sources
            .filter(|(_, source)| source.starts > 0)
            .for_each(|(row, source)| visit(row, source.starts));
    }

    /// Of `sometime`, when each row last held. Of `always`, how long it has held, up to the window's size.
    fn remember(&self, next: Time, table: &Table, _: &Dictionary, memory: &mut Memory) {
        let mut due = vec![None; if self.warm_up > 0 { self.sources.len() } else { 0 }];
        self.warming.iter().for_each(|&(time, row)| due[row as usize] = Some(time));
        for row in (0..table.len()).filter(|&row| !table.signals.is_dead(row)) {
            let source = self.sources[row as usize];
            let last = if source.starts > 0 { next - 1 } else { source.last };
            let first = match due.get(row as usize) {
                None if last + self.linger < next => continue,
                _ if table.signals.holds(row) => last.saturating_sub(self.warm_up),
                Some(&Some(due)) => due - self.warm_up,
                // It would come on past the horizon.
                _ => last,
            };
            memory.runs.push(first, last, table.row(row).iter().copied());
        }
    }

    fn recall(
        &mut self,
        next: Time,
        mut runs: Vec<Run<'_>>,
        _: &Memory,
        output: &mut Output<'_>,
    ) -> Option<()> {
        runs.sort_by_key(|run| run.first);
        for Run { first, last, row } in runs {
            if self.warm_up == 0 {
                (first == last).then(|| self.take(Edge::Pulse, row, last, output))?;
            } else {
                (last + 1 == next).then(|| self.take(Edge::Start, row, first, output))?;
                self.take(Edge::Stop, row, next, output);
            }
        }
        Some(())
    }

    fn follow(&mut self, moves: &Moves, _: &mut Output<'_>) {
        moves.apply(&mut self.sources);
        for timers in self.ending.iter_mut().chain([&mut self.warming]) {
            timers.retain_mut(|(_, row)| moves.follow(row));
        }
    }
}
