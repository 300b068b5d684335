//! The join kernel: runs a plan as nested loops over registers, and writes heads as it finds them.

use std::ops::Range;

use elarsc_rules::{
    Accumulator, Bounds, Comparison, Dictionary, Failure, Formula, Id, Linear, Number, Overflow,
    Sort, Span, Summary, Time, Var,
};

use crate::engine::Scratch;
use crate::meter::Meter;
use crate::plan::{Outcome, Query, Repeat, Step};
use crate::store::{Index, Support, Tables, Tally, Totals, View};

/// Whether the steps reached their end at least once, as far as the caller needs to know.
pub type Found = Result<bool, Box<Failure>>;

/// What a match does to its head.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    Insert,
    /// It counts as one more derivation.
    Gain,
    Lose,
}

/// The rows of its table that a read sees, and the one that it is at.
#[derive(Clone, Debug)]
pub struct Cursor {
    pub range: Range<u32>,
    pub view: View,
    pub row: u32,
}

impl Cursor {
    pub const ALL: Cursor = Cursor { range: 0..u32::MAX, view: View::NOW, row: 0 };
}

pub struct Join<'a> {
    pub query: &'a Query,
    pub effect: Effect,
    pub registers: &'a mut [Id],
    /// One for each read.
    pub cursors: &'a mut [Cursor],
    /// The rows for a scan of listed ones.
    pub listed: &'a [u32],
    /// The reads that are in the recursion of the head.
    pub growing: &'a [usize],
    /// The rule to blame, if the query is in a cycle that may make new values for ever.
    pub inventor: Option<Span>,
    pub has_matched: &'a mut bool,
    pub horizon: Time,
    pub tables: &'a mut Tables,
    pub indexes: &'a [Index],
    pub totals: &'a [Totals],
    pub dictionary: &'a mut Dictionary,
    pub meter: &'a mut Meter,
    pub scratch: &'a mut Scratch,
}

impl Repeat {
    /// Whether a step is done after an outcome for which the rest gave `found`.
    #[inline]
    pub fn is_done(self, found: bool) -> bool {
        self == Repeat::Once || found && self == Repeat::UntilFound
    }
}

impl Join<'_> {
    pub fn start(&mut self, steps: &[Step]) -> Result<(), Box<Failure>> {
        if !self.scratch.results.is_empty() {
            self.scratch.results.clear();
        }
        self.run(steps).map(drop)
    }

    /// Most joins are scans and a head, and this keeps those out of the general dispatch.
    #[inline(always)]
    pub fn run(&mut self, steps: &[Step]) -> Found {
        self.meter.step()?;
        match steps {
            [Step::Derive] => self.derive(),
            [Step::Scan(accesses, repeat), rest @ ..] => self.scan(accesses, *repeat, rest),
            [Step::Found] => Ok(true),
            [Step::Not(steps), rest @ ..] => self.unless(steps, rest),
            [step, rest @ ..] => self.dispatch(step, rest),
            [] => Ok(true),
        }
    }

    #[inline(never)]
    fn unless(&mut self, negated: &[Step], rest: &[Step]) -> Found {
        if self.run(negated)? { Ok(false) } else { self.run(rest) }
    }

    #[inline(never)]
    fn dispatch(&mut self, step: &Step, rest: &[Step]) -> Found {
        let holds = match step {
            Step::Scan(accesses, repeat) => return self.scan(accesses, *repeat, rest),
            Step::Times(var, bounds, repeat) => {
                return Ok(self.times(*var, bounds, *repeat, rest)? == Some(true));
            }
            Step::Smaller => {
                let second = &rest[3..];
                return self.run(if self.rows_ahead(&rest[0]) <= self.rows_ahead(&second[0]) {
                    rest
                } else {
                    second
                });
            }
            Step::Skip => return self.run(&rest[2..]),
            Step::Derive => return self.derive(),
            Step::Found => true,
            Step::Collect(tuple) => {
                gather(&mut self.scratch.row, self.registers, tuple);
                self.scratch.tuples.insert(&self.scratch.row);
                true
            }
            Step::Check(constraint) => constraint.holds(|var| self.time(var)),
            Step::Compare(left, comparison, right) => self.compare(left, *comparison, right)?,
            Step::Assign(var, value) => {
                self.value(value)?.map(|id| self.registers[var.index()] = id).is_some()
            }
            Step::Solve(var, sum, number) => self.solve(*var, sum, *number),
            Step::Not(steps) => return self.unless(steps, rest),
            Step::Aggregate { fixed, result, function, arity, steps } => {
                let number = self.aggregate(fixed, *function, *arity, steps)?;
                let id = number.map(|number| self.dictionary.number(number));
                self.settle(*result, id)
            }
            Step::Total { read, totals, result } => {
                let total = self.total(*read, *totals)?;
                self.settle(*result, total)
            }
        };
        if holds { self.run(rest) } else { Ok(false) }
    }

    #[inline]
    pub fn time(&self, var: Var) -> i128 {
        self.registers[var.index()].bits().into()
    }

    /// `None` if the bounds allow no time at all.
    #[inline(never)]
    pub fn times(
        &mut self,
        var: Var,
        bounds: &Bounds,
        repeat: Repeat,
        rest: &[Step],
    ) -> Result<Option<bool>, Box<Failure>> {
        let mut outcome = None;
        for time in bounds.range(|var| self.time(var)) {
            self.registers[var.index()] = Id::natural(time);
            let found = self.run(rest)?;
            outcome = outcome.max(Some(found));
            if repeat.is_done(found) {
                break;
            }
        }
        Ok(outcome)
    }

    #[inline]
    fn derive(&mut self) -> Found {
        if self.effect == Effect::Insert { self.insert() } else { self.count() }
    }

    #[inline(never)]
    fn insert(&mut self) -> Found {
        *self.has_matched = true;
        let query = self.query;
        let mut has_new_nulls = false;
        if let Some(skolem) = &query.skolem {
            let frontier = skolem.frontier.iter().map(|var| {
                match (self.registers[var.index()], query.sorts[var.index()]) {
                    (time, Sort::Time) => Id::natural(time.bits() + skolem.time_offset),
                    (value, Sort::Value) => value,
                }
            });
            let first;
            (first, has_new_nulls) = self.dictionary.skolem(skolem.seed, frontier);
            if !has_new_nulls && query.owns_nulls && !self.dictionary.has_given_triggers() {
                return Ok(true);
            }
            skolem
                .existentials
                .iter()
                .enumerate()
                .for_each(|(position, var)| self.registers[var.index()] = first.sibling(position));
        }
        for head in &query.heads {
            gather(&mut self.scratch.row, self.registers, &head.columns);
            if self.tables.insert(
                head.predicate,
                head.layer,
                &self.scratch.row,
                has_new_nulls && head.is_fresh,
            ) && !query.is_helper
            {
                self.meter.count_facts(1, query.span)?;
            }
            if let Some(inventor) = self.inventor {
                self.meter.count_in_cycle(head.columns.len(), inventor)?;
            }
        }
        Ok(true)
    }

    /// A rule whose matches are counted has one head atom, and no nulls.
    #[inline(never)]
    fn count(&mut self) -> Found {
        let rank = |&read: &usize| {
            self.tables[self.query.reads[read].predicate].supports[self.cursors[read].row as usize]
                .rank
        };
        let rank = self.growing.iter().map(rank).max().unwrap_or(0);
        let head = &self.query.heads[0];
        gather(&mut self.scratch.row, self.registers, &head.columns);
        let table = &mut self.tables[head.predicate];
        let (row, is_new) = table.entry(&self.scratch.row);
        if is_new {
            table.supports.push(Support::default());
            if !self.query.is_helper {
                self.meter.count_facts(1, self.query.span)?;
            }
        }
        let support = &mut table.supports[row as usize];
        let is_shaken =
            if self.effect == Effect::Gain { support.gain(rank) } else { support.lose(rank) };
        if is_shaken {
            self.scratch.shaken.push((head.predicate, row));
        }
        Ok(true)
    }

    fn solve(&mut self, var: Var, sum: &Linear, number: Var) -> bool {
        let number = self.dictionary.as_number(self.registers[number.index()]);
        let Some(total) = number.and_then(Number::as_integer) else { return false };
        let time = sum.solve(var, total, |other| self.time(other));
        let time = time.filter(|&time| time <= self.horizon);
        time.map(|time| self.registers[var.index()] = Id::natural(time)).is_some()
    }

    fn total(&mut self, read: usize, totals: usize) -> Result<Option<Id>, Box<Failure>> {
        let groups = &self.query.reads[read];
        gather(&mut self.scratch.row, self.registers, &groups.args);
        let group = self.tables[groups.predicate].find(&self.scratch.row);
        match self.totals[totals].result(group, self.cursors[read].view) {
            Tally::Value(id) => Ok(Some(id)),
            Tally::Nothing => Ok(None),
            Tally::Overflow => Err(self.overflow(Overflow)),
        }
    }

    fn overflow(&self, _: Overflow) -> Box<Failure> {
        Failure::Overflow(self.query.span).into()
    }

    fn compare(&mut self, left: &Formula, comparison: Comparison, right: &Formula) -> Found {
        let (Some(left), Some(right)) = (self.value(left)?, self.value(right)?) else {
            return Ok(false);
        };
        Ok(self.dictionary.holds(left, comparison, right))
    }

    #[inline]
    fn value(&mut self, formula: &Formula) -> Result<Option<Id>, Box<Failure>> {
        let value = formula.value(self.registers, self.dictionary);
        value.map_err(|error| error.in_rule(self.query.span).into())
    }

    fn aggregate(
        &mut self,
        fixed: &[Var],
        function: Summary,
        arity: usize,
        steps: &[Step],
    ) -> Result<Option<Number>, Box<Failure>> {
        let key =
            (steps.as_ptr().addr(), fixed.iter().map(|var| self.registers[var.index()]).collect());
        if let Some(&known) = self.scratch.results.get(&key) {
            return Ok(known);
        }
        self.scratch.tuples.clear_for(arity);
        self.run(steps)?;
        let mut accumulator = Accumulator::new(function);
        self.scratch
            .tuples
            .all()
            .iter()
            .for_each(|tuple| accumulator.add(self.dictionary.as_number(tuple[0])));
        let result = accumulator.result().map_err(|overflow| self.overflow(overflow))?;
        self.scratch.results.insert(key, result);
        Ok(result)
    }

    fn settle(&mut self, outcome: Outcome, result: Option<Id>) -> bool {
        let Some(id) = result else { return false };
        if let Outcome::Binds(var) = outcome {
            self.registers[var.index()] = id;
        }
        let (Outcome::Binds(var) | Outcome::Equals(var)) = outcome;
        self.registers[var.index()] == id
    }
}

#[inline(always)]
pub fn gather(row: &mut Vec<Id>, registers: &[Id], vars: &[Var]) {
    row.clear();
    vars.iter().for_each(|var| row.push(registers[var.index()]));
}
