//! `this` and `last`: a fact is latched when it holds, and dropped when it leaves the window.

use elarsc_rules::functions::Field;
use elarsc_rules::{Term, Time, Var, distinct};

use super::draft::{
    Draft, ahead, at, at_most, before, beyond, dial, equal, holds, not, now, over, plus, row, with,
};
use crate::compiler::program::{Atom, NOW, Reading, Temporal, When, Window};

/// A bound on how far back a period reaches. A day on which the clocks change is longer than others.
pub(super) fn longest_period(draft: &Draft<'_>, length: Time) -> i128 {
    i128::from(length) * if draft.has_zone { 2 } else { 1 } - 1
}

/// The columns of a latch for `atom`, and the one that has the time if the reading asks for it.
fn columns(draft: &mut Draft<'_>, atom: &Atom, reading: &Reading) -> (Vec<Var>, Var) {
    let stamp = draft.time();
    let is_stamped = matches!(reading, Reading::At(_));
    (row(atom).into_iter().chain(is_stamped.then_some(stamp)).collect(), stamp)
}

/// The latch, with the time that the reading asks for in the place of `stamp`.
fn read(draft: &mut Draft<'_>, latch: Atom, atom: &Atom, stamp: Var, reading: &Reading) -> Atom {
    let Reading::At(time) = reading else { return latch };
    if let Some(var) = time.var().filter(|&var| var != NOW) {
        return with(&latch, stamp, var);
    }
    let vars = distinct(atom.vars().chain(time.sum.vars().filter(|&var| var != NOW)));
    draft.define("then", &vars, [now(&latch), equal(plus(stamp, 0), time.clone())])
}

pub(super) fn this(draft: &mut Draft<'_>, length: Time, reading: &Reading, atom: &Atom) -> Atom {
    if matches!(reading, Reading::At(_)) || draft.is_recursive(atom) {
        return for_the_period(draft, length, reading, atom);
    }
    // Only edges are latched, so a fact that holds through many periods costs nothing at their ends.
    let vars = row(atom);
    let is_always = matches!(reading, Reading::Always);
    let (with_it, without_it) = if is_always { (0, -1) } else { (-1, 0) };
    let body = [
        holds(at(with_it, atom)),
        not(at(without_it, atom)),
        holds(Temporal { when: When::At(ahead(-1)), atom: None }),
    ];
    let edge = draft.define("edge", &vars, body);
    let edge =
        draft.define("edge", &vars, [now(&edge), dial(Field::StartsPeriod(length), 0, false)]);
    let has_changed = for_the_period(draft, length, &Reading::Sometime, &edge);
    if is_always {
        return draft.define("this", &vars, [now(atom), not(at(0, &has_changed))]);
    }
    let result = draft.define("this", &vars, [now(atom)]);
    draft.derive(&result, [now(&has_changed)]);
    result
}

/// A latch that is dropped at the end of each period. It negates nothing.
fn for_the_period(draft: &mut Draft<'_>, length: Time, reading: &Reading, atom: &Atom) -> Atom {
    let starts = Field::StartsPeriod(length);
    let (columns, stamp) = columns(draft, atom, reading);
    let latch = draft.predicate("this", &columns);
    if let Reading::Always = reading {
        for cause in [beyond(ahead(-1)), dial(starts, 0, true), before(&latch)] {
            draft.derive(&latch, [now(atom), cause]);
        }
        return latch;
    }
    let carried = draft.define("carried", &columns, [now(&latch), dial(starts, 1, false)]);
    draft.derive(&with(&latch, stamp, NOW), [now(atom)]);
    draft.derive(&latch, [before(&carried)]);
    read(draft, latch, atom, stamp, reading)
}

pub(super) fn last(
    draft: &mut Draft<'_>,
    count: Time,
    keys: &[Var],
    reading: &Reading,
    atom: &Atom,
) -> Atom {
    let keys = distinct(keys.iter().copied());
    let mut any = atom.clone();
    for arg in any.args.iter_mut().filter(|arg| arg.var().is_none_or(|var| !keys.contains(&var))) {
        *arg = Term::Var(draft.value());
    }
    let report = draft.define("report", &keys, [now(&any)]);
    let is_silent = not(at(0, &report));
    let (columns, stamp) = columns(draft, atom, reading);
    let latest = |draft: &mut Draft<'_>| {
        let latch = draft.predicate("last", &columns);
        draft.derive(&with(&latch, stamp, NOW), [now(atom)]);
        draft.derive(&latch, [before(&latch), is_silent.clone()]);
        latch
    };
    if count == 1 {
        let latch = latest(draft);
        return read(draft, latch, atom, stamp, reading);
    }

    // A key's reports are numbered from the time of its first. So a number is a time, which every
    // target can count with.
    let (own, current) = (draft.time(), draft.time());
    let counter = draft.predicate("reports", &[&keys[..], &[current]].concat());
    let earlier = over(Window::Past(1, None), Reading::Sometime, &report);
    let was = with(&counter, current, own);
    draft.derive(&with(&counter, current, NOW), [now(&report), not(earlier)]);
    draft.derive(&counter, [now(&report), before(&was), equal(plus(current, 0), plus(own, 1))]);
    draft.derive(&counter, [before(&counter), is_silent.clone()]);

    let numbered = draft.predicate("last", &[&columns[..], &[own]].concat());
    if let Reading::Always = reading {
        // The number is that of the report which began the streak.
        let latch = latest(draft);
        draft.derive(&numbered, [now(atom), not(at(-1, &latch)), now(&was)]);
        draft.derive(&numbered, [before(&numbered), now(&latch)]);
        let is_long = at_most(plus(own, count - 1), plus(current, 0));
        return draft.define("last", &columns, [now(&numbered), now(&counter), is_long]);
    }
    let is_oldest = equal(plus(own, count), plus(current, 0));
    let gone = draft.define("gone", &[keys, vec![own]].concat(), [now(&counter), is_oldest]);
    draft.derive(&with(&numbered, stamp, NOW), [now(atom), now(&was)]);
    draft.derive(&numbered, [before(&numbered), not(at(0, &gone))]);
    let latch = draft.define("last", &columns, [now(&numbered)]);
    read(draft, latch, atom, stamp, reading)
}
