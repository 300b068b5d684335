//! The parts of the protocol's messages that the server reads.

use serde::{Deserialize, Serialize};

/// Both count from 0, and `character` in UTF-16 code units.
#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Position {
    pub line: usize,
    pub character: usize,
}

#[derive(Clone, Copy, Deserialize, Serialize)]
pub(super) struct Range {
    pub start: Position,
    pub end: Position,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct About {
    pub text_document: Identifier,
}

#[derive(Deserialize)]
pub(super) struct Identifier {
    pub uri: String,
    pub version: Option<i64>,
    /// Only when it is opened.
    pub text: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Changes {
    pub content_changes: Vec<Change>,
}

#[derive(Deserialize)]
pub(super) struct Change {
    /// Without it, `text` is the whole document.
    pub range: Option<Range>,
    pub text: String,
}

#[derive(Deserialize)]
pub(super) struct AtPosition {
    pub position: Position,
}

#[derive(Deserialize)]
pub(super) struct InRange {
    pub range: Range,
}

#[derive(Deserialize)]
pub(super) struct References {
    pub context: ReferenceContext,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ReferenceContext {
    pub include_declaration: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Rename {
    pub new_name: String,
}
