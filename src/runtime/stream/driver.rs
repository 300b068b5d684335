//! The two ways to answer a time point: incrementally, or anew from the last few.

use std::ops::Range;

use elarsc_chase::Stepper;
use elarsc_lower::TimeEncoding;
use elarsc_rules::{
    Answers, Chase, Dictionary, Facts, Failure, MAX_TIME, PredicateId, Refusal, Time, Timing,
};

use super::history::History;
use super::pending::Pending;
use super::premises::Premises;
use crate::compiler::Checked;
use crate::compiler::analysis::{Report, allow_restricted};
use crate::compiler::program::Program;
use crate::compiler::rewrite::{Timeline, rewrite};
use crate::diagnostics::{Diagnostic, codes};
use crate::runtime::{Options, backend};

pub(super) enum Driver {
    /// With the last time point whose answers are wanted.
    Incremental(Box<Stepper>, Time),
    History(Box<History>),
}

/// Whether the program can run as the options say, and a warning if its memory may grow for ever.
pub(super) fn admit(
    program: &Program,
    report: &Report,
    options: &Options,
    has_horizon: bool,
) -> Result<Option<Diagnostic>, Diagnostic> {
    let is_built_in = backend(options)?.capabilities().temporal;
    if options.chase == Chase::Restricted {
        allow_restricted(program)?;
    }
    if options.history.is_some() {
        return Ok(None);
    }
    let with_history = "pass `--history L` to compute each time point anew from the last L";
    if !is_built_in
        || options.time.is_some_and(|time| time != TimeEncoding::Native)
        || options.ahead > 0
    {
        return Err(Diagnostic::new(codes::USAGE, "only the built-in chase with native time, and without `--ahead`, answers a stream incrementally").help(with_history));
    }
    if let Some(place) = report.timing.reads_ahead {
        return Err(Diagnostic::new(
            codes::NOT_FORWARD,
            "this program is not forward: an answer can depend on data that comes after it",
        )
        .label(place.1, "this can be read at a later time than the rule writes")
        .label(place.0, "in this rule")
        .help(format!("{with_history}, and `--ahead A` to wait for A more")));
    }
    let unbounded = report.timing.furthest.filter(|_| report.lookback.is_none() && !has_horizon);
    Ok(unbounded.map(|(rule, literal)| {
        Diagnostic::new(
            codes::UNBOUNDED_LOOKBACK,
            "the look-back is unbounded, so memory can grow for as long as the stream runs",
        )
        .label(literal, "this can read any earlier time")
        .label(rule, "in this rule")
        .help("put a window on it, as in `[100] @T p(X)`")
    }))
}

impl Driver {
    pub fn new(
        premises: &Premises<'_>,
        at: Option<Time>,
        stored: &Facts,
        dictionary: Dictionary,
    ) -> Result<Driver, Failure> {
        let Premises { program, checked, options, horizon, terminates } = *premises;
        let times = at.map_or(0..=MAX_TIME, |at| at..=at);
        if let Some(length) = options.history {
            return Ok(Driver::History(Box::new(History::new(
                premises,
                length.get(),
                times,
                dictionary,
            )?)));
        }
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
        // The stream decides itself when to stop, which is between two time points.
        (request.times, request.interrupt, request.timeout) =
            (times.clone(), Default::default(), None);
        let background = stored.batches().take_while(|batch| batch.time.is_none()).collect();
        let with_input = (0..program.predicates.len()).map(PredicateId::new).collect();
        let setup = elarsc_chase::Setup {
            rules,
            background,
            with_input,
            dictionary,
            horizon: timeline.last,
            chase: options.chase,
        };
        Ok(Driver::Incremental(Box::new(Stepper::new(setup, &request)?), *times.end()))
    }

    pub fn dictionary(&mut self) -> &mut Dictionary {
        match self {
            Driver::Incremental(stepper, _) => stepper.dictionary(),
            Driver::History(history) => &mut history.dictionary,
        }
    }

    /// Answers the first of the `closed` time points that can have answers, and returns the one after it.
    pub fn step(
        &mut self,
        program: &Program,
        checked: &Checked,
        input: &mut Pending,
        closed: Range<Time>,
        answers: &mut dyn Answers,
    ) -> Result<Time, Failure> {
        let (stepper, last_wanted) = match self {
            Driver::Incremental(stepper, last_wanted) => (stepper, *last_wanted),
            Driver::History(history) => {
                return history.step(program, checked, input, closed, answers);
            }
        };
        let time = stepper.next_visit(
            closed.start,
            input.next_from(closed.start).map_or(closed.end, |next| next.min(closed.end)),
        );
        if time == closed.end {
            return Ok(time);
        }
        let arrived = input.open.remove(&time).unwrap_or_default();
        let stored = input.stored.batches_from(time).take_while(|batch| batch.time == Some(time));
        if time <= last_wanted {
            stepper.step(time, stored.chain(arrived.batches()), answers)?;
        }
        stepper.sweep(|marks| input.mark(marks));
        Ok(if time <= last_wanted {
            time + 1
        } else {
            input.next_from(time + 1).map_or(closed.end, |next| next.min(closed.end))
        })
    }
}
