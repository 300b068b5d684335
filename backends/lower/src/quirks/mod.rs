//! Keeps rules within the subset that an engine reads and gets right.

mod definitions;
mod frontiers;
mod heads;
mod inputs;
mod pairs;
mod repeats;
mod unit;

use elarsc_rules::{Atom, Capabilities, Literal, Problem, Refusal, distinct};

use crate::terms::reset_frontier;
use crate::values::substitute_equals;

pub fn apply(problem: &mut Problem, capabilities: &Capabilities) -> Result<(), Refusal> {
    for rule in &mut problem.rules.rules {
        // Nemo panics if it has to calculate with a variable that is only another name for one.
        substitute_equals(rule);
        definitions::orient(rule);
        reset_frontier(rule);
    }
    if !capabilities.computed_frontiers {
        frontiers::compute_apart(&mut problem.rules);
    }
    if !capabilities.several_heads {
        heads::split(&mut problem.rules);
    }
    unit::fill_empty_atoms_and_bodies(problem);
    if !capabilities.empty_frontiers {
        frontiers::fill(&mut problem.rules);
    }
    if !capabilities.repeated_variables {
        repeats::join_instead(&mut problem.rules);
    }
    if !capabilities.any_joins && !capabilities.integers {
        pairs::join_pairwise(&mut problem.rules);
    }
    if !capabilities.rules_for_inputs {
        inputs::copy(problem);
    }
    capabilities.max_width.map_or(Ok(()), |limit| check_width(problem, limit))
}

fn check_width(problem: &Problem, limit: usize) -> Result<(), Refusal> {
    for rule in &problem.rules.rules {
        let atoms = || {
            rule.head.iter().chain(Literal::walk(&rule.body).into_iter().filter_map(Literal::atom))
        };
        if atoms().any(|atom| atom.args.len() > limit)
            || distinct(atoms().flat_map(Atom::vars)).len() > limit
        {
            return Err(Refusal::new(
                rule.span,
                format!(
                    "it takes at most {limit} arguments in an atom, and as many variables in a rule"
                ),
            ));
        }
    }
    Ok(())
}
