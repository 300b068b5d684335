//! What the labels of a rule's nulls start from.

use elarsc_rules::{Team, Var};
use hashbrown::HashMap;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::compiler::program::{Program, Rule, Speller};

/// Gives each rule the seed of its nulls.
///
/// A seed depends on the rule's text up to layout and the names of variables, and on how many equal
/// rules stand before it. So labels survive edits elsewhere, and a rule written twice is two rules.
pub(super) fn assign(program: &mut Program, team: &Team) {
    let (front, back) = program.rules.split_at(program.rules.len() / 2);
    let (front, back) = team.both(|| spell(program, front), || spell(program, back));
    let mut repeats: HashMap<u128, u64> = HashMap::new();
    let rules = program.rules.iter_mut().filter(|rule| !rule.existentials.is_empty());
    for (rule, text) in rules.zip(front.iter().chain(&back)) {
        let repeats = repeats.entry(xxh3_128(text.as_bytes())).or_default();
        *repeats += 1;
        rule.seed = xxh3_128_with_seed(text.as_bytes(), *repeats);
    }
}

/// The texts of those that make nulls.
fn spell(program: &Program, rules: &[Rule]) -> Vec<String> {
    let variable = |var: Var| ["V", itoa::Buffer::new().format(var.index())].concat();
    let speller = Speller { program, variable: &variable, tick: None };
    let rules = rules.iter().filter(|rule| !rule.existentials.is_empty());
    rules.map(|rule| speller.rule(rule)).collect()
}
