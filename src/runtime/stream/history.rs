//! The method of the paper's prototype: each time point is computed anew, on a timeline cut to the last few.

use std::ops::{Range, RangeInclusive};

use elarsc_chase::{Policy, Stepper, warm_up};
use elarsc_external::External;
use elarsc_lower::TimeEncoding;
use elarsc_rules::{
    Answers, Backend, Batch, Dictionary, Facts, Failure, Holding, Lasting, Literal, LiteralKind,
    Live, MAX_TIME, Marks, PredicateId, Problem, Request, RuleSet, Setup, Time, Timing,
};

use super::driver::{Backlog, Driver};
use super::pending::Pending;
use super::premises::Premises;
use crate::compiler::Checked;
use crate::compiler::program::Program;
use crate::compiler::rewrite::{Timeline, for_analysis, rewrite};
use crate::io::Progress;
use crate::runtime::Options;
use crate::runtime::batch::Execution;

/// The dictionary is swept when it has grown by this much, and has doubled.
const SWEEP_WEIGHT: usize = 4096;

pub(super) struct History {
    program: Program,
    checked: Checked,
    dictionary: Dictionary,
    /// The lasting facts that were given before `unseen`, and hold at the start of the timeline.
    holding: Holding,
    unseen: Time,
    /// That start.
    first: Option<Time>,
    pinned: Marks,
    next_sweep: usize,
    backend: Box<dyn Backend + Send>,
    options: Options,
    request: Request,
    length: Time,
    horizon: Time,
    wanted: RangeInclusive<Time>,
    /// Whether the rules mean the same on every timeline of one length, wherever it starts.
    is_shiftable: bool,
    /// The rules for the last timeline, and its length.
    rewritten: Option<(Time, RuleSet)>,
    /// The built-in engine, once it is set up for timelines of full length, and how far back it must start.
    prepared: Option<(Stepper, Time)>,
    /// The last run had a timeline of full length, no data and no answers.
    is_idle: bool,
}

impl History {
    pub fn new(
        premises: &Premises<'_>,
        length: Time,
        at: Option<Time>,
        dictionary: Dictionary,
    ) -> Result<History, Failure> {
        let options = premises.options.clone();
        // An engine is looked for once, not at every time point.
        let backend: Box<dyn Backend + Send> = match External::all()
            .find(|external| options.target.as_deref() == Some(external.name()))
        {
            Some(external) => {
                Box::new(external.clone().at(Some(external.at(options.engine.clone()).locate()?)))
            }
            None => Box::new(elarsc_chase::BuiltIn::default()),
        };
        let rules = for_analysis(premises.program);
        let is_relative = |literal: &Literal| match &literal.kind {
            LiteralKind::Time(constraint) => {
                constraint.always_holds(MAX_TIME)
                    || constraint.sum.terms().iter().map(|term| term.1).sum::<i128>() == 0
            }
            LiteralKind::Compare(left, _, right) => !left.uses_time() && !right.uses_time(),
            _ => true,
        };
        Ok(History {
            program: premises.program.clone(),
            checked: premises.checked.clone(),
            holding: Holding::default(),
            unseen: 0,
            first: None,
            pinned: dictionary.mark_all(),
            next_sweep: dictionary.weight() + SWEEP_WEIGHT,
            dictionary,
            request: options.request(premises.terminates, backend.capabilities().temporal),
            backend,
            options,
            length,
            horizon: premises.horizon.unwrap_or(MAX_TIME),
            wanted: at.map_or(0..=MAX_TIME, |at| at..=at),
            is_shiftable: rules
                .rules
                .iter()
                .flat_map(|rule| Literal::walk(&rule.body))
                .all(is_relative),
            rewritten: None,
            prepared: None,
            is_idle: false,
        })
    }

    /// Drops the input before `first`, but for the lasting facts that still hold there.
    fn forget_before(&mut self, first: Time, input: &mut Pending) {
        while let Some(time) = input.next_from(self.unseen).filter(|&time| time <= first) {
            let arrived = input.arrived().find(|&(other, _)| other == time).map(|(_, facts)| facts);
            self.holding.advance(
                time,
                Lasting::at(time, &input.stored, arrived).into_iter(),
                |_, _| {},
            );
            self.unseen = time + 1;
            input.forget_before(time);
        }
        self.holding.advance(first, std::iter::empty(), |_, _| {});
        self.first = Some(first);
        input.forget_before(first);
        if self.dictionary.weight() >= self.next_sweep {
            self.dictionary
                .sweep(&self.pinned, |marks| _ = input.mark(marks) + self.holding.mark(marks));
            self.next_sweep = 2 * self.dictionary.weight() + SWEEP_WEIGHT;
        }
    }

    /// Compiling and planning cost more than a short run, so the built-in engine keeps both where it can.
    fn run(
        &mut self,
        problem: &mut Problem,
        timeline: Timeline,
        is_full: bool,
        request: Request,
        answers: &mut dyn Answers,
    ) -> Result<(), Failure> {
        let is_native = self.backend.capabilities().temporal
            && !self.backend.has_workers()
            && self.options.time.is_none_or(|time| time == TimeEncoding::Native);
        if self.prepared.is_none()
            && is_full
            && self.is_shiftable
            && is_native
            && Timing::of(&problem.rules.rules).is_forward()
        {
            let setup = Setup {
                rules: problem.rules.clone(),
                with_input: problem
                    .rules
                    .predicate_ids()
                    .take(self.program.predicates.len())
                    .collect(),
                dictionary: self.dictionary.clone(),
                horizon: problem.horizon,
                chase: problem.chase,
            };
            let mut stepper = Stepper::new(setup, &request, Policy::default())?;
            self.dictionary = stepper.dictionary().clone();
            problem.dictionary = self.dictionary.clone();
            self.pinned = self.dictionary.mark_all();
            self.prepared = Some((
                stepper,
                warm_up(&problem.rules)
                    .filter(|_| request.max_depth.is_none())
                    .unwrap_or(Time::MAX),
            ));
        }
        let Some((stepper, warm_up)) = self.prepared.as_mut().filter(|_| is_full) else {
            let execution = Execution {
                backend: &*self.backend,
                problem,
                request,
                time: self.options.time,
                needs_labels: true,
                progress: &Progress::default(),
            };
            return execution.run(answers).map(drop);
        };
        let time = *request.times.start();
        stepper.restart(
            std::mem::take(&mut problem.dictionary),
            self.program.clock.number(timeline.first),
            &request,
        );
        stepper.run(&problem.facts, time.saturating_sub(*warm_up)..time + 1, answers)
    }

    fn problem(&mut self, input: &Pending, timeline: Timeline) -> Problem {
        let History { program, checked, .. } = self;
        let mut rules = match self.rewritten.take() {
            Some((horizon, rules)) if horizon == timeline.horizon() => rules,
            _ => {
                rewrite(program, &checked.sources, &program.shown, self.options.rewriting, timeline)
            }
        };
        rules
            .rules
            .iter_mut()
            .filter_map(|rule| rule.skolem.as_mut())
            .for_each(|skolem| skolem.time_offset = program.clock.number(timeline.first));

        let timeless = input.stored.batches().take_while(|batch| batch.time.is_none());
        let stored = input
            .stored
            .batches_from(timeline.first)
            .take_while(|batch| batch.time <= Some(timeline.last));
        let arrived =
            input.arrived().take_while(|&(time, _)| time <= timeline.last).map(|(_, facts)| facts);
        let mut facts = Facts::default();
        // A predicate that only `#show` names may have got its arity since the rules were written.
        let mut learn = |predicate: PredicateId, arity: usize| {
            if program.predicate(predicate).arity.is_none() {
                rules.predicates[predicate.index()].arity = arity;
            }
        };
        for batch in timeless.chain(stored).chain(arrived.clone().flat_map(Facts::batches)) {
            learn(batch.predicate, batch.rows.arity());
            facts.extend(Batch { time: batch.time.map(|time| time - timeline.first), ..batch });
        }
        let later = input
            .stored
            .lasting_from(timeline.first + 1)
            .take_while(|lasting| lasting.time <= timeline.last);
        let arrived = arrived
            .flat_map(|facts| facts.lasting_from(0))
            .filter(|lasting| lasting.time > timeline.first);
        for lasting in self.holding.remaining(timeline.first).chain(later).chain(arrived) {
            learn(lasting.predicate, lasting.row.len());
            facts.push_lasting(Lasting { time: lasting.time - timeline.first, ..lasting });
        }
        let mut problem = Problem::new(rules, facts, self.dictionary.clone(), timeline.horizon());
        problem.chase = self.options.chase;
        problem
    }
}

impl Driver for History {
    fn dictionary(&mut self) -> &mut Dictionary {
        &mut self.dictionary
    }

    fn values(&self) -> &Dictionary {
        &self.dictionary
    }

    fn step(
        &mut self,
        input: &mut Pending,
        closed: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        let ahead = self.options.ahead;
        let mut time = closed.start.max(*self.wanted.start());
        if self.is_idle {
            let next_change =
                input.next_from(time.saturating_sub(self.length - 1)).unwrap_or(self.horizon);
            time = time.max(next_change.saturating_sub(ahead));
        }
        let time = if time > *self.wanted.end() { closed.end } else { time.min(closed.end) };
        let timeline = Timeline {
            first: time.saturating_sub(self.length - 1),
            last: (time + ahead).min(self.horizon),
            origin: self.program.clock.origin.unwrap_or(0),
        };
        if time == closed.end {
            // More may yet arrive for the first time point of that timeline.
            timeline
                .first
                .checked_sub(1)
                .into_iter()
                .for_each(|first| self.forget_before(first, input));
            return Ok(time);
        }
        self.forget_before(timeline.first, input);

        let mut problem = self.problem(input, timeline);
        let is_full = timeline.horizon() == self.length - 1 + ahead;
        let mut request = self.request.clone();
        request.times = time - timeline.first..=time - timeline.first;

        let mut has_answers = false;
        self.run(
            &mut problem,
            timeline,
            is_full,
            request,
            &mut |batches: &[Batch<'_>], dictionary: &Dictionary| {
                has_answers = true;
                answers.accept(
                    &batches
                        .iter()
                        .map(|&batch| Batch { time: Some(time), ..batch })
                        .collect::<Vec<_>>(),
                    dictionary,
                )
            },
        )?;
        self.is_idle =
            self.is_shiftable && !has_answers && is_full && problem.facts.next_time(0).is_none();
        self.rewritten =
            self.is_shiftable.then(|| (timeline.horizon(), std::mem::take(&mut problem.rules)));
        Ok(time + 1)
    }

    fn backlog(&self) -> Backlog<'_> {
        let holding = self.first.map(|first| (first, &self.holding));
        Backlog { first: self.first.unwrap_or(0), holding }
    }

    fn stray_stops(&self) -> u64 {
        self.holding.stray_stops
    }
}
