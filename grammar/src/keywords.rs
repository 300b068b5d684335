//! The words that are keywords in some places, and names everywhere else.

use crate::{Lexeme, Token};

/// Turns the names of one statement that stand where only a keyword can into keywords.
pub(crate) fn mark(statement: &mut [Lexeme<'_>]) {
    let mut has_window = false;
    for at in 0..statement.len().saturating_sub(1) {
        has_window |= statement[at].text == "[";
        let Token::Name(word) = statement[at].token else { continue };
        let before = at.checked_sub(1).map(|before| statement[before].token);
        let after = statement[at + 1].token;
        let is_keyword = match word {
            "this" | "last" => before == Some(Token::Symbol("[")) && after != Token::Symbol("]"),
            "by" => has_window && before.is_some_and(is_amount),
            "since" | "until" => {
                has_window
                    && matches!(before, Some(Token::Symbol(")") | Token::Name(_) | Token::True))
                    && matches!(after, Token::Name(_) | Token::True | Token::Not)
            }
            "every" => {
                is_amount(after)
                    && matches!(before, None | Some(Token::Symbol(":-" | "," | ":") | Token::Not))
            }
            _ => false,
        };
        if is_keyword {
            statement[at].token = Token::Keyword(word);
        }
    }
}

fn is_amount(token: Token<'_>) -> bool {
    matches!(token, Token::Number(_) | Token::Duration(_))
}
