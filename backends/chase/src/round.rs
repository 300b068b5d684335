//! Runs one plan of a task to its end.
//!
//! The rows of one atom are cut into *parts*, each just large enough that its matches fit the cache. If the
//! first parts show that the rest is long, the team takes it. So a small round pays nothing for that.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use elarsc_rules::{Failure, Id};

use crate::engine::Engine;
use crate::head::Effect;
use crate::join::{Cursor, Join, Scratch, Store, Values};
use crate::matches::Matches;
use crate::meter::Meter;
use crate::plan::{Plan, Query};
use crate::store::{Block, TableId};

type Outcome = Result<(), Box<Failure>>;

/// Fewer rows are taken as one.
const FEW_ROWS: usize = 256;
const FIRST_PART: usize = 64;
const LARGEST_PART: usize = 2048;
const STEPS_PER_PART: u64 = 1 << 13;
/// The team is called for a rest of so many steps.
const WORTH_SHARING: u64 = 1 << 17;
/// A thread keeps at most about so many matches, and the annex has at most so many rows.
const ROWS_PER_WAVE: usize = 1 << 18;
/// A guess must not take much memory.
const MOST_EXPECTED_CELLS: u64 = 1 << 22;

pub struct Round<'a> {
    pub query: &'a Query,
    pub plan: &'a Plan,
    pub effect: Effect,
    pub growing: &'a [usize],
    pub listed: &'a [u32],
    pub registers: &'a mut [Id],
    pub cursors: &'a mut [Cursor],
    pub has_matched: &'a mut bool,
}

/// What one thread has done in a wave.
struct Share {
    meter: Meter,
    /// What is yet to be written.
    matches: Matches,
    digests: Vec<u128>,
    block: Block,
    has_matched: bool,
    /// The part that failed, and why.
    failure: Option<(Range<usize>, Box<Failure>)>,
}

impl Round<'_> {
    #[inline]
    pub fn run(&mut self, engine: &mut Engine) -> Outcome {
        let Engine { tables, indexes, team, scratch, .. } = engine;
        self.plan.indexes.iter().for_each(|&index| indexes.catch_up(index, tables, team));
        self.plan.sets.iter().for_each(|&table| tables[table].catch_up(team));
        if !scratch.results.is_empty() {
            scratch.results.clear();
        }
        let rows = match self.plan.divided {
            _ if !self.listed.is_empty() => 0..self.listed.len(),
            Some((read, table)) => {
                let (range, table) = (&self.cursors[read].range, &tables[table]);
                range.start.max(table.signals.first_alive()) as usize
                    ..range.end.min(table.len()) as usize
            }
            None => 0..0,
        };
        if rows.len() <= FEW_ROWS {
            return self.join_and_write(self.listed, engine);
        }
        let cursors = self.cursors.to_vec();
        let outcome = self.run_in_parts(rows, engine);
        self.cursors.clone_from_slice(&cursors);
        outcome
    }

    #[inline]
    fn join_and_write(&mut self, listed: &[u32], engine: &mut Engine) -> Outcome {
        let Engine { tables, indexes, totals, dictionary, meter, scratch, horizon, .. } = engine;
        // A join that failed may have left some.
        scratch.matches.clear();
        let mut join = Join {
            query: self.query,
            ranked: matches!(self.effect, Effect::Gain | Effect::Lose).then_some(self.growing),
            registers: self.registers,
            cursors: self.cursors,
            listed,
            store: Store { horizon: *horizon, tables, indexes: indexes.all(), totals },
            values: Values::Own(dictionary),
            meter,
            scratch,
        };
        join.run(&self.plan.steps)?;
        if scratch.matches.len() == 0 {
            return Ok(());
        }
        *self.has_matched = true;
        let mut found = (std::mem::take(&mut scratch.matches), std::mem::take(&mut engine.digests));
        let outcome =
            engine.write(self.query, self.effect, self.registers, (&mut found.0, &mut found.1));
        (engine.scratch.matches, engine.digests) = found;
        outcome
    }

    /// The listed rows of a part. If there are none, it narrows the cursor instead.
    fn select<'l>(
        plan: &Plan,
        listed: &'l [u32],
        part: Range<usize>,
        cursors: &mut [Cursor],
    ) -> &'l [u32] {
        match plan.divided.filter(|_| listed.is_empty()) {
            Some((read, _)) => cursors[read].range = part.start as u32..part.end as u32,
            None => return &listed[part],
        }
        listed
    }

    fn run_part(&mut self, part: Range<usize>, engine: &mut Engine) -> Outcome {
        let listed = Round::select(self.plan, self.listed, part, self.cursors);
        self.join_and_write(listed, engine)
    }

    #[inline(never)]
    fn run_in_parts(&mut self, mut rows: Range<usize>, engine: &mut Engine) -> Outcome {
        let head = self
            .query
            .only_head()
            .filter(|_| matches!(self.effect, Effect::Insert | Effect::Append));
        let length = |engine: &Engine| head.map_or(0, |head| engine.tables[head].len() as usize);
        let (start, steps, facts) = (rows.start, engine.meter.steps, length(engine));
        // Counts are kept in order, and a cycle that may not end is watched match by match.
        let mut may_share = engine.team.size() > 1
            && matches!(self.effect, Effect::Insert | Effect::Append)
            && self.query.inventor.is_none();
        let mut part = rows.start..rows.start + FIRST_PART;
        self.run_part(part.clone(), engine)?;
        rows.start = part.end;
        while !rows.is_empty() {
            let done = (rows.start - start) as u64;
            let per_row = (engine.meter.steps - steps).div_ceil(done).max(1);
            let size = ((STEPS_PER_PART / per_row) as usize).clamp(1, LARGEST_PART);
            let new = (length(engine) - facts) as u64;
            let expected = head.map_or(0, |head| {
                // Repeats get more as it goes on, so the rate so far is trusted only for a while.
                let trusted = if self.effect == Effect::Append { u64::MAX } else { 16 * done };
                let rows = new.saturating_mul(trusted.min(rows.len() as u64)) / done;
                let table = &mut engine.tables[head];
                let rows = rows.min(MOST_EXPECTED_CELLS / table.arity().max(2) as u64) as usize;
                table.expect(rows, self.effect == Effect::Insert, &engine.team);
                rows
            });
            if may_share && per_row * rows.len() as u64 >= WORTH_SHARING {
                may_share = self.run_wave(&mut rows, size, head, expected, engine)?;
            } else {
                part = rows.start..rows.end.min(rows.start + size);
                rows.start = part.end;
                self.run_part(part, engine)?;
            }
        }
        Ok(())
    }

    /// The team takes parts until it has found as much as it can keep. Returns whether it can go on.
    fn run_wave(
        &mut self,
        rows: &mut Range<usize>,
        size: usize,
        head: Option<TableId>,
        expected: usize,
        engine: &mut Engine,
    ) -> Result<bool, Box<Failure>> {
        let head = head.filter(|_| self.effect == Effect::Insert);
        if let Some(head) = head {
            let Engine { tables, annex, team, .. } = engine;
            tables.background_of(head).into_iter().for_each(|it| tables[it].catch_up(team));
            let expected = expected.clamp(ROWS_PER_WAVE / 32, ROWS_PER_WAVE);
            annex.open(&mut tables[head], expected / 4, (2 * expected).min(ROWS_PER_WAVE), team);
        }
        let next = AtomicUsize::new(rows.start);
        let take = || Some(next.fetch_add(size, Relaxed)).filter(|&start| start < rows.end);
        let parts = || take().map(|start| start..rows.end.min(start + size));
        let mut shares = engine.team.each(|| self.work(&parts, head, engine));
        rows.start = rows.end.min(next.into_inner());

        if let Some(head) = head {
            let (table, blocks) =
                (&mut engine.tables[head], shares.iter().map(|share| share.block.clone()));
            let before = table.len();
            engine.annex.close(table, blocks, &engine.team);
            let new = if self.query.is_helper { 0 } else { table.len() - before };
            engine.meter.count_facts(new.into(), self.query.span)?;
        }
        // The first part's failure is the one that a single thread would have met.
        shares.sort_by_key(|share| share.failure.as_ref().map(|(part, _)| part.start));
        let mut can_go_on = true;
        for mut share in shares {
            engine.meter.spend(share.meter.steps);
            *self.has_matched |= share.has_matched;
            engine.write(
                self.query,
                self.effect,
                self.registers,
                (&mut share.matches, &mut share.digests),
            )?;
            match share.failure {
                Some((part, _)) if share.meter.lift_budget() => {
                    can_go_on = false;
                    self.run_part(part, engine)?;
                }
                Some((_, failure)) => return Err(failure),
                None => {}
            }
        }
        engine.meter.step().map(|()| can_go_on)
    }

    /// With a `head`, the matches go to the annex. Otherwise they are kept.
    fn work(
        &self,
        parts: &dyn Fn() -> Option<Range<usize>>,
        head: Option<TableId>,
        engine: &Engine,
    ) -> Share {
        let Engine { tables, indexes, totals, dictionary, annex, horizon, .. } = engine;
        let (mut registers, mut cursors) = (self.registers.to_vec(), self.cursors.to_vec());
        let mut scratch = Scratch::default();
        let (matches, digests, block) = Default::default();
        let mut share = Share {
            meter: engine.meter.fork(),
            matches,
            digests,
            block,
            has_matched: false,
            failure: None,
        };
        while share.matches.len() < if head.is_some() { 1 } else { ROWS_PER_WAVE }
            && let Some(part) = parts()
        {
            let mut join = Join {
                query: self.query,
                ranked: None,
                listed: Round::select(self.plan, self.listed, part.clone(), &mut cursors),
                registers: &mut registers,
                cursors: &mut cursors,
                store: Store { horizon: *horizon, tables, indexes: indexes.all(), totals },
                values: Values::Shared(dictionary),
                meter: &mut share.meter,
                scratch: &mut scratch,
            };
            if let Err(failure) = join.run(&self.plan.steps) {
                share.failure = Some((part, failure));
                break;
            }
            let found = &mut scratch.matches;
            share.has_matched |= found.len() > 0;
            if let Some(head) = head {
                if let Some(background) = tables.background_of(head) {
                    found.retain(|row| !tables[background].has_start_of(row));
                }
                found.skip(annex.offer(&tables[head], found.rows(), &mut share.block));
            }
            self.query.digests(found.rows(), dictionary, &mut share.digests);
            share.matches.extend(found.rows());
            found.clear();
        }
        share
    }
}
