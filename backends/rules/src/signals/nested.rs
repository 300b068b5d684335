//! Makes each negation and each aggregate one look-up, by moving what is inside it to a helper.
//!
//! One that cannot be moved stays as it is. Its clause is then evaluated anew at each change.

use super::binding::{defined, fixed, is_flat};
use super::circuit::{Circuit, Clause, OperatorKind, Total};
use crate::{
    Aggregate, Atom, Comparison, Expr, Function, Literal, LiteralKind, NegativeCycle, Number,
    PredicateId, Strata, Term, Value, Var, distinct,
};

pub(super) fn lower(circuit: &mut Circuit) -> Result<(), NegativeCycle> {
    let strata = circuit.strata()?;
    // Helpers are added at the end, and get their turn too.
    let mut next = 0;
    while let Some(clause) = circuit.clauses.get(next) {
        if !clause.rule.is_monotone() {
            let mut clause = clause.clone();
            Extractor { circuit, strata: &strata, scope: clause.scope(), clause: &mut clause }
                .all();
            circuit.clauses[next] = clause;
        }
        next += 1;
    }
    Ok(())
}

struct Extractor<'a> {
    circuit: &'a mut Circuit,
    strata: &'a Strata,
    clause: &'a mut Clause,
    scope: Vec<Var>,
}

impl Extractor<'_> {
    /// Negations come first, since they narrow the groups that an aggregate is asked for.
    fn all(&mut self) {
        let mut order: Vec<usize> = (0..self.clause.rule.body.len()).collect();
        order.sort_by_key(|&position| self.clause.rule.body[position].computes());
        for position in order {
            let literal = self.clause.rule.body[position].clone();
            if is_flat(&literal, &self.scope) {
                continue;
            }
            let mut group = fixed(&literal, &self.scope);
            group.retain(|&var| var != self.clause.now);
            let kind = match &literal.kind {
                LiteralKind::Aggregate(aggregate) => self.aggregate(aggregate, &group),
                _ => self
                    .helper(&group, &[], literal.nested())
                    .map(|atom| LiteralKind::Not(vec![atom.into()])),
            };
            self.clause.rule.body[position].kind = kind.unwrap_or(literal.kind);
        }
    }

    /// An atom over the group and the tuple, which holds where the body does.
    fn helper(&mut self, group: &[Var], tuple: &[Term], body: &[Literal]) -> Option<Atom> {
        let args: Vec<Term> = group.iter().copied().map(Term::Var).chain(tuple.to_vec()).collect();
        let head = Atom { predicate: PredicateId::new(0), args, time: None };
        let mut helper = self.clause.helper(head, body.to_vec());
        // A join could be far larger for all groups than for those that the rule asks for, and a
        // calculation could overflow in the others.
        let computes = body.iter().any(Literal::computes);
        let joins = body.iter().filter_map(Literal::atom).count() > 1;
        let mut domain = None;
        if computes || joins && !group.is_empty() || !is_self_sufficient(&helper) {
            let asked = Atom::over(PredicateId::new(0), group, None);
            helper.rule.body.push(asked.clone().into());
            domain = Some(self.clause.helper(asked, self.domain(group, computes)?));
        }
        is_self_sufficient(&helper).then_some(())?;

        if let Some(mut domain) = domain {
            domain.rule.head = vec![self.circuit.add_atom("asked", group)];
            *helper.rule.body.last_mut()? = domain.rule.head[0].clone().into();
            self.circuit.clauses.push(domain);
        }
        let head = &mut helper.rule.head[0];
        head.predicate = self.circuit.add_predicate("inner", head.args.len());
        let atom = head.clone();
        self.circuit.clauses.push(helper);
        Some(atom)
    }

    /// The literals of the clause that tell which groups it asks for. If they must tell `exactly`,
    /// no atom and no condition on the time may be left out.
    fn domain(&self, group: &[Var], exactly: bool) -> Option<Vec<Literal>> {
        let Clause { rule, now, .. } = &*self.clause;
        let is_usable = |literal: &Literal| match literal.atom() {
            Some(atom) => {
                !self.clause.recurses_through(atom, self.strata)
                    && !atom.vars().any(|var| var == *now)
            }
            None => literal.constraint().is_some() || !literal.outer_vars().contains(now),
        };
        let is_whole = rule.body.iter().all(is_usable);
        if exactly && !is_whole {
            return None;
        }
        let usable =
            rule.body.iter().filter(|literal| is_usable(literal) && is_flat(literal, &self.scope));
        let (mut body, mut rest): (Vec<&Literal>, Vec<&Literal>) =
            usable.partition(|literal| literal.atom().is_some());
        let mut known: Vec<Var> = body.iter().flat_map(|literal| literal.vars()).collect();
        loop {
            let is_complete = group.iter().all(|var| known.contains(var));
            let binds =
                |literal: &Literal| defined(literal, &self.scope, &known).filter(|var| var != now);
            let is_ready = |literal: &&Literal| {
                let tests = literal.vars().iter().all(|var| var == now || known.contains(var));
                let may_compute = is_whole && (exactly || !is_complete);
                (tests || binds(literal).is_some()) && (may_compute || !literal.computes())
            };
            let Some(next) = rest.iter().position(is_ready) else {
                return is_complete.then(|| body.into_iter().cloned().collect());
            };
            known.extend(binds(rest[next]));
            body.push(rest.remove(next));
        }
    }

    fn aggregate(&mut self, aggregate: &Aggregate, group: &[Var]) -> Option<LiteralKind> {
        let Aggregate { result, function, .. } = *aggregate;
        let (mut source, mut columns) = match as_columns(aggregate, group, self.clause.now) {
            Some(direct) => direct,
            None => {
                let atom = self.helper(group, &aggregate.tuple, &aggregate.body)?;
                (atom.predicate, (0..atom.args.len()).collect())
            }
        };
        let filter = self.filter(result);
        let mut total =
            Total { function: aggregate.summary(), group: group.len(), stamps: None, filter };
        let mut delay = 0;
        // Where the time only tells tuples apart, the stamped rows need not be stored.
        if let Some(stamp) = self.circuit.operator_of(source)
            && let OperatorKind::Stamp(size) = stamp.kind
            && let read = group.len() + usize::from(function != Function::Count)
            && !columns[..read].contains(&stamp.columns.len())
        {
            columns =
                columns.iter().filter_map(|&column| stamp.columns.get(column).copied()).collect();
            source = stamp.source;
            delay = stamp.delay;
            total.stamps = Some(size);
        }
        let kind = OperatorKind::Total(total);
        let target = self.circuit.apply(source, columns, delay, kind, self.clause.rule.span);
        let body = vec![Atom::over(target, group, None).into()];
        Some(LiteralKind::Aggregate(Aggregate { result, function, tuple: Vec::new(), body }))
    }

    /// The numbers that the clause compares a result with.
    fn filter(&self, result: Var) -> Vec<(Comparison, Number)> {
        let against = |left: &Expr, comparison: Comparison, right: &Expr| match right {
            Expr::Term(Term::Value(Value::Number(number))) if left.var() == Some(result) => {
                Some((comparison, *number))
            }
            _ => None,
        };
        let test = |literal: &Literal| match &literal.kind {
            LiteralKind::Compare(left, comparison, right) => against(left, *comparison, right)
                .or_else(|| against(right, comparison.flipped(), left)),
            _ => None,
        };
        self.clause.rule.body.iter().filter_map(test).collect()
    }
}

fn is_self_sufficient(helper: &Clause) -> bool {
    helper.only_compares_now() && helper.is_determined()
}

/// If the rows of one predicate are the groups and tuples, that predicate and its columns in their order.
fn as_columns(aggregate: &Aggregate, group: &[Var], now: Var) -> Option<(PredicateId, Vec<usize>)> {
    let [only] = &aggregate.body[..] else { return None };
    let atom = only.atom()?;
    let args: Vec<Var> = atom.args.iter().map(Term::var).collect::<Option<_>>()?;
    if aggregate.function != Function::Count {
        aggregate.tuple[0].var()?;
    }
    let read = group.iter().copied().chain(aggregate.tuple.iter().filter_map(Term::var));
    let columns: Vec<usize> =
        read.map(|var| args.iter().position(|&arg| arg == var)).collect::<Option<_>>()?;
    let is_row = (0..args.len()).all(|column| columns.contains(&column))
        && distinct(args.clone()).len() == args.len();
    (is_row && !args.contains(&now)).then_some((atom.predicate, columns))
}
