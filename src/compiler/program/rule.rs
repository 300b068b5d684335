//! Typed rules, in the shape in which the user wrote them.

use elarsc_rules::functions::{Builtin, Callee, Field};
use elarsc_rules::{Comparison, Function, Operator, Sort, Span, Term, Time, Var, Variable};

use super::atom::Atom;
use super::time::TimeExpr;
use super::window::{Reading, Window};

/// The functions of a time, by name.
pub(crate) const CALENDAR: [(&str, Field); 6] = [
    ("year", Field::Year),
    ("month", Field::Month),
    ("day", Field::Day),
    ("weekday", Field::Weekday),
    ("hour", Field::Hour),
    ("minute", Field::Minute),
];

/// The first variable of every rule: the time point at which it is applied.
pub(crate) const NOW: Var = Var::new(0);

/// A rule or a query.
///
/// Each `_` is a variable of its own, and so is a name that is local to several aggregates. So a
/// variable is local to a negation or an aggregate exactly if it occurs nowhere else; [`NOW`] never is.
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub variables: Vec<Variable>,
    /// For each variable, its first use and the number of uses.
    pub uses: Vec<(Span, usize)>,
    pub existentials: Vec<Var>,
    pub head: Vec<Placed>,
    pub body: Vec<Literal>,
    pub span: Span,
    /// What the labels of its nulls start from.
    pub seed: u128,
}

impl Rule {
    pub fn name(&self, var: Var) -> &str {
        &self.variables[var.index()].name
    }

    /// Whether the user wrote this literal as an operand or an argument, and so never saw the variable.
    pub fn defines_unnamed(&self, literal: &Literal, var: Var) -> bool {
        self.uses.get(var.index()).is_some_and(|&(first, _)| first == literal.span)
    }

    pub fn sort(&self, var: Var) -> Sort {
        self.variables[var.index()].sort
    }

    /// Whether it has no negation and no aggregate.
    pub fn is_monotone(&self) -> bool {
        !self
            .body
            .iter()
            .any(|literal| matches!(literal.kind, LiteralKind::Not(_) | LiteralKind::Aggregate(_)))
    }

    /// The variables that occur outside all braces, with repeats.
    pub fn outer_variables(&self) -> Vec<Var> {
        let head =
            self.head.iter().flat_map(|placed| placed.time.sum.vars().chain(placed.atom.vars()));
        let body = self.body.iter().flat_map(|literal| match &literal.kind {
            LiteralKind::Aggregate(aggregate) => vec![aggregate.result],
            _ => literal.vars(),
        });
        head.chain(body).chain([NOW]).collect()
    }
}

/// A head atom and the time that it is written at.
#[derive(Clone, Debug)]
pub(crate) struct Placed {
    pub time: TimeExpr,
    /// With a window the time is `now`, and the atom is written throughout the window instead.
    pub window: Option<Window>,
    pub atom: Atom,
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub kind: LiteralKind,
    pub span: Span,
}

impl Literal {
    /// What it reads or negates.
    pub fn temporal(&self) -> Option<&Temporal> {
        match &self.kind {
            LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) => Some(temporal),
            _ => None,
        }
    }

    /// The atom of that; for `since` and `until`, the right one.
    pub fn atom(&self) -> Option<&Atom> {
        self.temporal()?.atom.as_ref()
    }

    /// The same with the left one.
    pub fn atoms(&self) -> impl Iterator<Item = &Atom> {
        let left = self.temporal().and_then(|temporal| match &temporal.when {
            When::Over(_, Reading::Since(guard) | Reading::Until(guard)) => guard.atom.as_ref(),
            _ => None,
        });
        left.into_iter().chain(self.atom())
    }

    /// The literals in its braces.
    pub fn nested(&self) -> &[Literal] {
        match &self.kind {
            LiteralKind::Aggregate(aggregate) => &aggregate.body,
            _ => &[],
        }
    }

    /// The literals of a body and those in their braces.
    pub fn walk(body: &[Literal]) -> impl Iterator<Item = &Literal> {
        body.iter().flat_map(|literal| [literal].into_iter().chain(literal.nested()))
    }

    /// The variables that are written in it, with repeats.
    pub fn vars(&self) -> Vec<Var> {
        match &self.kind {
            LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) => {
                let time = match &temporal.when {
                    When::At(time) | When::Within(_, time) | When::Over(_, Reading::At(time)) => {
                        Some(time.sum.vars())
                    }
                    _ => None,
                };
                time.into_iter().flatten().chain(self.atoms().flat_map(Atom::vars)).collect()
            }
            LiteralKind::CompareTimes(left, _, right) => {
                left.sum.vars().chain(right.sum.vars()).collect()
            }
            LiteralKind::CompareValues(left, _, right) => [left.vars(), right.vars()].concat(),
            LiteralKind::Aggregate(Aggregate { result, tuple, body, .. }) => [*result]
                .into_iter()
                .chain(tuple.iter().filter_map(Term::var))
                .chain(body.iter().flat_map(Literal::vars))
                .collect(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum LiteralKind {
    Holds(Temporal),
    Not(Temporal),
    CompareTimes(TimeExpr, Comparison, TimeExpr),
    /// `V = number(E)` is one of these too.
    CompareValues(Expr, Comparison, Expr),
    Aggregate(Aggregate),
}

#[derive(Clone, Debug)]
pub(crate) struct Temporal {
    pub when: When,
    /// `None` is `true`.
    pub atom: Option<Atom>,
}

#[derive(Clone, Debug)]
pub(crate) enum When {
    /// `@E`. An atom without an operator is at [`NOW`].
    At(TimeExpr),
    Always(Time),
    Sometime(Time),
    /// `[n] @E`.
    Within(Time, TimeExpr),
    /// Any other window, and `since` over any.
    Over(Window, Reading),
    /// `every n`, whose atom is `true`.
    Every(Time),
}

impl When {
    /// How many time points but one a past window has, if there is one.
    pub fn size(&self) -> Option<Time> {
        match self {
            When::Always(size) | When::Sometime(size) | When::Within(size, _) => Some(*size),
            When::Over(Window::Past(near, far), _) => Some(far.map_or(Time::MAX, |far| far - near)),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub result: Var,
    pub function: Function,
    /// A median counts as an average wherever the difference does not matter.
    pub is_median: bool,
    /// Variables of either sort, and constants.
    pub tuple: Vec<Term>,
    pub body: Vec<Literal>,
}

impl Aggregate {
    pub fn name(&self) -> String {
        if self.is_median { "median".to_owned() } else { self.function.to_string() }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Term(Term),
    /// `number(E)`.
    Time(TimeExpr),
    Binary(Box<Expr>, Operator, Box<Expr>),
    /// `S ~ "regex"` is a call too, whose result is compared with 1.
    Call(Callee, Vec<Expr>),
    Calendar(Field, TimeExpr),
}

impl Expr {
    /// The variable, if the expression is nothing else.
    pub fn var(&self) -> Option<Var> {
        match self {
            Expr::Term(term) => term.var(),
            _ => None,
        }
    }

    /// Whether it is a call of a function that takes text.
    pub fn is_textual(&self) -> bool {
        matches!(self, Expr::Call(callee, _) if !matches!(callee.builtin(), Builtin::Numeric(_)))
    }

    /// Its variables, but for those that a function takes as text.
    pub fn operands(&self) -> Vec<Var> {
        match self {
            _ if self.is_textual() => Vec::new(),
            Expr::Call(_, args) => args.iter().flat_map(Expr::operands).collect(),
            Expr::Binary(left, _, right) => [left.operands(), right.operands()].concat(),
            _ => self.vars(),
        }
    }

    pub fn vars(&self) -> Vec<Var> {
        match self {
            Expr::Term(term) => term.var().into_iter().collect(),
            Expr::Time(time) | Expr::Calendar(_, time) => time.sum.vars().collect(),
            Expr::Call(_, args) => args.iter().flat_map(Expr::vars).collect(),
            Expr::Binary(left, _, right) => [left.vars(), right.vars()].concat(),
        }
    }
}
