//! The tasks that can fire at a time point without a fact of that time point to wake them.

use elarsc_rules::Time;

use super::gaps::Alarm;
use super::history::History;
use crate::engine::Engine;
use crate::plan::Source;
use crate::store::Layer;
use crate::task::Task;

pub struct Restless {
    /// For each task that is restless, its alarm, and whether it is active.
    alarms: Vec<Option<(Alarm, bool)>>,
    /// Those that may find something in the past. The others sleep until a predicate that they read has a fact.
    pub active: Vec<usize>,
    readers: Vec<Vec<usize>>,
}

fn is_restless(task: &Task) -> bool {
    let is_present =
        |source: Option<Source>| source.is_some_and(|source| source.layer() == Layer::Present);
    let waits_for_one =
        task.growing_reads().any(|read| is_present(read.source) && !read.has_background);
    let waits_for_any =
        task.needs_dynamic_fact() && task.growing_reads().all(|read| is_present(read.source));
    !waits_for_one && !waits_for_any
}

impl Restless {
    pub fn new(tasks: &[Task], predicates: usize) -> Restless {
        let alarms: Vec<_> = tasks
            .iter()
            .map(|task| is_restless(task).then(|| (Alarm::new(&task.query), true)))
            .collect();
        let active: Vec<usize> = (0..tasks.len()).filter(|&task| alarms[task].is_some()).collect();
        let mut readers = vec![Vec::new(); predicates];
        for &task in &active {
            tasks[task].growing_reads().for_each(|read| readers[read.predicate.index()].push(task));
        }
        Restless { alarms, active, readers }
    }

    /// Decides at the end of a time point which tasks are active from the next on.
    pub fn update(&mut self, tasks: &[Task], history: &History, now: Time) {
        for &task in history.present.iter().flat_map(|predicate| &self.readers[predicate.index()]) {
            if let Some((_, is_active @ false)) = &mut self.alarms[task] {
                *is_active = true;
                self.active.push(task);
            }
        }
        self.active.retain(|&task| {
            let query = &tasks[task].query;
            let stays =
                !query.positive_reads().any(|read| history.is_exhausted(&query.reads[read], now));
            self.alarms[task].iter_mut().for_each(|(_, is_active)| *is_active = stays);
            stays
        });
    }

    /// The next time point at which one might fire, given that nothing holds at the present one.
    pub fn next(&self, tasks: &[Task], engine: &Engine) -> Option<Time> {
        self.active
            .iter()
            .filter_map(|&task| self.alarms[task].as_ref()?.0.next(&tasks[task].query, engine))
            .min()
    }
}
