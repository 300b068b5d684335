//! The join kernel: runs a plan as nested loops over registers. It changes no table, so threads can
//! run it side by side. What it finds is written afterwards, many rows at a time.

use std::ops::Range;

use elarsc_rules::functions::{Datum, TooLarge};
use elarsc_rules::{
    Accumulator, Bounds, Calculated, Dictionary, Failure, Id, Linear, Number, Overflow, Summary,
    Time, Var,
};
use hashbrown::HashMap;

use crate::matches::Matches;
use crate::meter::Meter;
use crate::plan::{Outcome, Query, Repeat, Step};
use crate::store::{Index, Table, Tables, Tally, Totals, View};

/// Whether the steps reached their end at least once, as far as the caller needs to know.
pub type Found = Result<bool, Box<Failure>>;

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

/// Buffers that outlive a join, so that it allocates nothing.
#[derive(Default)]
pub struct Scratch {
    pub matches: Matches,
    pub row: Vec<Id>,
    /// The tuples of the aggregate that is being computed; aggregates do not nest.
    tuples: Table,
    /// The results of aggregates within one join, by their step's address and fixed values.
    pub results: HashMap<(usize, Vec<Id>), Option<Number>>,
}

pub enum Values<'a> {
    Own(&'a mut Dictionary),
    /// Other threads read it too. A join that must add a value [gives up](Meter::give_up).
    Shared(&'a Dictionary),
}

/// What a join only reads.
#[derive(Clone, Copy)]
pub struct Store<'a> {
    pub horizon: Time,
    pub tables: &'a Tables,
    pub indexes: &'a [Index],
    pub totals: &'a [Totals],
}

pub struct Join<'a> {
    pub query: &'a Query,
    /// If its matches are counted, the reads that are in the recursion of the head. Each match then
    /// has its rank as a last value.
    pub ranked: Option<&'a [usize]>,
    pub registers: &'a mut [Id],
    /// One for each read.
    pub cursors: &'a mut [Cursor],
    /// The rows for a scan of listed ones.
    pub listed: &'a [u32],
    pub store: Store<'a>,
    pub values: Values<'a>,
    pub meter: &'a mut Meter,
    pub scratch: &'a mut Scratch,
}

impl Repeat {
    /// Whether a step is done after an outcome for which the rest gave `found`.
    #[inline(always)]
    pub fn is_done(self, found: bool) -> bool {
        self == Repeat::Once || found && self == Repeat::UntilFound
    }
}

impl Join<'_> {
    /// Most joins are scans and a head, and this keeps those out of the general dispatch.
    #[inline(always)]
    pub fn run(&mut self, steps: &[Step]) -> Found {
        self.meter.step()?;
        match steps {
            [Step::Derive] => self.derive(),
            [Step::Scan(accesses, repeat), rest @ ..] => self.scan(accesses, *repeat, rest),
            [Step::Found] | [] => Ok(true),
            [Step::Not(steps), rest @ ..] => self.unless(steps, rest),
            [step, rest @ ..] => self.dispatch(step, rest),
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
                return self.run(if self.has_fewer_rows(&second[0], &rest[0]) {
                    second
                } else {
                    rest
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
            Step::Compare(left, comparison, right) => {
                let holds = left.holds(*comparison, right, self.registers, self.dictionary());
                holds.map_err(|error| self.too_large(error))?
            }
            Step::Assign(var, formula) => {
                let value = formula.value(self.registers, self.dictionary());
                let id = self.intern(value.map_err(|error| self.too_large(error))?)?;
                self.settle(Outcome::Binds(*var), id)
            }
            Step::Solve(var, sum, number) => self.solve(*var, sum, *number),
            Step::Not(steps) => return self.unless(steps, rest),
            Step::Aggregate { fixed, result, function, arity, steps } => {
                let number = self.aggregate(fixed, *function, *arity, steps)?;
                let id = self.intern(number.map(|number| Datum::Number(number).into()))?;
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

    #[inline(always)]
    fn derive(&mut self) -> Found {
        self.scratch.matches.push(self.registers, &self.query.emitted);
        if self.ranked.is_some() || self.scratch.matches.is_crowded() {
            self.complete_match()?;
        }
        Ok(true)
    }

    #[inline(never)]
    pub fn complete_match(&mut self) -> Result<(), Box<Failure>> {
        let Join { query, store: Store { tables, .. }, .. } = *self;
        let matches = &mut self.scratch.matches;
        if let Some(growing) = self.ranked {
            let rank = |&read: &usize| {
                tables[query.reads[read].predicate].supports[self.cursors[read].row as usize].rank
            };
            matches.append(Id::natural(growing.iter().map(rank).max().unwrap_or(0).into()));
            return Ok(());
        }
        matches.drop_repeats();
        // Only with several heads and no nulls can new matches give no new fact.
        let known =
            query.heads.iter().map(|head| tables.get(head.predicate, head.layer).len() as usize);
        let is_counted = !query.is_helper && (query.skolem.is_some() || query.heads.len() == 1);
        let new = matches.len().saturating_sub(known.sum()) * usize::from(is_counted);
        let written = if query.skolem.is_some() { new } else { matches.found() };
        self.meter.foresee(new as u64, query, written)
    }

    #[inline]
    fn dictionary(&self) -> &Dictionary {
        match &self.values {
            Values::Own(dictionary) => dictionary,
            Values::Shared(dictionary) => dictionary,
        }
    }

    #[inline]
    fn intern(&mut self, value: Option<Calculated>) -> Result<Option<Id>, Box<Failure>> {
        match (value, &mut self.values) {
            (None, _) => Ok(None),
            (Some(Calculated::Known(id)), _) => Ok(Some(id)),
            (Some(value), Values::Own(dictionary)) => Ok(Some(value.intern(dictionary))),
            (Some(_), Values::Shared(_)) => Err(self.meter.give_up()),
        }
    }

    fn solve(&mut self, var: Var, sum: &Linear, number: Var) -> bool {
        let total = self
            .dictionary()
            .as_number(self.registers[number.index()])
            .and_then(Number::as_integer);
        let time = total.and_then(|total| sum.solve(var, total, |other| self.time(other)));
        self.settle(
            Outcome::Binds(var),
            time.filter(|&time| time <= self.store.horizon).map(Id::natural),
        )
    }

    fn total(&mut self, read: usize, totals: usize) -> Result<Option<Id>, Box<Failure>> {
        let groups = &self.query.reads[read];
        let group = groups.args.iter().map(|var| self.registers[var.index()]);
        let group = self.store.tables[groups.predicate].find_hashed(group);
        match self.store.totals[totals].result(group, self.cursors[read].view) {
            Tally::Value(id) => Ok(Some(id)),
            Tally::Nothing => Ok(None),
            Tally::Overflow => Err(self.too_large(Overflow.into())),
        }
    }

    #[cold]
    fn too_large(&self, error: TooLarge) -> Box<Failure> {
        error.in_rule(self.query.span).into()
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
        let tuples = self.scratch.tuples.all().iter();
        tuples.for_each(|tuple| accumulator.add(self.dictionary().as_number(tuple[0])));
        let result = accumulator.result().map_err(|overflow| self.too_large(overflow.into()))?;
        self.scratch.results.insert(key, result);
        Ok(result)
    }

    #[inline]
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
