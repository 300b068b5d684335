//! What kinds of value can reach each position. It errs on the side of too many.

use elarsc_rules::{
    Dictionary, Expr, Function, Id, Literal, LiteralKind, Number, Operator, Problem, Rule, Sort,
    Term, Time, Value, Var,
};

use crate::terms::{definition, fixed_vars};

/// No table that fits in memory has more rows, so no aggregate has more tuples.
const MOST_TUPLES: u128 = 1 << 32;
/// A magnitude that still grows after this many rounds is taken to grow for ever.
const ROUNDS_BEFORE_WIDENING: usize = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Domain {
    /// No integer is further from zero.
    pub magnitude: u128,
    /// Numbers that are no 64-bit integers.
    pub has_other_numbers: bool,
    /// Texts or nulls.
    pub has_tokens: bool,
    /// Numbers that are not in the data or the rules.
    pub is_computed: bool,
}

impl Domain {
    const TOKENS: Domain =
        Domain { magnitude: 0, has_other_numbers: false, has_tokens: true, is_computed: false };

    pub fn is_integer(&self) -> bool {
        !self.has_other_numbers && !self.has_tokens
    }

    fn computed(magnitude: u128) -> Domain {
        Domain { magnitude, is_computed: true, ..Domain::default() }
    }

    fn of_number(number: Option<Number>) -> Domain {
        let Some(number) = number else { return Domain::TOKENS };
        match number.as_i64() {
            Some(integer) => {
                Domain { magnitude: integer.unsigned_abs().into(), ..Domain::default() }
            }
            None => Domain { has_other_numbers: true, ..Domain::default() },
        }
    }

    pub fn of_term(term: &Term, variables: &[Domain]) -> Domain {
        match term {
            Term::Var(var) => variables[var.index()],
            Term::Value(Value::Number(number)) => Domain::of_number(Some(*number)),
            Term::Value(_) => Domain::TOKENS,
        }
    }

    pub fn of_expr(expr: &Expr, variables: &[Domain], horizon: Time) -> Domain {
        match expr {
            Expr::Term(term) => Domain::of_term(term, variables),
            Expr::Time(sum) => Domain::computed(sum.magnitude(horizon)),
            Expr::Binary(left, operator, right) => {
                let [left, right] =
                    [left, right].map(|side| Domain::of_expr(side, variables, horizon).magnitude);
                Domain::computed(if *operator == Operator::Multiply {
                    left.saturating_mul(right)
                } else {
                    left.saturating_add(right)
                })
            }
        }
    }

    pub fn of_aggregate(function: Function, first: Domain) -> Domain {
        match function {
            Function::Count => Domain::computed(MOST_TUPLES),
            Function::Sum | Function::Avg => {
                Domain::computed(first.magnitude.saturating_mul(MOST_TUPLES))
            }
            Function::Min | Function::Max => Domain { has_tokens: false, ..first },
        }
    }

    fn or(self, other: Domain) -> Domain {
        Domain {
            magnitude: self.magnitude.max(other.magnitude),
            has_other_numbers: self.has_other_numbers || other.has_other_numbers,
            has_tokens: self.has_tokens || other.has_tokens,
            is_computed: self.is_computed || other.is_computed,
        }
    }

    fn and(self, other: Domain) -> Domain {
        Domain {
            magnitude: self.magnitude.min(other.magnitude),
            has_other_numbers: self.has_other_numbers && other.has_other_numbers,
            has_tokens: self.has_tokens && other.has_tokens,
            is_computed: self.is_computed && other.is_computed,
        }
    }
}

pub struct Domains {
    positions: Vec<Vec<Domain>>,
    horizon: Time,
}

impl Domains {
    pub fn of(problem: &Problem) -> Domains {
        let positions = problem
            .rules
            .predicates
            .iter()
            .map(|predicate| vec![Domain::default(); predicate.arity])
            .collect();
        let mut domains = Domains { positions, horizon: problem.horizon };
        for batch in problem.facts.batches() {
            batch.rows.iter().for_each(|row| {
                add_row(&mut domains.positions[batch.predicate.index()], row, &problem.dictionary)
            });
        }
        for round in 0.. {
            let mut changed = false;
            for rule in &problem.rules.rules {
                let variables = domains.of_variables(rule);
                for atom in &rule.head {
                    for (known, term) in
                        domains.positions[atom.predicate.index()].iter_mut().zip(&atom.args)
                    {
                        let mut wider = known.or(Domain::of_term(term, &variables));
                        if wider.is_computed
                            && known.magnitude > 0
                            && wider.magnitude > known.magnitude
                            && round > ROUNDS_BEFORE_WIDENING
                        {
                            wider.magnitude = u128::MAX;
                        }
                        changed |= std::mem::replace(known, wider) != wider;
                    }
                }
            }
            if !changed {
                break;
            }
        }
        domains
    }

    pub fn of_variables(&self, rule: &Rule) -> Vec<Domain> {
        let is_time = |var: &Var| rule.sort(*var) == Sort::Time;
        let mut bound: Vec<Var> = (0..rule.variables.len()).map(Var::new).filter(is_time).collect();
        let mut variables = vec![Domain::TOKENS; rule.variables.len()];
        bound
            .iter()
            .for_each(|time| variables[time.index()] = Domain::computed(self.horizon.into()));
        self.bind(&rule.body, rule, &mut variables, &mut bound);
        variables
    }

    /// Finds the domains of the variables that a conjunction binds, given those that are `bound`.
    fn bind(&self, body: &[Literal], rule: &Rule, variables: &mut [Domain], bound: &mut Vec<Var>) {
        let outside = bound.len();
        for atom in body.iter().filter_map(Literal::atom) {
            for (term, &domain) in atom.args.iter().zip(&self.positions[atom.predicate.index()]) {
                let Some(var) = term.var().filter(|var| !bound[..outside].contains(var)) else {
                    continue;
                };
                variables[var.index()] =
                    if bound.contains(&var) { variables[var.index()].and(domain) } else { domain };
                bound.push(var);
            }
        }
        let mut pending: Vec<&Literal> = body.iter().collect();
        let is_ready = |literal: &Literal, bound: &[Var]| match &literal.kind {
            LiteralKind::Aggregate(_) => {
                fixed_vars(rule, literal).iter().all(|var| bound.contains(var))
            }
            _ => definition(literal, bound).is_some(),
        };
        while let Some(position) = pending.iter().position(|literal| is_ready(literal, bound)) {
            let literal = pending.remove(position);
            let defined = match &literal.kind {
                LiteralKind::Aggregate(aggregate) => {
                    self.bind(&aggregate.body, rule, variables, &mut bound.clone());
                    Some((
                        aggregate.result,
                        Domain::of_aggregate(
                            aggregate.function,
                            Domain::of_term(&aggregate.tuple[0], variables),
                        ),
                    ))
                }
                _ => definition(literal, bound)
                    .map(|(var, source)| (var, Domain::of_expr(source, variables, self.horizon))),
            };
            if let Some((var, domain)) = defined.filter(|(var, _)| !bound.contains(var)) {
                variables[var.index()] = domain;
                bound.push(var);
            }
        }
    }
}

fn add_row(positions: &mut [Domain], row: &[Id], dictionary: &Dictionary) {
    positions
        .iter_mut()
        .zip(row)
        .for_each(|(domain, &id)| *domain = domain.or(Domain::of_number(dictionary.as_number(id))));
}
