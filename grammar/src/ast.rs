//! The syntax tree.
//!
//! It admits more than the language does, such as a negation in a head or a variable as a window's size,
//! so that the checker can say what is wrong and what to write instead.

#![allow(missing_docs, reason = "the nodes mirror the grammar in docs/language.md")]

use elarsc_rules::{Comparison, Operator, Span};

/// A node and where it was written.
#[derive(Clone, Copy, Debug)]
pub struct Spanned<T> {
    pub node: T,
    pub span: Span,
}

pub type Word<'s> = Spanned<&'s str>;

#[derive(Clone, Debug)]
pub enum Statement<'s> {
    /// A rule, or a fact.
    Rule(Rule<'s>),
    /// A rule with one head atom and no existential variables, written with `?`.
    Query(Rule<'s>),
    Mark(Expr<'s>),
    Interval(Interval<'s>),
    Horizon(Expr<'s>),
    Tick(Expr<'s>),
    Zone(Spanned<String>),
    Show(Vec<Word<'s>>),
    Input(Input<'s>),
}

#[derive(Clone, Debug)]
pub struct Rule<'s> {
    pub existentials: Vec<Word<'s>>,
    pub head: Vec<Literal<'s>>,
    pub body: Vec<Literal<'s>>,
}

/// `@3..7 p(a)`.
#[derive(Clone, Debug)]
pub struct Interval<'s> {
    pub first: Expr<'s>,
    pub last: Expr<'s>,
    pub atom: Atom<'s>,
}

pub type Literal<'s> = Spanned<LiteralKind<'s>>;

#[derive(Clone, Debug)]
pub enum LiteralKind<'s> {
    Holds(Temporal<'s>),
    Not(Temporal<'s>),
    Compare(Expr<'s>, Comparison, Expr<'s>),
    /// `S ~ "regex"` if the flag is set, and `S !~ "regex"` if not.
    Matches(Expr<'s>, bool, Expr<'s>),
    /// A variable, `=`, and an aggregate alone.
    Aggregate(Expr<'s>, Box<Aggregate<'s>>),
}

impl<'s> LiteralKind<'s> {
    pub(crate) fn compare(left: Expr<'s>, comparison: Comparison, right: Expr<'s>) -> Self {
        match (&left.node, comparison, right.node) {
            (ExprKind::Variable(_), Comparison::Equal, ExprKind::Aggregate(aggregate)) => {
                LiteralKind::Aggregate(left, aggregate)
            }
            (.., node) => {
                LiteralKind::Compare(left, comparison, Spanned { node, span: right.span })
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Temporal<'s> {
    pub when: When<'s>,
    /// `None` is `true`.
    pub atom: Option<Atom<'s>>,
}

#[derive(Clone, Debug)]
pub enum When<'s> {
    Now,
    At(Expr<'s>),
    /// `every n`, whose atom is `true`.
    Every(Expr<'s>),
    Over(Box<Spanned<Window<'s>>>, Reading<'s>),
}

#[derive(Clone, Debug)]
pub enum Window<'s> {
    /// `[a..b]`. Without `a` it is `[b]`, and without `b` that is `*`.
    Past(Option<Expr<'s>>, Option<Expr<'s>>),
    /// `[+a..+b]`, or `[+b]`.
    Future(Option<Expr<'s>>, Expr<'s>),
    This(Expr<'s>),
    /// `[last n by X, Y]`.
    Last(Expr<'s>, Vec<Word<'s>>),
}

/// What a window asks of its time points.
#[derive(Clone, Debug)]
pub enum Reading<'s> {
    Always,
    Sometime,
    At(Expr<'s>),
    Since(Box<Guard<'s>>),
    Until(Box<Guard<'s>>),
}

/// The left side of `since` or `until`.
#[derive(Clone, Debug)]
pub struct Guard<'s> {
    pub is_negated: bool,
    /// `None` is `true`.
    pub atom: Option<Atom<'s>>,
}

#[derive(Clone, Debug)]
pub struct Atom<'s> {
    pub name: Word<'s>,
    pub args: Vec<Expr<'s>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Aggregate<'s> {
    pub function: Word<'s>,
    pub tuple: Vec<Expr<'s>>,
    pub body: Vec<Literal<'s>>,
}

pub type Expr<'s> = Spanned<ExprKind<'s>>;

/// Numbers, durations and timestamps are kept as they were spelt.
#[derive(Clone, Debug)]
pub enum ExprKind<'s> {
    Variable(&'s str),
    Wildcard,
    Now,
    /// A name or a string.
    Text(String),
    Number(&'s str),
    Duration(&'s str),
    Timestamp(&'s str),
    Null(&'s str),
    Negated(Box<Expr<'s>>),
    Binary(Box<Expr<'s>>, Operator, Box<Expr<'s>>),
    /// `name(args)`.
    Call(Atom<'s>),
    Aggregate(Box<Aggregate<'s>>),
}

#[derive(Clone, Debug)]
pub struct Input<'s> {
    pub name: Word<'s>,
    /// Each column's name and type.
    pub columns: Vec<(Title<'s>, Option<Word<'s>>)>,
    pub clauses: Vec<Clause<'s>>,
}

/// Such as `at (day, clock)` or `from "temp.csv"`. Its word is not reserved.
#[derive(Clone, Debug)]
pub struct Clause<'s> {
    pub word: Word<'s>,
    pub titles: Vec<Title<'s>>,
    /// That of the titles.
    pub span: Span,
}

pub type Title<'s> = Spanned<TitleKind<'s>>;

#[derive(Clone, Debug)]
pub enum TitleKind<'s> {
    Word(&'s str),
    Quoted(String),
    Number(&'s str),
}
