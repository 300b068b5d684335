//! Takes JSON apart one level at a time, without building values.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::io::input::table::numbers;
use crate::io::input::table::row::{Cell, Form};

/// How a value is reached from the one around it.
#[derive(Clone, Copy)]
pub(super) enum Step<'k> {
    Key(&'k str),
    Index(usize),
}

/// Calls `visit` with each member of an object or element of an array.
#[inline]
pub(super) fn for_each_part<'a>(
    json: &'a str,
    visit: impl FnMut(Step<'_>, &'a str),
) -> serde_json::Result<()> {
    let mut parser = serde_json::Deserializer::from_str(json);
    parser.deserialize_any(Parts(visit))?;
    parser.end()
}

struct Parts<F>(F);

impl<'a, F: FnMut(Step<'_>, &'a str)> Visitor<'a> for Parts<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<M: MapAccess<'a>>(mut self, mut members: M) -> Result<(), M::Error> {
        while let Some((Key(key), value)) = members.next_entry::<Key, &RawValue>()? {
            self.0(Step::Key(&key), value.get());
        }
        Ok(())
    }

    fn visit_seq<S: SeqAccess<'a>>(mut self, mut elements: S) -> Result<(), S::Error> {
        let mut index = 0;
        while let Some(value) = elements.next_element::<&RawValue>()? {
            self.0(Step::Index(index), value.get());
            index += 1;
        }
        Ok(())
    }
}

/// A key, borrowed unless it has escapes.
pub(super) struct Key<'a>(pub Cow<'a, str>);

impl<'a> Deserialize<'a> for Key<'a> {
    #[inline]
    fn deserialize<D: Deserializer<'a>>(parser: D) -> Result<Key<'a>, D::Error> {
        parser.deserialize_str(Key(Cow::Borrowed("")))
    }
}

impl<'a> Visitor<'a> for Key<'a> {
    type Value = Key<'a>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_borrowed_str<E>(self, key: &'a str) -> Result<Key<'a>, E> {
        Ok(Key(Cow::Borrowed(key)))
    }

    fn visit_str<E>(self, key: &str) -> Result<Key<'a>, E> {
        Ok(Key(Cow::Owned(key.to_owned())))
    }
}

/// Where a part stands in the text that it was borrowed from.
#[inline]
pub(super) fn range_in(text: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - text.as_ptr().addr();
    start..start + part.len()
}

fn ends_word(byte: u8) -> bool {
    byte.is_ascii_whitespace() || b"{}[],:\"".contains(&byte)
}

/// The text with all that devices write and JSON forbids made harmless: a bare word such as `NaN`
/// becomes `0`, and a bad escape or control character in a string a space. Nothing moves, so a value
/// that is wanted can still be taken from the original.
pub(super) fn mended(text: &str) -> String {
    let mut bytes = text.as_bytes().to_vec();
    let mut is_in_string = false;
    let mut at = text.find('{').unwrap_or(0);
    while let Some(&byte) = bytes.get(at) {
        let mut length = 1;
        match byte {
            b'"' => is_in_string = !is_in_string,
            b'\\' if is_in_string => match bytes[at + 1..] {
                [b'"' | b'\\' | b'/' | b'b' | b'f' | b'n' | b'r' | b't', ..] => length = 2,
                [b'u', a, b, c, d, ..] if [a, b, c, d].iter().all(u8::is_ascii_hexdigit) => {}
                _ => bytes[at] = b' ',
            },
            ..b' ' if is_in_string => bytes[at] = b' ',
            _ if is_in_string || ends_word(byte) => {}
            _ => {
                length = bytes[at..].iter().take_while(|&&byte| !ends_word(byte)).count();
                if serde_json::from_slice::<&RawValue>(&bytes[at..at + length]).is_err() {
                    bytes[at..at + length].fill(b' ');
                    bytes[at] = b'0';
                }
            }
        }
        at += length;
    }
    // Only whole words and single ASCII bytes were replaced.
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The value at a range of the text or of its mended form. The error says what is wrong with it.
#[inline]
pub(super) fn cell_at(
    text: &str,
    range: Range<usize>,
) -> Result<Cell<'_>, (Range<usize>, &'static str)> {
    let rest = &text[range.start..];
    if rest.starts_with(['{', '[']) {
        return Err((range, "expected a string or a number"));
    }
    if rest.starts_with('"') {
        let inside = &text[range.start + 1..range.end - 1];
        let text = match inside.contains('\\') {
            false => Cow::Borrowed(inside),
            true => match serde_json::from_str::<String>(&text[range.clone()]) {
                Ok(unescaped) => Cow::Owned(unescaped),
                Err(_) => return Err((range, "this string has an invalid escape")),
            },
        };
        return Ok(Cell { text, range, form: Form::String });
    }
    let word = &rest[..rest.bytes().position(ends_word).unwrap_or(rest.len())];
    let range = range.start..range.start + word.len();
    let form = match word {
        "true" | "false" => Form::String,
        _ if numbers::is_missing(word) => return Ok(Cell::absent(range)),
        _ if word.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) => {
            Form::Number
        }
        _ => return Err((range, "a word needs double quotes")),
    };
    Ok(Cell { text: Cow::Borrowed(word), range, form })
}

/// The text before a line's object, and the object.
#[inline]
pub fn split_topic(line: &str) -> (&str, &str) {
    line.split_at(line.find('{').unwrap_or(0))
}

/// Whether a line is an object, perhaps after a topic.
pub fn is_object(line: &str) -> bool {
    let (_, json) = split_topic(line);
    json.starts_with('{') && json.contains('"') && for_each_part(&mended(json), |_, _| {}).is_ok()
}

/// The plain values of a line's object with their paths, as far as a person would list them.
pub fn leaves(line: &str) -> Vec<(String, Cell<'static>)> {
    const MOST_LEAVES: usize = 200;
    const MOST_ELEMENTS: usize = 3;
    const MOST_LEVELS: usize = 8;
    let mended = mended(line);
    let mut leaves = Vec::new();
    let mut open = vec![(String::new(), split_topic(&mended).1, 0)];
    while let Some((path, json, level)) = open.pop().filter(|_| leaves.len() < MOST_LEAVES) {
        if level > 0
            && let Ok(cell) = cell_at(line, range_in(&mended, json))
        {
            leaves.push((path, Cell { text: cell.text.into_owned().into(), ..cell }));
            continue;
        }
        let first = open.len();
        let visit = |step: Step<'_>, part| match step {
            _ if level == MOST_LEVELS => {}
            Step::Key(key) if level == 0 => open.push((key.to_owned(), part, 1)),
            Step::Key(key) => open.push((format!("{path}.{key}"), part, level + 1)),
            Step::Index(index @ ..MOST_ELEMENTS) => {
                open.push((format!("{path}[{index}]"), part, level + 1))
            }
            Step::Index(_) => {}
        };
        // What came before a fault is still worth listing.
        _ = for_each_part(json, visit);
        open[first..].reverse();
    }
    leaves
}
