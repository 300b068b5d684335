//! Answers a stream exactly, on an engine that keeps its state from one time point to the next.

use std::ops::Range;

use elarsc_rules::{
    Answers, Backend, Batch, Dictionary, Failure, Live, MAX_TIME, Playback, PredicateId, Refusal,
    Setup, Span, Time, Timing,
};

use super::driver::Driver;
use super::pending::Pending;
use super::premises::Premises;
use crate::compiler::rewrite::{Timeline, rewrite};

pub(super) struct Incremental {
    engine: Box<dyn Live>,
    playback: Playback,
    /// The only time point whose answers are wanted, if not all are.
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
        let mut rules =
            rewrite(program, &checked.sources, &program.shown, options.rewriting, timeline);
        rules.prune();
        if let Some((rule, _)) = Timing::of(&rules.rules).reads_ahead {
            return Err(Refusal::new(rule, "once rewritten, this rule is no longer forward")
                .advise("use `--rewrite lean`, or `--history`")
                .into());
        }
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
        Ok(Incremental {
            engine: backend.go_live(setup, &request)?,
            playback: Playback::default(),
            at,
        })
    }

    #[inline]
    fn next_visit(&mut self, from: Time, input: &Pending) -> Time {
        let arrival = input.arrived().next().map_or(Time::MAX, |(time, _)| time);
        self.playback.next_visit(from, &mut *self.engine).min(arrival)
    }
}

impl Driver for Incremental {
    fn dictionary(&mut self) -> &mut Dictionary {
        self.engine.dictionary()
    }

    fn step(
        &mut self,
        input: &mut Pending,
        closed: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        let time = self.next_visit(closed.start, input);
        if time >= closed.end || self.at.is_some_and(|at| time > at) {
            input.forget_before(closed.end);
        } else {
            let arrived =
                input.arrived().next().filter(|&(first, _)| first == time).map(|(_, facts)| facts);
            // One time point alone has no changes to tell, so it is handed over whole.
            let whole = &mut |batches: &[Batch<'_>], dictionary: &Dictionary| {
                answers.accept(batches, dictionary)
            };
            match self.at {
                Some(_) => {
                    self.playback.visit(time, &input.stored, arrived, &mut *self.engine, whole)?
                }
                None => {
                    self.playback.visit(time, &input.stored, arrived, &mut *self.engine, answers)?
                }
            }
            input.forget_before(time + 1);
        }
        self.engine.sweep(&mut |marks| input.mark(marks) + self.playback.mark(marks));
        let is_over = time >= closed.end || self.at.is_some_and(|at| time > at);
        Ok(if is_over { closed.end } else { self.next_visit(time + 1, input).min(closed.end) })
    }

    fn stray_stops(&self) -> u64 {
        self.playback.holding().stray_stops
    }

    fn costs(&self) -> Vec<(Span, u64)> {
        self.engine.costs()
    }
}
