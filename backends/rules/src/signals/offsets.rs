//! Leaves as few time variables in a conjunction as its constraints allow.

use hashbrown::HashMap;

use crate::{Constraint, Expr, Linear, Relation, System, Time, Var};

/// A variable is not eliminated if that would make more constraints than this.
const MOST_PAIRS: usize = 64;

/// Variables that equations hold at a fixed distance from another, their *root*.
#[derive(Clone, Debug, Default)]
pub(super) struct Offsets(HashMap<Var, (Var, i128)>);

impl Offsets {
    /// The root of a variable, and how far after it the variable is.
    pub fn of(&self, var: Var) -> (Var, i128) {
        self.0.get(&var).copied().unwrap_or((var, 0))
    }

    /// A sum in terms of roots.
    pub fn sum(&self, sum: impl Into<Linear>) -> Linear {
        sum.into().substitute(|var| {
            let (root, offset) = self.of(var);
            Linear::from(root) + offset
        })
    }

    pub fn constraint(&self, constraint: &Constraint) -> Constraint {
        Constraint { sum: self.sum(constraint.sum.clone()), relation: constraint.relation }
    }

    pub fn rewrite(&self, expr: &mut Expr) {
        match expr {
            Expr::Term(_) => {}
            Expr::Time(sum) => *sum = self.sum(sum.clone()),
            Expr::Binary(left, _, right) => {
                self.rewrite(left);
                self.rewrite(right);
            }
        }
    }

    /// The equation that ties a variable to its root.
    pub fn definition(&self, var: Var) -> Constraint {
        Constraint::equal(var, self.sum(var))
    }

    /// Ties the `local` variables. Of a class of local ones, the root is the greatest by `merit`,
    /// and the latest among equals.
    pub fn tie(&mut self, constraints: &[Constraint], local: &[Var], merit: impl Fn(Var) -> u8) {
        for constraint in constraints.iter().filter(|other| other.relation == Relation::Zero) {
            let sum = self.sum(constraint.sum.clone());
            let &[(a, sign @ (1 | -1)), (b, other_sign)] = sum.terms() else { continue };
            if sign == -other_sign && local.contains(&a) {
                self.attach(a, b, -sum.constant() * sign);
            } else if sign == -other_sign && local.contains(&b) {
                self.attach(b, a, sum.constant() * sign);
            }
        }
        for &var in local {
            let (root, offset) = self.of(var);
            if local.contains(&root) && (merit(var), offset) > (merit(root), 0) {
                self.attach(root, var, -offset);
                self.0.remove(&var);
            }
        }
    }

    /// Notes that `old = new + distance`.
    fn attach(&mut self, old: Var, new: Var, distance: i128) {
        for (root, offset) in self.0.values_mut().filter(|(root, _)| *root == old) {
            *root = new;
            *offset += distance;
        }
        self.0.insert(old, (new, distance));
    }
}

/// What it means for a time to be on the timeline.
pub(super) fn on_timeline(time: Linear, horizon: Time) -> [Constraint; 2] {
    [Constraint::at_most(0, time.clone()), Constraint::at_most(time, i128::from(horizon))]
}

/// Replaces the constraints on `var` by what they say of the others, where that is exact for whole numbers.
pub(super) fn eliminate(constraints: &mut Vec<Constraint>, var: Var, horizon: Time) {
    let factor = |constraint: &Constraint| constraint.sum.coefficient(var);
    let (mut with, mut rest): (Vec<_>, Vec<_>) =
        constraints.iter().cloned().partition(|constraint| factor(constraint) != 0);
    with.extend(on_timeline(var.into(), horizon));
    let is_unit = |constraint: &Constraint, relation: Relation| {
        constraint.relation == relation && factor(constraint).abs() == 1
    };
    if let Some(equation) = with.iter().find(|other| is_unit(other, Relation::Zero)) {
        rest.extend(with.iter().map(|other| Constraint {
            sum: other.sum.clone() - equation.sum.clone() * (factor(other) * factor(equation)),
            relation: other.relation,
        }));
    } else {
        let (upper, lower): (Vec<_>, Vec<_>) = with.iter().partition(|other| factor(other) > 0);
        if upper.len() * lower.len() > MOST_PAIRS
            || !with.iter().all(|other| is_unit(other, Relation::AtMostZero))
        {
            return;
        }
        for above in upper {
            let both = |below: &&Constraint| above.sum.clone() + below.sum.clone();
            rest.extend(lower.iter().map(|below| Constraint::at_most(both(below), 0)));
        }
    }
    rest.retain(|constraint| !constraint.always_holds(horizon));
    // Repeated substitution could otherwise grow coefficients until sums overflow.
    if rest.iter().flat_map(|other| other.sum.terms()).all(|term| term.1.abs() < 1 << 20) {
        *constraints = rest;
    }
}

/// Whether a constraint holds in every solution of a system on the timeline.
pub(super) fn is_implied(constraint: &Constraint, known: &System, horizon: Time) -> bool {
    if constraint.always_holds(horizon) {
        return true;
    }
    let Some((least, greatest)) = known.clone().up_to(horizon).range(&constraint.sum) else {
        return false;
    };
    let is_above = |bound: i128| least.is_some_and(|least| least > bound);
    let is_below = |bound: i128| greatest.is_some_and(|greatest| greatest < bound);
    match constraint.relation {
        Relation::Zero => is_above(-1) && is_below(1),
        Relation::NotZero => is_above(0) || is_below(0),
        Relation::AtMostZero => is_below(1),
    }
}
