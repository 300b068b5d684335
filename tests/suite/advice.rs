//! Warnings for the mistakes that people bring from other tools.

use crate::folder::Folder;

/// The command succeeds in spite of `--deny-warnings`, and says these things.
#[track_caller]
fn advises(command: &str, program: &str, words: &[&str]) {
    let ran = Folder::with(program).run(&format!("elarsc {command} p.lars --deny-warnings"));
    assert_eq!(ran.code, 0, "{program}\n{}", ran.stderr);
    ran.says(words);
}

#[track_caller]
fn is_quiet(command: &str, program: &str) {
    let ran = Folder::with(program).run(&format!("elarsc {command} p.lars"));
    assert_eq!((ran.code, &*ran.stderr), (0, ""), "{program}");
}

#[test]
fn a_remainder_is_told_from_a_comment() {
    for (body, call) in [
        ("Y = X % 2\n", "mod(X, 2)"),
        ("Y = X%2, Y > 0\r\n", "mod(X, 2)"),
        ("m(N), Y = N + X % N\n", "mod(X, N)"),
        ("Y = (X + 1) % 7\n", "mod((X + 1), 7)"),
        ("Y = number(now) % 60\n", "mod(number(now), 60)"),
    ] {
        advises("check", &format!("q(X, Y) :- n(X), {body}."), &["W0110", call]);
    }
    for program in [
        "q(X) :- n(X), X > 80 % 80 degrees\n.",
        "q(X) :- n(X), X > 80 % C\n.",
        "q(X) :- n(X), 80 < X % Celsius\n.",
        "q(X) :- n(X), 80 < X % X, as it was read\n.",
        "q(X) % X > 0\n:- n(X) % 2\n.",
        "q(X, % 1\n  Y % 2\n) :- p(X, Y).",
        "q(X) :- n(X), X = \"Y % 2,\". % 2",
    ] {
        is_quiet("check", program);
    }
}

#[test]
fn a_remainder_that_causes_an_error_is_named_once() {
    let folder = Folder::with("q(X) :- n(X), Y = X % 2,\n  Y = 0.");
    folder.fails("elarsc p.lars", 1, &["error[E01", "warning[W0110]"]);
    let said = Folder::with("q(X) :- n(X), 0 = X % 2.").run("elarsc p.lars").stderr;
    assert_eq!(said.matches("mod(X, 2)").count(), 1, "{said}");
    Folder::with("n(1).").run("elarsc p.lars --ask 'n(X), 1 = X % 2'").says(&["W0110", "--ask:1"]);
}

#[test]
fn a_function_as_a_predicate_is_respelt() {
    for (literal, spelling) in [
        ("contains(S, \"a.b\")", r#"`S ~ "a\\.b"`"#),
        ("not startsWith(S, \"x\")", r#"`S !~ "^x"`"#),
        ("ends_with(S, x)", r#"`S ~ "x$"`"#),
        ("regex(S, \"a+\")", r#"`S ~ "a+"`"#),
        ("matches(S, \"a+\")", r#"`S ~ "a+"`"#),
        ("abs(S, Y), Y > 1", "`Y = abs(S)`"),
        ("length(S, N), N > 1", "`N = length(S)`"),
        ("mod(S, 2, 0)", "`0 = mod(S, 2)`"),
    ] {
        let program = format!("q(S) :- p(S), {literal}.\np(1).");
        advises("check", &program, &["W0111", spelling]);
        Folder::with(&program).run("elarsc p.lars").says(&["W0102", spelling]);
    }
    for program in [
        "q(B, I) :- box(B), contains(B, I).",
        "q(B) :- box(B), contains(B, apple).",
        "q(F, Y) :- film(F), year(F, Y).",
        "q(R, N) :- length(R, N).",
        "#input length(road, metres).\nq(R, N) :- road(R), length(R, N).",
        "q(X, Y) :- p(X), abs(X, Y).\nabs(-1, 1).",
    ] {
        is_quiet("check", program);
    }
}

#[test]
fn an_aggregate_over_a_fixed_variable_is_found() {
    for body in [
        "p(X, _), N = count { X : p(X, _) }",
        "p(X, V), N = avg { V, T : [5] @T p(X, V) }",
        "p(X, V), N = sum { V, X : p(X, V) }",
    ] {
        advises("check", &format!("q(X, N) :- {body}."), &["W0112", "another name"]);
    }
    for body in [
        "p(X, _), N = max { V, X : p(X, V) }",
        "p(X, _), N = count { X, T : [5] @T p(X, _) }",
        "price(X, P), N = sum { P, I : sold(I, X) }",
        "p(X, _), N = count { 1 : r(X) }",
    ] {
        is_quiet("check", &format!("q(X, N) :- {body}."));
    }
}

#[test]
fn an_aggregate_over_text_is_found() {
    let rules = "b(X) :- a(X).\nq(M) :- M = max { X : b(X) }.\n";
    for facts in ["a(x). a(y).", "@1..3 a(x).", "a(x). b(none) :- a(_)."] {
        advises("", &format!("{rules}{facts}"), &["W0113", "`max` works on numbers only"]);
    }
    for facts in ["a(x). @2 a(1).", "a(x). b(1).", "a(x). b(N) :- N = count { X : a(X) }."] {
        is_quiet("", &format!("{rules}{facts}"));
    }
    let folder = Folder::with(&format!("#input a(name) from \"a.csv\".\n{rules}"));
    folder.write("a.csv", "name\nada\nbob\n").run("elarsc p.lars").says(&["W0113"]);
    let declared = Folder::with(&format!("#input a(name: text).\n{rules}"));
    declared.fails("elarsc check p.lars", 1, &["E0214", "`max` works on numbers only"]);
}

#[test]
fn an_always_on_a_single_reading_is_found() {
    let rules = "hot(X) :- temp(X, V), V > 80.\nwarn(X) :- [3] always hot(X)";
    let early = format!("{rules}.\n@0 temp(a, 70). @0 temp(b, 90). @5.");
    for command in ["", "check"] {
        advises(command, &early, &["W0114", "`@0 hot(b)`", "`@(now - 3) true`"]);
    }
    let later = format!("{rules}.\n@4 temp(b, 90). @9.");
    advises("--from 4", &later, &["`@4 hot(b)`", "`@(now - 3) true` to the rule"]);
    let ticks = "#tick 5min.\nexists Z: w(Z) :- [10min] always p(_).\n@0 p(1). @3.";
    advises("", ticks, &["`@(now - 10min) true`"]);
    for rest in [
        ", now >= 3.\n@0 temp(b, 90). @5.",
        ", @(now - 3) true.\n@0 temp(b, 90). @5.",
        ", armed(X).\narmed(a). @0 temp(b, 90). @5.",
        ", press.\n@0 press. @0..4 temp(b, 90). @5.",
        ".\n@0 temp(b, 70). @1 temp(b, 90). @5.",
        ".\ntemp(b, 90). @0 temp(b, 91). @5.",
        ".\n@0 temp(b, 90).",
    ] {
        is_quiet("", &format!("{rules}{rest}"));
    }
    is_quiet("--at 4", &early);
}

#[test]
fn advice_stays_a_warning_beside_one_that_is_denied() {
    let folder = Folder::with("q(X, N) :- p(X, Y), N = count { X : p(X, _) }.");
    folder.fails("elarsc check p.lars --deny-warnings", 1, &["error[W0101]", "warning[W0112]"]);
}

#[test]
fn ticks_that_straddle_a_local_midnight_are_pointed_out() {
    let program = |tick: &str, zone: &str, body: &str| {
        format!("#tick {tick}. #zone \"{zone}\". q :- p{body}.")
    };
    for (tick, zone, body, shorter) in [
        ("1d", "Europe/London", "", "#tick 1h"),
        ("2h", "Europe/Berlin", ", every 1d", "#tick 1h"),
        ("1h", "Asia/Kolkata", ", hour(now) + 1 > 6", "#tick 15min"),
    ] {
        let folder = Folder::with(&program(tick, zone, body));
        folder.fails("elarsc check p.lars --deny-warnings > /dev/null", 1, &["W0115", shorter]);
    }
    is_quiet("check", &program("1h", "Europe/Berlin", ", every 1d"));
    is_quiet("check", &program("1h", "Asia/Kolkata", ""));
    is_quiet("check", &program("1d", "UTC", ", day(now) = 1"));
}

#[test]
fn the_habits_of_prometheus_are_respelt() {
    let refused = |program: &str, help: &str| {
        Folder::with(program).fails("elarsc check p.lars", 1, &[help]);
    };
    refused("q(X) :- p(X), X =~ \"a\".", "this is written `~`");
    refused("#tick 1s. q :- [5m] always p.", "write `5min`");
}
