//! Ways to run the product as a library.

use std::collections::BTreeSet;
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use elarsc::{Compiled, Data, Error, Fact, Options, Session};

use crate::{Reference, Sample, Shape, same_up_to_nulls};

/// Answers as the command line prints them.
pub fn lines(facts: &[impl Display]) -> String {
    facts.iter().map(|fact| format!("{fact}\n")).collect()
}

/// The default options, changed.
pub fn options(set: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    set(&mut options);
    options
}

/// Whether a target declined a program, rather than failing at it.
pub fn is_refusal(error: &Error) -> bool {
    error.diagnostics()[0].code() == "E0401"
}

/// Asserts that two outputs differ at most in the names of their nulls.
#[track_caller]
pub fn assert_same(found: &str, expected: &str) {
    assert!(same_up_to_nulls(found, expected), "found:\n{found}\nexpected:\n{expected}");
}

/// Calls `test` on random programs until `usual` many have counted, or as many as `ELARSC_PROGRAMS`
/// says, from the seed `ELARSC_FIRST_SEED` on. A program does not count if `test` gives `None`.
pub fn for_samples(
    usual: u64,
    shape: Shape,
    mut test: impl FnMut(&Sample, &Compiled) -> Option<()>,
) {
    let setting =
        |name: &str| std::env::var(name).ok().map(|value| value.parse::<u64>().expect("a number"));
    let (first, wanted) =
        (setting("ELARSC_FIRST_SEED").unwrap_or(0), setting("ELARSC_PROGRAMS").unwrap_or(usual));
    let mut counted = 0;
    for seed in first..first + 200 * wanted {
        let sample = Sample::new(seed, shape);
        match elarsc::compile("random.lars", &sample.text()) {
            Ok(compiled) => {
                let outcome = catch_unwind(AssertUnwindSafe(|| test(&sample, &compiled)));
                counted += u64::from(
                    outcome.unwrap_or_else(|_| panic!("seed {seed}:\n{}", sample.text())).is_some(),
                );
            }
            Err(error) => assert!(
                error.diagnostics().iter().all(|diagnostic| diagnostic.code() == "E0215"),
                "seed {seed}: {error}"
            ),
        }
        if counted == wanted {
            return;
        }
    }
    panic!("only {counted} of {wanted} programs could be tested");
}

impl Sample {
    /// What a batch run must print, unless that is too much to compute.
    pub fn expected(&self) -> Option<String> {
        Reference::new(&self.text()).output().ok()
    }

    /// What a session answers when it is fed these facts in this order.
    pub fn stream(&self, facts: &[(u64, String)], options: &Options) -> Result<String, Error> {
        let session = elarsc::compile("random.lars", &self.program)?.session(&[], options)?;
        feed(session, facts, None)
    }

    /// What a session answers if it learns of the horizon only by a mark after all facts.
    pub fn stream_up_to_a_mark(&self) -> Result<String, Error> {
        let program = self.program.replace(&format!("#horizon {}.", self.horizon), "");
        let session =
            elarsc::compile("random.lars", &program)?.session(&[], &Options::default())?;
        feed(session, &self.facts, Some(self.horizon))
    }

    /// What a session of changes answers when it is fed all facts.
    pub fn stream_changes(&self, options: &Options) -> Result<String, Error> {
        feed(
            elarsc::compile("random.lars", &self.program)?.session_of_changes(&[], options)?,
            &self.facts,
            None,
        )
    }

    /// Checks `--history` on a target against the reference evaluator on each cut timeline.
    pub fn check_history(&self, mut options: Options) -> Option<()> {
        let text = self.text();
        let (length, ahead, reference) =
            (1 + text.len() as i64 % 4, text.len() as i64 % 3, Reference::new(&text));
        let cut = |time: i64| {
            reference
                .model((time - length + 1).max(0)..=(time + ahead).min(reference.horizon))
                .map(|model| reference.answers(&model, time..=time))
        };
        let expected: Vec<String> =
            (0..=reference.horizon).map(cut).collect::<Result<_, _>>().ok()?;
        (options.history, options.ahead) = (std::num::NonZero::new(length as u64), ahead as u64);
        let found = match self.stream(&self.facts, &options) {
            Err(error) if options.target.is_some() && is_refusal(&error) => return None,
            found => found.unwrap(),
        };
        for (time, expected) in expected.iter().enumerate() {
            assert_same(
                &found
                    .split_inclusive('\n')
                    .filter(|line| line.starts_with(&format!("@{time} ")))
                    .collect::<String>(),
                expected,
            );
        }
        has_answers(&found)
    }
}

fn feed<A: Display>(
    mut session: Session<A>,
    facts: &[(u64, String)],
    mark: Option<u64>,
) -> Result<String, Error> {
    let mut answers = Vec::new();
    for (time, line) in facts {
        let (_, atom) = line.split_once(' ').unwrap();
        let name = atom.split(['(', '.']).next().unwrap();
        let echo = elarsc::compile("echo.lars", &format!("#show {name}."))?
            .run(&[Data::bytes("fact", line)], &Options::default())?;
        let last = echo.facts.last().unwrap();
        answers.extend(session.insert_during(*time, last.time, name, &last.args)?);
    }
    if let Some(mark) = mark {
        answers.extend(session.advance(mark)?);
    }
    answers.extend(session.finish()?);
    Ok(lines(&answers))
}

/// What `--changes` prints for these answers, on a timeline that ends at `horizon`.
pub fn changes(facts: &[Fact], horizon: u64) -> String {
    let holding: BTreeSet<_> =
        facts.iter().map(|fact| (fact.time, &fact.predicate, &fact.args)).collect();
    let mut changes = Vec::new();
    for fact in facts {
        let holds_at = |time: u64| holding.contains(&(time, &fact.predicate, &fact.args));
        if fact.time == 0 || !holds_at(fact.time - 1) {
            changes.push((fact.clone(), '+'));
        }
        if fact.time < horizon && !holds_at(fact.time + 1) {
            let mut after = fact.clone();
            after.time += 1;
            changes.push((after, '-'));
        }
    }
    changes.sort();
    changes.iter().map(|(fact, sign)| format!("{sign}{fact}\n")).collect()
}

/// A program without answers is checked like any other, but shows too little to count.
pub fn has_answers(output: &str) -> Option<()> {
    (!output.is_empty()).then_some(())
}

/// The programs in a folder under `tests/cases`.
pub fn case_files(folder: &str) -> Vec<PathBuf> {
    let entries = Path::new("tests/cases")
        .join(folder)
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let mut programs: Vec<PathBuf> = entries
        .filter(|path| path.extension().is_some_and(|extension| extension == "lars"))
        .collect();
    programs.sort();
    assert!(!programs.is_empty());
    programs
}
