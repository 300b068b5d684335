//! Reads the plain lines that make up nearly all of a fact file. It never reports an error: whatever
//! it does not take goes to the full reader.

use elarsc_rules::{Dictionary, Extent, Id, Number, RESERVED_WORDS};

use super::{Record, Schema};
use crate::compiler::program::Point;

/// This many digits fit a time point, and a small number.
const MOST_DIGITS: usize = 18;

const IS_WORD: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

struct Cursor<'a> {
    line: &'a [u8],
    at: usize,
}

#[inline]
pub(super) fn read(
    line: &[u8],
    schema: &Schema,
    dictionary: &mut Dictionary,
    record: &mut Record,
) -> Option<()> {
    let mut cursor = Cursor { line, at: 0 };
    while cursor.at < line.len() {
        let mut point = None;
        let mut extent = cursor.change();
        if cursor.take(b'@') {
            let first = Point::Index(cursor.digits(0, MOST_DIGITS)?);
            point = Some(first);
            if extent.is_none() && cursor.take(b'.') {
                // A digit after the period would make the time a decimal.
                (!cursor.peek().is_ascii_digit()).then_some(())?;
                if !cursor.take(b'.') {
                    while cursor.take(b' ') {}
                    record.finish(point, None, None);
                    continue;
                }
                extent = first.extent_to(Point::Index(cursor.digits(0, MOST_DIGITS)?)).ok()?;
            }
            cursor.take(b' ').then_some(())?;
        } else if extent.is_some() {
            return None;
        }
        let predicate = schema.id(cursor.word())?;
        if cursor.take(b'(') {
            loop {
                record.ids.push(cursor.value(dictionary)?);
                if !cursor.take(b',') {
                    break;
                }
                cursor.take(b' ');
            }
            cursor.take(b')').then_some(())?;
        }
        cursor.end_statement()?;
        schema
            .fits(predicate, record.pending())
            .then(|| record.finish(point, extent, Some(predicate)))?;
    }
    Some(())
}

impl<'a> Cursor<'a> {
    #[inline]
    fn peek(&self) -> u8 {
        self.line.get(self.at).copied().unwrap_or(b'\n')
    }

    #[inline]
    fn take(&mut self, byte: u8) -> bool {
        let is_there = self.line.get(self.at) == Some(&byte);
        if is_there {
            self.at += 1;
        }
        is_there
    }

    #[inline]
    fn change(&mut self) -> Option<Extent> {
        let extent = match self.peek() {
            b'+' => Extent::Onwards,
            b'-' => Extent::Ends,
            _ => return None,
        };
        self.at += 1;
        Some(extent)
    }

    #[inline]
    fn end_statement(&mut self) -> Option<()> {
        self.take(b'.').then(|| while self.take(b' ') {})
    }

    #[inline]
    fn word(&mut self) -> &'a [u8] {
        let rest = &self.line[self.at..];
        let length = rest.iter().position(|&byte| !IS_WORD[usize::from(byte)]);
        let word = &rest[..length.unwrap_or(rest.len())];
        self.at += word.len();
        word
    }

    /// `number` with between one and `most` more digits after it.
    #[inline]
    fn digits(&mut self, mut number: u64, most: usize) -> Option<u64> {
        let start = self.at;
        while let digit @ b'0'..=b'9' = self.peek() {
            number = number.wrapping_mul(10).wrapping_add((digit - b'0').into());
            self.at += 1;
        }
        (1..=most).contains(&(self.at - start)).then_some(number)
    }

    #[inline]
    fn value(&mut self, dictionary: &mut Dictionary) -> Option<Id> {
        match self.peek() {
            b'a'..=b'z' => {
                let name = self.word();
                (!RESERVED_WORDS.iter().any(|word| word.as_bytes() == name))
                    .then(|| dictionary.text(name))
            }
            b'"' => {
                let rest = &self.line[self.at + 1..];
                let text = &rest[..memchr::memchr2(b'"', b'\\', rest)?];
                self.at += 1 + text.len();
                (self.take(b'"') && (text.is_ascii() || str::from_utf8(text).is_ok()))
                    .then(|| dictionary.text(text))
            }
            _ => self.number(dictionary),
        }
    }

    #[inline]
    fn number(&mut self, dictionary: &mut Dictionary) -> Option<Id> {
        let sign = if self.take(b'-') { -1 } else { 1 };
        let start = self.at;
        let whole = self.digits(0, MOST_DIGITS)?;
        let point = self.at;
        let (digits, scale) = match self.take(b'.') {
            true => (self.digits(whole, MOST_DIGITS - (point - start))?, self.at - point - 1),
            false if sign == 1 => return Some(Id::natural(whole)),
            false => (whole, 0),
        };
        Some(dictionary.number(Number::new(sign * i128::from(digits), scale as u32).ok()?))
    }
}
