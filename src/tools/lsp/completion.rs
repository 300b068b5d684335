//! The words that can stand at a place. The editor narrows them down by what has been typed.

use std::collections::BTreeMap;

use elarsc_grammar::{Token, tokenize};
use elarsc_rules::{RESERVED_WORDS, Span};
use serde_json::{Value, json};

use super::document::Document;
use super::names::{Kind, mentions};

const DIRECTIVES: [&str; 5] = ["#horizon", "#input", "#show", "#tick", "#zone"];
const OTHER_WORDS: [&str; 13] = [
    "since", "until", "every", "last", "this", "by", "count", "sum", "min", "max", "avg", "median",
    "number",
];

/// The protocol's `CompletionItemKind`.
#[derive(Clone, Copy)]
enum Icon {
    Function = 3,
    Variable = 6,
    Keyword = 14,
}

pub(super) fn completions(document: &Document, offset: usize) -> Value {
    let source = document.text.as_str();
    let line_start = source[..offset].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let last = tokenize(&source[line_start..offset], line_start).last();
    let is_in_comment = source[last.map_or(line_start, |last| last.span.end)..offset].contains('%');
    if is_in_comment || last.is_some_and(|last| last.is_open_string()) {
        return json!([]);
    }
    let is_word =
        |text: &str| text.starts_with(|first: char| first.is_alphabetic() || first == '#');
    let typed = last.filter(|last| last.span.end == offset && is_word(last.text));
    let typed = typed.map_or(Span { start: offset, end: offset }, |typed| typed.span);

    let mut words: BTreeMap<&str, Icon> = BTreeMap::new();
    if source[typed.range()].starts_with('#') {
        words.extend(DIRECTIVES.map(|word| (word, Icon::Keyword)));
    } else {
        words.extend(
            RESERVED_WORDS.into_iter().chain(OTHER_WORDS).map(|word| (word, Icon::Keyword)),
        );
        let statement_start = tokenize(&source[..offset], 0)
            .filter(|lexeme| lexeme.token == Token::Symbol("."))
            .last()
            .map_or(0, |period| period.span.end);
        for mention in
            mentions(source).into_iter().filter(|mention| mention.span.start != typed.start)
        {
            let is_in_scope = (statement_start..=offset).contains(&mention.statement.start);
            match mention.kind {
                Kind::Predicate => _ = words.insert(mention.name, Icon::Function),
                Kind::Variable if is_in_scope => _ = words.insert(mention.name, Icon::Variable),
                Kind::Variable => {}
            }
        }
    }
    let item = |(word, icon): (&str, Icon)| json!({ "label": word, "kind": icon as u8, "textEdit": document.text.edit(typed, word) });
    words.into_iter().map(item).collect()
}
