//! Finds the predicates that hold from when they are set until they are reset.
//!
//! `on(X) :- up(X). on(X) :- @(now - 1) on(X), not down(X).` is a delay and two clauses, with a table
//! for each atom. As a [`Latch`] it is one table, which an event touches once.

use hashbrown::HashMap;

use super::circuit::{Circuit, Clause, Latch, Operator, OperatorKind, Selection};
use crate::{Atom, Chase, LiteralKind, NegativeCycle, PredicateId, Strata, Term, Var, distinct};

impl Circuit {
    /// The same circuit with its latches, if it has any. All predicates keep their ids and their facts.
    pub fn with_latches(&self) -> Result<Option<Circuit>, NegativeCycle> {
        // The restricted chase reads the heads that it writes, so they must stay where they are.
        if self.chase == Chase::Restricted || self.operators.iter().all(|op| op.delay != 1) {
            return Ok(None);
        }
        let finder = Finder::new(self)?;
        let mut fused = self.clone();
        let mut is_replaced = vec![false; self.clauses.len()];
        for (position, clause) in self.clauses.iter().enumerate() {
            let Some(mut latch) = finder.latch(position) else { continue };
            let mut set = None;
            for &writer in &finder.writers[latch.target.index()] {
                if writer == position {
                    is_replaced[writer] = true;
                } else if let Some(input) = projection(&self.clauses[writer]) {
                    is_replaced[writer] = true;
                    latch.sets.push(finder.unwrapped(input));
                } else {
                    let arity = self.arity(latch.target);
                    let set = *set.get_or_insert_with(|| fused.add_predicate("set", arity));
                    redirect(&mut fused.clauses[writer], latch.target, set);
                }
            }
            let columns = (0..clause.rule.head[0].args.len()).collect();
            latch.sets.extend(set.map(|source| Selection { source, columns }));
            fused.latches.push(latch);
        }
        let mut is_replaced = is_replaced.into_iter();
        fused.clauses.retain(|_| is_replaced.next() == Some(false));
        fused.prune();
        Ok((!fused.latches.is_empty()).then_some(fused))
    }
}

struct Finder<'c> {
    circuit: &'c Circuit,
    strata: Strata,
    operators: HashMap<PredicateId, &'c Operator>,
    /// For each predicate, the positions of the clauses that derive it.
    writers: Vec<Vec<usize>>,
}

impl<'c> Finder<'c> {
    fn new(circuit: &'c Circuit) -> Result<Finder<'c>, NegativeCycle> {
        let mut writers = vec![Vec::new(); circuit.predicates.len()];
        for (position, clause) in circuit.clauses.iter().enumerate() {
            clause.rule.head.iter().for_each(|atom| writers[atom.predicate.index()].push(position));
        }
        let operators = circuit.operators.iter().map(|op| (op.target, op)).collect();
        Ok(Finder { circuit, strata: circuit.order()?, operators, writers })
    }

    /// A latch without sets, if this is the first clause that holds its head on.
    fn latch(&self, position: usize) -> Option<Latch> {
        let clauses = &self.circuit.clauses;
        let latch = self.held(&clauses[position])?;
        let writers = &self.writers[latch.target.index()];
        let first = writers.iter().find(|&&writer| self.held(&clauses[writer]).is_some());
        let is_recursive = writers.iter().any(|&writer| clauses[writer].is_recursive(&self.strata));
        (first == Some(&position) && !is_recursive).then_some(latch)
    }

    /// Recognises `p(X, Y) :- @(now - 1) p(X, Y), not reset(X)`, with or without the negation.
    fn held(&self, clause: &Clause) -> Option<Latch> {
        let head = only_head(clause)?;
        let row = plain_row(head, clause)?;
        let (mut before, mut reset) = (None, None);
        for literal in &clause.rule.body {
            match &literal.kind {
                LiteralKind::Atom(atom) if before.is_none() => before = Some(atom),
                LiteralKind::Not(body) if reset.is_none() && body.len() == 1 => {
                    reset = Some(body[0].atom()?)
                }
                _ => return None,
            }
        }
        let delay =
            *self.operators.get(&before.filter(|atom| atom.args == head.args)?.predicate)?;
        let is_own_past = delay.source == head.predicate
            && (delay.delay, &delay.kind) == (1, &OperatorKind::Sometime(0))
            && delay.columns.iter().copied().eq(0..row.len());
        is_own_past.then_some(())?;

        let (mut key, mut resets) = (Vec::new(), Vec::new());
        if let Some(atom) = reset {
            let vars = plain_row(atom, clause)?;
            vars.iter().all(|var| row.contains(var)).then_some(())?;
            let place =
                |column: usize| Some((column, vars.iter().position(|&v| v == row[column])?));
            let columns;
            (key, columns) = (0..row.len()).filter_map(place).unzip();
            resets = self.sources(Selection { source: atom.predicate, columns });
        }
        Some(Latch {
            target: head.predicate,
            sets: Vec::new(),
            resets,
            key,
            delay: delay.clone(),
            span: clause.rule.span,
            is_helper: clause.is_helper,
        })
    }

    /// Selections with the same rows, read from where they come if their predicate only passes them on.
    fn sources(&self, input: Selection) -> Vec<Selection> {
        let writers = self.writers[input.source.index()].iter();
        let passed: Option<Vec<Selection>> =
            writers.map(|&writer| projection(&self.circuit.clauses[writer])).collect();
        match passed.filter(|passed| !passed.is_empty()) {
            Some(passed) => passed.iter().map(|from| self.unwrapped(input.behind(from))).collect(),
            None => vec![self.unwrapped(input)],
        }
    }

    /// A latch does not mind repeats, so it takes given facts as they come.
    fn unwrapped(&self, input: Selection) -> Selection {
        match self.operators.get(&input.source) {
            Some(Operator {
                source, columns, delay: 0, kind: OperatorKind::Sometime(0), ..
            }) => input.behind(&Selection { source: *source, columns: columns.clone() }),
            _ => input,
        }
    }
}

impl Selection {
    /// The same columns, where its source is made of those of `origin`.
    fn behind(&self, origin: &Selection) -> Selection {
        let columns = self.columns.iter().map(|&column| origin.columns[column]).collect();
        Selection { source: origin.source, columns }
    }
}

fn only_head(clause: &Clause) -> Option<&Atom> {
    (clause.rule.head.len() == 1 && clause.rule.skolem.is_none()).then(|| &clause.rule.head[0])
}

/// The arguments of an atom that matches every row.
fn plain_row(atom: &Atom, clause: &Clause) -> Option<Vec<Var>> {
    let vars: Vec<Var> = atom.args.iter().map(Term::var).collect::<Option<_>>()?;
    (distinct(vars.clone()).len() == vars.len() && !vars.contains(&clause.now)).then_some(vars)
}

/// What a clause reads, if all that it does is to choose columns.
fn projection(clause: &Clause) -> Option<Selection> {
    let [literal] = &clause.rule.body[..] else { return None };
    let LiteralKind::Atom(atom) = &literal.kind else { return None };
    let row = plain_row(atom, clause)?;
    let column = |term: &Term| row.iter().position(|&var| Some(var) == term.var());
    let columns = only_head(clause)?.args.iter().map(column).collect::<Option<_>>()?;
    Some(Selection { source: atom.predicate, columns })
}

fn redirect(clause: &mut Clause, from: PredicateId, to: PredicateId) {
    let heads = clause.rule.head.iter_mut();
    heads.filter(|atom| atom.predicate == from).for_each(|atom| atom.predicate = to);
    // The latch counts the facts. Nulls still count here, since their number is what the limit is for.
    clause.is_helper |= clause.rule.skolem.is_none();
}
