//! Finds an `always` that a single reading satisfies, since its window is cut at the first time point.
//!
//! That time point is computed twice: with all its facts, and with only those that last.

use std::collections::BTreeSet;
use std::time::Duration;

use elarsc_chase::BuiltIn;
use elarsc_rules::{
    Answers, Backend, Batch, Dictionary, Extent, Facts, Failure, Id, Lasting, Linear, PredicateId,
    Problem, RuleSet, Time, Value, dependencies,
};

use super::Job;
use crate::compiler::program::{
    Atom, Clock, Literal, LiteralKind, NOW, Placed, Predicate, Program, Rule, Temporal, When,
};
use crate::compiler::rewrite::{Rewriting, Timeline, rewrite};
use crate::diagnostics::{Diagnostic, codes};
use crate::io::output::spell_atom;

/// A hint must not cost much: past this many windows, given or derived facts, or this time, there is none.
const MOST_PROBES: usize = 200;
const MOST_FACTS: usize = 50_000;
const LONGEST: Duration = Duration::from_secs(2);

/// A positive `always`, and two new predicates over the arguments of its atom.
struct Probe<'a> {
    literal: &'a Literal,
    atom: &'a Atom,
    size: Time,
    /// The rule's whole body holds.
    fires: PredicateId,
    /// The literal holds.
    holds: PredicateId,
}

impl Job<'_> {
    /// Adds to the report's warnings.
    pub fn warn_of_early_always(&mut self) {
        if self.problem.horizon > 0 && *self.times.start() == 0 {
            let warnings = self.early_always().unwrap_or_default();
            self.report.warnings.extend(warnings);
        }
    }

    fn early_always(&self) -> Option<Vec<Diagnostic>> {
        (1..=MOST_PROBES).contains(&windows(&self.program).count()).then_some(())?;
        let mut program = self.program.clone();
        let probes = add_probes(&self.program, &mut program);
        let outputs: Vec<_> = probes.iter().flat_map(|probe| [probe.fires, probe.holds]).collect();
        let origin = program.clock.origin.unwrap_or(0);
        let timeline = Timeline { first: 0, last: self.problem.horizon, origin };
        let rules = rewrite(&program, &self.checked.sources, &outputs, Rewriting::Lean, timeline);
        if !dependencies(&rules).iter().all(|dependency| dependency.read.lag.is_forward()) {
            return None;
        }
        let all = self.first_point(&rules, true)?;
        let fired = |probe: &Probe<'_>| {
            let fires = probe.fires;
            all.iter().filter(move |(predicate, _)| *predicate == fires).map(|(_, row)| row)
        };
        probes.iter().flat_map(fired).next()?;
        let lasting = self.first_point(&rules, false)?;
        let warn = |probe: &Probe<'_>| {
            let row = fired(probe).find(|&row| !lasting.contains(&(probe.holds, row.clone())))?;
            let fact = spell_atom(&program.predicate(probe.atom.predicate).name, row);
            Some(warning(probe, &fact, program.clock))
        };
        Some(probes.iter().filter_map(warn).collect())
    }

    /// What the rules give at the first time point, with or without the facts for that point alone.
    fn first_point(&self, rules: &RuleSet, with_readings: bool) -> Option<Found> {
        let is_needed = rules.needed_predicates();
        let stored = &self.problem.facts;
        let batches = stored.batches().take_while(|batch| batch.time.unwrap_or(0) == 0);
        let plain = batches
            .filter(|batch| is_needed[batch.predicate.index()])
            .filter(|batch| with_readings || batch.time.is_none())
            .flat_map(|batch| batch.rows.iter().map(move |row| (batch.time, batch.predicate, row)));
        let lasting = stored
            .lasting_from(0)
            .take_while(|fact| fact.time == 0)
            .filter(|fact| is_needed[fact.predicate.index()] && fact.extent != Extent::Ends)
            .map(|Lasting { predicate, row, .. }| (Some(0), predicate, row));
        let given: Vec<_> = plain.chain(lasting).take(MOST_FACTS + 1).collect();
        if given.len() > MOST_FACTS {
            return None;
        }
        let (mut facts, mut dictionary) = (Facts::default(), Dictionary::default());
        for (time, predicate, row) in given {
            let adopt = |&id| dictionary.adopt(id, &self.problem.dictionary);
            facts.push(time, predicate, &row.iter().map(adopt).collect::<Vec<Id>>());
        }
        let problem = Problem::new(rules.clone(), facts, dictionary, self.problem.horizon);
        let mut request = self.options.request(self.report.terminates, true);
        request.times = 0..=0;
        request.max_facts = Some(MOST_FACTS as u64);
        request.timeout = Some(request.timeout.map_or(LONGEST, |timeout| timeout.min(LONGEST)));
        let mut found = Gathered::default();
        BuiltIn::default().run(&problem, &request, &mut found).ok()?;
        Some(found.0)
    }
}

/// Each positive `always` with its rule, its atom and its size.
fn windows(program: &Program) -> impl Iterator<Item = (&Rule, &Literal, &Atom, Time)> {
    let literals = program.rules.iter().flat_map(|rule| rule.body.iter().map(move |it| (rule, it)));
    literals.filter_map(|(rule, literal)| match &literal.kind {
        LiteralKind::Holds(Temporal { when: When::Always(size @ 1..), atom: Some(atom) }) => {
            Some((rule, literal, atom, *size))
        }
        _ => None,
    })
}

fn add_probes<'a>(source: &'a Program, program: &mut Program) -> Vec<Probe<'a>> {
    let probe = |(rule, literal, atom, size): (&Rule, &'a Literal, &'a Atom, Time)| {
        let [fires, holds] = [rule.body.clone(), vec![literal.clone()]].map(|body| {
            let predicate = PredicateId::new(program.predicates.len());
            let name = format!("?{}", predicate.index());
            program.predicates.push(Predicate { name, ..source.predicate(atom.predicate).clone() });
            let atom = Atom { predicate, ..atom.clone() };
            let head = vec![Placed { time: Linear::from(NOW).into(), window: None, atom }];
            program.rules.push(Rule { head, body, existentials: Vec::new(), ..rule.clone() });
            predicate
        });
        Probe { literal, atom, size, fires, holds }
    };
    windows(source).map(probe).collect()
}

fn warning(probe: &Probe<'_>, fact: &str, clock: Clock) -> Diagnostic {
    let duration = clock.tick.and_then(|tick| tick.times(probe.size));
    let size = duration.map_or(probe.size.to_string(), |duration| duration.to_string());
    Diagnostic::new(codes::EARLY_ALWAYS, "this `always` holds on a single reading at the start")
        .label(probe.literal.span, format!("`@{} {fact}` is enough for this", clock.name(0)))
        .note("a window is cut at the start of the timeline")
        .help(format!("to ask for the full window, add `@(now - {size}) true` to the rule"))
}

type Found = BTreeSet<(PredicateId, Vec<Value>)>;

#[derive(Default)]
struct Gathered(Found);

impl Answers for Gathered {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        for batch in batches {
            self.0.extend(batch.rows.iter().map(|row| (batch.predicate, dictionary.values(row))));
        }
        Ok(())
    }
}
