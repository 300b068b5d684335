//! Runs a problem on a back end, lowering it first if the back end needs that.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use elarsc_lower::{Lowered, TimeEncoding, lower};
use elarsc_rules::{Answers, Backend, Failure, Problem, Refusal, Request, Statistics, Time};

use super::watched::Watched;
use crate::io::Progress;
use crate::io::output::Collector;
use crate::runtime::targets;

/// With fewer facts than this for each, more threads do not pay.
const FACTS_PER_THREAD: usize = 4096;
const RELAY_NAP: Duration = Duration::from_millis(50);

pub(crate) struct Execution<'a> {
    pub backend: &'a dyn Backend,
    pub problem: &'a Problem,
    pub request: Request,
    pub time: Option<TimeEncoding>,
    pub needs_labels: bool,
    pub progress: &'a Progress,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Timings {
    pub lowering: Duration,
    pub statistics: Statistics,
}

impl Execution<'_> {
    pub fn lower(&self) -> Result<Option<Lowered>, Failure> {
        Ok(lower_for(self.backend, self.problem, self.time, self.needs_labels)?)
    }

    /// The other targets that take the problem with their own best encoding of time.
    pub fn able_targets(&self) -> Vec<String> {
        let others = targets().filter(|other| other.name() != self.backend.name());
        others
            .filter(|other| lower_for(&**other, self.problem, None, false).is_ok())
            .map(|other| other.name().to_owned())
            .collect()
    }

    pub fn run(&self, answers: &mut dyn Answers) -> Result<Timings, Failure> {
        let started = Instant::now();
        let lowered = self.lower()?;
        let lowering = started.elapsed();
        let statistics = match lowered {
            Some(Lowered { problem, read_back }) => {
                let answers = &mut Watched::new(answers, &self.request, self.progress);
                read_back.run(self.backend, &problem, &self.request, answers)?
            }
            None => self.run_stretch(&self.request, answers)?,
        };
        Ok(Timings { lowering, statistics })
    }

    fn run_stretch(
        &self,
        request: &Request,
        answers: &mut dyn Answers,
    ) -> Result<Statistics, Failure> {
        let answers = &mut Watched::new(answers, request, self.progress);
        match self.backend.takes_intervals() {
            true => self.backend.run(self.problem, request, answers),
            false => self.backend.run(&*self.problem.written_out()?, request, answers),
        }
    }

    /// The same as [`Self::run`]. If the rules forget, each thread takes a stretch of the timeline:
    /// a null depends on its rule and frontier alone, so the threads need not talk.
    pub fn run_on_threads<C: Collector>(
        &self,
        threads: usize,
        collector: &mut C,
    ) -> Result<Timings, Failure> {
        let stretches = self.stretches(threads);
        let forks: Option<Vec<C>> = stretches.iter().skip(1).map(|_| collector.fork()).collect();
        let Some(forks) = forks.filter(|forks| !forks.is_empty()) else {
            let timings = self.run(collector)?;
            return collector.close(self.problem.horizon + 1).map(|()| timings);
        };

        let mut request = self.request.clone();
        request.interrupt = Arc::default();
        request.threads /= stretches.len();
        let run_stretch = |times: &RangeInclusive<Time>, collector: &mut C| {
            let mut request = request.clone();
            request.times = times.clone();
            let statistics = self.run_stretch(&request, collector)?;
            collector.close(times.end() + 1).map(|()| statistics)
        };
        std::thread::scope(|scope| {
            // The threads have a flag of their own, since a failure must not set the caller's.
            let (_running, ended) = mpsc::channel::<()>();
            let flag = &request.interrupt;
            let outer = &self.request;
            scope.spawn(move || {
                while ended.recv_timeout(RELAY_NAP) == Err(RecvTimeoutError::Timeout) {
                    flag.fetch_or(outer.is_interrupted(), Ordering::Relaxed);
                }
            });
            let spawn = |(mut fork, times): (C, _)| {
                scope.spawn(move || {
                    run_stretch(times, &mut fork).map(|statistics| (statistics, fork))
                })
            };
            let workers: Vec<_> = forks.into_iter().zip(&stretches[1..]).map(spawn).collect();
            let outcome = run_stretch(&stretches[0], collector).and_then(|first| {
                workers.into_iter().try_fold(first, |mut total, worker| {
                    let (statistics, fork) =
                        worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
                    collector.join(fork).map_err(Failure::Output)?;
                    total.derived_facts =
                        total.derived_facts.zip(statistics.derived_facts).map(|(a, b)| a + b);
                    total.costs.extend(statistics.costs);
                    Ok(total)
                })
            });
            // After a failure, the work of the others is wasted.
            request.interrupt.store(true, Ordering::Relaxed);
            outcome.map(|statistics| Timings { lowering: Duration::ZERO, statistics })
        })
    }

    /// Stretches with about equal shares of the data, or none if the run cannot be split.
    fn stretches(&self, threads: usize) -> Vec<RangeInclusive<Time>> {
        let (first, last) = self.request.times.clone().into_inner();
        let is_native = self.backend.capabilities().temporal
            && !self.backend.has_workers()
            && self.time.is_none_or(|time| time == TimeEncoding::Native);
        let has_limits = self.request.max_facts.is_some() || self.request.max_depth.is_some();
        let timed = self.problem.facts.batches_from(first);
        let total: usize = timed.clone().map(|batch| batch.rows.len()).sum();
        // Each thread derives the background for itself.
        let parts = threads.min(total / FACTS_PER_THREAD.max(self.problem.facts.len() - total));
        let warm_up = (is_native && !has_limits && parts > 1 && first < last)
            .then(|| elarsc_chase::warm_up(&self.problem.rules))
            .flatten();
        let Some(warm_up) = warm_up else { return Vec::new() };

        let (mut starts, mut seen) = (vec![first], 0);
        for batch in timed {
            let time = batch.time.unwrap_or(first);
            if seen >= starts.len() * total / parts
                && time.saturating_sub(starts[starts.len() - 1]).min(last.saturating_sub(time))
                    > warm_up
            {
                starts.push(time + warm_up / 2);
            }
            seen += batch.rows.len();
        }
        starts.push(last + 1);
        starts.windows(2).map(|bounds| bounds[0]..=bounds[1] - 1).collect()
    }
}

fn lower_for(
    backend: &dyn Backend,
    problem: &Problem,
    time: Option<TimeEncoding>,
    needs_labels: bool,
) -> Result<Option<Lowered>, Refusal> {
    let lowered = lower(problem, &backend.capabilities(), time, needs_labels)?;
    backend.admit(lowered.as_ref().map_or(problem, |lowered| &lowered.problem))?;
    Ok(lowered)
}
