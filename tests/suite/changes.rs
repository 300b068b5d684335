//! Work that follows changes: both ways to keep a stratum up to date, and intervals in and out.

use elarsc::{Compiled, Error, Fact, Options};
use elarsc_chase::{BuiltIn, Policy};
use elarsc_test_support::{
    Reference, Sample, Shape, assert_same, changes, for_samples, has_answers, lines, options,
};

const LASTING: Shape = Shape { leans_forward: true, is_lasting: true, ..Shape::EXTENDED };

fn run(compiled: &Compiled, policy: Policy) -> Result<Vec<Fact>, Error> {
    let mut backend = BuiltIn::default();
    backend.policy = policy;
    let limited = options(|options| options.max_facts = Some(30_000));
    compiled.run_on(&backend, &[], &limited).map(|outcome| outcome.facts)
}

/// The answers, which must be the same under each policy, and as changes in a stream.
fn answers(sample: &Sample, compiled: &Compiled) -> Option<String> {
    compiled.check(&[], &Options::default()).unwrap().forward.then_some(())?;
    let facts = run(compiled, Policy::Anew).ok().filter(|facts| facts.len() < 10_000)?;
    for policy in [Policy::Adaptive, Policy::Update, Policy::Random(1), Policy::Random(2)] {
        assert_eq!(lines(&run(compiled, policy).unwrap()), lines(&facts), "{policy:?}");
    }
    assert_eq!(
        sample.stream_changes(&Options::default()).unwrap(),
        changes(&facts, sample.horizon)
    );
    Some(lines(&facts))
}

#[test]
fn each_policy_agrees_with_the_reference_on_sparse_timelines() {
    for_samples(150, Shape { max_horizon: 40, max_facts: 8, ..LASTING }, |sample, compiled| {
        let text = sample.text();
        let mut reference = Reference::new(&text);
        reference.most_facts = 400;
        let expected = reference.output().ok()?;
        assert_same(&answers(sample, compiled)?, &expected);
        has_answers(&expected)
    });
}

/// Long enough for dead rows to be dropped, and nulls to be swept.
#[test]
fn each_policy_agrees_with_the_whole_timeline_on_long_ones() {
    for (max_facts, usual) in [(20, 100), (600, 40)] {
        for_samples(usual, Shape { max_horizon: 600, max_facts, ..LASTING }, |sample, compiled| {
            let found = answers(sample, compiled)?;
            let mut backend = BuiltIn::default();
            backend.prefers_whole_timeline = true;
            let whole = compiled.run_on(
                &backend,
                &[],
                &options(|options| options.max_facts = Some(30_000)),
            );
            assert_eq!(found, lines(&whole.ok()?.facts));
            has_answers(&found)
        });
    }
}

#[test]
fn history_takes_intervals() {
    for_samples(60, Shape { max_horizon: 12, max_facts: 6, ..LASTING }, |sample, _| {
        sample.check_history(Options::default())
    });
}
