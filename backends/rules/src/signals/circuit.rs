//! The parts of a circuit.

use hashbrown::HashMap;

use crate::functions::Callee;
use crate::{
    Atom, Chase, Comparison, Constraint, Dependency, Lag, Literal, LiteralKind, NegativeCycle,
    Number, Predicate, PredicateId, Read, Rule, RuleSet, Sort, Span, Strata, Summary, Time, Var,
};

/// A rule that reads and writes the present. Its atoms have no time.
#[derive(Clone, Debug)]
pub struct Clause {
    /// The rule.
    pub rule: Rule,
    /// The present, in case the rule still speaks of it.
    pub now: Var,
    /// Whether what it derives is a step on the way, rather than a fact of a rule that it stems from.
    pub is_helper: bool,
    /// Whether no other clause makes the same nulls.
    pub owns_nulls: bool,
}

/// Makes the signals of `target` from those of `source`.
#[derive(Clone, Debug)]
pub struct Operator {
    /// What it reads.
    pub source: PredicateId,
    /// The columns that it reads, in the order in which it wants them.
    pub columns: Vec<usize>,
    /// What it would give at a time point, it gives this much later.
    pub delay: Time,
    /// What it does.
    pub kind: OperatorKind,
    /// What it writes. Nothing else does.
    pub target: PredicateId,
    /// The first rule that needs it.
    pub span: Span,
}

/// What an operator does. A size n stands for the time points from `now - n` to `now`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum OperatorKind {
    /// A row holds if it held at one of them.
    Sometime(Time),
    /// A row holds if it held at all of them.
    Always(Time),
    /// A row for each of them at which it held, with that time as one more column.
    Stamp(Time),
    /// A row passes while the constraints hold. Variable `i` is column `i`, and the next is `now`.
    Gate(Vec<Constraint>),
    /// While the source has facts, one row: a function of `now` plus an offset.
    Calendar(Callee, i128),
    /// An aggregate. A clause reads it as one whose braces hold the target, over the group.
    Total(Total),
}

/// An aggregate over distinct rows, which are a group and then a tuple.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Total {
    /// What is computed.
    pub function: Summary,
    /// How many columns make the group.
    pub group: usize,
    /// With a size, a row counts once for each time point in that window at which it held.
    pub stamps: Option<Time>,
    /// A result that fails one of these comparisons is of no use, and counts as none.
    pub filter: Vec<(Comparison, Number)>,
}

/// A row holds if it is set, or if it held at the time point before and its key is not reset.
#[derive(Clone, Debug)]
pub struct Latch {
    /// What it writes. Nothing else does.
    pub target: PredicateId,
    /// Their rows are set.
    pub sets: Vec<Selection>,
    /// Their rows are keys, and are reset.
    pub resets: Vec<Selection>,
    /// The columns of the target that make its key, in order.
    pub key: Vec<usize>,
    /// The delay whose place it takes. Both remember the same.
    pub delay: Operator,
    /// The rule that holds it on.
    pub span: Span,
    /// As for that rule's clause.
    pub is_helper: bool,
}

/// Some columns of a predicate.
#[derive(Clone, Debug)]
pub struct Selection {
    /// The predicate.
    pub source: PredicateId,
    /// Its columns, in the order in which they are wanted.
    pub columns: Vec<usize>,
}

impl Latch {
    /// Its sets, and then its resets.
    pub fn inputs(&self) -> impl Iterator<Item = &Selection> {
        self.sets.iter().chain(&self.resets)
    }
}

/// Clauses and operators. No operator is in a cycle within one time point.
#[derive(Clone, Debug)]
pub struct Circuit {
    /// All predicates.
    pub predicates: Vec<Predicate>,
    /// The rules.
    pub clauses: Vec<Clause>,
    /// The operators.
    pub operators: Vec<Operator>,
    /// There are none unless they are [asked for](Circuit::with_latches).
    pub latches: Vec<Latch>,
    /// For each of the original predicates, where its given facts go. That is a predicate that only
    /// operators read, or on a timeline of one point the predicate itself.
    pub feeds: Vec<Option<PredicateId>>,
    /// The predicates whose facts are asked for.
    pub outputs: Vec<PredicateId>,
    /// The last time point.
    pub horizon: Time,
    /// Which chase it is for.
    pub chase: Chase,
    known: HashMap<(PredicateId, Vec<usize>, Time, OperatorKind), PredicateId>,
    truth: Option<PredicateId>,
}

impl Operator {
    /// Whether what it gives depends on earlier time points.
    pub fn remembers(&self) -> bool {
        match self.kind {
            OperatorKind::Sometime(size)
            | OperatorKind::Always(size)
            | OperatorKind::Stamp(size)
            | OperatorKind::Total(Total { stamps: Some(size), .. }) => size + self.delay > 0,
            _ => self.delay > 0,
        }
    }
}

impl Clause {
    /// A helper with the same variables.
    pub(super) fn helper(&self, head: Atom, body: Vec<Literal>) -> Clause {
        let rule = self.rule.helper(vec![head], body);
        Clause { rule, now: self.now, is_helper: true, owns_nulls: true }
    }

    /// A helper without literals, and its variables for a row.
    pub(super) fn blank(arity: usize, span: Span) -> (Clause, Vec<Var>) {
        let mut rule = Rule { span, ..Rule::default() };
        let row = (0..arity).map(|_| rule.variable("X", Sort::Value)).collect();
        let now = rule.variable("now", Sort::Time);
        (Clause { rule, now, is_helper: true, owns_nulls: true }, row)
    }

    /// The helper by which all rows of one predicate are rows of another.
    pub(super) fn copy(from: PredicateId, to: PredicateId, arity: usize, span: Span) -> Clause {
        let (blank, row) = Clause::blank(arity, span);
        blank.helper(Atom::over(to, &row, None), vec![Atom::over(from, &row, None).into()])
    }

    /// The variables that its head and its nulls need from the body.
    pub fn wanted(&self) -> Vec<Var> {
        self.rule
            .skolem
            .as_ref()
            .map_or_else(|| self.rule.frontier(), |nulls| nulls.frontier.clone())
    }

    /// Whether an atom of its body can depend on its head within one time point.
    pub(super) fn recurses_through(&self, atom: &Atom, strata: &Strata) -> bool {
        self.rule.head.iter().any(|head| strata.are_mutual(head.predicate, atom.predicate))
    }

    /// Whether any does.
    pub fn is_recursive(&self, strata: &Strata) -> bool {
        let mut atoms = self.rule.body.iter().filter_map(Literal::atom);
        atoms.any(|atom| self.recurses_through(atom, strata))
    }
}

impl Circuit {
    pub(super) fn empty(rules: &RuleSet, horizon: Time, chase: Chase) -> Circuit {
        Circuit {
            predicates: rules.predicates.clone(),
            clauses: Vec::new(),
            operators: Vec::new(),
            latches: Vec::new(),
            feeds: vec![None; rules.predicates.len()],
            outputs: rules.outputs.clone(),
            horizon,
            chase,
            known: HashMap::new(),
            truth: None,
        }
    }

    pub(super) fn add_predicate(&mut self, name: &str, arity: usize) -> PredicateId {
        self.predicates.push(Predicate { name: name.to_owned(), arity });
        PredicateId::new(self.predicates.len() - 1)
    }

    /// A new predicate over these variables.
    pub(super) fn add_atom(&mut self, name: &str, vars: &[Var]) -> Atom {
        Atom::over(self.add_predicate(name, vars.len()), vars, None)
    }

    /// The number of a predicate's columns.
    pub fn arity(&self, predicate: PredicateId) -> usize {
        self.predicates[predicate.index()].arity
    }

    /// The target of an operator, which is added unless it does nothing or is there already.
    pub(super) fn apply(
        &mut self,
        source: PredicateId,
        columns: Vec<usize>,
        delay: Time,
        kind: OperatorKind,
        span: Span,
    ) -> PredicateId {
        let keeps_rows = columns.iter().copied().eq(0..self.arity(source));
        if keeps_rows && delay == 0 && kind == OperatorKind::Sometime(0) {
            return source;
        }
        let key = (source, columns, delay, kind);
        if let Some(&target) = self.known.get(&key) {
            return target;
        }
        let (_, columns, _, kind) = key.clone();
        let arity = match &kind {
            OperatorKind::Stamp(_) => columns.len() + 1,
            OperatorKind::Calendar(..) => 1,
            OperatorKind::Total(total) => total.group,
            _ => columns.len(),
        };
        let target = self.add_predicate("signal", arity);
        self.operators.push(Operator { source, columns, delay, kind, target, span });
        self.known.insert(key, target);
        target
    }

    /// The operator that writes a predicate, before any is pruned or unrolled.
    pub(super) fn operator_of(&self, target: PredicateId) -> Option<&Operator> {
        let position = self.operators.binary_search_by_key(&target, |operator| operator.target);
        position.ok().map(|position| &self.operators[position])
    }

    /// The predicate that always holds.
    pub(super) fn truth(&mut self, span: Span) -> PredicateId {
        self.truth.unwrap_or_else(|| {
            let head = self.add_atom("true", &[]);
            let truth = *self.truth.insert(head.predicate);
            self.clauses.push(Clause::blank(0, span).0.helper(head, Vec::new()));
            truth
        })
    }

    /// An atom that holds while these constraints do, whose only variable is the first.
    pub(super) fn clock(&mut self, constraints: Vec<Constraint>, span: Span) -> Atom {
        let truth = self.truth(span);
        let gate = self.apply(truth, Vec::new(), 0, OperatorKind::Gate(constraints), span);
        Atom::over(gate, &[], None)
    }

    /// What depends on what within one time point.
    fn dependencies(&self) -> Vec<Dependency> {
        let mut all = Vec::new();
        for Clause { rule, .. } in &self.clauses {
            for literal in &rule.body {
                let negative = literal.atom().is_none();
                let inner = Literal::walk(literal.nested());
                for atom in inner.into_iter().chain([literal]).filter_map(Literal::atom) {
                    all.extend(rule.head.iter().map(|head| {
                        dependency(atom.predicate, head.predicate, negative, literal.span)
                    }));
                }
            }
        }
        let instant = self.operators.iter().filter(|operator| operator.delay == 0);
        all.extend(instant.map(|op| dependency(op.source, op.target, false, op.span)));
        for latch in &self.latches {
            let read =
                |input: &Selection| dependency(input.source, latch.target, false, latch.span);
            all.extend(latch.inputs().map(read));
        }
        all
    }

    /// The order in which predicates can be completed within a time point.
    pub fn order(&self) -> Result<Strata, NegativeCycle> {
        Strata::new(self.predicates.len(), &self.dependencies())
    }

    /// The same over all time points, in which a recursion through the past is one too.
    pub fn order_through_time(&self) -> Result<Strata, NegativeCycle> {
        let mut all = self.dependencies();
        all.iter_mut().for_each(|dependency| dependency.read.negative = false);
        all.extend(
            self.operators.iter().map(|op| dependency(op.source, op.target, false, op.span)),
        );
        Strata::new(self.predicates.len(), &all)
    }

    /// The predicates that are derived together, in order. Under the restricted chase a rule must
    /// see all that can hold without its null, so the rules that make nulls share a stratum if they can.
    pub fn strata(&self) -> Result<Strata, NegativeCycle> {
        if self.chase == Chase::Skolem {
            return self.order();
        }
        let inventors = self.clauses.iter().filter(|clause| clause.rule.skolem.is_some());
        let heads = inventors.flat_map(|clause| &clause.rule.head).map(|atom| atom.predicate);
        let ring = heads.clone().zip(heads.cycle().skip(1));
        let mut dependencies = self.dependencies();
        dependencies
            .extend(ring.map(|(read, head)| dependency(read, head, false, Span::default())));
        Strata::new(self.predicates.len(), &dependencies).or_else(|_| self.order())
    }

    /// Removes what no output depends on.
    pub(super) fn prune(&mut self) {
        let mut sources = vec![Vec::new(); self.predicates.len()];
        for Clause { rule, .. } in &self.clauses {
            let reads = Literal::walk(&rule.body).into_iter().filter_map(Literal::atom);
            // The restricted chase reads a head before it writes it.
            let checks = rule.head.iter().filter(|_| self.chase == Chase::Restricted);
            let read: Vec<PredicateId> = reads.chain(checks).map(|atom| atom.predicate).collect();
            rule.head.iter().for_each(|head| sources[head.predicate.index()].extend(&read));
        }
        self.operators.iter().for_each(|op| sources[op.target.index()].push(op.source));
        for latch in &self.latches {
            sources[latch.target.index()].extend(latch.inputs().map(|input| input.source));
        }
        let mut is_needed = vec![false; self.predicates.len()];
        let mut pending = self.outputs.clone();
        while let Some(predicate) = pending.pop() {
            is_needed[predicate.index()] = true;
            pending.append(&mut sources[predicate.index()]);
        }
        self.clauses
            .retain(|clause| clause.rule.head.iter().any(|atom| is_needed[atom.predicate.index()]));
        self.operators.retain(|operator| is_needed[operator.target.index()]);
        self.latches.retain(|latch| is_needed[latch.target.index()]);
        self.feeds.iter_mut().for_each(|feed| _ = feed.take_if(|feed| !is_needed[feed.index()]));
        self.known.clear();
    }
}

fn dependency(read: PredicateId, head: PredicateId, negative: bool, span: Span) -> Dependency {
    let lag = Lag { least: Some(0), greatest: Some(0) };
    Dependency { read: Read { predicate: read, lag, negative, span }, head, rule: span }
}

/// Whether a literal reads a [`Total`].
pub(super) fn is_total(literal: &Literal) -> bool {
    matches!(&literal.kind, LiteralKind::Aggregate(aggregate) if aggregate.tuple.is_empty())
}
