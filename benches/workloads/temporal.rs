//! Whether the cost of a temporal operator depends on the size of its window.

use crate::generate::{Generator, lines};
use crate::measure::{seconds, table};

const KEYS: u64 = 10;
const ROUNDS: u64 = 20_000;

/// A rule with the window `W`, or twice that as `D`. For each key and round it has `a * W + b` answers.
const RULES: [(&str, [u64; 2]); 13] = [
    ("q(K) :- [W..D] sometime start(K).", [1, 1]),
    ("q(K) :- [W..D] always on(K).", [2, 0]),
    ("q(K) :- [W..D] @T start(K).", [1, 1]),
    ("q(K) :- [+W] sometime start(K).", [1, 1]),
    ("q(K) :- [+W] always on(K).", [2, 0]),
    ("q(K) :- [+W] @T start(K).", [1, 1]),
    ("q(K) :- [W] on(K) since start(K).", [1, 1]),
    ("q(K) :- [W] not stop(K) since start(K).", [1, 1]),
    ("q(K) :- [+W] on(K) until stop(K).", [1, 1]),
    ("q(K) :- [this W] sometime start(K).", [1, 0]),
    ("q(K) :- stop(K), [last W by K] sometime start(K).", [0, 1]),
    ("q(K) :- every W, on(K).", [0, 3]),
    ("[+W] always q(K) :- start(K).", [1, 1]),
];

pub fn run(generator: &Generator) {
    windows(generator);
    latest_values(generator);
}

/// The timeline stretches with the window, so each size sees the same changes.
fn rounds(window: u64) -> String {
    let start = |round: u64| (8 * round + 4) * window;
    let round = |round: u64| {
        let (start, stop) = (start(round), start(round) + 3 * window);
        lines(KEYS, |key| format!("@{start} start(k{key}).\n@{start}..{} on(k{key}).", stop - 1))
            + &lines(KEYS, |key| format!("@{stop} stop(k{key})."))
    };
    (0..ROUNDS).map(round).collect::<String>() + &format!("@{}.\n", start(ROUNDS))
}

fn windows(generator: &Generator) {
    table("rule | W = 10 | W = 1,000,000 | ratio");
    let sizes = [10, 1_000_000].map(|window| (window, rounds(window)));
    for (rule, [per_point, besides]) in RULES {
        let [small, large] = sizes.each_ref().map(|(window, data)| {
            let program =
                rule.replace('W', &window.to_string()).replace('D', &(2 * window).to_string());
            let run = generator.workload("temporal", &program, data).run("stream");
            assert_eq!(run.answers(), KEYS * ROUNDS * (per_point * window + besides), "{program}");
            run.seconds
        });
        println!(
            "| `{rule}` | {} | {} | {:.2} |",
            seconds(Some(small)),
            seconds(Some(large)),
            large / small
        );
    }
}

/// A thousand new keys arrive at each of a thousand time points.
fn latest_values(generator: &Generator) {
    table("keys | reading them | `[last 1 by K]` | ratio");
    let data = lines(1_000_000, |key| format!("@{} temp(k{key}, {}).", key / 1000, key % 100));
    let rules = [
        ("q(K, V) :- temp(K, V).", 1_000_000),
        ("q(K, V) :- [last 1 by K] sometime temp(K, V).", 1000 * (1..=1000).sum::<u64>()),
    ];
    let [reading, latest] = rules.map(|(rule, answers)| {
        let run = generator.workload("latest values", rule, &data).run("stream");
        assert_eq!(run.answers(), answers, "{rule}");
        run.seconds
    });
    println!(
        "| 1,000,000 | {} | {} | {:.1} |",
        seconds(Some(reading)),
        seconds(Some(latest)),
        latest / reading
    );
}
