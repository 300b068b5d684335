//! Answers a live stream, time point by time point.

mod admission;
mod driver;
mod history;
mod incremental;
mod late;
mod pending;
mod premises;
mod saving;
mod shared;
mod state;
mod summary;

use std::sync::{Arc, OnceLock};

use elarsc_dataflow::Cluster;
use elarsc_rules::{
    Answers, Batch, Dictionary, Differ, Extent, Facts, Failure, Id, MAX_TIME, PredicateId, Time,
    Urgency,
};
use hashbrown::HashSet;

use crate::compiler::Checked;
use crate::compiler::analysis::{self, Given};
use crate::compiler::program::{Clock, Point, Program};
use crate::compiler::rewrite::Pins;
use crate::diagnostics::{Diagnostic, Error};
use crate::io::input::{Collected, Entry, Feed, Loader, Schema, settle};
use crate::io::output::{Shown, time_of};
use crate::runtime::{Options, backend_in, describe};
use driver::Driver;
use history::History;
use incremental::Incremental;
pub(crate) use late::Late;
use pending::Pending;
use premises::Premises;

/// Until a time point closes, timeless facts may still come, and so may the earliest timestamp.
struct Waiting {
    dictionary: Dictionary,
    stored: Collected,
    arrived: Collected,
    /// The latest time of each kind that has arrived.
    latest: (Option<Time>, Option<i64>),
}

/// What it takes to read facts into an open time point.
pub(crate) struct Inlet<'a> {
    pub schema: &'a mut Schema,
    pub dictionary: &'a mut Dictionary,
    pub facts: &'a mut Facts,
    pub time: Time,
}

enum Phase {
    Waiting(Box<Waiting>),
    Running(Box<dyn Driver>),
}

pub(crate) struct Stream {
    pub checked: Checked,
    options: Options,
    pub program: Program,
    terminates: bool,
    pub schema: Schema,
    phase: Phase,
    input: Pending,
    horizon: Option<Time>,
    /// The last time point that anything has named.
    last: Option<Time>,
    /// The time points before this are closed, or are to be.
    closing: Time,
    /// The time points before this have been answered, or are owed by a driver that answers late.
    answered: Time,
    /// With such a driver, those before this one have been handed over.
    settled: Option<Time>,
    pub cluster: Option<Arc<Cluster>>,
    /// How long answers wait for later time points: `--ahead`, or the program's look-ahead.
    wait: Time,
    /// The predicates whose facts the rules rely on to be timeless.
    timeless: Vec<PredicateId>,
    pub facts: u64,
    facts_before_start: usize,
    facts_past_horizon: usize,
    /// Finds the changes, if the driver hands over whole time points.
    differ: Option<Differ>,
    is_input_over: bool,
    /// What tells its program and its stored facts from others in a checkpoint.
    statements: OnceLock<Vec<String>>,
    stored_digest: u128,
    /// What a checkpoint had closed, and its timeless facts once one has come again.
    closed_at_restore: Option<Time>,
    timeless_facts: Option<HashSet<(PredicateId, Vec<Id>)>>,
}

impl Stream {
    /// Loads the `stored` sources, and returns the warnings too.
    pub fn new(
        checked: &Checked,
        stored: &[Feed],
        options: &Options,
    ) -> Result<(Stream, Vec<Diagnostic>), Error> {
        let mut program = options.program(checked)?;
        let mut loader = Loader::new(&program);
        stored.iter().for_each(|feed| {
            loader.load(feed, options.habits(), options.thread_count(), &Arc::default())
        });
        let Loader { schema, dictionary, collected, diagnostics } = loader;
        let diagnostics = checked.warnings_only(diagnostics)?;
        let stated = program
            .stated_horizon()
            .or_else(|error| if program.clock.tick.is_some() { Ok(None) } else { Err(error) })?;
        collected.note_kinds(&mut program.given);
        if options.history.is_some() {
            program.given.timed.extend((0..program.predicates.len()).map(PredicateId::new));
        }
        let given = Given { predicates: collected.predicates().collect(), is_complete: false };
        let report = analysis::analyse(&program, &given, stated, stated, false);
        let mut warnings = [report.warnings.clone(), diagnostics].concat();
        warnings.extend(
            admission::admit(&program, &report, options, stated.is_some())
                .map_err(|error| checked.error(error))?,
        );
        let arrived = Collected::starting_at(program.start);
        let stream = Stream {
            checked: checked.clone(),
            options: options.clone(),
            wait: options.ahead,
            timeless: Pins::of(&program).timeless,
            stored_digest: state::identity::digest(&collected, &program, &dictionary),
            program,
            terminates: report.terminates,
            schema,
            phase: Phase::Waiting(Box::new(Waiting {
                dictionary,
                stored: collected,
                arrived,
                latest: (None, None),
            })),
            input: Pending::default(),
            horizon: None,
            last: None,
            closing: 0,
            answered: 0,
            settled: None,
            cluster: None,
            facts: 0,
            facts_before_start: 0,
            facts_past_horizon: 0,
            differ: (options.history.is_some() || options.at.is_some()).then(Differ::default),
            is_input_over: false,
            statements: OnceLock::new(),
            closed_at_restore: None,
            timeless_facts: None,
        };
        Ok((stream, warnings))
    }

    /// The dictionary for input. An id that is not added is good only until the next step.
    pub fn dictionary(&mut self) -> &mut Dictionary {
        match &mut self.phase {
            Phase::Waiting(waiting) => &mut waiting.dictionary,
            Phase::Running(driver) => driver.dictionary(),
        }
    }

    /// Moves a reader's ids to the dictionary for input.
    #[inline]
    pub fn adopt(&mut self, ids: &mut [Id], from: &Dictionary) {
        let is_final = self.schema.defers_values && matches!(self.phase, Phase::Running(_));
        let clock = self.program.clock;
        let dictionary = self.dictionary();
        for id in ids {
            *id = dictionary.adopt(*id, from);
            if is_final {
                *id = settle(*id, clock, dictionary);
            }
        }
    }

    /// The clock, with the origin as far as it is known.
    pub fn clock(&self) -> Clock {
        match &self.phase {
            Phase::Waiting(waiting) => Clock {
                origin: waiting.stored.origin().into_iter().chain(waiting.arrived.origin()).min(),
                ..self.program.clock
            },
            Phase::Running(_) => self.program.clock,
        }
    }

    /// Which facts are answers. It is final once a time point has closed.
    pub fn shown(&self) -> Arc<Shown> {
        Arc::new(Shown::new(&self.program, &self.program.shown))
    }

    /// Takes a fact or a mark. The error says why it comes too late.
    #[inline]
    pub fn add(&mut self, entry: Entry<'_>) -> Result<(), Late> {
        let Entry { point, extent, predicate, .. } = entry;
        if let Some(predicate) =
            predicate.filter(|id| point.is_some() && self.timeless.contains(id))
        {
            return Err(Late::TakenForTimeless(self.program.predicate(predicate).name.clone()));
        }
        if self.program.start.is_some() && self.add_before_start(entry) {
            return Ok(());
        }
        let lateness = self.options.lateness;
        match (&mut self.phase, point) {
            (Phase::Waiting(waiting), _) => {
                let lag = match point {
                    Some(Point::Index(time)) => {
                        *waiting
                            .latest
                            .0
                            .insert(waiting.latest.0.map_or(time, |latest| latest.max(time)))
                            - time
                    }
                    Some(Point::Tick(tick)) => waiting
                        .latest
                        .1
                        .insert(waiting.latest.1.map_or(tick, |latest| latest.max(tick)))
                        .abs_diff(tick),
                    None => 0,
                };
                if lag > lateness {
                    return late(predicate, Late::Behind(lag));
                }
                waiting.arrived.add(entry);
                self.close_while_waiting();
            }
            (Phase::Running(_), None) => {
                return late(predicate, Late::Timeless);
            }
            (Phase::Running(_), Some(Point::Tick(_))) if self.program.clock.origin.is_none() => {
                return Err(Late::Timestamp);
            }
            (Phase::Running(_), Some(point)) => {
                let Some(time) =
                    self.program.clock.time(point).filter(|&time| time >= self.closing)
                else {
                    return late(predicate, Late::Closed(self.program.clock.name(self.closing)));
                };
                let end = self.program.clock.time(point.end_of(extent));
                self.last = self.last.max(end);
                self.closing = self.closing.max(time.saturating_sub(lateness));
                let horizon = self.horizon.unwrap_or(Time::MAX);
                if predicate.is_some() {
                    self.facts_past_horizon += usize::from(end > Some(horizon));
                    if time <= horizon {
                        entry.push_to(self.input.at(time), Some(time));
                    }
                }
            }
        }
        self.facts += u64::from(predicate.is_some());
        Ok(())
    }

    /// Where facts for a time point that has had one can go without more ado, unless it has closed.
    /// What is read into it must then be added to `facts`.
    #[inline]
    pub fn inlet(&mut self, point: Point) -> Option<Inlet<'_>> {
        let Phase::Running(driver) = &mut self.phase else { return None };
        let is_known = self.program.clock.origin.is_some() || point.tick().is_none();
        let time =
            self.program.clock.time(point).filter(|_| is_known && self.timeless.is_empty())?;
        let facts = self.input.last_at(time).filter(|_| time >= self.closing)?;
        Some(Inlet { schema: &mut self.schema, dictionary: driver.dictionary(), facts, time })
    }

    fn close_while_waiting(&mut self) {
        let Phase::Waiting(waiting) = &self.phase else { return };
        let (index, tick) = waiting.latest;
        let latest = index.map(Point::Index).into_iter().chain(tick.map(Point::Tick));
        let latest = latest.filter_map(|point| self.clock().time(point)).max();
        self.closing = latest.unwrap_or(0).saturating_sub(self.options.lateness);
    }

    /// Deals with an entry if it is before the stated start, unless it lasts and so comes too late.
    fn add_before_start(&mut self, entry: Entry<'_>) -> bool {
        let clock = self.clock();
        let Some(point) = entry.point.filter(|&point| clock.time(point).is_none()) else {
            return false;
        };
        let may_reach_start = matches!(entry.extent, Some(Extent::Onwards | Extent::Ends))
            || clock.time(point.end_of(entry.extent)).is_some();
        match &mut self.phase {
            Phase::Waiting(waiting) if may_reach_start => waiting.arrived.add(entry),
            Phase::Running(_) if may_reach_start => return false,
            _ => self.facts_before_start += usize::from(entry.predicate.is_some()),
        }
        true
    }

    /// The input has ended, which closes every time point up to the horizon or the last that was named.
    pub fn end(&mut self) -> Result<(), Error> {
        self.start()?;
        let last = self.horizon.or(self.last).unwrap_or(0);
        if let Phase::Running(driver) = &mut self.phase {
            driver.end(last);
        }
        self.closing = last + 1 + self.wait;
        self.is_input_over = true;
        Ok(())
    }

    /// Whether there are closed time points to answer. The first time that there are, the engine starts.
    #[inline]
    pub fn has_work(&mut self) -> Result<bool, Error> {
        if self.closing > 0 && matches!(self.phase, Phase::Waiting(_)) {
            self.start()?;
        }
        Ok(self.answered < self.answerable())
    }

    /// A time point waits for the later ones that its answers depend on, as far as there are any.
    fn answerable(&self) -> Time {
        let end = self.horizon.map_or(MAX_TIME + 1, |horizon| horizon + 1);
        match self.options.history {
            None if self.closing >= end => end,
            _ => self.closing.saturating_sub(self.wait).min(end),
        }
    }

    /// The time points before this one have been answered.
    #[inline]
    pub fn answered(&self) -> Time {
        self.settled.unwrap_or(self.answered)
    }

    /// Whether closed time points may wait for [`Stream::settle`] after their steps.
    #[inline]
    pub fn answers_late(&self) -> bool {
        self.settled.is_some()
    }

    /// Whether some do.
    pub fn owes_answers(&self) -> bool {
        self.answered() < self.answered
    }

    pub fn has_passed_horizon(&self) -> bool {
        self.horizon.is_some_and(|horizon| self.answered > horizon)
    }

    /// Answers the next closed time point that needs it, and passes over the others around it.
    #[inline]
    pub fn step(&mut self, answers: &mut dyn Answers) -> Result<(), Error> {
        let closed = self.answered..self.answerable();
        self.answered = self.drive(answers, |driver, input, to| driver.step(input, closed, to))?;
        Ok(())
    }

    /// Hands over the answers that are owed, as far as they do not wait for another process. Once the stream
    /// has ended, it waits for all. There must be no work left.
    pub fn settle(&mut self, answers: &mut dyn Answers) -> Result<(), Error> {
        let urgency = if self.has_ended() { Urgency::End } else { Urgency::Lull };
        let end = self.answered;
        let settled = self.drive(answers, |driver, _, to| driver.settle(end, urgency, to))?;
        self.settled = self.settled.and(Some(settled));
        // The input of another process may have gone on for longer.
        if settled > end {
            self.answered = settled;
            self.last = self.last.max(Some(settled - 1));
        }
        Ok(())
    }

    /// `work` returns the first time point that is not answered.
    #[inline]
    fn drive(
        &mut self,
        answers: &mut dyn Answers,
        work: impl FnOnce(&mut dyn Driver, &mut Pending, &mut dyn Answers) -> Result<Time, Failure>,
    ) -> Result<Time, Error> {
        let Phase::Running(driver) = &mut self.phase else { return Ok(self.answered) };
        let outcome = if let Some(differ) = &mut self.differ
            && let Some(to) = answers.changes().filter(|to| !to.takes_replacements())
        {
            let whole = &mut |batches: &[Batch<'_>], dictionary: &Dictionary| {
                differ.accept(time_of(batches), batches, dictionary, to)
            };
            let outcome = work(&mut **driver, &mut self.input, whole);
            outcome.and_then(|answered| differ.close_before(answered, to).map(|()| answered))
        } else {
            work(&mut **driver, &mut self.input, answers)
        };
        outcome.map_err(|failure| self.failed(failure))
    }

    pub fn failed(&self, failure: Failure) -> Error {
        self.checked.error(describe(
            failure,
            self.options.target.as_deref().unwrap_or("chase"),
            Vec::new,
        ))
    }

    fn start(&mut self) -> Result<(), Error> {
        if let Phase::Waiting(_) = self.phase {
            self.agree_on_origin()?;
        }
        let clock = self.clock();
        let Phase::Waiting(waiting) = &mut self.phase else { return Ok(()) };
        self.program.clock = clock;
        self.program.predicates = self.schema.predicates.clone();
        let mut collected = std::mem::take(&mut waiting.stored);
        collected.append(std::mem::take(&mut waiting.arrived));
        self.last = collected.last(clock);
        let (mut stored, early) = collected.into_facts(clock);
        if self.schema.defers_values {
            stored.translate(|id| settle(id, clock, &mut waiting.dictionary));
        }
        self.input.stored = stored;
        self.facts_before_start += early;
        self.launch()?;
        self.facts_past_horizon += self.horizon.map_or(0, |horizon| self.input.stored.cut(horizon));
        Ok(())
    }

    /// Makes the driver, now that the clock is final.
    fn launch(&mut self) -> Result<(), Error> {
        let Phase::Waiting(waiting) = &mut self.phase else { return Ok(()) };
        self.horizon = self.program.stated_horizon()?;
        let premises = Premises {
            program: &self.program,
            checked: &self.checked,
            options: &self.options,
            horizon: self.horizon,
            terminates: self.terminates,
        };
        let at = self.options.only_at(&self.program)?;
        let dictionary = std::mem::take(&mut waiting.dictionary);
        let driver: Result<Box<dyn Driver>, Failure> = match self.options.history {
            Some(length) => History::new(&premises, length.get(), at, dictionary)
                .map(|driver| Box::new(driver) as _),
            None => Incremental::new(
                &*backend_in(self.cluster.clone(), &self.options)?,
                &premises,
                at,
                dictionary,
            )
            .map(|driver| Box::new(driver) as _),
        };
        let driver = driver.map_err(|failure| self.failed(failure))?;
        self.wait += driver.lag();
        self.settled = driver.answers_late().then_some(0);
        self.phase = Phase::Running(driver);
        Ok(())
    }
}

/// A mark that comes late says nothing new, and is no fault.
fn late(predicate: Option<PredicateId>, reason: Late) -> Result<(), Late> {
    predicate.map_or(Ok(()), |_| Err(reason))
}
