//! Reads the values of one column.

use elarsc_rules::{Dictionary, Id, Number};

use super::notes::{Notes, Suspicion};
use super::row::{Cell, Form, Row};
use super::{numbers, spelling};
use crate::compiler::program::{Column, Content};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::habits::Unreadable;
use crate::io::input::rounded::rounded;
use crate::io::input::{Decimal, Habits};

pub(super) struct Values {
    pub column: Column,
    /// That of the first number, and its line. It is empty for a number without one.
    pub unit: Option<(String, u64)>,
    /// A cell has been a number, or has looked like one and stayed text.
    has_had_digits: bool,
    only_text: Suspicion,
    has_rounded: bool,
}

impl Values {
    pub fn new(column: &Column) -> Values {
        Values {
            column: column.clone(),
            unit: None,
            has_had_digits: false,
            only_text: Suspicion::default(),
            has_rounded: false,
        }
    }

    #[inline]
    pub fn read(
        &mut self,
        row: &Row<'_>,
        cell: &Cell<'_>,
        notes: &mut Notes,
        dictionary: &mut Dictionary,
    ) -> Result<Id, Unreadable> {
        let is_number = match (self.column.content, cell.form) {
            (_, Form::Null) => return Ok(dictionary.null(&cell.text)),
            (Content::Number, _) => {
                return Ok(dictionary.number(self.measure(row, cell, notes)?));
            }
            (Content::Text, _) => return Ok(dictionary.text(cell.text.as_bytes())),
            (_, Form::Number) => true,
            (_, Form::String | Form::Term) => false,
            _ => {
                let allows_comma =
                    notes.delimiter != Some(',') || notes.habits.decimal == Some(Decimal::Comma);
                let look = numbers::look(&cell.text, allows_comma);
                if look.is_doubtful {
                    notes.untyped_number.get_or_insert_with(|| row.place(cell.range.clone()));
                }
                look.is_number
            }
        };
        if !is_number {
            self.note_text(row, cell, notes);
            return Ok(dictionary.text(cell.text.as_bytes()));
        }
        self.has_had_digits = true;
        self.only_text.take();
        Ok(dictionary.number(self.number(cell.text.trim(), row, cell, notes)?))
    }

    /// A number that may have a unit.
    #[inline]
    fn measure(
        &mut self,
        row: &Row<'_>,
        cell: &Cell<'_>,
        notes: &mut Notes,
    ) -> Result<Number, Unreadable> {
        let (digits, unit) = numbers::split_unit(cell.text.trim());
        let number = self.number(digits, row, cell, notes)?;
        let (first, line) = self.unit.get_or_insert_with(|| (unit.to_owned(), row.line));
        if first == unit {
            return Ok(number);
        }
        let spell =
            |unit: &str| if unit.is_empty() { "none".to_owned() } else { format!("`{unit}`") };
        Err(Unreadable::bad_because(
            format!("the units differ: {} here, and {} in line {line}", spell(unit), spell(first)),
            format!(
                "convert the column to one unit, or read it as `{}: text`",
                spelling::title(&self.column.title)
            ),
        ))
    }

    #[inline]
    fn number(
        &mut self,
        digits: &str,
        row: &Row<'_>,
        cell: &Cell<'_>,
        notes: &mut Notes,
    ) -> Result<Number, Unreadable> {
        let mut machine = Habits::new(Some(Decimal::Point), None);
        let habits = if cell.form == Form::Number { &mut machine } else { &mut notes.habits };
        let number = numbers::parse(digits, habits);
        if notes.habits.has_assumed_point {
            notes.assumed_point.get_or_insert_with(|| row.place(cell.range.clone()));
        }
        let (number, is_rounded) = number?;
        if is_rounded && !std::mem::replace(&mut self.has_rounded, true) {
            let column = format!("column `{}`", self.column.title.name);
            notes.warnings.push(rounded(&column, number, row.place(cell.range.clone())));
        }
        Ok(number)
    }

    #[inline]
    fn note_text(&mut self, row: &Row<'_>, cell: &Cell<'_>, notes: &mut Notes) {
        let Some(needed) = self.column.needs_number_at.filter(|_| !self.has_had_digits) else {
            return;
        };
        if !numbers::is_number(cell.text.trim()) {
            return;
        }
        self.has_had_digits = true;
        let title = &self.column.title;
        let message = format!("the numbers in column `{}` are read as text", title.name);
        let warning = Diagnostic::new(codes::NUMBERS_AS_TEXT, message)
            .label(row.place(cell.range.clone()), "this is text")
            .label(needed, "this needs a number")
            .help(format!("write `{}: number` in `#input`", spelling::title(title)));
        self.only_text.raise(warning, notes);
    }

    pub fn summary(&mut self) -> Option<Diagnostic> {
        self.only_text.take()
    }
}
