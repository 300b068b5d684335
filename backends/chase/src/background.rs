//! What follows from timeless facts alone is derived once, before either driver starts.

use elarsc_rules::{
    Batch, Chase, Failure, Literal, NegativeCycle, Permanence, PredicateId, Refusal, Rule, RuleSet,
    Strata,
};
use hashbrown::HashMap;

use crate::engine::Engine;
use crate::plan::Context;
use crate::schedule::Schedule;
use crate::store::Layer;

pub struct Background(Permanence);

impl Background {
    pub fn analyse(rules: &RuleSet, with_input: Vec<PredicateId>) -> Background {
        Background(Permanence::of(rules, with_input))
    }

    pub fn derive<'f>(
        &self,
        rules: &RuleSet,
        strata: &Strata,
        facts: impl Iterator<Item = Batch<'f>>,
        chase: Chase,
        engine: &mut Engine,
    ) -> Result<(), Failure> {
        facts.for_each(|batch| engine.load(batch, Layer::Background));
        let timeless =
            rules.rules.iter().zip(&self.0.is_timeless).filter(|(_, is_timeless)| **is_timeless);
        // A rule that reads what can never be in the background is not worth compiling.
        let mut may_hold: Vec<bool> = rules
            .predicate_ids()
            .map(|predicate| !engine.tables.get(predicate, Layer::Background).is_empty())
            .collect();
        timeless
            .clone()
            .flat_map(|(rule, _)| &rule.head)
            .for_each(|atom| may_hold[atom.predicate.index()] = true);
        let useful = timeless.filter(|(rule, _)| {
            rule.body.iter().filter_map(Literal::atom).all(|atom| may_hold[atom.predicate.index()])
        });
        let mut schedule = self.schedule(
            useful.map(|(rule, _)| (rule, false)),
            Layer::Background,
            strata,
            &HashMap::new(),
            chase,
            engine,
        );
        schedule.wake_all();
        schedule.run(engine, &mut ()).map_err(|failure| *failure)
    }

    /// The rules that can derive something outside the background, with whether they ran on it.
    pub fn remaining<'r>(
        &'r self,
        rules: &'r RuleSet,
    ) -> impl Iterator<Item = (&'r Rule, bool)> + Clone {
        let reads_dynamic = |rule: &Rule| {
            rule.body
                .iter()
                .filter_map(Literal::atom)
                .any(|atom| self.0.is_dynamic[atom.predicate.index()])
        };
        rules
            .rules
            .iter()
            .zip(self.0.is_timeless.iter().copied())
            .filter(move |&(rule, is_timeless)| !is_timeless || reads_dynamic(rule))
    }

    pub fn schedule<'r>(
        &self,
        rules: impl Iterator<Item = (&'r Rule, bool)> + Clone,
        layer: Layer,
        strata: &Strata,
        sliding: &HashMap<PredicateId, (usize, usize)>,
        chase: Chase,
        engine: &mut Engine,
    ) -> Schedule {
        let (tables, dictionary) = (&engine.tables, &mut engine.dictionary);
        let mut context = Context {
            layer,
            is_dynamic: &self.0.is_dynamic,
            tables,
            dictionary,
            sliding,
            is_restricted: chase == Chase::Restricted,
        };
        Schedule::new(rules, strata, &mut context, engine.meter.watches_cycles())
    }
}

/// The checker accepts only cycles that go back in time, but a rewriting can hide that they do.
pub fn unstratified(cycle: NegativeCycle) -> Failure {
    let span = cycle.0[0].read.span;
    Refusal::new(
        span,
        "once rewritten, this cycle through a negation or an aggregate no longer goes back in time",
    )
    .advise("use `--rewrite lean` and `--time native`")
    .into()
}
