//! What is known of the name under the pointer.

use elarsc_rules::{PredicateId, Sort};
use hashbrown::HashSet;
use serde_json::{Value, json};

use super::document::Document;
use super::names::Kind;
use super::navigation::Symbol;
use crate::compiler::analysis::{Given, analyse};
use crate::compiler::check::column_types;
use crate::compiler::program::{Program, Type};
use crate::diagnostics::count;
use crate::tools::columns::column_names;

pub(super) fn hover(document: &Document, symbol: &Symbol<'_>) -> Option<Value> {
    let text = match symbol.here.kind {
        Kind::Predicate => of_predicate(document, symbol)?,
        Kind::Variable => of_variable(document, symbol)?,
    };
    Some(json!({ "contents": { "kind": "markdown", "value": text }, "range": symbol.range() }))
}

fn of_variable(document: &Document, symbol: &Symbol<'_>) -> Option<String> {
    let name = symbol.here.name;
    let rules = &document.current()?.program.rules;
    let rule = rules.iter().find(|rule| rule.span.range().contains(&symbol.here.span.start))?;
    let variable = rule.variables.iter().find(|variable| variable.name == name)?;
    let what = match variable.sort {
        Sort::Time => "a time",
        Sort::Value if rule.existentials.iter().any(|&var| rule.name(var) == name) => {
            "a new, unnamed value"
        }
        Sort::Value => "a value",
    };
    Some(format!("`{name}` is {what}."))
}

fn of_predicate(document: &Document, symbol: &Symbol<'_>) -> Option<String> {
    let program = &*document.last_good.as_ref()?.program;
    let index = program.predicates.iter().position(|known| known.name == symbol.here.name)?;
    let predicate = PredicateId::new(index);
    let mut paragraphs = vec![code(&signature(program, predicate))];
    paragraphs.extend(origin(program, predicate));
    let comment = symbol
        .definitions()
        .next()
        .map(|first| comment_above(document.text.as_str(), first.statement.start));
    paragraphs.extend(comment.filter(|comment| !comment.is_empty()).map(|comment| code(&comment)));
    Some(paragraphs.join("\n\n"))
}

/// Users' text in a block that it cannot end, so that none of it is read as Markdown.
fn code(text: &str) -> String {
    let longest = text.split(|letter| letter != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat(3.max(longest + 1));
    format!("{fence}lars\n{text}\n{fence}")
}

fn signature(program: &Program, predicate: PredicateId) -> String {
    let types = column_types(program, predicate);
    let columns =
        column_names(program, predicate).into_iter().zip(types).map(|(name, kind)| match kind {
            Some(Type::Text) => format!("{name}: text"),
            Some(Type::Number) => format!("{name}: number"),
            None => name,
        });
    let name = &program.predicate(predicate).name;
    match columns.collect::<Vec<_>>().join(", ") {
        columns if columns.is_empty() => name.clone(),
        columns => format!("{name}({columns})"),
    }
}

/// Where its facts come from.
fn origin(program: &Program, predicate: PredicateId) -> Vec<String> {
    let mut sentences = Vec::new();
    if program.inputs.iter().any(|input| input.predicate == predicate) {
        sentences.push("Declared by `#input`.".to_owned());
    }
    let facts = program.facts.iter().filter(|fact| fact.predicate == predicate).count();
    sentences
        .extend((facts > 0).then(|| format!("The program has {} of it.", count(facts, "fact"))));

    let mut own = program.clone();
    own.rules.retain(|rule| rule.head.iter().any(|placed| placed.atom.predicate == predicate));
    if !own.rules.is_empty() {
        let nothing = Given { predicates: HashSet::new(), is_complete: false };
        let lookback = match analyse(&own, &nothing, None, None, false).lookback {
            None => "unbounded".to_owned(),
            Some(points) => match program.clock.tick.and_then(|tick| tick.times(points)) {
                Some(duration) => format!("{} ({duration})", count(points, "time point")),
                None => count(points, "time point"),
            },
        };
        let what = if program.predicate(predicate).is_query { "A query of" } else { "Derived by" };
        sentences
            .push(format!("{what} {}. Look-back: {lookback}.", count(own.rules.len(), "rule")));
    }
    if sentences.is_empty() {
        sentences.push("Its facts must come from the data.".to_owned());
    }
    sentences
}

/// The lines of comment that stand directly above a statement.
fn comment_above(source: &str, start: usize) -> String {
    let Some((above, "")) = source[..start].trim_end_matches([' ', '\t']).rsplit_once('\n') else {
        return String::new();
    };
    let mut lines: Vec<&str> =
        above.rsplit('\n').map(str::trim).take_while(|line| line.starts_with('%')).collect();
    lines.reverse();
    lines.join("\n")
}
