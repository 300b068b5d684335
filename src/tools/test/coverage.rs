//! Which rules have fired.
//!
//! Each rule gets one more head atom, a probe, which holds whenever the rule writes. That changes the
//! labels of its nulls, so the probes have a run of their own.

use std::collections::BTreeMap;
use std::sync::Arc;

use elarsc_rules::{PredicateId, Span};

use super::observe::observe;
use crate::compiler::Checked;
use crate::compiler::program::Program;
use crate::diagnostics::Error;
use crate::io::input::Data;
use crate::runtime::Options;
use crate::runtime::batch::{Job, Purpose};

pub(super) struct Coverage {
    probed: Checked,
    /// The rule of each probe that has not held yet.
    idle: BTreeMap<PredicateId, Span>,
}

impl Coverage {
    pub fn new(checked: &Checked) -> Coverage {
        let mut program = Program::clone(&checked.program);
        let mut idle = BTreeMap::new();
        for rule in &mut program.rules {
            let mut probe = rule.head[0].clone();
            let mut predicate = program.predicates[probe.atom.predicate.index()].clone();
            // No program can spell this name.
            predicate.name = format!("#{}", idle.len());
            predicate.arity = Some(0);
            probe.atom.predicate = PredicateId::new(program.predicates.len());
            probe.atom.args.clear();
            probe.atom.arg_spans.clear();
            idle.insert(probe.atom.predicate, rule.span);
            program.predicates.push(predicate);
            rule.head.push(probe);
        }
        Coverage { probed: Checked { program: Arc::new(program), ..checked.clone() }, idle }
    }

    pub fn add(&mut self, data: &[Data], options: &Options) -> Result<(), Error> {
        let probes: Vec<PredicateId> = self.idle.keys().copied().collect();
        if probes.is_empty() {
            return Ok(());
        }
        let mut job = Job::load(&self.probed, data, options, Purpose::Answers, &Arc::default())?;
        for (rank, ..) in observe(&mut job, &probes)?.answers() {
            self.idle.remove(&probes[rank]);
        }
        Ok(())
    }

    pub fn idle_rules(&self) -> Vec<String> {
        let sources = &self.probed.sources;
        let file = &sources.files()[0].name;
        let spell =
            |&rule: &Span| format!("{file}:{}: {}", sources.line(rule), sources.one_line(rule));
        self.idle.values().map(spell).collect()
    }
}
