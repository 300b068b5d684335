//! From a rule to a query.

use elarsc_rules::signals::Clause;
use elarsc_rules::{
    Aggregate, Atom, Dictionary, Expr, Formula, Id, Literal, LiteralKind, Rule, Strata, Term, Var,
    distinct,
};

use super::query::{Goal, Head, Query, Read, Role};
use crate::store::{Layer, TableId, Tables};

/// What a predicate's rows are, going forward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Facts,
    /// Facts with an earlier time as a last column.
    Stamped,
    /// The groups of the totals at this position.
    Groups(usize),
}

/// What a rule is compiled for.
#[derive(Clone, Copy)]
pub enum Driver<'a> {
    /// For what holds at every time point.
    Background,
    /// For the rest of the whole timeline.
    Timeline {
        /// For each predicate, whether it can have facts outside the background.
        is_dynamic: &'a [bool],
        tables: &'a Tables,
    },
    Forward {
        shapes: &'a [Shape],
        strata: &'a Strata,
        has_one_point: bool,
    },
}

pub struct Compiler<'a> {
    pub driver: Driver<'a>,
    pub dictionary: &'a mut Dictionary,
    pub is_restricted: bool,
}

impl Compiler<'_> {
    pub fn rule(&mut self, rule: &Rule) -> Query {
        self.query(rule, None, true)
    }

    pub fn clause(&mut self, clause: &Clause) -> Query {
        Query {
            is_helper: clause.is_helper,
            has_distinct_matches: clause.has_distinct_matches(),
            ..self.query(&clause.rule, Some(clause.now), clause.owns_nulls)
        }
    }

    fn query(&mut self, rule: &Rule, present: Option<Var>, owns_nulls: bool) -> Query {
        let query = Query {
            goals: Vec::new(),
            reads: Vec::new(),
            heads: Vec::new(),
            skolem: rule.skolem.clone(),
            emitted: Vec::new(),
            has_distinct_matches: false,
            inventor: None,
            owns_nulls,
            is_helper: false,
            registers: vec![Id::default(); rule.variables.len()],
            sorts: rule.variables.iter().map(|variable| variable.sort).collect(),
            present,
            reads_clock: present
                .is_some_and(|now| rule.body.iter().any(|literal| literal.vars().contains(&now))),
            has_lasting_tables: matches!(self.driver, Driver::Forward { has_one_point: false, .. }),
            span: rule.span,
        };
        let mut body = rule.body.clone();
        if self.is_restricted && rule.skolem.is_some() && owns_nulls {
            let head = rule.head.iter().cloned().map(Literal::from);
            body.push(LiteralKind::Not(head.collect()).into());
        }
        let frontier = rule.skolem.iter().flat_map(|skolem| skolem.frontier.clone());
        let scope = rule.frontier().into_iter().chain(frontier).chain(present).collect();
        let mut builder = Builder { query, rule, driver: self.driver, dictionary: self.dictionary };
        builder.query.goals = builder.goals(&body, scope, Role::Positive);
        builder.query.heads = rule.head.iter().map(|atom| builder.head(atom)).collect();
        let mut query = builder.query;
        query.emitted = match query.only_head() {
            Some(_) => query.heads[0].columns.clone(),
            None => {
                let mut emitted = rule.skolem.as_ref().map_or(Vec::new(), |it| it.frontier.clone());
                let others: Vec<Var> =
                    rule.frontier().into_iter().filter(|it| !emitted.contains(it)).collect();
                emitted.extend(others);
                emitted
            }
        };
        query
    }
}

struct Builder<'a> {
    query: Query,
    rule: &'a Rule,
    driver: Driver<'a>,
    dictionary: &'a mut Dictionary,
}

impl Builder<'_> {
    fn head(&mut self, atom: &Atom) -> Head {
        let has_null = atom.vars().any(|var| self.rule.existentials().contains(&var));
        let is_alone =
            self.rule.head.iter().filter(|other| other.predicate == atom.predicate).count() == 1;
        let mut columns = self.registers(&atom.args);
        let layer = match self.driver {
            Driver::Background => Layer::BACKGROUND,
            Driver::Forward { .. } => Layer::PRESENT,
            Driver::Timeline { .. } => {
                columns.extend(atom.time);
                Layer::TIMED
            }
        };
        Head { predicate: atom.predicate, layer, columns, is_fresh: has_null && is_alone }
    }

    /// `scope` has the variables of the enclosing conjunctions.
    fn goals(&mut self, body: &[Literal], mut scope: Vec<Var>, role: Role) -> Vec<Goal> {
        scope.extend(body.iter().flat_map(Literal::outer_vars));
        let goal = |literal: &Literal| {
            let fixed =
                || distinct(literal.inner_vars().into_iter().filter(|var| scope.contains(var)));
            match &literal.kind {
                LiteralKind::Atom(atom) => Goal::Read(self.read(atom, role)),
                // Only the background is derived with windows, and there they change nothing.
                LiteralKind::Window(window) => Goal::Read(self.read(&window.atom, role)),
                LiteralKind::Time(constraint) => Goal::Time(constraint.clone()),
                LiteralKind::Compare(left, comparison, right) => {
                    Goal::Compare(self.formula(left), *comparison, self.formula(right))
                }
                LiteralKind::Not(body) => Goal::Not {
                    fixed: fixed(),
                    goals: self.goals(body, scope.clone(), Role::Nested),
                },
                LiteralKind::Aggregate(aggregate) => self.aggregate(aggregate, fixed(), &scope),
            }
        };
        body.iter().map(goal).collect()
    }

    fn aggregate(&mut self, aggregate: &Aggregate, fixed: Vec<Var>, scope: &[Var]) -> Goal {
        let (result, function) = (aggregate.result, aggregate.summary());
        if let Driver::Forward { shapes, .. } = self.driver
            && let Some(atom) = aggregate.body.first().and_then(Literal::atom)
            && let Shape::Groups(totals) = shapes[atom.predicate.index()]
        {
            return Goal::Total { read: self.read(atom, Role::Total), totals, result, function };
        }
        let tuple = self.registers(&aggregate.tuple);
        let goals = self.goals(&aggregate.body, [scope, &tuple].concat(), Role::Nested);
        Goal::Aggregate { fixed, result, function, tuple, goals }
    }

    fn read(&mut self, atom: &Atom, role: Role) -> usize {
        let predicate = atom.predicate;
        let mut read = Read {
            predicate,
            role,
            table: Some(TableId::of(predicate, Layer::BACKGROUND)),
            grows: true,
            has_background: false,
            args: self.registers(&atom.args),
            time: None,
        };
        match self.driver {
            Driver::Background => {}
            Driver::Timeline { is_dynamic, tables } => {
                read.grows = is_dynamic[predicate.index()];
                read.table = read.grows.then_some(TableId::of(predicate, Layer::TIMED));
                read.time = atom.time.filter(|_| read.grows);
                read.has_background = !tables.get(predicate, Layer::BACKGROUND).is_empty();
            }
            Driver::Forward { shapes, strata, .. } => {
                read.table = Some(TableId::of(predicate, Layer::PRESENT));
                read.grows =
                    self.rule.head.iter().any(|head| strata.are_mutual(head.predicate, predicate));
                read.time = read.args.pop_if(|_| shapes[predicate.index()] == Shape::Stamped);
            }
        }
        self.query.reads.push(read);
        self.query.reads.len() - 1
    }

    fn registers(&mut self, terms: &[Term]) -> Vec<Var> {
        terms.iter().map(|term| self.register(term)).collect()
    }

    fn register(&mut self, term: &Term) -> Var {
        match term {
            Term::Var(var) => *var,
            Term::Value(value) => {
                self.query.registers.push(self.dictionary.intern(value));
                Var::new(self.query.registers.len() - 1)
            }
        }
    }

    fn formula(&mut self, expr: &Expr) -> Formula {
        Formula::new(expr, &mut |term| self.register(term))
    }
}
