//! Holds a run to the limits of its request.

use std::time::Instant;

use elarsc_rules::{Failure, Request, Span};

/// How many steps pass between two looks at the clock.
const STEPS_PER_LOOK: u32 = 1 << 14;

/// If termination is not proven and the user sets no limit on facts, a cycle that makes new values
/// may write this many cells in one fixpoint. Depth alone would not stop one that branches.
const RUNAWAY_CELLS: u64 = 30_000_000;
/// What a row costs beyond its cells, in cells.
const ROW_OVERHEAD: u64 = 4;

pub struct Meter {
    request: Request,
    started: Instant,
    steps: u32,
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
            derived: 0,
            max_facts,
            runaway_cells: 0,
            runaway_rows: 0,
        }
    }

    #[inline]
    pub fn step(&mut self) -> Result<(), Box<Failure>> {
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(STEPS_PER_LOOK) { self.look() } else { Ok(()) }
    }

    #[cold]
    fn look(&self) -> Result<(), Box<Failure>> {
        match self.request.timeout {
            _ if self.request.is_interrupted() => Err(Failure::Interrupted.into()),
            Some(timeout) if self.started.elapsed() > timeout => {
                Err(Failure::TimedOut(timeout).into())
            }
            _ => Ok(()),
        }
    }

    #[inline]
    pub fn count_fact(&mut self, rule: Span) -> Result<(), Box<Failure>> {
        self.derived += 1;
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
        (self.runaway_cells, self.runaway_rows) = (0, 0);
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
