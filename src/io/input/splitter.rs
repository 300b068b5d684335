//! Cuts bytes into the pieces that a reader takes one at a time, so that another thread can do the waiting.

use super::Lines;
use super::elements::Elements;
use crate::diagnostics::Diagnostic;

pub(crate) struct Splitter {
    pub lines: Lines,
    /// Only blank lines have come, so a table may yet be a JSON array.
    may_be_array: bool,
    elements: Option<Elements>,
}

impl Splitter {
    pub fn new(lines: Lines, may_be_array: bool) -> Splitter {
        Splitter { lines, may_be_array, elements: None }
    }

    /// Moves to the next line or element, if there is one.
    #[inline]
    pub fn advance(&mut self) -> Result<bool, Diagnostic> {
        if self.may_be_array && self.lines.peek(Elements::are_ahead)? {
            (self.elements, self.may_be_array) = (Some(Elements::default()), false);
        }
        if let Some(elements) = &mut self.elements {
            return self.lines.advance_element(elements);
        }
        let has_more = self.lines.advance()?;
        self.may_be_array = self.may_be_array && self.lines.line().trim_ascii().is_empty();
        Ok(has_more)
    }

    /// Whether the next advance may have to wait.
    #[inline]
    pub fn may_block(&self) -> bool {
        self.may_be_array || self.elements.is_some() || !self.lines.has_line()
    }
}
