//! An aggregate, updated as tuples enter and leave their groups.
//!
//! Its table has the groups. One whose result changes counts as stopped and as started.

use std::collections::{BTreeMap, VecDeque};

use elarsc_rules::{
    Accumulator, Dictionary, Edge, Id, Marks, Memory, Run, Settled, Summary, Time, signals,
};

use super::arrivals::Arrivals;
use super::operator::{Operator, Output};
use super::sample::Sample;
use crate::store::{Moves, Table, Tally, Totals};

pub struct Total {
    groups: Groups,
    sample: Sample,
    arrivals: Arrivals,
    /// The tuples that were stamped or came as pulses, by when they leave, each with its group and its first term.
    leaving: VecDeque<(Time, u32, Id)>,
    horizon: Time,
    /// Whether it has counted tuples that are not among those, since they never leave.
    has_settled: bool,
}

struct Groups {
    definition: signals::Total,
    /// Where the engine keeps the results.
    position: usize,
    accumulators: Vec<Accumulator>,
}

impl Groups {
    /// The group of a row, and the term that is aggregated.
    #[inline]
    fn locate(&mut self, row: &[Id], output: &mut Output<'_>) -> (u32, Id) {
        let signals::Total { function, group, .. } = self.definition;
        let (index, is_new) = output.table.entry(&row[..group]);
        if is_new {
            let totals = &mut output.totals[self.position];
            totals.results.push([totals.empty; 2]);
            self.accumulators.push(Accumulator::new(function));
        }
        (index, self.term(row))
    }

    #[inline]
    fn term(&self, row: &[Id]) -> Id {
        let signals::Total { function, group, .. } = self.definition;
        if function == Summary::Count { Id::default() } else { row[group] }
    }

    #[inline]
    fn arrive(&mut self, row: &[Id], arrivals: &mut Arrivals, output: &mut Output<'_>) {
        let is_its_own =
            |&group: &u32| output.table.row(group).iter().zip(row).all(|(a, b)| a == b);
        let (group, term) = match arrivals.last_group().filter(is_its_own) {
            Some(group) => (group, self.term(row)),
            None => self.locate(row, output),
        };
        arrivals.add(group, term, output.dictionary);
    }

    #[inline]
    fn count(&mut self, group: u32, term: Id, enters: bool, output: &mut Output<'_>) {
        let accumulator = &mut self.accumulators[group as usize];
        let number = output.dictionary.as_number(term);
        if enters {
            accumulator.add(number)
        } else {
            accumulator.remove(number)
        }
        output.table.signals.touch(group);
    }

    #[inline]
    fn tally(&self, accumulator: &Accumulator, dictionary: &mut Dictionary) -> Tally {
        match accumulator.passing(&self.definition.filter) {
            Ok(Some(result)) => Tally::Value(dictionary.number(result)),
            Ok(None) => Tally::Nothing,
            Err(_) => Tally::Overflow,
        }
    }
}

impl Total {
    /// Also sets up its results, at `position` among the `totals`.
    pub fn new(
        definition: signals::Total,
        arity: usize,
        horizon: Time,
        position: usize,
        totals: &mut Totals,
        dictionary: &mut Dictionary,
    ) -> Total {
        let nothing = Accumulator::new(definition.function);
        let arrivals = Arrivals::new(definition.function);
        let groups = Groups { definition, position, accumulators: Vec::new() };
        *totals = Totals { results: Vec::new(), empty: groups.tally(&nothing, dictionary) };
        Total {
            groups,
            sample: Sample::new(arity),
            arrivals,
            leaving: VecDeque::new(),
            horizon,
            has_settled: false,
        }
    }

    /// Lets the tuples of this time point enter and the oldest leave, and returns when more will.
    #[inline]
    fn slide(&mut self, size: Time, now: Time, output: &mut Output<'_>) -> Time {
        let next =
            self.sample.drain(now, |row| self.groups.arrive(row, &mut self.arrivals, output));
        for (group, term) in self.arrivals.drain() {
            self.groups.count(group, term, true, output);
            if now + size < self.horizon {
                self.leaving.push_back((now + size + 1, group, term));
            } else {
                self.has_settled = true;
            }
        }
        while let Some((_, group, term)) = self.leaving.pop_front_if(|(end, ..)| *end <= now) {
            self.groups.count(group, term, false, output);
        }
        self.leaving.front().map_or(next, |&(end, ..)| next.min(end))
    }

    fn settled(&self, table: &Table, values: &Dictionary) -> Vec<Settled> {
        let mut staying = self.groups.accumulators.clone();
        for &(_, group, term) in &self.leaving {
            staying[group as usize].remove(values.as_number(term));
        }
        let groups = table.all().iter().zip(staying).flat_map(|(group, accumulator)| {
            let settled = |(count, amount)| Settled { group: group.to_vec(), count, amount };
            accumulator.parts().into_iter().map(settled)
        });
        groups.collect()
    }

    /// It must have counted nothing yet.
    fn recall_settled(&mut self, settled: &[Settled], output: &mut Output<'_>) -> Option<()> {
        let signals::Total { function, group: width, .. } = self.groups.definition;
        let mut groups: BTreeMap<&[Id], Vec<(u64, &str)>> = BTreeMap::new();
        for Settled { group, count, amount } in settled {
            (group.len() == width)
                .then(|| groups.entry(group).or_default().push((*count, amount)))?;
        }
        for (group, parts) in groups {
            let (group, _) = self.groups.locate(&[group, &[Id::default()]].concat(), output);
            self.groups.accumulators[group as usize] = Accumulator::of_parts(function, &parts)?;
            self.has_settled = true;
        }
        Some(())
    }
}

impl Operator for Total {
    fn take(&mut self, edge: Edge, row: &[Id], _: Time, output: &mut Output<'_>) {
        if self.groups.definition.stamps.is_some() {
            return self.sample.take(edge, row);
        }
        if edge == Edge::Pulse {
            return self.groups.arrive(row, &mut self.arrivals, output);
        }
        let (group, term) = self.groups.locate(row, output);
        self.groups.count(group, term, edge == Edge::Start, output);
    }

    fn flush(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        let next = self.slide(self.groups.definition.stamps.unwrap_or(0), now, output);
        let signals = &mut output.table.signals;
        for position in 0..signals.touched.len() {
            let group = signals.touched[position];
            let accumulator = &self.groups.accumulators[group as usize];
            // A group is kept and never holds, so that its signal makes no change of its own.
            signals.set_kept(group, !accumulator.is_empty());
            let [before, result] = &mut output.totals[self.groups.position].results[group as usize];
            *result = self.groups.tally(accumulator, output.dictionary);
            if before != result {
                signals.started.push(group);
                signals.stopped.push(group);
            }
        }
        next
    }

    fn commit(&mut self, output: &mut Output<'_>) {
        for &group in &output.table.signals.started {
            let [before, result] = &mut output.totals[self.groups.position].results[group as usize];
            *before = *result;
        }
    }

    fn lasting(&self, _: &Table, visit: &mut dyn FnMut(&[Id], u64)) {
        self.sample.lasting(visit);
    }

    fn remember(&self, next: Time, table: &Table, values: &Dictionary, memory: &mut Memory) {
        let signals::Total { function, stamps: Some(size), .. } = self.groups.definition else {
            return;
        };
        for &(end, group, term) in self.leaving.iter().filter(|&&(end, ..)| end > next) {
            let term = (function != Summary::Count).then_some(term);
            let time = end - size - 1;
            memory.tuples.push(time, time, table.row(group).iter().copied().chain(term));
        }
        if self.has_settled {
            memory.settled = self.settled(table, values);
        }
    }

    fn recall(
        &mut self,
        next: Time,
        runs: Vec<Run<'_>>,
        memory: &Memory,
        output: &mut Output<'_>,
    ) -> Option<()> {
        let signals::Total { function, group, stamps, .. } = self.groups.definition;
        let size = stamps.filter(|_| runs.is_empty())?;
        self.recall_settled(&memory.settled, output)?;
        let arity = group + usize::from(function != Summary::Count);
        for Run { first, last, row } in memory.tuples.iter() {
            (first == last && last < next && row.len() == arity).then_some(())?;
            let (group, term) = self.groups.locate(row, output);
            self.groups.count(group, term, true, output);
            self.leaving.push_back((last + size + 1, group, term));
        }
        self.leaving.make_contiguous().sort_by_key(|&(end, ..)| end);
        Some(())
    }

    fn follow(&mut self, moves: &Moves, output: &mut Output<'_>) {
        moves.apply(&mut self.groups.accumulators);
        moves.apply(&mut output.totals[self.groups.position].results);
        self.leaving.iter_mut().for_each(|(_, group, _)| _ = moves.follow(group));
    }

    fn size(&self) -> usize {
        self.leaving.len()
    }

    fn mark(&self, marks: &mut Marks) -> usize {
        self.sample.mark(marks) + self.leaving.iter().map(|&(.., term)| marks.mark(&[term])).count()
    }
}
