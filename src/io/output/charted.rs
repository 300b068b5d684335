//! Answers that also go to a chart.

use std::io;

use elarsc_rules::{Answers, Batch, Change, Changes, Dictionary, Failure, Time};

use super::{Chart, Collector};

pub(crate) struct Charted<'a, C> {
    pub chart: &'a mut Chart,
    pub collector: &'a mut C,
}

impl<C: Collector> Answers for Charted<'_, C> {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        self.chart.add_time_point(batches, dictionary);
        self.collector.accept(batches, dictionary)
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        self.collector.changes().is_some().then_some(self)
    }
}

impl<C: Collector> Changes for Charted<'_, C> {
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        self.chart.add_changes(time, changes, dictionary);
        self.collector.changes().map_or(Ok(()), |to| to.change(time, changes, dictionary))
    }
}

impl<C: Collector> Collector for Charted<'_, C> {
    fn fork(&self) -> Option<Self> {
        None
    }

    fn join(&mut self, _: Self) -> io::Result<()> {
        Ok(())
    }

    fn close(&mut self, end: Time) -> Result<(), Failure> {
        self.collector.close(end)
    }
}
