//! Finds comments that were meant as a remainder, as in `X % 2`.

use elarsc_grammar::{Lexeme, Token, tokenize};
use elarsc_rules::Span;

use crate::diagnostics::{Diagnostic, codes};

/// The first byte of `text` has the offset `base`. One of the `errors` may tell of such a comment already.
pub(super) fn warnings(text: &str, base: usize, errors: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut start = base;
    for line in text.split(['\n', '\r']) {
        if line.contains('%') {
            warnings.extend(in_line(line, start, errors));
        }
        start += line.len() + 1;
    }
    warnings
}

fn in_line(line: &str, base: usize, errors: &[Diagnostic]) -> Option<Diagnostic> {
    let code: Vec<Lexeme> = tokenize(line, base).collect();
    let left = &code[last_operand(&code)?..];
    let end = left[left.len() - 1].span.end;
    let comment = line[end - base..].trim_start().strip_prefix('%')?;
    let after_sign = base + line.len() - comment.len();
    let rest: Vec<Lexeme> = tokenize(comment, after_sign).collect();
    let divisor = rest.first()?;
    let is_known = |name| code[..code.len() - 1].iter().any(|other| other.text == name);
    let is_arithmetic = match (divisor.token, &rest[1..]) {
        // Alone, it could as well be a unit or the number of an argument.
        (Token::Number(_) | Token::Variable(_), []) => {
            code.iter().any(is_comparison)
                && !matches!(left[0].token, Token::Number(_))
                && (matches!(divisor.token, Token::Number(_)) || is_known(divisor.text))
        }
        (Token::Number(_) | Token::Variable(_), [next, ..]) => {
            let goes_on = matches!(next.text, "," | "." | ")" | "}" | "+" | "-" | "*" | "/");
            (goes_on || is_comparison(next)) && !is_prose(&rest)
        }
        _ => false,
    };
    let is_told =
        |error: &Diagnostic| error.code == codes::MISSING_PERIOD && error.position() == end;
    if !is_arithmetic || errors.iter().any(is_told) {
        return None;
    }
    let dividend = &line[left[0].span.start - base..end - base];
    let span = Span { start: after_sign - 1, end: base + line.trim_end().len() };
    Some(
        Diagnostic::new(
            codes::REMAINDER_AS_COMMENT,
            "`%` starts a comment, and gives no remainder",
        )
        .label(span, "this is left out")
        .help(format!("write `mod({dividend}, {})`", divisor.text)),
    )
}

/// Where the operand starts that the tokens end with. An atom is none.
fn last_operand(code: &[Lexeme<'_>]) -> Option<usize> {
    match code.last()?.token {
        Token::Variable(_) | Token::Number(_) | Token::Now => Some(code.len() - 1),
        Token::Symbol(")") => {
            let mut depth = 0;
            let open = code.iter().rposition(|lexeme| {
                depth += i32::from(lexeme.text == ")") - i32::from(lexeme.text == "(");
                depth == 0
            })?;
            match &code[..open] {
                [.., before, Lexeme { token: Token::Name(name), .. }] => {
                    (*name == "number" || is_comparison(before)).then(|| open - 1)
                }
                [Lexeme { token: Token::Name(_), .. }] => None,
                _ => Some(open),
            }
        }
        _ => None,
    }
}

fn is_comparison(lexeme: &Lexeme<'_>) -> bool {
    matches!(lexeme.text, "=" | "==" | "!=" | "<" | "<=" | ">" | ">=")
}

/// In a rule, no two words stand side by side.
fn is_prose(tokens: &[Lexeme<'_>]) -> bool {
    let is_word = |lexeme: &Lexeme<'_>| {
        matches!(lexeme.token, Token::Name(_) | Token::Variable(_) | Token::Number(_))
    };
    tokens.array_windows().any(|[one, next]| is_word(one) && is_word(next))
}
