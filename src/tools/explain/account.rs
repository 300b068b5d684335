//! Puts a proof, or the lack of one, in terms of the user's own rules.

use std::ops::RangeInclusive;

use elarsc_rules::{self as rules, Id, RuleSet, Sort, Time, Var};
use hashbrown::HashMap;

use super::explanation::{Application, Attempt, Explanation, Reason, Step, Support};
use super::matcher::{Bindings, Matcher, Scope, time};
use super::model::Ground;
use super::search::{Instance, Proofs, rule_vars};
use crate::compiler::program::{
    Literal, LiteralKind, NOW, Program, Rule, Speller, Temporal, When, Window,
};
use crate::diagnostics::{Sources, count};
use crate::io::output::spell_atom;

/// How many tuples of an aggregate are listed.
const MOST_TUPLES: usize = 1000;

pub(super) struct Accountant<'a> {
    pub program: &'a Program,
    pub sources: &'a Sources,
    /// One rule for each of the program's, which starts with the same variables; then the helpers.
    pub rules: &'a RuleSet,
    pub matcher: &'a Matcher<'a>,
}

impl Accountant<'_> {
    pub fn explain(&self, goal: Ground) -> Explanation {
        let mut explanation = Explanation {
            clock: self.program.clock,
            fact: self.fact(&goal),
            steps: Vec::new(),
            attempts: Vec::new(),
            choice: None,
        };
        if !self.matcher.model.holds(&goal) {
            let rules = self.program.rules.iter().zip(&self.rules.rules);
            let heads = rules.flat_map(|(rule, lean)| {
                let heads = rule.head.iter().zip(&lean.head);
                let heads = heads.filter(|(placed, _)| placed.atom.predicate == goal.predicate);
                heads.map(move |(placed, head)| (rule, lean, &placed.window, head))
            });
            // For a window in the head, the rule is tried at the nearest time that would do.
            let attempts = heads.map(|(rule, lean, window, head)| {
                let time = match *window {
                    Some(Window::Future(near, _)) => goal.time.checked_sub(near),
                    Some(Window::Past(near, _)) => Some(goal.time + near),
                    _ => Some(goal.time),
                };
                match time.filter(|&time| time <= self.matcher.horizon) {
                    Some(time) => self.attempt(rule, lean, head, &Ground { time, ..goal.clone() }),
                    None => Attempt { rule: self.application(rule, &Vec::new()), failing: None },
                }
            });
            explanation.attempts = attempts.collect();
            return explanation;
        }
        let proofs = Proofs::search(self.matcher, self.rules, goal);
        let mut order = vec![0];
        let mut positions = HashMap::<_, _>::from([(0, 0)]);
        while let Some(&fact) = order.get(explanation.steps.len()) {
            let mut position = |fact: usize| {
                *positions.entry(fact).or_insert_with(|| {
                    order.push(fact);
                    order.len() - 1
                })
            };
            let Ground { predicate, args, .. } = &proofs.facts[fact];
            let reason = match proofs.proofs[fact]
                .expect("the model is the least one, so each of its facts has a proof")
            {
                (_, Some(instance)) => {
                    self.derivation(&proofs, &proofs.instances[instance], &mut position)
                }
                (_, None) => {
                    Reason::Given { is_timeless: self.matcher.model.is_timeless(*predicate, args) }
                }
            };
            explanation.steps.push(Step { fact: self.fact(&proofs.facts[fact]), reason });
        }
        explanation
    }

    pub fn value(&self, id: Id, sort: Sort) -> String {
        if sort == Sort::Time {
            self.program.clock.name(id.bits())
        } else {
            self.matcher.model.dictionary.borrow().value(id).to_string()
        }
    }

    fn fact(&self, Ground { time, predicate, args }: &Ground) -> String {
        let args: Vec<_> =
            args.iter().map(|&id| self.matcher.model.dictionary.borrow().value(id)).collect();
        format!(
            "@{} {}",
            self.program.clock.name(*time),
            spell_atom(&self.program.predicate(*predicate).name, &args)
        )
    }

    fn application(&self, rule: &Rule, bindings: &Bindings) -> Application {
        let bound =
            rule.variables.iter().zip(bindings).filter(|(variable, _)| variable.name != "_");
        let bindings = bound
            .filter_map(|(variable, id)| {
                Some((variable.name.clone(), self.value((*id)?, variable.sort)))
            })
            .collect();
        Application {
            line: self.sources.line(rule.span),
            text: self.sources.one_line(rule.span),
            bindings,
        }
    }

    pub fn spell(&self, rule: &Rule, literal: &Literal, bindings: &Bindings) -> String {
        let variable = |var: Var| match bindings[var.index()] {
            Some(id) if var != NOW || literal.atom().is_none() => {
                self.value(id, rule.variables[var.index()].sort)
            }
            _ => rule.name(var).to_owned(),
        };
        Speller { program: self.program, variable: &variable, tick: self.program.clock.tick }
            .literal(literal)
    }

    fn derivation(
        &self,
        proofs: &Proofs,
        instance: &Instance,
        position: &mut dyn FnMut(usize) -> usize,
    ) -> Reason {
        let Some(rule) = self.program.rules.get(instance.rule) else {
            // A helper has spread the fact over a window in a head.
            let fired = proofs.witnesses(instance, self.rules, |_| true)[0];
            let cause =
                proofs.proofs[fired].and_then(|(_, cause)| cause).expect("a helper is never given");
            return self.derivation(proofs, &proofs.instances[cause], position);
        };
        let lean = &self.rules.rules[instance.rule];
        let bindings = &instance.bindings;
        let support = |literal: &Literal| {
            let own = |other: &rules::Literal| other.span == literal.span;
            let mut facts = proofs.witnesses(instance, self.rules, own);
            let mut support = self.observe(rule, lean, literal, bindings, true);
            match &literal.kind {
                LiteralKind::Holds(Temporal { when: When::At(_), .. }) if !facts.is_empty() => {
                    support.is_plain_atom = true;
                }
                LiteralKind::Holds(Temporal { when: When::Over(..), .. }) => {
                    facts = proofs.beneath(facts, self.rules, self.program.predicates.len());
                    // The helpers have counted all earlier readings too.
                    if let Some(readings) = self.last_readings(literal, bindings) {
                        facts.retain(|&fact| readings.contains(&proofs.facts[fact].time));
                    }
                }
                LiteralKind::Holds(_) => {
                    let premises = lean.body.iter().zip(&instance.premises);
                    let all = premises.filter(|(other, _)| own(other)).flat_map(|(_, facts)| facts);
                    support.times = all.map(|&fact| proofs.facts[fact].time).collect();
                }
                _ => {}
            }
            Support { premises: facts.into_iter().map(&mut *position).collect(), ..support }
        };
        let literals = rule.body.iter().map(support).collect();
        let frontier = lean.skolem.iter().flat_map(|skolem| &skolem.frontier).filter_map(|&var| {
            let value = self.value(bindings[var.index()]?, lean.sort(var));
            Some(if lean.sort(var) == Sort::Time {
                format!("time point {value}")
            } else {
                format!("{} = {value}", rule.name(var))
            })
        });
        let frontier = frontier.collect::<Vec<_>>().join(", ");
        let nulls = rule.existentials.iter().filter_map(|var| {
            Some(format!(
                "{} is the null that this rule makes for {frontier}",
                self.value(bindings[var.index()]?, Sort::Value)
            ))
        });
        Reason::Derived { rule: self.application(rule, bindings), nulls: nulls.collect(), literals }
    }

    /// A literal, with what there is to see of it in the model.
    pub fn observe(
        &self,
        rule: &Rule,
        lean: &rules::Rule,
        literal: &Literal,
        bindings: &Bindings,
        holds: bool,
    ) -> Support {
        let mut support =
            Support { literal: self.spell(rule, literal, bindings), ..Support::default() };
        if let Some(Temporal { when: When::Over(..), .. }) = literal.temporal() {
            support.saw = match (matches!(literal.kind, LiteralKind::Not(_)), holds) {
                (false, true) => None,
                (true, false) => Some("what it negates holds".to_owned()),
                _ => self.window_contents(rule, literal, bindings),
            };
            return support;
        }
        let scope = Scope { rule: lean, vars: &rule_vars(lean), wanted: &[] };
        let Some(own) = lean.body.iter().rfind(|other| other.span == literal.span) else {
            return support;
        };
        let seen = |literal: &rules::Literal, bindings: &Bindings| {
            let atom = literal.atom()?;
            let end = time(bindings, atom.time?)?;
            let args = self.matcher.args(atom, bindings);
            let size = if let rules::LiteralKind::Window(window) = &literal.kind {
                window.size
            } else {
                0
            };
            let times: Vec<Time> = args
                .iter()
                .flat_map(|args| {
                    self.matcher.model.times(atom.predicate, args, end.saturating_sub(size)..=end)
                })
                .collect();
            Some((
                end.saturating_sub(size)..=end,
                times,
                args.map(|args| Ground { time: end, predicate: atom.predicate, args }),
            ))
        };
        let absence = |seen: Option<(RangeInclusive<Time>, Vec<Time>, Option<Ground>)>| {
            let Some((times, held, _)) = seen else {
                return "no such fact holds at a time that the rule allows".to_owned();
            };
            let clock = self.program.clock;
            let when = if is_always(literal) { "throughout" } else { "at" };
            let times = clock.spell_run(*times.start(), *times.end());
            if held.is_empty() {
                format!("no such fact holds {when} {times}")
            } else {
                format!("of {times}, it holds only at {}", clock.spell_runs(&held))
            }
        };
        support.saw = match &own.kind {
            rules::LiteralKind::Aggregate(aggregate) => {
                let tuples = self.matcher.tuples(scope, aggregate, bindings);
                // The rewriting may have put a time's number before the user's terms.
                let LiteralKind::Aggregate(written) = &literal.kind else { return support };
                let sort = |column: usize| {
                    written.tuple[column].var().map_or(Sort::Value, |var| lean.sort(var))
                };
                let spell = |tuple: &Vec<Id>| {
                    format!(
                        "({})",
                        (0..written.tuple.len())
                            .map(|column| self.value(tuple[column], sort(column)))
                            .collect::<Vec<_>>()
                            .join(", ")
                    )
                };
                let mut sorted: Vec<&Vec<Id>> = tuples.iter().collect();
                sorted.sort_by_cached_key(|tuple| {
                    tuple
                        .iter()
                        .map(|&id| self.matcher.model.dictionary.borrow().value(id))
                        .collect::<Vec<_>>()
                });
                support.tuples = sorted.into_iter().take(MOST_TUPLES).map(spell).collect();
                Some(format!("over {}", count(tuples.len(), "tuple")))
            }
            rules::LiteralKind::Not(negated) if holds => {
                let constraints: Vec<_> =
                    negated.iter().filter(|literal| literal.constraint().is_some()).collect();
                let timed = self.matcher.first(scope, &constraints, bindings);
                Some(timed.map_or(
                    "that time is not on the timeline, or not in the window".to_owned(),
                    |bindings| absence(negated.iter().find_map(|literal| seen(literal, &bindings))),
                ))
            }
            rules::LiteralKind::Not(negated) => self
                .matcher
                .first(scope, &negated.iter().collect::<Vec<_>>(), bindings)
                .map(|witness| match negated.iter().find_map(|literal| seen(literal, &witness)) {
                    Some((_, held, Some(fact))) => format!(
                        "{} holds",
                        self.fact(&Ground {
                            time: held.last().copied().unwrap_or(fact.time),
                            ..fact
                        })
                    ),
                    _ => "what it negates holds".to_owned(),
                }),
            _ if holds || own.atom().is_none() => None,
            _ => Some(absence(seen(own, bindings))),
        };
        support
    }

    /// The first literal in the order of the source that cannot hold together with those before it.
    pub fn attempt(
        &self,
        rule: &Rule,
        lean: &rules::Rule,
        head: &rules::Atom,
        goal: &Ground,
    ) -> Attempt {
        let unbound = vec![None; lean.variables.len()];
        let scope = Scope { rule: lean, vars: &rule_vars(lean), wanted: &[] };
        let start = self.matcher.unify(head, &goal.args, Some(goal.time), &unbound);
        let up_to = |count: usize| {
            let is_later = |own: &&rules::Literal| {
                rule.body[count..].iter().any(|literal| literal.span == own.span)
            };
            self.matcher.first(
                scope,
                &lean.body.iter().filter(|own| !is_later(own)).collect::<Vec<_>>(),
                start.as_ref()?,
            )
        };
        let solutions: Vec<Bindings> = (0..=rule.body.len()).map_while(up_to).collect();
        let (Some(bindings), Some(mut failing)) =
            (solutions.last(), rule.body.get(solutions.len().wrapping_sub(1)))
        else {
            return Attempt { rule: self.application(rule, &unbound), failing: None };
        };
        // A test that stands before the atom that gives its values is the one that fails, not that atom.
        let mut bindings = bindings.clone();
        let before = &rule.body[..solutions.len() - 1];
        let is_waiting = |literal: &&Literal| {
            !matches!(literal.kind, LiteralKind::Holds(_))
                && literal
                    .vars()
                    .iter()
                    .any(|var| scope.vars.contains(var) && bindings[var.index()].is_none())
        };
        let mut waiting: Vec<&Literal> = before.iter().filter(is_waiting).collect();
        while let Some(last) = waiting.last().copied() {
            let is_in = |own: &&rules::Literal| {
                !rule.body[solutions.len()..]
                    .iter()
                    .chain(waiting.iter().copied())
                    .any(|literal| literal.span == own.span)
            };
            let Some(further) = start.as_ref().and_then(|start| {
                self.matcher.first(
                    scope,
                    &lean.body.iter().filter(is_in).collect::<Vec<_>>(),
                    start,
                )
            }) else {
                break;
            };
            bindings = further;
            failing = last;
            waiting.pop();
        }
        Attempt {
            rule: self.application(rule, &bindings),
            failing: Some(self.failure(rule, lean, failing, &bindings)),
        }
    }
}

fn is_always(literal: &Literal) -> bool {
    matches!(&literal.kind, LiteralKind::Holds(temporal) | LiteralKind::Not(temporal) if matches!(temporal.when, When::Always(1..)))
}
