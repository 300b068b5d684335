//! From text to a typed program: names, sorts, arities, safety and declared types.

mod asked;
mod checker;
mod constants;
mod cycles;
mod declared;
mod directives;
mod functions;
mod input;
mod needs;
mod predicates;
mod remainders;
mod rule;
mod safety;
mod scope;
mod seeds;
mod sorts;
mod windows;

use std::sync::Arc;

use elarsc_grammar::ast::{self, ExprKind, Spanned, Statement};
use elarsc_grammar::{SyntaxError, SyntaxErrorKind, parse_body, parse_directives, parse_pieces};
use elarsc_rules::{Span, Team, Term, Value};
use jiff::tz::TimeZone;

use checker::Checker;
pub(crate) use constants::parse_duration;
pub(crate) use declared::column_types;
use predicates::Role;

use crate::compiler::program::{Fact, NOW, Point, Program, Rule};
use crate::diagnostics::{Diagnostic, codes};

pub(crate) const INTERVAL_HELP: &str =
    "write the first time and then the last, both of one kind, as in `@3..7 p(a).`";

/// The body of `--ask`, and the offset of its first byte among the sources.
#[derive(Clone, Copy)]
pub(crate) struct Question<'a> {
    pub text: &'a str,
    pub base: usize,
}

/// Checks a program. A `zone` takes the place of `#zone`. The errors come in source order.
pub(crate) fn check(
    text: &str,
    question: Option<Question<'_>>,
    zone: Option<TimeZone>,
    team: &Team,
) -> Result<Program, Vec<Diagnostic>> {
    let (directives, syntax_errors) = parse_directives(text);
    let mut checker = Checker::default();
    // Without its `#tick`, every duration would be an error that merely follows from this one.
    let is_tick = |error: &SyntaxError| {
        text[..error.labels[0].0.start].lines().last().is_some_and(|line| line.starts_with("#tick"))
    };
    checker.constants.is_tick_broken = text.contains("#tick") && syntax_errors.iter().any(is_tick);

    checker.tick(&directives);
    checker.constants.zone = zone;
    checker.zone(&directives);
    let mut syntax_errors = Vec::new();
    team.relay(parse_pieces(text, &mut syntax_errors), |statements| {
        statements.iter().for_each(|statement| checker.statement(statement));
    });
    checker.errors.splice(..0, syntax_errors.into_iter().map(Diagnostic::from));
    if let Some(question) = question {
        checker.predicates.can_read_queries = true;
        checker.question(question);
    }
    checker.shown(&directives);

    let Checker { mut program, predicates, mut errors, .. } = checker;
    program.predicates = predicates.into_list();
    let points =
        program.facts.iter().filter_map(|fact| fact.time).chain(program.marks.iter().copied());
    program.clock.origin = points.filter_map(Point::tick).min();
    let facts = program.facts.iter().map(|fact| (fact.predicate, fact.time.is_some()));
    let inputs = program.inputs.iter().map(|input| (input.predicate, input.time.is_some()));
    facts.chain(inputs).for_each(|(predicate, is_timed)| program.given.note(predicate, is_timed));
    seeds::assign(&mut program, team);
    needs::note(&mut program);
    errors.extend(declared::check(&program));
    errors.extend(cycles::check(&program));
    asked::keep_to_answers(&mut program);
    for Question { text, base } in [Question { text, base: 0 }].into_iter().chain(question) {
        program.warnings.extend(remainders::warnings(text, base, &errors));
    }
    // Such a comment is often the cause of an error.
    if !errors.is_empty() {
        errors.append(&mut program.warnings);
    }
    errors.sort_by_key(Diagnostic::position);
    if errors.is_empty() { Ok(program) } else { Err(errors) }
}

impl Checker {
    fn statement(&mut self, statement: &Spanned<Statement<'_>>) {
        let span = statement.span;
        let outcome = match &statement.node {
            Statement::Rule(rule) => return self.rule(rule, Role::Ordinary, span),
            Statement::Query(rule) => return self.rule(rule, Role::Query, span),
            Statement::Mark(time) => {
                self.constants.point(time).map(|point| self.program.marks.push(point))
            }
            Statement::Interval(interval) => self.interval(interval, span),
            Statement::Horizon(time) => self.horizon(time, span),
            Statement::Input(input) => self.input(input, span),
            Statement::Tick(_) | Statement::Zone(_) | Statement::Show(_) => Ok(()),
        };
        self.errors.extend(outcome.err());
    }

    fn rule(&mut self, rule: &ast::Rule<'_>, role: Role, span: Span) {
        if let Some(fact) = self.plain_fact(rule) {
            return Arc::make_mut(&mut self.program.facts).push(fact);
        }
        let Some(rule) = rule::check(self, rule, role, span) else { return };
        match as_facts(&rule) {
            // Timed facts in one statement hold together or not at all, as a rule's head does.
            Some(facts) if facts.len() > 1 && facts.iter().any(|fact| fact.time.is_some()) => {
                self.program.marks.extend(facts.iter().filter_map(|fact| fact.time));
                self.program.rules.push(rule);
            }
            Some(facts) => Arc::make_mut(&mut self.program.facts).extend(facts),
            None => self.program.rules.push(rule),
        }
    }

    /// The fact, if a rule is only a timeless atom over names and numbers, and has no error. Programs
    /// have these by the thousand, and they need none of the checks on variables.
    fn plain_fact(&mut self, rule: &ast::Rule<'_>) -> Option<Fact> {
        let ([head], [], []) = (&rule.head[..], &rule.body[..], &rule.existentials[..]) else {
            return None;
        };
        let ast::LiteralKind::Holds(ast::Temporal { when: ast::When::Now, atom: Some(atom) }) =
            &head.node
        else {
            return None;
        };
        let value = |arg: &ast::Expr<'_>| match &arg.node {
            ExprKind::Text(text) => Some(text.as_str().into()),
            ExprKind::Number(digits) => digits.parse().ok().map(Value::Number),
            _ => None,
        };
        let mut args: Vec<Value> = atom.args.iter().map(value).collect::<Option<_>>()?;
        args.shrink_to_fit();
        let predicate =
            self.predicates.apply(atom.name.node, args.len(), Role::Ordinary, atom.span).ok()?;
        Some(Fact { time: None, extent: None, predicate, args, span: atom.span })
    }

    fn interval(&mut self, interval: &ast::Interval<'_>, span: Span) -> Result<(), Diagnostic> {
        let ast::Interval { first, last, atom } = interval;
        let is_variable = |expr: &&ast::Expr| {
            matches!(expr.node, ExprKind::Variable(_) | ExprKind::Wildcard | ExprKind::Now)
        };
        let no_fact = |span: Span| {
            Diagnostic::new(codes::BAD_INTERVAL, "an interval is for a fact, which has no variables")
                .label(span, "this is not a constant")
                .help("write constants, as in `@3..7 p(a).`; to derive a stretch, write `@T p(X) :- q(X), T >= 3, T <= 7.`")
        };
        if let Some(variable) = [first, last].into_iter().chain(&atom.args).find(is_variable) {
            return Err(no_fact(variable.span));
        }
        let extent = self.constants.point(first)?.extent_to(self.constants.point(last)?);
        let extent = extent.map_err(|reason| {
            Diagnostic::new(codes::BAD_INTERVAL, reason)
                .label(first.span.to(last.span), "here")
                .help(INTERVAL_HELP)
        })?;
        let start = ast::Temporal { when: ast::When::At(first.clone()), atom: Some(atom.clone()) };
        let head = vec![Spanned { node: ast::LiteralKind::Holds(start), span }];
        let rule = ast::Rule { existentials: Vec::new(), head, body: Vec::new() };
        let Some(checked) = rule::check(self, &rule, Role::Ordinary, span) else { return Ok(()) };
        let facts = as_facts(&checked).ok_or_else(|| no_fact(atom.span))?.into_iter();
        Arc::make_mut(&mut self.program.facts).extend(facts.map(|fact| Fact { extent, ..fact }));
        Ok(())
    }

    fn question(&mut self, Question { text, base }: Question<'_>) {
        match parse_body(text, base) {
            Ok(body) => {
                let span = Span { start: base, end: base + text.len() };
                // No program can spell this name.
                let atom = ast::Atom { name: Spanned { node: "?", span }, args: Vec::new(), span };
                let node = ast::LiteralKind::Holds(ast::Temporal {
                    when: ast::When::Now,
                    atom: Some(atom),
                });
                let query = ast::Rule {
                    existentials: Vec::new(),
                    head: vec![Spanned { node, span }],
                    body,
                };
                self.program.question = rule::check(self, &query, Role::Query, span);
            }
            Err(error) => self.errors.push(error.into()),
        }
    }
}

/// The head atoms of a rule that has no body and no variables.
fn as_facts(rule: &Rule) -> Option<Vec<Fact>> {
    if !rule.body.is_empty() || rule.variables.len() > 1 {
        return None;
    }
    let facts = rule.head.iter().map(|placed| {
        let time = match (placed.time.sum.terms(), placed.time.timestamps) {
            ([], 0) => Some(Point::index(placed.time.sum.constant())?),
            ([], 1) => Some(Point::Tick(placed.time.sum.constant().try_into().ok()?)),
            _ if placed.time.var() == Some(NOW) && placed.window.is_none() => None,
            _ => return None,
        };
        let args = placed.atom.args.iter().map(|term| match term {
            Term::Value(value) => Some(value.clone()),
            Term::Var(_) => None,
        });
        Some(Fact {
            time,
            extent: None,
            predicate: placed.atom.predicate,
            args: args.collect::<Option<_>>()?,
            span: placed.atom.span,
        })
    });
    facts.collect()
}

impl From<SyntaxError> for Diagnostic {
    fn from(error: SyntaxError) -> Diagnostic {
        let code = match error.kind {
            SyntaxErrorKind::Unexpected => codes::UNEXPECTED_TOKEN,
            SyntaxErrorKind::MissingPeriod => codes::MISSING_PERIOD,
            SyntaxErrorKind::OpenString => codes::OPEN_STRING,
            SyntaxErrorKind::BadEscape => codes::BAD_ESCAPE,
            SyntaxErrorKind::ForeignNotation => codes::FOREIGN_NOTATION,
            SyntaxErrorKind::OperatorWithoutWindow => codes::OPERATOR_WITHOUT_WINDOW,
            SyntaxErrorKind::WindowWithoutOperator => codes::WINDOW_WITHOUT_OPERATOR,
            SyntaxErrorKind::CapitalPredicate => codes::CAPITAL_PREDICATE,
            SyntaxErrorKind::ReservedWord => codes::RESERVED_WORD,
            SyntaxErrorKind::TooLarge => codes::STATEMENT_TOO_LARGE,
            SyntaxErrorKind::UnknownDirective => codes::BAD_DIRECTIVE,
            SyntaxErrorKind::MisplacedInterval => codes::BAD_INTERVAL,
        };
        let diagnostic = Diagnostic { help: error.help, ..Diagnostic::new(code, error.message) };
        error
            .labels
            .into_iter()
            .fold(diagnostic, |diagnostic, (span, label)| diagnostic.label(span, label))
    }
}
