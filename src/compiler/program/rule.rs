//! Typed rules, in the shape in which the user wrote them.

use elarsc_rules::{
    Comparison, Function, Linear, Operator, PredicateId, Span, Term, Time, Var, Variable,
};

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
}

impl Rule {
    pub fn name(&self, var: Var) -> &str {
        &self.variables[var.index()].name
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
    pub atom: Atom,
}

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub predicate: PredicateId,
    pub args: Vec<Term>,
    /// One for each argument.
    pub arg_spans: Vec<Span>,
    pub span: Span,
}

impl Atom {
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.args.iter().filter_map(Term::var)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub kind: LiteralKind,
    pub span: Span,
}

impl Literal {
    /// The atom that it reads or negates.
    pub fn atom(&self) -> Option<&Atom> {
        match &self.kind {
            LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) => temporal.atom.as_ref(),
            _ => None,
        }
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
                    When::At(time) | When::Within(_, time) => Some(time.sum.vars()),
                    When::Always(_) | When::Sometime(_) => None,
                };
                time.into_iter()
                    .flatten()
                    .chain(temporal.atom.iter().flat_map(Atom::vars))
                    .collect()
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
}

impl When {
    /// The size of the window, if there is one.
    pub fn size(&self) -> Option<Time> {
        match self {
            When::At(_) => None,
            When::Always(size) | When::Sometime(size) | When::Within(size, _) => Some(*size),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Aggregate {
    pub result: Var,
    pub function: Function,
    /// Variables of either sort, and constants.
    pub tuple: Vec<Term>,
    pub body: Vec<Literal>,
}

#[derive(Clone, Debug)]
pub(crate) enum Expr {
    Term(Term),
    /// `number(E)`.
    Time(TimeExpr),
    Binary(Box<Expr>, Operator, Box<Expr>),
}

impl Expr {
    /// The variable, if the expression is nothing else.
    pub fn var(&self) -> Option<Var> {
        match self {
            Expr::Term(term) => term.var(),
            _ => None,
        }
    }

    pub fn vars(&self) -> Vec<Var> {
        match self {
            Expr::Term(term) => term.var().into_iter().collect(),
            Expr::Time(time) => time.sum.vars().collect(),
            Expr::Binary(left, _, right) => [left.vars(), right.vars()].concat(),
        }
    }
}

/// A sum of times. Durations are in its constant as ticks, and timestamps as ticks since 1970.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TimeExpr {
    pub sum: Linear,
    /// How many timestamps were added, less those subtracted.
    pub timestamps: i128,
}

impl TimeExpr {
    /// The variable, if the sum is nothing else.
    pub fn var(&self) -> Option<Var> {
        self.sum.var().filter(|_| self.timestamps == 0)
    }

    pub fn plus(self, other: TimeExpr) -> TimeExpr {
        TimeExpr { sum: self.sum + other.sum, timestamps: self.timestamps + other.timestamps }
    }

    pub fn negated(self) -> TimeExpr {
        TimeExpr { sum: -self.sum, timestamps: -self.timestamps }
    }

    /// The sum in time points. Only the data tells `origin`, the tick of time point 0.
    pub fn resolve(&self, origin: i64) -> Linear {
        self.sum.clone() - self.timestamps * i128::from(origin)
    }
}

impl From<Linear> for TimeExpr {
    fn from(sum: Linear) -> TimeExpr {
        TimeExpr { sum, timestamps: 0 }
    }
}
