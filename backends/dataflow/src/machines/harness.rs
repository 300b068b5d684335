//! Makes a timely operator of a machine. Updates wait until their time point is complete.

use std::collections::BTreeMap;

use differential_dataflow::AsCollection;
use elarsc_rules::Time;
use timely::dataflow::channels::pact::Exchange;
use timely::dataflow::operators::{Capability, Operator};

use super::machine::{Event, Machine, NEVER, Output};
use crate::row::{Diff, PULSE, Row, Rows, Update, route};

/// After about so many steps and rows, the operators downstream get their turn. Without that, a rule that
/// changes at each time point would fill the memory before anything is printed.
const FUEL: usize = 1 << 14;

#[derive(Clone, Copy)]
pub struct Timeline {
    /// How far the machine's own time is behind.
    pub delay: Time,
    pub horizon: Time,
}

struct Harness {
    machine: Box<dyn Machine>,
    timeline: Timeline,
    waiting: BTreeMap<Time, Vec<(Row, Diff)>>,
    timer: Time,
    events: Vec<Event>,
}

/// Rows that agree on their first `key` columns meet in one machine.
pub fn drive(
    rows: Rows<'_, Time>,
    key: usize,
    machine: Box<dyn Machine>,
    timeline: Timeline,
) -> Rows<'_, Time> {
    let scope = rows.scope();
    let exchange = Exchange::new(move |(row, ..): &Update<Time>| route(row.split(key).0));
    let mut harness =
        Harness { machine, timeline, waiting: BTreeMap::new(), timer: NEVER, events: Vec::new() };
    let stream = rows.inner.unary_frontier(exchange, "Machine", |_, info| {
        let activator = scope.activator_for(info.address);
        // Held for the earliest time at which it may still give something.
        let mut held: Option<Capability<Time>> = None;
        move |(input, frontier), output| {
            input.for_each(|stamp, updates| {
                let both = held.take().into_iter().chain(stamp.retain_least(0));
                held = both.min_by_key(|capability| *capability.time());
                harness.file(updates);
            });
            let Some(mut capability) = held.take() else { return };
            let open = frontier.frontier().first().copied().unwrap_or(NEVER);
            let mut updates = harness.run(open);
            output.session(&capability).give_container(&mut updates);
            let next = harness.next();
            if next < open {
                activator.activate();
            }
            if next != NEVER {
                capability.downgrade(&next);
                held = Some(capability);
            }
        }
    });
    stream.as_collection()
}

impl Harness {
    fn file(&mut self, updates: &mut Vec<Update<Time>>) {
        let horizon = self.timeline.horizon;
        let mut updates = updates.drain(..).filter(|&(_, time, _)| time <= horizon).peekable();
        while let Some(&(_, time, _)) = updates.peek() {
            let run = std::iter::from_fn(|| updates.next_if(|update| update.1 == time));
            self.waiting.entry(time).or_default().extend(run.map(|(row, _, diff)| (row, diff)));
        }
    }

    fn next(&self) -> Time {
        self.waiting.first_key_value().map_or(NEVER, |(&time, _)| time).min(self.timer)
    }

    /// Computes time points before `open`, for as long as the fuel lasts.
    fn run(&mut self, open: Time) -> Vec<Update<Time>> {
        let Timeline { delay, horizon } = self.timeline;
        let mut output = Output::default();
        for steps in 0.. {
            output.time = self.next();
            if output.time >= open || steps + output.updates.len() > FUEL {
                break;
            }
            if let Some(due) = self.waiting.first_entry().filter(|due| *due.key() == output.time) {
                consolidate(due.remove(), &mut self.events);
            }
            let next = self.machine.step(output.time - delay, &mut self.events, &mut output);
            self.timer = next.checked_add(delay).filter(|&next| next <= horizon).unwrap_or(NEVER);
            self.events.clear();
            self.events.shrink_to(FUEL);
        }
        output.updates
    }
}

fn consolidate(mut updates: Vec<(Row, Diff)>, events: &mut Vec<Event>) {
    updates.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    for (row, change) in updates {
        match events.last_mut().filter(|last| last.row == row) {
            Some(last) => {
                last.change += change;
                last.is_pulse |= change == PULSE;
            }
            None => events.push(Event { row, change, is_pulse: change == PULSE }),
        }
    }
    events.retain(|event| event.change != 0 || event.is_pulse);
}
