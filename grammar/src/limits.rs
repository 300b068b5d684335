//! Bounds on a statement's size, checked before a tree is built, since later stages recurse on it.

use crate::{Lexeme, SyntaxError, SyntaxErrorKind};

const MAX_NESTING: usize = 64;
const MAX_OPERATORS: usize = 500;
const MAX_ARGUMENTS: usize = 1000;
const MAX_LITERALS: usize = 256;
const MAX_TOKENS: usize = 50_000;

/// The first limit that a statement passes.
pub(crate) fn check(statement: &[Lexeme<'_>]) -> Result<(), SyntaxError> {
    let (mut nesting, mut operators, mut arguments, mut literals) = (0usize, 0, 1, 1);
    let is_list = statement.first().is_some_and(|first| first.text == "#show");
    for (count, lexeme) in statement.iter().enumerate() {
        match lexeme.text {
            "(" | "{" | "[" => nesting += 1,
            ")" | "}" | "]" => (nesting, arguments) = (nesting.saturating_sub(1), 1),
            "+" | "-" | "*" | "/" => operators += 1,
            "," if nesting > 0 => (operators, arguments) = (0, arguments + 1),
            "," if !is_list => (operators, literals) = (0, literals + 1),
            _ => {}
        }
        let limits = [
            (nesting, MAX_NESTING, "levels of brackets"),
            (operators, MAX_OPERATORS, "operators in one expression"),
            (arguments, MAX_ARGUMENTS, "arguments in one list"),
            (literals, MAX_LITERALS, "literals"),
            (count + 1, MAX_TOKENS, "tokens"),
        ];
        if let Some((_, limit, what)) = limits.into_iter().find(|(count, limit, _)| count > limit) {
            let message = format!("this statement has more than {limit} {what}");
            let error = SyntaxError::new(
                SyntaxErrorKind::TooLarge,
                message,
                lexeme.span,
                "the limit is passed here",
            );
            return Err(error.help("split it into several rules"));
        }
    }
    Ok(())
}
