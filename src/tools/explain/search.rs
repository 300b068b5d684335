//! Finds a proof in which no fact supports itself.
//!
//! Rule instances are gathered backwards, breadth first. A fact is proven when all premises of one of
//! its instances are, so proofs are well-founded, and short ones are found first.

use std::collections::VecDeque;
use std::ops::ControlFlow;

use elarsc_rules::{Id, Literal, LiteralKind, Rule, RuleSet, Sort, Var, WindowKind};
use hashbrown::HashMap;

use super::matcher::{Bindings, Matcher, Scope, time};
use super::model::Ground;

/// A rule with values for its variables.
pub(super) struct Instance {
    pub rule: usize,
    pub bindings: Bindings,
    /// For each literal of the body, the facts that it rests on.
    pub premises: Vec<Vec<usize>>,
    conclusion: usize,
    /// How many literals still wait for a proof.
    waiting: usize,
    /// For each literal, how many more of its facts must be proven: one for `sometime`, else all.
    needs: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Proofs {
    pub facts: Vec<Ground>,
    /// For each fact, when it was proven, and by which instance unless it is given.
    pub proofs: Vec<Option<(usize, Option<usize>)>>,
    pub instances: Vec<Instance>,
    numbers: HashMap<Ground, usize>,
    /// For each fact, the instances and their literals that wait for it.
    awaited_by: Vec<Vec<(usize, usize)>>,
    unexpanded: VecDeque<usize>,
    proven: usize,
}

pub(super) fn rule_vars(rule: &Rule) -> Vec<Var> {
    rule.body.iter().flat_map(Literal::outer_vars).chain(rule.frontier()).collect()
}

/// Whether the nulls in the bindings are those that the rule makes for them.
pub(super) fn makes_its_nulls(matcher: &Matcher<'_>, rule: &Rule, bindings: &Bindings) -> bool {
    rule.skolem.as_ref().is_none_or(|skolem| {
        let frontier: Vec<Id> =
            skolem.frontier.iter().filter_map(|var| bindings[var.index()]).collect();
        let (first, _) =
            matcher.model.dictionary.borrow_mut().skolem(skolem.seed, frontier.into_iter());
        skolem.existentials.iter().enumerate().all(|(position, var)| {
            bindings[var.index()].is_none_or(|null| null == first.sibling(position))
        })
    })
}

impl Proofs {
    /// Searches until the goal, which is fact 0, is proven.
    pub fn search(matcher: &Matcher<'_>, rules: &RuleSet, goal: Ground) -> Proofs {
        let mut proofs = Proofs::default();
        proofs.number(matcher, goal);
        while proofs.proofs[0].is_none()
            && let Some(conclusion) = proofs.unexpanded.pop_front()
        {
            let fact = proofs.facts[conclusion].clone();
            for (index, rule) in rules.rules.iter().enumerate() {
                for head in rule
                    .head
                    .iter()
                    .filter(|head| {
                        head.predicate == fact.predicate && proofs.proofs[conclusion].is_none()
                    })
                    .collect::<Vec<_>>()
                {
                    let Some(start) = matcher.unify(
                        head,
                        &fact.args,
                        Some(fact.time),
                        &vec![None; rule.variables.len()],
                    ) else {
                        continue;
                    };
                    let wanted = rule.skolem.as_ref().map_or(&[][..], |skolem| &skolem.frontier);
                    let _ = matcher.solve(
                        Scope { rule, vars: &rule_vars(rule), wanted },
                        &rule.body.iter().collect::<Vec<_>>(),
                        &start,
                        &mut |bindings| {
                            if makes_its_nulls(matcher, rule, bindings) {
                                proofs.add_instance(
                                    matcher,
                                    (index, rule),
                                    bindings.clone(),
                                    conclusion,
                                );
                            }
                            if proofs.proofs[conclusion].is_some() {
                                ControlFlow::Break(())
                            } else {
                                ControlFlow::Continue(())
                            }
                        },
                    );
                }
            }
        }
        proofs
    }

    /// The facts of the user's predicates that these rest on, through any helpers, earliest first.
    pub fn beneath(
        &self,
        mut pending: Vec<usize>,
        rules: &RuleSet,
        helpers_from: usize,
    ) -> Vec<usize> {
        let mut seen = hashbrown::HashSet::new();
        let mut found = Vec::new();
        while let Some(fact) = pending.pop() {
            match self.proofs[fact].filter(|_| seen.insert(fact)) {
                Some((_, Some(instance))) if self.facts[fact].predicate.index() >= helpers_from => {
                    pending.extend(self.witnesses(&self.instances[instance], rules, |_| true));
                }
                Some(_) => found.push(fact),
                None => {}
            }
        }
        found.sort_by_key(|&fact| (self.facts[fact].time, fact));
        found
    }

    /// The premises of some literals. Of those of a `sometime`, the one that was proven first cannot
    /// rest on the conclusion.
    pub fn witnesses(
        &self,
        instance: &Instance,
        rules: &RuleSet,
        is_wanted: impl Fn(&Literal) -> bool,
    ) -> Vec<usize> {
        let literals = rules.rules[instance.rule].body.iter().zip(&instance.premises);
        let of_literal = |(literal, facts): (&Literal, &Vec<usize>)| match &literal.kind {
            LiteralKind::Window(window) if window.kind == WindowKind::Sometime => {
                let proven =
                    facts.iter().rev().filter_map(|&fact| Some((self.proofs[fact]?.0, fact)));
                proven.min_by_key(|&(when, _)| when).map(|(_, fact)| fact).into_iter().collect()
            }
            _ => facts.clone(),
        };
        literals.filter(|(literal, _)| is_wanted(literal)).flat_map(of_literal).collect()
    }

    fn number(&mut self, matcher: &Matcher<'_>, fact: Ground) -> usize {
        *self.numbers.entry(fact).or_insert_with_key(|fact| {
            let is_given = matcher.model.is_given(fact);
            self.unexpanded.extend((!is_given).then_some(self.facts.len()));
            self.facts.push(fact.clone());
            self.proofs.push(is_given.then_some((0, None)));
            self.awaited_by.push(Vec::new());
            self.facts.len() - 1
        })
    }

    fn add_instance(
        &mut self,
        matcher: &Matcher<'_>,
        (index, rule): (usize, &Rule),
        mut bindings: Bindings,
        conclusion: usize,
    ) {
        // A time that nothing constrains may be any, so it is the fact's own.
        for var in rule_vars(rule).into_iter().filter(|&var| rule.sort(var) == Sort::Time) {
            bindings[var.index()].get_or_insert(Id::natural(self.facts[conclusion].time));
        }
        let number = self.instances.len();
        let mut premises = Vec::new();
        let mut needs = Vec::new();
        for (position, literal) in rule.body.iter().enumerate() {
            let facts: Vec<usize> = supports(matcher, literal, &bindings)
                .into_iter()
                .map(|fact| self.number(matcher, fact))
                .collect();
            let unproven: Vec<usize> =
                facts.iter().copied().filter(|&fact| self.proofs[fact].is_none()).collect();
            let needs_one = matches!(&literal.kind, LiteralKind::Window(window) if window.kind == WindowKind::Sometime);
            needs.push(if needs_one {
                usize::from(unproven.len() == facts.len())
            } else {
                unproven.len()
            });
            unproven.into_iter().for_each(|fact| self.awaited_by[fact].push((number, position)));
            premises.push(facts);
        }
        let waiting = needs.iter().filter(|&&needs| needs > 0).count();
        self.instances.push(Instance {
            rule: index,
            bindings,
            premises,
            conclusion,
            waiting,
            needs,
        });
        let mut complete = VecDeque::from_iter((waiting == 0).then_some(number));
        while let Some(number) = complete.pop_front() {
            let fact = self.instances[number].conclusion;
            if self.proofs[fact].is_some() {
                continue;
            }
            self.proven += 1;
            self.proofs[fact] = Some((self.proven, Some(number)));
            for (number, position) in std::mem::take(&mut self.awaited_by[fact]) {
                let Instance { needs, waiting, .. } = &mut self.instances[number];
                if needs[position] == 1 {
                    *waiting -= 1;
                    complete.extend((*waiting == 0).then_some(number));
                }
                needs[position] = needs[position].saturating_sub(1);
            }
        }
    }
}

/// The facts that make an atom or a window true, earliest first. A timeless one stands for all its times.
fn supports(matcher: &Matcher<'_>, literal: &Literal, bindings: &Bindings) -> Vec<Ground> {
    let grounded = literal.atom().and_then(|atom| {
        Some((atom.predicate, matcher.args(atom, bindings)?, time(bindings, atom.time?)?))
    });
    let Some((predicate, args, end)) = grounded else { return Vec::new() };
    let times = match &literal.kind {
        LiteralKind::Window(window) if !matcher.model.is_timeless(predicate, &args) => {
            matcher.model.times(predicate, &args, end.saturating_sub(window.size)..=end).collect()
        }
        _ => vec![end],
    };
    times.into_iter().map(|time| Ground { time, predicate, args: args.clone() }).collect()
}
