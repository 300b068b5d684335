//! Finding the times that satisfy constraints, without trying those that cannot.

use std::ops::{ControlFlow, RangeInclusive};

use super::{Constraint, Linear, Relation, System, Time};
use crate::Var;

/// The range of one variable, in terms of variables whose values are known.
#[derive(Clone, Debug)]
pub struct Bounds {
    /// Each `(factor, rest)` says that `factor * var + rest <= 0`.
    rows: Vec<(i128, Linear)>,
    horizon: Time,
}

impl Bounds {
    /// Bounds that enforce each constraint for which [`Bounds::enforces`] holds, and what the others imply.
    pub fn new(
        constraints: &[Constraint],
        var: Var,
        is_known: impl Fn(Var) -> bool,
        horizon: Time,
    ) -> Bounds {
        let mut rows = Vec::new();
        let mut is_determined = false;
        for constraint in
            constraints.iter().filter(|constraint| Bounds::enforces(constraint, var, &is_known))
        {
            rows.push(constraint.sum.clone());
            if constraint.relation == Relation::Zero {
                rows.push(-constraint.sum.clone());
                is_determined = true;
            }
        }
        let is_open = |constraint: &Constraint| {
            constraint.sum.coefficient(var) != 0 && !Bounds::enforces(constraint, var, &is_known)
        };
        if !is_determined && constraints.iter().any(is_open) {
            rows.extend(
                System::new(constraints)
                    .up_to(horizon)
                    .project(|other| other == var || is_known(other)),
            );
        }
        let is_trivial = |row: &Linear| {
            *row == -Linear::from(var) || *row == Linear::from(var) - i128::from(horizon)
        };
        rows.retain(|row| row.coefficient(var) != 0 && !is_trivial(row));
        rows.sort_unstable();
        rows.dedup();
        let split = |row: Linear| {
            (row.coefficient(var), row.clone() - Linear::from(var) * row.coefficient(var))
        };
        Bounds { rows: rows.into_iter().map(split).collect(), horizon }
    }

    /// Whether every time within the bounds of `var` satisfies the constraint.
    pub fn enforces(constraint: &Constraint, var: Var, is_known: impl Fn(Var) -> bool) -> bool {
        constraint.relation != Relation::NotZero
            && constraint.sum.coefficient(var) != 0
            && constraint.sum.vars().all(|other| other == var || is_known(other))
    }

    /// Whether they allow the whole timeline.
    pub fn is_open(&self) -> bool {
        self.rows.is_empty()
    }

    /// The variables that they depend on.
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.rows.iter().flat_map(|(_, rest)| rest.vars())
    }

    /// The times that they allow, given the known variables.
    #[inline]
    pub fn range(&self, value: impl Fn(Var) -> i128) -> RangeInclusive<Time> {
        let (mut least, mut greatest) = (0, i128::from(self.horizon));
        for (factor, rest) in &self.rows {
            let rest = rest.evaluate(&value);
            match *factor {
                1 => greatest = greatest.min(-rest),
                -1 => least = least.max(rest),
                factor @ 2.. => greatest = greatest.min((-rest).div_euclid(factor)),
                factor => least = least.max(-(-rest).div_euclid(-factor)),
            }
        }
        if least <= greatest { least as Time..=greatest as Time } else { RangeInclusive::new(1, 0) }
    }
}

/// The search tried more times than its budget allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverBudget;

/// Lists the values of some variables that extend to a solution of constraints on the timeline.
pub struct Solutions<'a> {
    constraints: &'a [Constraint],
    /// The listed variables, then the others.
    order: Vec<(Var, Bounds)>,
    listed: usize,
}

impl<'a> Solutions<'a> {
    /// The solutions of `constraints`, cut down to the distinct variables `listed`.
    pub fn new(constraints: &'a [Constraint], listed: &[Var], horizon: Time) -> Solutions<'a> {
        let mut vars = listed.to_vec();
        for var in constraints.iter().flat_map(|constraint| constraint.sum.vars()) {
            vars.extend((!vars.contains(&var)).then_some(var));
        }
        let bounds = |(at, &var): (usize, &Var)| {
            (var, Bounds::new(constraints, var, |other| vars[..at].contains(&other), horizon))
        };
        Solutions {
            constraints,
            order: vars.iter().enumerate().map(bounds).collect(),
            listed: listed.len(),
        }
    }

    /// Calls `visit` with each solution, in ascending order. Each time that is tried costs 1.
    pub fn for_each(
        &self,
        budget: &mut u64,
        visit: &mut dyn FnMut(&[Time]) -> ControlFlow<()>,
    ) -> Result<(), OverBudget> {
        self.extend(&mut Vec::new(), budget, visit).map(drop)
    }

    fn extend(
        &self,
        values: &mut Vec<Time>,
        budget: &mut u64,
        visit: &mut dyn FnMut(&[Time]) -> ControlFlow<()>,
    ) -> Result<Search, OverBudget> {
        let value = |var: Var| {
            self.order
                .iter()
                .zip(&*values)
                .find(|((other, _), _)| *other == var)
                .map_or(0, |(_, &time)| time.into())
        };
        let Some((_, bounds)) = self.order.get(values.len()) else {
            if !self.constraints.iter().all(|constraint| constraint.holds(value)) {
                return Ok(Search::Exhausted);
            }
            return Ok(if visit(&values[..self.listed]).is_break() {
                Search::Stopped
            } else {
                Search::Found
            });
        };
        for time in bounds.range(value) {
            *budget = budget.checked_sub(1).ok_or(OverBudget)?;
            values.push(time);
            let search = self.extend(values, budget, visit)?;
            values.pop();
            if search == Search::Stopped || search == Search::Found && values.len() >= self.listed {
                return Ok(search);
            }
        }
        Ok(Search::Exhausted)
    }
}

#[derive(PartialEq)]
enum Search {
    Exhausted,
    /// Of the variables that are not listed, one witness is enough.
    Found,
    Stopped,
}
