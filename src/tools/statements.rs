//! A text as the tokens of its statements. This needs no parser, so it also works on a text with errors.

use elarsc_grammar::{Lexeme, Token};
use elarsc_rules::Span;

/// Each statement with its period. The last may lack one, and none is empty.
pub(super) fn statements<'l, 's>(
    lexemes: &'l [Lexeme<'s>],
) -> impl Iterator<Item = &'l [Lexeme<'s>]> {
    lexemes.split_inclusive(|lexeme| lexeme.token == Token::Symbol("."))
}

pub(super) fn span_of(statement: &[Lexeme<'_>]) -> Span {
    statement[0].span.to(statement[statement.len() - 1].span)
}
