//! Gathers input into rounds for the workers, and takes their reports.
//!
//! A round has the input of many time points, since its fixed cost is that of hundreds of facts.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::RecvTimeoutError;
use std::sync::{Arc, PoisonError};
use std::time::Duration;

use elarsc_rules::signals::Circuit;
use elarsc_rules::{
    Answers, Batch, Dictionary, Edge, Extent, Failure, Lasting, Limits, Live, Marks, NegativeCycle,
    PredicateId, Request, Setup, Time, Urgency,
};

use super::crew::Crew;
use super::outlet::Outlet;
use super::worker::Delivery;
use crate::cluster::Cluster;
use crate::plan::{Plan, Port};
use crate::row::{Diff, PULSE, Row, Update};

const FACTS_PER_ROUND: usize = 1 << 13;
/// A recursion takes more memory, the more time points it works on at once.
const FACTS_PER_RECURSIVE_ROUND: usize = 1 << 11;
/// How often it looks at its limits while it waits.
const NAP: Duration = Duration::from_millis(20);
const SWEEP_WEIGHT: usize = 4096;

pub struct Engine {
    plan: Arc<Plan>,
    crew: Crew,
    cluster: Option<Arc<Cluster>>,
    outlet: Outlet,
    limits: Limits,
    dictionary: Dictionary,
    pinned: Marks,
    next_sweep: usize,
    /// The round that is being gathered: the updates for each input, and their number.
    updates: Vec<Vec<Update<Time>>>,
    gathered: usize,
    round_size: usize,
    /// The workers have all input before this time point, and have answered all before that.
    delivered: Time,
    answered: Time,
    /// Where the timeline has ended.
    end: Option<Time>,
}

impl Engine {
    pub fn start(
        setup: Setup,
        request: &Request,
        workers: usize,
        cluster: Option<Arc<Cluster>>,
    ) -> Result<Engine, Failure> {
        let Setup { mut rules, with_input, dictionary, horizon, chase } = setup;
        rules.prune();
        let plan = Circuit::new(&rules, &with_input, horizon, chase).and_then(|circuit| {
            Plan::new(circuit.with_latches()?.as_ref().unwrap_or(&circuit), request)
        });
        let plan = Arc::new(plan.map_err(NegativeCycle::refusal)?);
        let outputs = plan.outputs.iter().map(|&(predicate, _)| predicate).collect();
        Ok(Engine {
            crew: Crew::start(plan.clone(), request, workers, cluster.as_ref())?,
            cluster,
            outlet: Outlet::new(outputs, request.times.clone()),
            limits: Limits::new(request),
            pinned: dictionary.mark_all(),
            next_sweep: dictionary.weight() + SWEEP_WEIGHT,
            dictionary,
            updates: vec![Vec::new(); plan.inputs],
            gathered: 0,
            round_size: if plan.has_recursion() {
                FACTS_PER_RECURSIVE_ROUND
            } else {
                FACTS_PER_ROUND
            },
            delivered: 0,
            answered: 0,
            end: None,
            plan,
        })
    }

    fn port(&self, predicate: PredicateId) -> Option<Port> {
        *self.plan.ports.get(predicate.index())?
    }

    #[inline]
    fn gather(&mut self, input: usize, row: Row, time: Time, diff: Diff) {
        self.updates[input].push((row, time, diff));
        self.gathered += 1;
        // A large time point goes in parts, so that no operator holds all of it twice.
        if self.gathered.is_multiple_of(2 * FACTS_PER_ROUND) {
            self.deliver(self.delivered, false);
        }
    }

    fn deliver(&mut self, until: Time, is_last: bool) {
        let updates = self.updates.iter_mut().map(std::mem::take).collect();
        self.crew.deliver(Delivery { updates, until, is_last });
        self.delivered = until;
    }

    /// Hands over what has been reported, and waits for more until `is_enough`.
    fn collect(
        &mut self,
        answers: &mut dyn Answers,
        is_enough: impl Fn(&Engine) -> bool,
    ) -> Result<(), Failure> {
        loop {
            let is_leaving = self.cluster.as_ref().is_some_and(|cluster| cluster.is_interrupted());
            let patience = if is_leaving || is_enough(self) { Duration::ZERO } else { NAP };
            let Engine { crew: Crew { reports, alarm, .. }, cluster, limits, outlet, .. } = self;
            let mut check = || {
                alarm.check()?;
                cluster.as_ref().map_or(Ok(()), |cluster| cluster.check())?;
                limits.check()
            };
            match reports.get_mut().unwrap_or_else(PoisonError::into_inner).recv_timeout(patience) {
                Ok(report) => {
                    outlet.take(&report.changes, report.answered, answers, &mut check)?;
                    check()?;
                    (self.answered, self.end) = (report.answered, report.end);
                }
                Err(RecvTimeoutError::Timeout) if patience.is_zero() => return check(),
                Err(RecvTimeoutError::Timeout) => check()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return check()
                        .and(Err(Failure::EngineFailed("its workers are gone".to_owned())));
                }
            }
        }
    }
}

impl Live for Engine {
    fn dictionary(&mut self) -> &mut Dictionary {
        &mut self.dictionary
    }

    fn values(&self) -> &Dictionary {
        &self.dictionary
    }

    /// The workers keep their own timers.
    fn next_visit(&mut self) -> Option<Time> {
        None
    }

    fn give(&mut self, time: Time, edge: Edge, batch: Batch<'_>) {
        let Some(port) = self.port(batch.predicate) else { return };
        let diff = match edge {
            Edge::Pulse => PULSE,
            Edge::Start => 1,
            Edge::Stop => -1,
        };
        for row in batch.rows.iter() {
            self.gather(port.edges, Row::pack(row.iter().copied(), &self.dictionary), time, diff);
        }
    }

    fn take_lasting(&mut self, Lasting { time, extent, predicate, row }: Lasting<'_>) -> bool {
        let Some(port) = self.port(predicate) else { return false };
        let row = Row::pack(row.iter().copied(), &self.dictionary);
        match extent {
            Extent::Onwards => self.gather(port.switches, row, time, PULSE),
            Extent::Ends => self.gather(port.switches, row, time, -1),
            Extent::Further(further) => {
                self.gather(port.edges, row.clone(), time, 1);
                self.gather(port.edges, row, time + further + 1, -1);
            }
        }
        true
    }

    fn stray_stops(&self) -> u64 {
        self.crew.alarm.stray_stops.load(Relaxed)
    }

    /// Alone, a process takes turns with its workers, so that it keeps to their number of cores. In a cluster
    /// it reads one round ahead, since the others would wait for it.
    fn step(&mut self, time: Time, answers: &mut dyn Answers) -> Result<(), Failure> {
        if self.gathered < self.round_size {
            return Ok(());
        }
        let awaited = if self.cluster.is_some() { self.delivered } else { time + 1 };
        self.gathered = 0;
        self.deliver(time + 1, false);
        self.collect(answers, |engine| engine.answered >= awaited)
    }

    fn answers_late(&self) -> bool {
        true
    }

    fn settle(
        &mut self,
        end: Time,
        urgency: Urgency,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        let is_last = urgency == Urgency::End;
        if self.end.is_none() && (end > self.delivered || is_last) {
            // In a cluster nothing waits for this round, so it still counts towards the next.
            self.gathered = if self.cluster.is_some() { self.gathered } else { 0 };
            self.deliver(end, is_last);
        }
        self.collect(answers, |engine| match urgency {
            Urgency::End => engine.end.is_some(),
            Urgency::Lull => engine.cluster.is_some() || engine.answered >= end,
        })?;
        Ok(self.answered)
    }

    /// What the workers have been given is packed, and needs no dictionary.
    fn sweep(&mut self, mark_input: &mut dyn FnMut(&mut Marks) -> usize) {
        if self.dictionary.weight() >= self.next_sweep {
            let mut work = 0;
            self.dictionary.sweep(&self.pinned, |marks| work = mark_input(marks));
            self.next_sweep = 2 * self.dictionary.weight() + SWEEP_WEIGHT.max(work / 8);
        }
    }
}
