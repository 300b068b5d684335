//! A cycle through a negation or an aggregate must go strictly back in time.

use elarsc_rules::{NegativeCycle, Strata, Timing};

use crate::compiler::program::Program;
use crate::compiler::rewrite;
use crate::diagnostics::{Diagnostic, codes};

pub(super) fn check(program: &Program) -> Option<Diagnostic> {
    let program = &*rewrite::expand(program);
    if program.rules.iter().all(|rule| rule.is_monotone()) {
        return None;
    }
    let rules = rewrite::for_analysis(program);
    let cycle = Strata::over_timeline(&rules).err()?;
    let reads_ahead = Timing::of(&rules.rules).reads_ahead;
    let error = match (Strata::within_time_point(&rules), reads_ahead) {
        (Ok(_), None) => return None,
        (Err(cycle), _) => walk(program, &cycle)
            .note("the cycle can stay within one time point, so neither side can be decided first")
            .help("let one step read an earlier time point, as in `not @(now - 1) p(X)`"),
        (Ok(_), Some((_, literal))) => walk(program, &cycle)
            .label(literal, "this can read a later time than its rule writes")
            .note("a cycle that goes back in time is allowed only if the whole program is forward")
            .help("break the cycle, or let no rule read ahead"),
    };
    Some(error)
}

fn walk(program: &Program, NegativeCycle(steps): &NegativeCycle) -> Diagnostic {
    let name = |predicate| &program.predicate(predicate).name;
    let message =
        format!("`{}` depends on itself through a negation or an aggregate", name(steps[0].head));
    steps.iter().take(20).fold(Diagnostic::new(codes::NEGATIVE_CYCLE, message), |error, step| {
        let need = if step.read.negative { "needs all of" } else { "follows from" };
        error.label(
            step.read.span,
            format!("`{}` {need} `{}` here", name(step.head), name(step.read.predicate)),
        )
    })
}
