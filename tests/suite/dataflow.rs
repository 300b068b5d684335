//! `--target dataflow` in one process, against the built-in chase. `tests/service` has the clusters.

use std::num::NonZero;

use elarsc::{Compiled, Error, Options, Rewriting, TimeEncoding};
use elarsc_test_support::{
    Sample, Shape, case_files, changes, for_samples, has_answers, is_refusal, lines, options,
};

const BOUNDED: Shape = Shape { leans_forward: true, ..Shape::TEMPORAL };
const LASTING: Shape = Shape { is_lasting: true, ..BOUNDED };

fn on(workers: usize) -> Options {
    options(|options| {
        options.target = Some("dataflow".to_owned());
        options.threads = NonZero::new(workers);
    })
}

fn run(compiled: &Compiled, options: &Options) -> Result<String, Error> {
    compiled.run(&[], options).map(|outcome| lines(&outcome.facts))
}

fn code_of(program: &str, set: impl FnOnce(&mut Options)) -> String {
    let mut options = on(2);
    set(&mut options);
    let error = run(&elarsc::compile("p.lars", program).unwrap(), &options).unwrap_err();
    error.diagnostics().last().unwrap().code().to_owned()
}

/// It must refuse exactly the programs whose look-ahead has no bound.
fn agrees(sample: &Sample, compiled: &Compiled) -> Option<()> {
    let limited = options(|options| options.max_facts = Some(10_000));
    let facts = compiled.run(&[], &limited).ok().filter(|it| it.facts.len() < 10_000)?.facts;
    let expected = lines(&facts);
    if compiled.check(&[], &Options::default()).unwrap().lookahead.is_none() {
        let outcome = run(compiled, &on(1));
        assert!(outcome.as_ref().map_or_else(is_refusal, |found| *found == expected));
        return None;
    }
    for workers in [1, 3] {
        assert_eq!(run(compiled, &on(workers)).unwrap(), expected, "{workers} workers");
    }
    if sample.stream_changes(&Options::default()).is_ok() {
        assert_eq!(sample.stream(&sample.facts, &on(1)).unwrap(), expected, "as a stream");
        assert_eq!(sample.stream_changes(&on(3)).unwrap(), changes(&facts, sample.horizon));
    }
    has_answers(&expected)
}

#[test]
fn random_programs_print_the_bytes_of_the_chase() {
    for_samples(60, Shape::EXTENDED, agrees);
    for_samples(80, BOUNDED, agrees);
}

#[test]
fn so_do_latches_and_recursion_on_sparse_timelines() {
    for_samples(50, Shape { max_horizon: 40, max_facts: 10, ..LASTING }, agrees);
}

#[test]
fn so_does_the_papers_rewriting() {
    for_samples(20, Shape { leans_forward: true, ..Shape::EXTENDED }, |sample, compiled| {
        sample.expected()?;
        let mut paper = on(2);
        paper.rewriting = Rewriting::Paper;
        let found = match run(compiled, &paper) {
            Err(error) if is_refusal(&error) => return None,
            found => found.unwrap(),
        };
        assert_eq!(found, run(compiled, &Options::default()).unwrap());
        has_answers(&found)
    });
}

#[test]
fn each_case_that_a_stream_takes_prints_the_bytes_of_the_chase() {
    let mut streamable = 0;
    for path in ["core", "extended", "temporal"].into_iter().flat_map(case_files) {
        let compiled = elarsc::compile_file(&path).unwrap();
        if compiled.check(&[], &Options::default()).unwrap().lookahead.is_none() {
            assert!(is_refusal(&run(&compiled, &on(1)).unwrap_err()), "{}", path.display());
            continue;
        }
        streamable += 1;
        let expected = run(&compiled, &Options::default()).unwrap();
        for workers in [1, 3] {
            assert_eq!(run(&compiled, &on(workers)).unwrap(), expected, "{}", path.display());
            let streamed = compiled.session(&[], &on(workers)).unwrap().finish().unwrap();
            assert_eq!(lines(&streamed), expected, "{} as a stream", path.display());
        }
    }
    assert!(streamable > 30, "{streamable}");
}

#[test]
fn a_long_timeline_costs_only_its_changes() {
    let program = "on(D) :- up(D). on(D) :- @(now - 1) on(D), not down(D).
                   long(D) :- [1000000000] always on(D). #show long.";
    let mut session =
        elarsc::compile("p.lars", program).unwrap().session_of_changes(&[], &on(2)).unwrap();
    session.insert(5, "up", &["a".into()]).unwrap();
    let mut found = session.insert(1_000_000_000_000_000, "down", &["a".into()]).unwrap();
    found.extend(session.finish().unwrap());
    assert_eq!(lines(&found), "+@1000000005 long(a).\n-@1000000000000000 long(a).\n");
}

#[test]
fn a_calculation_fails_only_in_an_instance_that_holds() {
    let rule = "square(Y) :- p(X), not q(X), Y = X * X. @1 p(1e20). @1 p(2). @0 p(3).";
    let compiled = elarsc::compile("p.lars", &format!("{rule} @1 q(1e20).")).unwrap();
    assert_eq!(run(&compiled, &on(3)).unwrap(), "@0 square(9).\n@1 square(4).\n");
    assert_eq!(code_of(rule, |_| {}), "E0501");
    assert_eq!(
        code_of("total(S) :- S = sum { X : p(X) }. @1 p(9e27). @1 p(8e27).", |_| {}),
        "E0501"
    );
}

#[test]
fn limits_stop_it() {
    let endless = "exists Y: next(X, Y) :- node(X). node(Y) :- next(_, Y). @1 node(a).";
    assert_eq!(code_of(endless, |options| options.max_depth = Some(50)), "E0503");
    assert_eq!(code_of(endless, |options| options.max_facts = Some(50)), "E0502");
    let timeout = Some(std::time::Duration::from_millis(50));
    assert_eq!(code_of(endless, |options| options.timeout = timeout), "E0504");
}

#[test]
fn what_it_cannot_do_exactly_is_refused() {
    let nulls = "exists Y: q(X, Y) :- p(X). @1 p(a).";
    assert_eq!(code_of(nulls, |options| options.chase = elarsc::Chase::Restricted), "E0401");
    assert_eq!(code_of(nulls, |options| options.time = Some(TimeEncoding::Facts)), "E0401");
    assert_eq!(code_of("q(X) :- @T p(X), T > now. @1 p(a).", |_| {}), "E0401");
    let session = elarsc::compile("p.lars", nulls).unwrap().session(&[], &on(1)).unwrap();
    assert!(session.save().unwrap_err().to_string().contains("cannot be saved"));
}
