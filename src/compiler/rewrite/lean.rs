//! One rule for each rule. `always` and `sometime` stay windows, for the back end or its lowering.

use elarsc_rules::{Atom, LiteralKind, PredicateId, RuleSet, Var, Window};

use super::Timeline;
use super::builder::{Access, Builder, Encoding, rewrite_rules, signature};
use crate::compiler::program::{self, Program};

/// The program must have been expanded.
pub(crate) fn rewrite(program: &Program, timeline: Timeline, outputs: &[PredicateId]) -> RuleSet {
    let timeline = timeline.numbered_by(program.clock);
    let mut rules = signature(program, outputs);
    rules.rules = rewrite_rules(program, timeline, &Lean);
    rules
}

struct Lean;

impl Encoding for Lean {
    fn read(&self, builder: &mut Builder, access: Access, atom: Option<&program::Atom>) {
        let (time, window) = match access {
            Access::At(time) => (time, None),
            Access::Within(size, time) => {
                builder.within(size, time);
                (time, None)
            }
            Access::Window(kind, size, end) => (end, Some((kind, size))),
        };
        // `true` asks only that its time is on the timeline.
        let Some(atom) = atom.map(|atom| self.write(atom, time)) else { return };
        builder.add(match window {
            Some((kind, size @ 1..)) => LiteralKind::Window(Window { kind, size, atom }),
            _ => LiteralKind::Atom(atom),
        });
    }

    fn write(&self, atom: &program::Atom, time: Var) -> Atom {
        Atom { predicate: atom.predicate, args: atom.args.clone(), time: Some(time) }
    }
}
