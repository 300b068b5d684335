//! Turns each read of another time into a read of an operator's present.
//!
//! `@(now - k)` is a delay. A range of times is a `sometime` if nothing else asks which of them it
//! was, and otherwise a *stamped* predicate, which has that time as a column.

use super::circuit::{Circuit, Clause, OperatorKind};
use super::fold::Conjunction;
use super::offsets::{Offsets, eliminate, is_implied, on_timeline};
use crate::{
    Atom, Constraint, Linear, Literal, LiteralKind, MAX_TIME, Rule, RuleSet, Sort, System, Term,
    Time, Var, Window, WindowKind, distinct,
};

/// Adds a clause for each rule and each time that it writes.
pub(super) fn lower(circuit: &mut Circuit, rules: &RuleSet) {
    let mut folded = Vec::new();
    for rule in &rules.rules {
        add(circuit, rule, false, &mut folded);
    }
    while let Some(rule) = folded.pop() {
        add(circuit, &rule, true, &mut folded);
    }
}

fn add(circuit: &mut Circuit, rule: &Rule, is_helper: bool, folded: &mut Vec<Rule>) {
    let written = rule.written_times();
    for &now in written.iter().flatten() {
        let heads = rule.head.iter().filter(|atom| atom.time == Some(now));
        let head = heads.map(|atom| Atom { time: None, ..atom.clone() }).collect();
        let mut clause = Clause {
            rule: rule.helper(head, Vec::new()),
            now,
            is_helper,
            owns_nulls: written.len() == 1,
        };
        clause.rule.skolem = rule.skolem.clone();
        let context =
            Context { shared: written.iter().flatten().copied().collect(), ..Context::default() };
        let mut reader = Reader { circuit, rule, now, folded };
        let Some(body) = reader.conjunction(&rule.body, &clause.wanted(), context) else {
            continue;
        };
        clause.rule.body = body;
        // Heads part ways unless they share nulls, since each predicate is kept up to date on its own.
        if rule.skolem.is_none() && circuit.horizon > 0 {
            for atom in std::mem::take(&mut clause.rule.head) {
                let part = clause.helper(atom, clause.rule.body.clone());
                circuit.clauses.push(Clause { is_helper, ..part });
            }
        } else {
            circuit.clauses.push(clause);
        }
    }
}

/// What the conjunctions around one say.
#[derive(Clone, Default)]
struct Context {
    /// The variables that get their values there; empty for a rule's body.
    fixed: Vec<Var>,
    /// More variables that its nested literals share with it.
    shared: Vec<Var>,
    offsets: Offsets,
    system: System,
}

/// How far behind the present a read is.
#[derive(Clone, Copy)]
struct Reach {
    nearest: Time,
    size: Time,
}

struct Reader<'a> {
    circuit: &'a mut Circuit,
    rule: &'a Rule,
    now: Var,
    folded: &'a mut Vec<Rule>,
}

impl Reader<'_> {
    /// `None` if it never holds.
    fn conjunction(
        &mut self,
        body: &[Literal],
        wanted: &[Var],
        outer: Context,
    ) -> Option<Vec<Literal>> {
        let horizon = self.circuit.horizon;
        let Context { fixed, shared, mut offsets, mut system } = outer;
        let own = body.iter().flat_map(Literal::outer_vars).chain(shared).chain(wanted.to_vec());
        let scope = distinct(own.chain(fixed.iter().copied()).chain([self.now]));
        let is_local = |var: &Var| *var != self.now && !fixed.contains(var);
        let is_local_time = |var: &Var| is_local(var) && self.rule.sort(*var) == Sort::Time;
        let local: Vec<Var> = scope.iter().copied().filter(is_local_time).collect();

        let stated: Vec<Constraint> =
            body.iter().filter_map(Literal::constraint).cloned().collect();
        stated.iter().for_each(|constraint| system.add(constraint));
        if !stated.is_empty() && system.is_contradictory() {
            return None;
        }
        let atoms = || body.iter().filter_map(Literal::atom);
        offsets.tie(&stated, &local, |var| {
            let is_time = atoms().any(|atom| atom.time == Some(var));
            2 * u8::from(is_time)
                + u8::from(!is_time && atoms().any(|atom| atom.vars().any(|arg| arg == var)))
        });
        let mut constraints: Vec<Constraint> =
            stated.iter().map(|other| offsets.constraint(other)).collect();
        let literals =
            body.iter().filter(|literal| literal.constraint().is_none()).cloned().collect();
        let (roots, tied): (Vec<Var>, Vec<Var>) =
            local.iter().partition(|&&var| offsets.of(var).0 == var);
        constraints.extend(tied.iter().flat_map(|&var| on_timeline(offsets.sum(var), horizon)));
        constraints.retain(|constraint| !constraint.always_holds(horizon));

        let mut all = Conjunction { literals, constraints, offsets, wanted, outside: &fixed };
        for &root in roots.iter().filter(|_| horizon > 0) {
            self.folded.extend(all.fold(root, self.now, &scope, self.rule, self.circuit));
        }
        let inner =
            Context { fixed: scope, shared: Vec::new(), offsets: all.offsets.clone(), system };
        for literal in &mut all.literals {
            self.nested(literal, &inner);
        }
        all.literals.retain(|literal| literal.constraint().is_none());
        for &root in &roots {
            if all.uses_of_class(root) == 0 {
                eliminate(&mut all.constraints, root, horizon);
            }
        }
        self.atoms(&mut all, &roots, &inner.system)?;

        let defined: Vec<Var> = tied.into_iter().filter(|&var| all.uses(var) > 0).collect();
        all.constraints.extend(defined.into_iter().map(|var| all.offsets.definition(var)));
        // A time that occurred only under `not` would be local to that negation.
        let shared: Vec<Var> = roots.into_iter().filter(|&root| all.is_only_nested(root)).collect();
        all.constraints.extend(shared.into_iter().map(|root| Constraint::at_most(0, root)));
        let span = body
            .iter()
            .find(|literal| literal.constraint().is_some())
            .map_or(self.rule.span, |first| first.span);
        let constraints = all
            .constraints
            .into_iter()
            .map(|other| Literal { kind: LiteralKind::Time(other), span });
        Some(all.literals.into_iter().chain(constraints).collect())
    }

    /// Lowers what is inside a literal. A negation that always holds becomes a constraint that does.
    fn nested(&mut self, literal: &mut Literal, context: &Context) {
        match &mut literal.kind {
            LiteralKind::Compare(left, _, right) => {
                context.offsets.rewrite(left);
                context.offsets.rewrite(right);
            }
            LiteralKind::Not(body) => {
                literal.kind = match self.conjunction(body, &[], context.clone()) {
                    Some(body) => LiteralKind::Not(body),
                    None => LiteralKind::Time(Constraint::equal(0, 0)),
                }
            }
            LiteralKind::Aggregate(aggregate) => {
                let tuple: Vec<Var> = aggregate.tuple.iter().filter_map(Term::var).collect();
                let body = self.conjunction(&aggregate.body, &tuple, context.clone());
                aggregate.body = body.unwrap_or_else(|| {
                    let inside =
                        distinct(aggregate.body.iter().flat_map(Literal::outer_vars).chain(tuple));
                    let vars: Vec<Var> =
                        inside.into_iter().filter(|var| !context.fixed.contains(var)).collect();
                    vec![self.circuit.add_atom("never", &vars).into()]
                });
            }
            _ => {}
        }
    }

    /// Replaces each atom by one of the present, and drops the constraints that this takes care of.
    fn atoms(&mut self, all: &mut Conjunction<'_>, roots: &[Var], system: &System) -> Option<()> {
        let mut known = System::default();
        let mut reaches = Vec::new();
        for (position, literal) in all.literals.iter().enumerate() {
            let Some(time) = literal.atom().and_then(|atom| atom.time) else { continue };
            let reach = self.reach(time, &all.offsets, system)?;
            reaches.push((position, time, reach));
            if !all.constraints.is_empty() {
                let time = all.offsets.sum(time);
                let lag = Linear::from(self.now) - time.clone();
                known.add(&Constraint::at_most(0, time));
                known.add(&Constraint::at_most(i128::from(reach.nearest), lag.clone()));
                known.add(&Constraint::at_most(lag, i128::from(reach.nearest + reach.size)));
                known.add(&Constraint::at_most(0, self.now));
            }
        }
        all.constraints.retain(|other| !is_implied(other, &known, self.circuit.horizon));

        // Counting matches lists them all, so a column that multiplies them is dropped first.
        let projects = self.circuit.horizon > 0 && (!all.outside.is_empty() || reaches.len() > 1);
        let mut lowered = Vec::new();
        for (position, time, reach) in reaches {
            let is_private = roots.contains(&time)
                && all.uses_of_class(time) == 1
                && all.constraints.iter().all(|other| other.sum.coefficient(time) == 0);
            let is_stamped = all.offsets.of(time).0 != self.now && !is_private;
            let literal = &all.literals[position];
            let atom = literal.atom()?;
            let is_kept = |&column: &usize| {
                atom.args[column].var().is_none_or(|var| var == self.now || all.is_shared(var))
            };
            let is_plain =
                matches!(literal.kind, LiteralKind::Atom(_)) && reach.nearest + reach.size == 0;
            let columns =
                (0..atom.args.len()).filter(|column| is_plain && !projects || is_kept(column));
            lowered.push((position, self.signal(literal, columns.collect(), reach, is_stamped)?));
        }
        for (position, atom) in lowered {
            all.literals[position].kind = LiteralKind::Atom(atom);
        }
        Some(())
    }

    /// `None` if no instance reads at this time.
    fn reach(&self, time: Var, offsets: &Offsets, system: &System) -> Option<Reach> {
        let (least, greatest) = match offsets.of(time) {
            (root, offset) if root == self.now => (Some(-offset), Some(-offset)),
            _ => system.range(&(Linear::from(self.now) - time))?,
        };
        // The rules are forward, so no instance reads ahead.
        let nearest =
            Time::try_from(least.unwrap_or(0).max(0)).ok().filter(|&lag| lag <= MAX_TIME)?;
        let furthest = Time::try_from(greatest.unwrap_or(i128::MAX).min(MAX_TIME.into())).ok()?;
        Some(Reach { nearest, size: furthest.checked_sub(nearest)? })
    }

    /// The atom of the present that stands for an atom or a window.
    fn signal(
        &mut self,
        literal: &Literal,
        columns: Vec<usize>,
        reach: Reach,
        is_stamped: bool,
    ) -> Option<Atom> {
        let atom = literal.atom()?;
        let span = self.rule.span;
        let Reach { nearest: mut delay, mut size } = reach;
        let mut source = atom.predicate;
        match literal.kind {
            LiteralKind::Window(Window { kind: WindowKind::Sometime, size: window, .. })
                if !is_stamped =>
            {
                size = (size + window).min(MAX_TIME);
            }
            LiteralKind::Window(Window { kind, size: window, .. }) => {
                let kind = match kind {
                    WindowKind::Always => OperatorKind::Always(window),
                    WindowKind::Sometime => OperatorKind::Sometime(window),
                };
                let delay = if is_stamped { 0 } else { std::mem::take(&mut delay) };
                source =
                    self.circuit.apply(source, (0..atom.args.len()).collect(), delay, kind, span);
            }
            _ => {}
        }
        let kept = columns.iter().map(|&column| atom.args[column].clone());
        let args = kept.chain(atom.time.filter(|_| is_stamped).map(Term::Var)).collect();
        let kind =
            if is_stamped { OperatorKind::Stamp(size) } else { OperatorKind::Sometime(size) };
        Some(Atom {
            predicate: self.circuit.apply(source, columns, delay, kind, span),
            args,
            time: None,
        })
    }
}

impl Conjunction<'_> {
    /// How often a variable occurs outside the constraints, or is wanted.
    fn uses(&self, var: Var) -> usize {
        self.occurrences().filter(|&other| other == var).count()
    }

    /// The same for all variables that have this root.
    fn uses_of_class(&self, root: Var) -> usize {
        self.occurrences().filter(|&other| self.offsets.of(other).0 == root).count()
    }

    fn occurrences(&self) -> impl Iterator<Item = Var> + '_ {
        self.literals.iter().flat_map(Literal::vars).chain(self.wanted.iter().copied())
    }

    /// Whether more than one argument depends on a variable's value.
    fn is_shared(&self, var: Var) -> bool {
        self.offsets.of(var).0 != var
            || self.outside.contains(&var)
            || self.uses_of_class(var) > 1
            || self.constraints.iter().any(|other| other.sum.coefficient(var) != 0)
    }

    fn is_only_nested(&self, var: Var) -> bool {
        self.uses(var) > 0
            && !self.wanted.contains(&var)
            && !self.literals.iter().any(|literal| literal.outer_vars().contains(&var))
            && self.constraints.iter().all(|other| other.sum.coefficient(var) == 0)
    }
}
