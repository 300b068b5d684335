//! A file that grows, and is rotated or truncated now and then.

mod encoding;
mod mark;
mod rotation;
mod tail;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::fault::{Fault, Notice};
use crate::host::Host;
use crate::inlet::{Cursor, Flaw, Inlet, Message, Poll, unreadable_cursor};
use mark::Mark;
use rotation::Family;
use tail::{Growth, Tail};

/// A file that had nothing new is left alone for this long, however often it is polled.
const REST: Duration = Duration::from_millis(20);
/// The same, if the whole folder had to be listed.
const LONG_REST: Duration = Duration::from_millis(200);

struct Follower {
    path: PathBuf,
    host: Host,
    /// `None` until a file has something.
    tail: Option<Tail>,
    /// Until then, rotated files count only if they are written to after this time.
    since: u64,
    /// The file that comes next, once the present one's unfinished line has been given.
    successor: Option<Tail>,
    rests_until: Option<Instant>,
    has_missed_file: bool,
}

/// What the next poll gives.
enum Step {
    Line,
    Unfinished,
    /// A blank line between two files, after which a table may have another header.
    Break,
    Nothing,
}

/// Reads a file from its start, or from a cursor, which may by now lie in a rotated file.
pub fn follow(path: &Path, saved: Option<Cursor>, host: &Host) -> Result<Box<dyn Inlet>, Fault> {
    let mark: Option<Mark> = serde_json::from_value(saved.unwrap_or_default())
        .map_err(|error| unreadable_cursor(&path.display(), &error))?;
    let mut follower = Follower {
        path: path.to_owned(),
        host: host.clone(),
        tail: None,
        since: 0,
        successor: None,
        rests_until: None,
        has_missed_file: false,
    };
    until_settled(|| follower.resume(mark.as_ref())).map_err(|error| unreadable(path, &error))?;
    Ok(Box::new(follower))
}

fn unreadable(path: &Path, error: &io::Error) -> Fault {
    let message = format!("{} cannot be followed: {error}", path.display());
    Fault::new(message, "`--follow` reads a text file, in a folder that it may list")
}

/// Tries again while files are renamed under it.
fn until_settled<T>(mut attempt: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            outcome => return outcome,
        }
    }
}

impl Follower {
    fn resume(&mut self, mark: Option<&Mark>) -> io::Result<()> {
        let family = Family::list(&self.path)?;
        self.since = mark.map_or_else(|| family.latest_rotation(), |mark| mark.modified);
        if let Some(mark) = mark.filter(|mark| mark.file != 0) {
            self.tail = family.find(mark)?;
            if self.tail.is_none() {
                self.warn_of_gap(format!(
                    "the file that was read up to line {} is gone",
                    mark.line
                ));
            }
        }
        self.note_presence()
    }

    /// Warns if the first file is missing, and fails if it cannot be read.
    fn note_presence(&mut self) -> io::Result<()> {
        let is_missing = match Tail::open(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => self.tail.is_none(),
            opened => opened.map(|_| false)?,
        };
        let name = self.path.display().to_string();
        match (std::mem::replace(&mut self.has_missed_file, is_missing), is_missing) {
            (false, true) => {
                let message = format!("there is no file {name} yet");
                let fault = Fault::new(message, "it is read as soon as there is one");
                (self.host.notify)(Notice::Away(name, fault));
            }
            (true, false) => (self.host.notify)(Notice::Back(name)),
            _ => {}
        }
        Ok(())
    }

    fn warn_of_gap(&self, what: String) {
        (self.host.notify)(Notice::Gap(Fault::new(
            format!("lines of {} may be missing: {what}", self.path.display()),
            "keep rotated files beside it, and uncompressed, until they have been read",
        )));
    }

    fn step(&mut self) -> io::Result<Step> {
        loop {
            if let Some(successor) = self.successor.take() {
                self.tail = Some(successor);
                if self.has_missed_file {
                    self.note_presence()?;
                }
                return Ok(Step::Break);
            }
            if self.tail.as_mut().is_some_and(Tail::advance) {
                return Ok(Step::Line);
            }
            if self.rests_until.is_some_and(|until| Instant::now() < until) {
                return Ok(Step::Nothing);
            }
            if !until_settled(|| self.look())? {
                let is_present = self.tail.as_ref().is_some_and(|tail| tail.is_at(&self.path));
                self.rests_until = Some(Instant::now() + if is_present { REST } else { LONG_REST });
                return Ok(Step::Nothing);
            }
            if self.successor.is_some() && self.tail.as_mut().is_some_and(Tail::take_unfinished) {
                return Ok(Step::Unfinished);
            }
        }
    }

    /// Looks for more bytes or another file, and says whether it found any.
    fn look(&mut self) -> io::Result<bool> {
        let Some(tail) = &mut self.tail else {
            self.note_presence()?;
            self.successor = Family::list(&self.path)?.after_lost(&Mark::after(self.since))?;
            return Ok(self.successor.is_some());
        };
        let mark = tail.mark();
        match tail.fill()? {
            Growth::More if mark.is_vague() && !tail.may_be_copy => {
                let copy = until_settled(|| Family::list(&self.path)?.find_unnoticed_copy(&mark))?;
                self.tail = copy.or(self.tail.take());
                Ok(true)
            }
            Growth::More => Ok(true),
            Growth::None if tail.is_at(&self.path) => Ok(false),
            Growth::None => {
                let family = Family::list(&self.path)?;
                let Some(next) = family.after(tail)? else { return Ok(false) };
                if !next.may_be_copy
                    && let Some(original) = family.find_original(tail)?
                {
                    *tail = original;
                    return Ok(true);
                }
                // The writer has moved on, but may have written once more since the last look.
                if tail.fill()? == Growth::None {
                    let skipped = family.compressed_between(tail, &next);
                    skipped
                        .iter()
                        .for_each(|name| self.warn_of_gap(format!("{name} is compressed")));
                    self.successor = Some(next);
                }
                Ok(true)
            }
            Growth::Truncated => {
                let family = Family::list(&self.path)?;
                match family.find_copy(&mark)? {
                    Some(copy) => self.tail = Some(copy),
                    None => {
                        let Some(next) = family.after_lost(&mark)? else { return Ok(false) };
                        self.successor = Some(next);
                        self.warn_of_gap(format!("it was truncated after line {}", mark.line));
                    }
                }
                Ok(true)
            }
        }
    }
}

impl Inlet for Follower {
    fn poll(&mut self) -> Result<Poll<'_>, Fault> {
        let step = self.step().map_err(|error| unreadable(&self.path, &error))?;
        Ok(match (step, &self.tail) {
            (Step::Line, Some(tail)) => Poll::Message(tail.line()),
            (Step::Unfinished, Some(tail)) => {
                Poll::Message(Message { flaw: Some(Flaw::Unfinished), ..tail.line() })
            }
            (Step::Break, _) => Poll::Message(Message::default()),
            _ => Poll::Quiet,
        })
    }

    fn cursor(&mut self) -> Cursor {
        let tail = self.successor.as_ref().or(self.tail.as_ref());
        serde_json::json!(tail.map_or(Mark::after(self.since), Tail::mark))
    }
}
