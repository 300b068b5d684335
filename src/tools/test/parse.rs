//! Reads a scenario file. Its facts are left to the reader of data files.

use elarsc_grammar::{Lexeme, SyntaxError, Token, tokenize, unescape};
use elarsc_rules::{PredicateId, Span, Value};

use super::expectation::{Bound, Demand, Expectation};
use super::scenario::{Scenario, ScenarioFile};
use crate::compiler::check::INTERVAL_HELP;
use crate::compiler::program::Program;
use crate::diagnostics::{Diagnostic, codes, nearest};
use crate::io::input::parse_point;
use crate::tools::statements::{span_of, statements};

const HEADING: &str =
    "start a scenario with a line such as `scenario \"a hot boiler is reported\".`";
const SHAPE: &str = "an expectation looks like `expect @3..5 warn(b1).`, with `not`, `only` or `sometime` before the `@` if needed";

pub(super) fn parse(
    file: &ScenarioFile,
    program: &Program,
) -> Result<Vec<Scenario>, Vec<Diagnostic>> {
    let lexemes: Vec<Lexeme> = tokenize(&file.text, 0).collect();
    let mut reading = Reading::default();
    let mut errors = Vec::new();
    for statement in statements(&lexemes) {
        let span = span_of(statement);
        errors.extend(reading.add(Parser { file, program, rest: statement, span }).err());
    }
    if errors.is_empty() {
        errors.extend(reading.emptiness(file));
    }
    if errors.is_empty() { Ok(reading.scenarios) } else { Err(errors) }
}

#[derive(Default)]
struct Reading {
    shared_facts: Vec<Span>,
    scenarios: Vec<Scenario>,
}

impl Reading {
    fn add(&mut self, mut parser: Parser<'_>) -> Result<(), Diagnostic> {
        let span = parser.span;
        if parser.take_keyword("scenario") {
            // Even a broken heading starts a scenario, so that no further error follows from it.
            let name = parser.name();
            self.scenarios.push(Scenario {
                name: name.clone().unwrap_or_default(),
                span,
                facts: self.shared_facts.clone(),
                expectations: Vec::new(),
            });
            return name.map(drop);
        }
        if parser.take_keyword("expect") {
            let expectation = parser.expectation()?;
            let stray = || parser.error(span, "this expectation belongs to no scenario", HEADING);
            self.scenarios.last_mut().ok_or_else(stray)?.expectations.push(expectation);
            return Ok(());
        }
        parser.refuse_misspelt_keyword()?;
        self.scenarios.last_mut().map_or(&mut self.shared_facts, |last| &mut last.facts).push(span);
        Ok(())
    }

    /// A test that asks for nothing would always pass.
    fn emptiness(&self, file: &ScenarioFile) -> Vec<Diagnostic> {
        if self.scenarios.is_empty() {
            let message = format!("{} has no scenario", file.name);
            return vec![Diagnostic::new(codes::BAD_SCENARIO, message).help(HEADING)];
        }
        let empty = self.scenarios.iter().filter(|scenario| scenario.expectations.is_empty());
        let error = |scenario: &Scenario| {
            Diagnostic::new(codes::BAD_SCENARIO, "this scenario expects nothing")
                .label(file.place(scenario.span), "so it could never fail")
                .help(SHAPE)
        };
        empty.map(error).collect()
    }
}

/// Reads one statement.
struct Parser<'a> {
    file: &'a ScenarioFile,
    program: &'a Program,
    rest: &'a [Lexeme<'a>],
    span: Span,
}

impl<'a> Parser<'a> {
    fn error(&self, span: Span, message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
        Diagnostic::new(codes::BAD_SCENARIO, message)
            .label(self.file.place(span), "here")
            .help(help)
    }

    fn unexpected(&self, wanted: &str, help: &str) -> Diagnostic {
        match self.rest.first() {
            Some(found) if found.token == Token::Invalid => {
                let error = SyntaxError::of_invalid(found);
                self.error(error.labels[0].0, error.message, error.help.unwrap_or_default())
            }
            Some(found) => self.error(
                found.span,
                format!("expected {wanted}, but found `{}`", found.text),
                help,
            ),
            None => {
                let end = Span { start: self.span.end, ..self.span };
                self.error(end, format!("expected {wanted}, but the file ends"), help)
            }
        }
    }

    /// Takes the next token if `read` makes something of it.
    fn take_with<T>(&mut self, read: impl FnOnce(&Lexeme<'a>) -> Option<T>) -> Option<T> {
        let (next, rest) = self.rest.split_first()?;
        read(next).inspect(|_| self.rest = rest)
    }

    fn take(&mut self, text: &str) -> bool {
        self.take_with(|next| (next.text == text).then_some(())).is_some()
    }

    /// No word is reserved: before `(` or `.`, it is a predicate.
    fn take_keyword(&mut self, word: &str) -> bool {
        self.rest.get(1).is_none_or(|after| !matches!(after.text, "(" | ".")) && self.take(word)
    }

    fn require(&mut self, text: &str, help: &str) -> Result<(), Diagnostic> {
        if self.take(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"), help)) }
    }

    fn refuse_misspelt_keyword(&self) -> Result<(), Diagnostic> {
        let [word, after, ..] = self.rest else { return Ok(()) };
        match nearest(word.text, ["scenario", "expect"]) {
            Some(meant) if !matches!(after.text, "(" | ".") => Err(self.error(
                word.span,
                format!("no statement starts with `{}`", word.text),
                format!("did you mean `{meant}`?"),
            )),
            _ => Ok(()),
        }
    }

    fn name(&mut self) -> Result<String, Diagnostic> {
        let name = self.take_with(|next| match next.token {
            Token::String(quoted) => Some(unescape(quoted)),
            _ => None,
        });
        let name = name.ok_or_else(|| self.unexpected("a name in double quotes", HEADING))?;
        self.require(".", HEADING).map(|()| name)
    }

    fn expectation(&mut self) -> Result<Expectation, Diagnostic> {
        let demand = if self.take("not") {
            Demand::Never
        } else if self.take("sometime") {
            Demand::AtLeastOne
        } else if self.take_keyword("only") {
            Demand::Only
        } else {
            Demand::All
        };
        let stretches = if self.take("@") { self.list(Self::stretch)? } else { Vec::new() };
        let name = self.take_with(|next| matches!(next.token, Token::Name(_)).then_some(*next));
        let name = name.ok_or_else(|| self.unexpected("a predicate", SHAPE))?;
        let mut args = Vec::new();
        if self.take("(") {
            args = self.list(Self::argument)?;
            self.require(")", SHAPE)?;
        }
        self.require(".", SHAPE)?;
        let predicate = self.predicate(&name, args.len())?;
        Ok(Expectation { demand, stretches, predicate, args, span: self.span })
    }

    fn list<T>(
        &mut self,
        item: fn(&mut Self) -> Result<T, Diagnostic>,
    ) -> Result<Vec<T>, Diagnostic> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn stretch(&mut self) -> Result<[Bound; 2], Diagnostic> {
        let first = self.bound()?;
        let last = if self.take("..") { self.bound()? } else { first };
        match first.point.extent_to(last.point) {
            Ok(_) => Ok([first, last]),
            Err(reason) => Err(self.error(first.span.to(last.span), reason, INTERVAL_HELP)),
        }
    }

    fn bound(&mut self) -> Result<Bound, Diagnostic> {
        const HELP: &str =
            "write a time such as `@4`, or with `#tick` `@20min` or `@2013-12-16T10:50:00Z`";
        let time = self.take_with(|next| {
            matches!(next.token, Token::Number(_) | Token::Duration(_) | Token::Timestamp(_))
                .then_some(*next)
        });
        let Lexeme { text, span, .. } = time.ok_or_else(|| self.unexpected("a time", HELP))?;
        let point = parse_point(text, self.program.clock.tick, self.program.zone.as_ref());
        Ok(Bound { point: point.map_err(|reason| self.error(span, reason, HELP))?, span })
    }

    fn argument(&mut self) -> Result<Option<Value>, Diagnostic> {
        const HELP: &str =
            "write a constant, or `_` for any value; text with a capital needs double quotes";
        let sign = if self.take("-") { "-" } else { "" };
        let value = match self.rest.first().map(|next| (next.token, next.span)) {
            Some((Token::Number(digits), span)) => {
                let number = format!("{sign}{digits}").parse();
                Some(Value::Number(
                    number.map_err(|error| self.error(span, format!("{error}"), "round it"))?,
                ))
            }
            _ if sign == "-" => return Err(self.unexpected("a number", HELP)),
            Some((Token::Symbol("_"), _)) => None,
            Some((Token::Name(name), _)) => Some(name.into()),
            Some((Token::String(quoted), _)) => Some(unescape(quoted).into()),
            Some((Token::Null(label), _)) => Some(Value::Null(label.to_owned())),
            _ => return Err(self.unexpected("a value", HELP)),
        };
        self.rest = &self.rest[1..];
        Ok(value)
    }

    fn predicate(&self, name: &Lexeme<'_>, arity: usize) -> Result<PredicateId, Diagnostic> {
        let predicates = &self.program.predicates;
        let Some(index) = predicates.iter().position(|known| known.name == name.text) else {
            let help = match nearest(name.text, predicates.iter().map(|known| &*known.name)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "name a predicate or a query of the program".to_owned(),
            };
            return Err(self.error(
                name.span,
                format!("the program has no predicate `{}`", name.text),
                help,
            ));
        };
        if predicates[index].arity.is_some_and(|known| known != arity) {
            return Err(predicates[index].wrong_arity(Some(self.file.place(name.span)), arity));
        }
        Ok(PredicateId::new(index))
    }
}
