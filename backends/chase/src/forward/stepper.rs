//! Runs a forward program from one change to the next.

use std::ops::Range;

use elarsc_rules::signals::Circuit;
use elarsc_rules::{
    Answers, Batch, Dictionary, Edge, Facts, Failure, Known, Live, Marks, Misfit, NegativeCycle,
    Past, Playback, Request, Setup, Span, Time,
};

use super::agenda::NEVER;
use super::assemble::{Node, assemble};
use super::outlet::Outlet;
use super::past;
use super::strategy::Policy;
use super::wiring::Wiring;
use crate::engine::Engine;
use crate::meter::{Meter, blame};
use crate::schedule::Schedule;
use crate::store::{Layer, Moves};

/// The dictionary is swept when it has grown by this much, or by as much as a sweep has to read.
const SWEEP_WEIGHT: usize = 4096;

/// The built-in engine for forward programs. The present persists, and a time point at which no
/// input arrives and no timer is due is never visited.
pub struct Stepper {
    engine: Engine,
    nodes: Vec<Node>,
    wiring: Wiring,
    outlet: Outlet,
    circuit: Circuit,
    has_started: bool,
    /// The nodes that have something to commit in this time point.
    ran: Vec<usize>,
    moves: Moves,
    pinned: Marks,
    next_sweep: usize,
}

impl Stepper {
    /// Answers are handed over from the start of `request.times` on.
    pub fn new(setup: Setup, request: &Request, policy: Policy) -> Result<Stepper, Failure> {
        let Setup { mut rules, with_input, dictionary, horizon, chase } = setup;
        rules.prune();
        let circuit =
            Circuit::new(&rules, &with_input, horizon, chase).map_err(NegativeCycle::refusal)?;
        let fused = circuit.with_latches().map_err(NegativeCycle::refusal)?;
        let fused = fused.as_ref().unwrap_or(&circuit);
        let mut engine = Engine::new(&fused.predicates, dictionary, horizon, request);
        let (nodes, wiring) =
            assemble(fused, policy, &mut engine).map_err(NegativeCycle::refusal)?;
        Ok(Stepper {
            pinned: engine.dictionary.mark_all(),
            next_sweep: engine.dictionary.weight() + SWEEP_WEIGHT,
            engine,
            nodes,
            wiring,
            outlet: Outlet::new(*request.times.start()),
            circuit,
            has_started: false,
            ran: Vec::new(),
            moves: Moves::default(),
        })
    }

    /// Starts over with the same rules and plans, on a timeline that the user counts from
    /// `time_offset`. The dictionary must extend the one that it had when it was made.
    pub fn restart(&mut self, dictionary: Dictionary, time_offset: Time, request: &Request) {
        self.pinned = dictionary.mark_all();
        self.next_sweep = dictionary.weight() + SWEEP_WEIGHT;
        self.engine.dictionary = dictionary;
        self.engine.meter = Meter::new(request);
        self.engine.tables.presents().for_each(|table| table.clear());
        self.wiring.restart(&mut self.engine);
        for node in &mut self.nodes {
            if let Node::Stratum(stratum) = node {
                stratum.restart(time_offset);
            }
        }
        self.outlet = Outlet::new(*request.times.start());
        self.has_started = false;
    }

    /// Computes the time points in a range from stored facts.
    pub fn run(
        &mut self,
        facts: &Facts,
        times: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        Playback::run(facts, times, self, answers)
    }

    /// The facts derived so far.
    pub fn derived_facts(&self) -> u64 {
        self.engine.meter.derived
    }

    fn schedules(&self) -> impl Iterator<Item = &Schedule> {
        self.nodes.iter().filter_map(|node| match node {
            Node::Stratum(stratum) => Some(stratum.schedule()),
            Node::Unit(_) => None,
        })
    }

    /// The rows that each rule keeps.
    fn sizes(&self) -> impl Iterator<Item = (Span, u64)> {
        let tables = &self.engine.tables;
        let units = self.wiring.units.iter().map(|unit| unit.size(tables));
        units.chain(self.schedules().flat_map(|schedule| schedule.sizes(tables)))
    }

    #[cold]
    fn start(&mut self, answers: &mut dyn Answers) {
        self.has_started = true;
        (0..self.nodes.len()).for_each(|node| self.wiring.agenda.wake(node));
        if answers.changes().is_some_and(|changes| !changes.takes_replacements()) {
            self.circuit
                .outputs
                .iter()
                .for_each(|output| self.wiring.wires[output.index()].keeps_before = true);
        }
    }

    #[inline]
    fn derive(&mut self) -> Result<(), Box<Failure>> {
        let Stepper { engine, wiring, .. } = self;
        engine.meter.step()?;
        wiring.agenda.ring(engine.now);
        while let Some(node) = wiring.agenda.pop() {
            match &mut self.nodes[node] {
                Node::Stratum(stratum) => {
                    let next = stratum.run(wiring, engine)?;
                    wiring.agenda.set_timer(node, next);
                }
                Node::Unit(position) => {
                    let unit = &mut wiring.units[*position];
                    wiring.agenda.set_timer(node, unit.run(engine));
                    let target = unit.definition.target;
                    let signals = &engine.tables[target].signals;
                    if signals.touched.is_empty() {
                        continue;
                    }
                    if signals.changes() > 0 {
                        if let Some(latch) = unit.latch.as_ref().filter(|latch| !latch.is_helper) {
                            engine.meter.count_facts(signals.started.len() as u64, latch.span)?;
                        }
                        wiring.publish(target, engine);
                    }
                }
            }
            self.ran.push(node);
        }
        Ok(())
    }

    #[inline]
    fn commit(&mut self) {
        while let Some(node) = self.ran.pop() {
            match &mut self.nodes[node] {
                Node::Unit(position) => {
                    self.wiring.units[*position].commit(&mut self.engine, &mut self.moves)
                }
                Node::Stratum(stratum) => {
                    stratum.commit(&mut self.wiring, &mut self.engine, &mut self.moves)
                }
            }
        }
    }
}

impl Live for Stepper {
    fn dictionary(&mut self) -> &mut Dictionary {
        &mut self.engine.dictionary
    }

    fn values(&self) -> &Dictionary {
        &self.engine.dictionary
    }

    #[inline]
    fn next_visit(&mut self) -> Option<Time> {
        let next = self.wiring.agenda.earliest().min(self.outlet.next_visit(self.engine.now));
        (next != NEVER).then_some(next)
    }

    #[inline]
    fn give(&mut self, time: Time, edge: Edge, batch: Batch<'_>) {
        let Some(&Some(feed)) = self.circuit.feeds.get(batch.predicate.index()) else { return };
        self.engine.now = time;
        if feed == batch.predicate {
            self.wiring.disturb(feed, &mut self.engine);
            self.engine.load(batch, Layer::PRESENT);
        } else {
            self.engine.fit(batch, Layer::PRESENT);
            self.wiring.feed(feed, edge, batch, &mut self.engine);
        }
    }

    fn step(&mut self, time: Time, answers: &mut dyn Answers) -> Result<(), Failure> {
        self.engine.now = time;
        if !self.has_started {
            self.start(answers);
        }
        self.derive().map_err(|failure| blame(*failure, self.sizes()))?;
        self.outlet.hand_over(
            &self.circuit.outputs,
            &mut self.wiring,
            &mut self.engine,
            answers,
        )?;
        self.commit();
        Ok(())
    }

    #[inline]
    fn sweep(&mut self, mark_input: &mut dyn FnMut(&mut Marks) -> usize) {
        let Engine { dictionary, tables, totals, .. } = &mut self.engine;
        if dictionary.weight() < self.next_sweep {
            return;
        }
        let mut work = 0;
        dictionary.sweep(&self.pinned, |marks| {
            work = tables.presents().map(|table| table.mark(marks)).sum::<usize>()
                + totals.iter().map(|totals| totals.mark(marks)).sum::<usize>()
                + self.wiring.units.iter().map(|unit| unit.mark(marks)).sum::<usize>()
                + self.outlet.mark(marks)
                + mark_input(marks);
        });
        self.next_sweep = 2 * dictionary.weight() + SWEEP_WEIGHT.max(work / 8);
    }

    fn past(&self, next: Time, known: &Known) -> Option<Past> {
        Some(Past {
            memories: past::remember(&self.circuit, known, &self.wiring.units, next, &self.engine),
            answers: self.outlet.told(&self.circuit.outputs, &self.engine),
        })
    }

    fn resume(&mut self, next: Time, known: &Known, past: Past) -> Result<(), Misfit> {
        self.next_sweep += 2 * self.engine.dictionary.weight();
        self.outlet.resume(&past.answers);
        let units = &mut self.wiring.units;
        past::recall(&self.circuit, known, units, next, &past.memories, &mut self.engine)
    }

    fn rows(&self) -> u64 {
        self.sizes().map(|(_, rows)| rows).sum()
    }

    fn costs(&self) -> Vec<(Span, u64)> {
        let units = self.wiring.units.iter().map(|unit| unit.cost());
        units.chain(self.schedules().flat_map(Schedule::costs)).collect()
    }
}
