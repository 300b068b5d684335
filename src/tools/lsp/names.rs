//! Where predicates and variables are named. This works on tokens, so that it also serves a text with errors.

use elarsc_grammar::{Lexeme, Token, tokenize};
use elarsc_rules::Span;

use crate::tools::statements::{span_of, statements};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Predicate,
    Variable,
}

#[derive(Clone, Copy)]
pub(super) struct Mention<'s> {
    pub kind: Kind,
    pub name: &'s str,
    pub span: Span,
    pub statement: Span,
    pub role: Role,
}

/// The earlier of two roles tells more about a name.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Role {
    /// In `#input` or `exists`, or a predicate in the head of a rule.
    Defined,
    /// A predicate in a fact, or a variable in a body.
    Given,
    Used,
}

impl Mention<'_> {
    /// A variable means nothing outside its statement.
    pub fn is_same(&self, other: &Mention<'_>) -> bool {
        self.name == other.name
            && (self.kind == Kind::Predicate || self.statement == other.statement)
    }
}

/// In the order of the text.
pub(super) fn mentions(text: &str) -> Vec<Mention<'_>> {
    let lexemes: Vec<Lexeme> = tokenize(text, 0).collect();
    statements(&lexemes).flat_map(in_statement).collect()
}

fn in_statement<'s>(statement: &[Lexeme<'s>]) -> Vec<Mention<'s>> {
    let mention = |at: usize, kind, role| {
        let Lexeme { text: name, span, .. } = statement[at];
        Mention { kind, name, span, statement: span_of(statement), role }
    };
    if let Token::Directive(directive) = statement[0].token {
        let names =
            (1..statement.len()).filter(|&at| matches!(statement[at].token, Token::Name(_)));
        return match directive {
            "#input" => {
                names.take(1).map(|at| mention(at, Kind::Predicate, Role::Defined)).collect()
            }
            "#show" => names.map(|at| mention(at, Kind::Predicate, Role::Used)).collect(),
            _ => Vec::new(),
        };
    }

    let position = |text: &str| statement.iter().position(|lexeme| lexeme.text == text);
    let neck = position(":-");
    let existentials_end = position(":").filter(|_| statement[0].token == Token::Exists);
    let predicates = predicate_positions(statement).into_iter().map(|at| {
        let role = match neck {
            Some(neck) if at > neck => Role::Used,
            None if existentials_end.is_none() => Role::Given,
            _ => Role::Defined,
        };
        mention(at, Kind::Predicate, role)
    });
    let variables =
        (0..statement.len()).filter(|&at| matches!(statement[at].token, Token::Variable(_)));
    let variables = variables.map(|at| {
        let role = match (existentials_end, neck) {
            (Some(end), _) if at < end => Role::Defined,
            (_, Some(neck)) if at > neck => Role::Given,
            _ => Role::Used,
        };
        mention(at, Kind::Variable, role)
    });
    let mut mentions: Vec<Mention> = predicates.chain(variables).collect();
    mentions.sort_by_key(|mention| mention.span);
    mentions
}

/// A name is a predicate unless it is part of a term, or a word such as `since` or `every`.
fn predicate_positions(statement: &[Lexeme<'_>]) -> Vec<usize> {
    let mut positions = Vec::new();
    let mut atom_ends = Vec::new();
    // For each open bracket, whether literals stand in it, as they do in braces after the colon.
    let mut open: Vec<bool> = Vec::new();
    for (at, lexeme) in statement.iter().enumerate() {
        match lexeme.token {
            Token::Symbol("(" | "[" | "{") => open.push(false),
            Token::Symbol(")" | "]" | "}") => _ = open.pop(),
            Token::Symbol(":") => open.last_mut().into_iter().for_each(|inner| *inner = true),
            Token::Symbol(":-") => open.clear(),
            Token::True => atom_ends.push(at + 1),
            Token::Name(_) if open.last() != Some(&false) && !atom_ends.contains(&at) => {
                let end = past_arguments(statement, at + 1);
                let is_operand = statement[..at].last().is_some_and(is_operator)
                    || statement
                        .get(end)
                        .is_some_and(|next| is_operator(next) || starts_value(next));
                if !is_operand {
                    positions.push(at);
                    atom_ends.push(end);
                }
            }
            _ => {}
        }
    }
    positions
}

/// The position after the parentheses that open at `at`, if any do.
fn past_arguments(statement: &[Lexeme<'_>], at: usize) -> usize {
    let mut depth = 0;
    for (position, lexeme) in statement.iter().enumerate().skip(at) {
        match lexeme.text {
            "(" => depth += 1,
            _ if depth == 0 => return position,
            ")" if depth == 1 => return position + 1,
            ")" => depth -= 1,
            _ => {}
        }
    }
    statement.len()
}

fn is_operator(lexeme: &Lexeme<'_>) -> bool {
    matches!(lexeme.text, "=" | "!=" | "<" | "<=" | ">" | ">=" | "~" | "!~" | "+" | "-" | "*" | "/")
}

/// What follows the name of an aggregate, or `every`.
fn starts_value(lexeme: &Lexeme<'_>) -> bool {
    lexeme.text == "{" || matches!(lexeme.token, Token::Number(_) | Token::Duration(_))
}
