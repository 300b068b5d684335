//! Semi-naive evaluation of one query.

use std::ops::Range;

use elarsc_rules::{Failure, Id, Span};

use crate::engine::Engine;
use crate::join::Join;
use crate::plan::{Plan, Query, Read, Seed, plan};
use crate::store::{TableId, Tables};

/// A plan is made anew when a table is this many times larger or smaller than it was planned for.
const DRIFT: u64 = 4;
/// Below this size, tables count as alike.
const SMALL: u64 = 16;

pub struct Task {
    pub query: Query,
    /// The positive reads that can get new rows.
    growing: Vec<usize>,
    /// Whether its matches among background facts alone were derived into the background.
    is_background_done: bool,
    pub inventor: Option<Span>,
    plans: Vec<(Seed, Plan)>,
    registers: Vec<Id>,
    ranges: Vec<Range<u32>>,
    /// For each read, how many rows of its news there were at the last run, and are at this one.
    seen: Vec<u32>,
    lengths: Vec<u32>,
    /// The fixpoint in which it last ran, and how often it ran there.
    fixpoint: u64,
    pub runs: u64,
}

fn length(table: Option<TableId>, tables: &Tables) -> u32 {
    table.map_or(0, |table| tables[table].len())
}

fn news(read: &Read) -> Option<TableId> {
    read.source.map(|source| TableId::of(read.predicate, source.news().layer()))
}

impl Task {
    pub fn new(query: Query, is_background_done: bool) -> Task {
        let reads = query.reads.len();
        Task {
            growing: query
                .positive_reads()
                .filter(|&read| query.reads[read].source.is_some())
                .collect(),
            is_background_done,
            inventor: None,
            plans: Vec::new(),
            registers: query.registers.clone(),
            ranges: vec![0..0; reads],
            seen: vec![0; reads],
            lengths: vec![0; reads],
            fixpoint: 0,
            runs: 0,
            query,
        }
    }

    pub fn growing_reads(&self) -> impl Iterator<Item = &Read> + Clone {
        self.growing.iter().map(|&read| &self.query.reads[read])
    }

    /// Whether every match needs a fact from one of its growing reads.
    pub fn needs_dynamic_fact(&self) -> bool {
        self.is_background_done
    }

    /// Derives what follows from rows that it has not seen in this fixpoint.
    pub fn run(&mut self, fixpoint: u64, engine: &mut Engine) -> Result<(), Box<Failure>> {
        let is_starved =
            |read: &Read| !read.has_background && length(read.table(), &engine.tables) == 0;
        if self.query.positive_reads().any(|read| is_starved(&self.query.reads[read])) {
            return Ok(());
        }
        for (position, read) in self.query.reads.iter().enumerate() {
            self.ranges[position] = 0..length(read.table(), &engine.tables);
            self.lengths[position] = length(news(read), &engine.tables);
        }
        if std::mem::replace(&mut self.fixpoint, fixpoint) != fixpoint {
            self.runs = 0;
            self.first_run(engine)?;
        } else {
            self.later_run(engine)?;
        }
        self.runs += 1;
        std::mem::swap(&mut self.seen, &mut self.lengths);
        Ok(())
    }

    fn first_run(&mut self, engine: &mut Engine) -> Result<(), Box<Failure>> {
        if !self.is_background_done || self.growing_reads().any(|read| !read.has_background) {
            return self.join(Seed::Any, engine);
        }
        for position in 0..self.growing.len() {
            if !self.ranges[self.growing[position]].is_empty() {
                self.join(Seed::Dynamic(self.growing[position]), engine)?;
            }
        }
        Ok(())
    }

    /// Each read in turn takes its new rows; those that had their turn are held to their old ones.
    fn later_run(&mut self, engine: &mut Engine) -> Result<(), Box<Failure>> {
        for position in 0..self.growing.len() {
            let read = self.growing[position];
            let (seen, length) = (self.seen[read], self.lengths[read]);
            if seen < length {
                let all = std::mem::replace(&mut self.ranges[read], seen..length);
                self.join(Seed::News(read), engine)?;
                let is_append_only =
                    self.query.reads[read].table() == news(&self.query.reads[read]);
                self.ranges[read] = if is_append_only { 0..seen } else { all };
            }
        }
        Ok(())
    }

    fn join(&mut self, seed: Seed, engine: &mut Engine) -> Result<(), Box<Failure>> {
        let has_drifted = |plan: &Plan| {
            self.query.reads.len() > 1
                && self.query.reads.iter().zip(&plan.sizes).any(|(read, &planned)| {
                    let (size, planned) = (
                        u64::from(length(read.table(), &engine.tables)) + SMALL,
                        u64::from(planned) + SMALL,
                    );
                    size > DRIFT * planned || planned > DRIFT * size
                })
        };
        let known = self.plans.iter().position(|(other, _)| *other == seed);
        let position = known.unwrap_or(self.plans.len());
        if known.is_none_or(|known| has_drifted(&self.plans[known].1)) {
            self.plans.resize_with(self.plans.len().max(position + 1), || (seed, Plan::default()));
            self.plans[position].1 =
                plan(&self.query, seed, &engine.tables, &mut engine.indexes, engine.horizon);
        }
        let plan = &self.plans[position].1;
        plan.indexes.iter().for_each(|&index| engine.indexes.catch_up(index, &engine.tables));
        if let Some(present) = self.query.present {
            self.registers[present.index()] = Id::natural(engine.now);
        }
        let mut join = Join {
            query: &self.query,
            registers: &mut self.registers,
            ranges: &self.ranges,
            now: engine.now,
            inventor: self.inventor,
            tables: &mut engine.tables,
            indexes: engine.indexes.all(),
            sliding: &engine.sliding,
            dictionary: &mut engine.dictionary,
            meter: &mut engine.meter,
            scratch: &mut engine.scratch,
        };
        join.start(&plan.steps)
    }
}
