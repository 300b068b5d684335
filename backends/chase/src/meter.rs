//! Holds a run to the limits of its request.

use std::time::Instant;

use elarsc_rules::{Failure, Request, Span};
use memory_stats::memory_stats;

/// How many steps pass between two looks at the clock.
const STEPS_PER_LOOK: u64 = 1 << 14;
/// Asking the system for the memory in use takes longer.
const STEPS_PER_WEIGHING: u64 = 1 << 17;

/// If termination is not proven and the user sets no limit on facts, a cycle that makes new values
/// may write this many cells in one fixpoint. Depth alone would not stop one that branches.
const RUNAWAY_CELLS: u64 = 30_000_000;
/// What a row costs beyond its cells, in cells.
const ROW_OVERHEAD: u64 = 4;

pub struct Meter {
    request: Request,
    started: Instant,
    /// The work so far.
    pub steps: u64,
    next_look: u64,
    next_weighing: u64,
    /// Past this many steps the present attempt is given up.
    budget: u64,
    pub derived: u64,
    max_facts: u64,
    /// The cells that cycles with new values have written, repeats included.
    runaway_cells: u64,
    runaway_rows: u64,
}

impl Meter {
    pub fn new(request: &Request) -> Meter {
        let max_facts = request.max_facts.unwrap_or(u64::MAX);
        Meter {
            request: request.clone(),
            started: Instant::now(),
            steps: 0,
            next_look: STEPS_PER_LOOK,
            next_weighing: STEPS_PER_LOOK,
            budget: u64::MAX,
            derived: 0,
            max_facts,
            runaway_cells: 0,
            runaway_rows: 0,
        }
    }

    #[inline]
    pub fn step(&mut self) -> Result<(), Box<Failure>> {
        self.steps += 1;
        if self.steps > self.next_look { self.look() } else { Ok(()) }
    }

    /// Counts work at a place that cannot stop.
    #[inline]
    pub fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }

    /// Makes [`Self::step`] fail after this many more, until the budget is lifted.
    #[inline]
    pub fn set_budget(&mut self, steps: u64) {
        self.budget = self.steps.saturating_add(steps);
        self.next_look = self.next_look.min(self.budget);
    }

    /// Ends the present attempt as if its budget were spent.
    #[cold]
    pub fn give_up(&mut self) -> Box<Failure> {
        self.budget = 0;
        Failure::Interrupted.into()
    }

    /// Lifts the budget, and says whether it was exceeded.
    #[inline]
    pub fn lift_budget(&mut self) -> bool {
        self.steps > std::mem::replace(&mut self.budget, u64::MAX)
    }

    #[cold]
    fn look(&mut self) -> Result<(), Box<Failure>> {
        self.next_look = (self.steps + STEPS_PER_LOOK).min(self.budget);
        match self.request.timeout {
            _ if self.request.is_interrupted() || self.steps > self.budget => {
                Err(Failure::Interrupted.into())
            }
            Some(timeout) if self.started.elapsed() > timeout => {
                Err(Failure::TimedOut(timeout).into())
            }
            _ if self.steps >= self.next_weighing => self.weigh(),
            _ => Ok(()),
        }
    }

    /// The driver adds the rules to blame.
    fn weigh(&mut self) -> Result<(), Box<Failure>> {
        self.next_weighing = self.steps + STEPS_PER_WEIGHING;
        let is_passed =
            |&limit: &u64| memory_stats().is_some_and(|used| used.physical_mem as u64 > limit);
        match self.request.max_memory.filter(is_passed) {
            Some(limit) => Err(Failure::OutOfMemory(limit, Vec::new()).into()),
            None => Ok(()),
        }
    }

    #[inline]
    pub fn count_facts(&mut self, facts: u64, rule: Span) -> Result<(), Box<Failure>> {
        self.derived += facts;
        if self.derived > self.max_facts {
            Err(Failure::TooManyFacts(rule, self.max_facts).into())
        } else {
            Ok(())
        }
    }

    /// Whether cycles that make new values are to be watched.
    pub fn watches_cycles(&self) -> bool {
        self.request.max_depth.is_some()
    }

    pub fn start_fixpoint(&mut self) {
        self.runaway_cells = 0;
        self.runaway_rows = 0;
    }

    /// Counts a row written in a cycle in which the rule `inventor` makes new values.
    pub fn count_in_cycle(&mut self, cells: usize, inventor: Span) -> Result<(), Box<Failure>> {
        self.runaway_cells += cells as u64 + ROW_OVERHEAD;
        if self.runaway_cells > RUNAWAY_CELLS && self.request.max_facts.is_none() {
            return Err(Failure::TooManyFacts(inventor, self.runaway_rows).into());
        }
        self.runaway_rows += 1;
        Ok(())
    }

    pub fn check_depth(&self, depth: u64, rule: Span) -> Result<(), Box<Failure>> {
        match self.request.max_depth {
            Some(limit) if depth > limit => Err(Failure::TooDeep(rule, limit).into()),
            _ => Ok(()),
        }
    }
}

/// Adds to a lack of memory how many rows each rule keeps.
#[cold]
pub fn blame(failure: Failure, sizes: impl Iterator<Item = (Span, u64)>) -> Failure {
    match failure {
        Failure::OutOfMemory(limit, _) => Failure::OutOfMemory(limit, sizes.collect()),
        other => other,
    }
}
