//! Turtle and N-Triples, as a table of three columns.

use hashbrown::HashMap;
use oxrdf::{BlankNode, Literal, Term, Triple};
use oxttl::turtle::LowLevelTurtleParser;
use oxttl::{TurtleParser, TurtleSyntaxError};
use xxhash_rust::xxh3::xxh3_128_with_seed;

use super::numbers;
use super::row::{Cell, Form, Row, is_same_name};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::data::TRIPLE;
use crate::io::input::lines::MAX_LINE_BYTES;

/// The parser reads an unfinished string anew with each line that it gains.
const MOST_LINES_OF_A_TRIPLE: usize = 10_000;
const XSD: &str = "http://www.w3.org/2001/XMLSchema#";
#[rustfmt::skip]
const NUMERIC_TYPES: [&str; 16] = [
    "integer", "decimal", "double", "float", "long", "int", "short", "byte", "nonNegativeInteger",
    "positiveInteger", "nonPositiveInteger", "negativeInteger", "unsignedLong", "unsignedInt",
    "unsignedShort", "unsignedByte",
];

pub(super) struct Triples {
    parser: LowLevelTurtleParser,
    /// For each wanted column, its position in a triple.
    positions: Vec<usize>,
    /// Blank nodes of different files differ. Those of the first keep their labels.
    file: u64,
    /// The parser makes up random labels, which are replaced so that each run gives the same.
    made_up: HashMap<String, usize>,
    /// The lines and the bytes since the last triple.
    waiting: (usize, usize),
    /// The bytes before the present line, and those including it.
    fed: (u64, u64),
    has_ended: bool,
}

/// Whether a line can be the first of a document, comments aside.
pub(super) fn is_start(line: &str) -> bool {
    let mut words = line.split_whitespace();
    let first = words.next().unwrap_or_default();
    let is_directive = ["prefix", "base"].iter().any(|word| first.eq_ignore_ascii_case(word));
    ["@prefix", "@base", "_:", "["].iter().any(|start| first.starts_with(start))
        || is_directive && line.contains('<')
        || first.starts_with('<')
            && (first.contains([':', '#']) || words.any(|word| word.starts_with('<')))
}

impl Triples {
    /// `None` unless each of the wanted columns is a part of a triple.
    pub fn new<'w>(wanted: impl Iterator<Item = &'w str>, file: usize) -> Option<Triples> {
        let position = |name: &str| TRIPLE.iter().position(|column| is_same_name(column, name));
        Some(Triples {
            positions: wanted.map(position).collect::<Option<_>>()?,
            // Without a base, a relative IRI stays as it is written.
            parser: TurtleParser::new().lenient().low_level(),
            file: file as u64,
            made_up: HashMap::new(),
            waiting: (0, 0),
            fed: (0, 0),
            has_ended: false,
        })
    }

    pub fn feed(&mut self, row: &Row<'_>) -> Result<(), Diagnostic> {
        let line = row.text.trim_start();
        if !line.is_empty() && !line.starts_with(['#', '@']) {
            self.waiting.0 += 1;
        }
        self.waiting.1 += line.len();
        if self.waiting.0 > MOST_LINES_OF_A_TRIPLE || self.waiting.1 > MAX_LINE_BYTES {
            let message = format!(
                "a triple has at most {MOST_LINES_OF_A_TRIPLE} lines and {} MiB",
                MAX_LINE_BYTES >> 20
            );
            self.waiting = (0, 0);
            return Err(Diagnostic::new(codes::INPUT_TOO_LARGE, message)
                .label(row.whole(), "the limit is passed here")
                .help("look above for a string or an IRI that is not closed"));
        }
        self.parser.extend_from_slice(row.text.as_bytes());
        self.parser.extend_from_slice(b"\n");
        self.fed = (self.fed.1, self.fed.1 + row.text.len() as u64 + 1);
        Ok(())
    }

    /// The text has ended. Returns whether that is news.
    pub fn end(&mut self) -> bool {
        self.parser.end();
        !std::mem::replace(&mut self.has_ended, true)
    }

    /// The wanted cells of the next triple, if the lines so far have one more. `row` is the last of them.
    pub fn next(&mut self, row: &Row<'_>) -> Result<Option<Vec<Cell<'static>>>, Diagnostic> {
        let Some(parsed) = self.parser.parse_next() else { return Ok(None) };
        self.waiting = (0, 0);
        let Triple { subject, predicate, object } =
            parsed.map_err(|error| self.error(&error, row))?;
        let terms = [subject.into(), predicate.into(), object].map(|term| match term {
            Term::NamedNode(iri) => (iri.into_string(), Form::Term),
            Term::BlankNode(node) => (self.label(&node), Form::Null),
            Term::Literal(literal) => value_of(literal),
        });
        let cell = |&position: &usize| {
            let (text, form) = terms[position].clone();
            Cell { text: text.into(), range: 0..row.text.len(), form }
        };
        Ok(Some(self.positions.iter().map(cell).collect()))
    }

    fn label(&mut self, node: &BlankNode) -> String {
        let label = node.as_str();
        let name = if node.as_ref().unique_id().is_some_and(|id| id > u128::from(u64::MAX)) {
            let count = self.made_up.len();
            format!(" {}", self.made_up.entry_ref(label).or_insert(count))
        } else if self.file == 0 && label.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
            return label.to_owned();
        } else {
            label.to_owned()
        };
        format!("b{:025x}", xxh3_128_with_seed(name.as_bytes(), self.file) >> 28)
    }

    fn error(&self, error: &TurtleSyntaxError, row: &Row<'_>) -> Diagnostic {
        let in_line = |offset: u64| offset.saturating_sub(self.fed.0) as usize;
        let location = error.location();
        let range = in_line(location.start.offset)..in_line(location.end.offset);
        Diagnostic::new(codes::BAD_FACT, "this is neither Turtle nor N-Triples")
            .label(row.place(range), &error.message()[..error.message().floor_char_boundary(200)])
            .help("a triple looks like `<urn:belt> <urn:limit> 80 .`, and a prefix is declared with `@prefix`")
    }
}

fn value_of(literal: Literal) -> (String, Form) {
    let datatype = literal.datatype().as_str().strip_prefix(XSD);
    match datatype.is_some_and(|name| NUMERIC_TYPES.contains(&name)) {
        true if numbers::is_missing(literal.value()) => (String::new(), Form::Bare),
        true => (literal.destruct().0, Form::Number),
        false => (literal.destruct().0, Form::Term),
    }
}
