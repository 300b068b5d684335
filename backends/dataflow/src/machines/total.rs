//! An aggregate, updated as tuples enter and leave their groups.

use std::collections::VecDeque;

use elarsc_rules::{Accumulator, Comparison, Dictionary, Number, Summary, Time, signals};
use hashbrown::HashMap;
use hashbrown::hash_map::Entry;

use super::machine::{Event, Machine, NEVER, Output};
use super::sample::Counts;
use crate::plan::OVERFLOW;
use crate::row::{Row, Workbench};

pub struct Total {
    groups: Groups,
    horizon: Time,
    lasting: Counts,
    /// The stamped tuples by when they leave.
    leaving: VecDeque<(Time, Row)>,
}

struct Groups {
    definition: signals::Total,
    /// Those that have tuples. Hash tables are half empty, so what is large is boxed.
    all: HashMap<Row, Box<Accumulator>>,
    /// The results that are not that of no tuples.
    results: HashMap<Row, Option<Row>>,
    usual: Option<Row>,
    touched: Vec<Row>,
    bench: Workbench,
}

/// The result as a row of one value, unless the literal is false.
pub fn result_of(
    accumulator: &Accumulator,
    tests: &[(Comparison, Number)],
    values: &mut Dictionary,
) -> Option<Row> {
    let id = match accumulator.passing(tests) {
        Ok(result) => values.number(result?),
        Err(_) => values.text(OVERFLOW),
    };
    Some(Row::pack([id], values))
}

impl Total {
    pub fn new(definition: signals::Total, horizon: Time) -> Total {
        let mut bench = Workbench::default();
        let nothing = Accumulator::new(definition.function);
        let usual = result_of(&nothing, &definition.filter, &mut bench.values);
        let (all, results) = Default::default();
        let groups = Groups { definition, all, results, usual, touched: Vec::new(), bench };
        Total { groups, horizon, lasting: Counts::default(), leaving: VecDeque::new() }
    }
}

impl Machine for Total {
    fn step(&mut self, now: Time, events: &mut Vec<Event>, output: &mut Output) -> Time {
        let Some(size) = self.groups.definition.stamps else {
            events.iter().for_each(|event| self.groups.count(&event.row, event.change > 0));
            self.groups.report(output);
            return NEVER;
        };
        let end = now + size + 1;
        let next = self.lasting.sample(now, events, |row| {
            self.groups.count(row, true);
            self.leaving.extend((end <= self.horizon).then(|| (end, row.clone())));
        });
        while let Some((_, row)) = self.leaving.pop_front_if(|(end, _)| *end <= now) {
            self.groups.count(&row, false);
        }
        self.groups.report(output);
        self.leaving.front().map_or(next, |&(end, _)| next.min(end))
    }
}

impl Groups {
    #[inline]
    fn count(&mut self, row: &Row, enters: bool) {
        let signals::Total { function, group: width, .. } = self.definition;
        self.bench.tidy();
        let term = row.columns().nth(width).filter(|_| function != Summary::Count);
        let term = term.map(|words| self.bench.values.unpack(words));
        let number = term.and_then(|term| self.bench.values.as_number(term));
        let group = Row::of(row.split(width).0);
        let accumulator = self.all.entry(group.clone());
        let accumulator = accumulator.or_insert_with(|| Box::new(Accumulator::new(function)));
        if enters {
            accumulator.add(number)
        } else {
            accumulator.remove(number)
        }
        if self.touched.last() != Some(&group) {
            self.touched.push(group);
        }
    }

    fn report(&mut self, output: &mut Output) {
        for group in self.touched.drain(..) {
            let Entry::Occupied(entry) = self.all.entry(group) else { continue };
            let group = entry.key();
            self.bench.tidy();
            let new = result_of(entry.get(), &self.definition.filter, &mut self.bench.values);
            let old = match new == self.usual {
                true => self.results.remove(group),
                false => self.results.insert(group.clone(), new.clone()),
            };
            let old = old.unwrap_or_else(|| self.usual.clone());
            if old != new {
                for (result, is_on) in
                    old.map(|it| (it, false)).into_iter().chain(new.map(|it| (it, true)))
                {
                    output.turn(group.clone().and(result.words()), is_on);
                }
            }
            if entry.get().is_empty() {
                entry.remove();
            }
        }
    }
}
