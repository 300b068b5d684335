//! An open file, and what the compiler says of it.

use std::path::PathBuf;
use std::sync::Arc;

use elarsc_rules::Span;
use serde_json::{Value, json};

use super::protocol::Change;
use super::text::Text;
use crate::compiler::Checked;
use crate::diagnostics::Diagnostic;
use crate::runtime::Options;
use crate::runtime::batch::{Job, Purpose};

pub(super) struct Document {
    pub uri: String,
    pub version: Option<i64>,
    pub text: Text,
    /// Whether the text has changed since it was checked.
    pub is_stale: bool,
    pub diagnostics: Vec<Diagnostic>,
    /// The latest text that had no errors, which still tells about the names while the user types.
    pub last_good: Option<Checked>,
}

impl Document {
    pub fn new(uri: String, version: Option<i64>, text: String) -> Document {
        let text = Text::new(text);
        Document { uri, version, text, is_stale: true, diagnostics: Vec::new(), last_good: None }
    }

    pub fn change(&mut self, version: Option<i64>, changes: Vec<Change>) {
        for Change { range, text } in changes {
            match range {
                Some(range) => self.text.replace(self.text.span(range), &text),
                None => self.text = Text::new(text),
            }
        }
        self.version = version;
        self.is_stale = true;
    }

    /// Finds what `elarsc check` would. That reads no data.
    pub fn check(&mut self) {
        let checked = Checked::new(&self.uri, self.text.as_str(), PathBuf::new(), None);
        let warnings = checked.and_then(|checked| {
            let checked = self.last_good.insert(checked);
            let options = Options::default();
            Ok(Job::load(checked, &[], &options, Purpose::Check, &Arc::default())?.report.warnings)
        });
        self.diagnostics = warnings.unwrap_or_else(|error| error.diagnostics);
        self.is_stale = false;
    }

    /// The program, unless the present text has errors.
    pub fn current(&self) -> Option<&Checked> {
        self.last_good
            .as_ref()
            .filter(|checked| checked.sources.files()[0].text == self.text.as_str())
    }

    /// The protocol's `Location`.
    pub fn location(&self, span: Span) -> Value {
        json!({ "uri": self.uri, "range": self.text.range(span) })
    }

    /// The protocol's `WorkspaceEdit`.
    pub fn edits(&self, spans: impl IntoIterator<Item = Span>, replacement: &str) -> Value {
        let edits: Vec<Value> =
            spans.into_iter().map(|span| self.text.edit(span, replacement)).collect();
        json!({ "changes": { &self.uri: edits } })
    }
}
