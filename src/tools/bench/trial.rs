//! Runs one combination of options, and compares answers.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use hashbrown::HashSet;
use serde_json::Value;
use xxhash_rust::xxh3::xxh3_128;

use super::launcher::own_command;
use crate::diagnostics::{Diagnostic, codes};

const MOST_DIFFERENCES: usize = 3;
const NAP: Duration = Duration::from_millis(2);

pub struct Trial<'a> {
    pub arguments: &'a [OsString],
    pub interrupt: &'a AtomicBool,
}

pub struct Measured {
    /// What `--stats` printed.
    pub stats: Value,
    answers: File,
}

impl Trial<'_> {
    /// The run with the median time.
    pub fn measure(&self, runs: usize) -> Result<Measured, Diagnostic> {
        let unrunnable = |error: io::Error| {
            Diagnostic::new(codes::ENGINE_FAILED, format!("it could not be run: {error}"))
        };
        let mut measured = (0..runs)
            .map(|_| self.run().map_err(unrunnable)?)
            .collect::<Result<Vec<Measured>, Diagnostic>>()?;
        measured.sort_by(|a, b| {
            a.figure("total_seconds")
                .unwrap_or(0.0)
                .total_cmp(&b.figure("total_seconds").unwrap_or(0.0))
        });
        Ok(measured.swap_remove(runs / 2))
    }

    fn run(&self) -> io::Result<Result<Measured, Diagnostic>> {
        let answers = tempfile::tempfile()?;
        let mut messages = tempfile::tempfile()?;
        let mut command = own_command()?;
        let mut child = command
            .args(self.arguments)
            .stdout(answers.try_clone()?)
            .stderr(messages.try_clone()?)
            .spawn()?;
        let status = loop {
            // The signal may have reached the child as well, and ended it first.
            let status = child.try_wait()?;
            if self.interrupt.load(Ordering::Relaxed) {
                if status.is_none() {
                    elarsc_external::terminate(&mut child);
                }
                return Ok(Err(Diagnostic::new(
                    codes::INTERRUPTED,
                    "the benchmark was interrupted",
                )));
            }
            match status {
                Some(status) => break status,
                None => std::thread::sleep(NAP),
            }
        };
        messages.rewind()?;
        let last = BufReader::new(messages)
            .lines()
            .map_while(Result::ok)
            .filter_map(|line| serde_json::from_str::<Value>(&line).ok())
            .last()
            .unwrap_or_default();
        let code = match status.code() {
            Some(0) => return Ok(Ok(Measured { stats: last["stats"].clone(), answers })),
            Some(1) => codes::REFUSED,
            Some(3) => codes::TIMED_OUT,
            _ => codes::ENGINE_FAILED,
        };
        let message = last["message"].as_str().filter(|_| last["severity"] == "error");
        Ok(Err(Diagnostic::new(
            code,
            message.map_or_else(|| format!("it ended with {status}"), str::to_owned),
        )))
    }
}

impl Measured {
    pub fn figure(&self, name: &str) -> Option<f64> {
        self.stats[name].as_f64()
    }

    fn lines(&self, skips_nulls: bool) -> io::Result<impl Iterator<Item = io::Result<String>>> {
        (&self.answers).rewind()?;
        let has_null = |line: &str| {
            elarsc_grammar::tokenize(line, 0)
                .any(|lexeme| matches!(lexeme.token, elarsc_grammar::Token::Null(_)))
        };
        Ok(BufReader::new(&self.answers)
            .lines()
            .filter(move |line| !skips_nulls || !line.as_ref().is_ok_and(|line| has_null(line))))
    }

    /// The first answers that it lacks, and the first that it has too many.
    pub fn differences(&self, reference: &Measured, skips_nulls: bool) -> io::Result<Vec<String>> {
        if self
            .lines(skips_nulls)?
            .map(Result::ok)
            .eq(reference.lines(skips_nulls)?.map(Result::ok))
        {
            return Ok(Vec::new());
        }
        let mut differences = Vec::new();
        for (word, has, lacks) in [("missing", reference, self), ("extra", self, reference)] {
            let present = lacks
                .lines(skips_nulls)?
                .map(|line| Ok(xxh3_128(line?.as_bytes())))
                .collect::<io::Result<HashSet<u128>>>()?;
            let absent = has
                .lines(skips_nulls)?
                .map_while(Result::ok)
                .filter(|line| !present.contains(&xxh3_128(line.as_bytes())));
            differences.extend(absent.take(MOST_DIFFERENCES).map(|line| format!("{word}: {line}")));
        }
        differences.extend(
            differences
                .is_empty()
                .then(|| "the same answers, in another order or repeated".to_owned()),
        );
        Ok(differences)
    }
}
