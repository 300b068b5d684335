//! The driver for any program: one fixpoint over the whole timeline, with time as a column.

mod background;
mod coverage;
mod views;

use elarsc_rules::{
    Answers, Batch, Facts, Failure, Id, NegativeCycle, Problem, Request, RuleSet, Statistics,
    Strata,
};

use crate::engine::Engine;
use crate::store::{Layer, TableId};
use background::Background;
use coverage::Views;
use views::extract_views;

pub fn is_stratified(rules: &RuleSet) -> bool {
    Strata::over_timeline(rules).is_ok()
}

pub fn run(
    mut rules: RuleSet,
    problem: &Problem,
    request: &Request,
    answers: &mut dyn Answers,
) -> Result<Statistics, Failure> {
    let own_rules = rules.rules.len();
    let views = extract_views(&mut rules);
    let strata = Strata::over_timeline(&rules).map_err(NegativeCycle::refusal)?;
    let is_needed = rules.needed_predicates();
    let problem = problem.written_out()?;
    let facts = problem.facts.batches().filter(|batch| is_needed[batch.predicate.index()]);

    let mut engine =
        Engine::new(&rules.predicates, problem.dictionary.clone(), problem.horizon, request);
    let background = Background::analyse(&rules, problem.facts.timed_predicates());
    let timeless = background.derive(
        &rules,
        &strata,
        facts.clone().take_while(|batch| batch.time.is_none()),
        problem.chase,
        &mut engine,
    )?;

    // Outside the background, `Views` does what the rules of views say.
    rules.rules.truncate(own_rules);
    let mut schedule = background.schedule(
        background.remaining(&rules),
        Layer::TIMED,
        &strata,
        problem.chase,
        &mut engine,
    );
    let mut views = Views::new(
        &views,
        &rules.predicates.iter().map(|predicate| predicate.arity).collect::<Vec<_>>(),
    );
    let mut timed_row = Vec::new();
    for Batch { time, predicate, rows } in facts {
        for (row, time) in rows.iter().zip(std::iter::from_fn(|| time)) {
            timed_row.clear();
            timed_row.extend(row.iter().copied().chain([Id::natural(time)]));
            engine.tables.insert(TableId::of(predicate, Layer::TIMED), &timed_row);
        }
    }
    rules
        .predicate_ids()
        .try_for_each(|predicate| schedule.announce(predicate, &mut engine, &mut views))
        .map_err(|failure| *failure)?;
    schedule.run_all(&mut engine, &mut views).map_err(|failure| *failure)?;

    hand_over(&rules, &engine, request, answers)?;
    let mut statistics = Statistics::default();
    statistics.derived_facts = Some(engine.meter.derived);
    statistics.costs = timeless.costs().chain(schedule.costs()).collect();
    Ok(statistics)
}

fn hand_over(
    rules: &RuleSet,
    engine: &Engine,
    request: &Request,
    answers: &mut dyn Answers,
) -> Result<(), Failure> {
    let mut facts = Facts::default();
    for &predicate in &rules.outputs {
        facts.extend(Batch {
            time: None,
            predicate,
            rows: engine.tables.get(predicate, Layer::BACKGROUND).all(),
        });
        let timed = engine.tables.get(predicate, Layer::TIMED);
        let mut order: Vec<u32> = (0..timed.len()).collect();
        order.sort_by_key(|&row| timed.time(row));
        order.into_iter().for_each(|row| {
            facts.push(Some(timed.time(row)), predicate, &timed.row(row)[..timed.arity() - 1])
        });
    }
    facts.sort();
    if rules.flat {
        return answers.accept(&facts.batches().collect::<Vec<_>>(), &engine.dictionary);
    }
    let times = *request.times.start()..=engine.horizon.min(*request.times.end());
    facts.hand_over(times, &engine.dictionary, answers)
}
