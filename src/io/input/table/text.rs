//! The text of the present row: a line, several, or an element of a JSON array.

use encoding_rs::WINDOWS_1252;

use super::row::Row;
use crate::diagnostics::{DataPlace, Diagnostic, codes};
use crate::io::input::Lines;
use crate::io::input::decode::not_utf8;
use crate::io::input::elements::Elements;
use crate::io::input::lines::{MAX_LINE_BYTES, place_in};
use crate::io::input::pace::MAX_CONTINUATION_LINES;

#[derive(Default)]
pub(super) struct Text {
    text: String,
    line: u64,
    elements: Option<Elements>,
    /// The first byte that showed a legacy code page.
    legacy: Option<DataPlace>,
}

impl Text {
    pub fn row<'a>(&'a self, file: &'a str) -> Row<'a> {
        Row { file, line: self.line, text: &self.text }
    }

    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// Whether a JSON array comes next. If so, its elements are the rows from here on.
    pub fn enter_array(&mut self, lines: &mut Lines) -> Result<bool, Diagnostic> {
        if self.elements.is_none() && lines.peek(Elements::are_ahead)? {
            self.elements = Some(Elements::default());
        }
        Ok(self.elements.is_some())
    }

    /// Moves to the next row, if there is one. Otherwise the last stays.
    #[inline]
    pub fn advance(&mut self, lines: &mut Lines) -> Result<bool, Diagnostic> {
        let has_more = match &mut self.elements {
            Some(elements) => lines.advance_element(elements)?,
            None => lines.advance()?,
        };
        if has_more {
            self.text.clear();
            self.line = lines.number();
            self.decode(lines)?;
        }
        Ok(has_more)
    }

    /// Adds the next line to the row, if there is one and the row may grow.
    pub fn extend(&mut self, lines: &mut Lines) -> Result<bool, Diagnostic> {
        let may_grow = lines.number() - self.line < MAX_CONTINUATION_LINES as u64
            && self.text.len() < MAX_LINE_BYTES;
        if !may_grow || !lines.advance()? {
            return Ok(false);
        }
        self.text.push('\n');
        self.decode(lines).map(|()| true)
    }

    #[inline]
    fn decode(&mut self, lines: &Lines) -> Result<(), Diagnostic> {
        let bytes = lines.line();
        let at = match str::from_utf8(bytes) {
            Ok(text) => {
                self.text.push_str(text);
                return Ok(());
            }
            Err(error) => error.valid_up_to(),
        };
        // UTF-8 beside a stray byte is damaged text, not a code page.
        if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
            return Err(lines.if_binary().unwrap_or_else(|| not_utf8(lines.place(at..at + 1))));
        }
        let (text, _) = WINDOWS_1252.decode_without_bom_handling(bytes);
        self.legacy.get_or_insert_with(|| {
            let range = at..text.ceil_char_boundary(at + 1);
            place_in(&lines.name, lines.number(), text.as_bytes(), range)
        });
        self.text.push_str(&text);
        Ok(())
    }

    pub fn summary(&mut self) -> Option<Diagnostic> {
        let place = self.legacy.take()?;
        let message = format!("{} is not UTF-8, and was read as Windows-1252", place.file);
        let warning = Diagnostic::new(codes::ASSUMED, message).label(place, "first here");
        Some(warning.help("if its letters look wrong, save it as UTF-8"))
    }
}
