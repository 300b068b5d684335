//! Answers a stream exactly, on an engine that keeps its state from one time point to the next.

use std::borrow::Cow;
use std::ops::Range;

use elarsc_rules::{
    Answers, Backend, Batch, Chase, Dictionary, Failure, Known, Lagging, Live, Lookahead, MAX_TIME,
    Misfit, Past, Playback, PredicateId, Refusal, Request, Setup, Span, Time, Urgency,
};

use super::driver::{Backlog, Driver};
use super::pending::Pending;
use super::premises::Premises;
use crate::compiler::program::Program;
use crate::compiler::rewrite::{Rewriting, Timeline, rewrite};

pub(super) struct Incremental {
    engine: Box<dyn Live>,
    playback: Playback,
    /// The engine's visit at `t` gives the answers of `t - lag`.
    lag: Time,
    /// The first time point that the engine has not passed.
    next: Time,
    /// The only visit whose answers are wanted, if not all are.
    at: Option<Time>,
}

impl Incremental {
    pub fn new(
        backend: &dyn Backend,
        premises: &Premises<'_>,
        at: Option<Time>,
        dictionary: Dictionary,
    ) -> Result<Incremental, Failure> {
        let Premises { program, checked, options, horizon, terminates } = *premises;
        let timeline = Timeline {
            first: 0,
            last: horizon.unwrap_or(MAX_TIME),
            origin: program.clock.origin.unwrap_or(0),
        };
        let ordered = in_fixed_order(premises);
        let mut rules =
            rewrite(&ordered, &checked.sources, &program.shown, options.rewriting, timeline);
        rules.prune();
        let lookahead = Lookahead::of(&rules).map_err(|(rule, _)| {
            Refusal::new(rule, "once rewritten, this rule is no longer forward")
                .advise("use `--rewrite lean`, or `--history`")
        })?;
        let mut request = options.request(terminates, true);
        request.times = at.map_or(0..=MAX_TIME, |at| at..=at);
        // The command decides itself when to stop, which is between two time points.
        if !options.is_abrupt {
            request.interrupt = Default::default();
        }
        request.timeout = None;
        let takes_facts = |predicate: &PredicateId| !program.predicate(*predicate).is_query;
        let with_input =
            (0..program.predicates.len()).map(PredicateId::new).filter(takes_facts).collect();
        let setup =
            Setup { rules, with_input, dictionary, horizon: timeline.last, chase: options.chase };
        let engine = match lookahead.greatest() {
            0 => backend.go_live(setup, &request)?,
            _ => {
                refuse_to_wait(premises, &lookahead)?;
                let start = |setup, request: &Request| backend.go_live(setup, request);
                Box::new(Lagging::new(setup, &request, &lookahead, start)?)
            }
        };
        let lag = lookahead.lag;
        Ok(Incremental {
            engine,
            playback: Playback::default(),
            lag,
            next: 0,
            at: at.map(|at| at + lag),
        })
    }

    /// Whether the only answers that are wanted have been given, so that the engine stands still.
    fn is_done(&self) -> bool {
        self.at.is_some_and(|at| self.next > at)
    }

    #[inline]
    fn next_visit(&mut self, from: Time, input: &Pending) -> Time {
        let arrival = input.arrived().next().map_or(Time::MAX, |(time, _)| time);
        self.playback.next_visit(from, &mut *self.engine).min(arrival)
    }
}

/// In the paper's rewriting many rules write one helper, so their order would show in the names
/// that a checkpoint gives signals. The skolem chase does not mind it.
fn in_fixed_order<'a>(premises: &Premises<'a>) -> Cow<'a, Program> {
    let Premises { program, options, .. } = *premises;
    let mut ordered = Cow::Borrowed(program);
    let makes_nulls = program.rules.iter().any(|rule| !rule.existentials.is_empty());
    if options.rewriting == Rewriting::Paper && (options.chase == Chase::Skolem || !makes_nulls) {
        ordered.to_mut().rules.sort_by_cached_key(|rule| program.spell(rule));
    }
    ordered
}

fn refuse_to_wait(premises: &Premises<'_>, lookahead: &Lookahead) -> Result<(), Refusal> {
    let Premises { program, options, horizon, .. } = *premises;
    let mut shown = program.shown.iter().map(|&predicate| program.predicate(predicate));
    if let Some(unknown) = shown.find(|predicate| predicate.arity.is_none()) {
        let reason =
            "answers must wait for the look-ahead, and the arguments of this one are not known";
        return Err(Refusal::new(unknown.span, reason).advise("declare it with `#input`"));
    }
    if options.chase == Chase::Restricted {
        let reason = "the restricted chase cannot look ahead in a stream";
        return Err(Refusal::new(Span::default(), reason).advise("leave out `--chase restricted`"));
    }
    if lookahead.greatest() >= MAX_TIME - horizon.unwrap_or(MAX_TIME / 2) {
        let reason = "the look-ahead reaches past the greatest time";
        return Err(Refusal::new(Span::default(), reason).advise("use a batch run"));
    }
    Ok(())
}

/// One time point alone has no changes to tell, so it is handed over whole.
fn whole(answers: &mut dyn Answers) -> impl Answers {
    |batches: &[Batch<'_>], dictionary: &Dictionary| answers.accept(batches, dictionary)
}

impl Driver for Incremental {
    fn dictionary(&mut self) -> &mut Dictionary {
        self.engine.dictionary()
    }

    fn values(&self) -> &Dictionary {
        self.engine.values()
    }

    fn step(
        &mut self,
        input: &mut Pending,
        closed: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        let closed = self.next..closed.end + self.lag;
        let time = self.next_visit(closed.start, input);
        if time >= closed.end || self.at.is_some_and(|at| time > at) {
            input.forget_before(closed.end);
        } else {
            let arrived =
                input.arrived().next().filter(|&(first, _)| first == time).map(|(_, facts)| facts);
            match self.at {
                Some(_) => self.playback.visit(
                    time,
                    &input.stored,
                    arrived,
                    &mut *self.engine,
                    &mut whole(answers),
                )?,
                None => {
                    self.playback.visit(time, &input.stored, arrived, &mut *self.engine, answers)?
                }
            }
            input.forget_before(time + 1);
        }
        self.engine.sweep(&mut |marks| input.mark(marks) + self.playback.mark(marks));
        let is_over = time >= closed.end || self.at.is_some_and(|at| time > at);
        self.next =
            if is_over { closed.end } else { self.next_visit(time + 1, input).min(closed.end) };
        Ok(self.next.saturating_sub(self.lag))
    }

    fn answers_late(&self) -> bool {
        self.engine.answers_late()
    }

    fn settle(
        &mut self,
        _: Time,
        urgency: Urgency,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        let answered = match self.at {
            Some(_) => self.engine.settle(self.next, urgency, &mut whole(answers)),
            None => self.engine.settle(self.next, urgency, answers),
        };
        Ok(answered?.saturating_sub(self.lag))
    }

    fn lag(&self) -> Time {
        self.lag
    }

    fn end(&mut self, last: Time) {
        self.engine.end(last);
    }

    fn backlog(&self) -> Backlog<'_> {
        let is_playing = self.playback.has_started() && !self.is_done();
        let holding = is_playing.then(|| (self.next - 1, self.playback.holding()));
        Backlog { first: self.next, holding }
    }

    fn used(&self) -> Option<Time> {
        Some(self.next)
    }

    fn past(&self, known: &Known) -> Past {
        (!self.is_done()).then(|| self.engine.past(self.next, known)).flatten().unwrap_or_default()
    }

    fn resume(&mut self, used: Time, known: &Known, past: Past) -> Result<(), Misfit> {
        self.next = used;
        if self.is_done() { Ok(()) } else { self.engine.resume(used, known, past) }
    }

    fn stray_stops(&self) -> u64 {
        self.playback.holding().stray_stops + self.engine.stray_stops()
    }

    fn rows(&self) -> u64 {
        self.engine.rows()
    }

    fn costs(&self) -> Vec<(Span, u64)> {
        self.engine.costs()
    }
}
