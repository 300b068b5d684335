//! Finds the instances of a rule's body in a model. It is plain backtracking: few are ever asked for.
//!
//! It does not share the engine's joins, which answer another question. They go from the body to the
//! head, in an order that depends on the sizes of tables, drop the variables that the head does not
//! need, and read only what the engine has not yet forgotten. An explanation starts from a given head at
//! any time, needs every variable and, for "why not", each prefix of the body, and must be the same on every run.

use std::collections::BTreeSet;
use std::ops::{ControlFlow, RangeInclusive};

use elarsc_rules::{
    Accumulator, Aggregate, Atom, Bounds, Comparison, Constraint, Expr, Id, Literal, LiteralKind,
    Number, Rule, Sort, Term, Time, Value, Var, Window, WindowKind,
};
use hashbrown::HashMap;

use super::model::Model;

/// A value for some of a rule's variables. A time is its number.
pub(super) type Bindings = Vec<Option<Id>>;
type Visit<'v> = &'v mut dyn FnMut(&Bindings) -> ControlFlow<()>;

pub(super) struct Matcher<'a> {
    pub model: &'a Model,
    pub constants: HashMap<Value, Id>,
    pub horizon: Time,
}

/// A conjunction that is being solved.
#[derive(Clone, Copy)]
pub(super) struct Scope<'s> {
    pub rule: &'s Rule,
    /// The variables that belong to it or to those around it.
    pub vars: &'s [Var],
    /// The variables that must have a value in the end.
    pub wanted: &'s [Var],
}

pub(super) fn time(bindings: &Bindings, var: Var) -> Option<Time> {
    bindings[var.index()].map(Id::bits)
}

impl Matcher<'_> {
    pub fn term(&self, term: &Term, bindings: &Bindings) -> Option<Id> {
        term.var().map_or_else(
            || if let Term::Value(value) = term { Some(self.constants[value]) } else { None },
            |var| bindings[var.index()],
        )
    }

    pub fn args(&self, atom: &Atom, bindings: &Bindings) -> Option<Vec<Id>> {
        atom.args.iter().map(|term| self.term(term, bindings)).collect()
    }

    /// The bindings, extended so that the atom has these arguments, and this time if one is given.
    pub fn unify(
        &self,
        atom: &Atom,
        args: &[Id],
        at: Option<Time>,
        bindings: &Bindings,
    ) -> Option<Bindings> {
        let mut bindings = bindings.clone();
        let time = atom.time.map(Term::Var).zip(at.map(Id::natural));
        for (term, id) in atom
            .args
            .iter()
            .zip(args.iter().copied())
            .chain(time.as_ref().map(|(term, id)| (term, *id)))
        {
            (self.term(term, &bindings).unwrap_or(id) == id).then_some(())?;
            term.var().into_iter().for_each(|var| bindings[var.index()] = Some(id));
        }
        Some(bindings)
    }

    pub fn first(
        &self,
        scope: Scope<'_>,
        literals: &[&Literal],
        bindings: &Bindings,
    ) -> Option<Bindings> {
        let mut found = None;
        let _ = self.solve(scope, literals, bindings, &mut |solution| {
            found = Some(solution.clone());
            ControlFlow::Break(())
        });
        found
    }

    /// Visits the solutions. A literal whose values nothing in `literals` gives is passed over.
    pub fn solve(
        &self,
        scope: Scope<'_>,
        literals: &[&Literal],
        bindings: &Bindings,
        visit: Visit<'_>,
    ) -> ControlFlow<()> {
        let is_bound = |var: &Var| bindings[var.index()].is_some();
        let needs = |literal: &Literal| match &literal.kind {
            LiteralKind::Not(_) | LiteralKind::Aggregate(_) => {
                literal.inner_vars().into_iter().filter(|var| scope.vars.contains(var)).collect()
            }
            LiteralKind::Compare(left, Comparison::Equal, right)
                if left.var().is_some_and(|var| !is_bound(&var))
                    && right.var().is_none_or(|var| is_bound(&var)) =>
            {
                right.vars()
            }
            LiteralKind::Compare(left, Comparison::Equal, right) if right.var().is_some() => {
                left.vars()
            }
            _ => literal.vars(),
        };
        let constraints: Vec<Constraint> =
            literals.iter().filter_map(|literal| literal.constraint()).cloned().collect();
        let range = |var: Var| match time(bindings, var) {
            Some(known) => known..=known,
            None => Bounds::new(&constraints, var, |other| is_bound(&other), self.horizon)
                .range(|other| time(bindings, other).unwrap_or(0).into()),
        };
        let is_ready = |literal: &Literal| needs(literal).iter().all(is_bound);
        let unknowns = |literal: &Literal| {
            literal.atom().map(|atom| {
                (!atom.time.iter().all(is_bound), atom.vars().filter(|var| !is_bound(var)).count())
            })
        };
        let next = (literals.iter().position(|literal| is_ready(literal) && !literal.computes()))
            .or_else(|| {
                (0..literals.len())
                    .filter_map(|position| Some((unknowns(literals[position])?, position)))
                    .min()
                    .map(|(_, position)| position)
            })
            .or_else(|| literals.iter().position(|literal| is_ready(literal)));

        let Some(position) = next else {
            let mut free = scope
                .wanted
                .iter()
                .copied()
                .chain(literals.iter().flat_map(|literal| needs(literal)));
            let Some(var) = free.find(|var| scope.rule.sort(*var) == Sort::Time && !is_bound(var))
            else {
                return visit(bindings);
            };
            // Where no atom depends on a time, one value for it is as good as another.
            let mut bindings = bindings.clone();
            let mut is_found = false;
            for value in range(var) {
                bindings[var.index()] = Some(Id::natural(value));
                self.solve(scope, literals, &bindings, &mut |solution| {
                    is_found = true;
                    visit(solution)
                })?;
                if is_found && !scope.wanted.contains(&var) {
                    break;
                }
            }
            return ControlFlow::Continue(());
        };
        let rest = [&literals[..position], &literals[position + 1..]].concat();
        let mut go_on = |bindings: &Bindings| self.solve(scope, &rest, bindings, visit);
        match &literals[position].kind {
            LiteralKind::Atom(atom) => {
                self.match_atom(atom, atom.time.map_or(0..=0, range), bindings, &mut go_on)
            }
            LiteralKind::Window(window) => self.match_window(
                window,
                window.atom.time.map_or(0..=0, range),
                bindings,
                &mut go_on,
            ),
            other => self
                .test(scope, other, bindings)
                .map_or(ControlFlow::Continue(()), |bindings| go_on(&bindings)),
        }
    }

    fn prefix(&self, atom: &Atom, bindings: &Bindings) -> Vec<Id> {
        atom.args.iter().map_while(|term| self.term(term, bindings)).collect()
    }

    /// A timeless fact leaves the time free.
    fn match_atom(
        &self,
        atom: &Atom,
        times: RangeInclusive<Time>,
        bindings: &Bindings,
        visit: Visit<'_>,
    ) -> ControlFlow<()> {
        let prefix = self.prefix(atom, bindings);
        self.model
            .rows(atom.predicate, &prefix, times)
            .filter_map(|(at, row)| self.unify(atom, row, at, bindings))
            .try_for_each(|bindings| visit(&bindings))
    }

    fn match_window(
        &self,
        Window { kind, size, atom }: &Window,
        ends: RangeInclusive<Time>,
        bindings: &Bindings,
        visit: Visit<'_>,
    ) -> ControlFlow<()> {
        let prefix = self.prefix(atom, bindings);
        let reach = if *kind == WindowKind::Sometime { *size } else { 0 };
        let mut seen = BTreeSet::new();
        for (at, row) in self.model.rows(
            atom.predicate,
            &prefix,
            ends.start().saturating_sub(reach)..=*ends.end(),
        ) {
            let Some(matched) = self.unify(atom, row, None, bindings) else { continue };
            let Some(at) = at else {
                visit(&matched)?;
                continue;
            };
            for end in (at.max(*ends.start())..=(at + reach).min(*ends.end()))
                .filter(|&end| seen.insert((end, row)))
            {
                let start = end.saturating_sub(*size);
                if *kind == WindowKind::Sometime
                    || self.model.times(atom.predicate, row, start..=end).count() as Time
                        == end - start + 1
                {
                    self.unify(atom, row, Some(end), &matched).iter().try_for_each(&mut *visit)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The bindings after a literal that has at most one outcome.
    fn test(
        &self,
        scope: Scope<'_>,
        literal: &LiteralKind,
        bindings: &Bindings,
    ) -> Option<Bindings> {
        let bind = |var: Var, id: Id| {
            let mut bindings = bindings.clone();
            (*bindings[var.index()].get_or_insert(id) == id).then_some(bindings)
        };
        let holds = match literal {
            LiteralKind::Time(constraint) => {
                constraint.holds(|var| time(bindings, var).unwrap_or(0).into())
            }
            LiteralKind::Not(body) => self
                .first(Scope { wanted: &[], ..scope }, &body.iter().collect::<Vec<_>>(), bindings)
                .is_none(),
            LiteralKind::Aggregate(aggregate) => {
                let mut accumulator = Accumulator::new(aggregate.summary());
                self.tuples(scope, aggregate, bindings).iter().for_each(|tuple| {
                    accumulator.add(self.model.dictionary.borrow().as_number(tuple[0]))
                });
                return bind(
                    aggregate.result,
                    self.model.dictionary.borrow_mut().number(accumulator.result().ok()??),
                );
            }
            LiteralKind::Compare(left, comparison, right) => {
                match (self.value(left, bindings), self.value(right, bindings)) {
                    (Some(left), Some(right)) => {
                        self.model.dictionary.borrow().holds(left, *comparison, right)
                    }
                    (None, Some(value)) => return bind(left.var()?, value),
                    (Some(value), None) => return bind(right.var()?, value),
                    (None, None) => false,
                }
            }
            LiteralKind::Atom(_) | LiteralKind::Window(_) => false,
        };
        holds.then(|| bindings.clone())
    }

    pub fn tuples(
        &self,
        scope: Scope<'_>,
        aggregate: &Aggregate,
        bindings: &Bindings,
    ) -> BTreeSet<Vec<Id>> {
        let wanted: Vec<Var> = aggregate.tuple.iter().filter_map(Term::var).collect();
        let vars: Vec<Var> = aggregate
            .body
            .iter()
            .flat_map(Literal::outer_vars)
            .chain([scope.vars, &wanted].concat())
            .collect();
        let mut tuples = BTreeSet::new();
        let _ = self.solve(
            Scope { rule: scope.rule, vars: &vars, wanted: &wanted },
            &aggregate.body.iter().collect::<Vec<_>>(),
            bindings,
            &mut |solution| {
                tuples.extend(
                    aggregate
                        .tuple
                        .iter()
                        .map(|term| self.term(term, solution))
                        .collect::<Option<Vec<Id>>>(),
                );
                ControlFlow::Continue(())
            },
        );
        tuples
    }

    fn value(&self, expr: &Expr, bindings: &Bindings) -> Option<Id> {
        let number = match expr {
            Expr::Term(term) => return self.term(term, bindings),
            Expr::Time(sum) => {
                Number::new(sum.evaluate(|var| time(bindings, var).unwrap_or(0).into()), 0).ok()?
            }
            _ if let Some((callee, args)) = expr.as_call() => {
                let args: Option<Vec<Id>> =
                    args.iter().map(|arg| self.value(arg, bindings)).collect();
                return self.model.dictionary.borrow_mut().call(callee, &args?).ok()?;
            }
            Expr::Binary(left, operator, right) => {
                let [left, right] = [left, right].map(|side| {
                    self.value(side, bindings)
                        .and_then(|id| self.model.dictionary.borrow().as_number(id))
                });
                operator.apply(left?, right?).ok()??
            }
        };
        Some(self.model.dictionary.borrow_mut().number(number))
    }
}
