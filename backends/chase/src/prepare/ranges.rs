//! `@T p(X), T <= now` is a window in disguise if nothing else uses `T`. As a window it keeps each
//! fact once, not once per time point.

use elarsc_rules::{
    Atom, Constraint, Linear, Literal, LiteralKind, Rule, Sort, Window, WindowKind,
};

use super::Interval;

pub fn ranges_to_windows(rule: &mut Rule) {
    for position in (0..rule.body.len()).rev() {
        let LiteralKind::Atom(atom @ Atom { time: Some(time), .. }) =
            rule.body[position].kind.clone()
        else {
            continue;
        };
        let others = || {
            rule.body
                .iter()
                .enumerate()
                .filter(|&(other, literal)| other != position && literal.vars().contains(&time))
                .map(|(_, literal)| literal)
        };
        let is_private = atom
            .vars()
            .chain(rule.head.iter().flat_map(Atom::vars))
            .filter(|&var| var == time)
            .count()
            == 1;
        if !is_private || others().any(|literal| literal.constraint().is_none()) {
            continue;
        }
        let Some(interval) = Interval::of(time, others().filter_map(Literal::constraint)) else {
            continue;
        };
        // The constraints are replaced where they stand, so that positions stay as they are.
        let end =
            if interval.nearest == 0 { interval.anchor } else { rule.variable("End", Sort::Time) };
        let ends =
            Constraint::equal(interval.anchor, Linear::from(end) + i128::from(interval.nearest));
        for literal in rule.body.iter_mut().filter(|literal| {
            literal.constraint().is_some_and(|constraint| constraint.sum.coefficient(time) != 0)
        }) {
            literal.kind = LiteralKind::Time(ends.clone());
        }
        let window = Window {
            kind: WindowKind::Sometime,
            size: interval.size(),
            atom: Atom { time: Some(end), ..atom },
        };
        rule.body[position].kind = LiteralKind::Window(window);
    }
    let always_true = Constraint::equal(0, 0);
    rule.body.retain(|literal| literal.constraint() != Some(&always_true));
}
