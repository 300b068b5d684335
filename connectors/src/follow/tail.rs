//! The whole lines of one open file, as they are written.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::Path;

use xxhash_rust::xxh3::xxh3_64;

use super::encoding::{CR, Encoding, LF};
use super::mark::{CONTEXT_BYTES, Mark, identity, modified};
use crate::inlet::{Flaw, MAX_MESSAGE_BYTES, Message};

const READ_BYTES: usize = 64 << 10;

pub(super) struct Tail {
    file: File,
    pub identity: u64,
    /// When the file had last been written to, as far as it has been read.
    pub modified: u64,
    /// It had a rotated file's name when it was opened.
    pub may_be_copy: bool,
    encoding: Option<Encoding>,
    /// The file's bytes from `start` on. It keeps the context of `used`.
    buffer: Vec<u8>,
    start: u64,
    /// The bytes of the buffer before this have been given out, or passed over.
    used: usize,
    /// So many bytes from there on have no end of a line.
    searched: usize,
    /// The rest of a line that was too long is still to be passed over.
    is_skipping: bool,
    number: u64,
    line: Range<usize>,
    decoded: String,
}

#[derive(PartialEq, Eq)]
pub(super) enum Growth {
    More,
    None,
    /// What has been read is no longer there.
    Truncated,
}

fn read_at(mut file: &File, offset: u64, most: usize, buffer: &mut Vec<u8>) -> io::Result<usize> {
    file.seek(SeekFrom::Start(offset))?;
    buffer.reserve(most);
    file.take(most as u64).read_to_end(buffer)
}

impl Tail {
    pub fn open(path: &Path) -> io::Result<Tail> {
        // Opening a pipe would block.
        if !path.metadata()?.is_file() {
            return Err(io::Error::other("it is no regular file"));
        }
        let file = File::open(path)?;
        let metadata = file.metadata()?;
        Ok(Tail {
            file,
            identity: identity(&metadata),
            modified: modified(&metadata),
            may_be_copy: false,
            encoding: None,
            buffer: Vec::new(),
            start: 0,
            used: 0,
            searched: 0,
            is_skipping: false,
            number: 0,
            line: 0..0,
            decoded: String::new(),
        })
    }

    /// Moves to a mark, if this file has the same bytes before it.
    pub fn at(mut self, mark: &Mark) -> io::Result<Option<Tail>> {
        self.start = mark.offset.saturating_sub(CONTEXT_BYTES as u64);
        self.used = (mark.offset - self.start) as usize;
        read_at(&self.file, self.start, self.used, &mut self.buffer)?;
        if self.buffer.len() < self.used || xxh3_64(&self.buffer) != mark.context {
            return Ok(None);
        }
        self.number = mark.line;
        if mark.offset > 0 {
            let mut head = Vec::new();
            read_at(&self.file, 0, 3, &mut head)?;
            let encoding = Encoding::of(&head)?.map_or(Encoding::Bytes, |(encoding, _)| encoding);
            self.encoding = Some(encoding);
            self.is_skipping = mark.line > 0 && !matches!(self.last_unit(encoding), Some(LF | CR));
        }
        Ok(Some(self))
    }

    pub fn mark(&self) -> Mark {
        Mark {
            file: self.identity,
            offset: self.start + self.used as u64,
            context: xxh3_64(&self.buffer[self.used.saturating_sub(CONTEXT_BYTES)..self.used]),
            line: self.number,
            modified: self.modified,
        }
    }

    /// Whether the path still names this file.
    pub fn is_at(&self, path: &Path) -> bool {
        path.metadata().is_ok_and(|metadata| identity(&metadata) == self.identity)
    }

    /// Reads on. The latest bytes are read again, since a truncated file may already have grown past them.
    pub fn fill(&mut self) -> io::Result<Growth> {
        let spent = self.used.saturating_sub(CONTEXT_BYTES);
        self.buffer.drain(..spent);
        (self.start, self.used, self.line) = (self.start + spent as u64, self.used - spent, 0..0);

        let written = modified(&self.file.metadata()?);
        let known = self.buffer.len();
        let again = known.saturating_sub(CONTEXT_BYTES);
        read_at(&self.file, self.start + again as u64, READ_BYTES, &mut self.buffer)?;
        let (old, new) = self.buffer.split_at(known);
        if !new.starts_with(&old[again..]) {
            self.buffer.truncate(known);
            return Ok(Growth::Truncated);
        }
        self.buffer.drain(known..2 * known - again);
        self.modified = written;
        if self.encoding.is_none()
            && let Some((encoding, mark)) = Encoding::of(&self.buffer)?
        {
            (self.encoding, self.used) = (Some(encoding), mark);
        }
        Ok(if self.buffer.len() > known { Growth::More } else { Growth::None })
    }

    fn last_unit(&self, encoding: Encoding) -> Option<u16> {
        encoding.unit(&self.buffer[self.used.checked_sub(encoding.width())?..])
    }

    /// Moves to the next line, if all of it has been read, or more than a line may have.
    #[inline]
    pub fn advance(&mut self) -> bool {
        let Some(encoding) = self.encoding else { return false };
        let width = encoding.width();
        loop {
            let unread = &self.buffer[self.used..];
            let Some(rest) = encoding.line_end(&unread[self.searched..]) else {
                self.searched = unread.len() - unread.len() % width;
                let is_too_long = self.searched > MAX_MESSAGE_BYTES;
                if self.is_skipping || is_too_long {
                    let is_new = self.take(self.searched, 0);
                    self.is_skipping = true;
                    return is_new;
                }
                return false;
            };
            let length = self.searched + rest;
            if length == 0
                && self.last_unit(encoding) == Some(CR)
                && encoding.unit(unread) == Some(LF)
            {
                self.used += width;
            } else if self.take(length, width) {
                return true;
            }
        }
    }

    /// Makes a line of what the file ends with, if that is more than white space.
    pub fn take_unfinished(&mut self) -> bool {
        let rest = &self.buffer[self.used..];
        rest.iter().any(|byte| !b"\0 \t\r\n".contains(byte)) && self.take(rest.len(), 0)
    }

    /// Whether these bytes are a line, rather than the rest of one.
    #[inline]
    fn take(&mut self, length: usize, end_mark: usize) -> bool {
        self.line = self.used..self.used + length;
        (self.used, self.searched) = (self.line.end + end_mark, 0);
        if let Some(encoding) = self.encoding.filter(|&encoding| encoding != Encoding::Bytes) {
            self.decoded = encoding.decode(&self.buffer[self.line.clone()]);
        }
        let is_new = !std::mem::take(&mut self.is_skipping);
        self.number += u64::from(is_new);
        is_new
    }

    #[inline]
    pub fn line(&self) -> Message<'_> {
        let bytes = match self.encoding {
            None | Some(Encoding::Bytes) => &self.buffer[self.line.clone()],
            _ => self.decoded.as_bytes(),
        };
        Message {
            number: self.number,
            bytes: &bytes[..bytes.len().min(MAX_MESSAGE_BYTES)],
            flaw: (self.line.len() > MAX_MESSAGE_BYTES).then_some(Flaw::TooLong),
            ..Message::default()
        }
    }
}
