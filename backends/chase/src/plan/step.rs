//! The steps of a plan. Each binds or tests registers, and runs the steps after it for each outcome.

use elarsc_rules::{Bounds, Comparison, Constraint, Formula, Linear, Summary, Var};

use crate::store::TableId;

#[derive(Debug, Default)]
pub struct Plan {
    pub steps: Vec<Step>,
    /// The indexes that must be up to date.
    pub indexes: Vec<usize>,
    /// The tables in which whole rows are looked up.
    pub sets: Vec<TableId>,
    /// A read whose rows can be taken a part at a time, with its table.
    pub divided: Option<(usize, TableId)>,
    /// The sizes of the reads' tables that it was made for.
    pub sizes: Vec<u32>,
}

/// How long a step goes on offering outcomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Repeat {
    All,
    /// Nothing that is bound from here on is wanted, so one match of the rest is enough.
    UntilFound,
    /// What this step binds is never used, so all its outcomes are alike.
    Once,
}

#[derive(Debug)]
pub enum Step {
    /// The rows of an atom, from one table after the other.
    Scan(Vec<Access>, Repeat),
    Times(Var, Bounds, Repeat),
    Check(Constraint),
    Compare(Formula, Comparison, Formula),
    Assign(Var, Formula),
    /// Binds the one unknown time of a sum, whose factor is 1 or -1, so that the sum is the register's number.
    Solve(Var, Linear, Var),
    Not(Vec<Step>),
    Aggregate {
        fixed: Vec<Var>,
        result: Outcome,
        function: Summary,
        arity: usize,
        steps: Vec<Step>,
    },
    Total {
        read: usize,
        totals: usize,
        result: Outcome,
    },
    /// Two atoms bind the same variables. Both orders follow, as scan, scan, skip, scan, scan, and
    /// the one that starts with fewer rows is taken. That keeps cyclic joins on skewed data fast.
    Smaller,
    /// Jumps over the second order of [`Step::Smaller`].
    Skip,
    /// Ends a rule's plan.
    Derive,
    /// Ends a negation's plan.
    Found,
    /// Ends an aggregate's plan.
    Collect(Vec<Var>),
}

/// What becomes of an aggregate's result.
#[derive(Clone, Copy, Debug)]
pub enum Outcome {
    Binds(Var),
    Equals(Var),
}

/// One way to get at the matching rows of a table.
#[derive(Debug)]
pub struct Access {
    pub table: TableId,
    /// The read whose range and view of rows apply; `None` for a complete background.
    pub read: Option<usize>,
    pub method: Method,
    pub key: Vec<Var>,
    /// Columns to load into registers, and then columns that must equal registers.
    pub binds: Vec<(usize, Var)>,
    pub checks: Vec<(usize, Var)>,
    /// A background fact holds at each time that is asked for.
    pub times: Option<(Var, Bounds, Repeat)>,
}

#[derive(Debug)]
pub enum Method {
    /// Every row.
    Full,
    /// The rows that the join is handed.
    Listed,
    /// The key is the whole row.
    Member,
    Chained(usize),
    Ordered(usize, Bounds),
}
