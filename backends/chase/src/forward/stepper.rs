use std::ops::Range;

use elarsc_rules::{
    Answers, Batch, Chase, Dictionary, Facts, Failure, Marks, PredicateId, Request, RuleSet,
    Strata, Time,
};
use hashbrown::HashMap;

use super::Sliding;
use super::history::History;
use super::restless::Restless;
use crate::background::{Background, unstratified};
use crate::engine::Engine;
use crate::meter::Meter;
use crate::prepare::{extract_sliding, extract_views, ranges_to_windows};
use crate::schedule::Schedule;
use crate::store::Layer;

/// The dictionary is swept when it has grown by this much, or by as much as a sweep has to read.
const SWEEP_WEIGHT: usize = 4096;

/// What a [`Stepper`] starts from.
pub struct Setup<'a> {
    /// Forward rules with timed atoms.
    pub rules: RuleSet,
    /// The timeless facts.
    pub background: Vec<Batch<'a>>,
    /// The predicates that may be given timed facts.
    pub with_input: Vec<PredicateId>,
    /// The values of the background, and of any facts that must outlive all sweeps.
    pub dictionary: Dictionary,
    /// The last time point.
    pub horizon: Time,
    /// Which chase to run.
    pub chase: Chase,
}

/// Runs a forward program one time point after another, and forgets what it can no longer read.
pub struct Stepper {
    engine: Engine,
    schedule: Schedule,
    history: History,
    restless: Restless,
    is_needed: Vec<bool>,
    is_output: Vec<bool>,
    /// The outputs that have background facts, and so answers at every time point.
    constant_outputs: Vec<PredicateId>,
    first_answer: Time,
    has_started: bool,
    pinned: Marks,
    next_sweep: usize,
}

impl Stepper {
    /// Derives the background. Answers are handed over from the start of `request.times` on.
    pub fn new(setup: Setup<'_>, request: &Request) -> Result<Stepper, Failure> {
        let Setup { mut rules, background: facts, with_input, dictionary, horizon, chase } = setup;
        rules.prune();
        rules.rules.iter_mut().for_each(ranges_to_windows);
        let aggregates = extract_sliding(&mut rules);
        extract_views(&mut rules, true);
        let strata = Strata::within_time_point(&rules).map_err(unstratified)?;

        let is_needed = rules.needed_predicates();
        let mut engine = Engine::new(&rules, dictionary, horizon, request);
        let background = Background::analyse(&rules, with_input);
        let facts =
            facts.into_iter().filter(|batch| is_needed.get(batch.predicate.index()) == Some(&true));
        background.derive(&rules, &strata, facts, chase, &mut engine)?;

        let mut sliding = HashMap::new();
        // Background tuples never enter or leave; such an aggregate is computed like any other.
        for aggregate in aggregates
            .into_iter()
            .filter(|aggregate| engine.tables.get(aggregate.entering, Layer::Background).is_empty())
        {
            sliding.insert(aggregate.entering, (engine.sliding.len(), aggregate.group_columns));
            engine.sliding.push(Sliding::new(
                aggregate,
                rules.predicate(aggregate.entering).arity,
                horizon,
            ));
        }
        let schedule = background.schedule(
            background.remaining(&rules),
            Layer::Present,
            &strata,
            &sliding,
            chase,
            &mut engine,
        );
        let states = sliding.iter().map(|(&predicate, &(state, _))| (predicate, state));
        let history = History::new(
            rules.predicates.len(),
            schedule.tasks.iter().map(|task| &task.query),
            states,
            &mut engine.tables,
        );

        let mut is_output = vec![false; rules.predicates.len()];
        rules.outputs.iter().for_each(|output| is_output[output.index()] = true);
        rules.outputs.retain(|&output| !engine.tables.get(output, Layer::Background).is_empty());
        Ok(Stepper {
            restless: Restless::new(&schedule.tasks, rules.predicates.len()),
            pinned: engine.dictionary.mark_all(),
            next_sweep: engine.dictionary.weight() + SWEEP_WEIGHT,
            engine,
            schedule,
            history,
            is_needed,
            is_output,
            constant_outputs: rules.outputs,
            first_answer: *request.times.start(),
            has_started: false,
        })
    }

    /// Starts over with the same rules, plans and background, on a timeline that the user counts from
    /// `time_offset`. The dictionary must extend the one that it had when it was made.
    pub fn restart(&mut self, dictionary: Dictionary, time_offset: Time, request: &Request) {
        self.history.clear(&mut self.engine.tables);
        self.engine.sliding.iter_mut().for_each(Sliding::clear);
        self.schedule
            .tasks
            .iter_mut()
            .filter_map(|task| task.query.skolem.as_mut())
            .for_each(|skolem| skolem.time_offset = time_offset);
        (self.pinned, self.next_sweep) =
            (dictionary.mark_all(), dictionary.weight() + SWEEP_WEIGHT);
        (self.engine.dictionary, self.engine.meter) = (dictionary, Meter::new(request));
        (self.first_answer, self.has_started) = (*request.times.start(), false);
    }

    /// Computes the time points in a range from stored facts.
    pub fn run(
        &mut self,
        facts: &Facts,
        times: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let mut input = facts.batches_from(times.start).peekable();
        let mut time = times.start;
        loop {
            let next_input = input.peek().and_then(|batch| batch.time);
            time = self.next_visit(time, next_input.map_or(times.end, |next| next.min(times.end)));
            if time == times.end {
                return Ok(());
            }
            self.step(
                time,
                std::iter::from_fn(|| input.next_if(|batch| batch.time == Some(time))),
                answers,
            )?;
            self.sweep(|_| 0);
            time += 1;
        }
    }

    /// The dictionary that the ids of input must belong to.
    pub fn dictionary(&mut self) -> &mut Dictionary {
        &mut self.engine.dictionary
    }

    /// The facts derived so far.
    pub fn derived_facts(&self) -> u64 {
        self.engine.meter.derived
    }

    /// The first time point from `from` on at which anything can hold without input, if it is
    /// before `limit`; otherwise `limit`.
    pub fn next_visit(&self, from: Time, limit: Time) -> Time {
        if from >= limit || !self.has_started || !self.history.present.is_empty() {
            return from.min(limit);
        }
        let alarm = self.restless.next(&self.schedule.tasks, &self.engine);
        let answers = (!self.constant_outputs.is_empty()).then_some(self.first_answer);
        alarm.into_iter().chain(answers).min().map_or(limit, |time| time.clamp(from, limit))
    }

    /// Computes a time point. No earlier one that [`Self::next_visit`] names, or that has input,
    /// may be left out.
    pub fn step<'f>(
        &mut self,
        time: Time,
        input: impl Iterator<Item = Batch<'f>>,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        self.derive(time, input).map_err(|failure| *failure)?;
        if time < self.first_answer {
            return Ok(());
        }
        let present = self
            .history
            .present
            .iter()
            .filter(|predicate| self.is_output[predicate.index()])
            .map(|&predicate| (predicate, Layer::Present));
        let shown = self
            .constant_outputs
            .iter()
            .map(|&predicate| (predicate, Layer::Background))
            .chain(present);
        let batches: Vec<Batch> = shown
            .map(|(predicate, layer)| Batch {
                time: Some(time),
                predicate,
                rows: self.engine.tables.get(predicate, layer).all(),
            })
            .collect();
        if batches.is_empty() { Ok(()) } else { answers.accept(&batches, &self.engine.dictionary) }
    }

    fn derive<'f>(
        &mut self,
        time: Time,
        input: impl Iterator<Item = Batch<'f>>,
    ) -> Result<(), Box<Failure>> {
        let Stepper { engine, schedule, history, .. } = self;
        (engine.now, self.has_started) = (time, true);
        engine.meter.step()?;
        history.close(&mut engine.tables);
        history.forget(engine);
        for batch in
            input.filter(|batch| self.is_needed.get(batch.predicate.index()) == Some(&true))
        {
            engine.load(batch, Layer::Present);
            schedule.announce(batch.predicate, engine, history)?;
        }
        self.restless.active.iter().for_each(|&task| schedule.wake(task));
        schedule.run(engine, history)?;
        self.restless.update(&schedule.tasks, history, time);
        Ok(())
    }

    /// Between two steps, drops the values that nothing uses any more, if there are enough of them.
    /// `mark_input` marks those of input that is still to come, and returns how many cells it has.
    pub fn sweep(&mut self, mark_input: impl FnOnce(&mut Marks) -> usize) {
        let Engine { dictionary, tables, sliding, .. } = &mut self.engine;
        if dictionary.weight() < self.next_sweep {
            return;
        }
        let mut cells = 0;
        dictionary.sweep(&self.pinned, |marks| {
            cells = self.history.mark(tables, marks)
                + sliding.iter().map(|sliding| sliding.mark(marks)).sum::<usize>()
                + mark_input(marks);
        });
        self.next_sweep = 2 * dictionary.weight() + SWEEP_WEIGHT.max(cells / 8);
    }
}
