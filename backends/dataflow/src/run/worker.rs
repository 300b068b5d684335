//! What a worker's thread does. The first of each process, its *leader*, also has that process's input.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, SyncSender};

use elarsc_rules::{Request, Time};
use timely::dataflow::operators::vec::Broadcast;
use timely::dataflow::operators::{Input, Inspect, Probe};
use timely::worker::Worker;

use crate::alarm::Alarm;
use crate::machines::NEVER;
use crate::plan::Plan;
use crate::render::{Handles, build};
use crate::row::Update;

/// Some of a process's input.
pub struct Delivery {
    /// For each input of the plan.
    pub updates: Vec<Vec<Update<Time>>>,
    /// Nothing will be given before this time point any more.
    pub until: Time,
    /// Nor after it.
    pub is_last: bool,
}

pub struct Report {
    /// As in the [outbox](Handles::outbox).
    pub changes: Vec<Update<Time>>,
    /// All changes before this time point have been reported.
    pub answered: Time,
    /// In the last report, where the timeline ends: at the end of the process whose input went furthest.
    pub end: Option<Time>,
}

/// A leader's ends of its channels.
pub type Office = (Receiver<Delivery>, SyncSender<Report>);

pub fn work(
    worker: &mut Worker,
    plan: &Plan,
    request: &Request,
    alarm: &Arc<Alarm>,
    office: Option<Office>,
) {
    let furthest_end = Rc::new(Cell::new(0));
    let (handles, pace, others) = worker.dataflow(|scope| {
        // This input keeps pace with the others, but is closed at the process's own end, which it tells all.
        let (pace, ends) = scope.new_input::<Vec<Time>>();
        let furthest_end = furthest_end.clone();
        let ends =
            ends.broadcast().inspect(move |&end| furthest_end.set(end.max(furthest_end.get())));
        (build(scope, plan, request, alarm), pace, ends.probe().0)
    });
    let Some((deliveries, reports)) = office else {
        drop((handles, pace));
        return worker.step_or_park_while(None, || !alarm.is_stopped());
    };

    let Handles { mut inputs, outbox, probe } = handles;
    let limit = request.times.end().saturating_add(1);
    let mut pace = Some(pace);
    let (mut until, mut reported) = (0, (0, None));
    while !alarm.is_stopped() {
        for delivery in deliveries.try_iter() {
            for (input, mut updates) in inputs.iter_mut().zip(delivery.updates) {
                input.send_batch(&mut updates);
            }
            until = delivery.until;
            pace.iter_mut().for_each(|pace| pace.advance_to(until));
            pace.take_if(|_| delivery.is_last).into_iter().for_each(|mut pace| pace.send(until));
        }
        // A process whose input has ended follows the slowest of the others.
        let end = others.done().then(|| furthest_end.get());
        if pace.is_none() {
            until = until.max(end.unwrap_or_else(|| others.with_frontier(|times| times[0])));
        }
        inputs.iter_mut().for_each(|input| input.advance_to(until.min(limit)));

        let frontier = probe.with_frontier(|times| times.first().copied().unwrap_or(NEVER));
        let answered = if frontier >= limit { until } else { frontier };
        let state = (answered, end.filter(|&end| answered >= end));
        let changes = outbox.take();
        if state != reported || !changes.is_empty() {
            reported = state;
            // If no one listens, the run is over.
            drop(reports.send(Report { changes, answered, end: state.1 }));
        }
        worker.step_or_park(None);
    }
}
