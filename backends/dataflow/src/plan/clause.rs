//! Orders the literals of a clause.
//!
//! No sizes are known before a stream runs. So tests come as early as they can, then the atom with the
//! fewest open columns, and calculations last, so that one overflows only in an instance that holds.

use elarsc_rules::signals::{Clause, Total};
use elarsc_rules::{
    Accumulator, Aggregate, Atom, Bounds, Comparison, Constraint, Expr, Formula, Linear, Literal,
    LiteralKind, PredicateId, Relation, Sort, Summary, Term, Time, Value, Var, distinct,
};
use hashbrown::HashMap;

use super::calculation::Step;
use super::graph::{Node, NodeId};
use super::matches::{Algebra, Matches, equal};

/// What a clause is planned against.
pub struct Surroundings<'a> {
    /// The node of each predicate that it can read.
    pub predicates: &'a [NodeId],
    pub totals: &'a HashMap<PredicateId, Total>,
    /// In a recursion, a node that has rows whenever that has any.
    pub seeds: Option<NodeId>,
    pub horizon: Time,
}

/// The node of each head atom, and whether it has each row once.
pub fn plan(
    clause: &Clause,
    around: &Surroundings<'_>,
    algebra: Algebra<'_>,
) -> Vec<(NodeId, bool)> {
    let mut planner = Planner { clause, around, algebra };
    let mut matches = planner.conjunction(None, &clause.rule.body, &clause.wanted(), &[]);
    let algebra = &mut planner.algebra;
    if let Some(mut nulls) = clause.rule.skolem.clone() {
        let offset = i128::from(nulls.time_offset);
        for time in nulls.frontier.iter_mut().filter(|var| clause.rule.sort(**var) == Sort::Time) {
            let shifted = Formula::Time(Linear::from(*time) + offset);
            *time = algebra.fresh();
            matches.then(Step::Assign(*time, shifted));
        }
        matches.then(Step::Invent(nulls));
    }
    if clause.rule.head.len() > 1 {
        let vars = distinct(clause.rule.head.iter().flat_map(Atom::vars));
        matches = algebra.project(&matches, vars);
    }
    let head = |atom: &Atom| {
        let columns: Vec<Var> = atom.args.iter().map(|term| algebra.register(term)).collect();
        (algebra.rows(&matches, &columns), matches.differ_in(&columns))
    };
    clause.rule.head.iter().map(head).collect()
}

struct Planner<'a> {
    clause: &'a Clause,
    around: &'a Surroundings<'a>,
    algebra: Algebra<'a>,
}

/// A conjunction, some of whose literals have been placed.
struct Progress<'b> {
    matches: Matches,
    atoms: Vec<Atom>,
    constraints: Vec<Constraint>,
    others: Vec<&'b Literal>,
    wanted: &'b [Var],
    /// The variables that are local to none of its nested literals.
    scope: Vec<Var>,
}

impl Progress<'_> {
    /// The variables that something is still to use.
    fn live(&self) -> Vec<Var> {
        let atoms = self.atoms.iter().flat_map(Atom::vars);
        let constrained = self.constraints.iter().flat_map(|constraint| constraint.sum.vars());
        let awaited = self.others.iter().flat_map(|literal| self.shared(literal));
        self.wanted.iter().copied().chain(awaited).chain(constrained).chain(atoms).collect()
    }

    /// A literal's variables, without those that are local to it.
    fn shared(&self, literal: &Literal) -> Vec<Var> {
        distinct(literal.vars().into_iter().filter(|var| self.scope.contains(var)))
    }

    /// Those that it takes from outside its negation or its braces.
    fn fixed(&self, literal: &Literal) -> Vec<Var> {
        distinct(literal.inner_vars().into_iter().filter(|var| self.scope.contains(var)))
    }

    fn knows(&self, vars: &[Var]) -> bool {
        vars.iter().all(|&var| self.matches.binds(var))
    }

    /// Whether an atom that is still to be read could be looked up by this variable.
    fn is_key(&self, var: Var) -> bool {
        !self.matches.binds(var) && self.atoms.iter().flat_map(Atom::vars).any(|arg| arg == var)
    }
}

impl Planner<'_> {
    /// The matches that extend those of `start`, which bind the variables of `outer` that the body has.
    fn conjunction(
        &mut self,
        start: Option<Matches>,
        body: &[Literal],
        wanted: &[Var],
        outer: &[Var],
    ) -> Matches {
        let mut constraints: Vec<_> =
            body.iter().filter_map(Literal::constraint).cloned().collect();
        let mut atoms: Vec<Atom> = body.iter().filter_map(Literal::atom).cloned().collect();
        // Only the clock gives `now`, so an atom that has it gives another time, which must be equal.
        let now = self.clause.now;
        for arg in atoms.iter_mut().flat_map(|atom| &mut atom.args) {
            if arg.var() == Some(now) {
                let stated = self.algebra.fresh();
                constraints.push(Constraint::equal(stated, now));
                *arg = Term::Var(stated);
            }
        }
        let matches =
            start.unwrap_or_else(|| match atoms.iter().position(|atom| atom.vars().count() > 0) {
                Some(first) => self.atom(&atoms.remove(first)),
                None => Matches::of(self.algebra.graph.add(Node::Unit), Vec::new()),
            });
        let own = body.iter().flat_map(Literal::outer_vars);
        let is_other =
            |literal: &&Literal| literal.atom().is_none() && literal.constraint().is_none();
        let progress = &mut Progress {
            matches,
            atoms,
            constraints,
            others: body.iter().filter(is_other).collect(),
            wanted,
            scope: own.chain([now]).chain([wanted, outer].concat()).collect(),
        };
        while self.place_constraint(progress)
            || self.place_other(progress, false)
            || self.place_atom(progress)
            || self.place_now(progress)
            || self.place_other(progress, true)
            || self.place_free_time(progress)
        {}
        debug_assert!(progress.others.is_empty(), "the checker lets no unsafe rule through");
        progress.matches.clone()
    }

    fn atom(&mut self, atom: &Atom) -> Matches {
        self.algebra.atom(self.around.predicates[atom.predicate.index()], atom)
    }

    fn place_atom(&mut self, progress: &mut Progress<'_>) -> bool {
        let rank = |atom: &Atom| {
            let open = atom.vars().filter(|&var| !progress.matches.binds(var)).count();
            (open > 0 && open == atom.vars().count(), open)
        };
        let best =
            (0..progress.atoms.len()).min_by_key(|&position| rank(&progress.atoms[position]));
        let Some(atom) = best.map(|position| progress.atoms.remove(position)) else { return false };
        let rows = self.atom(&atom);
        progress.matches = self.algebra.join(&progress.matches, &rows, &progress.live());
        true
    }

    /// From here on, each match costs each time point at which it holds.
    fn place_now(&mut self, progress: &mut Progress<'_>) -> bool {
        let (now, live) = (self.clause.now, progress.live());
        if progress.matches.binds(now) || !live.contains(&now) {
            return false;
        }
        let matches = self.algebra.keyed(&progress.matches, &[], &live);
        let graph = &mut *self.algebra.graph;
        progress.matches = match self
            .around
            .seeds
            .filter(|_| graph.recursions[matches.node].is_some())
        {
            None => Matches::of(graph.stamp(matches.node), matches.vars().chain([now]).collect()),
            Some(seeds) => {
                // The clock sleeps while an atom outside the recursion has no facts.
                let atoms = self.clause.rule.body.iter().filter_map(Literal::atom);
                let mut nodes = atoms.map(|atom| self.around.predicates[atom.predicate.index()]);
                let demand = nodes.find(|&node| graph.recursions[node].is_none()).unwrap_or(seeds);
                let demand = graph.add(Node::Select(demand, Vec::new()));
                let clock = Matches::of(graph.stamp(demand), vec![now]);
                self.algebra.join(&matches, &clock, &live)
            }
        };
        true
    }

    /// Checks a constraint on known times, or solves an equation for its last unknown.
    fn place_constraint(&mut self, progress: &mut Progress<'_>) -> bool {
        let unknown = |constraint: &Constraint| -> Vec<Var> {
            constraint.sum.vars().filter(|&var| !progress.matches.binds(var)).collect()
        };
        if let Some(ready) = progress.constraints.iter().position(|it| unknown(it).is_empty()) {
            progress.matches.then(Step::Check(progress.constraints.remove(ready)));
            return true;
        }
        let equations = progress.constraints.iter().filter(|it| it.relation == Relation::Zero);
        let mut solvable = equations.map(unknown);
        let Some(vars) = solvable.find(|vars| vars.len() == 1 && vars[0] != self.clause.now) else {
            return false;
        };
        let step = self.times(progress, vars[0]);
        progress.matches.then(step);
        true
    }

    /// Ranges over a time that no atom binds: first those that are wanted, last those that need only exist.
    fn place_free_time(&mut self, progress: &mut Progress<'_>) -> bool {
        let sorts = &self.clause.rule.variables;
        let is_time = |var: &Var| sorts.get(var.index()).is_some_and(|it| it.sort == Sort::Time);
        let mut times = progress.live().into_iter().filter(is_time);
        let Some(time) = times.find(|&time| !progress.matches.binds(time)) else { return false };
        let step = self.times(progress, time);
        progress.matches.branch(step);
        true
    }

    fn times(&self, progress: &mut Progress<'_>, var: Var) -> Step {
        let is_known = |other| progress.matches.binds(other);
        let bounds = Bounds::new(&progress.constraints, var, is_known, self.around.horizon);
        progress.constraints.retain(|constraint| !Bounds::enforces(constraint, var, is_known));
        Step::Times(var, bounds, false)
    }

    fn place_other(&mut self, progress: &mut Progress<'_>, may_calculate: bool) -> bool {
        (0..progress.others.len()).any(|position| {
            let literal = progress.others.remove(position);
            let is_placed = self.try_place(literal, progress, may_calculate);
            if !is_placed {
                progress.others.insert(position, literal);
            }
            is_placed
        })
    }

    fn try_place(
        &mut self,
        literal: &Literal,
        progress: &mut Progress<'_>,
        may_calculate: bool,
    ) -> bool {
        let fixed = progress.fixed(literal);
        match &literal.kind {
            LiteralKind::Compare(left, comparison, right) => {
                let is_cheap = may_calculate || !literal.computes();
                let step = self.comparison((left, *comparison, right), progress, is_cheap);
                step.map(|step| progress.matches.then(step)).is_some()
            }
            _ if !progress.knows(&fixed) => false,
            LiteralKind::Aggregate(aggregate) => {
                let may_overflow =
                    !matches!(aggregate.summary(), Summary::Count | Summary::Min | Summary::Max);
                let is_cheap = self.total(aggregate).is_some()
                    && (!may_overflow || progress.is_key(aggregate.result));
                (may_calculate || is_cheap)
                    .then(|| self.aggregate(aggregate, fixed, progress))
                    .is_some()
            }
            _ => {
                let negated = self.negated(literal.nested(), &fixed, progress);
                let live = progress.live();
                progress.matches = self.algebra.without(&progress.matches, &negated, &fixed, &live);
                true
            }
        }
    }

    fn comparison(
        &mut self,
        (left, comparison, right): (&Expr, Comparison, &Expr),
        progress: &Progress<'_>,
        is_cheap: bool,
    ) -> Option<Step> {
        let mut formula = |expr| Formula::new(expr, &mut |term| self.algebra.register(term));
        if progress.knows(&[left.vars(), right.vars()].concat()) {
            return is_cheap.then(|| Step::Compare(formula(left), comparison, formula(right)));
        }
        (comparison == Comparison::Equal).then_some(())?;
        [(left, right), (right, left)].into_iter().find_map(|(target, source)| {
            let var = target.var()?;
            let mut unknown = source.vars();
            unknown.retain(|&var| !progress.matches.binds(var));
            match (source, &unknown[..]) {
                (_, []) if is_cheap || progress.is_key(var) => {
                    Some(Step::Assign(var, formula(source)))
                }
                (Expr::Time(sum), &[time])
                    if progress.matches.binds(var)
                        && sum.coefficient(time).abs() == 1
                        && progress.is_key(time) =>
                {
                    Some(Step::Solve(time, sum.clone(), var, self.around.horizon))
                }
                _ => None,
            }
        })
    }

    /// The matches of a negated body: of a lone atom all, and else those for the groups that are asked for.
    fn negated(&mut self, body: &[Literal], fixed: &[Var], outer: &Progress<'_>) -> Matches {
        if let [only] = body
            && let Some(atom) = only.atom()
        {
            return self.atom(atom);
        }
        let asked = self.algebra.project(&outer.matches, fixed.to_vec());
        self.conjunction(Some(asked), body, fixed, &outer.scope)
    }

    /// If the aggregate is kept up to date, its definition and the atom over its group.
    fn total<'b>(&self, aggregate: &'b Aggregate) -> Option<(&Total, &'b Atom)> {
        let atom = aggregate.body.first()?.atom()?;
        Some((self.around.totals.get(&atom.predicate)?, atom))
    }

    fn aggregate(&mut self, aggregate: &Aggregate, group: Vec<Var>, progress: &mut Progress<'_>) {
        let results = match self.total(aggregate) {
            Some((total, atom)) => {
                let usual = Accumulator::new(total.function).passing(&total.filter).ok().flatten();
                let usual = usual.map(|number| Term::Value(Value::Number(number)));
                (self.around.predicates[atom.predicate.index()], usual)
            }
            None => (self.summarize(aggregate, &group, progress), None),
        };
        let live = [progress.live(), vec![aggregate.result]].concat();
        let (mut matches, result) = self.algebra.look_up(&progress.matches, &group, results, &live);
        matches.then(Step::Vouch(result));
        matches.then(match matches.binds(aggregate.result) {
            true => equal(aggregate.result, result),
            false => Step::Assign(aggregate.result, Formula::Register(result)),
        });
        progress.matches = matches;
    }

    fn summarize(
        &mut self,
        aggregate: &Aggregate,
        group: &[Var],
        progress: &Progress<'_>,
    ) -> NodeId {
        let terms: Vec<Var> = aggregate.tuple.iter().filter_map(Term::var).collect();
        let asked = self.algebra.project(&progress.matches, group.to_vec());
        let wanted = [group, &terms].concat();
        let found =
            self.conjunction(Some(asked.clone()), &aggregate.body, &wanted, &progress.scope);
        let tuple = aggregate.tuple.iter().map(|term| self.algebra.register(term));
        let columns: Vec<Var> = group.iter().copied().chain(tuple).collect();
        let tuples = self.algebra.rows(&found, &columns);
        let graph = &mut *self.algebra.graph;
        let tagged = [(asked.node, 0), (tuples, 1)];
        let tagged = tagged.map(|(node, tag)| graph.add(Node::Tag(node, group.len(), tag)));
        let rows = graph.union(tagged.to_vec());
        graph.add(Node::Summarize(rows, group.len(), aggregate.summary()))
    }
}
