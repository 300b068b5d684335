//! The paper's simplified forms of a program.

use elarsc_rules::{Linear, Sort, Var, Variable};

use crate::compiler::program::{
    Literal, LiteralKind, NOW, Program, Reading, Rule, Temporal, TimeExpr, When,
};
use crate::compiler::rewrite::expand;

/// `strip(P)`: without windows, times and constraints on times.
pub(crate) fn strip(program: &Program) -> Program {
    let now = || TimeExpr::from(Linear::from(NOW));
    change_rules(program, |rule| {
        rule.head.iter_mut().for_each(|placed| placed.time = now());
        change_temporals(&mut rule.body, &mut |temporal| temporal.when = When::At(now()));
        rule.body.retain(|literal| match &literal.kind {
            LiteralKind::Holds(temporal) => temporal.atom.is_some(),
            kind => !matches!(kind, LiteralKind::CompareTimes(..)),
        });
    })
}

/// `wfree(P)`: `always` is read now, `[n] @T` at `T`, and `sometime` at any time. Negations only keep
/// rules from firing, so they are left out.
pub(crate) fn window_free(program: &Program) -> Program {
    change_rules(program, |rule| {
        let Rule { body, variables, .. } = rule;
        let mut fresh = |wanted: &str| {
            let name = (0..)
                .map(
                    |number| {
                        if number == 0 { wanted.to_owned() } else { format!("{wanted}{number}") }
                    },
                )
                .find(|name| variables.iter().all(|other| other.name != *name));
            variables.push(Variable::new(name.unwrap_or_default(), Sort::Time));
            Var::new(variables.len() - 1)
        };
        change_temporals(body, &mut |temporal| {
            temporal.when = When::At(match &temporal.when {
                When::At(time) | When::Within(_, time) | When::Over(_, Reading::At(time)) => {
                    time.clone()
                }
                When::Always(_) => Linear::from(NOW).into(),
                _ => Linear::from(fresh("U")).into(),
            });
        });
        // The paper calls the time of application N.
        fresh("N");
        variables.swap_remove(NOW.index());
    })
}

fn change_rules(program: &Program, change: impl Fn(&mut Rule)) -> Program {
    let mut program = expand(program).into_owned();
    program.rules.iter_mut().for_each(change);
    program
}

fn change_temporals(body: &mut Vec<Literal>, change: &mut impl FnMut(&mut Temporal)) {
    body.retain_mut(|literal| {
        match &mut literal.kind {
            LiteralKind::Holds(temporal) => change(temporal),
            LiteralKind::Aggregate(aggregate) => change_temporals(&mut aggregate.body, change),
            _ => {}
        }
        !matches!(literal.kind, LiteralKind::Not(_))
    });
}
