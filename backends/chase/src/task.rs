//! One query with its plans, and its semi-naive evaluation.

use elarsc_rules::{Failure, Id, Literal, Rule};

use crate::engine::Engine;
use crate::head::Effect;
use crate::join::Cursor;
use crate::plan::{Plan, Query, Read, Seed, plan};
use crate::round::Round;
use crate::store::Tables;

/// A plan is made anew when a table is this many times larger or smaller than it was planned for.
const DRIFT: u64 = 4;
/// Below this size, tables count as alike.
const SMALL: u64 = 64;

pub struct Task {
    pub query: Query,
    /// The positive reads that can get new rows.
    growing: Vec<usize>,
    /// Whether its matches among background facts alone were derived into the background.
    is_background_done: bool,
    /// Whether it makes nulls or numbers.
    pub invents: bool,
    plans: Vec<(Seed, Plan)>,
    registers: Vec<Id>,
    pub cursors: Vec<Cursor>,
    /// For each read, how many rows its table had at the last run.
    seen: Vec<u32>,
    /// The fixpoint in which it last ran, and how often it ran there.
    fixpoint: u64,
    pub runs: u64,
    /// Whether it has had rows for all its atoms, and whether it has matched, since these were reset.
    has_run: bool,
    has_matched: bool,
    /// The steps that it has taken.
    pub work: u64,
    /// The facts that it has derived.
    derived: u64,
    /// The matches that it had found and not written when its last join ended. Only a failure leaves any.
    unwritten: u64,
}

#[inline]
fn length(read: &Read, tables: &Tables) -> u32 {
    read.table.map_or(0, |table| tables[table].len())
}

impl Task {
    pub fn new(rule: &Rule, query: Query, is_background_done: bool) -> Task {
        Task {
            growing: query.positive_reads().filter(|&read| query.reads[read].grows).collect(),
            is_background_done,
            invents: rule.skolem.is_some() || rule.body.iter().any(Literal::computes),
            plans: Vec::new(),
            registers: query.registers.clone(),
            cursors: vec![Cursor::ALL; query.reads.len()],
            seen: vec![0; query.reads.len()],
            fixpoint: 0,
            runs: 0,
            has_run: false,
            has_matched: false,
            work: 0,
            derived: 0,
            unwritten: 0,
            query,
        }
    }

    pub fn growing_reads(&self) -> impl Iterator<Item = &Read> + Clone {
        self.growing.iter().map(|&read| &self.query.reads[read])
    }

    /// About how many of the rows in its heads' tables it has derived.
    pub fn size(&self, tables: &Tables) -> u64 {
        let rows = self
            .query
            .heads
            .iter()
            .map(|head| u64::from(tables.get(head.predicate, head.layer).len()));
        rows.sum::<u64>().min(if self.query.is_helper { self.work } else { self.derived })
            + self.unwritten
    }

    /// Whether one of its positive atoms has no facts.
    #[inline]
    pub fn is_starved(&self, tables: &Tables) -> bool {
        self.query.positive_reads().map(|read| &self.query.reads[read]).any(|read| {
            !read.has_background && read.table.is_none_or(|table| tables[table].holding() == 0)
        })
    }

    /// Whether its runs since this was last asked might give something else at the next time point.
    #[inline]
    pub fn take_unrest(&mut self) -> bool {
        let has_run = std::mem::take(&mut self.has_run);
        let has_matched = std::mem::take(&mut self.has_matched);
        has_run && self.query.reads_clock || has_matched && self.query.is_restless()
    }

    /// Derives what follows from rows that it has not seen in this fixpoint.
    pub fn run(&mut self, fixpoint: u64, engine: &mut Engine) -> Result<(), Box<Failure>> {
        engine.meter.step()?;
        if self.is_starved(&engine.tables) {
            return Ok(());
        }
        for (cursor, read) in self.cursors.iter_mut().zip(&self.query.reads) {
            *cursor = Cursor::ALL;
            cursor.range.end = length(read, &engine.tables);
        }
        if std::mem::replace(&mut self.fixpoint, fixpoint) != fixpoint {
            self.runs = 0;
            self.seen
                .iter_mut()
                .zip(&self.cursors)
                .for_each(|(seen, cursor)| *seen = cursor.range.end);
            self.first_run(engine)?;
        } else {
            self.later_run(engine)?;
        }
        self.runs += 1;
        self.has_run = true;
        Ok(())
    }

    fn first_run(&mut self, engine: &mut Engine) -> Result<(), Box<Failure>> {
        if !self.is_background_done || self.growing_reads().any(|read| !read.has_background) {
            let head = self.query.only_head().filter(|_| self.query.has_distinct_matches);
            let is_first = head.is_some_and(|head| engine.tables[head].is_empty());
            let effect = if is_first { Effect::Append } else { Effect::Insert };
            return self.join(Seed::Any, effect, &[], engine);
        }
        for position in 0..self.growing.len() {
            let read = self.growing[position];
            if !self.cursors[read].range.is_empty() {
                self.join(Seed::Dynamic(read), Effect::Insert, &[], engine)?;
            }
        }
        Ok(())
    }

    /// Each read in turn takes its new rows; those that had their turn are held to their old ones.
    fn later_run(&mut self, engine: &mut Engine) -> Result<(), Box<Failure>> {
        for position in 0..self.growing.len() {
            let read = self.growing[position];
            let length = self.cursors[read].range.end;
            let seen = std::mem::replace(&mut self.seen[read], length);
            if seen < length {
                self.cursors[read].range = seen..length;
                self.join(Seed::News(read), Effect::Insert, &[], engine)?;
                self.cursors[read].range = 0..seen;
            }
        }
        Ok(())
    }

    /// Runs one plan over the rows that the cursors allow.
    pub fn join(
        &mut self,
        seed: Seed,
        effect: Effect,
        listed: &[u32],
        engine: &mut Engine,
    ) -> Result<(), Box<Failure>> {
        let position = self.plan(seed, engine);
        if let Some(present) = self.query.present {
            self.registers[present.index()] = Id::natural(engine.now);
        }
        let (steps, derived) = (engine.meter.steps, engine.meter.derived);
        let mut round = Round {
            query: &self.query,
            plan: &self.plans[position].1,
            effect,
            growing: &self.growing,
            listed,
            registers: &mut self.registers,
            cursors: &mut self.cursors,
            has_matched: &mut self.has_matched,
        };
        let outcome = round.run(engine);
        self.work += engine.meter.steps - steps;
        self.derived += engine.meter.derived - derived;
        self.unwritten = engine.scratch.matches.len() as u64;
        outcome
    }

    /// The position of a plan that suits the tables as they are.
    #[inline]
    fn plan(&mut self, seed: Seed, engine: &mut Engine) -> usize {
        let has_drifted = |plan: &Plan| {
            self.query.reads.len() > 1
                && self.query.reads.iter().zip(&plan.sizes).any(|(read, &planned)| {
                    let size = u64::from(length(read, &engine.tables)) + SMALL;
                    let planned = u64::from(planned) + SMALL;
                    size > DRIFT * planned || planned > DRIFT * size
                })
        };
        let known = self.plans.iter().position(|(other, _)| *other == seed);
        let position = known.unwrap_or(self.plans.len());
        if known.is_none_or(|known| has_drifted(&self.plans[known].1)) {
            self.replan(position, seed, engine);
        }
        position
    }

    #[cold]
    #[inline(never)]
    fn replan(&mut self, position: usize, seed: Seed, engine: &mut Engine) {
        self.plans.resize_with(self.plans.len().max(position + 1), || (seed, Plan::default()));
        self.plans[position].1 =
            plan(&self.query, seed, &engine.tables, &mut engine.indexes, engine.horizon);
    }
}
