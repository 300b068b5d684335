//! The columns that a broker adds to a message.

use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::table::row::{Cell, Form, Row};

/// The column of an MQTT message's topic, or of the text before a line's `{`.
pub const TOPIC: &str = "topic";
/// The column of a message that is no object.
pub const VALUE: &str = "value";

#[derive(Default)]
pub(crate) struct Envelope {
    /// Empty if the broker has none.
    pub topic: String,
    pub key: Vec<u8>,
    /// In milliseconds since 1970. A message that has one has the column `key` too, if only an empty one.
    pub timestamp: Option<i64>,
}

impl Envelope {
    /// A message's own field comes first, except that it cannot claim another topic.
    #[inline]
    pub(super) fn cell(
        &self,
        name: &str,
        is_in_message: bool,
        row: &Row<'_>,
    ) -> Result<Option<Cell<'static>>, Diagnostic> {
        let cell = |text: String, form| Cell { text: text.into(), range: 0..row.text.len(), form };
        Ok(match self.timestamp.filter(|_| !is_in_message) {
            _ if !self.topic.is_empty() && name.eq_ignore_ascii_case(TOPIC) => {
                Some(cell(self.topic.clone(), Form::String))
            }
            Some(timestamp) if name.eq_ignore_ascii_case("timestamp") => {
                Some(cell(timestamp.to_string(), Form::Number))
            }
            Some(_) if name.eq_ignore_ascii_case("key") => {
                let key = String::from_utf8(self.key.clone()).map_err(|_| {
                    Diagnostic::new(codes::BAD_CELL, "the key of this message is not UTF-8")
                        .label(row.whole(), "this message")
                        .help("send keys as text, or leave the column `key` out")
                })?;
                Some(cell(key, Form::String))
            }
            _ => None,
        })
    }
}
