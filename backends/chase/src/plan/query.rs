//! A rule as one driver sees it: each atom resolved to tables, and each term to a register.

use elarsc_rules::{
    Comparison, Constraint, Formula, Id, PredicateId, Skolem, Sort, Span, Summary, Var,
};

use crate::store::{Layer, TableId};

/// How an atom counts for its rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Positive,
    /// It is under a negation, or in braces.
    Nested,
    /// Its rows are the groups of an aggregate that is kept up to date.
    Total,
}

#[derive(Clone, Debug)]
pub struct Read {
    pub predicate: PredicateId,
    pub role: Role,
    /// `None` if all its facts are in a complete background.
    pub table: Option<TableId>,
    /// Whether that table can grow while the rule's fixpoint is computed.
    pub grows: bool,
    /// Whether there is a complete, non-empty background to read as well.
    pub has_background: bool,
    pub args: Vec<Var>,
    /// The time, if the table has it as a last column.
    pub time: Option<Var>,
}

impl Read {
    /// The registers for the columns of its table.
    pub fn columns(&self) -> Vec<Var> {
        self.args.iter().copied().chain(self.time).collect()
    }
}

/// One condition. `fixed` lists the variables that a nested conjunction takes from outside.
#[derive(Clone, Debug)]
pub enum Goal {
    /// A position in [`Query::reads`].
    Read(usize),
    Time(Constraint),
    Compare(Formula, Comparison, Formula),
    Not {
        fixed: Vec<Var>,
        goals: Vec<Goal>,
    },
    Aggregate {
        fixed: Vec<Var>,
        result: Var,
        function: Summary,
        tuple: Vec<Var>,
        goals: Vec<Goal>,
    },
    /// An aggregate that is kept up to date: the read of its groups, and its position among the engine's totals.
    Total {
        read: usize,
        totals: usize,
        result: Var,
        function: Summary,
    },
}

#[derive(Clone, Debug)]
pub struct Head {
    pub predicate: PredicateId,
    pub layer: Layer,
    pub columns: Vec<Var>,
    /// Whether new nulls are enough to make its row new.
    pub is_fresh: bool,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub goals: Vec<Goal>,
    pub reads: Vec<Read>,
    pub heads: Vec<Head>,
    pub skolem: Option<Skolem>,
    /// What a match is written from: the columns of an [only head](Query::only_head), or else the
    /// frontier of its nulls and what more its heads need.
    pub emitted: Vec<Var>,
    /// Whether those differ in any two matches of a fixpoint.
    pub has_distinct_matches: bool,
    /// The rule to blame, if it is in a cycle that may make new values for ever.
    pub inventor: Option<Span>,
    /// Whether no other query makes the same nulls.
    pub owns_nulls: bool,
    /// Whether its facts are exempt from the limit on their number.
    pub is_helper: bool,
    /// The rule's variables, then its constants.
    pub registers: Vec<Id>,
    pub sorts: Vec<Sort>,
    /// Going forward, the written time: it is known from the start.
    pub present: Option<Var>,
    /// Whether its body uses that time.
    pub reads_clock: bool,
    /// Whether its tables are still there, and mostly the same, when it runs again.
    pub has_lasting_tables: bool,
    pub span: Span,
}

impl Query {
    /// Going forward, whether it can derive something else although no table has changed.
    pub fn is_restless(&self) -> bool {
        let writes_clock =
            |present: Var| self.heads.iter().any(|head| head.columns.contains(&present));
        self.reads_clock || self.skolem.is_some() || self.present.is_some_and(writes_clock)
    }

    /// The table of its head, if that is one atom without nulls.
    #[inline]
    pub fn only_head(&self) -> Option<TableId> {
        match (&self.heads[..], &self.skolem) {
            ([head], None) => Some(TableId::of(head.predicate, head.layer)),
            _ => None,
        }
    }

    /// The positions of the reads that are neither negated nor aggregated.
    pub fn positive_reads(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        (0..self.reads.len()).filter(|&read| self.reads[read].role == Role::Positive)
    }
}
