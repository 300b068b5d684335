//! What follows from timeless facts alone is derived once, before the rest.

use elarsc_rules::{
    Batch, Chase, Failure, Literal, Permanence, PredicateId, Rule, RuleSet, Strata,
};

use crate::engine::Engine;
use crate::plan::{Compiler, Driver};
use crate::schedule::{Order, Schedule};
use crate::store::Layer;
use crate::task::Task;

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
    ) -> Result<Schedule, Failure> {
        facts.for_each(|batch| engine.load(batch, Layer::BACKGROUND));
        let timeless =
            rules.rules.iter().zip(&self.0.is_timeless).filter(|(_, is_timeless)| **is_timeless);
        // A rule that reads what can never be in the background is not worth compiling.
        let mut may_hold: Vec<bool> = rules
            .predicate_ids()
            .map(|predicate| !engine.tables.get(predicate, Layer::BACKGROUND).is_empty())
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
            Layer::BACKGROUND,
            strata,
            chase,
            engine,
        );
        schedule.run_all(engine, &mut ()).map_err(|failure| *failure)?;
        Ok(schedule)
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
        chase: Chase,
        engine: &mut Engine,
    ) -> Schedule {
        let driver = match layer {
            Layer::TIMED => {
                Driver::Timeline { is_dynamic: &self.0.is_dynamic, tables: &engine.tables }
            }
            _ => Driver::Background,
        };
        let is_restricted = chase == Chase::Restricted;
        let mut compiler = Compiler { driver, dictionary: &mut engine.dictionary, is_restricted };
        // Without negation any order gives a model, and Datalog rules first gives fewest nulls.
        let is_datalog_first = rules.clone().all(|(rule, _)| rule.is_monotone());
        let tasks = rules.map(|(rule, is_done)| Task::new(rule, compiler.rule(rule), is_done));
        let order = Order { strata, is_restricted, is_datalog_first };
        Schedule::new(tasks.collect(), order, engine.meter.watches_cycles())
    }
}
