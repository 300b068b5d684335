//! Places comparisons, negations and aggregates.

use elarsc_rules::{Comparison, Formula, Summary, Var};

use super::conjunction::Planner;
use crate::plan::query::Goal;
use crate::plan::step::{Outcome, Step};

impl<'a> Planner<'_, 'a> {
    pub(super) fn place_other(&mut self, may_calculate: bool) -> bool {
        (0..self.others.len()).any(|position| {
            let is_placed = self.try_place(self.others[position], may_calculate);
            if is_placed {
                self.others.remove(position);
            }
            is_placed
        })
    }

    fn try_place(&mut self, goal: &'a Goal, may_calculate: bool) -> bool {
        match goal {
            Goal::Compare(left, comparison, right) => {
                self.try_compare(left, *comparison, right, may_calculate)
            }
            Goal::Not { fixed, goals } if self.are_bound(fixed) => {
                let steps = Planner::new(self.shared, goals, self.bound.clone(), self.probes)
                    .finish(&[], Step::Found, false);
                self.place(vec![Step::Not(steps)], fixed.clone(), Vec::new())
            }
            Goal::Aggregate { fixed, result, function, tuple, goals }
                if may_calculate && self.are_bound(fixed) =>
            {
                let steps = Planner::new(self.shared, goals, self.bound.clone(), self.probes)
                    .finish(tuple, Step::Collect(tuple.clone()), false);
                let fixed = fixed.clone();
                let step = Step::Aggregate {
                    fixed: fixed.clone(),
                    result: self.outcome(*result),
                    function: *function,
                    arity: tuple.len(),
                    steps,
                };
                self.place(vec![step], [fixed, vec![*result]].concat(), vec![*result])
            }
            &Goal::Total { read, totals, result, function } => {
                let group = self.shared.query.reads[read].columns();
                let may_overflow =
                    matches!(function, Summary::Sum | Summary::Avg | Summary::Median);
                let step = Step::Total { read, totals, result: self.outcome(result) };
                self.are_bound(&group)
                    && (may_calculate || !may_overflow || self.is_key(result))
                    && self.place(vec![step], [group, vec![result]].concat(), vec![result])
            }
            _ => false,
        }
    }

    /// Whether an atom that is still to be read could be looked up by this variable.
    fn is_key(&self, var: Var) -> bool {
        let reads = &self.shared.query.reads;
        !self.is_bound(var) && self.reads.iter().any(|&read| reads[read].columns().contains(&var))
    }

    fn outcome(&self, var: Var) -> Outcome {
        if self.is_bound(var) { Outcome::Equals(var) } else { Outcome::Binds(var) }
    }

    fn try_compare(
        &mut self,
        left: &Formula,
        comparison: Comparison,
        right: &Formula,
        may_calculate: bool,
    ) -> bool {
        let is_cheap = may_calculate || !left.is_calculation() && !right.is_calculation();
        let uses = [left.vars(), right.vars()].concat();
        if self.are_bound(&uses) {
            return is_cheap
                && self.place(
                    vec![Step::Compare(left.clone(), comparison, right.clone())],
                    uses,
                    Vec::new(),
                );
        }
        for (target, source) in [(left, right), (right, left)] {
            let &Formula::Register(var) = target else { continue };
            if let (Comparison::Equal, true, Formula::Time(sum)) =
                (comparison, self.is_bound(var), source)
                && let [unknown] =
                    sum.vars().filter(|&var| !self.is_bound(var)).collect::<Vec<_>>()[..]
                && sum.coefficient(unknown).abs() == 1
                && self.is_key(unknown)
            {
                return self.place(
                    vec![Step::Solve(unknown, sum.clone(), var)],
                    uses,
                    vec![unknown],
                );
            }
            if comparison == Comparison::Equal
                && self.are_bound(&source.vars())
                && (is_cheap || self.is_key(var))
            {
                return self.place(
                    vec![Step::Assign(var, source.clone())],
                    source.vars(),
                    vec![var],
                );
            }
        }
        false
    }
}
