//! Reads the plain lines that make up nearly all of a fact file. It never reports an error: whatever
//! it does not take goes to the full reader.

use elarsc_grammar::{Token, tokenize};
use elarsc_rules::{Dictionary, Extent, Id, Number, PredicateId, RESERVED_WORDS};

use super::facts::parse_point;
use super::scanner::{MASKS, Scanner, Word, pack};
use super::{Entry, Record, Schema};
use crate::compiler::program::Point;

/// This many digits fit a time point, and a small number.
const MOST_DIGITS: usize = 18;
/// A line with more is read on its own.
const MOST_ARGUMENTS: usize = 32;

/// As [`Word::packed`] gives them. None has more than eight bytes.
const RESERVED: [u64; RESERVED_WORDS.len()] = {
    let mut all = [0; RESERVED_WORDS.len()];
    let mut index = 0;
    while index < all.len() {
        assert!(RESERVED_WORDS[index].len() <= 8);
        all[index] = pack(RESERVED_WORDS[index].as_bytes()).unwrap() as u64;
        index += 1;
    }
    all
};

#[derive(Default)]
pub(crate) struct Quick {
    /// The latest timestamp and its time. Neighbours mostly share theirs.
    stamp: (Vec<u8>, Option<Point>),
}

type When = (Option<Point>, Option<Extent>);

/// How a line began. The next one mostly begins alike.
#[derive(Default)]
struct Prefix {
    bytes: u128,
    mask: u128,
    length: usize,
    when: When,
}

/// How much of some text has been read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Taken {
    pub bytes: usize,
    pub lines: u64,
}

impl Quick {
    /// Reads one line without its end.
    #[inline]
    pub(super) fn line(
        &mut self,
        line: &[u8],
        schema: &Schema,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Option<()> {
        // Near the end of its text the scanner is slow.
        let mut padded = [b'\n'; 128];
        let text = padded.get_mut(..line.len()).map(|start| start.copy_from_slice(line));
        let scanner = &mut Scanner::new(text.map_or(line, |()| &padded));
        while scanner.at < line.len() {
            let (point, extent) = self.time(scanner, schema)?;
            let push = |id| {
                record.ids.push(id);
                Some(())
            };
            let predicate = match scanner.peek() {
                b'.' if point.is_some() && extent.is_none() => None,
                _ => Some(
                    schema.id_of(
                        (point.is_none() || scanner.take(b' '))
                            .then(|| atom(scanner, dictionary, push))??,
                    )?,
                ),
            };
            // A digit after the period would make a time a decimal.
            (scanner.take(b'.') && !scanner.peek().is_ascii_digit()).then_some(())?;
            while scanner.take(b' ') {}
            predicate
                .is_none_or(|predicate| schema.fits(predicate, record.pending()))
                .then_some(())?;
            record.finish(point, extent, predicate);
        }
        Some(())
    }

    /// Reads whole lines of one fact each, for as long as their times are `wanted`.
    #[inline(always)]
    pub fn lines(
        &mut self,
        text: &[u8],
        (schema, dictionary): (&mut Schema, &mut Dictionary),
        is_wanted: impl Fn(Option<Point>, Option<Extent>) -> bool,
        mut take: impl FnMut(Entry<'_>),
    ) -> Taken {
        let scanner = &mut Scanner::new(text);
        let mut taken = Taken::default();
        let mut ids = [Id::default(); MOST_ARGUMENTS];
        let mut prefix = Prefix::default();
        while let Some((point, extent)) = self.prefix(scanner, schema, &mut prefix, &is_wanted) {
            let mut count = 0;
            let push = |id| {
                *ids.get_mut(count)? = id;
                count += 1;
                Some(())
            };
            scanner.survey();
            let Some(name) = atom(scanner, dictionary, push) else { break };
            let ends =
                scanner.take_two(*b".\n") || scanner.take_two(*b".\r") && scanner.take(b'\n');
            if !ends {
                break;
            }
            let ids = &ids[..count];
            let predicate: Option<PredicateId> = schema.id_of(name);
            let is_taken = match predicate {
                Some(predicate) => schema.fits(predicate, ids),
                None => schema.count_unused(name.bytes),
            };
            if !is_taken {
                break;
            }
            take(Entry { point, extent, predicate, args: ids });
            taken = Taken { bytes: scanner.at, lines: taken.lines + 1 };
        }
        taken
    }

    /// Passes over the time of a line and the space after it, if the time is wanted.
    #[inline(always)]
    fn prefix(
        &mut self,
        scanner: &mut Scanner<'_>,
        schema: &Schema,
        last: &mut Prefix,
        is_wanted: impl Fn(Option<Point>, Option<Extent>) -> bool,
    ) -> Option<When> {
        let (start, ahead) = (scanner.at, scanner.ahead());
        if ahead & last.mask == last.bytes && last.length > 0 {
            scanner.at += last.length;
            return Some(last.when);
        }
        let when @ (point, extent) = self.time(scanner, schema)?;
        (is_wanted(point, extent) && (point.is_none() || scanner.take(b' '))).then_some(())?;
        let length = scanner.at - start;
        if let Some(&mask) = MASKS.get(length) {
            *last = Prefix { bytes: ahead & mask, mask, length, when };
        }
        Some(when)
    }

    /// What a statement says before its atom.
    #[inline(always)]
    fn time(&mut self, scanner: &mut Scanner<'_>, schema: &Schema) -> Option<When> {
        let extent = match scanner.peek() {
            b'@' => None,
            b'+' => Some(Extent::Onwards),
            b'-' => Some(Extent::Ends),
            _ => return Some((None, None)),
        };
        scanner.at += usize::from(extent.is_some());
        scanner.take(b'@').then_some(())?;
        let start = scanner.at;
        let first = Point::Index(scanner.digits(MOST_DIGITS)?);
        match scanner.peek() {
            b'-' => {
                scanner.at = start;
                Some((Some(self.timestamp(scanner.token(), schema)?), extent))
            }
            b'.' if extent.is_none() && scanner.bytes[scanner.at..].starts_with(b"..") => {
                scanner.at += 2;
                let extent = first.extent_to(Point::Index(scanner.digits(MOST_DIGITS)?)).ok()?;
                // An interval needs a fact, even if it is one time point long.
                (scanner.peek() == b' ').then_some((Some(first), extent))
            }
            _ => Some((Some(first), extent)),
        }
    }

    #[inline(never)]
    fn timestamp(&mut self, spelling: &[u8], schema: &Schema) -> Option<Point> {
        if self.stamp.0 != spelling {
            let text = str::from_utf8(spelling).ok()?;
            let is_one = tokenize(text, 0).next()?.token == Token::Timestamp(text);
            let point = is_one.then(|| parse_point(text, schema.tick, schema.zone.as_ref()).ok());
            spelling.clone_into(&mut self.stamp.0);
            self.stamp.1 = point.flatten();
        }
        self.stamp.1
    }
}

/// Returns its name, and pushes its arguments.
#[inline(always)]
fn atom<'a>(
    scanner: &mut Scanner<'a>,
    dictionary: &mut Dictionary,
    mut push: impl FnMut(Id) -> Option<()>,
) -> Option<Word<'a>> {
    let name = scanner.word();
    if scanner.take(b'(') {
        loop {
            push(value(scanner, dictionary)?)?;
            if scanner.take(b')') {
                break;
            }
            (scanner.take_two(*b", ") || scanner.take(b',')).then_some(())?;
        }
    }
    Some(name)
}

#[inline(always)]
fn value(scanner: &mut Scanner<'_>, dictionary: &mut Dictionary) -> Option<Id> {
    match scanner.peek() {
        b'a'..=b'z' => {
            let name = scanner.word();
            match name.packed().map(u64::try_from) {
                Some(Ok(packed)) if RESERVED.contains(&packed) => None,
                Some(Ok(packed)) if name.bytes.len() < 8 => {
                    Some(Id::packed_text(packed, name.bytes.len()))
                }
                _ => Some(dictionary.text(name.bytes)),
            }
        }
        b'"' => {
            scanner.at += 1;
            let text = scanner.text()?;
            scanner.take(b'"').then(|| dictionary.text(text))
        }
        _ => number(scanner, dictionary),
    }
}

#[inline(always)]
fn number(scanner: &mut Scanner<'_>, dictionary: &mut Dictionary) -> Option<Id> {
    let is_negative = scanner.take(b'-');
    let start = scanner.at;
    let whole = scanner.digits(MOST_DIGITS)?;
    let point = scanner.at;
    let (digits, scale) = match scanner.take(b'.') {
        true => {
            let fraction = scanner.digits(MOST_DIGITS - (point - start))?;
            let scale = (scanner.at - point - 1) as u32;
            (whole * 10u64.pow(scale) + fraction, scale)
        }
        false if !is_negative => return Some(Id::natural(whole)),
        false => (whole, 0),
    };
    let mantissa = if is_negative { -i128::from(digits) } else { digits.into() };
    Some(dictionary.number(Number::new(mantissa, scale).ok()?))
}
