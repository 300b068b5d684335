//! `elarsc test`.

use elarsc::Options;
use elarsc_test_support::{Shape, for_samples};

use crate::folder::Folder;

const PROGRAM: &str = "\
#input temp(belt: text, value: number) at time from \"absent.csv\".
hot(X) :- temp(X, V), V > 90.
warn(X) :- [1] always hot(X).
exists I: alert(I, X) :- warn(X), not @(now - 1) warn(X).
cold(X) :- temp(X, V), V < 0.
";

/// `hot(b1)` holds at 2 to 4, and `warn(b1)` at 3 and 4.
const FACTS: &str = "@0..1 temp(b1, 70). @2..4 temp(b1, 95). @5..6 temp(b1, 70).";

fn with_scenarios(scenarios: &str) -> Folder {
    let folder = Folder::with(PROGRAM);
    folder.write("p.scenarios", scenarios);
    folder
}

#[test]
fn each_kind_of_expectation_passes_and_fails_where_it_should() {
    let cases = [
        ("@3..4 warn(b1)", true),
        ("@3..5 warn(b1)", false),
        ("@3, 4 warn(_)", true),
        ("temp(b1, _)", true),
        ("temp(b1, 70.0)", false),
        ("only @3..4 warn(b1)", true),
        ("only @3 warn(b1)", false),
        ("only @2..4 warn(b1)", false),
        ("only @0..1, 5..6 temp(\"b1\", 70)", true),
        ("not @0..2, 5..9 warn(_)", true),
        ("not @4..9 warn(_)", false),
        ("not warn(b2)", true),
        ("not alert(_, _)", false),
        ("not temp(_, -70)", true),
        ("sometime @0..3 alert(_, b1)", true),
        ("sometime @4..6 alert(_, b1)", false),
        ("sometime warn(b1)", true),
    ];
    let scenario = |(case, _): &(&str, bool)| format!("scenario {case:?}. expect {case}.\n");
    let scenarios: String = cases.iter().map(scenario).collect();
    let ran = with_scenarios(&format!("{FACTS}\n{scenarios}")).run("elarsc test");
    for ((case, passes), line) in cases.iter().zip(ran.stdout.lines().skip(1)) {
        assert_eq!(line, format!("  {:8}{case}", if *passes { "ok" } else { "FAILED" }));
    }
    assert_eq!(ran.code, 1);
    ran.says(&["7 of 17 scenarios failed"]);
}

#[test]
fn a_failure_shows_both_timelines_and_explains_the_first_difference() {
    let ran = with_scenarios(&format!(
        "scenario \"too early\".\n{FACTS}\nexpect @2..4 warn(b1).\nexpect @4 alert(_, b1).\n\
         scenario \"far on\".\n@1000..1001 temp(b2, 99).\nexpect not @0..2000 warn(_).\n"
    ))
    .run("elarsc test p.lars");
    insta::assert_snapshot!(ran.stdout);
}

#[test]
fn scenarios_do_not_see_each_other_and_fire_rules_together() {
    let hot = "scenario \"hot\". @3..4 temp(b1, 95). expect sometime warn(b1).";
    let cold = "scenario \"cold\". @9 temp(b1, -1). expect not warn(_).";
    let idle = "no scenario fired 1 rule:\n  p.lars:5: cold(X) :- temp(X, V), V < 0.\n";
    assert!(with_scenarios(hot).output("elarsc test").contains(idle));
    assert_eq!(
        with_scenarios(&format!("{hot}\n{cold}")).output("elarsc test p.scenarios"),
        "p.scenarios\n  ok      hot\n  ok      cold\n\n2 scenarios passed\n"
    );
}

#[test]
fn a_rule_has_not_fired_because_another_gives_its_predicate() {
    let folder = Folder::with("p :- a.\np :- b.\n?q :- p.\n@(now + 9) r :- a.");
    let output =
        folder.write("p.scenarios", "scenario \"a\". @1 a. expect @1 q.").output("elarsc test");
    assert!(output.contains("2 rules:\n  p.lars:2: p :- b.\n  p.lars:4:"), "{output}");
}

#[test]
fn times_may_be_durations_and_timestamps() {
    let folder = Folder::with("#tick 5min. warn :- [10min] always hot.");
    folder.write(
        "p.scenarios",
        "scenario \"durations\". @5min..20min hot. expect only @15min..20min warn.
         scenario \"timestamps\". @2026-01-05T06:00Z..2026-01-05T06:10Z hot.
         expect only @2026-01-05T06:10Z warn. expect not @2026-01-05T05:00Z hot.",
    );
    assert!(folder.output("elarsc test").ends_with("2 scenarios passed\n"));
}

#[test]
fn no_word_is_reserved() {
    let folder = Folder::with("only(X) :- expect(X), scenario.");
    folder.write(
        "p.scenarios",
        "scenario \"s\". scenario. @1 expect(a). expect only @1 only(a). expect only(a).",
    );
    let ran = folder.run("elarsc test");
    assert_eq!(ran.stdout.matches("p.scenarios:1: expect only(a).").count(), 1, "{ran:?}");
    assert!(!ran.stdout.contains("p.scenarios:1: expect only @1"));
}

#[test]
fn a_scenario_that_could_pass_for_the_wrong_reason_is_refused() {
    let cases: [(&str, &[&str]); 13] = [
        ("", &["E0601", "has no scenario"]),
        ("scenario \"s\". @1 temp(b1, 1).", &["expects nothing"]),
        ("expect warn(b1).", &["belongs to no scenario"]),
        ("scenario s. expect warn(b1).", &["a name in double quotes"]),
        ("scenario \"s\".\nexpekt warn(b1).", &["p.scenarios:2:1", "did you mean `expect`?"]),
        ("scenario \"s\". expect not wran(b1).", &["did you mean `warn`?"]),
        ("scenario \"s\". expect not warn.", &["E0201"]),
        ("scenario \"s\". expect not warn(X).", &["expected a value, but found `X`"]),
        ("scenario \"s\". expect @4..3 warn(_).", &["ends before it starts"]),
        ("scenario \"s\". expect @5min warn(_).", &["needs `#tick`"]),
        ("scenario \"s\". expect warn(b1)", &["the file ends"]),
        (
            "scenario \"ü\". expect not warn(_).\n\n@1 tmep(b1, 95).",
            &["p.scenarios:3:4", "did you mean `temp`?"],
        ),
        (
            "scenario \"s\". expect not warn(_).\n@1 temp(b1, hot).",
            &["p.scenarios:2:4", "must be a number"],
        ),
    ];
    for (scenarios, words) in cases {
        with_scenarios(scenarios).fails("elarsc test", 1, words);
    }
    let folder = with_scenarios("scenario \"s\". expect not @9 p.");
    folder.write("p.lars", "#horizon 3. p :- q.").fails("elarsc test", 1, &["not on the timeline"]);
    Folder::with(PROGRAM).fails("elarsc test p.lars", 1, &["`p.lars` has no scenarios"]);
}

#[test]
fn a_failure_counts_even_if_nothing_reads_the_output() {
    let folder = with_scenarios("scenario \"s\". expect warn(b1).");
    assert_eq!(
        folder.output("{ sleep 0.2; elarsc test; echo $? > code; } | true; cat code"),
        "1\n"
    );
}

#[test]
fn a_program_that_is_named_like_a_newer_subcommand_still_runs() {
    let folder = with_scenarios("scenario \"s\". expect not warn(_).");
    folder.write("test", "#show p. @1 p.");
    assert_eq!(folder.output("elarsc test --format count"), "p 1\n");
    assert!(folder.output("elarsc test .").ends_with("1 scenario passed\n"));
}

#[test]
fn the_scenarios_of_the_examples_pass_and_fire_every_rule() {
    let output = Folder::new().output("elarsc test examples");
    assert!(output.ends_with("passed\n") && !output.contains("no scenario fired"), "{output}");
}

#[test]
fn the_answers_of_a_run_are_met_and_their_opposites_are_not() {
    for_samples(25, Shape::EXTENDED, |sample, compiled| {
        sample.expected()?;
        let answers = compiled.run(&[], &Options::default()).ok()?.facts;
        let spelt: Vec<String> = answers.iter().take(5).map(ToString::to_string).collect();
        let each = |word: &str| {
            spelt.iter().map(|fact| format!("expect {word}{fact}\n")).collect::<String>()
        };
        spelt.first()?;
        let folder = Folder::with(&sample.text());
        folder.write(
            "p.scenarios",
            format!("scenario \"a\".\n{}scenario \"b\".\n{}", each(""), each("not ")),
        );
        let ran = folder.run("elarsc test");
        assert!(ran.stdout.contains("  ok      a\n  FAILED  b\n"), "{ran:?}");
        assert_eq!(ran.stdout.matches("the first difference is at").count(), spelt.len());
        Some(())
    });
}
