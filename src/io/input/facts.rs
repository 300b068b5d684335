//! Reads facts, intervals, changes and bare `@T.` marks from the tokens of the language.

use std::iter::Peekable;
use std::ops::Range;

use elarsc_grammar::{Lexeme, SyntaxError, Token, tokenize, unescape};
use elarsc_rules::{Dictionary, Extent, Id, MAX_TIME, Number, Span};
use jiff::tz::TimeZone;

use super::rounded::TOO_LONG;
use super::time::parse_timestamp;
use super::{Record, Schema};
use crate::compiler::check::{INTERVAL_HELP, parse_duration};
use crate::compiler::program::{Point, Tick};
use crate::diagnostics::{DataPlace, Diagnostic, codes};

pub(super) struct Stopped {
    pub error: Box<Diagnostic>,
    /// The text ended inside a statement, so the next line may complete it.
    pub is_unfinished: bool,
}

/// A time point or a timestamp, as a data file or an option spells it. The error is a clause.
pub(crate) fn parse_point(
    text: &str,
    tick: Option<Tick>,
    zone: Option<&TimeZone>,
) -> Result<Point, String> {
    if let Ok(number) = text.parse::<Number>() {
        return number
            .as_integer()
            .and_then(Point::index)
            .ok_or_else(|| format!("a time point is a natural number up to {MAX_TIME}"));
    }
    match (parse_timestamp(text, zone), parse_duration(text), tick) {
        (Some(timestamp), _, Some(tick)) => Ok(Point::Tick(tick.containing(timestamp))),
        (_, Some(length), Some(tick)) if length % tick.milliseconds == 0 => {
            Ok(Point::Index((length / tick.milliseconds) as u64))
        }
        (_, Some(_), Some(tick)) => {
            Err(format!("a duration must be a whole number of {tick} ticks"))
        }
        (None, None, _) => Err("this is neither a time point nor a timestamp".to_owned()),
        (.., None) => Err("a timestamp or a duration needs `#tick` in the program".to_owned()),
    }
}

pub(super) fn read(
    text: &str,
    place: &dyn Fn(Range<usize>) -> DataPlace,
    schema: &mut Schema,
    dictionary: &mut Dictionary,
    record: &mut Record,
) -> Result<(), Stopped> {
    let mut parser = Parser {
        tokens: tokenize(text, 0).peekable(),
        end: 0,
        place,
        schema,
        dictionary,
        record,
        rounded: Vec::new(),
    };
    while parser.tokens.peek().is_some() {
        parser.statement()?;
    }
    Ok(())
}

struct Parser<'a, 's, T: Iterator<Item = Lexeme<'s>>> {
    tokens: Peekable<T>,
    /// Where the last token that was taken ends.
    end: usize,
    place: &'a dyn Fn(Range<usize>) -> DataPlace,
    schema: &'a mut Schema,
    dictionary: &'a mut Dictionary,
    record: &'a mut Record,
    /// The arguments of the present fact that were rounded, by position.
    rounded: Vec<(usize, Number, Span)>,
}

impl<'s, T: Iterator<Item = Lexeme<'s>>> Parser<'_, 's, T> {
    fn error(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Stopped {
        Stopped {
            error: Diagnostic::new(codes::BAD_FACT, message)
                .label((self.place)(span.range()), "here")
                .help(help)
                .into(),
            is_unfinished: false,
        }
    }

    fn shape(&self) -> String {
        let option = &self.schema.table_option;
        format!("a data file holds facts such as `@4 temp(b1, 90).`; a table is passed as {option}")
    }

    fn unexpected(&self, found: &Lexeme<'_>, wanted: &str) -> Stopped {
        match found.token {
            Token::Invalid => {
                let error = SyntaxError::of_invalid(found);
                self.error(error.labels[0].0, error.message, error.help.unwrap_or_default())
            }
            Token::Symbol(":-") | Token::Directive(_) => self.error(
                found.span,
                "a data file holds facts only",
                "move rules and directives to the program",
            ),
            _ => self.error(
                found.span,
                format!(
                    "expected {wanted}, but found `{}`",
                    &found.text[..found.text.floor_char_boundary(60)]
                ),
                self.shape(),
            ),
        }
    }

    fn next(&mut self, wanted: &str) -> Result<Lexeme<'s>, Stopped> {
        let end = Span { start: self.end, end: self.end };
        let lexeme = self.tokens.next().ok_or_else(|| Stopped {
            is_unfinished: true,
            ..self.error(end, format!("expected {wanted}, but the line ends"), self.shape())
        })?;
        self.end = lexeme.span.end;
        Ok(lexeme)
    }

    fn take(&mut self, symbol: &str) -> bool {
        self.tokens
            .next_if(|lexeme| lexeme.token == Token::Symbol(symbol))
            .map(|lexeme| self.end = lexeme.span.end)
            .is_some()
    }

    /// Whether another argument follows.
    fn goes_on(&mut self) -> Result<bool, Stopped> {
        match self.next("`,` or `)`")? {
            Lexeme { text: mark @ ("," | ")"), .. } => Ok(mark == ","),
            other => Err(self.unexpected(&other, "`,` or `)`")),
        }
    }

    fn statement(&mut self) -> Result<(), Stopped> {
        if self.take("+") {
            return self.change(Extent::Onwards);
        }
        if self.take("-") {
            return self.change(Extent::Ends);
        }
        if !self.take("@") {
            return self.fact(None, None);
        }
        let start = self.end;
        let first = self.point()?;
        if self.take(".") {
            self.record.finish(Some(first), None, None);
            return Ok(());
        }
        let last = if self.take("..") { self.point()? } else { first };
        let extent = first
            .extent_to(last)
            .map_err(|reason| self.error(Span { start, end: self.end }, reason, INTERVAL_HELP))?;
        self.fact(Some(first), extent)
    }

    /// The rest of a statement after its sign.
    fn change(&mut self, extent: Extent) -> Result<(), Stopped> {
        let sign = Span { start: self.end - 1, end: self.end };
        let point = if self.take("@") { Some(self.point()?) } else { None };
        if point.is_none() || self.take("..") {
            return Err(self.error(
                sign,
                "a change happens at one time point",
                "`+@3 p(a).` starts a fact, and `-@7 p(a).` ends it",
            ));
        }
        self.fact(point, Some(extent))
    }

    fn point(&mut self) -> Result<Point, Stopped> {
        match self.next("a time")? {
            Lexeme {
                token: Token::Number(text) | Token::Timestamp(text) | Token::Duration(text),
                span,
                ..
            } => parse_point(text, self.schema.tick, self.schema.zone.as_ref()).map_err(|reason| {
                self.error(
                    span,
                    reason,
                    "write a time such as `@4`, or with `#tick` `@2013-12-16T10:50:00Z`",
                )
            }),
            other => Err(self.unexpected(&other, "a time")),
        }
    }

    fn fact(&mut self, point: Option<Point>, extent: Option<Extent>) -> Result<(), Stopped> {
        let name = self.next("a predicate")?;
        if !matches!(name.token, Token::Name(_)) {
            return Err(self.unexpected(&name, "a predicate"));
        }
        let mut has_more = self.take("(");
        while has_more {
            let value = self.value()?;
            self.record.ids.push(value);
            has_more = self.goes_on()?;
        }
        let atom = name.span.start..self.end;
        let last = self.next("`.`")?;
        if last.text != "." {
            return Err(self.unexpected(&last, "`.` at the end of the fact"));
        }
        let place = || Some((self.place)(atom.clone()));
        let predicate = self
            .schema
            .admit(name.text, self.record.pending(), place)
            .map_err(|error| Stopped { error: error.into(), is_unfinished: false })?;
        for (index, number, span) in std::mem::take(&mut self.rounded) {
            if let Some(predicate) = predicate {
                self.schema.note_rounding(predicate, index, number, || (self.place)(span.range()));
            }
        }
        self.record.finish(point, extent, predicate);
        Ok(())
    }

    fn value(&mut self) -> Result<Id, Stopped> {
        let sign = if self.take("-") { "-" } else { "" };
        let lexeme = self.next("a value")?;
        match lexeme.token {
            Token::Number(digits) => match Number::parse_rounding(&format!("{sign}{digits}")) {
                Ok((number, is_rounded)) => {
                    let index = self.record.pending().len();
                    self.rounded.extend(is_rounded.then_some((index, number, lexeme.span)));
                    Ok(self.dictionary.number(number))
                }
                Err(_) => Err(self.error(
                    lexeme.span,
                    TOO_LONG,
                    "use a larger unit, or put it in double quotes if it is an identifier",
                )),
            },
            _ if sign == "-" => Err(self.unexpected(&lexeme, "a number")),
            Token::Name(name) => Ok(self.dictionary.text(name.as_bytes())),
            Token::String(quoted) => Ok(self.dictionary.text(unescape(quoted).as_bytes())),
            Token::Null(label) => Ok(self.dictionary.null(label)),
            Token::Invalid | Token::Symbol(_) => Err(self.unexpected(&lexeme, "a value")),
            _ => Err(self.error(
                lexeme.span,
                format!("`{}` is not a value", lexeme.text),
                format!("as text, write \"{}\"", lexeme.text),
            )),
        }
    }
}
