//! The measurements. Each ratio compares runs that were made one after the other.

use std::path::Path;
use std::process::Command;
use std::time::Instant;

use crate::command::elarsc;
use crate::generate::{Generator, USUAL_CHANCES, Workload};
use crate::measure::{Run, median, seconds, table};
use crate::{floor, peers};

fn standard(generator: &Generator) -> Vec<Workload> {
    let always = [
        generator.conveyor(10_000, USUAL_CHANCES),
        generator.wide(10, 10_000),
        generator.wide(1000, 10_000),
        generator.reach(300),
    ];
    always
        .into_iter()
        .chain(
            [generator.deep(0, 100), generator.deep(2, 10), generator.lubm(1)]
                .into_iter()
                .flatten(),
        )
        .collect()
}

/// The built-in chase against itself and against the floor.
pub fn own(generator: &Generator) {
    table("workload | answers | one thread | two threads | gain | peak MB");
    for workload in standard(generator) {
        let [one, two] = ["--threads 1", "--threads 2"].map(|threads| workload.run(threads));
        assert_eq!(one.output, two.output);
        let times = format!(
            "{} | {} | {:.2}",
            seconds(Some(one.seconds)),
            seconds(Some(two.seconds)),
            one.seconds / two.seconds
        );
        println!(
            "| {} | {} | {times} | {:.0} |",
            workload.name,
            two.answers(),
            two.stat("peak_mb")
        );
    }

    table("comparison | first | second | ratio");
    let compare = |what: &str, first: f64, second: f64| {
        println!(
            "| {what} | {} | {} | {:.2} |",
            seconds(Some(first)),
            seconds(Some(second)),
            first / second
        )
    };
    let conveyor = generator.conveyor(10_000, USUAL_CHANCES);
    let (floor, facts) = median(|| Some(floor::read(&conveyor.data))).unwrap();
    assert_eq!(facts, 3_000_000);
    compare("conveyor on one thread, and the floor", conveyor.run("--threads 1").seconds, floor);
    compare(
        "conveyor printed, and counted",
        conveyor.run("--format facts").seconds,
        conveyor.run("").seconds,
    );
    compare(
        "wide(1000), and wide(10)",
        generator.wide(1000, 10_000).run("").seconds,
        generator.wide(10, 10_000).run("").seconds,
    );
    compare(
        "a sliding `avg` over 1,000 time points, and over 10",
        generator.sliding_average(1000).run("").seconds,
        generator.sliding_average(10).run("").seconds,
    );
}

/// This build against another, in turns, by the best of several runs.
pub fn against(generator: &Generator, baseline: &Path) {
    table("workload | threads | this build | baseline | ratio");
    for workload in standard(generator) {
        for threads in ["1", "2"] {
            let mut best = [f64::INFINITY; 2];
            for _ in 0..7 {
                let mut builds = [elarsc(), Command::new(baseline)].into_iter().zip(&mut best).map(
                    |(mut command, best)| {
                        command.arg(&workload.program).arg("--data").arg(&workload.data);
                        let started = Instant::now();
                        let output = command
                            .args(["--format", "count", "--threads", threads])
                            .output()
                            .unwrap();
                        *best = best.min(started.elapsed().as_secs_f64());
                        output.stdout
                    },
                );
                assert_eq!(builds.next(), builds.next(), "{}", workload.name);
            }
            let times = best.map(|time| seconds(Some(time))).join(" | ");
            println!("| {} | {threads} | {times} | {:.2} |", workload.name, best[0] / best[1]);
        }
    }
}

pub fn peers(generator: &Generator) {
    peers::compare(&standard(generator));
}

/// What compiling to Nemo costs, against writing for it directly.
pub fn direct(generator: &Generator) {
    let conveyor = generator.conveyor(10_000, USUAL_CHANCES);
    let Some(direct) = peers::direct_nemo(&conveyor, 10_000, true) else {
        return println!("Nemo was not found.");
    };
    table("conveyor on Nemo | time | ÷ direct");
    for (name, time) in [
        ("direct", direct),
        ("`--format count`", conveyor.run("--target nemo").seconds),
        ("printed", conveyor.run("--target nemo --format facts").seconds),
    ] {
        println!("| {name} | {} | {:.2} |", seconds(Some(time)), time / direct);
    }
}

pub fn scaling(generator: &Generator) {
    table(
        "workload | ten times as long | time grows by | answers grow by | `stream` peak MB | ten times as long",
    );
    let workloads: [&dyn Fn(u64) -> Option<Workload>; 6] = [
        &|scale| Some(generator.conveyor(10_000 * scale, USUAL_CHANCES)),
        &|scale| Some(generator.wide(10, 10_000 * scale)),
        &|scale| Some(generator.wide(1000, 10_000 * scale)),
        &|scale| Some(generator.reach(300 * scale)),
        &|scale| generator.deep(0, 100 * scale),
        &|scale| Some(generator.ever_new(200_000 * scale)),
    ];
    for (short, long) in workloads.into_iter().filter_map(|make| make(1).zip(make(10))) {
        let ([batch, longer_batch], [stream, longer_stream]) = (
            [&short, &long].map(|workload| workload.run("")),
            [&short, &long].map(|workload| workload.run("stream")),
        );
        assert_eq!(longer_batch.output, longer_stream.output);
        let growth = longer_batch.seconds / batch.seconds;
        let more_answers = longer_batch.answers() as f64 / batch.answers() as f64;
        println!(
            "| {} | {} | {growth:.1} | {more_answers:.1} | {:.1} | {:.1} |",
            short.name,
            seconds(Some(longer_batch.seconds)),
            stream.stat("peak_mb"),
            longer_stream.stat("peak_mb")
        );
        std::fs::remove_file(long.data).unwrap();
    }
}

pub fn stream(generator: &Generator) {
    table("conveyor, printed | facts a second | median | 99th percentile | worst");
    let row = |name: &str, run: &Run| {
        let latencies = ["median", "p99", "worst"]
            .map(|which| format!("{:.3} ms", run.stat(&format!("latency_{which}_ms"))));
        println!("| {name} | {} | {} |", run.stat("facts_per_second"), latencies.join(" | "));
    };
    row("incrementally", &generator.conveyor(10_000, USUAL_CHANCES).run("stream --format facts"));
    let options = "--history 6 --rewrite paper --target nemo";
    generator
        .conveyor(100, USUAL_CHANCES)
        .try_run(&format!("stream --format facts {options}"))
        .iter()
        .for_each(|run| row(&format!("`{options}`"), run));
}

/// Checks the derived facts at each time point against figures that were computed without elarsc.
pub fn deep(generator: &Generator) {
    let expected: [(u64, &[(u64, u64)]); 3] = [
        (0, &[(0, 20_426), (19, 20_426)]),
        (
            2,
            &[
                (0, 20_426),
                (1, 29_111),
                (2, 65_906),
                (3, 121_289),
                (4, 205_190),
                (5, 307_202),
                (16, 777_131),
                (19, 777_131),
            ],
        ),
        (4, &[(2, 65_906), (3, 141_935), (4, 288_857), (5, 536_612)]),
    ];
    table("workload | time point | derived facts");
    for (workload, counts) in
        expected.into_iter().filter_map(|(size, counts)| Some((generator.deep(size, 20)?, counts)))
    {
        for &(time, count) in counts {
            assert_eq!(workload.run(&format!("--at {time}")).answers(), count);
            println!("| {} | {time} | {count} |", workload.name);
        }
    }
    if let Some(run) = generator.deep(2, 100).map(|workload| workload.run("")) {
        println!(
            "\ndeep(2), 100: {} facts in {} and {:.0} MB.",
            run.answers(),
            seconds(Some(run.seconds)),
            run.stat("peak_mb")
        );
    }
}

/// The paper's Table 1, over 100 time points.
pub fn paper(generator: &Generator) {
    table("scenario | method | ms a time point | peak MB | answers a time point");
    let row = |scenario: &str, workload: &Workload, options: &str| {
        let Some(run) = workload.try_run(&format!("stream {options}")) else {
            return println!("| {scenario} | `{options}` | – | – | – |");
        };
        let (points, method) = (
            run.stat("time_points"),
            if options.is_empty() { "incremental".to_owned() } else { format!("`{options}`") },
        );
        println!(
            "| {scenario} | {method} | {:.3} | {:.0} | {:.0} |",
            1000.0 * run.seconds / points,
            run.stat("peak_mb"),
            run.answers() as f64 / points
        );
    };
    for chances @ [slow, hot, lasting] in [[0.0; 3], USUAL_CHANCES, [0.7, 0.7, 1.0]] {
        ["--history 6", ""].into_iter().for_each(|options| {
            row(&format!("S_A {slow}/{hot}/{lasting}"), &generator.conveyor(100, chances), options)
        });
    }
    for (size, workload) in
        [0, 2, 4].into_iter().filter_map(|size| Some((size, generator.deep(size, 100)?)))
    {
        let scenario = format!("S_B n = {size}");
        row(&scenario, &workload, "--history 6 --chase restricted");
        row(&scenario, &workload, "--history 6");
        // Without the cut, deep(4) grows to many millions of facts at each time point.
        match generator.deep(size, 10).filter(|_| size == 4) {
            Some(short) => row(&format!("{scenario}, 10 time points"), &short, ""),
            None => row(&scenario, &workload, ""),
        }
        // The paper's own method is slow, so it gets one full history: the sixth time point.
        for target in
            ["glog", "vlog", "nemo"].into_iter().filter(|target| peers::locate(target).is_some())
        {
            let options = format!("--history 6 --rewrite paper --target {target}");
            let run = generator
                .deep(size, 6)
                .and_then(|short| short.try_run(&format!("stream {options} --at 5 --timeout 60s")));
            let figures = run.map_or("– | – | –".to_owned(), |run| {
                format!("{:.0} | – | {}", 1000.0 * run.seconds, run.answers())
            });
            println!("| S_B n = {size} | `{options}` | {figures} |");
        }
    }
}
