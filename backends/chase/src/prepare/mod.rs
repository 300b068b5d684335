//! Rewrites rules into the shapes that the drivers run well.

mod ranges;
mod sliding;
mod windows;

use elarsc_rules::{Constraint, MAX_TIME, Relation, Time, Var};

pub use ranges::ranges_to_windows;
pub use sliding::{SlidingAggregate, extract_sliding};
pub use windows::{View, extract_views};

/// The distances `anchor - time` that some constraints allow.
#[derive(Clone, Copy, Debug)]
struct Interval {
    anchor: Var,
    nearest: Time,
    furthest: Option<Time>,
}

impl Interval {
    /// The interval, if the constraints only bound the distance of `time` behind one other variable.
    fn of<'a>(time: Var, constraints: impl Iterator<Item = &'a Constraint>) -> Option<Interval> {
        let (mut anchor, mut nearest, mut furthest) = (None, None::<i128>, None::<i128>);
        for Constraint { sum, relation } in constraints {
            let other = sum.vars().find(|&var| var != time)?;
            let sign = sum.coefficient(time);
            let is_difference =
                sum.terms().len() == 2 && sign.abs() == 1 && sum.coefficient(other) == -sign;
            if *relation != Relation::AtMostZero
                || !is_difference
                || *anchor.get_or_insert(other) != other
            {
                return None;
            }
            match sign {
                1 => nearest = nearest.max(Some(sum.constant())),
                _ => {
                    furthest =
                        Some(furthest.map_or(-sum.constant(), |so_far| so_far.min(-sum.constant())))
                }
            }
        }
        let nearest = Time::try_from(nearest?).ok()?;
        let furthest = furthest.map(Time::try_from).transpose().ok()?;
        furthest.is_none_or(|furthest| furthest >= nearest).then_some(Interval {
            anchor: anchor?,
            nearest,
            furthest,
        })
    }

    /// The size of a window that covers it.
    fn size(self) -> Time {
        self.furthest.map_or(MAX_TIME, |furthest| (furthest - self.nearest).min(MAX_TIME))
    }
}
