//! Turns the syntax of one rule into a typed rule.

use elarsc_grammar::ast::{self, ExprKind, Spanned};
use elarsc_rules::functions::{Builtin, Callee};
use elarsc_rules::{
    Comparison, Function, Linear, Number, Operator, Sort, Span, Term, Value, Var, Variable,
};

use super::functions::{self, Meaning};
use super::scope::Scope;
use super::sorts::{self, Sorts};
use super::{Checker, Role, constants, safety, windows};
use crate::compiler::program::{
    Aggregate, Atom, Expr, Guard, Literal, LiteralKind, NOW, Placed, Reading, Rule, Temporal,
    TimeExpr, When, Window,
};
use crate::diagnostics::{Diagnostic, codes};

/// The typed rule, unless it has errors; those go to the checker.
pub(super) fn check(
    checker: &mut Checker,
    rule: &ast::Rule<'_>,
    role: Role,
    span: Span,
) -> Option<Rule> {
    let scope = Scope::of(rule);
    let sorts = sorts::infer(&scope).map_err(|errors| checker.errors.extend(errors)).ok()?;
    let errors_before = checker.errors.len();
    let variables = scope
        .names
        .iter()
        .enumerate()
        .map(|(index, &name)| Variable::new(name, sorts.of_variable(Var::new(index))));
    let first_uses = scope
        .uses_by_variable()
        .iter()
        .map(|uses| (uses.first().map_or(span, |first| first.span), uses.len()))
        .collect();
    let typed = Rule {
        variables: variables.collect(),
        uses: first_uses,
        existentials: rule.existentials.iter().map(|word| scope.at(word.span)).collect(),
        head: Vec::new(),
        body: Vec::new(),
        span,
        seed: 0,
    };
    let is_fact = rule.body.is_empty();
    let mut builder =
        Builder { checker, scope: &scope, sorts: &sorts, rule: typed, is_fact, in_braces: false };
    builder.rule.head = builder.each(&rule.head, |builder, literal| builder.placed(literal, role));
    let for_head = std::mem::take(&mut builder.rule.body);
    builder.conjunction(&rule.body);
    builder.rule.body.extend(for_head);
    let rule = builder.rule;
    // A literal that was left out would make its variables look unbound.
    if checker.errors.len() == errors_before {
        checker.errors.extend(safety::check(&rule, &scope, role));
    }
    (checker.errors.len() == errors_before).then_some(rule)
}

struct Builder<'a, 's> {
    checker: &'a mut Checker,
    scope: &'a Scope<'s>,
    sorts: &'a Sorts,
    /// Its body is the conjunction that is being built.
    rule: Rule,
    is_fact: bool,
    in_braces: bool,
}

impl Builder<'_, '_> {
    /// Converts what it can, and records an error for each of the rest.
    fn each<S, T>(
        &mut self,
        items: &[S],
        convert: impl Fn(&mut Self, &S) -> Result<T, Diagnostic>,
    ) -> Vec<T> {
        items
            .iter()
            .filter_map(|item| {
                convert(self, item).map_err(|error| self.checker.errors.push(error)).ok()
            })
            .collect()
    }

    fn placed(&mut self, literal: &ast::Literal<'_>, role: Role) -> Result<Placed, Diagnostic> {
        let (what, help) = match &literal.node {
            ast::LiteralKind::Holds(ast::Temporal { when, atom: Some(atom) }) => {
                let (mut time, mut window) = (Linear::from(NOW).into(), None);
                let is_allowed = match when {
                    ast::When::Now => true,
                    _ if role == Role::Query => false,
                    ast::When::At(written) => {
                        time = self.time(written)?;
                        true
                    }
                    ast::When::Over(written, ast::Reading::Always) => {
                        let atom = self.atom(atom, role)?;
                        window = Some(windows::window(
                            written,
                            Some(&atom),
                            self.scope,
                            &self.checker.constants,
                        )?);
                        if matches!(window, Some(Window::Past(_, Some(_)) | Window::Future(..))) {
                            return Ok(Placed { time, window, atom });
                        }
                        false
                    }
                    _ => false,
                };
                match role {
                    _ if is_allowed => {
                        return Ok(Placed { time, window, atom: self.atom(atom, role)? });
                    }
                    Role::Query => (
                        "a time in a query",
                        "a query is answered at every time point; use a rule and `#show` to choose the time",
                    ),
                    Role::Ordinary => (
                        "this window",
                        "a head takes `always` over a bounded window, as in `[+3] always warn(X) :- hot(X).`",
                    ),
                }
            }
            ast::LiteralKind::Holds(ast::Temporal { when: ast::When::Every(_), .. }) => {
                ("`every`", "move it to the body, after `:-`")
            }
            ast::LiteralKind::Holds(_) => ("`true`", "put an atom before `:-`"),
            ast::LiteralKind::Not(_) => (
                "a negation",
                "derive a positive atom, and use `not` on it in the body of another rule",
            ),
            ast::LiteralKind::Compare(_, _, Spanned { node: ExprKind::Negated(_), .. }) => {
                ("a comparison", "if `<-` was meant as an arrow, write `:-`")
            }
            _ => ("a comparison", "move it to the body, after `:-`"),
        };
        Err(Diagnostic::new(codes::BAD_HEAD, format!("a head cannot have {what}"))
            .label(literal.span, "this is in the head")
            .help(help))
    }

    /// Adds the literals to the body, each after those that name its expressions.
    fn conjunction(&mut self, body: &[ast::Literal<'_>]) {
        self.each(body, |builder, literal| {
            let kind = builder.literal(literal)?;
            builder.rule.body.push(Literal { kind, span: literal.span });
            Ok(())
        });
    }

    /// A new variable, and the literal that gives it its value.
    fn name(&mut self, span: Span, define: impl FnOnce(Var) -> LiteralKind) -> Var {
        let Rule { variables, uses, body, .. } = &mut self.rule;
        let mut name = format!("E{}", variables.len());
        while self.scope.names.contains(&name.as_str()) {
            name.push('_');
        }
        let var = Var::new(variables.len());
        variables.push(Variable::new(name, Sort::Value));
        uses.push((span, 2));
        body.push(Literal { kind: define(var), span });
        var
    }

    fn literal(&mut self, literal: &ast::Literal<'_>) -> Result<LiteralKind, Diagnostic> {
        Ok(match &literal.node {
            ast::LiteralKind::Holds(temporal) => LiteralKind::Holds(self.temporal(temporal)?),
            ast::LiteralKind::Not(temporal) => LiteralKind::Not(self.temporal(temporal)?),
            ast::LiteralKind::Compare(left, comparison, right) => {
                let mut comparisons = self.scope.comparisons.iter();
                let index = comparisons.position(|compared| compared.span == literal.span);
                match self.sorts.of_comparison(index.unwrap_or_default()) {
                    Sort::Time => {
                        LiteralKind::CompareTimes(self.time(left)?, *comparison, self.time(right)?)
                    }
                    Sort::Value => LiteralKind::CompareValues(
                        self.value(left)?,
                        *comparison,
                        self.value(right)?,
                    ),
                }
            }
            ast::LiteralKind::Matches(text, is_wanted, pattern) => {
                let callee = functions::with_pattern("~", pattern, Builtin::Matches)?;
                let wanted = Expr::Term(Term::Value(i64::from(*is_wanted).into()));
                let call = Expr::Call(callee, vec![self.value(text)?]);
                LiteralKind::CompareValues(call, Comparison::Equal, wanted)
            }
            ast::LiteralKind::Aggregate(result, aggregate) => {
                let aggregate = self.aggregate(aggregate, literal.span)?;
                LiteralKind::Aggregate(Aggregate {
                    result: self.scope.at(result.span),
                    ..aggregate
                })
            }
        })
    }

    /// An aggregate whose result is still to be set.
    fn aggregate(
        &mut self,
        aggregate: &ast::Aggregate<'_>,
        span: Span,
    ) -> Result<Aggregate, Diagnostic> {
        if self.in_braces {
            return Err(Diagnostic::new(codes::BAD_AGGREGATE, "aggregates do not nest")
                .label(span, "this is inside another aggregate")
                .help("derive the inner result in a rule of its own, and aggregate over that"));
        }
        let name = aggregate.function.node;
        let is_median = name == "median";
        let mut functions =
            [Function::Count, Function::Sum, Function::Min, Function::Max, Function::Avg]
                .into_iter();
        let function = functions.find(|function| function.to_string() == name);
        let function = function.or(is_median.then_some(Function::Avg)).ok_or_else(|| {
            Diagnostic::new(codes::BAD_AGGREGATE, format!("there is no aggregate `{name}`"))
                .label(aggregate.function.span, "unknown aggregate")
                .help("write `count`, `sum`, `min`, `max`, `avg` or `median`")
        })?;
        let outer = std::mem::take(&mut self.rule.body);
        self.in_braces = true;
        self.conjunction(&aggregate.body);
        let tuple = self.each(&aggregate.tuple, |builder, term| builder.term(term));
        self.in_braces = false;
        let body = std::mem::replace(&mut self.rule.body, outer);
        Ok(Aggregate { result: NOW, function, is_median, tuple, body })
    }

    fn temporal(&mut self, temporal: &ast::Temporal<'_>) -> Result<Temporal, Diagnostic> {
        let reading = match &temporal.when {
            ast::When::Over(_, reading) => self.reading(reading)?,
            _ => Reading::Sometime,
        };
        let atom = self.subject(temporal.atom.as_ref())?;
        let constants = &self.checker.constants;
        let when = match &temporal.when {
            ast::When::Now => When::At(Linear::from(NOW).into()),
            ast::When::At(time) => When::At(self.time(time)?),
            ast::When::Every(length) => When::Every(windows::period(length, constants)?),
            ast::When::Over(written, _) => {
                let window = windows::window(written, atom.as_ref(), self.scope, constants)?;
                windows::when(window, reading, written)?
            }
        };
        Ok(Temporal { when, atom })
    }

    fn reading(&mut self, reading: &ast::Reading<'_>) -> Result<Reading, Diagnostic> {
        let mut left = |guard: &ast::Guard<'_>| {
            let atom = self.subject(guard.atom.as_ref());
            atom.map(|atom| Guard { is_negated: guard.is_negated, atom })
        };
        Ok(match reading {
            ast::Reading::Always => Reading::Always,
            ast::Reading::Sometime => Reading::Sometime,
            ast::Reading::Since(guard) => Reading::Since(left(guard)?),
            ast::Reading::Until(guard) => Reading::Until(left(guard)?),
            ast::Reading::At(time) => Reading::At(self.time(time)?),
        })
    }

    fn subject(&mut self, atom: Option<&ast::Atom<'_>>) -> Result<Option<Atom>, Diagnostic> {
        atom.map(|atom| self.atom(atom, Role::Ordinary)).transpose()
    }

    fn atom(&mut self, atom: &ast::Atom<'_>, role: Role) -> Result<Atom, Diagnostic> {
        let predicate =
            self.checker.predicates.apply(atom.name.node, atom.args.len(), role, atom.span)?;
        let args = self.each(&atom.args, |builder, arg| builder.term(arg));
        Ok(Atom {
            predicate,
            args,
            arg_spans: atom.args.iter().map(|arg| arg.span).collect(),
            span: atom.span,
        })
    }

    /// An argument. One that must be calculated gets a variable.
    fn term(&mut self, term: &ast::Expr<'_>) -> Result<Term, Diagnostic> {
        let expr = match term.node {
            ExprKind::Wildcard => return Ok(Term::Var(self.scope.at(term.span))),
            ExprKind::Duration(_) => return Err(time_as_value(term)),
            _ => self.value(term)?,
        };
        if let Expr::Term(term) = expr {
            return Ok(term);
        }
        if let Some(value) = functions::constant(&expr, term, self.is_fact) {
            return value.map(Term::Value);
        }
        if expr.vars().iter().any(|var| self.rule.existentials.contains(var)) {
            return Err(Diagnostic::new(
                codes::BAD_EXISTENTIAL,
                "a null cannot be calculated with",
            )
            .label(term.span, "this has an existential variable")
            .help("let the variable stand alone"));
        }
        let define =
            |var| LiteralKind::CompareValues(Expr::Term(Term::Var(var)), Comparison::Equal, expr);
        Ok(Term::Var(self.name(term.span, define)))
    }

    fn value(&mut self, expr: &ast::Expr<'_>) -> Result<Expr, Diagnostic> {
        let constant = |value: Value| Expr::Term(Term::Value(value));
        let number = |number: Number| constant(number.into());
        Ok(match &expr.node {
            ExprKind::Variable(_) => Expr::Term(Term::Var(self.scope.at(expr.span))),
            ExprKind::Text(text) => constant(text.as_str().into()),
            ExprKind::Null(label) => constant(Value::Null((*label).to_owned())),
            ExprKind::Number(text) => number(constants::number(text, expr.span)?),
            ExprKind::Negated(operand) if let ExprKind::Number(text) = operand.node => {
                number(constants::number(&format!("-{text}"), expr.span)?)
            }
            ExprKind::Duration(text) => {
                number((self.checker.constants.duration(text, expr.span)? as i64).into())
            }
            ExprKind::Wildcard => return Err(compared_wildcard(expr.span)),
            ExprKind::Now | ExprKind::Timestamp(_) => return Err(time_as_value(expr)),
            ExprKind::Binary(left, operator, right) => {
                Expr::Binary(self.value(left)?.into(), *operator, self.value(right)?.into())
            }
            ExprKind::Negated(operand) => Expr::Binary(
                number(0.into()).into(),
                Operator::Subtract,
                self.value(operand)?.into(),
            ),
            ExprKind::Call(call) => self.call(call)?,
            ExprKind::Aggregate(aggregate) => {
                let aggregate = self.aggregate(aggregate, expr.span)?;
                let define = |result| LiteralKind::Aggregate(Aggregate { result, ..aggregate });
                Expr::Term(Term::Var(self.name(expr.span, define)))
            }
        })
    }

    fn call(&mut self, call: &ast::Atom<'_>) -> Result<Expr, Diagnostic> {
        let ast::Atom { name, args, span } = call;
        Ok(match functions::meaning(call)? {
            Meaning::OfTime(None) => Expr::Time(self.time(&args[0])?),
            Meaning::OfTime(Some(field)) => {
                self.checker.constants.tick("date", *span)?;
                Expr::Calendar(field, self.time(&args[0])?)
            }
            Meaning::Extract => {
                let callee = functions::with_pattern(name.node, &args[1], Builtin::Extract)?;
                Expr::Call(callee, vec![self.value(&args[0])?])
            }
            Meaning::Plain(builtin) => {
                let args: Result<_, _> = args.iter().map(|arg| self.value(arg)).collect();
                Expr::Call(Callee::new(name.node, builtin), args?)
            }
        })
    }

    fn time(&self, expr: &ast::Expr<'_>) -> Result<TimeExpr, Diagnostic> {
        let constant = |time: u64| Linear::from(i128::from(time)).into();
        let bad = |message: &str, help: &str| {
            Diagnostic::new(codes::BAD_TIME, message)
                .label(expr.span, "this stands for a time")
                .note("a variable that is no argument of an atom is a time, and so is all that is compared with one")
                .help(help)
        };
        Ok(match &expr.node {
            ExprKind::Variable(_) | ExprKind::Now => Linear::from(self.scope.at(expr.span)).into(),
            ExprKind::Wildcard => return Err(compared_wildcard(expr.span)),
            ExprKind::Number(text) => constant(constants::natural(text, expr.span)?),
            ExprKind::Duration(text) => constant(self.checker.constants.duration(text, expr.span)?),
            ExprKind::Timestamp(text) => TimeExpr {
                sum: i128::from(self.checker.constants.timestamp(text, expr.span)?).into(),
                timestamps: 1,
            },
            ExprKind::Negated(operand) => self.time(operand)?.negated(),
            ExprKind::Binary(left, Operator::Add, right) => {
                self.time(left)?.plus(self.time(right)?)
            }
            ExprKind::Binary(left, Operator::Subtract, right) => {
                self.time(left)?.plus(self.time(right)?.negated())
            }
            ExprKind::Binary(..) => {
                return Err(bad(
                    "times allow `+` and `-` only",
                    "write `T + T` for twice a time, or calculate with the value `number(T)`",
                ));
            }
            ExprKind::Text(_) | ExprKind::Null(_) | ExprKind::Call(_) | ExprKind::Aggregate(_) => {
                return Err(bad(
                    "a value cannot stand for a time",
                    "use a number, `now` or a time variable; or bind the variable in an atom to make it a value",
                ));
            }
        })
    }
}

fn compared_wildcard(span: Span) -> Diagnostic {
    Diagnostic::new(codes::BAD_TERM, "`_` can only be an argument of an atom")
        .label(span, "nothing gives this a value")
        .help("use a named variable")
}

fn time_as_value(time: &ast::Expr<'_>) -> Diagnostic {
    let (what, help) = match time.node {
        ExprKind::Now => (
            "`now` is a time, not a value",
            "write `number(now)` for its number; as text, write \"now\"",
        ),
        _ => ("this is a time, not a value", "put it in double quotes to use it as text"),
    };
    Diagnostic::new(codes::BAD_TERM, what)
        .label(time.span, "expected a variable or a constant")
        .help(help)
}
