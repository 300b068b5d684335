//! What there is to see in a window that does not simply end now.

use std::ops::RangeInclusive;

use elarsc_rules::functions::{Calendar, Field};
use elarsc_rules::{Id, Linear, Term, Time, Var};

use super::account::Accountant;
use super::matcher::{Bindings, time};
use crate::compiler::program::{
    Atom, Literal, LiteralKind, NOW, Reading, Rule, Temporal, When, Window,
};
use crate::diagnostics::count;

impl Accountant<'_> {
    /// Where the atoms of a temporal literal hold, as far as that bears on it.
    pub fn window_contents(
        &self,
        rule: &Rule,
        literal: &Literal,
        bindings: &Bindings,
    ) -> Option<String> {
        let Temporal { when: When::Over(window, reading), atom } = literal.temporal()? else {
            return None;
        };
        let now = time(bindings, NOW)?;
        let clock = self.program.clock;
        let sight = |atom: &Atom, times: RangeInclusive<Time>, among: Option<&[Time]>| {
            let kind = LiteralKind::Holds(Temporal {
                when: When::At(Linear::from(NOW).into()),
                atom: Some(atom.clone()),
            });
            let name = self.spell(rule, &Literal { kind, span: atom.span }, bindings);
            let is_open = atom.vars().any(|var| bindings[var.index()].is_none());
            let name = if is_open { format!("some {name}") } else { name };
            let Some(mut held) = self.times_of(atom, bindings, |_| true, times) else {
                return format!("{name} holds at all times");
            };
            held.retain(|time| among.is_none_or(|among| among.contains(time)));
            match held.is_empty() {
                true => format!("{name} does not hold there"),
                false => format!("{name} holds only at {}", clock.spell_runs(&held)),
            }
        };
        if let Some(readings) = self.last_readings(literal, bindings) {
            let (Some(&first), Some(atom)) = (readings.first(), atom) else {
                return Some("there has been no reading".to_owned());
            };
            let (number, times) = (count(readings.len(), "reading"), clock.spell_runs(&readings));
            let seen = sight(atom, first..=now, Some(&readings));
            return Some(format!("the window has {number}, at {times}; {seen}"));
        }
        let Some((first, last)) = self.extent(window, now) else {
            return Some("the window is not on the timeline".to_owned());
        };
        let is_known = !matches!(window, Window::Last(..));
        let mut parts = Vec::new();
        parts.extend(is_known.then(|| format!("the window is {}", clock.spell_run(first, last))));
        parts.extend(atom.iter().map(|atom| sight(atom, first..=last, None)));
        if let Reading::Since(guard) | Reading::Until(guard) = reading {
            let between = first.min(now)..=last.max(now);
            parts.extend(guard.atom.iter().map(|atom| sight(atom, between.clone(), None)));
        }
        Some(parts.join("; "))
    }

    /// The time points of a literal's window, if that is a `last` whose keys have values.
    pub fn last_readings(&self, literal: &Literal, bindings: &Bindings) -> Option<Vec<Time>> {
        let Temporal { when: When::Over(Window::Last(wanted, keys), _), atom: Some(atom) } =
            literal.temporal()?
        else {
            return None;
        };
        keys.iter().all(|key| bindings[key.index()].is_some()).then_some(())?;
        let now = time(bindings, NOW)?;
        let is_key = |var: Option<Var>| var.is_some_and(|var| keys.contains(&var));
        let all = self.times_of(atom, bindings, is_key, 0..=now)?;
        Some(all[all.len().saturating_sub(usize::try_from(*wanted).ok()?)..].to_vec())
    }

    /// When a fact agrees with the atom in the arguments that `count` and have a value. `None` if always.
    fn times_of(
        &self,
        atom: &Atom,
        bindings: &Bindings,
        counts: impl Fn(Option<Var>) -> bool,
        times: RangeInclusive<Time>,
    ) -> Option<Vec<Time>> {
        let model = self.matcher.model;
        let value = |term: &Term| match term {
            _ if !counts(term.var()) => None,
            Term::Var(var) => bindings[var.index()],
            Term::Value(value) => Some(model.dictionary.borrow_mut().intern(value)),
        };
        let wanted: Vec<Option<Id>> = atom.args.iter().map(value).collect();
        let prefix: Vec<Id> = wanted.iter().map_while(|&id| id).collect();
        let agrees = |row: &[Id]| {
            row.iter().zip(&wanted).all(|(&id, wanted)| wanted.is_none_or(|wanted| wanted == id))
        };
        let rows = model.rows(atom.predicate, &prefix, times).filter(|(_, row)| agrees(row));
        let mut held: Vec<Time> = rows.map(|(time, _)| time).collect::<Option<_>>()?;
        held.dedup();
        held.reverse();
        Some(held)
    }

    /// The first time point and the last, cut to the timeline.
    fn extent(&self, window: &Window, now: Time) -> Option<(Time, Time)> {
        let (first, last) = match *window {
            Window::Past(near, far) => {
                (far.map_or(0, |far| now.saturating_sub(far)), now.checked_sub(near)?)
            }
            Window::Future(near, far) => (now + near, self.matcher.horizon.min(now + far)),
            Window::This(length) => (self.start_of_period(length, now), now),
            Window::Last(..) => (0, now),
        };
        (first <= last).then_some((first, last))
    }

    fn start_of_period(&self, length: Time, now: Time) -> Time {
        let clock = self.program.clock;
        let wall_clock = self.program.wall_clock(clock.origin.unwrap_or(0));
        let calendar = Calendar { field: Field::StartsPeriod(length), clock: wall_clock };
        // No period is twice its usual length.
        let earliest = i128::from(clock.number(now.saturating_sub(length.saturating_mul(2))));
        let changes = std::iter::successors(Some(earliest), |&time| calendar.next_change(time));
        let changes = changes.take_while(|&time| time <= i128::from(clock.number(now)));
        let start = changes.filter(|&time| calendar.at(time) == Some(1)).last();
        start.map_or(0, |start| start as Time - clock.first)
    }
}
