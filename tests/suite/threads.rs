//! Work that is large enough to be done in bulk, and to be shared among threads.

use std::collections::BTreeSet;
use std::fmt::Write;

use fastrand::Rng;

use crate::folder::Folder;

const CLOSURE: &str = "path(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), edge(Y, Z).\n";

fn lines(count: u64, line: impl FnMut(u64) -> String) -> String {
    (0..count).map(line).map(|line| line + "\n").collect()
}

/// What a command prints, which must be the same on one thread and on three.
#[track_caller]
fn on_any_threads(folder: &Folder, command: &str) -> String {
    let one = folder.output(&format!("{command} --threads 1"));
    assert!(one == folder.output(&format!("{command} --threads 3")), "{command}");
    one
}

#[test]
fn they_share_the_file_and_the_timeline() {
    let folder = Folder::with(
        "exists Y: a(X, Y) :- [3] always p(X).\nb(Y) :- [2] sometime a(_, Y), not @(now - 1) p(k1).",
    );
    let (mut data, mut random) = (String::new(), fastrand::Rng::with_seed(1));
    (0..100_000).for_each(|number| {
        writeln!(
            data,
            "@{} p({}).",
            number / 10,
            ["k1", "k2", "a_key_of_some_length", "_:n"][random.usize(..4)]
        )
        .and_then(|()| writeln!(data, "% padding"))
        .unwrap()
    });
    let one = folder.write("d.lars", &data).output("elarsc p.lars --data d.lars --threads 1");
    assert!(data.len() > 2 << 20 && one.lines().count() > 10_000, "enough to be shared out");
    assert!(one == folder.output("elarsc p.lars --data d.lars --threads 3"));
    folder.write("d.lars", data + "oops(").fails(
        "elarsc p.lars --data d.lars --threads 3",
        1,
        &["d.lars:200001:6"],
    );
}

#[test]
fn a_large_closure_is_what_a_search_finds() {
    let mut random = Rng::with_seed(1);
    let edges: Vec<(u64, u64)> =
        (0..1800).map(|_| (random.u64(..450), random.u64(..450))).collect();
    let mut expected = String::new();
    for from in 0..450 {
        let (mut reached, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(node) = pending.pop() {
            let next = edges.iter().filter(|edge| edge.0 == node).map(|edge| edge.1);
            pending.extend(next.filter(|&to| reached.insert(to)));
        }
        reached.iter().for_each(|to| writeln!(expected, "@0 path({from}, {to}).").unwrap());
    }
    assert!(expected.lines().count() > 100_000);
    let folder = Folder::with(CLOSURE);
    folder.write("d.lars", lines(1800, |it| format!("@0 edge{:?}.", edges[it as usize])));
    // Both drivers, and a stream.
    for command in [
        "elarsc p.lars --data d.lars",
        "elarsc p.lars --data d.lars --time facts",
        "elarsc stream p.lars < d.lars",
    ] {
        assert!(on_any_threads(&folder, command) == expected, "{command}");
    }
}

#[test]
fn triggers_that_fire_together_give_what_each_gives_alone() {
    let folder = Folder::with(
        "exists I, J: a(K, I, fixed, K), b(J, I, V), c(7, J) :- item(K, V, _).\n\
         exists I: d(I, V, I) :- b(_, _, V), not item(V, _, _).",
    );
    let answers = |command: &str, keys: std::ops::Range<u64>| -> BTreeSet<String> {
        let items = |key| format!("@1 item(k{key}, {key}, x). @1 item(k{key}, {key}, y).\n");
        folder.write("d.lars", keys.map(items).collect::<String>());
        folder.output(command).lines().map(str::to_owned).collect()
    };
    for command in ["elarsc p.lars --data d.lars", "elarsc p.lars --data d.lars --time facts"] {
        let alone: BTreeSet<String> =
            (0..9).flat_map(|key| answers(command, key..key + 1)).collect();
        assert_eq!(alone.len(), 36);
        assert_eq!(answers(command, 0..9), alone);
    }
}

#[test]
fn nulls_negation_and_new_values_do_not_depend_on_them() {
    let folder = Folder::with(
        "exists I: badge(I, K), holder(K, I) :- item(K, _).\n\
         exists I: tag(X, I) :- item(K, X), badge(_, K).\n\
         named(concat(\"a long prefix \", K), X * 1e20) :- item(K, X).\n\
         lone(K) :- item(K, X), not item(X, _).\n\
         size(K, N) :- item(K, _), N = count { X : item(K, X) }.",
    );
    let mut random = Rng::with_seed(2);
    folder.write(
        "d.lars",
        lines(70_000, |_| format!("item({}, {}).", random.u32(..50_000), random.u32(..70_000))),
    );
    let answers = on_any_threads(&folder, "elarsc p.lars --data d.lars");
    assert!(answers.lines().count() > 100_000);
    #[cfg(feature = "dataflow")]
    assert!(answers == folder.output("elarsc p.lars --data d.lars --target dataflow"));
    folder
        .write("q.lars", "exists I: tag(X, I) :- item(_, X).\nexists I: tag(K, I) :- item(K, _).");
    on_any_threads(&folder, "elarsc q.lars --data d.lars --chase restricted");
}

#[test]
fn a_failure_in_a_shared_round_is_reported() {
    let folder = Folder::with("q(X * X) :- n(X).");
    folder.write(
        "d.lars",
        lines(90_000, |it| format!("n({}).", if it == 85_000 { 1 << 60 } else { it })),
    );
    folder.fails("elarsc p.lars --data d.lars --threads 3", 1, &["E0501", "p.lars:1:1"]);
    folder.fails("elarsc p.lars --data d.lars --threads 3 --max-facts 30000", 3, &["E0502"]);
}

/// The target `dataflow` shares no join with the chase.
#[cfg(feature = "dataflow")]
#[test]
fn joins_in_bulk_skip_the_rows_that_have_left_their_windows() {
    let folder = Folder::with(
        "link(X, Y) :- [6] sometime edge(X, Y).\n\
         two(X, Z) :- link(X, Y), link(Y, Z).\n\
         both(X, Y, number(T)) :- [3] @T edge(X, Y), [9] sometime mark(X, Y, _).\n\
         reach(X, Y) :- link(X, Y), X < 5.\nreach(X, Z) :- reach(X, Y), link(Y, Z).\n\
         exists I: seen(I, Y) :- link(X, Y), reach(_, X).",
    );
    for seed in 0..4 {
        let mut random = Rng::with_seed(seed);
        let (nodes, per_point) = (20 << seed, [4, 60][seed as usize % 2]);
        let fact = |number| {
            let (time, [x, y]) = (number / per_point, [(); 2].map(|()| random.u32(..nodes)));
            format!("@{time} edge({x}, {y}). @{time} mark({y}, {x}, {}).", number % 3)
        };
        folder.write("d.lars", lines(30 * per_point, fact));
        let changes = on_any_threads(&folder, "elarsc p.lars --data d.lars --changes");
        assert!(changes.lines().any(|line| line.starts_with('-') && line.contains("two(")));
        assert!(
            changes == folder.output("elarsc p.lars --data d.lars --changes --target dataflow")
        );
    }
}

#[test]
fn a_busy_stream_prints_the_same_from_its_second_thread() {
    let folder = Folder::with("exists I: seen(K, I) :- p(K).\nlate(K) :- [1] sometime p(K).");
    let mut random = Rng::with_seed(3);
    let fact = |number: u64| {
        let bad = if number == 30_000 { "oops(\n" } else { "" };
        format!("{bad}@{} p(\"a long key, number {}\").", number / 2000 * 3 / 2, random.u32(..9000))
    };
    folder.write("d.lars", lines(40_000, fact));
    for options in ["", "--changes", "--format intervals", "--changes --history 2"] {
        // The warning keeps its place among the answers.
        let printed =
            on_any_threads(&folder, &format!("2>&1 elarsc stream p.lars {options} < d.lars"));
        assert!(printed.lines().count() > 50_000 && printed.contains("oops("));
    }
    let stopped = |threads| {
        folder.run(&format!("elarsc stream p.lars --max-facts 60000 --threads {threads} < d.lars"))
    };
    let (one, two) = (stopped(1), stopped(2));
    assert!(one.stdout == two.stdout && one.stdout.len() > 1 << 20 && two.stderr.contains("E0502"));
}

#[test]
fn a_long_program_is_compiled_alike() {
    let rule = |it| format!("exists Y: p{}(X, Y) :- [1] sometime p{it}(X, _).", it + 1);
    let folder = Folder::with(&(lines(600, rule) + "@0 p0(a, b)."));
    assert_eq!(on_any_threads(&folder, "elarsc p.lars").lines().count(), 600);
    folder.write(
        "p.lars",
        lines(600, rule) + "p(X) :- .\n" + &lines(600, rule) + "q(X) :- p0(a, b).",
    );
    folder.fails("elarsc p.lars --threads 2", 1, &["p.lars:601:9", "p.lars:1202:3"]);
}

#[test]
fn a_constant_in_a_query_spares_the_facts_that_it_rules_out() {
    let ring = lines(200, |it| format!("edge({it}, {}).", (it + 1) % 200));
    let run = |queries: &str| {
        let folder = Folder::with(&format!("{CLOSURE}{queries}\n{ring}"));
        let stats =
            folder.json("elarsc p.lars --stats --message-format json 2>&1 > /dev/null | tail -n 1");
        (
            folder.output("elarsc p.lars --format count"),
            stats["stats"]["derived_facts"].as_u64().unwrap(),
        )
    };
    let (counts, derived) = run("?q(Y) :- path(7, Y).");
    assert!(counts == "q 200\n" && derived < 1000, "{derived}");
    assert_eq!(run("?q(Y) :- path(7, Y).\n?r(Y) :- path(8, Y).").0, "q 200\nr 200\n");
    assert_eq!(run("?q(X) :- path(X, 7), not path(3, 500).").0, "q 200\n");
}
