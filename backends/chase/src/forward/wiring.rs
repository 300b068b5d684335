//! Carries the changes of each predicate to those that read it.
//!
//! A table is either *updated*, and then lists its changes, or *rewritten*. Operators get the rows of
//! a rewritten one as pulses, and it is compared with the one before only if a reader asks.

use elarsc_rules::{Batch, Edge, PredicateId, Time};

use super::agenda::{Agenda, NEVER};
use super::operators::Unit;
use crate::engine::Engine;
use crate::store::{Table, View};

/// What is known of a predicate beyond its rows.
#[derive(Clone, Default)]
pub struct Wire {
    /// The node that completes it.
    pub owner: usize,
    /// The operators that read it.
    pub units: Vec<Tap>,
    /// The strata that read it, each as its node and the position among its inputs.
    pub strata: Vec<(usize, usize)>,
    pub is_output: bool,
    /// Whether a reader may ask for the changes of a rewritten table.
    pub keeps_before: bool,
    /// In this time point.
    pub is_rewritten: bool,
    is_compared: bool,
    /// Whether the operators know its rows as pulses only, and so must hear of it at the next time point.
    is_pulsed: bool,
    /// The size that its readers know.
    size: u32,
}

/// Where an operator reads a predicate.
#[derive(Clone, Copy)]
pub struct Tap {
    /// Its position among the units.
    pub unit: usize,
    pub port: usize,
    pub node: usize,
}

/// What has happened to a stratum in this time point.
#[derive(Clone, Default)]
pub struct Notice {
    /// The positions of the inputs that have changed, or may have.
    pub changed: Vec<usize>,
    /// Whether something else has written to it.
    pub is_disturbed: bool,
    /// The size of all its inputs.
    pub rows: u64,
}

pub struct Wiring {
    pub agenda: Agenda,
    pub units: Vec<Unit>,
    pub wires: Vec<Wire>,
    /// One for each node.
    pub notices: Vec<Notice>,
    pub changed_outputs: Vec<PredicateId>,
}

impl Wiring {
    pub fn wire(&self, predicate: PredicateId) -> &Wire {
        &self.wires[predicate.index()]
    }

    /// Hands given facts to the operators that read their feed.
    #[inline]
    pub fn feed(&mut self, feed: PredicateId, edge: Edge, batch: Batch<'_>, engine: &mut Engine) {
        engine.meter.spend(batch.rows.len() as u64);
        self.deliver(feed, engine, |unit, port, engine| {
            unit.take_rows(port, edge, batch.rows, engine)
        });
    }

    #[inline]
    fn deliver(
        &mut self,
        source: PredicateId,
        engine: &mut Engine,
        mut take: impl FnMut(&mut Unit, usize, &mut Engine),
    ) {
        for &Tap { unit, port, node } in &self.wires[source.index()].units {
            let unit = &mut self.units[unit];
            take(unit, port, engine);
            match unit.definition.delay {
                0 => self.agenda.wake(node),
                delay => self.agenda.hasten(node, engine.now + delay),
            }
        }
    }

    fn send_view(&mut self, source: PredicateId, edge: Edge, view: View, engine: &mut Engine) {
        let pick = |table: &Table, take: &mut dyn FnMut(u32)| table.in_view(view).for_each(take);
        self.deliver(source, engine, |unit, port, engine| {
            unit.take_from_source(port, edge, engine, pick)
        });
    }

    /// Empties a table to write it anew, unless that has been done in this time point.
    #[inline]
    pub fn rewrite(&mut self, predicate: PredicateId, engine: &mut Engine) {
        let wire = &mut self.wires[predicate.index()];
        if std::mem::replace(&mut wire.is_rewritten, true) {
            return;
        }
        wire.is_compared = false;
        let keeps_before = wire.keeps_before;
        if !std::mem::take(&mut wire.is_pulsed) && wire.size > 0 {
            self.send_view(predicate, Edge::Stop, View::BEFORE, engine);
        }
        let [present, before] = engine.tables.present_and_before(predicate);
        if keeps_before { present.retire(before) } else { present.clear() }
    }

    /// The same for one that is not the writer's own. Its stratum is then derived anew.
    #[inline]
    pub fn disturb(&mut self, predicate: PredicateId, engine: &mut Engine) {
        self.rewrite(predicate, engine);
        let owner = self.wire(predicate).owner;
        self.notices[owner].is_disturbed = true;
        self.agenda.wake(owner);
    }

    /// Makes sure that a table lists its changes.
    pub fn compare(&mut self, predicate: PredicateId, engine: &mut Engine) {
        let wire = &mut self.wires[predicate.index()];
        if wire.is_rewritten && !std::mem::replace(&mut wire.is_compared, true) {
            let [present, before] = engine.tables.present_and_before(predicate);
            present.compare(before);
        }
    }

    /// Tells its readers of a table that is complete for this time point. Returns when that must next be done.
    #[inline]
    pub fn publish(&mut self, predicate: PredicateId, engine: &mut Engine) -> Time {
        let wire = &mut self.wires[predicate.index()];
        let table = &engine.tables[predicate];
        let size = table.holding();
        let has_changed =
            if wire.is_rewritten { size + wire.size > 0 } else { table.signals.changes() > 0 };
        if has_changed {
            for &(node, input) in &wire.strata {
                let notice = &mut self.notices[node];
                notice.changed.push(input);
                notice.rows = notice.rows + u64::from(size) - u64::from(wire.size);
                self.agenda.wake(node);
            }
            self.changed_outputs.extend(wire.is_output.then_some(predicate));
            wire.size = size;
        }
        if wire.units.is_empty() {
            return NEVER;
        }
        if wire.is_rewritten && size > 0 {
            wire.is_pulsed = true;
            self.send_view(predicate, Edge::Pulse, View::NOW, engine);
            return engine.now + 1;
        }
        if std::mem::take(&mut wire.is_pulsed) {
            self.send_view(predicate, Edge::Start, View::NOW, engine);
        } else if has_changed && !wire.is_rewritten {
            self.deliver(predicate, engine, Unit::take_changes);
        }
        NEVER
    }

    /// Forgets all that has happened.
    pub fn restart(&mut self, engine: &mut Engine) {
        self.agenda = Agenda::new(self.notices.len());
        self.units.iter_mut().for_each(|unit| unit.restart(engine));
        for wire in &mut self.wires {
            wire.is_rewritten = false;
            wire.is_pulsed = false;
            wire.size = 0;
        }
        self.notices.fill_with(Notice::default);
        self.changed_outputs.clear();
    }
}
