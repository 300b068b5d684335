//! One rule for each rule. `always` and `sometime` stay windows, for the back end or its lowering.

use elarsc_rules::{Atom, LiteralKind, PredicateId, RuleSet, Var, Window, WindowKind};

use super::Timeline;
use super::builder::{Builder, Encoding, rewrite_rule, signature};
use super::seeds::seeded_rules;
use crate::compiler::program::{self, NOW, Program, Temporal, When};

pub(crate) fn rewrite(program: &Program, timeline: Timeline, outputs: &[PredicateId]) -> RuleSet {
    let timeline = timeline.numbered_by(program.clock);
    let mut rules = signature(program, outputs);
    rules.rules = seeded_rules(program)
        .map(|(rule, seed)| rewrite_rule(rule, seed, timeline, &Lean))
        .collect();
    rules
}

struct Lean;

impl Encoding for Lean {
    fn read(&self, builder: &mut Builder, temporal: &Temporal) {
        let (time, window) = match &temporal.when {
            When::At(time) => (builder.variable_for(time), None),
            When::Within(size, time) => {
                let time = builder.variable_for(time);
                builder.within(*size, time);
                (time, None)
            }
            When::Always(size) => (NOW, Some((WindowKind::Always, builder.size(*size)))),
            When::Sometime(size) => (NOW, Some((WindowKind::Sometime, builder.size(*size)))),
        };
        // `true` asks only that its time is on the timeline.
        let Some(atom) = temporal.atom.as_ref().map(|atom| self.write(atom, time)) else { return };
        builder.add(match window {
            Some((kind, size @ 1..)) => LiteralKind::Window(Window { kind, size, atom }),
            _ => LiteralKind::Atom(atom),
        });
    }

    fn write(&self, atom: &program::Atom, time: Var) -> Atom {
        Atom { predicate: atom.predicate, args: atom.args.clone(), time: Some(time) }
    }
}
