//! Turns one row of a table into a fact.

use std::borrow::Cow;
use std::ops::Range;

use elarsc_rules::{Dictionary, Id, Number};

use super::cells::{Cell, Quoting};
use super::habits::Unreadable;
use super::{Decimal, Format, Habits, Table, header, numbers, timestamps};
use crate::compiler::program::{Point, Tick, Type};
use crate::diagnostics::{DataPlace, Diagnostic, codes};
use crate::io::input::lines::place_in;
use crate::io::input::{Record, json};

pub(super) struct Row<'a> {
    pub file: &'a str,
    pub text: &'a str,
    pub table: &'a mut Table,
}

impl<'a> Row<'a> {
    fn place(&self, range: Range<usize>) -> DataPlace {
        place_in(self.file, self.table.line, self.text.as_bytes(), range)
    }

    pub fn read(
        &mut self,
        tick: Option<Tick>,
        dictionary: &mut Dictionary,
        record: &mut Record,
    ) -> Result<(), Diagnostic> {
        let Some(mut cells) = self.wanted_cells()? else { return Ok(()) };
        if let Some(empty) = cells.iter().find(|cell| cell.is_empty()) {
            self.table.notes.empty_rows += 1;
            self.table.notes.first_empty = self
                .table
                .notes
                .first_empty
                .take()
                .or_else(|| Some(self.place(empty.range.clone())));
            return Ok(());
        }
        // Each cell is read even after a fault, since it may settle how the others are meant.
        let time = cells.pop_if(|_| self.table.input.time.is_some());
        let mut outcome = time
            .map(|cell| {
                self.point(&cell, tick).map_err(|fault| self.error(&cell, cells.len(), fault))
            })
            .transpose();
        for (column, cell) in cells.iter().enumerate() {
            match self.value(cell, self.table.input.columns[column].declared(), dictionary) {
                Ok(id) => record.ids.push(id),
                Err(fault) => outcome = outcome.and_then(|_| Err(self.error(cell, column, fault))),
            }
        }
        outcome.map(|point| record.finish(point, None, Some(self.table.input.predicate)))
    }

    /// `None` for a row that holds no data.
    fn wanted_cells(&mut self) -> Result<Option<Vec<Cell<'a>>>, Diagnostic> {
        let (text, file, line) = (self.text, self.file, self.table.line);
        let place = |range: Range<usize>| place_in(file, line, text.as_bytes(), range);
        let (found, is_seen) = match &mut self.table.format {
            Format::Json(found, is_seen) => (found, is_seen),
            Format::Delimited(header) => return header.select(text, &place),
            Format::Unknown(_) => return Ok(None),
        };
        let object = json::object(text, &place)?;
        if found.is_empty() {
            found.extend(object.keys().cloned());
        }
        let cell = |(name, is_seen): (&String, &mut bool)| {
            let value = object.get(name).or_else(|| {
                object
                    .iter()
                    .find(|(key, _)| header::is_same_name(key, name))
                    .map(|(_, value)| value)
            });
            *is_seen |= value.is_some();
            let range = value.map_or(0..text.len(), |value| json::range(text, value));
            match value.filter(|value| value.get() != "null") {
                None => Ok(Cell { text: "".into(), range, quoting: Quoting::None }),
                Some(value) if let Some(string) = json::string(value) => {
                    Ok(Cell { text: string.into(), range, quoting: Quoting::JsonString })
                }
                Some(value) if value.get().starts_with(['{', '[', '"']) => {
                    Err(Diagnostic::new(codes::BAD_CELL, format!("`{name}` is no plain value"))
                        .label(place(range), "expected a string or a number")
                        .help("flatten the objects first, for instance with `jq -c`"))
                }
                Some(value) => Ok(Cell {
                    text: Cow::Borrowed(value.get()),
                    range,
                    quoting: Quoting::JsonLiteral,
                }),
            }
        };
        self.table.wanted.iter().zip(is_seen).map(cell).collect::<Result<_, _>>().map(Some)
    }

    fn error(&self, cell: &Cell<'_>, column: usize, fault: Unreadable) -> Diagnostic {
        let (code, label) = if fault.is_ambiguous {
            (codes::AMBIGUOUS, "this can be read in two ways")
        } else {
            (codes::BAD_CELL, "this cell")
        };
        let message = format!("in column `{}`, {}", self.table.wanted[column], fault.reason);
        Diagnostic::new(code, message).label(self.place(cell.range.clone()), label).help(fault.help)
    }

    fn point(&mut self, cell: &Cell<'_>, tick: Option<Tick>) -> Result<Point, Unreadable> {
        let text = cell.text.trim();
        if let Some(tick) = tick {
            // Up to seven digits, Unix time is in the first months of 1970, where no log begins.
            let is_small = text.len() < 8 && text.parse::<Number>().is_ok();
            if is_small
                && self.table.habits.dates.is_none()
                && self.table.notes.small_unix_time.is_none()
            {
                self.table.notes.small_unix_time = Some(self.place(cell.range.clone()));
            }
            return timestamps::parse(text, &mut self.table.habits)
                .map(|timestamp| Point::Tick(tick.containing(timestamp)));
        }
        match self.number(cell) {
            Err(fault) if fault.is_ambiguous => Err(fault),
            number => number.ok().and_then(Number::as_integer).and_then(Point::index).ok_or_else(|| {
                Unreadable::bad("a time point must be a natural number", "for timestamps, say in the program how long a time point is, as in `#tick 1min.`")
            }),
        }
    }

    fn number(&mut self, cell: &Cell<'_>) -> Result<Number, Unreadable> {
        if cell.quoting == Quoting::JsonLiteral {
            return numbers::parse(&cell.text, &mut Habits::new(Some(Decimal::Point), None));
        }
        let number = numbers::parse(cell.text.trim(), &mut self.table.habits);
        if self.table.habits.has_assumed_point && self.table.notes.assumed_point.is_none() {
            self.table.notes.assumed_point = Some(self.place(cell.range.clone()));
        }
        number
    }

    fn value(
        &mut self,
        cell: &Cell<'_>,
        declared: Option<Type>,
        dictionary: &mut Dictionary,
    ) -> Result<Id, Unreadable> {
        let is_number = match (declared, cell.quoting) {
            (Some(declared), _) => declared == Type::Number,
            (None, Quoting::JsonLiteral) => !cell.text.starts_with(['t', 'f']),
            (None, Quoting::JsonString) => false,
            (None, _) => {
                let commas_separate = matches!(&self.table.format, Format::Delimited(header) if header.delimiter == Some(','));
                let look = numbers::look(
                    &cell.text,
                    !commas_separate || self.table.habits.decimal == Some(Decimal::Comma),
                );
                if look.is_doubtful && self.table.notes.untyped_number.is_none() {
                    self.table.notes.untyped_number = Some(self.place(cell.range.clone()));
                }
                look.is_number
            }
        };
        Ok(if is_number {
            dictionary.number(self.number(cell)?)
        } else {
            dictionary.text(cell.text.as_bytes())
        })
    }
}
