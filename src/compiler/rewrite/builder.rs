//! The part of rewriting a rule that does not depend on how windows are expressed.

use elarsc_rules::functions::{Builtin, Calendar, Callee, WallClock};
use elarsc_rules::{
    Aggregate, Atom, Comparison, Constraint, Expr, Function, Linear, Literal, LiteralKind,
    PredicateId, Rule, RuleSet, Skolem, Sort, Span, Term, Time, Var, WindowKind, distinct,
};

use super::Timeline;
use crate::compiler::program::{
    self, NOW, Program, Reading, Temporal, TimeExpr, When, Window, field_name,
};

/// When an atom is read. A window has a size and ends at a time.
#[derive(Clone, Copy)]
pub(super) enum Access {
    At(Var),
    Window(WindowKind, Time, Var),
    /// At a time in the window of this size that ends now.
    Within(Time, Var),
}

/// How a rewriting expresses atoms.
pub(super) trait Encoding {
    /// Adds the literals for an atom, or `true`, to the builder's body.
    fn read(&self, builder: &mut Builder, access: Access, atom: Option<&program::Atom>);

    /// The head atom for an atom that is written at `time`.
    fn write(&self, atom: &program::Atom, time: Var) -> Atom;
}

pub(super) struct Builder {
    rule: Rule,
    timeline: Timeline,
    clock: Option<WallClock>,
    /// The conjunction that is being built, and the sums that it has a variable for.
    body: Vec<Literal>,
    named: Vec<(Linear, Var)>,
    span: Span,
    /// The variables that are not local to an aggregate.
    outer: Vec<Var>,
}

/// The rules of an expanded program, and then its question.
pub(super) fn rewrite_rules(
    program: &Program,
    timeline: Timeline,
    encoding: &dyn Encoding,
) -> Vec<Rule> {
    let clock = program.wall_clock(timeline.origin);
    let rules = program.rules.iter().chain(&program.question);
    rules.map(|rule| rewrite_rule(rule, clock.clone(), timeline, encoding)).collect()
}

fn rewrite_rule(
    source: &program::Rule,
    clock: Option<WallClock>,
    timeline: Timeline,
    encoding: &dyn Encoding,
) -> Rule {
    let mut rule = Rule::default();
    (rule.variables, rule.span) = (source.variables.clone(), source.span);
    let mut builder = Builder {
        rule,
        timeline,
        clock,
        body: Vec::new(),
        named: Vec::new(),
        span: source.span,
        outer: source.outer_variables(),
    };
    builder.literals(&source.body, encoding);

    let mut times: Vec<Var> = Vec::new();
    for placed in &source.head {
        builder.span = placed.atom.span;
        let time = builder.variable_for(&placed.time);
        builder.rule.head.push(encoding.write(&placed.atom, time));
        times.push(time);
    }

    builder.state(source.outer_variables(), &times);

    if !source.existentials.is_empty() {
        let values = source
            .head
            .iter()
            .flat_map(|placed| placed.atom.vars())
            .filter(|var| !source.existentials.contains(var));
        let mut skolem =
            Skolem::new(source.seed, source.existentials.clone(), distinct(values.chain(times)));
        skolem.time_offset = timeline.first;
        builder.rule.skolem = Some(skolem);
    }
    builder.rule.body = builder.body;
    builder.rule
}

impl Builder {
    pub fn add(&mut self, kind: LiteralKind) {
        self.body.push(Literal { kind, span: self.span });
    }

    pub fn require(&mut self, constraint: Constraint) {
        self.add(LiteralKind::Time(constraint));
    }

    pub fn fresh_time(&mut self) -> Var {
        self.rule.variable("U", Sort::Time)
    }

    /// A window longer than the timeline sees no more than one that just covers it.
    pub fn size(&self, size: Time) -> Time {
        size.min(self.timeline.horizon())
    }

    /// A variable equal to the sum. Since it ranges over the timeline, a sum outside has none:
    /// that makes `@E` false in a body, and keeps a head from being written in part.
    pub fn variable_for(&mut self, time: &TimeExpr) -> Var {
        let sum = self.absolute(time) - i128::from(self.timeline.first);
        let known = sum
            .var()
            .or_else(|| self.named.iter().find(|(other, _)| *other == sum).map(|&(_, var)| var));
        known.unwrap_or_else(|| {
            let var = self.fresh_time();
            self.require(Constraint::equal(var, sum.clone()));
            self.named.push((sum, var));
            var
        })
    }

    /// The sum as the user counts time, in terms of variables that count from the timeline's start.
    fn absolute(&self, time: &TimeExpr) -> Linear {
        time.resolve(self.timeline.origin)
            .substitute(|var| Linear::from(var) + i128::from(self.timeline.first))
    }

    fn literals(&mut self, literals: &[program::Literal], encoding: &dyn Encoding) {
        for literal in literals {
            self.span = literal.span;
            let kind = match &literal.kind {
                program::LiteralKind::Holds(temporal) => {
                    self.read(temporal, encoding);
                    continue;
                }
                program::LiteralKind::Not(temporal) => {
                    LiteralKind::Not(self.nested(|builder| builder.read(temporal, encoding)))
                }
                program::LiteralKind::CompareTimes(left, comparison, right) => LiteralKind::Time(
                    Constraint::new(self.absolute(left), *comparison, self.absolute(right)),
                ),
                program::LiteralKind::CompareValues(left, comparison, right) => {
                    LiteralKind::Compare(self.expr(left), *comparison, self.expr(right))
                }
                program::LiteralKind::Aggregate(aggregate) => {
                    LiteralKind::Aggregate(self.aggregate(aggregate, encoding))
                }
            };
            self.body.push(Literal { kind, span: literal.span });
        }
    }

    fn read(&mut self, temporal: &Temporal, encoding: &dyn Encoding) {
        let ago = |distance: Time| Linear::from(NOW) - i128::from(distance);
        let access = match &temporal.when {
            When::At(time) => Access::At(self.variable_for(time)),
            When::Within(size, time) => Access::Within(self.size(*size), self.variable_for(time)),
            When::Always(size) => Access::Window(WindowKind::Always, self.size(*size), NOW),
            When::Sometime(size) => Access::Window(WindowKind::Sometime, self.size(*size), NOW),
            When::Over(Window::Past(near, far), Reading::At(time)) => {
                let time = self.variable_for(time);
                self.require(Constraint::at_most(time, ago(*near)));
                far.iter().for_each(|&far| self.require(Constraint::at_most(ago(far), time)));
                Access::At(time)
            }
            When::Over(Window::Past(near, _), reading) => {
                let is_always = matches!(reading, Reading::Always);
                let kind = if is_always { WindowKind::Always } else { WindowKind::Sometime };
                let size = self.size(temporal.when.size().unwrap_or_default());
                Access::Window(kind, size, self.variable_for(&ago(*near).into()))
            }
            When::Over(Window::Future(near, far), reading) => {
                let time = match reading {
                    Reading::At(time) => self.variable_for(time),
                    _ => self.fresh_time(),
                };
                self.require(Constraint::at_most(Linear::from(NOW) + i128::from(*near), time));
                self.require(Constraint::at_most(time, Linear::from(NOW) + i128::from(*far)));
                Access::At(time)
            }
            When::Over(..) | When::Every(_) => unreachable!("the program has been expanded"),
        };
        encoding.read(self, access, temporal.atom.as_ref());
    }

    /// Makes sure that these time variables occur in the conjunction itself, unless they occur
    /// `elsewhere` outside it. One that occurred only under `not` would be local to that negation.
    fn state(&mut self, vars: Vec<Var>, elsewhere: &[Var]) {
        let outer: Vec<Var> = self.body.iter().flat_map(Literal::outer_vars).collect();
        let inner: Vec<Var> = self.body.iter().flat_map(Literal::inner_vars).collect();
        for var in distinct(vars) {
            if self.rule.sort(var) == Sort::Time
                && inner.contains(&var)
                && !outer.contains(&var)
                && !elsewhere.contains(&var)
            {
                self.require(Constraint::at_most(0, var));
            }
        }
    }

    fn nested(&mut self, build: impl FnOnce(&mut Builder)) -> Vec<Literal> {
        let (outer, named) = (std::mem::take(&mut self.body), self.named.len());
        build(self);
        self.named.truncate(named);
        std::mem::replace(&mut self.body, outer)
    }

    fn aggregate(&mut self, aggregate: &program::Aggregate, encoding: &dyn Encoding) -> Aggregate {
        let mut tuple = aggregate.tuple.clone();
        let body = self.nested(|builder| {
            builder.literals(&aggregate.body, encoding);
            builder.state(
                aggregate.body.iter().flat_map(program::Literal::vars).collect(),
                &builder.outer.clone(),
            );
            // A time that is summed or compared counts as the number that the user knows it by.
            let time = tuple[0].var().filter(|&var| {
                builder.rule.sort(var) == Sort::Time && aggregate.function != Function::Count
            });
            if let Some(time) = time {
                tuple[0] = Term::Var(builder.rule.variable("N", Sort::Value));
                tuple.push(Term::Var(time));
                let number = Expr::Time(builder.absolute(&Linear::from(time).into()));
                builder.add(LiteralKind::Compare(
                    Expr::Term(tuple[0].clone()),
                    Comparison::Equal,
                    number,
                ));
            }
        });
        let program::Aggregate { result, function, is_median, .. } = *aggregate;
        let mut aggregate = Aggregate { result, function, tuple, body };
        if is_median {
            aggregate.take_median();
        }
        aggregate
    }

    fn expr(&self, expr: &program::Expr) -> Expr {
        match expr {
            program::Expr::Term(term) => Expr::Term(term.clone()),
            program::Expr::Time(time) => Expr::Time(self.absolute(time)),
            program::Expr::Binary(left, operator, right) => {
                Expr::binary(self.expr(left), *operator, self.expr(right))
            }
            program::Expr::Call(callee, args) => {
                Expr::call(callee.clone(), args.iter().map(|arg| self.expr(arg)))
            }
            program::Expr::Calendar(field, time) => {
                let calendar = Calendar { field: *field, clock: self.clock.clone() };
                let callee = Callee::new(field_name(*field), Builtin::Calendar(calendar));
                Expr::call(callee, [Expr::Time(self.absolute(time))])
            }
        }
    }

    /// Requires `time` to lie in the window of this size that ends now.
    pub fn within(&mut self, size: Time, time: Var) {
        self.require(Constraint::at_most(time, NOW));
        self.require(Constraint::at_most(NOW, Linear::from(time) + i128::from(self.size(size))));
    }
}

/// A rule set with the program's predicates and no rules.
pub(super) fn signature(program: &Program, outputs: &[PredicateId]) -> RuleSet {
    let mut rules = RuleSet::default();
    for predicate in &program.predicates {
        rules.add_predicate(&predicate.name, predicate.arity.unwrap_or(0));
    }
    rules.outputs = outputs.to_vec();
    rules
}
