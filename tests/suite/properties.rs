//! Seeded random programs, each answered in two ways.

use elarsc::{Chase, Compiled, Error, Options, Rewriting, TimeEncoding};
use elarsc_chase::BuiltIn;
use elarsc_test_support::{
    Reference, Sample, Shape, assert_same, for_samples, has_answers, is_lwa, is_refusal, is_tlwa,
    lines, options,
};

const FORWARD: Shape = Shape { leans_forward: true, ..Shape::CORE };
const FORWARD_EXTENDED: Shape = Shape { leans_forward: true, ..Shape::EXTENDED };

fn run(compiled: &Compiled, options: &Options, whole_timeline: bool) -> Result<String, Error> {
    let mut backend = BuiltIn::default();
    backend.prefers_whole_timeline = whole_timeline;
    compiled.run_on(&backend, &[], options).map(|outcome| lines(&outcome.facts))
}

fn agrees_with_reference(sample: &Sample, compiled: &Compiled, may_refuse: bool) -> Option<()> {
    let expected = sample.expected()?;
    let found = run(compiled, &Options::default(), false).unwrap();
    assert_same(&found, &expected);
    for rewriting in [Rewriting::Lean, Rewriting::Paper] {
        for (time, whole) in [
            (TimeEncoding::Native, false),
            (TimeEncoding::Native, true),
            (TimeEncoding::Facts, true),
            (TimeEncoding::Binary, true),
        ] {
            match run(
                compiled,
                &options(|options| (options.rewriting, options.time) = (rewriting, Some(time))),
                whole,
            ) {
                Err(error)
                    if may_refuse
                        && is_refusal(&error)
                        && (rewriting, time) != (Rewriting::Lean, TimeEncoding::Native) => {}
                other => assert_eq!(
                    other.unwrap(),
                    found,
                    "{rewriting:?}, {time:?}, whole timeline: {whole}"
                ),
            }
        }
    }
    has_answers(&found)
}

#[test]
fn core_programs_agree_with_the_reference_in_every_mode() {
    for_samples(400, Shape::CORE, |sample, compiled| {
        agrees_with_reference(sample, compiled, false)
    });
}

#[test]
fn extended_programs_agree_with_the_reference_in_every_mode() {
    for_samples(400, Shape::EXTENDED, |sample, compiled| {
        agrees_with_reference(sample, compiled, true)
    });
}

#[test]
fn skipping_empty_time_points_loses_nothing() {
    for_samples(
        200,
        Shape { max_horizon: 40, max_facts: 4, ..FORWARD_EXTENDED },
        |sample, compiled| {
            let expected = sample.expected()?;
            assert_same(&run(compiled, &Options::default(), false).unwrap(), &expected);
            has_answers(&expected)
        },
    );
}

/// Long enough for tables to be compacted, nulls to be swept, and large windows to become ranges.
#[test]
fn the_drivers_agree_on_long_timelines() {
    for (max_facts, usual) in [(12, 100), (900, 30)] {
        for_samples(
            usual,
            Shape { max_horizon: 700, max_facts, ..FORWARD_EXTENDED },
            |_, compiled| {
                let limited = options(|options| options.max_facts = Some(10_000));
                let expected = run(compiled, &limited, true).ok()?;
                assert_eq!(run(compiled, &limited, false).ok()?, expected);
                has_answers(&expected)
            },
        );
    }
}

#[test]
fn one_time_point_alone_has_the_same_answers() {
    for_samples(
        300,
        Shape { max_horizon: 14, max_facts: 30, ..FORWARD_EXTENDED },
        |sample, compiled| {
            compiled.check(&[], &Options::default()).unwrap().terminates.then_some(())?;
            let all =
                compiled.run(&[], &options(|options| options.max_facts = Some(50_000))).ok()?.facts;
            for at in 0..=sample.horizon {
                let expected: Vec<_> = all.iter().filter(|fact| fact.time == at).cloned().collect();
                assert_eq!(
                    run(compiled, &options(|options| options.at = Some(at.into())), false).unwrap(),
                    lines(&expected)
                );
            }
            Some(())
        },
    );
}

#[test]
fn the_restricted_chase_has_the_same_certain_answers() {
    let certain = |text: String| {
        text.lines().filter(|line| !line.contains("_:")).map(str::to_owned).collect::<Vec<_>>()
    };
    for shape in [Shape::CORE, Shape::EXTENDED] {
        for_samples(300, shape, |sample, compiled| {
            sample.program.contains("exists").then_some(())?;
            let expected = sample.expected()?;
            for whole in [false, true] {
                match run(compiled, &options(|options| options.chase = Chase::Restricted), whole) {
                    Err(error) if shape.is_extended && is_refusal(&error) => return None,
                    found => assert_eq!(certain(found.unwrap()), certain(expected.clone())),
                }
            }
            Some(())
        });
    }
}

#[test]
fn a_stream_prints_the_bytes_of_the_batch_run_even_if_shuffled() {
    for shape in [FORWARD, FORWARD_EXTENDED] {
        for_samples(300, shape, |sample, compiled| {
            compiled.check(&[], &Options::default()).unwrap().forward.then_some(())?;
            let reference = sample.expected()?;
            let batch = run(compiled, &Options::default(), false).unwrap();
            assert_same(&batch, &reference);
            assert_eq!(sample.stream(&sample.facts, &Options::default()).unwrap(), batch);

            let (mut shuffled, mut random) =
                (sample.facts.clone(), fastrand::Rng::with_seed(sample.horizon));
            shuffled.sort_by_cached_key(|(time, _)| (time + random.u64(0..=2), random.u8(..)));
            assert_eq!(
                sample.stream(&shuffled, &options(|options| options.lateness = 2)).unwrap(),
                batch
            );
            has_answers(&batch)
        });
    }
}

#[test]
fn history_agrees_with_the_reference_on_the_cut_timeline() {
    for shape in
        [Shape::CORE, Shape::EXTENDED, Shape { max_horizon: 20, max_facts: 3, ..Shape::EXTENDED }]
    {
        for_samples(100, shape, |sample, _| sample.check_history(Options::default()));
    }
}

#[test]
fn lwa_and_tlwa_follow_their_definitions() {
    let mut verdicts = std::collections::BTreeSet::new();
    for_samples(300, Shape { max_horizon: 4, ..Shape::CORE }, |sample, compiled| {
        let (reference, report) =
            (Reference::new(&sample.program), compiled.check(&[], &Options::default()).unwrap());
        assert_eq!(
            (report.lwa, report.tlwa),
            (is_lwa(&reference), Some(is_tlwa(&reference, reference.horizon)))
        );
        verdicts.insert((report.lwa, report.tlwa));
        // Most programs are LWA, so only the others count towards the number wanted.
        (!report.lwa).then_some(())
    });
    assert_eq!(verdicts.len(), 3);
}

/// With no null nested deeper than the proof allows, the chase cannot pass this depth on a short timeline.
#[test]
fn programs_that_are_proven_to_end_do_end() {
    let mut runaways = 0;
    for shape in [Shape::CORE, Shape::EXTENDED] {
        for_samples(200, Shape { max_horizon: 3, ..shape }, |sample, compiled| {
            let report = compiled.check(&[], &Options::default()).unwrap();
            (!report.lwa).then_some(())?;
            let outcome = compiled.run(
                &[],
                &options(|options| {
                    (options.max_depth, options.max_facts) = (Some(60), Some(20_000))
                }),
            );
            let is_runaway = outcome.is_err_and(|error| error.diagnostics()[0].code() == "E0503");
            assert!(!(is_runaway && report.terminates));
            runaways += usize::from(is_runaway);
            // Without windows, a cycle of the grounding is a walk that does not advance.
            if report.advances && !shape.is_extended && !sample.program.contains('[') {
                assert!(is_tlwa(&Reference::new(&sample.program), 3));
            }
            Some(())
        });
    }
    assert!(runaways > 0);
}
