//! The formats that give each answer a line.

use std::sync::Arc;

use elarsc_rules::{Dictionary, Id, Number, Time, Value};

use super::{Shown, spell_atom};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LineFormat {
    Facts,
    JsonLines,
    Csv,
}

/// Spells a line in two parts: its start depends on the time point alone, and its rest on the fact.
#[derive(Clone)]
pub(crate) struct Lines {
    pub shown: Arc<Shown>,
    format: LineFormat,
    /// The most arguments of a shown predicate, to which CSV rows are filled up.
    width: usize,
}

impl Lines {
    pub fn new(shown: Arc<Shown>, format: LineFormat) -> Lines {
        Lines {
            width: shown.predicates.iter().map(|predicate| predicate.arity).max().unwrap_or(0),
            shown,
            format,
        }
    }

    pub fn header(&self, has_changes: bool) -> String {
        let args: String = (1..=self.width).map(|number| format!(",arg{number}")).collect();
        if self.format == LineFormat::Csv {
            format!("{}time,predicate{args}\n", if has_changes { "change," } else { "" })
        } else {
            String::new()
        }
    }

    /// `starts` says whether the fact starts or stops holding, if changes are printed.
    pub fn write_start(&self, time: Time, starts: Option<bool>, out: &mut Vec<u8>) {
        let change = |start: &'static str, stop: &'static str| {
            starts.map_or("", |starts| if starts { start } else { stop })
        };
        let is_quoted = self.shown.clock.timestamp(time).is_some();
        let (change, before, after) = match self.format {
            LineFormat::Facts => (change("+", "-"), "@", " "),
            LineFormat::Csv => (change("start,", "stop,"), "", ","),
            LineFormat::JsonLines => (
                starts.map_or("{", |_| change(r#"{"change":"+","#, r#"{"change":"-","#)),
                if is_quoted { r#""time":""# } else { r#""time":"# },
                if is_quoted { r#"","predicate":""# } else { r#","predicate":""# },
            ),
        };
        out.extend_from_slice(change.as_bytes());
        out.extend_from_slice(before.as_bytes());
        self.write_time(time, out);
        out.extend_from_slice(after.as_bytes());
    }

    /// The start of a fact that holds from `first` to `last`.
    pub fn write_run(&self, first: Time, last: Time, out: &mut Vec<u8>) {
        out.push(b'@');
        self.write_time(first, out);
        if first < last {
            out.extend_from_slice(b"..");
            self.write_time(last, out);
        }
        out.push(b' ');
    }

    fn write_time(&self, time: Time, out: &mut Vec<u8>) {
        match self.shown.timestamp(time) {
            Some(timestamp) => out.extend_from_slice(timestamp.as_bytes()),
            None => out.extend_from_slice(
                itoa::Buffer::new().format(self.shown.clock.number(time)).as_bytes(),
            ),
        }
    }

    /// The rest of a fact, from its values.
    pub fn write_values(&self, rank: usize, args: &[Value], out: &mut Vec<u8>) {
        out.extend_from_slice(spell_atom(&self.shown.predicates[rank].name, args).as_bytes());
        out.extend_from_slice(b".\n");
    }

    /// A name is letters, digits and `_`, so no format needs to quote it.
    #[inline]
    pub fn write_rest(&self, rank: usize, row: &[Id], dictionary: &Dictionary, out: &mut Vec<u8>) {
        out.extend_from_slice(self.shown.predicates[rank].name.as_bytes());
        match self.format {
            LineFormat::Facts => {
                let Some((&first, others)) = row.split_first() else {
                    return out.extend_from_slice(b".\n");
                };
                out.push(b'(');
                dictionary.write(first, out);
                for &id in others {
                    out.extend_from_slice(b", ");
                    dictionary.write(id, out);
                }
                out.extend_from_slice(b").\n");
            }
            LineFormat::JsonLines => {
                out.extend_from_slice(b"\",\"args\":[");
                for (column, &id) in row.iter().enumerate() {
                    out.extend((column > 0).then_some(b','));
                    write_json(id, dictionary, out);
                }
                out.extend_from_slice(b"]}\n");
            }
            LineFormat::Csv => {
                for &id in row {
                    out.push(b',');
                    if id.is_text() {
                        dictionary.with_text(id, |text| write_csv_text(text, out))
                    } else {
                        dictionary.write(id, out)
                    }
                }
                out.extend(
                    std::iter::repeat_n(b',', self.width.saturating_sub(row.len())).chain([b'\n']),
                );
            }
        }
    }
}

fn write_json(id: Id, dictionary: &Dictionary, out: &mut Vec<u8>) {
    if id.is_null() {
        dictionary.with_text(id, |label| {
            [b"{\"null\":\"", label, b"\"}"]
                .into_iter()
                .for_each(|part| out.extend_from_slice(part))
        });
    } else if id.is_text() {
        // Writing a string to memory cannot fail.
        let _ = dictionary
            .with_text(id, |text| serde_json::to_writer(&mut *out, &String::from_utf8_lossy(text)));
    } else {
        dictionary.write(id, out);
    }
}

/// Quotes text that is special to CSV or looks like another kind of value. A spreadsheet ignores
/// quotes when it looks for formulas, so those get an apostrophe, which makes it take them for text.
pub(crate) fn write_csv_text(text: &[u8], out: &mut Vec<u8>) {
    let is_formula = matches!(text.trim_ascii_start().first(), Some(b'=' | b'+' | b'-' | b'@'))
        || matches!(text.first(), Some(b'\t' | b'\r' | b'\''));
    let is_special = text.is_empty()
        || text.trim_ascii() != text
        || text.iter().any(|byte| b",;\"\t\r\n".contains(byte));
    let looks_otherwise = || {
        text.starts_with(b"_:")
            || str::from_utf8(text).is_ok_and(|text| text.parse::<Number>().is_ok())
    };
    let quote = (is_formula || is_special || looks_otherwise()).then_some(b'"');
    out.extend(quote.into_iter().chain(is_formula.then_some(b'\'')));
    text.iter()
        .for_each(|&byte| out.extend((byte == b'"').then_some(byte).into_iter().chain([byte])));
    out.extend(quote);
}
