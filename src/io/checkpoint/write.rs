//! Writes a checkpoint.

use elarsc_rules::{Dictionary, Id};
use serde::Serialize;

use super::frame;
use super::layout::{Head, Title};

/// A checkpoint to which the stream, its sources and its sink each add their part.
#[derive(Default)]
pub(crate) struct Draft {
    pub head: Head,
    tables: Vec<(Title, Lines)>,
}

/// The rows of one table.
#[derive(Default)]
pub(crate) struct Lines(Vec<u8>);

impl Draft {
    pub fn add(&mut self, title: Title, lines: Lines) {
        self.tables.push((title, lines));
    }

    pub fn into_bytes(self) -> Vec<u8> {
        let mut bytes = frame::first_line();
        bytes.reserve(self.tables.iter().map(|(_, lines)| lines.0.len() + 256).sum());
        write_json(&self.head, &mut bytes);
        bytes.push(b'\n');
        for (title, lines) in self.tables {
            write_json(&title, &mut bytes);
            bytes.push(b'\n');
            bytes.extend_from_slice(&lines.0);
        }
        bytes.extend(frame::last_line(&bytes).into_bytes());
        bytes
    }
}

impl Lines {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Adds a row of some whole numbers, and then values.
    #[inline]
    pub fn push<N: itoa::Integer>(&mut self, numbers: &[N], row: &[Id], dictionary: &Dictionary) {
        let out = &mut self.0;
        out.push(b'[');
        for &number in numbers {
            out.extend_from_slice(itoa::Buffer::new().format(number).as_bytes());
            out.push(b',');
        }
        for &id in row {
            write_value(id, dictionary, out);
            out.push(b',');
        }
        out.pop_if(|last| *last == b',');
        out.extend_from_slice(b"]\n");
    }

    /// Adds a row of values alone.
    pub fn push_values(&mut self, row: &[Id], dictionary: &Dictionary) {
        self.push::<u64>(&[], row, dictionary);
    }
}

#[inline]
fn write_value(id: Id, dictionary: &Dictionary, out: &mut Vec<u8>) {
    if id.is_null() {
        out.extend_from_slice(b"{\"null\":");
        dictionary.with_text(id, |label| write_text(label, out));
        out.push(b'}');
    } else if id.is_text() {
        dictionary.with_text(id, |text| write_text(text, out));
    } else {
        dictionary.write(id, out);
    }
}

#[inline]
fn write_text(text: &[u8], out: &mut Vec<u8>) {
    if text.iter().any(|&byte| byte < b' ' || byte == b'"' || byte == b'\\') {
        return write_json(&String::from_utf8_lossy(text), out);
    }
    out.push(b'"');
    out.extend_from_slice(text);
    out.push(b'"');
}

fn write_json(value: &impl Serialize, out: &mut Vec<u8>) {
    serde_json::to_writer(out, value).expect("all keys are strings, and memory takes any bytes");
}
