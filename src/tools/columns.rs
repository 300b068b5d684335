//! Names for the arguments of a predicate.

use elarsc_rules::PredicateId;

use crate::compiler::program::{Literal, Program};

/// The titles that `#input` gives, or else the first variables that stand there, or else `arg1` and so on.
pub(super) fn column_names(program: &Program, predicate: PredicateId) -> Vec<String> {
    let input = program.inputs.iter().find(|input| input.predicate == predicate);
    let written = program
        .rules
        .iter()
        .flat_map(|rule| rule.head.iter().map(move |placed| (rule, &placed.atom)));
    let read = program.rules.iter().flat_map(|rule| {
        Literal::walk(&rule.body).filter_map(Literal::atom).map(move |atom| (rule, atom))
    });
    let uses: Vec<_> =
        written.chain(read).filter(|(_, atom)| atom.predicate == predicate).collect();

    let mut names: Vec<String> = Vec::new();
    for column in 0..program.predicate(predicate).arity.unwrap_or(0) {
        let title = input.map(|input| &input.columns[column].title);
        let title = title.filter(|title| title.position.is_none()).map(|title| &*title.name);
        let variables = uses
            .iter()
            .filter_map(|(rule, atom)| Some(rule.name(atom.args[column].var()?)))
            .filter(|name| name.starts_with(char::is_uppercase));
        let is_free = |name: &&str| !names.iter().any(|taken| taken == name);
        let name = title.into_iter().chain(variables).find(is_free);
        names.push(name.map_or_else(|| format!("arg{}", column + 1), str::to_owned));
    }
    names
}
