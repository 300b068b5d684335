//! Hands over the answers of a time point, whole or as changes.

use std::collections::BTreeMap;
use std::ops::Range;

use elarsc_rules::{
    Answers, Batch, Change, Changes, Effect, Facts, Failure, Id, Marks, PredicateId, Rows, Time,
};

use super::agenda::NEVER;
use super::wiring::Wiring;
use crate::engine::Engine;
use crate::store::{Table, View};

#[derive(Default)]
pub struct Outlet {
    /// The first time point whose answers are wanted.
    first: Time,
    has_begun: bool,
    /// Whether the receiver is told only what starts and stops, and so knows what holds.
    tells_changes: bool,
    /// What it knows from an earlier engine, until this one has begun.
    told: BTreeMap<PredicateId, Table>,
    /// The outputs that have facts, while answers are handed over whole.
    holding: Vec<PredicateId>,
    /// What is handed over, and the rows that had to be copied for it.
    parts: Vec<Part>,
    cells: Vec<Id>,
}

struct Part {
    effect: Effect,
    predicate: PredicateId,
    /// The cells and the number of its rows, unless they are the whole table.
    copied: Option<(Range<usize>, usize)>,
}

impl Outlet {
    pub fn new(first: Time) -> Outlet {
        Outlet { first, ..Outlet::default() }
    }

    /// The answers that the receiver takes to hold.
    pub fn told(&self, outputs: &[PredicateId], engine: &Engine) -> Facts {
        let own = outputs.iter().filter(|_| self.tells_changes);
        let own = own.map(|predicate| (predicate, &engine.tables[*predicate]));
        let mut facts = Facts::default();
        for (&predicate, table) in own.chain(&self.told) {
            table.in_view(View::NOW).for_each(|row| facts.push(None, predicate, table.row(row)));
        }
        facts
    }

    /// Makes its first changes those since these answers.
    pub fn resume(&mut self, told: &Facts) {
        for Batch { predicate, rows, .. } in told.batches() {
            let table = self.told.entry(predicate).or_insert_with(|| Table::new(rows.arity()));
            rows.iter().for_each(|row| table.push(row.iter().copied()));
        }
    }

    pub fn mark(&self, marks: &mut Marks) -> usize {
        self.told.values().map(|table| table.mark(marks)).sum()
    }

    /// When there are answers although nothing changes.
    #[inline]
    pub fn next_visit(&self, now: Time) -> Time {
        match () {
            _ if !self.has_begun => self.first,
            _ if self.holding.is_empty() => NEVER,
            _ => now + 1,
        }
    }

    #[inline]
    pub fn hand_over(
        &mut self,
        outputs: &[PredicateId],
        wiring: &mut Wiring,
        engine: &mut Engine,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        if engine.now < self.first
            || self.has_begun && wiring.changed_outputs.is_empty() && self.holding.is_empty()
        {
            wiring.changed_outputs.clear();
            return Ok(());
        }
        self.send(outputs, wiring, engine, answers)
    }

    #[inline(never)]
    fn send(
        &mut self,
        outputs: &[PredicateId],
        wiring: &mut Wiring,
        engine: &mut Engine,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let is_first = !std::mem::replace(&mut self.has_begun, true);
        let mut changed = std::mem::take(&mut wiring.changed_outputs);
        if is_first {
            changed = outputs.to_vec();
        }
        self.parts.clear();
        self.cells.clear();
        let outcome = match answers.changes() {
            Some(to) => {
                self.tells_changes = !to.takes_replacements();
                for &predicate in &changed {
                    self.add_changes(predicate, is_first, to.takes_replacements(), wiring, engine);
                }
                self.send_changes(engine, to)
            }
            None => self.send_whole(&changed, engine, answers),
        };
        changed.clear();
        wiring.changed_outputs = changed;
        outcome
    }

    fn add_changes(
        &mut self,
        predicate: PredicateId,
        is_first: bool,
        may_replace: bool,
        wiring: &mut Wiring,
        engine: &mut Engine,
    ) {
        if is_first && let Some(told) = self.told.remove(&predicate).filter(|_| !may_replace) {
            return self.add_changes_since(told, predicate, &engine.tables[predicate]);
        }
        if is_first || may_replace && wiring.wire(predicate).is_rewritten {
            let effect = if is_first { Effect::Start } else { Effect::Replace };
            return self.add_all(effect, predicate, &engine.tables[predicate]);
        }
        wiring.compare(predicate, engine);
        let table = &engine.tables[predicate];
        self.add(Effect::Stop, predicate, table, table.signals.stopped.iter().copied());
        self.add(Effect::Start, predicate, table, table.signals.started.iter().copied());
    }

    #[cold]
    fn add_changes_since(&mut self, mut told: Table, predicate: PredicateId, table: &Table) {
        let mut goes_on = vec![false; told.len() as usize];
        // Most rows come in the order in which they were told.
        let mut next = 0;
        let is_new = |&row: &u32| {
            let is_next = next < told.len() && told.row(next) == table.row(row);
            let Some(old) = is_next.then_some(next).or_else(|| told.find(table.row(row))) else {
                return true;
            };
            (goes_on[old as usize], next) = (true, old + 1);
            false
        };
        self.add(Effect::Start, predicate, table, table.in_view(View::NOW).filter(is_new));
        let stopped = (0..told.len()).filter(|&row| !goes_on[row as usize]);
        self.add(Effect::Stop, predicate, &told, stopped);
    }

    fn add_all(&mut self, effect: Effect, predicate: PredicateId, table: &Table) {
        if table.holding() < table.len() {
            self.add(effect, predicate, table, table.in_view(View::NOW));
        } else if effect == Effect::Replace || !table.is_empty() {
            self.parts.push(Part { effect, predicate, copied: None });
        }
    }

    fn add(
        &mut self,
        effect: Effect,
        predicate: PredicateId,
        table: &Table,
        rows: impl Iterator<Item = u32>,
    ) {
        let start = self.cells.len();
        let count =
            rows.map(|row| table.row(row).iter().for_each(|&id| self.cells.push(id))).count();
        if effect == Effect::Replace || count > 0 {
            self.parts.push(Part {
                effect,
                predicate,
                copied: Some((start..self.cells.len(), count)),
            });
        }
    }

    fn changes<'a>(&'a self, engine: &'a Engine) -> impl Iterator<Item = Change<'a>> {
        self.parts.iter().map(|Part { effect, predicate, copied }| {
            let rows = match copied {
                Some((cells, count)) => Rows::new(&self.cells[cells.clone()], *count),
                None => engine.tables[*predicate].all(),
            };
            Change { effect: *effect, predicate: *predicate, rows }
        })
    }

    fn send_changes(&self, engine: &Engine, to: &mut dyn Changes) -> Result<(), Failure> {
        let changes: Vec<Change> = self.changes(engine).collect();
        if changes.is_empty() {
            Ok(())
        } else {
            to.change(engine.now, &changes, &engine.dictionary)
        }
    }

    fn send_whole(
        &mut self,
        changed: &[PredicateId],
        engine: &Engine,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let mut holding = std::mem::take(&mut self.holding);
        holding.extend(changed);
        holding.sort();
        holding.dedup();
        holding.retain(|&predicate| engine.tables[predicate].holding() > 0);
        holding.iter().for_each(|&predicate| {
            self.add_all(Effect::Start, predicate, &engine.tables[predicate])
        });
        self.holding = holding;
        let batch =
            |Change { predicate, rows, .. }| Batch { time: Some(engine.now), predicate, rows };
        let batches: Vec<Batch> = self.changes(engine).map(batch).collect();
        if batches.is_empty() { Ok(()) } else { answers.accept(&batches, &engine.dictionary) }
    }
}
