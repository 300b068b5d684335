//! The join kernel: runs a plan as nested loops over registers, and writes heads as it finds them.

use std::ops::{Range, RangeInclusive};

use elarsc_rules::{
    Bounds, Comparison, Dictionary, Failure, Function, Id, Number, Overflow, Sort, Span, Time, Var,
};
use hashbrown::HashMap;

use crate::accumulator::Accumulator;
use crate::forward::Sliding;
use crate::meter::Meter;
use crate::plan::{Access, Method, Outcome, Query, Repeat, Source, Step, Value};
use crate::store::{Index, Table, Tables};

/// Whether the steps reached their end at least once, as far as the caller needs to know.
type Found = Result<bool, Box<Failure>>;

/// Buffers that outlive a join, so that it allocates nothing.
#[derive(Default)]
pub struct Scratch {
    row: Vec<Id>,
    /// The tuples of the aggregate that is being computed; aggregates do not nest.
    tuples: Table,
    /// The results of aggregates within one join, by their step's address and fixed values.
    results: HashMap<(usize, Vec<Id>), Option<Number>>,
}

pub struct Join<'a> {
    pub query: &'a Query,
    pub registers: &'a mut [Id],
    /// For each read, the rows of its table that this join sees.
    pub ranges: &'a [Range<u32>],
    pub now: Time,
    /// The rule to blame, if the query is in a cycle that may make new values for ever.
    pub inventor: Option<Span>,
    pub tables: &'a mut Tables,
    pub indexes: &'a [Index],
    pub sliding: &'a [Sliding],
    pub dictionary: &'a mut Dictionary,
    pub meter: &'a mut Meter,
    pub scratch: &'a mut Scratch,
}

impl Repeat {
    /// Whether a step is done after an outcome for which the rest gave `found`.
    #[inline]
    fn is_done(self, found: bool) -> bool {
        self == Repeat::Once || found && self == Repeat::UntilFound
    }
}

impl Join<'_> {
    pub fn start(&mut self, steps: &[Step]) -> Result<(), Box<Failure>> {
        self.scratch.results.clear();
        self.run(steps).map(drop)
    }

    /// Most joins end in a scan and a head, and this keeps the head out of the general dispatch.
    #[inline(always)]
    fn run(&mut self, steps: &[Step]) -> Found {
        self.meter.step()?;
        match steps {
            [Step::Derive] => self.derive(),
            [step, rest @ ..] => self.dispatch(step, rest),
            [] => Ok(true),
        }
    }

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
            Step::Not(steps) => !self.run(steps)?,
            Step::Aggregate { fixed, result, function, arity, steps } => {
                let number = self.aggregate(fixed, *function, *arity, steps)?;
                self.settle(*result, number)
            }
            Step::Sliding { fixed, result, state } => {
                gather(&mut self.scratch.row, self.registers, fixed);
                let number = self.sliding[*state]
                    .result(&self.scratch.row)
                    .map_err(|overflow| self.overflow(overflow))?;
                self.settle(*result, number)
            }
        };
        if holds { self.run(rest) } else { Ok(false) }
    }

    #[inline]
    fn time(&self, var: Var) -> i128 {
        self.registers[var.index()].bits().into()
    }

    /// `None` if the bounds allow no time at all.
    fn times(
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

    fn scan(&mut self, accesses: &[Access], repeat: Repeat, rest: &[Step]) -> Found {
        for access in accesses {
            let table = &self.tables[access.table];
            let range = access.read.map_or(0..table.len(), |(read, _)| self.ranges[read].clone());
            let key = access.key.iter().map(|var| self.registers[var.index()]);
            let done = match &access.method {
                Method::Full => self.visit(range, access, repeat, rest)?,
                Method::Member => {
                    gather(&mut self.scratch.row, self.registers, &access.key);
                    let row = self.tables[access.table].find(&self.scratch.row);
                    self.visit(
                        row.into_iter().filter(|row| range.contains(row)),
                        access,
                        repeat,
                        rest,
                    )?
                }
                Method::Chained(index) => {
                    let index = &self.indexes[*index];
                    let Some(group) = index.group(table, key) else { continue };
                    self.visit(
                        index.chain(group).filter(|row| range.contains(row)),
                        access,
                        repeat,
                        rest,
                    )?
                }
                Method::Ordered(index, bounds) => {
                    let index = &self.indexes[*index];
                    let Some(group) = index.group(table, key) else { continue };
                    let rows = index.during(group, bounds.range(|var| self.time(var)));
                    self.visit(rows.filter(|row| range.contains(row)), access, repeat, rest)?
                }
            };
            if let Some(found) = done {
                return Ok(found);
            }
        }
        Ok(false)
    }

    /// Runs the rest for each matching row. `Some` if the scan is done before its rows are.
    #[inline]
    fn visit(
        &mut self,
        rows: impl Iterator<Item = u32>,
        access: &Access,
        repeat: Repeat,
        rest: &[Step],
    ) -> Result<Option<bool>, Box<Failure>> {
        let stamps = self.stamps_in_window(access);
        for index in rows {
            let table = &self.tables[access.table];
            if stamps.as_ref().is_some_and(|stamps| !stamps.contains(&table.stamps[index as usize]))
            {
                continue;
            }
            let row = table.row(index);
            access
                .binds
                .iter()
                .for_each(|&(column, var)| self.registers[var.index()] = row[column]);
            if !access
                .checks
                .iter()
                .all(|&(column, var)| self.registers[var.index()] == row[column])
            {
                continue;
            }
            let found = match &access.times {
                None => Some(self.run(rest)?),
                Some((var, bounds, repeat)) => self.times(*var, bounds, *repeat, rest)?,
            };
            if found.is_some_and(|found| repeat.is_done(found)) {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// This is all that a window costs, whatever its size.
    #[inline]
    fn stamps_in_window(&self, access: &Access) -> Option<RangeInclusive<Time>> {
        match access.read? {
            (_, Source::Always(size)) => Some(0..=self.now.saturating_sub(size)),
            (_, Source::Sometime(size)) => Some(self.now.saturating_sub(size)..=self.now),
            _ => None,
        }
    }

    fn rows_ahead(&self, step: &Step) -> u32 {
        let Step::Scan(accesses, _) = step else { return 0 };
        let rows = |access: &Access| match access.method {
            Method::Chained(index) => {
                let key = access.key.iter().map(|var| self.registers[var.index()]);
                self.indexes[index]
                    .group(&self.tables[access.table], key)
                    .map_or(0, |group| group.count)
            }
            _ => self.tables[access.table].len(),
        };
        accesses.iter().map(rows).sum()
    }

    #[inline]
    fn derive(&mut self) -> Found {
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
                self.now,
            ) {
                self.meter.count_fact(query.span)?;
            }
            if let Some(inventor) = self.inventor {
                self.meter.count_in_cycle(head.columns.len(), inventor)?;
            }
        }
        Ok(true)
    }

    fn overflow(&self, _: Overflow) -> Box<Failure> {
        Failure::Overflow(self.query.span).into()
    }

    fn compare(&mut self, left: &Value, comparison: Comparison, right: &Value) -> Found {
        let (Some(left), Some(right)) = (self.value(left)?, self.value(right)?) else {
            return Ok(false);
        };
        Ok(self.dictionary.holds(left, comparison, right))
    }

    fn value(&mut self, value: &Value) -> Result<Option<Id>, Box<Failure>> {
        if let Value::Register(var) = value {
            return Ok(Some(self.registers[var.index()]));
        }
        let number = self.number(value).map_err(|overflow| self.overflow(overflow))?;
        Ok(number.map(|number| self.dictionary.number(number)))
    }

    fn number(&self, value: &Value) -> Result<Option<Number>, Overflow> {
        match value {
            Value::Register(var) => Ok(self.dictionary.as_number(self.registers[var.index()])),
            Value::Time(sum) => Number::new(sum.evaluate(|var| self.time(var)), 0).map(Some),
            Value::Binary(left, operator, right) => {
                match self.number(left)?.zip(self.number(right)?) {
                    Some((left, right)) => operator.apply(left, right),
                    None => Ok(None),
                }
            }
        }
    }

    fn aggregate(
        &mut self,
        fixed: &[Var],
        function: Function,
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

    fn settle(&mut self, outcome: Outcome, result: Option<Number>) -> bool {
        let Some(id) = result.map(|number| self.dictionary.number(number)) else { return false };
        if let Outcome::Binds(var) = outcome {
            self.registers[var.index()] = id;
        }
        let (Outcome::Binds(var) | Outcome::Equals(var)) = outcome;
        self.registers[var.index()] == id
    }
}

#[inline]
fn gather(row: &mut Vec<Id>, registers: &[Id], vars: &[Var]) {
    row.clear();
    row.extend(vars.iter().map(|var| registers[var.index()]));
}
