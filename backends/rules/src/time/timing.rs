//! When a rule reads, relative to when it writes.

use super::{Linear, System, Time};
use crate::{Literal, LiteralKind, PredicateId, Rule, Span, Var};

/// Bounds on the written time less the read time. `None` is unbounded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lag {
    /// The least; negative if the rule can read ahead of what it writes.
    pub least: Option<i128>,
    /// The greatest, windows included.
    pub greatest: Option<i128>,
}

impl Lag {
    /// Whether the read is never later than the write.
    pub fn is_forward(self) -> bool {
        self.least.is_some_and(|least| least >= 0)
    }

    /// Whether the read is always earlier than the write.
    pub fn is_strictly_forward(self) -> bool {
        self.least.is_some_and(|least| least > 0)
    }

    /// How far behind the written time the read can be, if that is bounded.
    pub fn lookback(self) -> Option<Time> {
        self.greatest.and_then(|greatest| Time::try_from(greatest.max(0)).ok())
    }
}

/// One atom that a rule reads.
#[derive(Clone, Copy, Debug)]
pub struct Read {
    /// What is read.
    pub predicate: PredicateId,
    /// Its distance from the written time.
    pub lag: Lag,
    /// Whether it is under a negation or an aggregate.
    pub negative: bool,
    /// The literal.
    pub span: Span,
}

/// The atoms that a rule can read in an instance that writes at `written`. In a flat rule,
/// where that is `None`, all lags are zero.
pub fn reads(rule: &Rule, written: Option<Var>) -> Vec<Read> {
    let mut reads = Vec::new();
    collect(&rule.body, System::default(), written, false, &mut reads);
    reads
}

fn collect(
    body: &[Literal],
    mut system: System,
    written: Option<Var>,
    negative: bool,
    reads: &mut Vec<Read>,
) {
    if written.is_some() {
        body.iter().filter_map(Literal::constraint).for_each(|constraint| system.add(constraint));
    }
    for literal in body {
        let Some(atom) = literal.atom() else {
            if !literal.nested().is_empty() {
                collect(literal.nested(), system.clone(), written, true, reads);
            }
            continue;
        };
        let distance = written
            .zip(atom.time)
            .map_or_else(Linear::default, |(write, read)| Linear::from(write) - read);
        if let Some((least, mut greatest)) = system.range(&distance) {
            if let LiteralKind::Window(window) = &literal.kind {
                greatest = greatest.map(|greatest| greatest + i128::from(window.size));
            }
            reads.push(Read {
                predicate: atom.predicate,
                lag: Lag { least, greatest },
                negative,
                span: literal.span,
            });
        }
    }
}

/// Forwardness and look-back, which do not depend on the horizon.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Timing {
    /// The first rule, and its literal, that can read a later time than the rule writes.
    pub reads_ahead: Option<(Span, Span)>,
    /// How far behind the written time a rule can read; `None` if that is unbounded.
    pub lookback: Option<Time>,
    /// The first rule, and its literal, that sets a look-back other than 0.
    pub furthest: Option<(Span, Span)>,
}

impl Timing {
    /// The timing of these rules.
    pub fn of(rules: &[Rule]) -> Timing {
        let mut timing = Timing { reads_ahead: None, lookback: Some(0), furthest: None };
        for rule in rules {
            for read in rule.written_times().into_iter().flat_map(|written| reads(rule, written)) {
                let place = Some((rule.span, read.span));
                if !read.lag.is_forward() {
                    timing.reads_ahead = timing.reads_ahead.or(place);
                }
                let lookback = read.lag.lookback();
                if timing.lookback.is_some_and(|so_far| lookback.is_none_or(|this| this > so_far)) {
                    (timing.lookback, timing.furthest) = (lookback, place);
                }
            }
        }
        timing
    }

    /// Whether no rule instance reads a time later than one that it writes.
    pub fn is_forward(&self) -> bool {
        self.reads_ahead.is_none()
    }
}

impl Rule {
    /// The distinct times of its head atoms.
    pub fn written_times(&self) -> Vec<Option<Var>> {
        let mut times: Vec<_> = self.head.iter().map(|atom| atom.time).collect();
        times.sort_unstable();
        times.dedup();
        times
    }
}
