//! Syntax errors, in the user's words rather than the parser's.

use elarsc_rules::{RESERVED_WORDS, Span};

use crate::{Lexeme, Token};

/// The kinds of syntax error; each has a code of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs, reason = "docs/errors.md describes each")]
pub enum SyntaxErrorKind {
    Unexpected,
    MissingPeriod,
    OpenString,
    BadEscape,
    ForeignNotation,
    OperatorWithoutWindow,
    WindowWithoutOperator,
    CapitalPredicate,
    ReservedWord,
    TooLarge,
    UnknownDirective,
    MisplacedInterval,
}

/// A statement that cannot be read.
#[derive(Clone, Debug)]
pub struct SyntaxError {
    /// Its kind.
    pub kind: SyntaxErrorKind,
    /// What is wrong.
    pub message: String,
    /// Places with a few words each. The first is the primary one.
    pub labels: Vec<(Span, String)>,
    /// What to write instead.
    pub help: Option<String>,
}

impl SyntaxError {
    pub(crate) fn new(
        kind: SyntaxErrorKind,
        message: impl Into<String>,
        span: Span,
        label: impl Into<String>,
    ) -> SyntaxError {
        SyntaxError {
            kind,
            message: message.into(),
            labels: vec![(span, label.into())],
            help: None,
        }
    }

    pub(crate) fn label(mut self, span: Span, label: impl Into<String>) -> SyntaxError {
        self.labels.push((span, label.into()));
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> SyntaxError {
        SyntaxError { help: Some(help.into()), ..self }
    }

    /// `text` is the source, whose first byte has the offset `base`.
    pub(crate) fn missing_period(
        text: &str,
        base: usize,
        last: &Lexeme<'_>,
        next: Option<&Lexeme<'_>>,
    ) -> SyntaxError {
        let end = Span { start: last.span.end, end: last.span.end };
        let mut error = SyntaxError::new(
            SyntaxErrorKind::MissingPeriod,
            "this statement does not end with a period",
            end,
            "a period is missing here",
        );
        error
            .labels
            .extend(next.map(|next| (next.span, "the next statement starts here".to_owned())));
        let rest_of_line = text[end.end - base..].lines().next().unwrap_or_default().trim();
        error.help(match rest_of_line.starts_with('%') && rest_of_line.ends_with('.') {
            true => "`%` is no operator but starts a comment, so the period must come before it; for a remainder, write `mod(X, 2)`",
            false => "add `.` at the end of the line",
        })
    }

    /// What is wrong with a [`Token::Invalid`] or an invalid string, wherever it stands.
    pub fn of_invalid(lexeme: &Lexeme<'_>) -> SyntaxError {
        let Lexeme { text, span, .. } = *lexeme;
        let unexpected =
            |message: String| SyntaxError::new(SyntaxErrorKind::Unexpected, message, span, "here");
        match text.chars().next().unwrap_or_default() {
            '"' if lexeme.is_open_string() => {
                let quote = Span { end: span.start + 1, ..span };
                SyntaxError::new(SyntaxErrorKind::OpenString, "this string is never closed", quote, "it opens here")
                    .help("close it with `\"` on the same line; a line break inside a string is written `\\n`")
            }
            '"' => SyntaxError::new(SyntaxErrorKind::BadEscape, "this string has an unknown escape", span, "only `\\\"`, `\\\\`, `\\n`, `\\t` and `\\r` are known")
                .help("write a backslash as `\\\\`"),
            '\'' | '“' => unexpected("strings stand in straight double quotes".into())
                .help(format!("write \"{}\"", text.trim_matches(['\'', '“', '”']))),
            '#' => SyntaxError::new(SyntaxErrorKind::UnknownDirective, format!("there is no directive `{text}`"), span, "unknown directive")
                .help("the directives are `#horizon`, `#show`, `#tick`, `#zone` and `#input`; a comment starts with `%`"),
            '_' => unexpected(format!("`{text}` cannot start with an underscore"))
                .help("write `_` alone for any value, or start a variable with a capital letter"),
            '0'..='9' if text.trim_start_matches(|digit: char| digit.is_ascii_digit()) == "m" => {
                unexpected(format!("`{text}` is neither a number nor a duration")).help(format!("for minutes, write `{text}in`; as text, write \"{text}\""))
            }
            '0'..='9' => unexpected(format!("`{text}` is neither a number nor a duration"))
                .help(format!("the units of a duration are `ms`, `s`, `min`, `h` and `d`; as text, write \"{text}\"")),
            ';' | '|' => unexpected(format!("`{text}` has no meaning in a program")).help("for \"or\", write one rule for each case; for \"and\", write a comma"),
'!' => unexpected("`!` has no meaning in a program".into()).help("to negate, write `not`, as in `not busy(X)`"),
_ => unexpected(format!("`{}` has no meaning in a program", text.escape_debug()))
                .help("remove it, or put the text that it is part of in double quotes"),
        }
    }
}

/// Where the parser could not go on.
pub(crate) struct Stuck<'a, 's> {
    pub text: &'s str,
    pub base: usize,
    /// The tokens of the statement so far.
    pub before: &'a [Lexeme<'s>],
    /// The rest of the statement, from the token that did not fit.
    pub after: &'a [Lexeme<'s>],
    /// The grammar's names for the tokens that would have fitted.
    pub expected: Vec<&'a str>,
}

impl Stuck<'_, '_> {
    pub fn explain(&self) -> SyntaxError {
        let familiar = self
            .before
            .last()
            .zip(self.after.first())
            .and_then(|(last, found)| self.between(last, found));
        self.misplaced_interval()
            .or_else(|| self.change())
            .or_else(|| self.window())
            .or(familiar)
            .or_else(|| self.misplaced_word())
            .unwrap_or_else(|| self.unexpected())
    }

    /// An interval in a rule, or on several atoms.
    fn misplaced_interval(&self) -> Option<SyntaxError> {
        let found = self.after.first()?;
        let dots = match found.text {
            ".." if self.expects("true") && self.before.iter().any(|at| at.text == "@") => found,
            ":-" | "," if self.expects(".") => self.before.iter().find(|dots| dots.text == "..")?,
            _ => return None,
        };
        let error = SyntaxError::new(
            SyntaxErrorKind::MisplacedInterval,
            "an interval can only be given for a single fact",
            dots.span,
            "this is part of a longer statement",
        );
        Some(error.help(
            "write each fact by itself, as in `@3..7 p(a).`; in a rule, write `@T p(X), T >= 3, T <= 7`",
        ))
    }

    /// A line of the output of `--changes`.
    fn change(&self) -> Option<SyntaxError> {
        let mut statement = self.before.iter().chain(self.after);
        let sign = statement.next().filter(|sign| matches!(sign.text, "+" | "-"))?;
        statement.next().filter(|at| at.text == "@")?;
        let error = SyntaxError::new(
            SyntaxErrorKind::MisplacedInterval,
            "a change can only be given in a data file",
            sign.span,
            "this starts or ends a fact",
        );
        Some(error.help("pass the file with `--data`, or write an interval such as `@3..7 p(a).`"))
    }

    /// Mistakes in a window's brackets, and between them and the operator.
    fn window(&self) -> Option<SyntaxError> {
        let found = self.after.first()?;
        let close = self.before.iter().rposition(|close| close.text == "]");
        if let Some(close) = close.filter(|_| self.expects("since") || self.expects("always")) {
            let error = SyntaxError::new(
                SyntaxErrorKind::WindowWithoutOperator,
                "this window does not say how it is read",
                self.before[close].span,
                "an operator must follow",
            );
            return Some(error.help(
                "write `always`, `sometime` or `@T` after the window, as in `[3] always hot(X)`; or two atoms, as in `[3] hot(X) since on(X)`",
            ));
        }
        if matches!(found.text, "since" | "until") && self.before.last()?.text == ")" {
            let error = SyntaxError::new(
                SyntaxErrorKind::OperatorWithoutWindow,
                format!("`{}` needs a window, and one atom on each side", found.text),
                found.span,
                "over how many time points?",
            );
            return Some(error.help(
                "put the window first, as in `[*] not closed(D) since opened(D)` or `[+3] waiting(X) until done(X)`",
            ));
        }
        let (open, _) = self.open_bracket().filter(|(open, _)| open.text == "[")?;
        let last = self.before.last()?;
        let (message, help) = match self.after {
            [comma, far, ..] if comma.text == "," && !last.is_word() => (
                "the bounds of a window stand on both sides of `..`",
                format!(
                    "write `[{near}..{far}]` for the past, or `[+{near}..+{far}]` for the future",
                    near = last.text,
                    far = far.text
                ),
            ),
            _ if self.expects("]") && !matches!(found.text, "+" | "..") => return None,
            _ => (
                "this is no window",
                "write `[3]`, `[2..5]`, `[*]`, `[2..*]`, `[+3]`, `[+2..+5]`, `[this 3]` or `[last 3 by X]`".to_owned(),
            ),
        };
        let span = open.span.to(found.span);
        Some(SyntaxError::new(SyntaxErrorKind::Unexpected, message, span, "here").help(help))
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.contains(&terminal)
    }

    /// Mistakes that show in two neighbouring tokens.
    fn between(&self, last: &Lexeme<'_>, found: &Lexeme<'_>) -> Option<SyntaxError> {
        let starts_literal =
            found.is_word() || matches!(found.text, "@" | "[" | "not" | "true" | "now");
        let starts_statement =
            matches!(found.token, Token::Exists | Token::Directive(_) | Token::Symbol("?"));
        let gap = &self.text[last.span.end - self.base..found.span.start - self.base];
        let is_new_rule = gap.ends_with('\n')
            || gap.contains('\n') && self.after.iter().any(|lexeme| lexeme.text == ":-");
        let is_outside = self.open_bracket().is_none();
        let error =
            if matches!(last.token, Token::Variable(_)) && found.text == "(" && gap.is_empty() {
                capital_predicate(last)
            } else if self.expects(".")
                && is_outside
                && (starts_statement || starts_literal && is_new_rule)
            {
                SyntaxError::missing_period(self.text, self.base, last, Some(found))
            } else if self.expects(",") && starts_literal && last.text == ")" {
                SyntaxError::new(
                    SyntaxErrorKind::Unexpected,
                    "a comma is missing between two literals",
                    found.span,
                    "expected `,` before this",
                )
                .help("separate the literals of a rule with commas, and end it with a period")
            } else if last.text == "(" && found.text == ")" {
                SyntaxError::new(
                    SyntaxErrorKind::Unexpected,
                    "these parentheses are empty",
                    last.span.to(found.span),
                    "nothing is in them",
                )
                .help("leave them out if there are no arguments")
            } else if matches!(found.text, "+" | "-")
                && self.before.iter().nth_back(1).is_some_and(|at| at.text == "@")
            {
                SyntaxError::new(
                    SyntaxErrorKind::Unexpected,
                    "a sum after `@` needs parentheses",
                    last.span.to(found.span),
                    "the sum starts here",
                )
                .help(format!("write it as in `@({} {} 1) p(X)`", last.text, found.text))
            } else if matches!(last.token, Token::Exists | Token::Not | Token::Now | Token::True)
                && matches!(found.text, "(" | ")")
            {
                reserved(last)
            } else {
                return None;
            };
        Some(error)
    }

    fn misplaced_word(&self) -> Option<SyntaxError> {
        let found = self.after.first()?;
        let next = self.after.get(1).map_or("", |next| next.text);
        match found.token {
            Token::Variable(_) if self.expects("name") => Some(capital_predicate(found)),
            Token::Exists if self.after.get(1).is_some_and(Lexeme::is_word) => Some(
                SyntaxError::new(
                    SyntaxErrorKind::Unexpected,
                    "`exists` can only start a rule",
                    found.span,
                    "not at the start",
                )
                .help(
                    "write `exists Y: head :- body.`; the variables of a body need no quantifier",
                ),
            ),
            _ if RESERVED_WORDS.contains(&found.text)
                && matches!(next, "(" | ")" | "," | "." | ":-") =>
            {
                Some(reserved(found))
            }
            Token::Always | Token::Sometime => Some(
                SyntaxError::new(
                    SyntaxErrorKind::OperatorWithoutWindow,
                    format!("`{}` needs a window", found.text),
                    found.span,
                    "over how many time points?",
                )
                .help(format!(
                    "put the size before it: `[3] {}` covers now and the three time points before",
                    found.text
                )),
            ),
            _ => None,
        }
    }

    fn unexpected(&self) -> SyntaxError {
        let end = self.before.last().map_or(self.base, |last| last.span.end);
        let (span, found) = match self.after.first().filter(|found| !found.span.is_empty()) {
            Some(found) => (found.span, format!("`{}`", found.text)),
            None => (Span { start: end, end }, "the end of the text".to_owned()),
        };
        let wanted = self.wanted();
        let error = SyntaxError::new(
            SyntaxErrorKind::Unexpected,
            format!("expected {wanted}, but found {found}"),
            span,
            format!("expected {wanted}"),
        );
        match self.open_bracket() {
            Some((open, close)) if self.expects(close) => {
                error.label(open.span, format!("this `{}` is still open", open.text)).help(format!("close it with `{close}`, and separate what is inside with commas"))
            }
            _ if self.before.first().is_some_and(|first| first.text == "#input") => {
                error.help("a declaration looks like `#input temp(belt: text, value: number) at time from \"temp.csv\".`")
            }
            _ if self.before.first().is_some_and(|first| first.text == "#zone") => {
                error.help("put the zone in double quotes, as in `#zone \"Europe/Berlin\".`")
            }
            _ if self.before.first().is_some_and(|first| first.text == "#show") => {
 error.help("list predicates by name alone, as in `#show warn, alert.`")
}
_ if self.before.last().is_some_and(|last| matches!(last.token, Token::Always | Token::Sometime)) => {
 error.help("a window covers one atom: derive anything longer with a rule of its own, and write \"never\" as `not [3] sometime p(X)`")
}
_ if self.before.first().is_some_and(|first| first.text == "#tick") => {
                error.help("a duration has no space before its unit, as in `#tick 5min.`")
            }
            _ if self.before.first().is_some_and(|first| first.text == "exists") && !self.before.iter().any(|lexeme| lexeme.text == ":") => {
                error.help("name the new variables, then a colon: `exists Y, Z: head :- body.`")
            }
            _ => error.help("a rule looks like `warn(X) :- [3] always hot(X), belt(X).`"),
        }
    }

    /// A few words for what could come next.
    fn wanted(&self) -> String {
        let last = self.before.last().map(|last| last.text);
        let phrase = if last.is_none() && self.expects("exists") {
            "a rule, a fact or a directive"
        } else if self.expects("not") {
            "an atom or a comparison"
        } else if self.expects("true") {
            "an atom"
        } else if self.expects("null") {
            "a variable or a value"
        } else if self.expects("now") {
            "a time"
        } else if self.expects("name") && !self.expects(".") {
            "a name"
        } else if self.expects("variable") {
            "a variable"
        } else {
            let closing = self.open_bracket().map_or(".", |(_, close)| close);
            let marks = [",", ":", ":-", closing].into_iter().filter(|mark| self.expects(mark));
            let marks: Vec<String> = marks.map(|mark| format!("`{mark}`")).collect();
            return if marks.is_empty() {
                "a comparison such as `=` or `<`".to_owned()
            } else {
                marks.join(" or ")
            };
        };
        phrase.to_owned()
    }

    /// The innermost bracket that is open, and what would close it.
    fn open_bracket(&self) -> Option<(&Lexeme<'_>, &'static str)> {
        let mut open = Vec::new();
        for lexeme in self.before {
            match lexeme.text {
                "(" => open.push((lexeme, ")")),
                "[" => open.push((lexeme, "]")),
                "{" => open.push((lexeme, "}")),
                ")" | "]" | "}" => drop(open.pop()),
                _ => {}
            }
        }
        open.pop()
    }
}

fn capital_predicate(name: &Lexeme<'_>) -> SyntaxError {
    let mut letters = name.text.chars();
    let lowered: String =
        letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect();
    SyntaxError::new(
        SyntaxErrorKind::CapitalPredicate,
        format!("`{}` is a variable, so it cannot be a predicate", name.text),
        name.span,
        "it starts with a capital letter",
    )
    .help(format!("write `{lowered}`"))
}

fn reserved(word: &Lexeme<'_>) -> SyntaxError {
    let help = match word.token {
        Token::Not => {
            "to negate, write `not p(X)` without parentheses; as a value, write \"not\"".to_owned()
        }
        _ => format!("choose another name for a predicate; as a value, write \"{}\"", word.text),
    };
    SyntaxError::new(
        SyntaxErrorKind::ReservedWord,
        format!("`{}` is a reserved word", word.text),
        word.span,
        "it cannot be used like this",
    )
    .help(help)
}
