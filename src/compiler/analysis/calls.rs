//! Recognises atoms that were meant as the call of a function.

use elarsc_rules::{PredicateId, Term, Value};
use hashbrown::HashSet;

use super::Given;
use crate::compiler::program::{Atom, Literal, LiteralKind, Program, Rule};
use crate::diagnostics::{Diagnostic, codes};

/// Warnings for when the data is not known. With data, such an atom is one that nothing gives.
pub(super) fn warnings(program: &Program, given: &Given) -> Vec<Diagnostic> {
    let heads = program.rules.iter().flat_map(|rule| &rule.head);
    let mut known: HashSet<PredicateId> = heads
        .map(|placed| placed.atom.predicate)
        .chain(program.inputs.iter().map(|input| input.predicate))
        .chain(given.predicates.iter().copied())
        .collect();
    let literals = program
        .rules
        .iter()
        .flat_map(|rule| Literal::walk(&rule.body).map(move |literal| (rule, literal)));
    let warn = |(rule, literal): (&Rule, &Literal)| {
        let atom = literal.atom().filter(|atom| known.insert(atom.predicate))?;
        let name = &program.predicate(atom.predicate).name;
        let help = advice(program, rule, literal).filter(|_| !could_be_data(name, atom))?;
        let message = format!("`{name}` is read as a predicate, and no rule or fact gives it");
        Some(
            Diagnostic::new(codes::FUNCTION_AS_PREDICATE, message)
                .label(atom.span, "this holds only if the data has such a fact")
                .help(help),
        )
    };
    literals.filter_map(warn).collect()
}

/// Names that are as common for relations, as in `year(Film, Y)` and `contains(Box, Item)`.
fn could_be_data(name: &str, atom: &Atom) -> bool {
    let ends_with_string = match (atom.args.last(), atom.arg_spans.last()) {
        (Some(Term::Value(Value::Text(text))), Some(span)) => span.range().len() > text.len(),
        _ => false,
    };
    CALENDAR.contains(&name)
        || matches!(name, "floor" | "lower" | "upper" | "round") && atom.vars().count() < 2
        || matches!(name, "contains" | "match" | "matches" | "like") && !ends_with_string
}

const CALENDAR: [&str; 6] = ["year", "month", "day", "weekday", "hour", "minute"];

/// What to write for a literal, if it has a function's name and the rule gives it its arguments.
pub(super) fn advice(program: &Program, rule: &Rule, literal: &Literal) -> Option<String> {
    let atom = literal.atom()?;
    let is_negated = matches!(literal.kind, LiteralKind::Not(_));
    let name = program.predicate(atom.predicate).name.to_lowercase().replace('_', "");
    let (last, inputs) = atom.args.split_last()?;
    let is_given = |term: &Term| {
        term.var().is_none_or(|var| {
            Literal::walk(&rule.body).any(|other| {
                other.span != literal.span
                    && other.nested().iter().all(|inner| inner.span != literal.span)
                    && !matches!(other.kind, LiteralKind::Not(_))
                    && other.vars().contains(&var)
            })
        })
    };
    if !inputs.iter().all(is_given) {
        return None;
    }
    let spell = |term: &Term| match term {
        Term::Var(var) => rule.name(*var).to_owned(),
        Term::Value(value) => value.to_string(),
    };
    if let ([subject], Some(pattern)) = (inputs, pattern(&name, last)) {
        let operator = if is_negated { "!~" } else { "~" };
        let quoted = pattern.replace('\\', "\\\\").replace('"', "\\\"");
        return Some(format!("to test a text, write `{} {operator} \"{quoted}\"`", spell(subject)));
    }
    let function = match (name.as_str(), inputs.len()) {
        ("len" | "strlen", 1) => "length",
        ("lowercase" | "tolower", 1) => "lower",
        ("uppercase" | "toupper", 1) => "upper",
        ("substr", 3) => "substring",
        ("abs" | "floor" | "ceil" | "sqrt" | "lower" | "upper" | "length" | "parse", 1)
        | ("round", 1 | 2)
        | ("mod" | "min" | "max" | "pow" | "extract", 2)
        | ("substring", 3)
        | ("concat", 2..) => &name,
        (name, 1) if CALENDAR.contains(&name) => {
            return Some(format!(
                "for the {name} of a time, write `{} = {name}(now)`",
                spell(last)
            ));
        }
        _ => return None,
    };
    let operator = if is_negated { "!=" } else { "=" };
    let inputs: Vec<String> = inputs.iter().map(spell).collect();
    let call = format!("{function}({})", inputs.join(", "));
    Some(format!("for the function, write `{} {operator} {call}`", spell(last)))
}

/// The regular expression that does what a test of this name does in other languages.
fn pattern(name: &str, argument: &Term) -> Option<String> {
    let text = match argument {
        Term::Value(Value::Text(text)) => text.as_str(),
        _ => "…",
    };
    let plain = || regex::escape(text);
    Some(match name {
        "contains" => plain(),
        "startswith" | "strstarts" | "hasprefix" => format!("^{}", plain()),
        "endswith" | "strends" | "hassuffix" => format!("{}$", plain()),
        "regex" | "regexp" | "match" | "matches" => text.to_owned(),
        "like" => format!("^{}$", plain().replace('_', ".").replace('%', ".*")),
        _ => return None,
    })
}
