//! Decides when a checkpoint is saved, and keeps the order that makes it safe: first the answers are
//! settled, then the checkpoint is stored, and only then are brokers acknowledged.

use std::time::{Duration, Instant};

use clap::ValueEnum;
use elarsc_rules::Time;
use serde::Deserialize;

use super::position::Positions;
use super::runner::Runner;
use super::sources::Sources;
use crate::cli::args::{self, Format};
use crate::diagnostics::{Diagnostic, Error, Severity, codes};
use crate::io::checkpoint::{Checkpoint, Directory, OutputFile, damaged};
use crate::runtime::stream::Stream;

/// While a broker waits and no checkpoint can be written, there is nothing else to wait for.
const STALL: Duration = Duration::from_millis(50);

pub struct Keeper {
    directory: Directory,
    /// The options that decide what the output looks like.
    manner: Vec<(&'static str, String)>,
    period: Duration,
    last_attempt: Instant,
    has_failed: bool,
    /// That of the latest checkpoint.
    saved: Option<Stand>,
}

/// If none of this has changed, a new checkpoint would say nothing new.
#[derive(PartialEq)]
struct Stand {
    facts: u64,
    answered: Time,
    has_ended: bool,
    sources: serde_json::Value,
    output: Option<OutputFile>,
}

impl Keeper {
    /// Takes the directory of `--state`, and brings a new stream to its checkpoint if it has one.
    pub fn open(
        args: &args::Stream,
        stream: &mut Stream,
        report: impl Fn(&[Diagnostic]),
    ) -> Result<Option<(Keeper, Option<Checkpoint>)>, Error> {
        let Some(path) = &args.state.directory else { return Ok(None) };
        stream.allow_saving()?;
        let format = args.format.to_possible_value().filter(|_| args.format != Format::Facts);
        let format = format.map(|format| ("--format", format.get_name().to_owned()));
        let changes = args.changes.then(|| ("--changes", String::new()));
        let mut keeper = Keeper {
            directory: Directory::lock(path)?,
            manner: format.into_iter().chain(changes).collect(),
            period: args.state.checkpoint_every,
            last_attempt: Instant::now(),
            has_failed: false,
            saved: None,
        };
        let Some((checkpoint, warning)) = keeper.directory.load()? else {
            return Ok(Some((keeper, None)));
        };
        stream.restore(&checkpoint, &keeper.manner)?;
        let head = &checkpoint.head;
        // After a fall-back, the damaged checkpoint is to be replaced.
        keeper.saved =
            warning.is_none().then(|| Stand::of(stream, head.sources.clone(), head.output.clone()));
        let first = stream.clock().name(stream.answered());
        let lost =
            format!("answers go on at {first}; input that was read since then must come again");
        report(warning.map(|warning| warning.note(lost)).as_slice());
        Ok(Some((keeper, Some(checkpoint))))
    }

    /// Saves a checkpoint if it is time to. One that cannot be written does not stop the stream.
    #[inline]
    pub fn tend(&mut self, runner: &mut Runner<'_>, sources: &mut Sources) -> Result<(), Error> {
        if self.last_attempt.elapsed() < self.period {
            match (sources.wants_checkpoint(), self.has_failed) {
                (false, _) => return Ok(()),
                (true, true) => {
                    std::thread::sleep(STALL);
                    return Ok(());
                }
                (true, false) => {}
            }
        }
        let outcome = self.attempt(runner, sources)?;
        let had_failed = std::mem::replace(&mut self.has_failed, outcome.is_err());
        if let (Err(error), false) = (outcome, had_failed) {
            let warning =
                Diagnostic { severity: Severity::Warning, code: codes::STATE_OVERDUE, ..error };
            runner.report(&[warning.note("the stream goes on, and keeps trying")]);
        }
        Ok(())
    }

    /// Saves one now, or fails.
    pub fn save(&mut self, runner: &mut Runner<'_>, sources: &mut Sources) -> Result<(), Error> {
        Ok(self.attempt(runner, sources)??)
    }

    /// The outer error is that of the output, and the inner one that of the directory.
    fn attempt(
        &mut self,
        runner: &mut Runner<'_>,
        sources: &mut Sources,
    ) -> Result<Result<(), Diagnostic>, Error> {
        let output = runner.sink.secure().map_err(|failure| runner.stream.failed(failure))?;
        let positions = serde_json::json!(sources.positions(runner));
        let stand = Stand::of(&runner.stream, positions, output);
        let mut outcome = Ok(());
        if self.saved.as_ref() != Some(&stand) {
            let mut draft = runner.stream.save(&self.manner);
            runner.sink.save(&runner.stream, &mut draft);
            draft.head.piped = runner.replay.has_piped_times;
            (draft.head.sources, draft.head.output) = (stand.sources.clone(), stand.output.clone());
            outcome = self.directory.store(&draft.into_bytes());
        }
        self.last_attempt = Instant::now();
        runner.metrics.board().note_checkpoint(outcome.is_ok());
        Ok(outcome.map(|()| {
            self.saved = Some(stand);
            sources.acknowledge();
        }))
    }
}

impl Stand {
    fn of(stream: &Stream, sources: serde_json::Value, output: Option<OutputFile>) -> Stand {
        let (facts, answered, has_ended) = (stream.facts, stream.answered(), stream.has_ended());
        Stand { facts, answered, has_ended, sources, output }
    }
}

/// A `Session` has none.
pub fn positions(checkpoint: &Checkpoint) -> Result<Option<Positions>, Diagnostic> {
    Option::deserialize(&checkpoint.head.sources).map_err(damaged)
}
