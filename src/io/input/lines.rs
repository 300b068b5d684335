//! Splits a source into lines, at LF, CRLF or CR, without reading further than it must.

use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::path::Path;

use super::decode::{decoded, not_text};
use super::elements::Elements;
use super::unreadable;
use crate::diagnostics::{DataPlace, Diagnostic, codes};

pub(super) const MAX_LINE_BYTES: usize = 16 << 20;
const FIRST_BUFFER_BYTES: usize = 64 << 10;
/// A message needs no more of a line than this beyond its label.
const QUOTED_BYTES: usize = 400;

pub(crate) struct Lines {
    pub name: String,
    source: Box<dyn Read + Send>,
    buffer: Vec<u8>,
    /// The bytes of the buffer that are read but not yet handed out.
    unread: Range<usize>,
    line: Range<usize>,
    number: u64,
    /// The last line ended in CR, so an LF that follows belongs to it.
    is_after_cr: bool,
    /// The rest of a line that was too long is still to be passed over.
    is_skipping: bool,
    is_finished: bool,
    /// If its lines are [fed](Lines::feed) to it, whether one is yet to be moved to.
    fed: Option<bool>,
}

impl Lines {
    /// The lines of a source, in any encoding that we read.
    pub fn open(name: String, bytes: Box<dyn Read + Send>) -> Result<Lines, Diagnostic> {
        let source = decoded(bytes).map_err(|error| unreadable(Path::new(&name), &error))?;
        Ok(Lines::plain(name, source))
    }

    pub(super) fn plain(name: String, source: Box<dyn Read + Send>) -> Lines {
        let buffer = vec![0; FIRST_BUFFER_BYTES];
        Lines {
            name,
            source,
            buffer,
            unread: 0..0,
            line: 0..0,
            number: 0,
            is_after_cr: false,
            is_skipping: false,
            is_finished: false,
            fed: None,
        }
    }

    /// For lines that someone else has split, and hands over one at a time.
    pub fn to_be_fed(name: String) -> Lines {
        Lines { is_finished: true, fed: Some(false), ..Lines::plain(name, Box::new(io::empty())) }
    }

    /// Makes this the next line, whatever it holds.
    #[inline]
    pub fn feed(&mut self, number: u64, line: &[u8]) {
        self.buffer.clear();
        self.buffer.extend_from_slice(line);
        (self.line, self.number, self.fed) = (0..line.len(), number, Some(true));
    }

    pub(super) fn is_fed(&self) -> bool {
        self.fed.is_some()
    }

    /// Whether [`Lines::advance`] can do without reading.
    #[inline]
    pub(super) fn has_line(&self) -> bool {
        let unread = &self.buffer[self.unread.clone()];
        let rest = unread.strip_prefix(b"\n").filter(|_| self.is_after_cr).unwrap_or(unread);
        !self.is_skipping && memchr::memchr2(b'\n', b'\r', rest).is_some()
    }

    /// Passes over the LF after a CR.
    #[inline]
    fn end_line(&mut self) {
        if self.is_after_cr && !self.unread.is_empty() {
            self.is_after_cr = false;
            self.unread.start += usize::from(self.buffer[self.unread.start] == b'\n');
        }
    }

    /// What has been read of the lines after the present one.
    #[inline]
    pub(super) fn ahead(&mut self) -> &[u8] {
        self.end_line();
        if self.is_skipping { &[] } else { &self.buffer[self.unread.clone()] }
    }

    /// Passes over some of those.
    #[inline]
    pub(super) fn skip(&mut self, bytes: usize, lines: u64) {
        self.unread.start += bytes;
        self.number += lines;
    }

    /// The present line, without its end. Of one that is too long, its start.
    #[inline]
    pub fn line(&self) -> &[u8] {
        &self.buffer[self.line.clone()]
    }

    pub fn number(&self) -> u64 {
        self.number
    }

    /// Whether nothing more can be read. After an error, this tells if it was the source that failed.
    pub fn is_finished(&self) -> bool {
        self.is_finished && !self.is_fed()
    }

    /// Moves to the next line, if there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        let mut searched = 0;
        loop {
            self.end_line();
            let from = self.unread.start + searched;
            if let Some(length) = memchr::memchr2(b'\n', b'\r', &self.buffer[from..self.unread.end])
            {
                self.is_after_cr = self.buffer[from + length] == b'\r';
                if self.take_line(from + length, 1) {
                    return Ok(true);
                }
                searched = 0;
                continue;
            }
            searched = self.unread.len();
            if searched > MAX_LINE_BYTES {
                searched = 0;
                let is_new = self.take_line(self.unread.end, 0);
                self.is_skipping = true;
                if is_new {
                    return Err(self.too_long("this line"));
                }
            }
            if let Some(is_new) = &mut self.fed {
                return Ok(std::mem::take(is_new));
            }
            if !self.fill()? {
                return Ok(!self.unread.is_empty() && self.take_line(self.unread.end, 0));
            }
        }
    }

    /// Shows `decide` what comes next, and more of it until it can tell. Nothing is used up.
    pub(super) fn peek(&mut self, decide: fn(&[u8]) -> Option<bool>) -> Result<bool, Diagnostic> {
        loop {
            let unread = &self.buffer[self.unread.clone()];
            let rest = unread.strip_prefix(b"\n").filter(|_| self.is_after_cr).unwrap_or(unread);
            if let Some(decision) = decide(rest) {
                return Ok(decision);
            }
            if rest.len() >= FIRST_BUFFER_BYTES || !self.fill()? {
                return Ok(false);
            }
        }
    }

    /// Moves to the next element of a JSON array, which takes the place of a line from then on.
    pub(super) fn advance_element(&mut self, elements: &mut Elements) -> Result<bool, Diagnostic> {
        self.number += elements.breaks.replace(0).unwrap_or(1);
        loop {
            let between = elements.skip(&self.buffer[self.unread.clone()]);
            self.number += self.pass(between);
            if !self.unread.is_empty() {
                break;
            }
            if !self.fill()? {
                return if elements.close() { Ok(false) } else { Err(self.cut_short()) };
            }
        }
        let mut scanned = 0;
        let length = loop {
            let rest = &self.buffer[self.unread.start + scanned..self.unread.end];
            if let Some(length) = elements.scan(rest) {
                break scanned + length;
            }
            scanned = self.unread.len();
            if scanned > MAX_LINE_BYTES {
                (self.line, self.unread, self.is_finished) = (self.unread.clone(), 0..0, true);
                elements.close();
                return Err(self.too_long("this JSON value"));
            }
            if !self.fill()? {
                elements.close();
                break scanned;
            }
        };
        self.line = self.unread.start..self.unread.start + length;
        elements.breaks = Some(self.pass(length));
        Ok(true)
    }

    /// Uses up some bytes, and returns how many lines end in them.
    fn pass(&mut self, length: usize) -> u64 {
        let bytes = &self.buffer[self.unread.start..][..length];
        let follows_cr =
            |at: usize| if at == 0 { self.is_after_cr } else { bytes[at - 1] == b'\r' };
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes);
        let breaks = ends.filter(|&at| bytes[at] == b'\r' || !follows_cr(at)).count();
        self.is_after_cr = follows_cr(length);
        self.unread.start += length;
        breaks as u64
    }

    fn cut_short(&self) -> Diagnostic {
        Diagnostic::new(codes::BAD_FACT, format!("{} ends inside its JSON array", self.name))
            .label(self.place(0..0), "`]` is missing")
            .help("export the file again, since rows may be missing too")
    }

    /// Whether the bytes up to `end` are a line, rather than the rest of one.
    #[inline]
    fn take_line(&mut self, end: usize, end_mark: usize) -> bool {
        self.line = self.unread.start..end;
        self.unread.start = end + end_mark;
        let is_new = !std::mem::take(&mut self.is_skipping);
        self.number += u64::from(is_new);
        is_new
    }

    /// Reads more, and says whether there was more.
    fn fill(&mut self) -> Result<bool, Diagnostic> {
        if self.is_finished {
            return Ok(false);
        }
        if self.unread.start > 0 {
            self.buffer.copy_within(self.unread.clone(), 0);
        }
        (self.unread, self.line) = (0..self.unread.len(), 0..0);
        if self.unread.end == self.buffer.len() {
            self.buffer.resize((2 * self.buffer.len()).min(MAX_LINE_BYTES + 1), 0);
        }
        let read = loop {
            match self.source.read(&mut self.buffer[self.unread.end..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                outcome => break outcome.map_err(|error| self.failed(&error))?,
            }
        };
        self.unread.end += read;
        self.is_finished = read == 0;
        Ok(read > 0)
    }

    /// A line that the failure cut off is no line.
    fn failed(&mut self, error: &io::Error) -> Diagnostic {
        (self.is_finished, self.unread) = (true, 0..0);
        unreadable(Path::new(&self.name), error)
    }

    pub fn too_long(&self, what: &str) -> Diagnostic {
        self.if_binary().unwrap_or_else(|| {
            Diagnostic::new(
                codes::INPUT_TOO_LARGE,
                format!("{what} is longer than {} MiB", MAX_LINE_BYTES >> 20),
            )
            .label(self.place(0..1), "it starts here")
            .help("put each fact or row on a line of its own")
        })
    }

    /// The error for the whole file, if the present line shows that it is no text.
    pub fn if_binary(&self) -> Option<Diagnostic> {
        (self.number <= 10 && self.line().iter().take(1024).any(|&byte| byte == 0))
            .then(|| not_text(&self.name))
    }

    /// Some bytes of the present line.
    pub fn place(&self, range: Range<usize>) -> DataPlace {
        place_in(&self.name, self.number, self.line(), range)
    }
}

/// Some bytes of a text of one or more lines, the first of which has the number `line`.
pub(crate) fn place_in(file: &str, line: u64, text: &[u8], range: Range<usize>) -> DataPlace {
    let start = range.start.min(text.len());
    let line_start = memchr::memrchr(b'\n', &text[..start]).map_or(0, |at| at + 1);
    let line_end = memchr::memchr(b'\n', &text[start..])
        .map_or(text.len(), |length| start + length)
        .min(start + 2 * QUOTED_BYTES);
    let lossy = |to: usize| String::from_utf8_lossy(&text[line_start..to.min(line_end)]);
    DataPlace {
        file: file.to_owned(),
        line: line + memchr::memchr_iter(b'\n', &text[..start]).count() as u64,
        text: lossy(line_end).into_owned(),
        range: lossy(start).len()..lossy(range.end.clamp(start, start + QUOTED_BYTES)).len(),
    }
}
