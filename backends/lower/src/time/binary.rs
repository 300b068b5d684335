//! Time as bits: the paper's polynomial axiomatisation.
//!
//! A time is `⌈log2(h + 1)⌉` arguments, each 0 or 1. The timeline, steps, order and sums are defined
//! by rules that add one bit at a time, with a predicate for each state of their automaton.

use std::collections::BTreeMap;

use elarsc_rules::{
    Atom, Batch, Constraint, Id, Linear, Literal, LiteralKind, PredicateId, Problem, Refusal, Rule,
    RuleSet, Sort, Term, Time, Value, Var,
};
use hashbrown::HashMap;

use super::automaton::{Automaton, State};
use super::sums::{arithmetic, replace_sums};
use super::tables::{Group, replace_constraints};
use crate::terms::{for_each_atom, integer};

/// A rule is written for each combination of bits, and these double with each variable.
const MAX_VARIABLES: usize = 8;

/// Which columns were replaced by bits. By default, none.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    width: u32,
    /// For each predicate and each of its original columns, whether it is a time.
    is_time: Vec<Vec<bool>>,
}

impl Layout {
    /// Appends the `arity` original columns of a row, unless it has something else for a bit.
    pub fn decode(
        &self,
        predicate: PredicateId,
        arity: usize,
        row: &[Id],
        out: &mut Vec<Id>,
    ) -> Option<()> {
        let mut cells = row.iter().copied();
        for column in 0..arity {
            out.push(
                if self.is_time.get(predicate.index()).is_some_and(|is_time| is_time[column]) {
                    Id::natural((0..self.width).try_fold(0, |time, _| {
                        Some(2 * time + cells.next()?.as_natural().filter(|&bit| bit < 2)?)
                    })?)
                } else {
                    cells.next()?
                },
            );
        }
        Some(())
    }

    fn bits(&self, time: Time) -> impl Iterator<Item = u64> {
        (0..self.width).rev().map(move |place| time >> place & 1)
    }
}

pub fn encode(problem: &mut Problem, timed: &[PredicateId]) -> Result<Layout, Refusal> {
    let width = Time::BITS - problem.horizon.leading_zeros();
    let mut is_time = time_columns(&mut problem.rules, timed);
    let mut known: HashMap<(usize, Vec<Constraint>), PredicateId> = HashMap::new();
    let mut axioms = Vec::new();
    replace_constraints(problem, &mut |problem, group: &Group| {
        if group.vars.len() > MAX_VARIABLES {
            return Err(Refusal::new(
                group.span,
                format!("rules over bits can relate at most {MAX_VARIABLES} times at once"),
            )
            .advise("use another `--time`"));
        }
        Ok(*known.entry((group.vars.len(), canonical(group, problem.horizon))).or_insert_with_key(
            |(count, constraints)| {
                let predicate = axiomatise(
                    &mut problem.rules,
                    group.name(),
                    *count,
                    constraints,
                    width,
                    &mut axioms,
                );
                is_time.resize(problem.rules.predicates.len(), Vec::new());
                is_time[predicate.index()] = vec![true; *count];
                predicate
            },
        ))
    })?;

    let layout = Layout { width, is_time };
    problem.rules.rules.iter_mut().for_each(|rule| expand_rule(rule, &layout));
    for (predicate, is_time) in problem
        .rules
        .predicates
        .iter_mut()
        .zip(&layout.is_time)
        .filter(|(_, is_time)| !is_time.is_empty())
    {
        predicate.arity =
            is_time.iter().map(|&is_time| if is_time { width as usize } else { 1 }).sum();
    }
    problem.rules.rules.extend(axioms);
    let mut expanded = Vec::new();
    for Batch { predicate, rows, .. } in std::mem::take(&mut problem.facts).batches() {
        for row in rows.iter() {
            expanded.clear();
            for (&id, &is_time) in row.iter().zip(&layout.is_time[predicate.index()]) {
                if is_time {
                    expanded.extend(layout.bits(id.bits()).map(Id::natural))
                } else {
                    expanded.push(id)
                }
            }
            problem.facts.push(None, predicate, &expanded);
        }
    }
    Ok(layout)
}

/// A column is a time if a time variable stands in it, or if it is the last of a timed predicate. A rule
/// that was written for rows of any kind may hand a time on in a value's variable, which becomes a time's.
fn time_columns(rules: &mut RuleSet, timed: &[PredicateId]) -> Vec<Vec<bool>> {
    let mut is_time: Vec<Vec<bool>> =
        rules.predicates.iter().map(|predicate| vec![false; predicate.arity]).collect();
    timed.iter().for_each(|predicate| {
        is_time[predicate.index()].last_mut().into_iter().for_each(|last| *last = true)
    });
    let mut has_spread = true;
    while std::mem::take(&mut has_spread) {
        for Rule { head, body, variables, .. } in &mut rules.rules {
            for atom in head.iter().chain(Literal::walk(body).into_iter().filter_map(Literal::atom))
            {
                for (is_time, term) in is_time[atom.predicate.index()].iter_mut().zip(&atom.args) {
                    let Some(var) = term.var() else { continue };
                    let sort = &mut variables[var.index()].sort;
                    if *is_time != (*sort == Sort::Time) {
                        (*is_time, *sort, has_spread) = (true, Sort::Time, true);
                    }
                }
            }
        }
    }
    is_time
}

/// The group's constraints over the variables 0, 1, …, which are also held to the timeline.
fn canonical(group: &Group<'_>, horizon: Time) -> Vec<Constraint> {
    let renamed = |var: Var| {
        Linear::from(Var::new(group.vars.iter().take_while(|&&other| other != var).count()))
    };
    let own = group.constraints.iter().map(|constraint| Constraint {
        sum: constraint.sum.substitute(renamed),
        relation: constraint.relation,
    });
    let mut constraints: Vec<Constraint> = own
        .chain(
            (0..group.vars.len())
                .map(|index| Constraint::at_most(Var::new(index), i128::from(horizon))),
        )
        .collect();
    constraints.sort_unstable();
    constraints.dedup();
    constraints
}

/// Defines the predicate that holds of the bits of `count` times that satisfy the constraints.
fn axiomatise(
    rules: &mut RuleSet,
    name: &str,
    count: usize,
    constraints: &[Constraint],
    width: u32,
    axioms: &mut Vec<Rule>,
) -> PredicateId {
    let vars: Vec<Var> = (0..count).map(Var::new).collect();
    let automaton = Automaton { constraints, vars: &vars };
    let letter = |var: Var| char::from(b'A' + var.index() as u8).to_string();
    let mut scheme = Rule::default();
    scheme.comment = format!(
        "bit by bit: {}",
        constraints
            .iter()
            .map(|constraint| constraint.spell(letter))
            .collect::<Vec<_>>()
            .join(", ")
    );
    let bits: Vec<Vec<Term>> = vars
        .iter()
        .map(|&var| {
            (0..width)
                .map(|place| {
                    Term::Var(scheme.variable(format!("{}{place}", letter(var)), Sort::Value))
                })
                .collect()
        })
        .collect();

    let whole = rules.add_predicate(name, count * width as usize);
    let Some(start) = automaton.start(width) else { return whole };
    if width == 0 {
        axioms.push(scheme.helper(vec![Atom::over(whole, &[], None)], Vec::new()));
    }
    // The predicate of a state holds of the prefixes that lead to it. The empty prefix needs none.
    let mut level: BTreeMap<State, Option<PredicateId>> = BTreeMap::from([(start, None)]);
    for read in 0..width as usize {
        let remaining = width - 1 - read as u32;
        for (state, from) in std::mem::take(&mut level) {
            let prefixes = from.map(|predicate| Atom {
                predicate,
                args: bits.iter().flat_map(|bits| bits[..read].to_vec()).collect(),
                time: None,
            });
            for combination in 0..1usize << count {
                let next_bits: Vec<bool> =
                    (0..count).map(|index| combination >> index & 1 == 1).collect();
                let Some(next) = automaton.step(&state, &next_bits, remaining) else { continue };
                let states = level.len();
                let new_predicate = || {
                    Some(if remaining == 0 {
                        whole
                    } else {
                        rules.add_predicate(
                            format!("{name}{}_{read}_{states}", whole.index()),
                            count * (read + 1),
                        )
                    })
                };
                let args = bits
                    .iter()
                    .zip(next_bits)
                    .flat_map(|(bits, bit)| {
                        bits[..read].iter().cloned().chain([integer(bit.into())])
                    })
                    .collect();
                let head = Atom {
                    predicate: level.entry(next).or_insert_with(new_predicate).unwrap_or(whole),
                    args,
                    time: None,
                };
                axioms.push(
                    scheme
                        .helper(vec![head], prefixes.iter().cloned().map(Literal::from).collect()),
                );
            }
        }
    }
    whole
}

fn expand_rule(rule: &mut Rule, layout: &Layout) {
    let mut bits: HashMap<Var, Vec<Var>> = HashMap::new();
    for var in (0..rule.variables.len())
        .map(Var::new)
        .filter(|&var| rule.sort(var) == Sort::Time)
        .collect::<Vec<_>>()
    {
        let name = rule.variables[var.index()].name.clone();
        bits.insert(
            var,
            (0..layout.width)
                .map(|place| rule.variable(format!("{name}_{place}"), Sort::Time))
                .collect(),
        );
    }
    let expand = |term: &Term, is_time: bool| match term {
        Term::Var(var) if let Some(bits) = bits.get(var) => {
            bits.iter().copied().map(Term::Var).collect()
        }
        Term::Value(Value::Number(size)) if is_time => {
            layout.bits(size.mantissa() as Time).map(|bit| integer(bit as i64)).collect()
        }
        other => vec![other.clone()],
    };
    for_each_atom(rule, &mut |atom| {
        atom.args = atom
            .args
            .iter()
            .zip(&layout.is_time[atom.predicate.index()])
            .flat_map(|(term, &is_time)| expand(term, is_time))
            .collect();
    });
    for literal in &mut rule.body {
        if let LiteralKind::Aggregate(aggregate) = &mut literal.kind {
            aggregate.tuple = aggregate.tuple.iter().flat_map(|term| expand(term, false)).collect();
            aggregate.tuple.extend(aggregate.tuple.is_empty().then(|| integer(0)));
        }
    }
    let number = |var: Var| bits[&var].iter().fold(Linear::default(), |sum, &bit| sum * 2 + bit);
    replace_sums(&mut rule.body, &|sum| arithmetic(&sum.substitute(number)));
}
