//! A short way to write the helpers of one rule.

use elarsc_rules::functions::Field;
use elarsc_rules::{Comparison, Linear, PredicateId, Sort, Span, Term, Var, Variable, distinct};

use super::recursion::Recursion;
use crate::compiler::program::{
    Atom, Expr, Literal, LiteralKind, NOW, Placed, Predicate, Reading, Rule, Temporal, TimeExpr,
    When, Window,
};

/// Makes an atom that holds now for at least those values of some variables that the rule asks about.
pub(super) type Domain<'d> = &'d mut dyn FnMut(&mut Draft<'_>, &[Var]) -> Atom;

pub(super) struct Draft<'a> {
    /// The rule's variables, which its helpers share.
    pub variables: Vec<Variable>,
    /// Those that are local to no aggregate.
    pub outer: Vec<Var>,
    /// What is being expanded.
    pub span: Span,
    pub has_zone: bool,
    rule: Span,
    heads: Vec<PredicateId>,
    recursion: &'a Recursion,
    predicates: &'a mut Vec<Predicate>,
    helpers: &'a mut Vec<Rule>,
}

impl<'a> Draft<'a> {
    pub fn new(
        rule: &Rule,
        recursion: &'a Recursion,
        predicates: &'a mut Vec<Predicate>,
        helpers: &'a mut Vec<Rule>,
    ) -> Draft<'a> {
        Draft {
            variables: rule.variables.clone(),
            outer: rule.outer_variables(),
            span: rule.span,
            has_zone: false,
            rule: rule.span,
            heads: rule.head.iter().map(|placed| placed.atom.predicate).collect(),
            recursion,
            predicates,
            helpers,
        }
    }

    /// Whether the atom can depend on the rule. Then no helper may negate it, not even to find its edges.
    pub fn is_recursive(&self, atom: &Atom) -> bool {
        self.heads.iter().any(|&head| self.recursion.are_mutual(head, atom.predicate))
    }

    pub fn name(&self, atom: &Atom) -> &str {
        &self.predicates[atom.predicate.index()].name
    }

    fn variable(&mut self, name: &str, sort: Sort) -> Var {
        self.variables.push(Variable::new(format!("{name}_{}", self.variables.len()), sort));
        Var::new(self.variables.len() - 1)
    }

    pub fn value(&mut self) -> Var {
        self.variable("V", Sort::Value)
    }

    pub fn time(&mut self) -> Var {
        self.variable("T", Sort::Time)
    }

    pub fn atom(&self, predicate: PredicateId, vars: &[Var]) -> Atom {
        let args = vars.iter().copied().map(Term::Var).collect();
        Atom { predicate, args, arg_spans: vec![self.span; vars.len()], span: self.span }
    }

    /// A new predicate over these variables.
    pub fn predicate(&mut self, name: &str, vars: &[Var]) -> Atom {
        let (name, arity) = (name.to_owned(), Some(vars.len()));
        self.predicates.push(Predicate { name, arity, is_query: false, span: self.span });
        self.atom(PredicateId::new(self.predicates.len() - 1), vars)
    }

    /// Adds `head :- body`.
    pub fn derive(&mut self, head: &Atom, body: impl IntoIterator<Item = LiteralKind>) {
        self.helpers.push(Rule {
            variables: self.variables.clone(),
            uses: Vec::new(),
            existentials: Vec::new(),
            head: vec![Placed { time: ahead(0), window: None, atom: head.clone() }],
            body: body.into_iter().map(|kind| Literal { kind, span: self.span }).collect(),
            span: self.rule,
            seed: 0,
        });
    }

    /// A new predicate with one rule.
    pub fn define(
        &mut self,
        name: &str,
        vars: &[Var],
        body: impl IntoIterator<Item = LiteralKind>,
    ) -> Atom {
        let head = self.predicate(name, vars);
        self.derive(&head, body);
        head
    }

    pub fn or_true(&mut self, atom: Option<&Atom>) -> Atom {
        atom.cloned().unwrap_or_else(|| self.define("truth", &[], []))
    }

    /// The atom without its `_`, which is then chosen anew at each time point.
    pub fn named(&mut self, atom: &Atom) -> Atom {
        let mut named = row(atom);
        named.retain(|var| self.variables[var.index()].name != "_");
        if named.len() == row(atom).len() {
            atom.clone()
        } else {
            self.define("some", &named, [now(atom)])
        }
    }
}

/// The variables of an atom, each once.
pub(super) fn row(atom: &Atom) -> Vec<Var> {
    distinct(atom.vars())
}

/// The atom with another variable in the place of one.
pub(super) fn with(atom: &Atom, old: Var, new: Var) -> Atom {
    let swap = |arg: &Term| if *arg == Term::Var(old) { Term::Var(new) } else { arg.clone() };
    Atom { args: atom.args.iter().map(swap).collect(), ..atom.clone() }
}

pub(super) fn ahead(distance: impl Into<i128>) -> TimeExpr {
    plus(NOW, distance)
}

pub(super) fn plus(time: Var, distance: impl Into<i128>) -> TimeExpr {
    (Linear::from(time) + distance.into()).into()
}

/// `@(now + distance) atom`.
pub(super) fn at(distance: impl Into<i128>, atom: &Atom) -> Temporal {
    Temporal { when: When::At(ahead(distance)), atom: Some(atom.clone()) }
}

pub(super) fn over(window: Window, reading: Reading, atom: &Atom) -> Temporal {
    Temporal { when: When::Over(window, reading), atom: Some(atom.clone()) }
}

pub(super) fn holds(temporal: Temporal) -> LiteralKind {
    LiteralKind::Holds(temporal)
}

pub(super) fn not(temporal: Temporal) -> LiteralKind {
    LiteralKind::Not(temporal)
}

pub(super) fn now(atom: &Atom) -> LiteralKind {
    holds(at(0, atom))
}

/// `@(now - 1) atom`.
pub(super) fn before(atom: &Atom) -> LiteralKind {
    holds(at(-1, atom))
}

/// That a time is off the timeline.
pub(super) fn beyond(time: TimeExpr) -> LiteralKind {
    not(Temporal { when: When::At(time), atom: None })
}

pub(super) fn at_most(left: TimeExpr, right: TimeExpr) -> LiteralKind {
    LiteralKind::CompareTimes(left, Comparison::LessOrEqual, right)
}

pub(super) fn equal(left: TimeExpr, right: TimeExpr) -> LiteralKind {
    LiteralKind::CompareTimes(left, Comparison::Equal, right)
}

/// That a field of `now + distance` is 1, or else that it is 0.
pub(super) fn dial(field: Field, distance: i128, is_set: bool) -> LiteralKind {
    let wanted = Expr::Term(Term::Value(i64::from(is_set).into()));
    LiteralKind::CompareValues(Expr::Calendar(field, ahead(distance)), Comparison::Equal, wanted)
}
