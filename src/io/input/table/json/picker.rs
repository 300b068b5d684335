//! Picks the wanted columns out of JSON objects, by key or by path.

use std::ops::Range;

use serde::de::IgnoredAny;

use super::envelope::{Envelope, TOPIC, VALUE};
use super::flat::for_each_member;
use super::parts::{Step, cell_at, for_each_part, mended, range_in, split_topic};
use super::walk::{Guide, Interest, walk};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::table::memory::Fit;
use crate::io::input::table::row::{Cell, Form, Row, is_same_name};

/// How far a path may reach into an object.
const MAX_DEPTH: usize = 64;

/// A column whose name has been followed this far.
#[derive(Clone, Copy)]
struct Trail {
    column: usize,
    followed: usize,
    is_exact: bool,
}

pub struct Picker {
    names: Vec<String>,
    /// No name is a path.
    is_flat: bool,
    /// For each column, the best fit in any row so far.
    pub best: Vec<Option<Fit>>,
    /// For each column, the best fit in this row.
    found: Vec<Option<(Fit, Range<usize>)>>,
    /// The trails into each value that is being read, outermost first.
    trails: Vec<Trail>,
    /// Where those of each value start.
    levels: Vec<usize>,
    /// The address of the text that is being read.
    address: usize,
    /// That of the present row, if rows are a broker's messages.
    pub envelope: Option<Envelope>,
    /// The first object, and its line.
    pub first: Option<(String, u64)>,
}

impl Picker {
    pub fn new(names: Vec<String>) -> Picker {
        Picker {
            is_flat: !names.iter().any(|name| name.contains(['.', '['])),
            best: vec![None; names.len()],
            found: vec![None; names.len()],
            trails: Vec::new(),
            levels: Vec::new(),
            address: 0,
            envelope: None,
            first: None,
            names,
        }
    }

    /// The columns that no object has had.
    pub fn unseen(&self) -> Vec<usize> {
        (0..self.best.len()).filter(|&column| self.best[column].is_none()).collect()
    }

    #[inline]
    pub fn pick<'a>(&mut self, row: &Row<'a>) -> Result<Vec<Cell<'a>>, Diagnostic> {
        let text = row.text;
        if self.envelope.is_some() && !text.trim_start().starts_with('{') {
            return self.pick_bare(row);
        }
        let (topic, json) = split_topic(text);
        if !json.starts_with('{') {
            return Err(not_an_object(row, 0..text.len(), "expected `{`"));
        }
        if !self.find_flat(text, topic.len()) && self.find(text, topic.len()).is_err() {
            let error = self.find(&mended(text), topic.len());
            error.map_err(|error| syntax_error(row, topic.len(), &error))?;
        }
        self.first.get_or_insert_with(|| (text.to_owned(), row.line));
        let topic = topic.trim();
        let mut cells = Vec::with_capacity(self.names.len());
        for (column, name) in self.names.iter().enumerate() {
            let found = self.found[column].take();
            if !topic.is_empty() && name.eq_ignore_ascii_case(TOPIC) {
                self.best[column] = Some(Fit::ExactKey);
                cells.push(Cell {
                    text: topic.into(),
                    range: range_in(text, topic),
                    form: Form::String,
                });
                continue;
            }
            let enclosed = self.envelope.as_ref().map(|it| it.cell(name, found.is_some(), row));
            if let Some(cell) = enclosed.transpose()?.flatten() {
                self.best[column] = self.best[column].max(Some(Fit::SimilarPath));
                cells.push(cell);
                continue;
            }
            let Some((fit, range)) = found else {
                cells.push(Cell::absent(0..text.len()));
                continue;
            };
            self.best[column] = self.best[column].max(Some(fit));
            cells.push(
                cell_at(text, range).map_err(|(range, label)| no_value(row, name, range, label))?,
            );
        }
        Ok(cells)
    }

    /// The cells of a message that is only a value.
    fn pick_bare<'a>(&mut self, row: &Row<'a>) -> Result<Vec<Cell<'a>>, Diagnostic> {
        let value = row.text.trim();
        let range = range_in(row.text, value);
        let mut cells = Vec::with_capacity(self.names.len());
        for (name, best) in self.names.iter().zip(&mut self.best) {
            let enclosed = self.envelope.as_ref().map(|it| it.cell(name, false, row));
            cells.push(match enclosed.transpose()?.flatten() {
                Some(cell) => cell,
                None if name.eq_ignore_ascii_case(VALUE) => bare_cell(value, range.clone()),
                None if value.is_empty() => Cell::absent(range.clone()),
                None => return Err(no_column(row, name)),
            });
            *best = (*best).max(Some(Fit::SimilarPath));
        }
        Ok(cells)
    }

    /// Does what [`Picker::find`] does, if the object is flat and no key is only similar to a name.
    #[inline]
    fn find_flat(&mut self, text: &str, start: usize) -> bool {
        let Picker { names, best, found, is_flat, .. } = self;
        found.fill(None);
        let visit = |key: &str, value: Range<usize>| {
            for (column, name) in names.iter().enumerate() {
                if key == name {
                    found[column] = Some((Fit::ExactKey, value.clone()));
                } else if best[column] < Some(Fit::ExactPath) && is_same_name(key, name) {
                    return None;
                }
            }
            Some(())
        };
        *is_flat && for_each_member(text, start, visit).is_some()
    }

    fn find(&mut self, text: &str, start: usize) -> serde_json::Result<()> {
        self.found.fill(None);
        self.trails.clear();
        self.trails.extend((0..self.names.len()).map(|column| Trail {
            column,
            followed: 0,
            is_exact: true,
        }));
        self.levels.clear();
        self.levels.push(0);
        self.address = text.as_ptr().addr();
        walk(&text[start..], self)
    }

    fn is_at_end(&self, trail: Trail) -> bool {
        trail.followed == self.names[trail.column].len()
    }

    /// The trail after a step, if the step is the next in its name. A key may itself have dots.
    #[inline]
    fn stepped(&self, trail: Trail, step: Step<'_>) -> Option<Trail> {
        let name = &self.names[trail.column];
        let rest = &name[trail.followed..];
        let with_rest = |rest: &str, is_exact: bool| {
            let ends_step = rest.is_empty() || rest.starts_with(['.', '[']);
            ends_step.then_some(Trail { followed: name.len() - rest.len(), is_exact, ..trail })
        };
        let key = match step {
            Step::Key(key) => key,
            Step::Index(index) => {
                let (digits, rest) = rest.strip_prefix('[')?.split_once(']')?;
                return with_rest(rest, trail.is_exact).filter(|_| digits.parse() == Ok(index));
            }
        };
        let rest = if self.levels.len() == 1 { rest } else { rest.strip_prefix('.')? };
        // The first byte tells most keys apart, and costs no call.
        let may_match = key.bytes().next().is_none_or(|first| rest.bytes().next() == Some(first));
        let exact = may_match.then(|| with_rest(rest.strip_prefix(key)?, trail.is_exact)).flatten();
        if exact.is_some() || self.best[trail.column] >= Some(Fit::ExactPath) {
            return exact;
        }
        let mut ends = rest.match_indices(['.', '[']).map(|(at, _)| at).chain([rest.len()]);
        with_rest(&rest[ends.find(|&end| is_same_name(key, &rest[..end]))?..], false)
    }
}

impl Guide for Picker {
    #[inline]
    fn arrive(&mut self, step: Step<'_>) -> Interest {
        let mut interest = Interest { in_itself: false, in_parts: false };
        let end = self.trails.len();
        for at in self.levels.last().map_or(0, |&first| first)..end {
            let Some(trail) = self.stepped(self.trails[at], step) else { continue };
            interest.in_itself |= self.is_at_end(trail);
            interest.in_parts |= !self.is_at_end(trail) && self.levels.len() < MAX_DEPTH;
            self.trails.push(trail);
        }
        if interest.in_itself || interest.in_parts {
            self.levels.push(end);
        } else {
            self.trails.truncate(end);
        }
        interest
    }

    #[inline]
    fn take(&mut self, value: &str) {
        let start = value.as_ptr().addr() - self.address;
        let is_key = self.levels.len() == 2;
        for &trail in &self.trails[self.levels.last().map_or(0, |&first| first)..] {
            let fit = match (trail.is_exact, is_key) {
                (true, true) => Fit::ExactKey,
                (true, false) => Fit::ExactPath,
                (false, true) => Fit::SimilarKey,
                (false, false) => Fit::SimilarPath,
            };
            let is_best =
                self.found[trail.column].as_ref().is_none_or(|(earlier, _)| fit >= *earlier);
            if is_best && self.is_at_end(trail) {
                self.found[trail.column] = Some((fit, start..start + value.len()));
            }
        }
    }

    #[inline]
    fn leave(&mut self) {
        self.trails.truncate(self.levels.pop().unwrap_or(0));
    }
}

/// What JSON can read is read as JSON, so `1.234` has a decimal point.
fn bare_cell(value: &str, range: Range<usize>) -> Cell<'_> {
    let is_number = |first: char| first == '-' || first.is_ascii_digit();
    if value.starts_with('"')
        && let Ok(text) = serde_json::from_str::<String>(value)
    {
        return Cell { text: text.into(), range, form: Form::String };
    }
    let is_json = value.starts_with(is_number) && serde_json::from_str::<IgnoredAny>(value).is_ok();
    Cell { text: value.into(), range, form: if is_json { Form::Number } else { Form::Bare } }
}

#[cold]
fn no_column(row: &Row<'_>, name: &str) -> Diagnostic {
    Diagnostic::new(codes::BAD_FACT, format!("this message is no JSON object, and has no `{name}`"))
        .label(row.whole(), "a bare value")
        .help(format!("a bare value is the column `{VALUE}`"))
}

fn not_an_object(row: &Row<'_>, range: Range<usize>, label: &str) -> Diagnostic {
    Diagnostic::new(codes::BAD_FACT, "this line is not a JSON object")
        .label(row.place(range), label)
        .help("put one whole object on each line, or all of them in one array")
}

#[cold]
fn syntax_error(row: &Row<'_>, start: usize, error: &serde_json::Error) -> Diagnostic {
    let lines = row.text[start..].split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = start + lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    not_an_object(row, at..at + 1, error.to_string().split(" at line").next().unwrap_or_default())
}

#[cold]
fn no_value(row: &Row<'_>, name: &str, range: Range<usize>, label: &str) -> Diagnostic {
    let mut inner = None;
    // A string or a word has no parts.
    _ = for_each_part(&row.text[range.clone()], |step, _| {
        inner.get_or_insert(match step {
            Step::Key(key) => format!("{name}.{key}"),
            Step::Index(index) => format!("{name}[{index}]"),
        });
    });
    let help = inner.map_or("write it as JSON does, or leave the column out".to_owned(), |path| {
        format!("name a value inside it by its path, such as {path:?}")
    });
    Diagnostic::new(codes::BAD_CELL, format!("`{name}` is no plain value"))
        .label(row.place(range), label)
        .help(help)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn flat_objects_are_read_as_all_others() {
        const KEYS: [&str; 7] = ["a", "b c", "A", " B  c", "", "é", "\\u0061"];
        const VALUES: [&str; 12] = [
            "1", "-2.5e3", "007", "NaN", "true", "null", "x", "\"é\"", "\"\"", "\"\\n\"", "[1]",
            "1 2",
        ];
        let mut random = fastrand::Rng::with_seed(0);
        let mut flat_objects = 0;
        for _ in 0..3000 {
            let names = || ["a", "b c", "é"].map(str::to_owned).to_vec();
            let mut pickers =
                [Picker::new(names()), Picker { is_flat: false, ..Picker::new(names()) }];
            for line in 0..8 {
                let members: Vec<String> = (0..random.u8(..4))
                    .map(|_| {
                        format!(
                            "\"{}\": {}",
                            random.choice(KEYS).unwrap(),
                            random.choice(VALUES).unwrap()
                        )
                    })
                    .collect();
                let mut text = format!("{{{}}}", members.join(","));
                if random.u8(..4) == 0 {
                    let at = text.floor_char_boundary(random.usize(..=text.len()));
                    text.insert(
                        at,
                        random.choice(['"', ',', ':', ' ', '\t', '{', '}', '\\', '\u{c}']).unwrap(),
                    );
                }
                flat_objects += usize::from(for_each_member(&text, 0, |_, _| Some(())).is_some());
                let row = Row { file: "", line, text: &text };
                let [flat, full] = pickers
                    .each_mut()
                    .map(|picker| format!("{:?}", (picker.pick(&row), &picker.best)));
                assert_eq!(flat, full, "{text}");
            }
        }
        assert!(flat_objects > 5000, "{flat_objects}");
    }
}
