//! Runs the parser, and recovers so that one run finds all independent errors.

use std::iter::Peekable;

use elarsc_rules::Span;
use lalrpop_util::ParseError;

use crate::ast::{Literal, Spanned, Statement};
use crate::error::Stuck;
use crate::grammar::{BodyParser, ProgramParser};
use crate::{Lexeme, SyntaxError, SyntaxErrorKind, Token, keywords, limits, notation, tokenize};

const PERIOD: Token<'static> = Token::Symbol(".");
/// A missing period hides the next statement, so it is supplied and the text is parsed again.
const MAX_PASSES: usize = 10;
/// Past this many errors the text is hardly a program, and reading on costs time.
const MAX_ERRORS: usize = 1000;
/// A program is parsed in pieces of about this many tokens, so that its facts never form one tree.
const PIECE: usize = 4096;

type Statements<'s> = Vec<Spanned<Statement<'s>>>;

/// The statements that could be read, and an error for each that could not.
pub fn parse_program(text: &str) -> (Statements<'_>, Vec<SyntaxError>) {
    let mut errors = Vec::new();
    (parse_pieces(text, &mut errors).flatten().collect(), errors)
}

/// The same, some statements at a time.
pub fn parse_pieces<'s>(
    text: &'s str,
    errors: &mut Vec<SyntaxError>,
) -> impl Iterator<Item = Statements<'s>> + Send {
    parse_some(text, |_| true, errors)
}

/// The directives, with any statements that a missing period has joined to them.
pub fn parse_directives(text: &str) -> (Statements<'_>, Vec<SyntaxError>) {
    let mut errors = Vec::new();
    let has_directive = |lexemes: &[Lexeme<'_>]| {
        lexemes.iter().any(|lexeme| matches!(lexeme.token, Token::Directive(_)))
    };
    let text = if text.contains('#') { text } else { "" };
    (parse_some(text, has_directive, &mut errors).flatten().collect(), errors)
}

fn parse_some<'s>(
    text: &'s str,
    is_wanted: impl Fn(&[Lexeme<'s>]) -> bool + Send,
    errors: &mut Vec<SyntaxError>,
) -> impl Iterator<Item = Statements<'s>> + Send {
    let mut tokens = tokenize(text, 0).peekable();
    std::iter::from_fn(move || {
        (errors.len() < MAX_ERRORS && tokens.peek().is_some()).then(|| {
            let lexemes = screen(text, &mut tokens, &is_wanted, errors);
            parse_piece(text, lexemes, errors)
        })
    })
}

fn parse_piece<'s>(
    text: &'s str,
    mut lexemes: Vec<Lexeme<'s>>,
    errors: &mut Vec<SyntaxError>,
) -> Statements<'s> {
    // Recovery needs a period to stop at.
    let unfinished = lexemes.last().copied().filter(|last| last.token != PERIOD);
    lexemes.extend(unfinished.map(|last| supplied_period(last.span.end)));
    let mut pass = 0;
    loop {
        pass += 1;
        let mut recoveries = Vec::new();
        let parsed = ProgramParser::new().parse(&mut recoveries, feed(&lexemes));
        let failures = recoveries
            .into_iter()
            .map(|recovery| recovery.error)
            .chain(parsed.as_ref().err().cloned());
        let found: Vec<_> =
            failures.take(MAX_ERRORS).map(|error| explain(text, 0, &lexemes, error)).collect();
        let (missing, others): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|error| error.kind == SyntaxErrorKind::MissingPeriod);
        let is_final = missing.is_empty() || pass == MAX_PASSES;
        lexemes.extend(missing.iter().map(|error| supplied_period(error.labels[0].0.end)));
        errors.extend(missing);
        if is_final {
            errors.extend(others);
            let last = unfinished.filter(|_| ends_with_whole_statement(&lexemes));
            errors.extend(last.map(|last| SyntaxError::missing_period(text, 0, &last, None)));
            return parsed.unwrap_or_default();
        }
        lexemes.sort_by_key(|lexeme| lexeme.span);
    }
}

/// A rule's body on its own, whose first byte has the offset `base`. It may end in a period.
pub fn parse_body(text: &str, base: usize) -> Result<Vec<Literal<'_>>, SyntaxError> {
    let mut lexemes: Vec<_> = tokenize(text, base).collect();
    lexemes.pop_if(|last| last.token == PERIOD);
    keywords::mark(&mut lexemes);
    limits::check(&lexemes)?;
    notation::check(&lexemes)?;
    BodyParser::new()
        .parse(&mut Vec::new(), feed(&lexemes))
        .map_err(|error| explain(text, base, &lexemes, error))
}

fn feed<'s>(lexemes: &[Lexeme<'s>]) -> impl Iterator<Item = Result<(usize, Token<'s>, usize), ()>> {
    lexemes.iter().map(|lexeme| Ok((lexeme.span.start, lexeme.token, lexeme.span.end)))
}

fn supplied_period(at: usize) -> Lexeme<'static> {
    Lexeme { token: PERIOD, text: ".", span: Span { start: at, end: at } }
}

/// The tokens of the next statements that are within the limits and use no foreign notation.
fn screen<'s>(
    text: &'s str,
    tokens: &mut Peekable<impl Iterator<Item = Lexeme<'s>>>,
    is_wanted: impl Fn(&[Lexeme<'s>]) -> bool,
    errors: &mut Vec<SyntaxError>,
) -> Vec<Lexeme<'s>> {
    let mut lexemes: Vec<Lexeme> = Vec::new();
    let mut start = 0;
    while errors.len() < MAX_ERRORS
        && (start < PIECE || lexemes[start - 1].token != PERIOD)
        && let Some(mut lexeme) = tokens.next()
    {
        if let Some(error) = notation::foreign_comment(&lexeme) {
            errors.push(error);
            continue;
        }
        if let Some(error) = doubled_period(text, &lexeme) {
            errors.push(error);
            lexeme = Lexeme { token: PERIOD, text: ".", ..lexeme };
        }
        let ends = lexeme.token == PERIOD && !notation::is_open_quantifier(&lexemes[start..]);
        // An open string has swallowed the rest of its line, where the period most likely was.
        let ends = ends || lexeme.is_open_string() && lexeme.text.trim_end().ends_with('.');
        lexemes.push(lexeme);
        if ends || tokens.peek().is_none() {
            keywords::mark(&mut lexemes[start..]);
            let statement = &lexemes[start..];
            if let Err(error) = limits::check(statement).and_then(|()| notation::check(statement)) {
                errors.push(error);
                lexemes.truncate(start);
            } else if !is_wanted(statement) {
                lexemes.truncate(start);
            }
            start = lexemes.len();
        }
    }
    lexemes.truncate(start);

    lexemes
}

/// Dots at the end of a line are meant as a period, and so must not hide the next statement.
fn doubled_period(text: &str, lexeme: &Lexeme<'_>) -> Option<SyntaxError> {
    let ends_line = || {
        let rest = text[lexeme.span.end..].trim_start_matches([' ', '\t']);
        rest.is_empty() || rest.starts_with(['\n', '\r', '%'])
    };
    (lexeme.text == ".." && ends_line()).then(|| {
        let message = "this statement ends with two periods";
        SyntaxError::new(SyntaxErrorKind::Unexpected, message, lexeme.span, "one is enough")
            .help("remove one of them")
    })
}

fn ends_with_whole_statement(lexemes: &[Lexeme<'_>]) -> bool {
    let statement =
        lexemes.split_inclusive(|lexeme| lexeme.token == PERIOD).next_back().unwrap_or_default();
    let mut recoveries = Vec::new();
    ProgramParser::new().parse(&mut recoveries, feed(statement)).is_ok() && recoveries.is_empty()
}

/// The one place where the parser's errors become ours.
fn explain(
    text: &str,
    base: usize,
    lexemes: &[Lexeme<'_>],
    error: ParseError<usize, Token<'_>, ()>,
) -> SyntaxError {
    let (at, expected) = match error {
        ParseError::UnrecognizedToken { token: (start, _, end), expected } => {
            (Span { start, end }, expected)
        }
        ParseError::ExtraToken { token: (start, _, end) } => (Span { start, end }, Vec::new()),
        ParseError::UnrecognizedEof { expected, .. } => {
            (Span { start: usize::MAX, end: usize::MAX }, expected)
        }
        ParseError::InvalidToken { .. } | ParseError::User { .. } => {
            unreachable!("the lexer never fails")
        }
    };
    let (before, after) = lexemes.split_at(lexemes.partition_point(|lexeme| lexeme.span < at));
    let start =
        before.iter().rposition(|lexeme| lexeme.token == PERIOD).map_or(0, |period| period + 1);
    let end = after
        .iter()
        .position(|lexeme| lexeme.token == PERIOD)
        .map_or(after.len(), |period| period + 1);
    let expected = expected.iter().map(|terminal| terminal.trim_matches('"')).collect();
    Stuck { text, base, before: &before[start..], after: &after[..end], expected }.explain()
}
