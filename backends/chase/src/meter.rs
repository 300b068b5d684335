//! Holds a run to the limits of its request.

use elarsc_rules::{Failure, Limits, Request, Runaway, Span};

use crate::plan::Query;

/// How many steps pass between two looks at the clock.
const STEPS_PER_LOOK: u64 = 1 << 14;

pub struct Meter {
    limits: Limits,
    /// The work so far.
    pub steps: u64,
    next_look: u64,
    /// Past this many steps the present attempt is given up.
    budget: u64,
    pub derived: u64,
    max_facts: u64,
    runaway: Runaway,
}

impl Meter {
    pub fn new(request: &Request) -> Meter {
        let max_facts = request.max_facts.unwrap_or(u64::MAX);
        Meter {
            limits: Limits::new(request),
            steps: 0,
            next_look: STEPS_PER_LOOK,
            budget: u64::MAX,
            derived: 0,
            max_facts,
            runaway: Runaway::default(),
        }
    }

    /// One for another thread, which counts from 0.
    pub fn fork(&self) -> Meter {
        Meter {
            limits: self.limits.clone(),
            steps: 0,
            next_look: STEPS_PER_LOOK,
            budget: u64::MAX,
            ..*self
        }
    }

    #[inline(always)]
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
        self.steps += 1;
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
        if self.steps > self.budget {
            return Err(Failure::Interrupted.into());
        }
        Ok(self.limits.check()?)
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
        self.limits.request.max_depth.is_some()
    }

    pub fn start_fixpoint(&mut self) {
        self.runaway = Runaway::default();
    }

    /// Counts the rows of so many matches, if their rule is in a cycle that makes new values.
    #[inline]
    pub fn count_in_cycle(&mut self, query: &Query, matches: usize) -> Result<(), Box<Failure>> {
        let Some(inventor) = query.inventor.filter(|_| self.limits.request.max_facts.is_none())
        else {
            return Ok(());
        };
        let mut heads = query.heads.iter();
        Ok(heads.try_for_each(|head| self.runaway.count(matches, head.columns.len(), inventor))?)
    }

    /// Fails now if it would once these facts and matches are written.
    pub fn foresee(&self, facts: u64, query: &Query, matches: usize) -> Result<(), Box<Failure>> {
        let mut later = self.fork();
        later.count_facts(facts, query.span).and_then(|()| later.count_in_cycle(query, matches))
    }

    pub fn check_depth(&self, depth: u64, rule: Span) -> Result<(), Box<Failure>> {
        match self.limits.request.max_depth {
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
