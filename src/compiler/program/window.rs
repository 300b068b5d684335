//! The windows that do not simply end now, and what is asked of them.

use elarsc_rules::Time;

use super::atom::Atom;
use super::time::TimeExpr;

#[derive(Clone, Debug)]
pub(crate) enum Window {
    /// The nearest distance back and the furthest, if there is one.
    Past(Time, Option<Time>),
    Future(Time, Time),
    /// The length of a period.
    This(Time),
    /// How many reports, and the atom's variables that tell whose.
    Last(Time, Vec<elarsc_rules::Var>),
}

#[derive(Clone, Debug)]
pub(crate) enum Reading {
    Always,
    Sometime,
    At(TimeExpr),
    Since(Guard),
    Until(Guard),
}

/// The left side of `since` or `until`.
#[derive(Clone, Debug)]
pub(crate) struct Guard {
    pub is_negated: bool,
    /// `None` is `true`.
    pub atom: Option<Atom>,
}

impl Window {
    /// How far back it reaches, if that is bounded.
    pub fn lookback(&self) -> Option<Time> {
        match self {
            Window::Past(_, far) => *far,
            Window::Future(..) => Some(0),
            Window::This(length) => Some(length - 1),
            Window::Last(..) => None,
        }
    }
}
