//! An operator with what stands in front of each: the choice of columns, and the delay.

use elarsc_rules::signals::{self, OperatorKind, Selection};
use elarsc_rules::{Edge, Id, Marks, Memory, PredicateId, Rows, Span, Time};

use super::calendar::Dial;
use super::delay;
use super::gate::Gate;
use super::inbox::Inbox;
use super::latch::Latch;
use super::operator::{Operator, Output};
use super::stamp::Stamp;
use super::total::Total;
use super::window::Window;
use crate::engine::Engine;
use crate::store::{Layer, Moves, Table, TableId, Tables, hash};

pub struct Unit {
    pub definition: signals::Operator,
    /// If it is a latch. Its definition is then that of an operator without a delay.
    pub latch: Option<signals::Latch>,
    ports: Vec<Port>,
    /// For an aggregate, its position among the engine's totals.
    totals: usize,
    /// The operator's own time is `delay` behind.
    operator: Box<dyn Operator>,
    takes_pulses: bool,
    delayed: Inbox,
    /// The stops that stand for the ends of pulses.
    ending: Inbox,
    row: Vec<Id>,
    horizon: Time,
    /// The edges that it has taken, and the rows that it has touched.
    work: u64,
}

/// One input. Only a latch has several.
struct Port {
    source: PredicateId,
    /// `None` if it takes rows as they are.
    columns: Option<Vec<usize>>,
    is_reset: bool,
}

impl Port {
    fn new(source: PredicateId, columns: &[usize], is_reset: bool, engine: &Engine) -> Port {
        let keeps_columns = columns.iter().copied().eq(0..engine.tables[source].arity());
        Port { source, columns: (!keeps_columns).then(|| columns.to_vec()), is_reset }
    }
}

impl Unit {
    pub fn new(definition: signals::Operator, totals: usize, engine: &mut Engine) -> Unit {
        let arity = definition.columns.len();
        let horizon = engine.horizon.saturating_sub(definition.delay);
        let operator: Box<dyn Operator> = match definition.kind.clone() {
            OperatorKind::Sometime(size) => Box::new(Window::new(0, size, horizon)),
            OperatorKind::Always(size) => Box::new(Window::new(size, 0, horizon)),
            OperatorKind::Stamp(size) => Box::new(Stamp::new(size, arity)),
            OperatorKind::Gate(constraints) => Box::new(Gate::new(constraints)),
            OperatorKind::Calendar(callee, offset) => {
                let calendar = callee.calendar().expect("only a function of time is made a signal");
                Box::new(Dial::new(calendar.clone(), offset))
            }
            OperatorKind::Total(total) => {
                let results = &mut engine.totals[totals];
                Box::new(Total::new(total, arity, horizon, totals, results, &mut engine.dictionary))
            }
        };
        let ports = vec![Port::new(definition.source, &definition.columns, false, engine)];
        Unit { totals, ..Unit::around(operator, ports, definition, engine.horizon) }
    }

    fn around(
        operator: Box<dyn Operator>,
        ports: Vec<Port>,
        definition: signals::Operator,
        horizon: Time,
    ) -> Unit {
        Unit {
            totals: 0,
            takes_pulses: operator.takes_pulses(),
            operator,
            latch: None,
            ports,
            delayed: Inbox::default(),
            ending: Inbox::default(),
            row: vec![Id::default(); definition.columns.len()],
            horizon,
            work: 0,
            definition,
        }
    }

    pub fn of_latch(latch: signals::Latch, engine: &mut Engine) -> Unit {
        let signals::Latch { target, span, .. } = latch;
        let definition = signals::Operator { target, span, delay: 0, ..latch.delay.clone() };
        let port = |(position, input): (usize, &Selection)| {
            Port::new(input.source, &input.columns, position >= latch.sets.len(), engine)
        };
        let table = TableId::of(target, Layer::PRESENT);
        let ports = latch.inputs().enumerate().map(port).collect();
        let operator = Box::new(Latch::new(latch.key.clone(), definition.columns.len(), table));
        Unit { latch: Some(latch), ..Unit::around(operator, ports, definition, engine.horizon) }
    }

    /// Forgets all that it has taken.
    pub fn restart(&mut self, engine: &mut Engine) {
        let new = match self.latch.take() {
            Some(latch) => Unit::of_latch(latch, engine),
            None => Unit::new(self.definition.clone(), self.totals, engine),
        };
        *self = Unit { work: self.work, ..new };
    }

    /// The operator whose past it keeps, if it keeps any.
    pub fn remembered(&self) -> Option<&signals::Operator> {
        let operator = self.latch.as_ref().map_or(&self.definition, |latch| &latch.delay);
        operator.remembers().then_some(operator)
    }

    /// What each of its ports reads.
    pub fn sources(&self) -> impl Iterator<Item = PredicateId> {
        self.ports.iter().map(|port| port.source)
    }

    pub fn cost(&self) -> (Span, u64) {
        (self.definition.span, self.work)
    }

    /// The rows that it keeps, with its rule.
    pub fn size(&self, tables: &Tables) -> (Span, u64) {
        let waiting = self.delayed.len() + self.operator.size();
        (self.definition.span, u64::from(tables[self.definition.target].len()) + waiting as u64)
    }

    /// Takes given facts.
    #[inline]
    pub fn take_rows(&mut self, port: usize, edge: Edge, rows: Rows<'_>, engine: &mut Engine) {
        let now = engine.now;
        let mut output = output(self.definition.target, engine);
        self.warm(port, rows.iter(), output.table);
        rows.iter().for_each(|row| self.take(port, edge, row, now, &mut output));
    }

    /// Takes the changes of its source.
    #[inline]
    pub fn take_changes(&mut self, port: usize, engine: &mut Engine) {
        let source = &engine.tables[self.ports[port].source];
        for changed in [&source.signals.started, &source.signals.stopped] {
            let rows = changed.iter().map(|&row| source.row(row));
            self.warm(port, rows, &engine.tables[self.definition.target]);
        }
        self.take_from_source(port, Edge::Start, engine, |table, take| {
            table.signals.started.iter().copied().for_each(take)
        });
        self.take_from_source(port, Edge::Stop, engine, |table, take| {
            table.signals.stopped.iter().copied().for_each(take)
        });
    }

    /// An operator looks up the first columns of what it takes: the row, or an aggregate's group.
    #[inline]
    fn warm<'r>(&self, port: usize, rows: impl ExactSizeIterator<Item = &'r [Id]>, table: &Table) {
        let columns = self.ports[port].columns.as_deref();
        if table.is_large()
            && self.definition.delay == 0
            && columns.is_none_or(|it| it.len() >= table.arity())
        {
            let column = |column: usize| columns.map_or(column, |columns| columns[column]);
            let key = |row: &'r [Id]| (0..table.arity()).filter_map(move |it| row.get(column(it)));
            table.warm(rows.map(|row| hash(key(row).copied())));
        }
    }

    /// Takes those rows of its source that `pick` hands over.
    #[inline]
    pub fn take_from_source(
        &mut self,
        port: usize,
        edge: Edge,
        engine: &mut Engine,
        pick: impl Fn(&Table, &mut dyn FnMut(u32)),
    ) {
        let present = |predicate| TableId::of(predicate, Layer::PRESENT);
        let [source, table] =
            engine.tables.pair(present(self.ports[port].source), present(self.definition.target));
        let mut output =
            Output { table, totals: &mut engine.totals, dictionary: &mut engine.dictionary };
        pick(source, &mut |row| self.take(port, edge, source.row(row), engine.now, &mut output));
    }

    #[inline]
    fn take(&mut self, port: usize, edge: Edge, row: &[Id], now: Time, output: &mut Output<'_>) {
        self.work += 1;
        let Port { columns, is_reset, .. } = &self.ports[port];
        let row = columns.as_ref().map_or(row, |columns| {
            self.row.iter_mut().zip(columns).for_each(|(id, &column)| *id = row[column]);
            &self.row[..columns.len()]
        });
        if *is_reset {
            return self.operator.take_reset(edge, row, now);
        }
        let due = now + self.definition.delay;
        let is_split = edge == Edge::Pulse && !self.takes_pulses;
        if is_split && due < self.horizon {
            self.ending.push(due + 1, Edge::Stop, row);
        }
        let edge = if is_split { Edge::Start } else { edge };
        if due == now {
            self.operator.take(edge, row, now, output);
        } else if due <= self.horizon {
            self.delayed.push(due, edge, row);
        }
    }

    /// Brings its table up to date, and returns when that must next be done.
    #[inline]
    pub fn run(&mut self, engine: &mut Engine) -> Time {
        let now = engine.now;
        let Some(own_time) = now.checked_sub(self.definition.delay) else {
            return self.delayed.next_due();
        };
        let mut output = output(self.definition.target, engine);
        let mut waiting = self.delayed.next_due().min(self.ending.next_due());
        if waiting <= now {
            waiting = self.take_due(now, &mut output);
        }
        let next = self.operator.flush(own_time, &mut output).saturating_add(self.definition.delay);
        output.table.signals.seal();
        let touched = output.table.signals.touched.len() as u64;
        self.work += touched;
        engine.meter.spend(touched);
        next.min(waiting)
    }

    /// Hands the operator the edges that have waited until now, and returns when the next is due.
    #[inline(never)]
    fn take_due(&mut self, now: Time, output: &mut Output<'_>) -> Time {
        for inbox in [&mut self.delayed, &mut self.ending] {
            while let Some(edge) = inbox.pop(now, &mut self.row) {
                self.operator.take(edge, &self.row, now - self.definition.delay, output);
            }
        }
        self.delayed.next_due().min(self.ending.next_due())
    }

    #[inline]
    pub fn commit(&mut self, engine: &mut Engine, moves: &mut Moves) {
        let mut output = output(self.definition.target, engine);
        if output.table.signals.changes() > 0 {
            self.operator.commit(&mut output);
        }
        if let Some(moves) = output.table.commit(moves) {
            self.operator.follow(moves, &mut output);
        }
    }

    /// What it needs of the time points before `next`.
    pub fn remember(&self, next: Time, engine: &Engine) -> Memory {
        let (table, delay) = (&engine.tables[self.definition.target], self.definition.delay);
        let mut memory = Memory::default();
        if next > delay {
            self.operator.remember(next - delay, table, &engine.dictionary, &mut memory);
        }
        if next > 0 && delay > 0 {
            let lasting = |visit: &mut dyn FnMut(&[Id], u64)| self.operator.lasting(table, visit);
            delay::to_runs(&self.delayed, &lasting, self.row.len(), delay, next, &mut memory.runs);
        }
        memory
    }

    /// Takes that back, if it can have remembered it.
    pub fn recall(&mut self, next: Time, memory: &Memory, engine: &mut Engine) -> Option<()> {
        let own_next = next.saturating_sub(self.definition.delay);
        let (seen, waiting): (Vec<_>, Vec<_>) =
            memory.runs.iter().partition(|run| run.last < own_next);
        let is_possible = memory.runs.iter().all(|run| run.row.len() == self.row.len())
            && waiting.iter().all(|run| own_next <= run.first && run.last < next)
            && (own_next > 0 || memory.settled.is_empty());
        is_possible.then_some(())?;
        self.delayed = delay::from_runs(&waiting, self.definition.delay, self.horizon);
        self.operator.recall(own_next, seen, memory, &mut output(self.definition.target, engine))
    }

    pub fn mark(&self, marks: &mut Marks) -> usize {
        self.operator.mark(marks) + self.delayed.mark(marks) + self.ending.mark(marks)
    }
}

#[inline]
fn output(target: PredicateId, engine: &mut Engine) -> Output<'_> {
    Output {
        table: &mut engine.tables[target],
        totals: &mut engine.totals,
        dictionary: &mut engine.dictionary,
    }
}
