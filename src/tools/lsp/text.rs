//! Translates between the compiler's byte offsets and an editor's positions.

use elarsc_rules::Span;
use serde_json::{Value, json};

use super::protocol::{Position, Range};

pub(super) struct Text {
    content: String,
    line_starts: Vec<usize>,
}

impl Text {
    pub fn new(content: String) -> Text {
        let ends = content
            .match_indices(['\n', '\r'])
            .filter(|&(at, _)| !content[at..].starts_with("\r\n"));
        let line_starts = [0].into_iter().chain(ends.map(|(at, _)| at + 1)).collect();
        Text { content, line_starts }
    }

    pub fn as_str(&self) -> &str {
        &self.content
    }

    /// A position past the end of its line is at that end.
    pub fn offset(&self, position: Position) -> usize {
        let Some(&start) = self.line_starts.get(position.line) else { return self.content.len() };
        let mut units = 0;
        let is_passed = |letter: &char| {
            units += letter.len_utf16();
            units <= position.character && !matches!(letter, '\n' | '\r')
        };
        start
            + self.content[start..].chars().take_while(is_passed).map(char::len_utf8).sum::<usize>()
    }

    pub fn span(&self, range: Range) -> Span {
        let start = self.offset(range.start);
        Span { start, end: self.offset(range.end).max(start) }
    }

    fn position(&self, offset: usize) -> Position {
        let offset = self.content.floor_char_boundary(offset);
        let line = self.line_starts.partition_point(|&start| start <= offset) - 1;
        Position {
            line,
            character: self.content[self.line_starts[line]..offset].encode_utf16().count(),
        }
    }

    pub fn range(&self, span: Span) -> Range {
        Range { start: self.position(span.start), end: self.position(span.end) }
    }

    /// The protocol's `TextEdit`.
    pub fn edit(&self, span: Span, replacement: &str) -> Value {
        json!({ "range": self.range(span), "newText": replacement })
    }

    pub fn replace(&mut self, span: Span, replacement: &str) {
        self.content.replace_range(span.range(), replacement);
        *self = Text::new(std::mem::take(&mut self.content));
    }
}
