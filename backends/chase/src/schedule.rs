//! Runs tasks to a fixpoint, stratum by stratum, waking only those whose bodies got new facts.

use std::ops::Range;

use elarsc_rules::{Failure, PredicateId, Span, Strata};
use hashbrown::HashMap;

use crate::awake::Awake;
use crate::engine::Engine;
use crate::meter::blame;
use crate::store::Tables;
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

/// In which order tasks run.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub strata: &'a Strata,
    /// Then rules that make nulls wait for the others of their stratum, or of all if `is_datalog_first`.
    pub is_restricted: bool,
    pub is_datalog_first: bool,
}

pub struct Schedule {
    pub tasks: Vec<Task>,
    /// For each task, the tasks of its stratum. They take turns.
    peers: Vec<Range<usize>>,
    /// For each predicate, the tasks that its new facts wake.
    readers: HashMap<PredicateId, Vec<usize>>,
    awake: Awake,
    fixpoint: u64,
    grown: Vec<PredicateId>,
    /// The lengths of a task's head tables before it ran.
    lengths: Vec<u32>,
}

impl Schedule {
    pub fn new(mut tasks: Vec<Task>, order: Order<'_>, watches_cycles: bool) -> Schedule {
        let rank = |task: &Task| {
            let waits = order.is_restricted && task.query.skolem.is_some();
            let heads = task.query.heads.iter().map(|head| order.strata.of(head.predicate));
            // Given facts are there before any rule looks.
            let is_input = task.query.is_helper && task.query.span.is_empty();
            (waits && order.is_datalog_first, heads.min().filter(|_| !is_input), waits)
        };
        tasks.sort_by_key(rank);
        let mut peers = Vec::new();
        for group in tasks.chunk_by(|a, b| rank(a) == rank(b)) {
            peers.extend(vec![peers.len()..peers.len() + group.len(); group.len()]);
        }
        if watches_cycles {
            mark_cycles(&mut tasks, order.strata);
        }
        let mut readers: HashMap<PredicateId, Vec<usize>> = HashMap::new();
        for (position, task) in tasks.iter().enumerate() {
            task.growing_reads()
                .for_each(|read| readers.entry(read.predicate).or_default().push(position));
        }
        let awake = Awake::new(tasks.len());
        Schedule {
            tasks,
            peers,
            readers,
            awake,
            fixpoint: 0,
            grown: Vec::new(),
            lengths: Vec::new(),
        }
    }

    /// The work of each task, with its rule.
    pub fn costs(&self) -> impl Iterator<Item = (Span, u64)> {
        self.tasks.iter().map(|task| (task.query.span, task.work))
    }

    /// The rows of each task, with its rule.
    pub fn sizes(&self, tables: &Tables) -> impl Iterator<Item = (Span, u64)> {
        self.tasks.iter().map(|task| (task.query.span, task.size(tables)))
    }

    /// Runs all tasks to a fixpoint.
    pub fn run_all(
        &mut self,
        engine: &mut Engine,
        watcher: &mut impl Watcher,
    ) -> Result<(), Box<Failure>> {
        (0..self.tasks.len()).for_each(|task| self.awake.insert(task));
        self.run(engine, watcher)
            .map_err(|failure| blame(*failure, self.sizes(&engine.tables)).into())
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
            self.readers
                .get(&predicate)
                .into_iter()
                .flatten()
                .for_each(|&task| self.awake.insert(task));
        }
        Ok(())
    }

    fn run(&mut self, engine: &mut Engine, watcher: &mut impl Watcher) -> Result<(), Box<Failure>> {
        self.fixpoint += 1;
        engine.meter.start_fixpoint();
        engine.dictionary.start_round();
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
            self.lengths.clear();
            self.lengths.extend((0..task.query.heads.len()).map(|head| length(task, head, engine)));
            task.run(self.fixpoint, engine)?;
            for head in 0..self.lengths.len() {
                let task = &self.tasks[position];
                if length(task, head, engine) > self.lengths[head] {
                    // Each run can build on the values of the one before, and no deeper.
                    if task.invents && task.query.inventor.is_some() {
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
fn mark_cycles(tasks: &mut [Task], strata: &Strata) {
    let cycle = |task: &Task| {
        let heads = task.query.heads.iter().map(|head| strata.of(head.predicate));
        heads
            .into_iter()
            .find(|&stratum| task.growing_reads().any(|read| strata.of(read.predicate) == stratum))
    };
    let inventors = tasks.iter().filter(|task| task.invents);
    let inventors: HashMap<usize, Span> =
        inventors.filter_map(|task| Some((cycle(task)?, task.query.span))).collect();
    for task in tasks {
        task.query.inventor = cycle(task).and_then(|stratum| inventors.get(&stratum).copied());
    }
}
