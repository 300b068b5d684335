//! The rules for some predicates that are derived together.

use std::collections::BTreeMap;

use elarsc_rules::{Failure, PredicateId, Time};

use super::agenda::NEVER;
use super::counting::{Counting, Readers};
use super::strategy::{Load, Method, Policy, Strategy};
use super::wiring::Wiring;
use crate::engine::Engine;
use crate::schedule::Schedule;
use crate::store::{Layer, Moves};

pub struct Stratum {
    node: usize,
    predicates: Vec<PredicateId>,
    /// The predicates of later strata that share a head with its own.
    foreign: Vec<PredicateId>,
    inputs: Vec<Readers>,
    schedule: Schedule,
    /// Absent if it can only be derived anew.
    counting: Option<Counting>,
    strategy: Strategy,
    /// Whether it must be derived anew at the next visit, although no input changes.
    is_stale: bool,
    has_restless_tasks: bool,
}

impl Stratum {
    /// Also wires it to its inputs.
    pub fn new(
        node: usize,
        predicates: Vec<PredicateId>,
        schedule: Schedule,
        is_countable: bool,
        policy: Policy,
        wiring: &mut Wiring,
    ) -> Stratum {
        let is_own = |predicate: PredicateId| wiring.wire(predicate).owner == node;
        let mut readers: BTreeMap<PredicateId, Vec<(usize, usize)>> = BTreeMap::new();
        for (position, task) in schedule.tasks.iter().enumerate() {
            for (read, atom) in task.query.reads.iter().enumerate() {
                readers.entry(atom.predicate).or_default().push((position, read));
            }
        }
        let heads =
            schedule.tasks.iter().flat_map(|task| &task.query.heads).map(|head| head.predicate);
        let mut foreign: Vec<PredicateId> = heads.filter(|&head| !is_own(head)).collect();
        foreign.sort_unstable();
        foreign.dedup();
        // Only the restricted chase reads ahead, at the heads that it is about to write.
        readers.retain(|predicate, _| !foreign.contains(predicate));
        let readers = readers.into_iter().map(|(predicate, reads)| Readers { predicate, reads });
        let (recursion, inputs): (Vec<_>, Vec<_>) =
            readers.partition(|readers| is_own(readers.predicate));

        // A cycle that may not end is watched by its rounds, which updates do not have.
        let is_countable =
            is_countable && schedule.tasks.iter().all(|task| task.query.inventor.is_none());
        for (position, input) in inputs.iter().enumerate() {
            let wire = &mut wiring.wires[input.predicate.index()];
            wire.strata.push((node, position));
            wire.keeps_before |= is_countable;
        }
        Stratum {
            node,
            predicates,
            foreign,
            inputs,
            has_restless_tasks: schedule.tasks.iter().any(|task| task.query.is_restless()),
            schedule,
            counting: is_countable.then(|| Counting::new(recursion)),
            strategy: Strategy::new(policy),
            is_stale: true,
        }
    }

    pub fn restart(&mut self, time_offset: Time) {
        self.is_stale = true;
        self.strategy.restart();
        let nulls = self.schedule.tasks.iter_mut().filter_map(|task| task.query.skolem.as_mut());
        nulls.for_each(|nulls| nulls.time_offset = time_offset);
    }

    pub fn schedule(&self) -> &Schedule {
        &self.schedule
    }

    /// Completes its predicates for this time point, and returns when that must next be done.
    #[inline(never)]
    pub fn run(&mut self, wiring: &mut Wiring, engine: &mut Engine) -> Result<Time, Box<Failure>> {
        let is_disturbed = std::mem::take(&mut wiring.notices[self.node].is_disturbed);
        let has_news = !wiring.notices[self.node].changed.is_empty();
        if self.is_stale || is_disturbed || has_news && !self.try_to_update(wiring, engine)? {
            self.derive_anew(wiring, engine)?;
        }
        wiring.notices[self.node].changed.clear();
        let mut next = if self.is_stale { engine.now + 1 } else { NEVER };
        for &predicate in &self.predicates {
            next = next.min(wiring.publish(predicate, engine));
        }
        Ok(next)
    }

    #[inline]
    pub fn commit(&mut self, wiring: &mut Wiring, engine: &mut Engine, moves: &mut Moves) {
        for &predicate in &self.predicates {
            wiring.wires[predicate.index()].is_rewritten = false;
            engine.tables[predicate].commit(moves);
        }
    }

    #[inline]
    fn rows(&self, wiring: &Wiring, engine: &Engine) -> u64 {
        let own =
            self.predicates.iter().map(|&predicate| u64::from(engine.tables[predicate].holding()));
        wiring.notices[self.node].rows + own.sum::<u64>()
    }

    fn derive_anew(
        &mut self,
        wiring: &mut Wiring,
        engine: &mut Engine,
    ) -> Result<(), Box<Failure>> {
        self.predicates.iter().for_each(|&predicate| wiring.rewrite(predicate, engine));
        self.foreign.iter().for_each(|&predicate| wiring.disturb(predicate, engine));
        let before = engine.meter.steps;
        self.schedule.run_all(engine, &mut ())?;
        self.is_stale = false;
        if self.has_restless_tasks {
            self.schedule.tasks.iter_mut().for_each(|task| self.is_stale |= task.take_unrest());
        }
        if self.counting.is_some() {
            let load = Load { rows: self.rows(wiring, engine), changes: 0 };
            self.strategy.record(Method::Anew, engine.meter.steps - before, load);
        }
        Ok(())
    }

    /// How much has changed, unless finding that out costs about as much as deriving anew.
    #[inline]
    fn load(&self, wiring: &mut Wiring, engine: &mut Engine) -> Option<Load> {
        let mut load = Load { rows: self.rows(wiring, engine), changes: 0 };
        let changed = &wiring.notices[self.node].changed;
        let mut rewritten = 0;
        for predicate in changed.iter().map(|&input| self.inputs[input].predicate) {
            if wiring.wire(predicate).is_rewritten {
                let before = engine.tables.get(predicate, Layer::BEFORE);
                rewritten += u64::from(before.len() + engine.tables[predicate].holding());
            }
        }
        if rewritten > 0 && !self.strategy.is_worth_comparing(rewritten, load.rows) {
            return None;
        }
        for position in 0..changed.len() {
            let predicate = self.inputs[wiring.notices[self.node].changed[position]].predicate;
            wiring.compare(predicate, engine);
            load.changes += engine.tables[predicate].signals.changes() as u64;
        }
        Some(load)
    }

    /// Whether its tables are up to date without being derived anew.
    #[inline]
    fn try_to_update(
        &mut self,
        wiring: &mut Wiring,
        engine: &mut Engine,
    ) -> Result<bool, Box<Failure>> {
        let load = self.counting.is_some().then(|| self.load(wiring, engine)).flatten();
        let (Some(load), Some(counting)) = (load, &mut self.counting) else { return Ok(false) };
        if load.changes == 0 {
            return Ok(true);
        }
        let method = self.strategy.choose(load, engine.now);
        let (Method::Recount(budget) | Method::Update(budget)) = method else { return Ok(false) };
        let before = engine.meter.steps;
        engine.meter.set_budget(budget);
        let tasks = &mut self.schedule.tasks;
        let outcome = match method {
            Method::Recount(_) => counting.recount(&self.predicates, tasks, engine),
            _ => {
                let changed =
                    wiring.notices[self.node].changed.iter().map(|&input| &self.inputs[input]);
                counting.update(changed, tasks, engine)
            }
        };
        let is_given_up = engine.meter.lift_budget();
        self.strategy.record(method, engine.meter.steps - before, load);
        match outcome {
            Ok(()) => {
                self.predicates
                    .iter()
                    .for_each(|&predicate| engine.tables[predicate].signals.seal());
                Ok(true)
            }
            // A join that starts from a change may calculate with values that are in no match.
            Err(failure) if is_given_up || matches!(*failure, Failure::Overflow(_)) => Ok(false),
            Err(failure) => Err(failure),
        }
    }
}
