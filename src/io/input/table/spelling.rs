//! Pieces of an `#input`, as a program spells them.

use elarsc_grammar::{Token, tokenize};
use elarsc_rules::Value;

use crate::compiler::program::Title;

pub(crate) fn quoted(text: &str) -> String {
    let spelling = Value::from(text).to_string();
    if spelling.starts_with('"') { spelling } else { format!("\"{spelling}\"") }
}

/// A column's name, in quotes if it needs them.
pub(super) fn column_name(name: &str) -> String {
    let is_word = tokenize(name, 0).next().is_some_and(|first| {
        first.text == name && matches!(first.token, Token::Name(_) | Token::Variable(_))
    });
    if is_word { name.to_owned() } else { quoted(name) }
}

pub(super) fn title(title: &Title) -> String {
    if title.position.is_some() { title.name.clone() } else { column_name(&title.name) }
}

/// What follows `at`.
pub(super) fn joined(titles: &[String]) -> String {
    if let [only] = titles { only.clone() } else { format!("({})", titles.join(", ")) }
}
