use crate::io::input::table::row::{Cell, Form};
use crate::io::input::table::{numbers, spelling};

/// One column of a sample.
pub(super) struct Series {
    pub name: String,
    /// The name as `#input` spells it.
    pub title: String,
    /// Those that are not empty.
    pub cells: Vec<(String, Form)>,
}

/// A column of an `#input` in the making.
#[derive(Clone, Debug)]
pub(crate) struct DraftColumn {
    pub name: String,
    /// The name as `#input` spells it.
    pub title: String,
    /// `None` if it holds both numbers and text.
    pub declared: Option<&'static str>,
}

impl Series {
    pub fn as_text(&self) -> DraftColumn {
        DraftColumn { name: self.name.clone(), title: self.title.clone(), declared: Some("text") }
    }

    pub fn named(name: &str) -> Series {
        Series { name: name.to_owned(), title: spelling::column_name(name), cells: Vec::new() }
    }

    pub fn numbered(number: usize) -> Series {
        Series { name: number.to_string(), title: number.to_string(), cells: Vec::new() }
    }

    pub fn add(&mut self, cell: &Cell<'_>) {
        self.cells.extend((!cell.is_empty()).then(|| (cell.text.trim().to_owned(), cell.form)));
    }

    pub fn values(&self) -> impl Iterator<Item = &(String, Form)> {
        self.cells.iter().filter(|(text, _)| !numbers::is_missing(text))
    }

    /// `None` if nothing is known, or if JSON gives both numbers and text.
    pub fn likely_type(&self) -> Option<&'static str> {
        let is_number = |(text, form): &(String, Form)| {
            let has_leading_zero = matches!(text.as_bytes(), [b'0', b'0'..=b'9', ..]);
            *form == Form::Number || numbers::is_number(text) && !has_leading_zero
        };
        self.values().next()?;
        if self.values().all(is_number) {
            Some("number")
        } else {
            self.values().all(|(_, form)| *form != Form::Number).then_some("text")
        }
    }

    /// Whether it has cells, and nearly all of them pass the test.
    pub fn is_mostly(&self, test: impl Fn(&str) -> bool) -> bool {
        let passed = self.cells.iter().filter(|(text, _)| test(text)).count();
        passed > 0 && 10 * passed >= 9 * self.cells.len()
    }
}
