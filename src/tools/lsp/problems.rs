//! Diagnostics and their fixes, as the protocol spells them.

use elarsc_rules::Span;
use serde_json::{Value, json};

use super::document::Document;
use super::fixes::fix;
use crate::diagnostics::{Diagnostic, Place, Severity};

pub(super) fn published(document: &Document) -> Value {
    let problems: Vec<Value> =
        document.diagnostics.iter().map(|one| problem(document, one)).collect();
    json!({ "uri": document.uri, "version": document.version, "diagnostics": problems })
}

/// The fixes for the diagnostics that touch a span.
pub(super) fn actions(document: &Document, wanted: Span) -> Value {
    let action = |diagnostic: &Diagnostic| {
        let (place, _) = labels(diagnostic).next()?;
        let is_wanted = place.start <= wanted.end && wanted.start <= place.end;
        let fix = is_wanted.then(|| fix(diagnostic, place, document.text.as_str()))??;
        Some(json!({
            "title": format!("Write `{}`", fix.text),
            "kind": "quickfix",
            "diagnostics": [problem(document, diagnostic)],
            "edit": document.edits([fix.span], &fix.text),
        }))
    };
    document.diagnostics.iter().filter_map(action).collect()
}

fn labels(diagnostic: &Diagnostic) -> impl Iterator<Item = (Span, &str)> {
    diagnostic.labels.iter().filter_map(|label| match label.place {
        Place::Program(span) => Some((span, &*label.message)),
        Place::Data(_) => None,
    })
}

fn problem(document: &Document, diagnostic: &Diagnostic) -> Value {
    let place = labels(diagnostic).next().map_or(Span::default(), |(span, _)| span);
    let related = labels(diagnostic)
        .map(|(span, message)| json!({ "location": document.location(span), "message": message }));
    let mut message = diagnostic.message.clone();
    message.extend(diagnostic.notes.iter().map(|note| format!("\nnote: {note}")));
    message.extend(diagnostic.help.iter().map(|help| format!("\nhelp: {help}")));
    json!({
        "range": document.text.range(place),
        "severity": if diagnostic.severity == Severity::Error { 1 } else { 2 },
        "code": diagnostic.code,
        "source": "elarsc",
        "message": message,
        "relatedInformation": related.collect::<Vec<_>>(),
    })
}
