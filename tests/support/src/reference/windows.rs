//! When an atom holds under its temporal operator, by looking at each time point.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use elarsc_grammar::ast::{Atom, Expr, Guard, Reading, Temporal, When, Window, Word};

use super::expressions::{Match, agree, time};
use super::value::Value;
use super::variables;

pub type Facts = BTreeMap<(i64, String), BTreeSet<Vec<Value>>>;

/// The facts on a timeline.
#[derive(Clone, Copy)]
pub struct View<'a> {
    pub timeline: &'a RangeInclusive<i64>,
    /// What positive atoms read.
    pub growing: &'a Facts,
    /// What negations, aggregates and the choice of a `last` window read.
    pub settled: &'a Facts,
}

/// The time points of a window. For `last`, those from which it chooses.
pub fn extent(
    window: &Window<'_>,
    known: &Match,
    timeline: &RangeInclusive<i64>,
) -> RangeInclusive<i64> {
    let (now, start) = (known["now"].time(), *timeline.start());
    let amount = |bound: &Option<Expr<'_>>| bound.as_ref().map(|bound| time(bound, known));
    let (first, last) = match window {
        Window::Past(near, far) => {
            (amount(far).map_or(start, |far| now - far), now - amount(near).unwrap_or(0))
        }
        Window::Future(near, far) => (now + amount(near).unwrap_or(0), now + time(far, known)),
        Window::This(period) => (now - now % time(period, known), now),
        Window::Last(..) => (start, now),
    };
    first.max(start)..=last.min(*timeline.end())
}

impl View<'_> {
    pub fn of_settled(&self) -> Self {
        View { growing: self.settled, ..*self }
    }

    /// The ways to extend a match so that the literal holds. The variables of its time, and the
    /// named ones of its left side, must have values.
    pub fn holds(&self, temporal: &Temporal<'_>, known: &Match) -> BTreeSet<Match> {
        self.read(temporal, known, true)
    }

    /// The same, as if the left side of `since` or `until` were `true`.
    pub fn candidates(&self, temporal: &Temporal<'_>, known: &Match) -> BTreeSet<Match> {
        self.read(temporal, known, false)
    }

    fn read(&self, temporal: &Temporal<'_>, known: &Match, is_guarded: bool) -> BTreeSet<Match> {
        let (now, atom) = (known["now"].time(), temporal.atom.as_ref());
        let (window, reading) = match &temporal.when {
            When::Now => return self.at(atom, now, known),
            When::At(point) => return self.at(atom, time(point, known), known),
            When::Every(period) => {
                let ends_period = (now + 1) % time(period, known) == 0;
                return ends_period.then(|| known.clone()).into_iter().collect();
            }
            When::Over(window, reading) => (&window.node, reading),
        };
        let extent = extent(window, known, self.timeline);
        let is_witness = |point: i64, found: &Match| {
            let (points, is_complete) = match window {
                Window::Last(count, keys) => {
                    let count = time(count, known) as usize;
                    let atom = atom.expect("`last` needs an atom");
                    let reports = extent
                        .clone()
                        .rev()
                        .filter(|&other| self.has_key(atom, keys, other, found));
                    let points: Vec<i64> = reports.take(count).collect();
                    let is_complete = points.len() == count;
                    (points, is_complete)
                }
                _ => (extent.clone().collect(), true),
            };
            points.contains(&point)
                && match reading {
                    Reading::Sometime => true,
                    Reading::At(wanted) => point == time(wanted, known),
                    // One witness is enough, so only the first point is tried.
                    Reading::Always => {
                        is_complete
                            && point == points[0]
                            && points.iter().all(|&other| !self.at(atom, other, found).is_empty())
                    }
                    Reading::Since(guard) => {
                        !is_guarded || (point + 1..=now).all(|at| self.passes(guard, at, found))
                    }
                    Reading::Until(guard) => {
                        !is_guarded || (now..point).all(|at| self.passes(guard, at, found))
                    }
                }
        };
        let mut matches = BTreeSet::new();
        for point in extent.clone() {
            for found in self.at(atom, point, known) {
                if !matches.contains(&found) && is_witness(point, &found) {
                    matches.insert(found);
                }
            }
        }
        matches
    }

    /// `None` is `true`.
    fn at(&self, atom: Option<&Atom<'_>>, point: i64, known: &Match) -> BTreeSet<Match> {
        match atom {
            _ if !self.timeline.contains(&point) => BTreeSet::new(),
            None => BTreeSet::from([known.clone()]),
            Some(atom) => {
                let rows =
                    self.growing.get(&(point, atom.name.node.to_owned())).into_iter().flatten();
                rows.filter_map(|row| {
                    atom.args.iter().zip(row).try_fold(known.clone(), |known, (arg, value)| {
                        agree(arg, value.clone(), known)
                    })
                })
                .collect()
            }
        }
    }

    fn passes(&self, guard: &Guard<'_>, point: i64, known: &Match) -> bool {
        let view = if guard.is_negated { self.of_settled() } else { *self };
        view.at(guard.atom.as_ref(), point, known).is_empty() == guard.is_negated
    }

    /// Whether the atom's predicate has a fact with the keys' values wherever the atom has a key.
    fn has_key(&self, atom: &Atom<'_>, keys: &[Word<'_>], point: i64, known: &Match) -> bool {
        let mut rows = self.settled.get(&(point, atom.name.node.to_owned())).into_iter().flatten();
        rows.any(|row| {
            atom.args.iter().zip(row).all(|(arg, value)| {
                variables::name(arg)
                    .filter(|name| keys.iter().any(|key| key.node == name.as_str()))
                    .is_none_or(|name| known[&name] == *value)
            })
        })
    }
}
