//! Seeded random programs with the temporal operators and functions, each answered in two ways.

use elarsc::{Compiled, Error, Fact, Options, Rewriting, TimeEncoding};
use elarsc_chase::{BuiltIn, Policy};
use elarsc_test_support::{
    Reference, Sample, Shape, assert_same, changes, for_samples, has_answers, is_refusal, lines,
    options,
};

const BOUNDED: Shape = Shape { leans_forward: true, ..Shape::TEMPORAL };
const LASTING: Shape = Shape { is_lasting: true, ..BOUNDED };

/// What the manual says that a stream does not take, although the look-ahead is bounded.
const LIMITS: [&str; 2] = ["the arguments of this one are not known", "` for timeless"];

fn run(
    compiled: &Compiled,
    options: &Options,
    set: impl FnOnce(&mut BuiltIn),
) -> Result<Vec<Fact>, Error> {
    let mut backend = BuiltIn::default();
    set(&mut backend);
    compiled.run_on(&backend, &[], options).map(|outcome| outcome.facts)
}

fn batch(compiled: &Compiled) -> Vec<Fact> {
    compiled.run(&[], &Options::default()).unwrap().facts
}

#[test]
fn a_batch_run_agrees_with_the_reference() {
    for shape in [Shape::TEMPORAL, BOUNDED] {
        for_samples(300, shape, |sample, compiled| {
            let expected = sample.expected()?;
            let found = lines(&batch(compiled));
            assert_same(&found, &expected);
            let whole =
                run(compiled, &Options::default(), |backend| backend.prefers_whole_timeline = true);
            assert_eq!(lines(&whole.unwrap()), found, "on the whole timeline");
            has_answers(&found)
        });
    }
}

/// Only the programs that are not refused count.
#[test]
fn the_papers_rewriting_prints_the_same_bytes() {
    let paper = options(|options| options.rewriting = Rewriting::Paper);
    for_samples(300, Shape::TEMPORAL, |sample, compiled| {
        let expected = sample.expected()?;
        let lean = lines(&batch(compiled));
        for whole in [false, true] {
            let found =
                match run(compiled, &paper, |backend| backend.prefers_whole_timeline = whole) {
                    Err(error) if is_refusal(&error) => return None,
                    found => lines(&found.unwrap()),
                };
            assert_same(&found, &expected);
            assert_eq!(found, lean, "whole timeline: {whole}");
        }
        has_answers(&lean)
    });
}

#[test]
fn each_encoding_of_time_prints_the_same_bytes() {
    for_samples(40, Shape { max_horizon: 5, ..Shape::TEMPORAL }, |sample, compiled| {
        sample.expected()?;
        let native = lines(&batch(compiled));
        for rewriting in [Rewriting::Lean, Rewriting::Paper] {
            for time in [TimeEncoding::Facts, TimeEncoding::Binary] {
                let options = options(|set| (set.rewriting, set.time) = (rewriting, Some(time)));
                match compiled.run(&[], &options) {
                    Err(error) if is_refusal(&error) => return None,
                    found => {
                        assert_eq!(lines(&found.unwrap().facts), native, "{rewriting:?}, {time:?}")
                    }
                }
            }
        }
        has_answers(&native)
    });
}

/// Whether the program is forward, if its look-ahead is bounded.
fn streams_exactly(sample: &Sample, compiled: &Compiled, facts: &[Fact]) -> Option<bool> {
    let report = compiled.check(&[], &Options::default()).unwrap();
    assert!(!report.forward || report.lookahead == Some(0));
    let lookahead = report.lookahead?;
    let expected = lines(facts);
    match sample.stream(&sample.facts, &Options::default()) {
        Err(error) if LIMITS.iter().any(|limit| error.to_string().contains(limit)) => return None,
        streamed => assert_eq!(streamed.unwrap(), expected),
    }
    assert_eq!(sample.stream_changes(&Options::default()).unwrap(), changes(facts, sample.horizon));
    // Without a look-ahead, a stream's timeline has no end.
    if lookahead > 0 {
        assert_eq!(sample.stream_up_to_a_mark().unwrap(), expected, "without `#horizon`");
    }
    Some(report.forward)
}

#[test]
fn a_stream_with_bounded_look_ahead_prints_the_bytes_of_the_batch_run() {
    let mut looks_ahead = false;
    for shape in [BOUNDED, Shape { max_horizon: 16, ..LASTING }] {
        for_samples(200, shape, |sample, compiled| {
            let expected = sample.expected()?;
            let facts = batch(compiled);
            assert_same(&lines(&facts), &expected);
            looks_ahead |= !streams_exactly(sample, compiled, &facts)?;
            has_answers(&expected)
        });
    }
    assert!(looks_ahead);
}

#[test]
fn history_agrees_with_the_reference_on_the_cut_timeline() {
    for shape in [Shape::TEMPORAL, Shape { max_horizon: 16, max_facts: 6, ..LASTING }] {
        for_samples(100, shape, |sample, _| sample.check_history(Options::default()));
    }
}

#[test]
fn each_policy_agrees_with_the_reference_on_sparse_timelines() {
    for_samples(50, Shape { max_horizon: 40, max_facts: 8, ..LASTING }, |sample, compiled| {
        let text = sample.text();
        let mut reference = Reference::new(&text);
        reference.most_facts = 400;
        let expected = reference.output().ok()?;
        let facts = batch(compiled);
        assert_same(&lines(&facts), &expected);
        for policy in [Policy::Anew, Policy::Update, Policy::Random(1), Policy::Random(2)] {
            let found = run(compiled, &Options::default(), |backend| backend.policy = policy);
            assert_eq!(lines(&found.unwrap()), lines(&facts), "{policy:?}");
        }
        streams_exactly(sample, compiled, &facts);
        has_answers(&expected)
    });
}
