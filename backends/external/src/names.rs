//! Names that every engine accepts, and that still remind a reader of the user's.

use elarsc_rules::{PredicateId, Rule, RuleSet, distinct_names};

const LONGEST: usize = 60;

pub struct Names {
    predicates: Vec<String>,
}

fn plain(name: &str) -> String {
    name.chars()
        .take(LONGEST)
        .map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' })
        .collect()
}

impl Names {
    /// The prefix keeps clear of built-in names. They are lower case, since some become file names.
    pub fn of(rules: &RuleSet) -> Names {
        Names {
            predicates: distinct_names(
                rules
                    .predicates
                    .iter()
                    .map(|predicate| format!("p_{}", plain(&predicate.name).to_lowercase())),
            ),
        }
    }

    pub fn predicate(&self, predicate: PredicateId) -> &str {
        &self.predicates[predicate.index()]
    }
}

/// A name with an ASCII capital first for each variable of a rule.
pub fn variables(rule: &Rule) -> Vec<String> {
    distinct_names(rule.variables.iter().map(|variable| {
        let mut name = plain(&variable.name);
        if !name.starts_with(|first: char| first.is_ascii_alphabetic()) {
            name.insert(0, 'V');
        }
        name[..1].make_ascii_uppercase();
        name
    }))
}
