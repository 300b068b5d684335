//! `elarsc explain`.

use elarsc::Options;
use elarsc_test_support::{Reference, Sample, Shape, assert_same, for_samples, lines};
use serde_json::Value;

use crate::folder::Folder;

#[test]
fn a_proof_shows_windows_nulls_negations_and_aggregates() {
    let folder = Folder::with(
        "calm(X) :- [100] always ok(X), [9] sometime ping(X).\nok(X) :- unit(X), now != 200.\nunit(a).\n@92 ping(a). @95 ping(a). @96 ping(a). @250.",
    );
    let questions = [
        "p.lars '@100 calm(a)'",
        "cases/extended/one-id-per-incident.lars '@3 block(b1).'",
        "cases/extended/aggregates.lars '@3 stats(a, 3, 20.5, 6.833333333, 0.5, 10)'",
        "cases/extended/missing-heartbeat.lars '@2 flaky(a)'",
        "cases/core/recursion-through-sometime.lars 'on(a)'",
    ];
    insta::assert_snapshot!(
        questions.map(|question| folder.output(&format!("elarsc explain {question}"))).join("\n")
    );
}

#[test]
fn a_fact_that_does_not_hold_gets_the_first_failing_literal_of_each_rule() {
    let folder = Folder::with(
        "q(X) :- V > 5, p(X, V).\nq(b) :- p(_, _).\nq(X) :- p(X, _), not [1] sometime p(_, 3).\nq(X) :- p(X, V), N = count { W : p(_, W) }, N > V.\nq(X) :- @T r(X), T < now.\n@1 p(a, 3).",
    );
    insta::assert_snapshot!(folder.output("elarsc explain p.lars '@1 q(a)'"));
    folder.fails("elarsc explain p.lars '@2 q(a)'", 2, &["not on the timeline"]);
    folder.fails("elarsc explain p.lars '@1 q(X)'", 2, &["one fact"]);
}

#[test]
fn a_deep_proof_needs_no_deep_stack() {
    let folder = Folder::with("on :- [1] sometime on.\n@0 on. @20000.");
    assert_eq!(
        folder.json("elarsc explain p.lars on --format json")["steps"].as_array().unwrap().len(),
        20_001
    );
    assert!(folder.output("elarsc explain p.lars on").ends_with("@0 on  (given)\n"));
}

fn premises(step: &Value) -> Vec<usize> {
    let literals = step["literals"].as_array().into_iter().flatten();
    literals
        .flat_map(|literal| literal["premises"].as_array().unwrap())
        .map(|premise| premise.as_u64().unwrap() as usize)
        .collect()
}

/// `model` is the product's, so that nulls have the names that the proof uses.
fn check_step(sample: &Sample, model: &str, steps: &[Value], step: &Value) {
    let fact = step["fact"].as_str().unwrap();
    let as_given = |step: &Value| {
        format!(
            "{}.\n",
            step["fact"]
                .as_str()
                .unwrap()
                .split_once(' ')
                .filter(|_| step["timeless"] == true)
                .map_or(step["fact"].as_str().unwrap(), |(_, atom)| atom)
        )
    };
    if step["given"] == true {
        return assert!(
            format!("\n{}", sample.text()).contains(&format!("\n{}", as_given(step))),
            "{fact} is not given"
        );
    }
    let satisfies = |program: &str, body: &str, now: i64| {
        let mut reference = Reference::new(program);
        reference.most_facts = 100_000;
        reference.model(0..=sample.horizon as i64).unwrap().satisfies(body, now).unwrap()
    };
    let rule = step["rule"]["text"].as_str().unwrap().trim_start_matches('?');
    let now = step["rule"]["bindings"]["now"].as_str().map_or(0, |now| now.parse().unwrap());
    let literals: Vec<&str> = step["literals"]
        .as_array()
        .unwrap()
        .iter()
        .map(|literal| literal["literal"].as_str().unwrap())
        .collect();
    assert!(satisfies(model, &format!("{fact}, {}", literals.join(", ")), now), "{step}");

    // The premises alone make the positive literals true, and the head is the fact under the same values.
    let given: String =
        premises(step).into_iter().map(|premise| as_given(&steps[premise])).collect();
    let positive =
        literals.iter().filter(|literal| !literal.starts_with("not ") && !literal.contains('{'));
    assert!(
        satisfies(
            &given,
            &positive.fold("true".to_owned(), |body, literal| format!("{body}, {literal}")),
            now
        ),
        "{step}"
    );
    let value = |word: &str| step["rule"]["bindings"][word].as_str().unwrap_or(word).to_owned();
    let head = rule.split(" :- ").next().unwrap().rsplit(": ").next().unwrap();
    let ground: String =
        elarsc_grammar::tokenize(head, 0).map(|lexeme| value(lexeme.text) + " ").collect();
    let written = elarsc_grammar::parse_body(&ground, 0)
        .unwrap()
        .into_iter()
        .map(|atom| ground[atom.span.range()].to_owned());
    assert!(written.into_iter().any(|atom| satisfies(&format!("{fact}."), &atom, now)), "{step}");
}

#[test]
fn each_step_of_a_random_proof_follows_by_the_reference_evaluator() {
    for shape in [Shape::CORE, Shape::EXTENDED] {
        for_random_proofs(shape, check_step);
    }
}

#[test]
fn with_temporal_operators_it_is_from_facts_that_hold() {
    for_random_proofs(Shape::TEMPORAL, |_, model, _, step| {
        let line = format!("{}.", step["fact"].as_str().unwrap());
        assert!(model.lines().any(|holds| holds == line), "{line}");
        assert!(step["given"] == true || step["rule"]["text"].is_string(), "{step}");
    });
}

/// `check` is given the model, all steps of a proof, and each of them.
fn for_random_proofs(shape: Shape, check: fn(&Sample, &str, &[Value], &Value)) {
    for_samples(60, shape, |sample, _| {
        let text = sample.text() + "#show e, g, p, q, r, s, z.\n";
        let expected = Reference::new(&text).output().ok()?;
        let model = lines(
            &elarsc::compile("p", &text).unwrap().run(&[], &Options::default()).unwrap().facts,
        );
        assert_same(&model, &expected);
        let is_derived = |line: &&str| {
            !text.contains(&format!("\n{line}"))
                && !text.contains(&format!("\n{}", line.split_once(' ').unwrap().1))
        };
        let mut derived: Vec<&str> = model.lines().filter(is_derived).collect();
        fastrand::Rng::with_seed(1).shuffle(&mut derived);
        let folder = Folder::with(&text);
        for fact in derived.iter().take(3) {
            let explanation = folder.json(&format!("elarsc explain p.lars '{fact}' --format json"));
            let steps = explanation["steps"].as_array().unwrap();
            assert_eq!(format!("{}.", steps[0]["fact"].as_str().unwrap()), *fact);
            steps.iter().for_each(|step| check(sample, &model, steps, step));

            let mut is_founded = vec![false; steps.len()];
            while let Some(step) = (0..steps.len()).find(|&step| {
                !is_founded[step]
                    && premises(&steps[step]).iter().all(|&premise| is_founded[premise])
            }) {
                is_founded[step] = true;
            }
            assert!(is_founded[0], "the proof of {fact} is circular");
        }
        (!derived.is_empty()).then_some(())
    });
}
