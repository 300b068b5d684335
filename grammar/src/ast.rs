//! The syntax tree.
//!
//! It admits more than the language does, such as a window in a head or a sum as an argument,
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
    Aggregate(Aggregate<'s>),
}

#[derive(Clone, Debug)]
pub struct Temporal<'s> {
    pub when: When<'s>,
    /// `None` is `true`.
    pub atom: Option<Atom<'s>>,
}

/// The first expression of a window is its size.
#[derive(Clone, Debug)]
pub enum When<'s> {
    Now,
    At(Expr<'s>),
    Always(Expr<'s>),
    Sometime(Expr<'s>),
    Within(Expr<'s>, Expr<'s>),
}

#[derive(Clone, Debug)]
pub struct Atom<'s> {
    pub name: Word<'s>,
    pub args: Vec<Expr<'s>>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Aggregate<'s> {
    pub result: Expr<'s>,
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
    /// `name(args)`. Only `number(E)` has a meaning.
    Call(Atom<'s>),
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
