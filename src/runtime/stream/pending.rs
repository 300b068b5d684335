use std::collections::VecDeque;

use elarsc_rules::{Facts, Id, Marks, Time};

/// The facts that are known but not yet used.
#[derive(Default)]
pub(super) struct Pending {
    /// Those of the program and its files, in any order of time. They close nothing.
    pub stored: Facts,
    /// Those that have arrived for time points that are still open, in time order.
    open: VecDeque<(Time, Box<Facts>)>,
    /// The room of a time point that was answered, for the next.
    spare: Option<Box<Facts>>,
}

impl Pending {
    /// The facts that have arrived for a time point.
    #[inline]
    pub fn at(&mut self, time: Time) -> &mut Facts {
        let position = match self.open.back() {
            Some(&(last, _)) if last == time => self.open.len() - 1,
            Some(&(last, _)) if last > time => {
                self.open.partition_point(|&(other, _)| other < time)
            }
            _ => {
                self.open.push_back((time, self.spare.take().unwrap_or_default()));
                self.open.len() - 1
            }
        };
        if self.open[position].0 != time {
            self.open.insert(position, (time, self.spare.take().unwrap_or_default()));
        }
        &mut self.open[position].1
    }

    /// The same, if it is the latest that has any.
    #[inline]
    pub fn last_at(&mut self, time: Time) -> Option<&mut Facts> {
        self.open.back_mut().filter(|(last, _)| *last == time).map(|(_, facts)| &mut **facts)
    }

    /// The open time points that have facts.
    #[inline]
    pub fn arrived(&self) -> impl Iterator<Item = (Time, &Facts)> + Clone {
        self.open.iter().map(|(time, facts)| (*time, &**facts))
    }

    /// Drops the facts that have arrived for the time points before `end`.
    #[inline]
    pub fn forget_before(&mut self, end: Time) {
        while let Some((_, mut facts)) = self.open.pop_front_if(|(time, _)| *time < end) {
            facts.clear();
            self.spare = Some(facts);
        }
    }

    /// The first time point from `from` on that has facts.
    pub fn next_from(&self, from: Time) -> Option<Time> {
        let arrived = self.arrived().map(|(time, _)| time).find(|&time| time >= from);
        self.stored.next_time(from).into_iter().chain(arrived).min()
    }

    /// Marks the values of the open time points, and returns how many cells they have.
    pub fn mark(&self, marks: &mut Marks) -> usize {
        let cells = self.arrived().flat_map(|(_, facts)| {
            let lasting = facts.lasting_from(0).map(|lasting| lasting.row);
            facts.batches().map(|batch| batch.rows.cells()).chain(lasting)
        });
        cells.inspect(|cells| marks.mark(cells)).map(<[Id]>::len).sum()
    }
}
