//! Goals with `_` among their arguments.

use std::collections::BTreeSet;

use elarsc_grammar::{Lexeme, tokenize};
use elarsc_rules::Id;

use super::account::Accountant;
use super::explanation::{Choice, Explanation};
use super::goal::Goal;
use super::model::Ground;

impl Accountant<'_> {
    /// Explains the first match in the order of the output. `known` has the arguments that the goal names.
    pub fn explain_open(&self, goal: &Goal, known: Vec<Id>) -> Explanation {
        let model = self.matcher.model;
        let is_match = |row: &&[Id]| {
            row.iter().zip(&goal.args).filter(|(_, arg)| arg.is_some()).map(|(id, _)| id).eq(&known)
        };
        let rows = model.rows(goal.predicate, &[], goal.time..=goal.time).map(|(_, row)| row);
        let is_query = self.program.predicate(goal.predicate).is_query;
        let (with_nulls, answers): (BTreeSet<&[Id]>, _) =
            rows.filter(is_match).partition(|row| is_query && row.iter().any(|id| id.is_null()));
        let is_no_answer = answers.is_empty();
        let matches = if is_no_answer { with_nulls } else { answers };
        let Some(first) = matches.iter().min_by_key(|row| model.dictionary.borrow().values(row))
        else {
            return self.explain_no_match(goal, known);
        };
        let fact = Ground { time: goal.time, predicate: goal.predicate, args: first.to_vec() };
        let choice =
            Choice { pattern: self.pattern(goal), others: matches.len() - 1, is_no_answer };
        Explanation { choice: Some(choice), ..self.explain(fact) }
    }

    /// Each rule is tried with a head that has only the known arguments.
    fn explain_no_match(&self, goal: &Goal, known: Vec<Id>) -> Explanation {
        let known = Ground { time: goal.time, predicate: goal.predicate, args: known };
        let mut attempts = Vec::new();
        for (rule, lean) in self.program.rules.iter().zip(&self.rules.rules) {
            for head in lean.head.iter().filter(|head| head.predicate == goal.predicate) {
                let mut head = head.clone();
                let mut args = goal.args.iter();
                head.args.retain(|_| args.next().is_some_and(Option::is_some));
                attempts.push(self.attempt(rule, lean, &head, &known));
            }
        }
        let (clock, fact) = (self.program.clock, self.pattern(goal));
        Explanation { clock, fact, steps: Vec::new(), attempts, choice: None }
    }

    fn pattern(&self, goal: &Goal) -> String {
        let args =
            goal.args.iter().map(|arg| arg.as_ref().map_or("_".to_owned(), ToString::to_string));
        let name = &self.program.predicate(goal.predicate).name;
        let time = self.program.clock.name(goal.time);
        format!("@{time} {name}({})", args.collect::<Vec<_>>().join(", "))
    }
}

/// The fact with a value in the place of each argument that is `_`, and the positions of those.
pub(super) fn fill_blanks(fact: &str) -> (String, Vec<usize>) {
    let (mut filled, mut blanks) = (fact.to_owned(), Vec::new());
    let mut position = 0;
    let tokens: Vec<Lexeme> = tokenize(fact, 0).collect();
    for [before, token, after] in tokens.array_windows() {
        position += usize::from(before.text == ",");
        if matches!((before.text, token.text, after.text), ("(" | ",", "_", "," | ")")) {
            filled.replace_range(token.span.range(), "0");
            blanks.push(position);
        }
    }
    (filled, blanks)
}
