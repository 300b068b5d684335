//! The limits of a request that every engine in this process has in common.

use std::time::{Duration, Instant};

use memory_stats::memory_stats;

use crate::{Failure, Request, Span};

/// Asking the system for the memory in use takes as long as thousands of steps.
const BETWEEN_WEIGHINGS: Duration = Duration::from_millis(2);

/// If termination is not proven and the user sets no limit on facts, a cycle that makes new values
/// may write this many cells in one fixpoint. Depth alone would not stop one that branches.
const RUNAWAY_CELLS: u64 = 30_000_000;
/// What a row costs beyond its cells, in cells.
const ROW_OVERHEAD: u64 = 4;

/// The limits on time and memory, and the flag that interrupts.
#[derive(Clone)]
pub struct Limits {
    /// Where they come from.
    pub request: Request,
    started: Instant,
    next_weighing: Duration,
}

impl Limits {
    /// The time starts now.
    pub fn new(request: &Request) -> Limits {
        Limits { request: request.clone(), started: Instant::now(), next_weighing: Duration::ZERO }
    }

    /// Fails if one has been passed. The engine adds the rules to blame for a lack of memory.
    pub fn check(&mut self) -> Result<(), Failure> {
        let elapsed = self.started.elapsed();
        match self.request.timeout {
            _ if self.request.is_interrupted() => return Err(Failure::Interrupted),
            Some(timeout) if elapsed > timeout => return Err(Failure::TimedOut(timeout)),
            _ if elapsed < self.next_weighing => return Ok(()),
            _ => self.next_weighing = elapsed + BETWEEN_WEIGHINGS,
        }
        let is_passed =
            |&limit: &u64| memory_stats().is_some_and(|used| used.physical_mem as u64 > limit);
        let passed = self.request.max_memory.filter(is_passed);
        passed.map_or(Ok(()), |limit| Err(Failure::OutOfMemory(limit, Vec::new())))
    }
}

/// What a cycle that makes new values has written in one fixpoint, repeats included.
#[derive(Clone, Copy, Default)]
pub struct Runaway {
    cells: u64,
    rows: u64,
}

impl Runaway {
    /// Counts rows of so many cells each, and blames the rule that makes the values if they are too many.
    #[inline]
    pub fn count(&mut self, rows: usize, cells: usize, inventor: Span) -> Result<(), Failure> {
        let cost = cells as u64 + ROW_OVERHEAD;
        let allowed = ((RUNAWAY_CELLS - self.cells) / cost).min(rows as u64);
        self.cells += allowed * cost;
        self.rows += allowed;
        if allowed < rows as u64 { Err(Failure::TooManyFacts(inventor, self.rows)) } else { Ok(()) }
    }
}
