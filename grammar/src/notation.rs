//! Recognises the notation of the paper and of other engines, and spells the rule our way.

use crate::{Lexeme, SyntaxError, SyntaxErrorKind, Token};

const SUPERSCRIPTS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];

/// Our spelling of a foreign token.
fn ours(text: &str) -> Option<&'static str> {
    Some(match text {
        "->" | "=>" | "→" | "⇒" | "←" => ":-",
        "⊞" => "[n]",
        "□" | "☐" | "◻" => "always",
        "◇" | "◊" | "⋄" | "♢" => "sometime",
        "∃" => "exists",
        "∧" | "&" | "&&" => ",",
        "~" | "¬" | "\\+" => "not",
        "⊤" => "true",
        "≤" | "=<" => "<=",
        "≥" => ">=",
        "≠" | "<>" => "!=",
        "==" => "=",
        _ => return None,
    })
}

fn is_arrow(lexeme: &Lexeme<'_>) -> bool {
    ours(lexeme.text) == Some(":-") && lexeme.text != "←"
}

/// Whether the token at `at` is the `?` or `!` of a variable in Nemo's notation.
fn is_sigil(statement: &[Lexeme<'_>], at: usize) -> bool {
    let follows = |word: &Lexeme| word.is_word() && word.span.start == statement[at].span.end;
    let inside =
        at > 0 && !matches!(statement[at - 1].text, ")" | "}") && !statement[at - 1].is_word();
    matches!(statement[at].text, "?" | "!")
        && inside
        && statement.get(at + 1).is_some_and(follows)
        && statement.get(at + 2).is_none_or(|next| !matches!(next.text, "(" | ":-"))
}

/// Whether the token at `at` is a `~` after an operand, which matches rather than negates.
fn is_match(statement: &[Lexeme<'_>], at: usize) -> bool {
    let ends_operand = |last: &Lexeme| {
        last.is_word()
            || last.text == ")"
            || matches!(last.token, Token::String(_) | Token::Number(_))
    };
    statement[at].text == "~" && statement[..at].last().is_some_and(ends_operand)
}

/// Whether a period here would be that of `∃Y.`, which does not end the statement.
pub(crate) fn is_open_quantifier(statement: &[Lexeme<'_>]) -> bool {
    let mut before_variables =
        statement.iter().rev().skip_while(|lexeme| lexeme.is_word() || lexeme.text == ",");
    statement.last().is_some_and(Lexeme::is_word)
        && before_variables.next().is_some_and(|lexeme| lexeme.text == "∃")
}

pub(crate) fn foreign_comment(lexeme: &Lexeme<'_>) -> Option<SyntaxError> {
    let comment = ["//", "# "].iter().find_map(|mark| lexeme.text.strip_prefix(mark))?;
    let error = SyntaxError::new(
        SyntaxErrorKind::ForeignNotation,
        "comments start with `%`",
        lexeme.span,
        "this is not a comment",
    );
    Some(error.help(format!("write `% {}`", comment.trim())))
}

/// Refuses a statement with a token that is not ours.
pub(crate) fn check(statement: &[Lexeme<'_>]) -> Result<(), SyntaxError> {
    let is_perl = |pair: &&[Lexeme]| {
        [pair[0].text, pair[1].text] == ["=", "~"] && pair[0].span.end == pair[1].span.start
    };
    if let Some(pair) = statement.windows(2).find(is_perl) {
        let (kind, span) = (SyntaxErrorKind::ForeignNotation, pair[0].span.to(pair[1].span));
        let error = SyntaxError::new(kind, "there is no `=~`", span, "this is written `~`");
        return Err(
            error.help("write `S ~ \"regex\"`; it matches anywhere, unless it has `^` or `$`")
        );
    }
    let mut labels = Vec::new();
    for (at, lexeme) in statement.iter().enumerate() {
        if is_sigil(statement, at) {
            let label = if lexeme.text == "?" {
                "a variable starts with a capital letter"
            } else {
                "a new value is declared with `exists`"
            };
            labels.push((lexeme.span.to(statement[at + 1].span), label.to_owned()));
        } else if is_arrow(lexeme) {
            labels.push((lexeme.span, "rules are written `head :- body`".to_owned()));
        } else if let Some(spelling) = ours(lexeme.text).filter(|_| !is_match(statement, at)) {
            labels.push((lexeme.span, format!("this is written `{spelling}`")));
        }
    }
    if labels.is_empty() {
        let invalid = statement.iter().find(|lexeme| lexeme.token == Token::Invalid);
        return invalid.map_or(Ok(()), |lexeme| Err(SyntaxError::of_invalid(lexeme)));
    }
    let mut seen = std::collections::HashSet::new();
    labels.retain(|(_, label)| seen.insert(label.clone()));
    let message = "this is not how rules are spelt in LARS+ programs".to_owned();
    Err(SyntaxError {
        kind: SyntaxErrorKind::ForeignNotation,
        message,
        labels,
        help: Some(format!("write `{}`", respell(statement))),
    })
}

fn respell(statement: &[Lexeme<'_>]) -> String {
    let mut words: Vec<String> = Vec::new();
    let mut existentials: Vec<String> = Vec::new();
    let mut arrow = None;
    let mut rest = statement.iter().enumerate().peekable();
    while let Some((at, lexeme)) = rest.next() {
        let mut take_if = |wanted: &dyn Fn(&Lexeme) -> bool| {
            rest.next_if(|(_, next)| wanted(next)).map(|(_, next)| next.text)
        };
        match lexeme.text {
            _ if is_sigil(statement, at) => {
                let variable = capitalised(take_if(&|_| true).unwrap_or_default());
                existentials.extend(
                    (lexeme.text == "!" && !existentials.contains(&variable))
                        .then(|| variable.clone()),
                );
                words.push(variable);
            }
            "∃" | "exists" => {
                while let Some(variable) = take_if(&|next| next.is_word()) {
                    existentials.push(capitalised(variable));
                    if take_if(&|next| matches!(next.text, "," | "." | ":")) != Some(",") {
                        break;
                    }
                }
            }
            "⊞" => {
                take_if(&|next| next.text == "^");
                let size = take_if(&|next| {
                    matches!(next.token, Token::Number(_)) || next.text.starts_with(SUPERSCRIPTS)
                });
                let plain = |digit: char| {
                    SUPERSCRIPTS
                        .iter()
                        .position(|&small| small == digit)
                        .map_or(digit, |n| char::from(b'0' + n as u8))
                };
                words.push(format!(
                    "[{}]",
                    size.unwrap_or("n").chars().map(plain).collect::<String>()
                ));
            }
            "@" => words.push(format!(
                "@{}",
                take_if(&|next| next.text.starts_with('_')).map_or("", |time| &time[1..])
            )),
            "." => {}
            "~" if is_match(statement, at) => words.push("~".to_owned()),
            _ if is_arrow(lexeme) => arrow = Some(words.len()),
            text => words.push(ours(text).unwrap_or(text).to_owned()),
        }
    }
    if let Some(arrow) = arrow {
        words.push(":-".to_owned());
        words.rotate_left(arrow);
    }
    let exists = if existentials.is_empty() {
        String::new()
    } else {
        format!("exists {}: ", existentials.join(", "))
    };
    format!("{exists}{}.", spaced(&words))
}

fn spaced(words: &[String]) -> String {
    let mut text = String::new();
    for word in words {
        let is_call =
            word == "(" && text.ends_with(|last: char| last.is_alphanumeric() || last == '_');
        let is_tight = text.is_empty()
            || text.ends_with(['(', '[', '@', '?'])
            || matches!(&**word, "," | ")" | "]");
        text += if is_call || is_tight { "" } else { " " };
        text += word;
    }
    text
}

fn capitalised(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}
