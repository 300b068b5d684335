//! Reads whole sources into memory, for a batch run.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

use elarsc_rules::{Dictionary, Id, Team};

use super::decode::is_plain;
use super::{Collected, Entry, Feed, Habits, Lines, Pace, Reader, Record, Schema, unreadable};
use crate::compiler::program::Program;
use crate::diagnostics::{Diagnostic, codes, count};
use crate::io::Progress;

const SHOWN_ERRORS: usize = 5;
/// Counting bad lines takes time, so it stops here.
const COUNTED_ERRORS: usize = 1_500_000;
/// A smaller share of a file is not worth a thread.
const BYTES_PER_THREAD: u64 = 1 << 20;

pub(crate) struct Loader {
    pub schema: Schema,
    pub dictionary: Dictionary,
    pub collected: Collected,
    /// Errors and warnings.
    pub diagnostics: Vec<Diagnostic>,
}

impl Loader {
    /// Starts with the facts that the program itself holds.
    pub fn new(program: &Program) -> Loader {
        let mut loader = Loader::empty(Schema::of(program));
        loader.collected = Collected::starting_at(program.start);
        for fact in program.facts.iter() {
            let args: Vec<Id> =
                fact.args.iter().map(|value| loader.dictionary.intern(value)).collect();
            loader.collected.add(Entry {
                point: fact.time,
                extent: fact.extent,
                predicate: Some(fact.predicate),
                args: &args,
            });
        }
        program.marks.iter().for_each(|&mark| loader.collected.add(Entry::mark(mark)));
        loader
    }

    fn empty(schema: Schema) -> Loader {
        Loader {
            schema,
            dictionary: Dictionary::default(),
            collected: Collected::default(),
            diagnostics: Vec::new(),
        }
    }

    pub fn load(&mut self, feed: &Feed, habits: Habits, threads: usize, progress: &Arc<Progress>) {
        let is_loaded =
            feed.tables.is_empty() && self.load_in_parallel(feed, threads, progress).is_some();
        if !is_loaded && let Err(error) = self.load_in_order(feed, habits, progress) {
            self.diagnostics.push(error);
        }
        self.diagnostics.append(&mut self.schema.warnings);
        self.dictionary.freeze();
    }

    fn load_in_order(
        &mut self,
        feed: &Feed,
        habits: Habits,
        progress: &Arc<Progress>,
    ) -> Result<(), Diagnostic> {
        let name = feed.data.name();
        let failed = |error: io::Error| unreadable(Path::new(&name), &error);
        let reader = |bytes, schema: &Schema, habits| {
            Lines::open(name.clone(), bytes)
                .map(|lines| Reader::new(feed, lines, schema, habits, Pace::Stored))
        };
        // A later row can show how an earlier one was meant, so a table must be kept for a second reading.
        let copy = (!feed.tables.is_empty() && !feed.data.can_be_reopened())
            .then(tempfile::tempfile)
            .transpose()
            .map_err(failed)?;
        let tap = Tap {
            bytes: feed.data.open()?,
            copy: copy.as_ref().map(File::try_clone).transpose().map_err(failed)?,
            progress: progress.clone(),
        };
        let mut first = reader(Box::new(tap), &self.schema, habits)?;
        let (mut collected, mut diagnostics) = self.drain(&mut first);
        if let Some(habits) = first.table.and_then(|table| table.habits_for_second_reading()) {
            let again = match copy {
                Some(mut copy) => copy.rewind().map(|()| Box::new(copy) as _).map_err(failed)?,
                None => feed.data.open()?,
            };
            (collected, diagnostics) = self.drain(&mut reader(again, &self.schema, habits)?);
        }
        self.collected.append(collected);
        self.diagnostics.extend(diagnostics);
        Ok(())
    }

    fn drain(&mut self, reader: &mut Reader) -> (Collected, Vec<Diagnostic>) {
        let (mut collected, mut diagnostics) = (Collected::default(), Vec::new());
        let (mut record, mut errors) = (Record::default(), 0);
        while errors < COUNTED_ERRORS {
            read_plain(reader, &mut self.schema, &mut self.dictionary, &mut collected);
            match reader.read(&mut self.schema, &mut self.dictionary, &mut record) {
                Ok(true) => record.entries().for_each(|entry| collected.add(entry)),
                Ok(false) => break,
                Err(error) => {
                    if let Some(binary) = reader.lines.if_binary() {
                        return (collected, vec![binary]);
                    }
                    let is_fatal = error.code == codes::INPUT_TOO_LARGE || !reader.can_go_on();
                    errors += 1;
                    diagnostics.extend((errors <= SHOWN_ERRORS).then_some(error));
                    if is_fatal {
                        break;
                    }
                }
            }
        }
        if errors > SHOWN_ERRORS {
            let about = if errors == COUNTED_ERRORS { "at least " } else { "" };
            let message = format!(
                "{} has {about}{} in all; the first {SHOWN_ERRORS} are shown",
                reader.lines.name,
                count(errors, "bad line")
            );
            diagnostics.push(Diagnostic::new(diagnostics[0].code, message));
        }
        diagnostics
            .extend(reader.table.iter_mut().flat_map(|table| table.summary(&reader.lines.name)));
        (collected, diagnostics)
    }

    /// Reads the parts of a large, plain fact file at once. If anything is wrong it gives up, and
    /// leaves the messages to reading in order.
    fn load_in_parallel(
        &mut self,
        feed: &Feed,
        threads: usize,
        progress: &Arc<Progress>,
    ) -> Option<()> {
        let (path, size) = feed.data.regular_file()?;
        let parts = (size / BYTES_PER_THREAD).min(threads as u64);
        if parts < 2 || self.schema.predicates.iter().any(|predicate| predicate.arity.is_none()) {
            return None;
        }
        let starts = part_starts(path, size, parts).ok()??;
        let read_part = |bounds: &[u64]| {
            let mut file = File::open(path).ok()?;
            file.seek(SeekFrom::Start(bounds[0])).ok()?;
            let tap = Tap {
                bytes: Box::new(file.take(bounds[1] - bounds[0])),
                copy: None,
                progress: progress.clone(),
            };
            let lines = Lines::plain(feed.data.name(), Box::new(tap));
            let (mut reader, mut record) = (Reader::of_facts(lines, Pace::Live), Record::default());
            let mut part = Loader::empty(self.schema.for_a_part());
            while reader.read(&mut part.schema, &mut part.dictionary, &mut record).ok()? {
                record.entries().for_each(|entry| part.collected.add(entry));
                part.schema.warnings.is_empty().then_some(())?;
                read_plain(
                    &mut reader,
                    &mut part.schema,
                    &mut part.dictionary,
                    &mut part.collected,
                );
            }
            Some((part, reader.lines.number()))
        };
        let parts: Option<Vec<(Loader, u64)>> = std::thread::scope(|scope| {
            let later = starts[1..].windows(2).map(|bounds| scope.spawn(|| read_part(bounds)));
            let later: Vec<_> = later.collect();
            let first = read_part(&starts[..2]);
            let later = later.into_iter().map(|worker| worker.join().ok().flatten());
            [first].into_iter().chain(later).collect()
        });
        let (parts, mut schema, mut lines) = (parts?, self.schema.clone(), 0);
        for (part, length) in &parts {
            schema.add_unused(&part.schema, lines)?;
            lines += length;
        }
        self.schema = schema;
        let team = Team::new(threads);
        parts.into_iter().for_each(|(part, _)| self.absorb(part, &team));
        Some(())
    }

    fn absorb(&mut self, mut part: Loader, team: &Team) {
        if self.dictionary.weight() == 0 {
            self.dictionary = part.dictionary;
        } else if part.dictionary.weight() > 0 {
            part.collected.translate(team, self.dictionary.absorb(part.dictionary, team));
        }
        self.collected.append(part.collected);
    }
}

#[inline(never)]
fn read_plain(
    reader: &mut Reader,
    schema: &mut Schema,
    dictionary: &mut Dictionary,
    to: &mut Collected,
) {
    reader.read_plain(None, (schema, dictionary), |_, _| true, |entry| to.add(entry));
}

/// Offsets at the starts of lines that cut a file into about equal parts, and then its size.
fn part_starts(path: &Path, size: u64, parts: u64) -> io::Result<Option<Vec<u64>>> {
    let mut file = BufReader::new(File::open(path)?);
    if !is_plain(file.fill_buf()?.get(..3).unwrap_or_default()) {
        return Ok(None);
    }
    let mut starts = vec![0];
    for part in 1..parts {
        let (about, mut rest) = (file.seek(SeekFrom::Start(size / parts * part))?, Vec::new());
        (&mut file).take(BYTES_PER_THREAD).read_until(b'\n', &mut rest)?;
        starts.extend(rest.ends_with(b"\n").then_some(about + rest.len() as u64));
    }
    starts.push(size);
    Ok(Some(starts))
}

/// Counts the bytes that pass, and may keep a copy of them.
struct Tap {
    bytes: Box<dyn Read + Send>,
    copy: Option<File>,
    progress: Arc<Progress>,
}

impl Read for Tap {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.bytes.read(buffer)?;
        self.progress.advance(read as u64);
        self.copy.as_mut().map_or(Ok(()), |copy| copy.write_all(&buffer[..read]))?;
        Ok(read)
    }
}
