//! Reads a file by a draft, with the reader that a run would use.

use std::path::PathBuf;

use elarsc_rules::{Dictionary, Number};

use crate::compiler::Checked;
use crate::compiler::program::Point;
use crate::diagnostics::{Diagnostic, Error, Severity};
use crate::io::input::{Data, Draft, Feed, Habits, Lines, Pace, Reader, Record, Schema};

/// This many rows tell how a table is spaced and what its numbers are like.
const PROFILED_ROWS: usize = 10_000;
const MOST_ERRORS: usize = 1000;

/// The first rows of a table.
#[derive(Default)]
pub(super) struct Profile {
    /// In milliseconds.
    pub times: Vec<i64>,
    /// For each column, its numbers.
    pub numbers: Vec<Vec<Number>>,
}

/// The names of the columns that have a bad cell, and the first error.
type Faults = (Vec<String>, Error);

pub(super) fn try_reading(
    draft: &Draft,
    name: &str,
    data: &Data,
) -> Result<Result<Profile, Faults>, Error> {
    let tick = if draft.has_timestamps() { "#tick 1ms.\n" } else { "" };
    let text = format!("{tick}{}\n", draft.declaration(name, None));
    let checked = Checked::new("<draft>", &text, PathBuf::new(), None)?;
    let feed = Feed { data: data.clone(), tables: checked.program.inputs.clone(), graph: 0 };
    let mut schema = Schema::of(&checked.program);
    let mut habits = Habits::default();
    loop {
        let lines = Lines::open(data.name(), data.open()?)?;
        let mut reader = Reader::new(&feed, lines, &schema, habits, Pace::Stored);
        let (profile, error) = drain(&mut reader, &mut schema, draft.columns.len());
        let Some(mut table) = reader.table else { return Ok(Ok(profile)) };
        if let Some(settled) = table.habits_for_second_reading() {
            habits = settled;
            continue;
        }
        let mut summary = table.summary(&data.name()).into_iter();
        let error = error.or(summary.find(|diagnostic| diagnostic.severity == Severity::Error));
        let faulty = table.faulty().map(|title| title.name.clone()).collect();
        return Ok(error.map_or(Ok(profile), |error| Err((faulty, checked.error(error)))));
    }
}

fn drain(
    reader: &mut Reader,
    schema: &mut Schema,
    columns: usize,
) -> (Profile, Option<Diagnostic>) {
    let mut profile = Profile { times: Vec::new(), numbers: vec![Vec::new(); columns] };
    let mut dictionary = Dictionary::default();
    let mut record = Record::default();
    let mut errors = Vec::new();
    while errors.len() < MOST_ERRORS {
        match reader.read(schema, &mut dictionary, &mut record) {
            Ok(true) => profile.add(&record, &dictionary),
            Ok(false) => break,
            Err(error) => {
                errors.push(error);
                if !reader.can_go_on() {
                    break;
                }
            }
        }
        if dictionary.weight() > PROFILED_ROWS {
            dictionary = Dictionary::default();
        }
    }
    (profile, errors.into_iter().next())
}

impl Profile {
    fn add(&mut self, record: &Record, dictionary: &Dictionary) {
        for entry in record.entries() {
            let has_room = self.times.len() < PROFILED_ROWS;
            self.times.extend(entry.point.and_then(Point::tick).filter(|_| has_room));
            for (numbers, &id) in self.numbers.iter_mut().zip(entry.args) {
                let has_room = numbers.len() < PROFILED_ROWS;
                numbers.extend(dictionary.as_number(id).filter(|_| has_room));
            }
        }
    }
}
