//! Replaces windows by rules: one predicate for each size in use, and for each half of it.
//!
//! A window of size `n` is two overlapping ones of size `n / 2`, so it takes `log n` predicates.

use elarsc_rules::{
    Atom, Constraint, Linear, Literal, LiteralKind, PredicateId, Rule, RuleSet, Sort, Time, Var,
    Window, WindowKind, distinct,
};
use hashbrown::HashMap;

use crate::terms::{blank_rule, for_each_rule};

/// Up to this size, `sometime` is cheaper as one join with the window's offsets.
const SMALL: Time = 8;

pub fn lower(rules: &mut RuleSet, is_dynamic: &[bool]) {
    let mut windows = Windows { is_dynamic, known: HashMap::new() };
    for_each_rule(rules, |rules, rule| {
        let original = rule.clone();
        windows.conjunction(rules, &original, &mut rule.body);
    });
}

struct Windows<'a> {
    is_dynamic: &'a [bool],
    known: HashMap<(PredicateId, WindowKind, Time), PredicateId>,
}

impl Windows<'_> {
    fn conjunction(&mut self, rules: &mut RuleSet, rule: &Rule, body: &mut [Literal]) {
        let siblings = body.to_vec();
        for literal in body {
            literal
                .nested_mut()
                .into_iter()
                .for_each(|nested| self.conjunction(rules, rule, nested));
            let LiteralKind::Window(window) = &literal.kind else { continue };
            literal.kind = LiteralKind::Atom(if self.is_dynamic[window.atom.predicate.index()] {
                let narrowed = self.narrow(rules, rule, window, &siblings);
                Atom {
                    predicate: self.window(rules, narrowed.predicate, window.kind, window.size),
                    ..narrowed
                }
            } else {
                window.atom.clone()
            });
        }
    }

    /// The window's atom, or one for just those of its facts and columns that can matter to the rule.
    fn narrow(
        &self,
        rules: &mut RuleSet,
        rule: &Rule,
        window: &Window,
        siblings: &[Literal],
    ) -> Atom {
        let atom = &window.atom;
        let vars = distinct(atom.args.iter().filter_map(|term| term.var()));
        // A filter that is the same at all times may as well be applied inside the window.
        let is_filter = |literal: &&Literal| match &literal.kind {
            LiteralKind::Atom(other) => {
                !self.is_dynamic[other.predicate.index()]
                    && other.time == atom.time
                    && other
                        .args
                        .iter()
                        .all(|term| term.var().is_none_or(|var| vars.contains(&var)))
            }
            LiteralKind::Compare(..) => {
                !literal.computes() && literal.vars().iter().all(|var| vars.contains(var))
            }
            _ => false,
        };
        let filters: Vec<Literal> = siblings.iter().filter(is_filter).cloned().collect();
        let uses: Vec<Var> =
            rule.body.iter().flat_map(Literal::vars).chain(rule.frontier()).collect();
        let is_kept = |var: &Var| {
            window.kind == WindowKind::Always
                || uses.iter().filter(|&other| other == var).count() > 1
        };
        let kept: Vec<Var> = vars.iter().copied().filter(is_kept).collect();
        if filters.is_empty() && kept.len() == atom.args.len() {
            return atom.clone();
        }
        let name = format!("some_{}", rules.predicate(atom.predicate).name);
        let narrowed = Atom::over(rules.add_predicate(name, kept.len()), &kept, atom.time);
        rules.rules.push(rule.helper(
            vec![narrowed.clone()],
            [atom.clone().into()].into_iter().chain(filters).collect(),
        ));
        narrowed
    }

    fn window(
        &mut self,
        rules: &mut RuleSet,
        of: PredicateId,
        kind: WindowKind,
        size: Time,
    ) -> PredicateId {
        if size == 0 {
            return of;
        }
        if let Some(&known) = self.known.get(&(of, kind, size)) {
            return known;
        }
        let name = rules.predicate(of).name.clone();
        let arity = rules.predicate(of).arity;
        let whole = rules.add_predicate(format!("{kind}{size}_{name}"), arity);
        self.known.insert((of, kind, size), whole);

        let (mut scheme, args) = blank_rule(&format!("[{size}] {kind} {name}"), arity);
        let now = scheme.variable("Now", Sort::Time);
        let then = scheme.variable("Then", Sort::Time);
        let at = |predicate: PredicateId, time: Var| {
            Literal::from(Atom::over(predicate, &args, Some(time)))
        };
        let later = |distance: Time| Linear::from(then) + i128::from(distance);
        let bodies = if kind == WindowKind::Sometime && size <= SMALL {
            vec![vec![
                at(of, then),
                Constraint::at_most(then, now).into(),
                Constraint::at_most(now, later(size)).into(),
            ]]
        } else {
            let half = self.window(rules, of, kind, size / 2);
            let shifted = Literal::from(Constraint::equal(now, later(size - size / 2)));
            match kind {
                WindowKind::Sometime => vec![vec![at(half, now)], vec![at(half, then), shifted]],
                // Near the start of the timeline, the half already reaches back to 0.
                WindowKind::Always => vec![
                    vec![at(half, then), shifted, at(half, now)],
                    vec![at(half, now), Constraint::at_most(now, i128::from(size / 2)).into()],
                ],
            }
        };
        rules.rules.extend(
            bodies
                .into_iter()
                .map(|body| scheme.helper(vec![Atom::over(whole, &args, Some(now))], body)),
        );
        whole
    }
}
