//! The edit that a diagnostic's help spells out. Help that only gives an example, or a choice, has none.

use elarsc_grammar::{Lexeme, Token, tokenize};
use elarsc_rules::Span;

use crate::diagnostics::{Diagnostic, codes};
use crate::tools::statements::{span_of, statements};

pub(super) struct Fix {
    pub span: Span,
    pub text: String,
}

/// `place` is the diagnostic's first label in `source`.
pub(super) fn fix(diagnostic: &Diagnostic, place: Span, source: &str) -> Option<Fix> {
    let help = diagnostic.help.as_deref()?;
    let between = |before: &str, after: &str| help.strip_prefix(before)?.strip_suffix(after);
    let fix = |span: Span, text: &str| Some(Fix { span, text: text.to_owned() });
    let first = tokenize(source.get(place.range())?, place.start).next();

    if let Some(meant) = between("did you mean `", "`?") {
        return match first? {
            Lexeme { token: Token::String(_), span, .. } if diagnostic.message.contains("zone") => {
                fix(span, &format!("\"{meant}\""))
            }
            Lexeme { span, .. } => fix(span, meant),
        };
    }
    match diagnostic.code {
        codes::MISSING_PERIOD if help.starts_with("add `.`") => fix(place, "."),
        codes::CAPITAL_PREDICATE => fix(place, between("write `", "`")?),
        codes::FOREIGN_NOTATION if help.starts_with("write `%") => {
            fix(place, between("write `", "`")?)
        }
        codes::FOREIGN_NOTATION => fix(statement_around(place, source)?, between("write `", "`")?),
        codes::UNEXPECTED_TOKEN => fix(place, &format!("\"{}\"", between("write \"", "\"")?)),
        codes::USED_ONCE if help.starts_with("write `_`") => fix(place, "_"),
        codes::UNBOUND => {
            let start = statement_around(place, source)?.start;
            let prefix = between("for a new, unnamed value, start the rule with `", "`")?;
            fix(Span { start, end: start }, &format!("{prefix} "))
        }
        _ => None,
    }
}

/// `None` if replacing it would lose a comment, or if its periods leave in doubt where it ends.
fn statement_around(place: Span, source: &str) -> Option<Span> {
    let lexemes: Vec<Lexeme> = tokenize(source, 0).collect();
    let statement = statements(&lexemes).find(|statement| span_of(statement).end > place.start)?;
    let has_comment =
        statement.windows(2).any(|pair| source[pair[0].span.end..pair[1].span.start].contains('%'));
    let is_doubtful = statement.iter().any(|lexeme| {
        lexeme.text == "∃" || lexeme.text.starts_with(['#', '/']) && lexeme.text.len() > 1
    });
    (!has_comment && !is_doubtful).then(|| span_of(statement))
}
