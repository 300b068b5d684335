//! What may stand before each token of a statement.

use elarsc_grammar::{Lexeme, Token};

#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub has_space: bool,
    /// Whether a line may end here.
    pub may_break: bool,
    /// Whether a line that is too long is ended here, which is between literals, columns or clauses.
    pub wraps: bool,
    /// How many brackets are open around the token.
    pub depth: usize,
}

/// One joint for each token.
pub(super) fn joints(statement: &[Lexeme<'_>]) -> Vec<Joint> {
    let is_input = statement[0].text == "#input";
    let mut open: Vec<&str> = Vec::new();
    let mut joints = Vec::new();
    // In `#input`, what follows the name and the columns is pairs of a word and its value.
    let mut outer_items = 0;
    for (at, lexeme) in statement.iter().enumerate() {
        let before = at.checked_sub(1).map_or("", |previous| statement[previous].text);
        let in_braces = open.last() == Some(&"{");
        let is_column_list = is_input && at == 2 && lexeme.text == "(";
        let is_outer_item = is_input && open.is_empty() && !is_column_list && lexeme.text != ".";
        let starts_clause = is_outer_item && outer_items >= 2 && outer_items % 2 == 0;
        outer_items += usize::from(is_outer_item);

        let has_space = match lexeme.text {
            "," | "." | ")" | "]" | ".." => false,
            _ if at == 0 || matches!(before, "(" | "[" | "@" | "?" | "..") => false,
            _ if is_sign(statement, at - 1) => false,
            ":" => in_braces,
            "(" => {
                !matches!(statement[at - 1].token, Token::Name(_)) || is_input && !is_column_list
            }
            _ => true,
        };
        let ends_part = matches!(before, "," | ":-") || before == ":" && !is_input;
        let is_between_literals = open.last().is_none_or(|_| in_braces || is_input);
        if matches!(lexeme.text, ")" | "]" | "}") {
            open.pop();
        }
        joints.push(Joint {
            has_space,
            may_break: ends_part || starts_clause || before == "{" || lexeme.text == "}",
            wraps: starts_clause
                || ends_part && is_between_literals && (before != ":" || in_braces),
            depth: open.len(),
        });
        open.extend(Some(lexeme.text).filter(|text| matches!(*text, "(" | "[" | "{")));
    }
    joints
}

/// Whether a token is a `+` or `-` that has no operand on its left.
fn is_sign(statement: &[Lexeme<'_>], at: usize) -> bool {
    let ends_operand = |lexeme: &Lexeme<'_>| match lexeme.token {
        Token::Symbol(symbol) => matches!(symbol, ")" | "}" | "_"),
        Token::Directive(_) => false,
        _ => true,
    };
    matches!(statement[at].text, "+" | "-") && !statement[..at].last().is_some_and(ends_operand)
}
