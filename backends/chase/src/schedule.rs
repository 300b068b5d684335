//! Runs tasks to a fixpoint, stratum by stratum, waking only those whose bodies got new facts.

use std::ops::Range;

use elarsc_rules::{Failure, PredicateId, Rule, Strata};

use crate::engine::Engine;
use crate::plan::{Context, Query, Source};
use crate::store::Layer;
use crate::task::Task;

/// Keeps what depends on a table in step with it.
pub trait Watcher {
    /// Rows were added to a predicate. Pushes any other predicates that it adds rows to.
    fn grew(
        &mut self,
        predicate: PredicateId,
        engine: &mut Engine,
        also: &mut Vec<PredicateId>,
    ) -> Result<(), Box<Failure>>;
}

impl Watcher for () {
    fn grew(
        &mut self,
        _: PredicateId,
        _: &mut Engine,
        _: &mut Vec<PredicateId>,
    ) -> Result<(), Box<Failure>> {
        Ok(())
    }
}

pub struct Schedule {
    pub tasks: Vec<Task>,
    /// For each task, the tasks of its stratum. They take turns.
    peers: Vec<Range<usize>>,
    /// For each task, whether it makes nulls or numbers.
    invents: Vec<bool>,
    /// For each predicate, the tasks that its new facts wake.
    readers: Vec<Vec<usize>>,
    awake: Awake,
    fixpoint: u64,
    grown: Vec<PredicateId>,
}

impl Schedule {
    /// Compiles rules, each with whether its matches in the background are derived already.
    pub fn new<'r>(
        rules: impl Iterator<Item = (&'r Rule, bool)> + Clone,
        strata: &Strata,
        context: &mut Context<'_>,
        watches_cycles: bool,
    ) -> Schedule {
        // Without negation any order gives a model, and Datalog rules first gives fewest nulls.
        let is_datalog_first =
            context.is_restricted && rules.clone().all(|(rule, _)| rule.is_monotone());
        let mut ranked = Vec::new();
        for (rule, is_background_done) in rules {
            let presents =
                if context.layer == Layer::Present { rule.written_times() } else { vec![None] };
            for present in presents {
                let query = Query::new(rule, present, context);
                let stratum = query.heads.iter().map(|head| strata.of(head.predicate)).min();
                let waits = context.is_restricted && rule.skolem.is_some();
                let invents =
                    rule.skolem.is_some() || rule.body.iter().any(|literal| literal.computes());
                ranked.push((
                    (waits && is_datalog_first, stratum, waits),
                    invents,
                    Task::new(query, is_background_done),
                ));
            }
        }
        ranked.sort_by_key(|(rank, ..)| *rank);

        let mut peers = Vec::new();
        for group in ranked.chunk_by(|a, b| a.0 == b.0) {
            peers.extend(vec![peers.len()..peers.len() + group.len(); group.len()]);
        }
        let (invents, mut tasks): (Vec<bool>, Vec<Task>) =
            ranked.into_iter().map(|(_, invents, task)| (invents, task)).unzip();
        if watches_cycles {
            mark_cycles(&mut tasks, &invents, strata, context.is_dynamic.len());
        }
        let mut readers = vec![Vec::new(); context.is_dynamic.len()];
        for (position, task) in tasks.iter().enumerate() {
            let reads = task.growing_reads().filter(|read| {
                !matches!(read.source, Some(Source::Timed { includes_present: false, .. }))
            });
            reads.for_each(|read| readers[read.predicate.index()].push(position));
        }
        Schedule {
            awake: Awake::new(tasks.len()),
            tasks,
            peers,
            invents,
            readers,
            fixpoint: 0,
            grown: Vec::new(),
        }
    }

    pub fn wake(&mut self, task: usize) {
        self.awake.insert(task);
    }

    pub fn wake_all(&mut self) {
        (0..self.tasks.len()).for_each(|task| self.wake(task));
    }

    /// Tells the watcher and the readers of a predicate that it has new rows.
    pub fn announce(
        &mut self,
        predicate: PredicateId,
        engine: &mut Engine,
        watcher: &mut impl Watcher,
    ) -> Result<(), Box<Failure>> {
        self.grown.push(predicate);
        while let Some(predicate) = self.grown.pop() {
            watcher.grew(predicate, engine, &mut self.grown)?;
            self.readers[predicate.index()].iter().for_each(|&task| self.awake.insert(task));
        }
        Ok(())
    }

    pub fn run(
        &mut self,
        engine: &mut Engine,
        watcher: &mut impl Watcher,
    ) -> Result<(), Box<Failure>> {
        self.fixpoint += 1;
        engine.meter.start_fixpoint();
        let mut lengths = Vec::new();
        let mut previous = 0;
        while let Some(first) = self.awake.first() {
            let peers = &self.peers[first];
            let position = self
                .awake
                .next_from(previous.max(first))
                .filter(|next| peers.contains(next))
                .unwrap_or(first);
            self.awake.remove(position);
            previous = position + 1;

            let task = &mut self.tasks[position];
            let length = |task: &Task, head: usize, engine: &Engine| {
                engine
                    .tables
                    .get(task.query.heads[head].predicate, task.query.heads[head].layer)
                    .len()
            };
            lengths.clear();
            lengths.extend((0..task.query.heads.len()).map(|head| length(task, head, engine)));
            task.run(self.fixpoint, engine)?;
            for (head, &before) in lengths.iter().enumerate() {
                let task = &self.tasks[position];
                if length(task, head, engine) > before {
                    // Each run can build on the values of the one before, and no deeper.
                    if self.invents[position] && task.inventor.is_some() {
                        engine.meter.check_depth(task.runs, task.query.span)?;
                    }
                    self.announce(task.query.heads[head].predicate, engine, watcher)?;
                }
            }
        }
        Ok(())
    }
}

/// Tells each recursive task which rule makes new values in its stratum, if one does.
fn mark_cycles(tasks: &mut [Task], invents: &[bool], strata: &Strata, predicates: usize) {
    let cycle = |task: &Task| {
        let heads = task.query.heads.iter().map(|head| strata.of(head.predicate));
        heads
            .into_iter()
            .find(|&stratum| task.growing_reads().any(|read| strata.of(read.predicate) == stratum))
    };
    let mut inventors = vec![None; predicates];
    for (task, _) in tasks.iter().zip(invents).filter(|(_, invents)| **invents) {
        cycle(task).into_iter().for_each(|stratum| inventors[stratum] = Some(task.query.span));
    }
    for task in tasks {
        task.inventor = cycle(task).and_then(|stratum| inventors[stratum]);
    }
}

/// A set of tasks, as bits.
struct Awake {
    words: Vec<u64>,
    /// No word before this one has a bit set.
    lowest: usize,
}

impl Awake {
    fn new(tasks: usize) -> Awake {
        Awake { words: vec![0; tasks.div_ceil(64)], lowest: 0 }
    }

    fn insert(&mut self, task: usize) {
        self.words[task / 64] |= 1 << (task % 64);
        self.lowest = self.lowest.min(task / 64);
    }

    fn remove(&mut self, task: usize) {
        self.words[task / 64] &= !(1 << (task % 64));
    }

    fn first(&mut self) -> Option<usize> {
        let first = self.next_from(self.lowest * 64);
        self.lowest = first.map_or(self.words.len(), |task| task / 64);
        first
    }

    fn next_from(&self, task: usize) -> Option<usize> {
        let mut words = self.words.iter().copied().enumerate().skip(task / 64);
        let partial = words.next().map(|(index, word)| (index, word & u64::MAX << (task % 64)));
        partial
            .into_iter()
            .chain(words)
            .find(|&(_, word)| word != 0)
            .map(|(index, word)| index * 64 + word.trailing_zeros() as usize)
    }
}
