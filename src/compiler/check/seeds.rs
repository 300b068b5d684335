//! What the labels of a rule's nulls start from.

use hashbrown::HashMap;
use xxhash_rust::xxh3::{xxh3_128, xxh3_128_with_seed};

use crate::compiler::program::{Program, Speller};

/// Gives each rule the seed of its nulls.
///
/// A seed depends on the rule's text up to layout and the names of variables, and on how many equal
/// rules stand before it. So labels survive edits elsewhere, and a rule written twice is two rules.
pub(super) fn assign(program: &mut Program) {
    let mut repeats: HashMap<u128, u64> = HashMap::new();
    for position in 0..program.rules.len() {
        let rule = &program.rules[position];
        if rule.existentials.is_empty() {
            continue;
        }
        let text = Speller { program, variable: &|var| format!("V{}", var.index()), tick: None }
            .rule(rule);
        let repeats = repeats.entry(xxh3_128(text.as_bytes())).or_default();
        *repeats += 1;
        program.rules[position].seed = xxh3_128_with_seed(text.as_bytes(), *repeats);
    }
}
