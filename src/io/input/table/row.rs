//! A row and its cells, whatever the format.

use std::borrow::Cow;
use std::ops::Range;

use crate::diagnostics::DataPlace;
use crate::io::input::lines::place_in;

#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub file: &'a str,
    /// The number of its first line.
    pub line: u64,
    pub text: &'a str,
}

impl Row<'_> {
    pub fn place(&self, range: Range<usize>) -> DataPlace {
        place_in(self.file, self.line, self.text.as_bytes(), range)
    }

    pub fn whole(&self) -> DataPlace {
        self.place(0..self.text.len())
    }
}

/// How a cell is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Bare,
    Quoted,
    /// Its closing quote is missing, or something follows it.
    Broken,
    /// A JSON string or boolean, which is text unless its column says otherwise.
    String,
    /// A number whose format has a decimal point in every country.
    Number,
    /// An IRI or a literal of RDF, which is a value even if it is empty.
    Term,
    /// A blank node, by its label.
    Null,
}

#[derive(Clone, Debug)]
pub(super) struct Cell<'a> {
    /// Without its quotes, or else without the spaces around it.
    pub text: Cow<'a, str>,
    pub range: Range<usize>,
    pub form: Form,
}

impl Cell<'_> {
    pub fn absent(range: Range<usize>) -> Cell<'static> {
        Cell { text: Cow::Borrowed(""), range, form: Form::Bare }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.text.trim_start().is_empty() && self.form != Form::Term
    }
}

/// Whether two names differ at most in case and spaces.
pub(super) fn is_same_name(found: &str, wanted: &str) -> bool {
    fn letters(name: &str) -> impl Iterator<Item = char> {
        let words = name.split_whitespace().flat_map(|word| word.chars().chain([' ']));
        words.flat_map(char::to_uppercase).flat_map(char::to_lowercase)
    }
    letters(found).eq(letters(wanted))
}
