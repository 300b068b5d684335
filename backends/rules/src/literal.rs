//! The parts of a rule.

use crate::{
    Comparison, Constraint, Linear, Number, Overflow, PredicateId, Span, Time, Value, Var,
};

/// An argument. A variable of sort time stands for its time point as a number.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    /// A variable.
    Var(Var),
    /// A constant.
    Value(Value),
}

impl Term {
    /// The variable, if it is one.
    pub fn var(&self) -> Option<Var> {
        match self {
            Term::Var(var) => Some(*var),
            Term::Value(_) => None,
        }
    }
}

/// A predicate with arguments, at a time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Atom {
    /// The predicate.
    pub predicate: PredicateId,
    /// Its arguments.
    pub args: Vec<Term>,
    /// When it holds; `None` in flat rules.
    pub time: Option<Var>,
}

impl Atom {
    /// An atom whose arguments are variables.
    pub fn over(predicate: PredicateId, args: &[Var], time: Option<Var>) -> Atom {
        Atom { predicate, args: args.iter().copied().map(Term::Var).collect(), time }
    }

    /// Each occurrence of a variable, the time last.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.args.iter().filter_map(Term::var).chain(self.time)
    }
}

/// What a window asks of its time points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum WindowKind {
    /// The atom holds at all of them.
    Always,
    /// The atom holds at one of them.
    Sometime,
}

/// An atom over the time points `max(0, t - size)` to `t`, where `t` is the atom's time.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    /// All points, or one.
    pub kind: WindowKind,
    /// How far it reaches back.
    pub size: Time,
    /// What holds.
    pub atom: Atom,
}

/// An arithmetic operator on values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    /// `+`
    Add,
    /// `-`
    Subtract,
    /// `*`
    Multiply,
    /// `/`, rounding half to even at nine places.
    Divide,
}

impl Operator {
    /// The result, rounded half to even at 28 digits, or `None` for a zero divisor. The methods of
    /// [`Number`] give it only if it needs no such rounding.
    pub fn apply(self, left: Number, right: Number) -> Result<Option<Number>, Overflow> {
        match self {
            Operator::Add => left.plus_rounding(right).map(Some),
            Operator::Subtract => left.minus_rounding(right).map(Some),
            Operator::Multiply => left.times_rounding(right).map(Some),
            Operator::Divide => left.divided_by_rounding(right),
        }
    }
}

/// An expression over values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A variable of sort value, or a constant.
    Term(Term),
    /// A sum of times, as a number.
    Time(Linear),
    /// Arithmetic. It has no value if an operand is no number.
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

    /// Its variables and constants.
    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Expr::Term(term) => vec![term],
            Expr::Time(_) => Vec::new(),
            Expr::Binary(left, _, right) => [left.terms(), right.terms()].concat(),
        }
    }

    /// Whether it turns a time into a number.
    pub fn uses_time(&self) -> bool {
        match self {
            Expr::Term(_) => false,
            Expr::Time(_) => true,
            Expr::Binary(left, _, right) => left.uses_time() || right.uses_time(),
        }
    }

    /// Whether it does arithmetic on values.
    pub fn is_calculation(&self) -> bool {
        matches!(self, Expr::Binary(..))
    }

    /// Each occurrence of a variable.
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Expr::Term(term) => term.var().into_iter().collect(),
            Expr::Time(sum) => sum.vars().collect(),
            Expr::Binary(left, _, right) => [left.vars(), right.vars()].concat(),
        }
    }
}

/// What an aggregate computes from the first terms of its tuples.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    /// The number of tuples.
    Count,
    /// The sum of the numbers; 0 over none.
    Sum,
    /// The least number; false over none.
    Min,
    /// The greatest number; false over none.
    Max,
    /// The mean of the numbers; false over none.
    Avg,
}

/// `result = function { tuple : body }`, over the set of distinct tuples.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Aggregate {
    /// Takes the result, or is compared with it if it is bound already.
    pub result: Var,
    /// What is computed.
    pub function: Function,
    /// The terms that make a tuple; at least one.
    pub tuple: Vec<Term>,
    /// What yields the tuples. It holds no aggregate.
    pub body: Vec<Literal>,
}

/// A condition in a rule's body.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum LiteralKind {
    /// The atom holds.
    Atom(Atom),
    /// The atom holds in a window.
    Window(Window),
    /// Linear arithmetic on times.
    Time(Constraint),
    /// A comparison of values.
    Compare(Expr, Comparison, Expr),
    /// No values of its local variables make the conjunction true.
    Not(Vec<Literal>),
    /// An aggregate.
    Aggregate(Aggregate),
}

/// A condition, and the construct of the user's that it stems from.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Literal {
    /// The condition.
    pub kind: LiteralKind,
    /// Where to point if it must be refused.
    pub span: Span,
}

impl Literal {
    /// The atom that it reads, if it is a positive atom or window.
    pub fn atom(&self) -> Option<&Atom> {
        match &self.kind {
            LiteralKind::Atom(atom) | LiteralKind::Window(Window { atom, .. }) => Some(atom),
            _ => None,
        }
    }

    /// The constraint, if it is one.
    pub fn constraint(&self) -> Option<&Constraint> {
        match &self.kind {
            LiteralKind::Time(constraint) => Some(constraint),
            _ => None,
        }
    }

    /// The literals directly inside a negation or an aggregate.
    pub fn nested(&self) -> &[Literal] {
        match &self.kind {
            LiteralKind::Not(body) | LiteralKind::Aggregate(Aggregate { body, .. }) => body,
            _ => &[],
        }
    }

    /// The same, to change them.
    pub fn nested_mut(&mut self) -> Option<&mut Vec<Literal>> {
        match &mut self.kind {
            LiteralKind::Not(body) | LiteralKind::Aggregate(Aggregate { body, .. }) => Some(body),
            _ => None,
        }
    }

    /// The literals of a body and all those inside them.
    pub fn walk(body: &[Literal]) -> Vec<&Literal> {
        let mut all = Vec::new();
        for literal in body {
            all.push(literal);
            all.extend(Literal::walk(literal.nested()));
        }
        all
    }

    /// The variables that occur in it outside any negation or braces, with repeats.
    pub fn outer_vars(&self) -> Vec<Var> {
        match &self.kind {
            LiteralKind::Atom(atom) | LiteralKind::Window(Window { atom, .. }) => {
                atom.vars().collect()
            }
            LiteralKind::Time(constraint) => constraint.sum.vars().collect(),
            LiteralKind::Compare(left, _, right) => [left.vars(), right.vars()].concat(),
            LiteralKind::Not(_) => Vec::new(),
            LiteralKind::Aggregate(aggregate) => vec![aggregate.result],
        }
    }

    /// The variables that occur inside its negation or braces, with repeats.
    pub fn inner_vars(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.nested().iter().flat_map(Literal::vars).collect();
        if let LiteralKind::Aggregate(aggregate) = &self.kind {
            vars.extend(aggregate.tuple.iter().filter_map(Term::var));
        }
        vars
    }

    /// Whether it does arithmetic on values, or is an aggregate.
    pub fn computes(&self) -> bool {
        match &self.kind {
            LiteralKind::Compare(left, _, right) => left.is_calculation() || right.is_calculation(),
            kind => matches!(kind, LiteralKind::Aggregate(_)),
        }
    }

    /// All its variables, with repeats.
    pub fn vars(&self) -> Vec<Var> {
        [self.outer_vars(), self.inner_vars()].concat()
    }
}

impl From<LiteralKind> for Literal {
    fn from(kind: LiteralKind) -> Literal {
        Literal { kind, span: Span::default() }
    }
}

impl From<Atom> for Literal {
    fn from(atom: Atom) -> Literal {
        LiteralKind::Atom(atom).into()
    }
}

impl From<Constraint> for Literal {
    fn from(constraint: Constraint) -> Literal {
        LiteralKind::Time(constraint).into()
    }
}
