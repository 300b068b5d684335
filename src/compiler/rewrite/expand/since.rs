//! `L since R` is a latch that `R` sets and `L` holds. Only the latest `R` matters.

use elarsc_rules::{Time, distinct};

use super::draft::{Domain, Draft, at, before, holds, not, now, over, row};
use crate::compiler::program::{Atom, Guard, Reading, Window};

pub(super) fn since(
    draft: &mut Draft<'_>,
    near: Time,
    far: Option<Time>,
    guard: &Guard,
    right: &Atom,
    domain: Domain<'_>,
) -> Atom {
    let left = draft.or_true(guard.atom.as_ref());
    let (left, right) = (draft.named(&left), draft.named(right));
    let all = distinct(right.vars().chain(left.vars()));
    let extra = &all[row(&right).len()..];
    let sometime = |near, far, atom| over(Window::Past(near, far), Reading::Sometime, atom);
    let recent = holds(sometime(0, far.map(|far| far - near), &right));
    let kept = if guard.is_negated { not(at(0, &left)) } else { now(&left) };
    let then = |atom: &Atom| at(-i128::from(near), atom);

    // The ways in which `[0..far - near] L since R` can hold at `now - near`.
    let latch = draft.predicate("since", &all);
    let cases = if extra.is_empty() {
        draft.derive(&latch, [now(&right)]);
        draft.derive(&latch, [before(&latch), kept].into_iter().chain(far.map(|_| recent)));
        if near == 0 {
            return latch;
        }
        vec![vec![holds(then(&latch))]]
    } else if guard.is_negated {
        // No atom lists the values for which `L` is absent, so the latch is for those that broke it.
        for cause in [now(&left), before(&latch)] {
            draft.derive(&latch, [cause, recent.clone(), not(at(0, &right))]);
        }
        vec![vec![holds(sometime(near, far, &right)), not(then(&latch))]]
    } else {
        for cause in [before(&right), before(&latch)] {
            draft.derive(&latch, [cause, kept.clone(), recent.clone()]);
        }
        vec![vec![holds(then(&right))], vec![holds(then(&latch))]]
    };

    let meanwhile = near.checked_sub(1).map(|size| match guard.is_negated {
        true => not(sometime(0, Some(size), &left)),
        false => holds(over(Window::Past(0, Some(size)), Reading::Always, &left)),
    });
    let needs_domain = !extra.is_empty() && (near == 0 || guard.is_negated);
    let asked = needs_domain.then(|| now(&domain(draft, extra)));
    let result = draft.predicate("since", &all);
    for case in cases {
        draft.derive(&result, case.into_iter().chain(meanwhile.clone()).chain(asked.clone()));
    }
    result
}
