//! Diagnostics as text or as JSON.

use codespan_reporting::diagnostic as codespan;
use codespan_reporting::term::{self, termcolor::Buffer};
use hashbrown::HashMap;
use serde_json::json;

use super::excerpt::{Located, Pages, locate};
use super::{Diagnostic, Severity, Sources, count, printable};

const LONGEST_MESSAGE: usize = 4000;
/// How many diagnostics of one code are shown to people.
const MOST_OF_A_KIND: usize = 10;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Style {
    #[default]
    Plain,
    Coloured,
    Json,
}

/// The diagnostics in order. People see the first few of each code and a count of the rest.
pub(crate) fn render_all(diagnostics: &[Diagnostic], sources: &Sources, style: Style) -> String {
    let mut seen: HashMap<&str, usize> = HashMap::new();
    let mut text = String::new();
    let mut left_out = 0;
    for diagnostic in diagnostics {
        let seen = seen.entry(diagnostic.code).or_default();
        *seen += 1;
        if style == Style::Json || *seen <= MOST_OF_A_KIND {
            text += &render(diagnostic, sources, style);
        } else {
            left_out += 1;
        }
    }
    if left_out > 0 {
        text += &format!(
            "… and {} like these; `--message-format json` lists all\n",
            count(left_out, "more message")
        );
    }
    text
}

pub(crate) fn render(diagnostic: &Diagnostic, sources: &Sources, style: Style) -> String {
    let located: Vec<Located> =
        diagnostic.labels.iter().filter_map(|label| locate(label, sources)).collect();
    match style {
        Style::Json => as_json(diagnostic, &located),
        _ => as_text(diagnostic, &located, style),
    }
}

fn as_json(diagnostic: &Diagnostic, located: &[Located<'_>]) -> String {
    let labels = located.iter().enumerate().map(|(index, label)| {
        let ((line, column), (end_line, end_column)) = (label.position(label.range.start), label.position(label.range.end));
        json!({
            "file": label.file, "line": line, "column": column, "end_line": end_line, "end_column": end_column,
            "primary": index == 0, "message": label.message,
        })
    });
    let severity = if diagnostic.severity == Severity::Error { "error" } else { "warning" };
    let object = json!({
        "severity": severity, "code": diagnostic.code, "message": diagnostic.message,
        "labels": labels.collect::<Vec<_>>(), "notes": diagnostic.notes, "help": diagnostic.help,
    });
    format!("{object}\n")
}

fn as_text(diagnostic: &Diagnostic, located: &[Located<'_>], style: Style) -> String {
    let clean = |text: &str| printable(&text[..text.floor_char_boundary(LONGEST_MESSAGE)]);
    let (pages, places) = Pages::of(located);
    let labels =
        places.into_iter().zip(located).enumerate().map(|(index, ((page, range), label))| {
            let style = if index == 0 {
                codespan::LabelStyle::Primary
            } else {
                codespan::LabelStyle::Secondary
            };
            codespan::Label::new(style, page, range).with_message(clean(label.message))
        });
    let notes = diagnostic.notes.iter().map(|note| format!("note: {}", clean(note)));
    let help = diagnostic.help.iter().map(|help| format!("help: {}", clean(help)));
    let severity = if diagnostic.severity == Severity::Error {
        codespan::Severity::Error
    } else {
        codespan::Severity::Warning
    };
    let report = codespan::Diagnostic::new(severity)
        .with_code(diagnostic.code)
        .with_message(clean(&diagnostic.message))
        .with_labels_iter(labels)
        .with_notes_iter(notes.chain(help));
    let mut buffer = if style == Style::Coloured { Buffer::ansi() } else { Buffer::no_color() };
    match term::emit_to_write_style(&mut buffer, &term::Config::default(), &pages, &report) {
        Ok(()) => String::from_utf8_lossy(buffer.as_slice()).into_owned(),
        Err(_) => format!("{}: {}\n", diagnostic.code, report.message),
    }
}
