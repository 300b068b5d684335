//! How the cost follows changes: against a hand-written dataflow, and as the input grows.

use std::fs::File;
use std::process::Command;

use crate::command::elarsc;
use crate::generate::{Generator, lines};
use crate::measure::{median, seconds, table};
use crate::quiet::{self, Quiet};

/// The median time of a command, and what it prints.
fn time(command: impl Fn() -> Command) -> (f64, String) {
    let output = || Some(command().output().unwrap()).filter(|output| output.status.success());
    let (seconds, output) = median(output).unwrap();
    (seconds, String::from_utf8(output.stdout).unwrap())
}

pub fn quiet(generator: &Generator) {
    against_the_peer(generator, "--target chase");
}

pub fn against_the_peer(generator: &Generator, target: &str) {
    table("workload | changes | elarsc | peer | peer ÷ elarsc | elarsc MB | peer MB");
    let workloads = [
        quiet::fleet(generator, "fleet", 1),
        quiet::fleet(generator, "fleet-ms", 1000),
        quiet::doors(generator),
        quiet::network(generator),
    ];
    for Quiet { workload, peer: (job, numbers), changes } in workloads {
        let (own, printed) = time(|| {
            let mut command = elarsc();
            command
                .args(["stream", "--changes", "--threads", "1"])
                .args(target.split(' '))
                .arg(&workload.program);
            command.stdin(File::open(&workload.data).unwrap());
            command
        });
        let (peer, report) = time(|| {
            let mut command = Command::new(std::env::current_exe().unwrap());
            command
                .args(["--by-hand", job])
                .arg(&workload.data)
                .args(numbers.map(|number| number.to_string()));
            command
        });
        let report: Vec<f64> =
            report.split_whitespace().map(|figure| figure.parse().unwrap()).collect();
        assert_eq!(
            (printed.lines().count(), report[0] as usize),
            (changes, changes),
            "{}",
            workload.name
        );
        println!(
            "| {} | {changes} | {} | {} | {:.1} | {:.0} | {:.0} |",
            workload.name,
            seconds(Some(own)),
            seconds(Some(peer)),
            peer / own,
            workload
                .run(&format!("stream --changes --threads 1 --format facts {target}"))
                .stat("peak_mb"),
            report.get(1).map_or(f64::NAN, |kilobytes| kilobytes / 1024.0)
        );
    }
}

/// A program over `@(10 i) ev(KEY, i)`, where `END` is the last time point.
struct Idiom {
    name: &'static str,
    program: &'static str,
    options: &'static str,
    /// The key of event `i` of `n`, and the answers for `n` events.
    key: fn(u64, u64) -> u64,
    answers: fn(u64) -> u64,
}

const IDIOMS: [Idiom; 5] = [
    Idiom {
        name: "absence",
        program: "?q(U) :- @(now - 10000) ev(U, _), not [9999] sometime ev(U, _).",
        options: "--horizon LATER",
        key: |i, _| i / 5,
        answers: |n| n / 5,
    },
    Idiom {
        name: "latest value",
        program: "was(U, V) :- ev(U, V). was(U, V) :- @(now - 1) was(U, V), not ev(U, _).\n\
                  ?q(U, D) :- ev(U, V), @(now - 1) was(U, W), D = V - W.",
        options: "",
        key: |i, n| i % (n / 4),
        answers: |n| n - n / 4,
    },
    Idiom {
        name: "previous event",
        program: "?q(U, D) :- ev(U, V), L = max { T : [END] @T ev(U, _), T < now },\n\
                  [END] @S ev(U, W), number(S) = L, D = V - W.",
        options: "",
        key: |i, _| i % 50,
        answers: |n| n - 50,
    },
    Idiom {
        name: "one fixed time",
        program: "?q(I) :- now = END, @T ev(_, I), T <= now.",
        options: "",
        key: |i, _| i,
        answers: |n| n,
    },
    Idiom {
        name: "`--at`",
        program: "?q(I) :- @T ev(_, I), T <= now.",
        options: "--at END",
        key: |i, _| i,
        answers: |n| n,
    },
];

/// Idioms whose cost can grow faster than their input.
pub fn growth(generator: &Generator) {
    table("idiom | 20,000 events | 200,000 | grows by");
    for Idiom { name, program, options, key, answers } in IDIOMS {
        let [short, long] = [20_000, 200_000].map(|n| {
            let fill = |text: &str| {
                text.replace("END", &(10 * n).to_string())
                    .replace("LATER", &(10 * n + 10_000).to_string())
            };
            let data =
                lines(n, |i| format!("@{} ev(k{}, {i}).", 10 * i, key(i, n))) + &fill("@END.\n");
            let run = generator
                .workload(&format!("{name}, {n}"), &fill(program), &data)
                .run(&fill(options));
            assert_eq!(run.answers(), answers(n), "{name}");
            run.seconds
        });
        println!(
            "| {name} | {} | {} | {:.1} |",
            seconds(Some(short)),
            seconds(Some(long)),
            long / short
        );
    }
}
