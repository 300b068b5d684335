//! A program with its data, ready to run.

use std::ops::RangeInclusive;
use std::sync::Arc;
use std::time::{Duration, Instant};

use elarsc_rules::{
    Backend, Chase, EmittedFile, Failure, PredicateId, Problem, RuleSet, Team, Time,
};

use super::{Execution, Timings};
use crate::compiler::Checked;
use crate::compiler::analysis::{self, Given, Report};
use crate::compiler::program::Program;
use crate::compiler::rewrite::{Pins, Timeline, rewrite};
use crate::diagnostics::{Diagnostic, Error, codes};
use crate::io::Progress;
use crate::io::input::{
    Data, Loader, before_start, feeds, settle, unfed_inputs, unix_time_without_tick,
};
use crate::io::output::{Collector, Shown};
use crate::runtime::{Options, describe, past_horizon, stray_stops};

/// With more, they are analysed and rewritten side by side.
const MANY_RULES: usize = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Only the report is wanted, and it should be complete.
    Check,
    Answers,
}

pub(crate) struct Job<'a> {
    pub checked: &'a Checked,
    pub options: &'a Options,
    /// The program with what the data has settled: the clock's origin, and the arities that `#show` left open.
    pub program: Program,
    pub problem: Problem,
    pub shown: Arc<Shown>,
    /// The time points whose answers are wanted.
    pub times: RangeInclusive<Time>,
    pub report: Report,
    /// The horizon, unless the data that would decide it has not been read.
    pub known_horizon: Option<Time>,
    pub needs_labels: bool,
    /// How long it took to read the data.
    pub loading: Duration,
    progress: Arc<Progress>,
}

impl<'a> Job<'a> {
    pub fn load(
        checked: &'a Checked,
        data: &[Data],
        options: &'a Options,
        purpose: Purpose,
        progress: &Arc<Progress>,
    ) -> Result<Job<'a>, Error> {
        let mut program = options.program(checked)?;
        let mut feeds =
            feeds(&program, &checked.folder, data).map_err(|error| checked.error(error))?;
        // What a target refuses can depend on the values, so then `check` reads the tables too.
        let skips_tables = purpose == Purpose::Check && options.target.is_none();
        if skips_tables {
            feeds.truncate(data.len());
        }
        progress.start(
            false,
            feeds.iter().filter_map(|feed| feed.data.regular_file()).map(|(_, size)| size).sum(),
        );
        let started = Instant::now();
        let mut loader = Loader::new(&program);
        feeds
            .iter()
            .for_each(|feed| loader.load(feed, options.habits(), options.thread_count(), progress));
        let loading = started.elapsed();
        let Loader { schema, mut dictionary, collected, diagnostics } = loader;
        let mut diagnostics = checked.warnings_only(diagnostics)?;
        diagnostics.extend(schema.unused(true).map(|(_, warning)| warning));
        (program.predicates, program.clock.origin) = (schema.predicates, collected.origin());

        let has_unread_tables = skips_tables
            && program.inputs.iter().any(|input| input.file.is_some())
            && data.is_empty();
        let stated = match program.stated_horizon() {
            Err(_)
                if purpose == Purpose::Check
                    && program.clock.tick.is_some()
                    && program.clock.origin.is_none() =>
            {
                None
            }
            stated => stated?,
        };
        let known_horizon = stated.or(collected.last(program.clock).filter(|_| !has_unread_tables));
        let horizon = known_horizon.unwrap_or(0);
        let is_complete = !data.is_empty()
            || purpose == Purpose::Answers
            || program.facts.iter().any(|fact| fact.time.is_some());
        let given = Given { predicates: collected.predicates().collect(), is_complete };
        if Pins::may_apply(&program) {
            collected.note_kinds(&mut program.given);
        }
        let (mut facts, early) = collected.into_facts(program.clock);
        if schema.defers_values {
            facts.translate(|id| settle(id, program.clock, &mut dictionary));
        }
        if purpose == Purpose::Answers {
            diagnostics.extend(unfed_inputs(&program, &feeds, |id| given.predicates.contains(&id)));
        }
        let first = facts.batches_from(0).filter_map(|batch| batch.time).take(1);
        let first = first.chain(facts.lasting_from(0).map(|lasting| lasting.time).take(1)).min();
        diagnostics.extend(first.and_then(|first| unix_time_without_tick(first, program.clock)));
        diagnostics.extend(before_start(early, program.clock));
        diagnostics.extend(stray_stops(facts.stray_stops()));
        diagnostics.extend(past_horizon(facts.cut(horizon), &program.clock.name(horizon)));

        let horizon_to_judge =
            if purpose == Purpose::Answers { Some(horizon) } else { known_horizon };
        let outputs = program.question.as_ref().map_or_else(
            || program.shown.clone(),
            |question| vec![question.head[0].atom.predicate],
        );
        let is_check = purpose == Purpose::Check;
        let is_long = program.rules.len() > MANY_RULES;
        let team = Team::new(if is_long { options.thread_count().min(2) } else { 1 });
        let (mut report, rules) = team.both(
            || analysis::analyse(&program, &given, horizon_to_judge, stated, is_check),
            || (!is_check).then(|| rules_for(&program, &outputs, checked, options, horizon)),
        );
        // Numbers that were read as text have a warning of their own.
        if diagnostics.iter().all(|warning| warning.code != codes::NUMBERS_AS_TEXT) {
            report.warnings.extend(analysis::over_text(&program, &given, &facts));
        }
        report.warnings.extend(diagnostics);
        if options.chase == Chase::Restricted {
            analysis::allow_restricted(&program).map_err(|error| checked.error(error))?;
        }

        let times = match options.only_at(&program)?.or(program.question.as_ref().map(|_| horizon))
        {
            Some(at) if at > horizon => {
                let message = format!(
                    "`--at` is past the end of the timeline, which is {}",
                    program.clock.name(horizon)
                );
                return Err(Diagnostic::new(codes::USAGE, message)
                    .help("make the timeline longer with `--horizon`")
                    .into());
            }
            Some(at) => at..=at,
            None => 0..=horizon,
        };
        let problem = Problem::new(RuleSet::default(), facts, dictionary, horizon);
        let mut job = Job {
            checked,
            options,
            shown: Arc::new(Shown::new(&program, &[])),
            program,
            problem,
            times,
            report,
            known_horizon,
            loading,
            needs_labels: true,
            progress: progress.clone(),
        };
        job.problem.chase = options.chase;
        if let Some(rules) = rules {
            job.show(&outputs, rules);
        }
        Ok(job)
    }

    /// Rewrites the program for these predicates, which are sorted by name.
    pub fn ask_for(&mut self, outputs: &[PredicateId]) {
        let Job { program, checked, options, problem, .. } = &*self;
        self.show(outputs, rules_for(program, outputs, checked, options, problem.horizon));
    }

    fn show(&mut self, outputs: &[PredicateId], rules: RuleSet) {
        self.problem.rules = rules;
        self.shown = Arc::new(Shown::new(&self.program, outputs));
        self.needs_labels = self.shown.predicates.iter().any(|predicate| !predicate.is_query);
    }

    pub fn execution<'e>(&'e self, backend: &'e dyn Backend) -> Execution<'e> {
        let mut request =
            self.options.request(self.report.terminates, backend.capabilities().temporal);
        request.times = self.times.clone();
        self.progress.start(true, self.times.end() - self.times.start() + 1);
        Execution {
            backend,
            problem: &self.problem,
            request,
            time: self.options.time,
            needs_labels: self.needs_labels,
            progress: &self.progress,
        }
    }

    pub fn run(
        &self,
        backend: &dyn Backend,
        collector: &mut impl Collector,
    ) -> Result<Timings, Failure> {
        self.execution(backend).run_on_threads(self.options.thread_count(), collector)
    }

    pub fn emit(&self, backend: &dyn Backend) -> Result<Vec<EmittedFile>, Failure> {
        let lowered = self.execution(backend).lower()?;
        backend.emit(
            &*lowered.as_ref().map_or(&self.problem, |lowered| &lowered.problem).written_out()?,
        )
    }

    pub fn failed(&self, backend: &dyn Backend, failure: Failure) -> Error {
        self.checked
            .error(describe(failure, backend.name(), || self.execution(backend).able_targets()))
    }
}

fn rules_for(
    program: &Program,
    outputs: &[PredicateId],
    checked: &Checked,
    options: &Options,
    horizon: Time,
) -> RuleSet {
    let timeline = Timeline { first: 0, last: horizon, origin: program.clock.origin.unwrap_or(0) };
    rewrite(program, &checked.sources, outputs, options.rewriting, timeline)
}
