//! Consequences of linear constraints, by Fourier-Motzkin elimination.

use std::collections::{BTreeMap, BTreeSet};

use super::{Constraint, Linear, Relation, Time};
use crate::Var;

/// Elimination can square the number of rows. Dropping rows only weakens what we conclude.
const MAX_ROWS: usize = 1000;
/// Rows with larger numbers are dropped too, so that combining or evaluating two cannot overflow.
const MAX_COEFFICIENT: i128 = 1 << 20;
const MAX_CONSTANT: i128 = 1 << 100;
/// Each `!=` doubles the cases to look at.
const MAX_SPLITS: usize = 4;
/// Stands for the sum whose bounds are asked for.
const OBJECTIVE: Var = Var::new(u32::MAX as usize);

/// A conjunction of constraints on natural numbers.
///
/// Its answers are sound: a bound that it gives holds of every solution. They are exact where each
/// constraint relates one variable to a constant, or two by their difference.
#[derive(Clone, Debug, Default)]
pub struct System {
    /// Each is at most zero.
    rows: Vec<Linear>,
    /// None is zero.
    nonzero: Vec<Linear>,
}

impl System {
    /// The conjunction of these constraints.
    pub fn new<'a>(constraints: impl IntoIterator<Item = &'a Constraint>) -> System {
        let mut system = System::default();
        constraints.into_iter().for_each(|constraint| system.add(constraint));
        system
    }

    /// Adds a constraint.
    pub fn add(&mut self, constraint: &Constraint) {
        let sum = constraint.sum.clone();
        self.rows.extend(sum.vars().map(|var| -Linear::from(var)));
        match constraint.relation {
            Relation::Zero => self.rows.extend([-sum.clone(), sum]),
            Relation::NotZero => self.nonzero.push(sum),
            Relation::AtMostZero => self.rows.push(sum),
        }
    }

    /// The system with none of its variables past the horizon.
    pub fn up_to(mut self, horizon: Time) -> System {
        let vars: BTreeSet<Var> = self.rows.iter().flat_map(Linear::vars).collect();
        self.rows.extend(vars.into_iter().map(|var| Linear::from(var) - i128::from(horizon)));
        self
    }

    /// Sums over the kept variables that are at most zero in every solution.
    pub fn project(&self, keep: impl Fn(Var) -> bool) -> Vec<Linear> {
        let mut rows = simplify(self.rows.clone());
        loop {
            // The variable with the fewest pairs of a lower and an upper bound adds the fewest rows.
            let mut bounds = BTreeMap::<Var, [usize; 2]>::new();
            for &(var, factor) in rows.iter().flat_map(Linear::terms).filter(|term| !keep(term.0)) {
                bounds.entry(var).or_default()[usize::from(factor > 0)] += 1;
            }
            match bounds.into_iter().min_by_key(|(_, [lower, upper])| lower * upper) {
                Some((var, _)) => rows = eliminate(rows, var),
                None => return rows,
            }
        }
    }

    /// The least and the greatest value of a sum, each `None` if it is unbounded; or `None` if
    /// there is no solution.
    pub fn range(&self, sum: &Linear) -> Option<(Option<i128>, Option<i128>)> {
        if self.rows.is_empty() && sum.terms().is_empty() && self.nonzero.is_empty() {
            return Some((Some(sum.constant()), Some(sum.constant())));
        }
        let mut rows = self.rows.clone();
        rows.extend(sum.vars().map(|var| -Linear::from(var)));
        rows.extend([sum.clone() - OBJECTIVE, Linear::from(OBJECTIVE) - sum.clone()]);
        let splits = &self.nonzero[..self.nonzero.len().min(MAX_SPLITS)];
        let cases = (0..1usize << splits.len()).filter_map(|signs| {
            let sides = splits
                .iter()
                .enumerate()
                .map(|(bit, sum)| sum.clone() * [1, -1][signs >> bit & 1] + 1);
            System { rows: rows.iter().cloned().chain(sides).collect(), nonzero: Vec::new() }
                .objective_range()
        });
        cases.reduce(|a, b| (a.0.min(b.0), a.1.zip(b.1).map(|(a, b)| a.max(b))))
    }

    /// Whether it is certain that there is no solution.
    pub fn is_contradictory(&self) -> bool {
        self.range(&Linear::default()).is_none()
    }

    fn objective_range(&self) -> Option<(Option<i128>, Option<i128>)> {
        let (mut least, mut greatest) = (None, None);
        // After `simplify` the coefficient is 1, -1 or 0, and there is at most one row of each.
        for row in self.project(|var| var == OBJECTIVE) {
            match row.coefficient(OBJECTIVE) {
                0 => return None,
                1 => greatest = Some(-row.constant()),
                _ => least = Some(row.constant()),
            }
        }
        least
            .zip(greatest)
            .is_none_or(|(least, greatest)| least <= greatest)
            .then_some((least, greatest))
    }
}

fn eliminate(rows: Vec<Linear>, var: Var) -> Vec<Linear> {
    let (with, mut without): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| row.coefficient(var) != 0);
    let (upper, lower): (Vec<_>, Vec<_>) = with.iter().partition(|row| row.coefficient(var) > 0);
    let pairs = upper.iter().flat_map(|&upper| lower.iter().map(move |&lower| (upper, lower)));
    without.extend(pairs.take(4 * MAX_ROWS).map(|(upper, lower)| {
        upper.clone() * -lower.coefficient(var) + lower.clone() * upper.coefficient(var)
    }));
    simplify(without)
}

/// Tightens rows to the integers, and keeps the strongest of those that differ in the constant only.
fn simplify(rows: Vec<Linear>) -> Vec<Linear> {
    let tighten = |row: Linear| {
        let divisor = row.terms().iter().fold(0, |divisor, term| gcd(divisor, term.1.abs()));
        row.divided_rounding_up(divisor.max(1))
    };
    let is_useful = |row: &Linear| {
        (!row.terms().is_empty() || row.constant() > 0)
            && row.constant().abs() < MAX_CONSTANT
            && row.terms().iter().all(|term| term.1.abs() < MAX_COEFFICIENT)
    };
    let mut rows: Vec<Linear> = rows.into_iter().map(tighten).filter(is_useful).collect();
    rows.sort_unstable_by(|a, b| {
        (a.terms().len(), a.terms(), b.constant()).cmp(&(b.terms().len(), b.terms(), a.constant()))
    });
    rows.dedup_by(|weaker, stronger| weaker.terms() == stronger.terms());
    rows.truncate(MAX_ROWS);
    rows
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HORIZON: i128 = 5;

    fn random_sum(random: &mut fastrand::Rng, differences_only: bool) -> Linear {
        let constant = random.i128(-4..=4);
        let mut var = || Linear::from(Var::new(random.usize(0..3)));
        if differences_only { var() - var() + constant } else { var() + var() - var() + constant }
    }

    #[test]
    fn ranges_cover_all_solutions_and_are_exact_for_differences() {
        for seed in 0..2000 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let exact = seed % 2 == 0;
            let relations = [Relation::Zero, Relation::NotZero, Relation::AtMostZero];
            let mut constraints: Vec<Constraint> = (0..random.usize(0..4))
                .map(|_| Constraint {
                    sum: random_sum(random, exact),
                    relation: relations[random.usize(0..3)],
                })
                .collect();
            constraints.extend((0..3).map(|var| Constraint::at_most(Var::new(var), HORIZON)));
            let objective = random_sum(random, exact);

            let base = HORIZON + 1;
            let values: Vec<i128> = (0..base.pow(3))
                .map(|code| move |var: Var| code / base.pow(var.index() as u32) % base)
                .filter(|&point| constraints.iter().all(|constraint| constraint.holds(point)))
                .map(|point| objective.evaluate(point))
                .collect();
            let truth = (!values.is_empty())
                .then(|| (values.iter().copied().min(), values.iter().copied().max()));
            let found = System::new(&constraints).range(&objective);
            if exact {
                assert_eq!(found, truth, "seed {seed}");
            } else if let Some((least, greatest)) = truth {
                assert!(
                    found.is_some_and(|found| found.0 <= least && found.1 >= greatest),
                    "seed {seed}"
                );
            }
        }
    }
}
