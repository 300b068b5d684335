//! Turns the syntax of one rule into a typed rule.

use elarsc_grammar::ast::{self, ExprKind, Spanned};
use elarsc_rules::{Function, Linear, Number, Operator, Sort, Span, Term, Value, Var, Variable};

use super::scope::Scope;
use super::sorts::{self, Sorts};
use super::{Checker, Role, constants, safety};
use crate::compiler::program::{
    Aggregate, Atom, Expr, Literal, LiteralKind, NOW, Placed, Rule, Temporal, TimeExpr, When,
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
    let mut builder = Builder { checker, scope: &scope, sorts: &sorts };
    let head = builder.each(&rule.head, |builder, literal| builder.placed(literal, role));
    let body = builder.each(&rule.body, |builder, literal| builder.literal(literal, false));
    let variables = scope
        .names
        .iter()
        .enumerate()
        .map(|(index, &name)| Variable::new(name, sorts.of_variable(Var::new(index))));
    let existentials = rule.existentials.iter().map(|word| scope.at(word.span)).collect();
    let first_uses = scope
        .uses_by_variable()
        .iter()
        .map(|uses| (uses.first().map_or(span, |first| first.span), uses.len()))
        .collect();
    let rule =
        Rule { variables: variables.collect(), uses: first_uses, existentials, head, body, span };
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
            ast::LiteralKind::Holds(ast::Temporal { when, atom: Some(atom) }) => match when {
                ast::When::Now => {
                    return Ok(Placed {
                        time: Linear::from(NOW).into(),
                        atom: self.atom(atom, role)?,
                    });
                }
                ast::When::At(_) if role == Role::Query => (
                    "a time in a query",
                    "a query is answered at every time point; use a rule and `#show` to choose the time",
                ),
                ast::When::At(time) => {
                    return Ok(Placed { time: self.time(time)?, atom: self.atom(atom, role)? });
                }
                _ => (
                    "a window",
                    "to write to every point of a window, use `@T warn(X) :- hot(X), [3] @T true.`",
                ),
            },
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

    fn literal(
        &mut self,
        literal: &ast::Literal<'_>,
        in_braces: bool,
    ) -> Result<Literal, Diagnostic> {
        let kind = match &literal.node {
            ast::LiteralKind::Holds(temporal) => LiteralKind::Holds(self.temporal(temporal)?),
            ast::LiteralKind::Not(temporal) => LiteralKind::Not(self.temporal(temporal)?),
            ast::LiteralKind::Compare(left, comparison, right) => {
                let index =
                    self.scope.comparisons.partition_point(|other| other.span < literal.span);
                match self.sorts.of_comparison(index) {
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
            ast::LiteralKind::Aggregate(_) if in_braces => {
                return Err(Diagnostic::new(codes::BAD_AGGREGATE, "aggregates do not nest")
                    .label(literal.span, "this is inside another aggregate")
                    .help(
                        "derive the inner result in a rule of its own, and aggregate over that",
                    ));
            }
            ast::LiteralKind::Aggregate(aggregate) => {
                LiteralKind::Aggregate(self.aggregate(aggregate)?)
            }
        };
        Ok(Literal { kind, span: literal.span })
    }

    fn aggregate(&mut self, aggregate: &ast::Aggregate<'_>) -> Result<Aggregate, Diagnostic> {
        let functions =
            [Function::Count, Function::Sum, Function::Min, Function::Max, Function::Avg];
        let function = functions
            .into_iter()
            .find(|function| function.to_string() == aggregate.function.node)
            .ok_or_else(|| {
                Diagnostic::new(
                    codes::BAD_AGGREGATE,
                    format!("there is no aggregate `{}`", aggregate.function.node),
                )
                .label(aggregate.function.span, "unknown aggregate")
                .help("write `count`, `sum`, `min`, `max` or `avg`")
            })?;
        let ExprKind::Variable(_) = aggregate.result.node else {
            return Err(Diagnostic::new(
                codes::BAD_AGGREGATE,
                "the result of an aggregate goes into a variable",
            )
            .label(aggregate.result.span, "this is not a variable")
            .help(format!(
                "write `N = {function} {{ … }}`, and compare `N` in a literal of its own"
            )));
        };
        let tuple = self.each(&aggregate.tuple, |builder, term| builder.term(term));
        let body = self.each(&aggregate.body, |builder, literal| builder.literal(literal, true));
        Ok(Aggregate { result: self.scope.at(aggregate.result.span), function, tuple, body })
    }

    fn temporal(&mut self, temporal: &ast::Temporal<'_>) -> Result<Temporal, Diagnostic> {
        let constants = self.checker.constants.clone();
        let when = match &temporal.when {
            ast::When::Now => When::At(Linear::from(NOW).into()),
            ast::When::At(time) => When::At(self.time(time)?),
            ast::When::Always(size) => When::Always(constants.size(size)?),
            ast::When::Sometime(size) => When::Sometime(constants.size(size)?),
            ast::When::Within(size, time) => When::Within(constants.size(size)?, self.time(time)?),
        };
        Ok(Temporal {
            when,
            atom: temporal.atom.as_ref().map(|atom| self.atom(atom, Role::Ordinary)).transpose()?,
        })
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

    fn term(&self, term: &ast::Expr<'_>) -> Result<Term, Diagnostic> {
        let (what, help) = match &term.node {
            ExprKind::Variable(_) | ExprKind::Wildcard => {
                return Ok(Term::Var(self.scope.at(term.span)));
            }
            ExprKind::Text(text) => return Ok(Term::Value(text.as_str().into())),
            ExprKind::Null(label) => return Ok(Term::Value(Value::Null((*label).to_owned()))),
            ExprKind::Number(text) => {
                return Ok(Term::Value(constants::number(text, term.span)?.into()));
            }
            ExprKind::Negated(operand) if let ExprKind::Number(text) = operand.node => {
                return Ok(Term::Value(constants::number(&format!("-{text}"), term.span)?.into()));
            }
            ExprKind::Now => (
                "`now` is a time, not a value",
                "add `N = number(now)` to the body and use `N`; as text, write \"now\"",
            ),
            ExprKind::Duration(_) | ExprKind::Timestamp(_) => {
                ("this is a time, not a value", "put it in double quotes to use it as text")
            }
            ExprKind::Call(call) if call.name.node != "number" => (
                "there are no functions, and atoms do not nest",
                "name the inner thing with a variable, and give it an atom of its own",
            ),
            _ => (
                "a calculation cannot be an argument",
                "compute it in the body, as in `Y = X + 1`, and use `Y` here; text with a `-` goes in double quotes",
            ),
        };
        Err(Diagnostic::new(codes::BAD_TERM, what)
            .label(term.span, "expected a variable or a constant")
            .help(help))
    }

    fn value(&self, expr: &ast::Expr<'_>) -> Result<Expr, Diagnostic> {
        let number = |number: Number| Expr::Term(Term::Value(number.into()));
        Ok(match &expr.node {
            ExprKind::Wildcard => return Err(compared_wildcard(expr.span)),
            ExprKind::Duration(text) => {
                number((self.checker.constants.duration(text, expr.span)? as i64).into())
            }
            ExprKind::Binary(left, operator, right) => {
                Expr::Binary(self.value(left)?.into(), *operator, self.value(right)?.into())
            }
            ExprKind::Negated(operand) if !matches!(operand.node, ExprKind::Number(_)) => {
                Expr::Binary(
                    number(0.into()).into(),
                    Operator::Subtract,
                    self.value(operand)?.into(),
                )
            }
            ExprKind::Call(ast::Atom { name: Spanned { node: "number", .. }, args, .. })
                if args.len() == 1 =>
            {
                Expr::Time(self.time(&args[0])?)
            }
            ExprKind::Call(call) => {
                return Err(Diagnostic::new(codes::BAD_TERM, format!("there is no function `{}` with these arguments", call.name.node))
                    .label(expr.span, "this cannot be calculated")
                    .help("the only function is `number(T)`; an aggregate has braces, as in `M = max { V : temp(_, V) }`"));
            }
            _ => Expr::Term(self.term(expr)?),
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
            ExprKind::Text(_) | ExprKind::Null(_) | ExprKind::Call(_) => {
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
