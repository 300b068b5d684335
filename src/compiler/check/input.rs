//! `#input`.

use elarsc_grammar::ast::{self, Clause, TitleKind};
use elarsc_rules::Span;
use regex::{Regex, RegexBuilder};

use super::directives::repeated;
use super::{Checker, Role};
use crate::compiler::program::{
    Column, Content, Input, TimeColumns, TimeCount, TimeFormat, TimePattern, Title,
};
use crate::diagnostics::{Diagnostic, codes, list, nearest};

const MAX_COLUMN: usize = 1_000_000;
const MAX_REGEX_BYTES: usize = 10 << 20;

/// The clauses of one directive.
#[derive(Default)]
struct Clauses<'a, 's> {
    at: Option<&'a Clause<'s>>,
    to: Option<&'a Clause<'s>>,
    /// An `as` before any `to`, and one after it. Either serves both ends if it is the only one.
    formats: [Option<&'a Clause<'s>>; 2],
    matching: Option<&'a Clause<'s>>,
    from: Option<&'a Clause<'s>>,
}

fn bad(message: impl Into<String>, span: Span, label: impl Into<String>) -> Diagnostic {
    Diagnostic::new(codes::BAD_DIRECTIVE, message).label(span, label)
}

impl<'a, 's> Clauses<'a, 's> {
    fn sort(written: &'a [Clause<'s>]) -> Result<Clauses<'a, 's>, Diagnostic> {
        let mut clauses = Clauses::default();
        for clause in written {
            let word = clause.word;
            let place = match word.node {
                "at" => &mut clauses.at,
                "to" => &mut clauses.to,
                "as" => &mut clauses.formats[usize::from(clauses.to.is_some())],
                "matching" => &mut clauses.matching,
                "from" => &mut clauses.from,
                other => {
                    let label = "expected `at`, `to`, `as`, `matching` or `from`";
                    return Err(bad(format!("`#input` has no `{other}`"), word.span, label).help(
                        "`at` names the time column, `to` the end, `as` their format, `matching` the lines of a log, and `from` the file",
                    ));
                }
            };
            if let Some(first) = place.replace(clause) {
                return Err(repeated(&format!("`{}`", word.node), clause.span, first.span));
            }
        }
        match clauses.to.or(clauses.formats[0]).filter(|_| clauses.at.is_none()) {
            Some(Clause { word, .. }) => Err(bad(
                format!("`{}` needs `at`", word.node),
                word.span,
                "no time column is named",
            )
            .help("write it as in `at start to end as \"%d.%m.%Y %H:%M\"`")),
            None => Ok(clauses),
        }
    }
}

impl Checker {
    pub(super) fn input(&mut self, input: &ast::Input<'_>, span: Span) -> Result<(), Diagnostic> {
        let predicate =
            self.predicates.apply(input.name.node, input.columns.len(), Role::Ordinary, span)?;
        let columns = input.columns.iter().map(column).collect::<Result<_, _>>()?;
        let Clauses { at, to, formats: [first, last], matching, from } =
            Clauses::sort(&input.clauses)?;
        let input = Input {
            predicate,
            columns,
            time: at.map(|at| self.time_columns(at, first.or(last))).transpose()?,
            end: to.map(|to| self.time_columns(to, last.or(first))).transpose()?,
            matching: matching.map(regex).transpose()?,
            file: from.map(|from| only_text(from).map(Into::into)).transpose()?,
            counted_at: None,
            span,
        };
        match input.matching.as_ref().zip(matching) {
            Some((regex, clause)) => has_groups(&input, regex, clause.span)?,
            None => has_one_kind_of_title(&input)?,
        }
        self.program.inputs.push(input);
        Ok(())
    }

    fn time_columns(
        &self,
        clause: &Clause<'_>,
        format: Option<&Clause<'_>>,
    ) -> Result<TimeColumns, Diagnostic> {
        if let Some(format) = format {
            self.constants.tick("timestamp", format.span)?;
        }
        Ok(TimeColumns {
            titles: clause.titles.iter().map(title).collect::<Result<_, _>>()?,
            format: format.map(time_format).transpose()?,
        })
    }
}

fn title(title: &ast::Title<'_>) -> Result<Title, Diagnostic> {
    let span = title.span;
    let position = |digits: &str| {
        digits.parse().ok().filter(|position| (1..=MAX_COLUMN).contains(position)).ok_or_else(
            || {
                bad(format!("columns are numbered from 1 to {MAX_COLUMN}"), span, "no such column")
                    .help(format!("if this is the column's name, write \"{digits}\""))
            },
        )
    };
    Ok(match &title.node {
        TitleKind::Word(name) => Title { name: (*name).to_owned(), position: None, span },
        TitleKind::Quoted(name) => Title { name: name.clone(), position: None, span },
        TitleKind::Number(digits) => {
            Title { name: (*digits).to_owned(), position: Some(position(digits)?), span }
        }
    })
}

fn column((name, word): &(ast::Title<'_>, Option<ast::Word<'_>>)) -> Result<Column, Diagnostic> {
    let content = word.map_or(Ok(Content::Untyped), |word| match word.node {
        "text" => Ok(Content::Text),
        "number" => Ok(Content::Number),
        "time" => Ok(Content::Time),
        "row" => Ok(Content::Row),
        other => Err(bad(format!("there is no type `{other}`"), word.span, "unknown type").help(
            "write `text`, `number`, `time` or `row`; the row's own time is named after the list, with `at`",
        )),
    })?;
    let span = word.map_or(name.span, |word| name.span.to(word.span));
    Ok(Column { title: title(name)?, content, needs_number_at: None, span })
}

fn only_text<'a>(clause: &'a Clause<'_>) -> Result<&'a str, Diagnostic> {
    match clause.titles.iter().map(|title| &title.node).collect::<Vec<_>>()[..] {
        [TitleKind::Word(word)] => Ok(word),
        [TitleKind::Quoted(text)] => Ok(text),
        _ => {
            let message = format!("`{}` takes one string", clause.word.node);
            Err(bad(message, clause.span, "this is not one").help("put it in double quotes"))
        }
    }
}

fn time_format(clause: &Clause<'_>) -> Result<TimeFormat, Diagnostic> {
    const EXAMPLE: &str = "a pattern looks like \"%Y-%m-%d %H:%M:%S\"";
    let text = only_text(clause)?;
    if let Some(&(_, count)) = TimeCount::WORDS.iter().find(|(word, _)| *word == text) {
        return Ok(TimeFormat::Count(count));
    }
    if !text.contains('%') {
        let words = TimeCount::WORDS.map(|(word, _)| word);
        let help = nearest(text, words).map_or_else(
            || format!("{EXAMPLE}; numbers are read by {}", list(words)),
            |meant| format!("did you mean `{meant}`?"),
        );
        let message = format!("there is no time format `{text}`");
        return Err(bad(message, clause.span, "unknown format").help(help));
    }
    TimePattern::new(text)
        .map(TimeFormat::Pattern)
        .map_err(|reason| bad("this pattern cannot read a time", clause.span, reason).help(EXAMPLE))
}

fn regex(clause: &Clause<'_>) -> Result<Regex, Diagnostic> {
    RegexBuilder::new(only_text(clause)?).size_limit(MAX_REGEX_BYTES).build().map_err(|error| {
        let message = error.to_string();
        let reason = message.lines().last().unwrap_or_default().trim_start_matches("error: ");
        bad("this is no regular expression", clause.span, reason).help(
            "write one as in \"^(?<ts>\\\\S+) failed for (?<user>\\\\w+)\", with each backslash doubled",
        )
    })
}

fn has_groups(input: &Input, regex: &Regex, span: Span) -> Result<(), Diagnostic> {
    let names = || regex.capture_names().flatten();
    let is_group = |title: &Title| match title.position {
        Some(position) => position < regex.captures_len(),
        None => names().any(|name| name == title.name),
    };
    let Some(Title { name, span: asked, .. }) = input.titles().find(|title| !is_group(title))
    else {
        return Ok(());
    };
    let help = nearest(name, names()).map_or_else(
        || "name a part of the line as in `(?<user>\\\\w+)`".to_owned(),
        |meant| format!("did you mean `{meant}`?"),
    );
    Err(bad(format!("the regular expression has no group `{name}`"), *asked, "asked for here")
        .label(span, format!("it names {}", list(names())))
        .help(help))
}

fn has_one_kind_of_title(input: &Input) -> Result<(), Diagnostic> {
    let numbered = input.titles().find(|title| title.position.is_some());
    let named = input.titles().find(|title| title.position.is_none());
    numbered.zip(named).map_or(Ok(()), |(numbered, named)| {
        Err(bad(
            "columns are found either by name or by number",
            numbered.span,
            "a number means that there is no header",
        )
        .label(named.span, "a name needs one")
        .help(format!(
            "use one kind throughout; for a column called {0}, write \"{0}\"",
            numbered.name
        )))
    })
}
