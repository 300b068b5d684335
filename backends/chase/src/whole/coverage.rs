//! Keeps the views of windows up to date, whatever the order in which facts arrive.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use elarsc_rules::{Failure, Id, PredicateId, Span, Time, WindowKind};

use super::views::View;
use crate::engine::Engine;
use crate::schedule::Watcher;
use crate::store::{Layer, Table};

pub struct Views(Vec<Vec<Coverage>>);

struct Coverage {
    view: View,
    /// How many timed rows it has seen.
    seen: u32,
    tuples: Table,
    /// For each tuple, disjoint runs by their start: of facts for `always`, of covered points for `sometime`.
    runs: BTreeMap<(u32, Time), Time>,
}

impl Views {
    pub fn new(views: &[View], arities: &[usize]) -> Views {
        let mut of_predicate: Vec<Vec<Coverage>> = arities.iter().map(|_| Vec::new()).collect();
        for &view in views {
            of_predicate[view.of.index()].push(Coverage {
                view,
                seen: 0,
                tuples: Table::new(arities[view.of.index()]),
                runs: BTreeMap::new(),
            });
        }
        Views(of_predicate)
    }
}

impl Watcher for Views {
    fn grew(
        &mut self,
        predicate: PredicateId,
        engine: &mut Engine,
        also: &mut Vec<PredicateId>,
    ) -> Result<(), Box<Failure>> {
        let mut row = Vec::new();
        let mut gained = Vec::new();
        for coverage in &mut self.0[predicate.index()] {
            let length = engine.tables.get(predicate, Layer::TIMED).len();
            for index in std::mem::replace(&mut coverage.seen, length)..length {
                row.clear();
                row.extend_from_slice(engine.tables.get(predicate, Layer::TIMED).row(index));
                let time = row.pop().unwrap_or_default().bits();
                coverage.add(&row, time, engine.horizon, &mut gained);
                for time in gained.drain(..).flatten() {
                    engine
                        .tables
                        .get_mut(coverage.view.predicate, Layer::TIMED)
                        .push(row.iter().copied().chain([Id::natural(time)]));
                    engine.meter.step()?;
                    engine.meter.count_facts(1, Span::default())?;
                }
            }
            also.push(coverage.view.predicate);
        }
        Ok(())
    }
}

impl Coverage {
    /// Takes a new fact, and pushes the time points at which the window now holds and did not before.
    fn add(
        &mut self,
        tuple: &[Id],
        time: Time,
        horizon: Time,
        gained: &mut Vec<RangeInclusive<Time>>,
    ) {
        let (tuple, _) = self.tuples.insert(tuple);
        let last_reached = (time + self.view.size).min(horizon);
        match self.view.kind {
            WindowKind::Sometime => _ = self.merge(tuple, time..=last_reached, gained),
            WindowKind::Always => {
                let run = self.merge(tuple, time..=time, gained);
                let first_full = if *run.start() == 0 { 0 } else { run.start() + self.view.size };
                gained.clear();
                gained.push(time.max(first_full)..=last_reached.min(*run.end()));
            }
        }
    }

    /// Adds points to a tuple's runs, pushes those that are new, and returns the run that has them all.
    fn merge(
        &mut self,
        tuple: u32,
        points: RangeInclusive<Time>,
        new: &mut Vec<RangeInclusive<Time>>,
    ) -> RangeInclusive<Time> {
        let (first, last) = points.into_inner();
        let (mut start, mut end) = (first, last);
        // Runs that touch the points are taken from right to left; `open` ends what none has covered.
        let mut open = last + 1;
        while let Some((&(_, from), &to)) = self
            .runs
            .range((tuple, 0)..=(tuple, last + 1))
            .next_back()
            .filter(|&(_, &to)| to + 1 >= first)
        {
            self.runs.remove(&(tuple, from));
            new.extend((to + 1 < open).then(|| to + 1..=open - 1));
            (open, start, end) = (open.min(from), start.min(from), end.max(to));
        }
        new.extend((first < open).then(|| first..=open - 1));
        self.runs.insert((tuple, start), end);
        start..=end
    }
}
