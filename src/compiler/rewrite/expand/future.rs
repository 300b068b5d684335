//! `until`, and `always` over a future window. Their helpers run forward and note where runs begin
//! and end; the one rule that looks ahead then reads a few such notes, not every time point.

use elarsc_rules::{Time, Var, distinct};

use super::draft::{
    Domain, Draft, ahead, at, at_most, before, beyond, holds, not, now, over, plus, row, with,
};
use crate::compiler::program::{Atom, Guard, LiteralKind, NOW, Reading, Temporal, Window};

fn soon(near: Time, far: Time, atom: &Atom) -> Temporal {
    over(Window::Future(near, far), Reading::Sometime, atom)
}

fn soon_at(near: Time, far: Time, time: Var, atom: &Atom) -> LiteralKind {
    holds(over(Window::Future(near, far), Reading::At(plus(time, 0)), atom))
}

/// Holds of an atom's row and a time `start` if the atom has held from then to now. That is where its
/// run began; or, for an atom that must not be negated, any time at most `size` ago.
fn run(draft: &mut Draft<'_>, atom: &Atom, start: Var, size: Time, is_recursive: bool) -> Atom {
    let run = draft.predicate("run", &[row(atom), vec![start]].concat());
    let is_new = (!is_recursive).then(|| not(at(-1, atom)));
    let is_recent = is_recursive.then(|| at_most(ahead(0), plus(start, size)));
    draft.derive(&with(&run, start, NOW), [now(atom)].into_iter().chain(is_new));
    draft.derive(&run, [before(&run), now(atom)].into_iter().chain(is_recent));
    run
}

pub(super) fn always(
    draft: &mut Draft<'_>,
    near: Time,
    far: Time,
    atom: &Atom,
    is_recursive: bool,
) -> Atom {
    let vars = row(atom);
    let first = holds(at(near, atom));
    if near == far {
        return draft.define("throughout", &vars, [first]);
    }
    if !is_recursive {
        let stop = draft.define("stop", &vars, [before(atom), not(at(0, atom))]);
        return draft.define("throughout", &vars, [first, not(soon(near + 1, far, &stop))]);
    }
    let whole = over(Window::Past(0, Some(far - near)), Reading::Always, atom);
    let whole = draft.define("held", &vars, [holds(whole)]);
    let result = draft.define("throughout", &vars, [holds(at(far, &whole))]);
    // Or the horizon cuts the window.
    let (start, end) = (draft.time(), draft.time());
    let run = run(draft, atom, start, far - near, true);
    let reaches_back = at_most(plus(start, 0), ahead(near));
    draft.derive(&result, [soon_at(near, far - 1, end, &run), reaches_back, beyond(plus(end, 1))]);
    result
}

pub(super) fn until(
    draft: &mut Draft<'_>,
    near: Time,
    far: Time,
    guard: &Guard,
    right: &Atom,
    domain: Domain<'_>,
) -> Atom {
    let left = draft.or_true(guard.atom.as_ref());
    let [left_recurses, right_recurses] = [&left, right].map(|atom| draft.is_recursive(atom));
    let (left, right) = (draft.named(&left), draft.named(right));
    let all = distinct(right.vars().chain(left.vars()));
    let extra = &all[row(&right).len()..];
    let size = far - near;

    // The ways in which `[+size] L until R` can hold at `now + near`. Of a later run of `R`, its start will do.
    let mut cases = vec![vec![holds(at(near, &right))]];
    if size > 0 {
        let rise = match right_recurses {
            true => right.clone(),
            false => draft.define("rise", &row(&right), [now(&right), not(at(-1, &right))]),
        };
        let time = draft.time();
        cases.push(if guard.is_negated {
            let blocked = match right_recurses {
                true => blocked_times(draft, &left, time, size),
                false => blocked_rises(draft, &left, &rise, time, size),
            };
            vec![soon_at(near + 1, far, time, &rise), not(at(near, &blocked))]
        } else {
            let run = run(draft, &left, time, size, left_recurses);
            let hit =
                draft.define("until", &[&all[..], &[time]].concat(), [now(&rise), before(&run)]);
            vec![holds(soon(near + 1, far, &hit)), at_most(plus(time, 0), ahead(near))]
        });
    }

    let meanwhile = near.checked_sub(1).map(|last| match guard.is_negated {
        true => not(soon(0, last, &left)),
        false => now(&always(draft, 0, last, &left, left_recurses)),
    });
    let needs_domain = !extra.is_empty() && (near == 0 || guard.is_negated);
    let asked = needs_domain.then(|| now(&domain(draft, extra)));
    let result = draft.predicate("until", &all);
    for case in cases {
        draft.derive(&result, case.into_iter().chain(meanwhile.clone()).chain(asked.clone()));
    }
    result
}

/// Holds of `time` if `obstacle` holds somewhere from now to just before it.
fn blocked_times(draft: &mut Draft<'_>, obstacle: &Atom, time: Var, size: Time) -> Atom {
    let when = draft.time();
    let body = [
        soon_at(0, size - 1, when, obstacle),
        at_most(plus(when, 1), plus(time, 0)),
        at_most(plus(time, 0), ahead(size)),
    ];
    draft.define("blocked", &[row(obstacle), vec![time]].concat(), body)
}

/// The same for only those times at which `rise` holds.
fn blocked_rises(
    draft: &mut Draft<'_>,
    obstacle: &Atom,
    rise: &Atom,
    time: Var,
    size: Time,
) -> Atom {
    let cleared = draft.time();
    let free = draft.predicate("free", &[row(obstacle), vec![cleared]].concat());
    let is_absent = not(at(0, obstacle));
    let is_recent = holds(over(Window::Past(0, Some(size)), Reading::Sometime, obstacle));
    draft.derive(&with(&free, cleared, NOW), [before(obstacle), is_absent.clone()]);
    draft.derive(&free, [before(&free), is_absent, is_recent]);

    let all = distinct(rise.vars().chain(obstacle.vars()));
    let late = draft.define("late", &[&all[..], &[cleared]].concat(), [now(rise), before(&free)]);
    draft.derive(&with(&late, cleared, NOW), [now(rise), before(obstacle)]);
    let body = [soon_at(1, size, time, &late), at_most(ahead(1), plus(cleared, 0))];
    draft.define("blocked", &[all, vec![time]].concat(), body)
}
