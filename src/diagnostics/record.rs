use std::ops::Range;

use elarsc_rules::Span;

/// A stable code: `E` for an error or `W` for a warning, and four digits. `docs/errors.md` lists them.
pub(crate) type Code = &'static str;

/// Whether a diagnostic stops the run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// An error or a warning.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    pub(crate) severity: Severity,
    pub(crate) code: Code,
    /// One plain sentence, in lower case and without a full stop.
    pub(crate) message: String,
    /// The first is the primary one.
    pub(crate) labels: Vec<Label>,
    pub(crate) notes: Vec<String>,
    /// A concrete fix.
    pub(crate) help: Option<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Label {
    pub place: Place,
    pub message: String,
}

#[derive(Clone, Debug)]
pub(crate) enum Place {
    /// In the [`Sources`](super::Sources) of the program.
    Program(Span),
    Data(DataPlace),
}

/// A place in a data file. It carries its line, since the file is not kept.
#[derive(Clone, Debug)]
pub(crate) struct DataPlace {
    pub file: String,
    /// Counted from 1.
    pub line: u64,
    /// The line without its end, or as much of its start as was read.
    pub text: String,
    /// The bytes of `text` at fault.
    pub range: Range<usize>,
}

impl From<Span> for Place {
    fn from(span: Span) -> Place {
        Place::Program(span)
    }
}

impl From<DataPlace> for Place {
    fn from(place: DataPlace) -> Place {
        Place::Data(place)
    }
}

impl Diagnostic {
    pub(crate) fn new(code: Code, message: impl Into<String>) -> Diagnostic {
        let severity = if code.starts_with('W') { Severity::Warning } else { Severity::Error };
        Diagnostic {
            severity,
            code,
            message: message.into(),
            labels: Vec::new(),
            notes: Vec::new(),
            help: None,
        }
    }

    pub(crate) fn label(
        mut self,
        place: impl Into<Place>,
        message: impl Into<String>,
    ) -> Diagnostic {
        self.labels.push(Label { place: place.into(), message: message.into() });
        self
    }

    pub(crate) fn label_if(
        self,
        place: Option<impl Into<Place>>,
        message: impl Into<String>,
    ) -> Diagnostic {
        match place {
            Some(place) => self.label(place, message),
            None => self,
        }
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Diagnostic {
        self.notes.push(note.into());
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Where it points in the program, for sorting.
    pub(crate) fn position(&self) -> usize {
        match self.labels.first().map(|label| &label.place) {
            Some(Place::Program(span)) => span.start,
            _ => usize::MAX,
        }
    }

    /// Whether it is an error or a warning.
    pub fn severity(&self) -> Severity {
        self.severity
    }

    /// Its stable code, such as `E0201`.
    pub fn code(&self) -> &str {
        self.code
    }

    /// What is wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }
}
