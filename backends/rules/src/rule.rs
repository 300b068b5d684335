//! Existential rules whose atoms carry a time.

use crate::{Atom, Literal, LiteralKind, PredicateId, Span, Term, Time, Value, Var};

/// A relation symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predicate {
    /// A name for people to read. Two predicates can share one, and it need not be ASCII.
    pub name: String,
    /// The number of arguments, without the atom's time.
    pub arity: usize,
}

/// What a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// The integers from 0 to the horizon, whether or not an atom binds the variable.
    Time,
    /// Any value that an atom, an equation or an aggregate gives it.
    Value,
}

/// A variable of one rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variable {
    /// A name for people to read. Two variables can share one, and it need not be ASCII.
    pub name: String,
    /// What it ranges over.
    pub sort: Sort,
}

impl Variable {
    /// A variable that belongs to no rule yet.
    pub fn new(name: impl Into<String>, sort: Sort) -> Variable {
        Variable { name: name.into(), sort }
    }
}

/// The nulls that a rule makes, and what fixes their identity.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Skolem {
    /// Stands for the user's rule.
    pub seed: u128,
    /// The existential variables. The one at position `i` gets sibling `i` of the first null.
    pub existentials: Vec<Var>,
    /// The head's other variables, in the order in which they enter the identity.
    pub frontier: Vec<Var>,
    /// Added to the frontier's times first, since a timeline that was cut is shifted to start at 0.
    pub time_offset: Time,
}

impl Skolem {
    /// Nulls for `existentials`, on a timeline that was not shifted.
    pub fn new(seed: u128, existentials: Vec<Var>, frontier: Vec<Var>) -> Skolem {
        Skolem { seed, existentials, frontier, time_offset: 0 }
    }
}

/// `exists …: head :- body`.
///
/// A variable is local to a negation or an aggregate if it does not occur outside any of them;
/// no two of them share a local variable.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Rule {
    /// All its variables. Some may occur nowhere.
    pub variables: Vec<Variable>,
    /// What it derives.
    pub head: Vec<Atom>,
    /// What must hold.
    pub body: Vec<Literal>,
    /// Its nulls, if it has existential variables.
    pub skolem: Option<Skolem>,
    /// The user's rule that it stems from, if there is one.
    pub span: Span,
    /// One line on where it comes from, to print as a comment.
    pub comment: String,
}

impl Rule {
    /// Adds a variable.
    pub fn variable(&mut self, name: impl Into<String>, sort: Sort) -> Var {
        self.variables.push(Variable::new(name, sort));
        Var::new(self.variables.len() - 1)
    }

    /// The sort of one of its variables.
    pub fn sort(&self, var: Var) -> Sort {
        self.variables[var.index()].sort
    }

    /// Its existential variables.
    pub fn existentials(&self) -> &[Var] {
        self.skolem.as_ref().map_or(&[], |skolem| &skolem.existentials)
    }

    /// Whether it has no negation and no aggregate.
    pub fn is_monotone(&self) -> bool {
        !self
            .body
            .iter()
            .any(|literal| matches!(literal.kind, LiteralKind::Not(_) | LiteralKind::Aggregate(_)))
    }

    /// The variables of its head that the body must give, each once.
    pub fn frontier(&self) -> Vec<Var> {
        distinct(
            self.head.iter().flat_map(Atom::vars).filter(|var| !self.existentials().contains(var)),
        )
    }

    /// A rule with the same variables and origin, and no nulls.
    pub fn helper(&self, head: Vec<Atom>, body: Vec<Literal>) -> Rule {
        let (variables, comment) = (self.variables.clone(), self.comment.clone());
        Rule { variables, head, body, skolem: None, span: self.span, comment }
    }
}

/// A program for a back end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RuleSet {
    /// All predicates.
    pub predicates: Vec<Predicate>,
    /// All rules.
    pub rules: Vec<Rule>,
    /// The predicates whose facts are asked for.
    pub outputs: Vec<PredicateId>,
    /// Whether times have become ordinary arguments. Then no atom has a time; otherwise all have.
    pub flat: bool,
}

impl RuleSet {
    /// Adds a predicate.
    pub fn add_predicate(&mut self, name: impl Into<String>, arity: usize) -> PredicateId {
        self.predicates.push(Predicate { name: name.into(), arity });
        PredicateId::new(self.predicates.len() - 1)
    }

    /// One of its predicates.
    pub fn predicate(&self, id: PredicateId) -> &Predicate {
        &self.predicates[id.index()]
    }

    /// The constants in its rules, with repeats.
    pub fn constants(&self) -> Vec<&Value> {
        let mut terms: Vec<&Term> =
            self.rules.iter().flat_map(|rule| &rule.head).flat_map(|atom| &atom.args).collect();
        for literal in self.rules.iter().flat_map(|rule| Literal::walk(&rule.body)) {
            match &literal.kind {
                LiteralKind::Compare(left, _, right) => {
                    terms.extend([left.terms(), right.terms()].concat())
                }
                LiteralKind::Aggregate(aggregate) => terms.extend(&aggregate.tuple),
                _ => terms.extend(literal.atom().into_iter().flat_map(|atom| &atom.args)),
            }
        }
        terms
            .into_iter()
            .filter_map(|term| if let Term::Value(value) = term { Some(value) } else { None })
            .collect()
    }

    /// The ids of all predicates.
    pub fn predicate_ids(&self) -> impl Iterator<Item = PredicateId> + use<> {
        (0..self.predicates.len()).map(PredicateId::new)
    }
}

/// The variables without repeats, in order.
pub fn distinct(vars: impl IntoIterator<Item = Var>) -> Vec<Var> {
    // Nearly all rules have few enough variables for a bit each.
    let (mut few, mut others) = (0u128, std::collections::BTreeSet::new());
    let is_new = |var: &Var| match 1u128.checked_shl(var.index() as u32) {
        Some(bit) => {
            let before = few;
            few |= bit;
            few != before
        }
        None => others.insert(var.index()),
    };
    vars.into_iter().filter(is_new).collect()
}
