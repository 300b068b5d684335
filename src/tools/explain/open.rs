//! Why no fact matches a goal with `_` among its arguments.

use elarsc_rules::Id;

use super::account::Accountant;
use super::explanation::Explanation;
use super::goal::Goal;
use super::model::Ground;

impl Accountant<'_> {
    /// Each rule is tried with a head that has only the arguments that the goal names. `known` has those.
    pub fn explain_open(&self, goal: &Goal, known: Vec<Id>) -> Explanation {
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
        let args =
            goal.args.iter().map(|arg| arg.as_ref().map_or("_".to_owned(), ToString::to_string));
        let clock = self.program.clock;
        let name = &self.program.predicate(goal.predicate).name;
        let fact =
            format!("@{} {name}({})", clock.name(goal.time), args.collect::<Vec<_>>().join(", "));
        Explanation { clock, fact, steps: Vec::new(), attempts }
    }
}
