//! What checkpoints cost: while a stream runs, for a large state, and on a stream without end.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use elarsc::{Options, Value};

use crate::command::elarsc;
use crate::generate::{Generator, Workload};
use crate::measure::{median, seconds, table};
use crate::quiet;

const MILLION: u64 = 1_000_000;
/// Runs with and without checkpoints take turns this often, so that both meet the same noise.
const TURNS: usize = 9;

/// Each holds one fact for each `reading(KEY, VALUE)`. The last two have as many answers besides.
const STATES: [(&str, &str); 4] = [
    ("a window", "seen(K) :- asked(K), [5000] sometime reading(K, _)."),
    ("a sliding mean", "mean(A) :- asked(_), A = avg { V, K, T : [5000] @T reading(K, V) }."),
    ("latches", "on(K, V) :- reading(K, V).\non(K, V) :- @(now - 1) on(K, V), not off(K)."),
    (
        "latches with nulls",
        "exists I: on(K, I) :- reading(K, _).\non(K, I) :- @(now - 1) on(K, I), not off(K).",
    ),
];

pub fn run(generator: &Generator) {
    overhead(generator);
    large_states(generator);
    without_end(generator);
}

/// A stream of changes, with a checkpoint each second in a new directory if it `keeps_state`.
fn stream(workload: &Workload, keeps_state: bool) -> Command {
    let state = workload.program.with_file_name("state");
    fs::remove_dir_all(&state).ok();
    let mut command = elarsc();
    command.args(["stream", "--changes"]).arg(&workload.program);
    if keeps_state {
        command.args(["--checkpoint-every", "1s", "--finish", "--state"]).arg(state);
    }
    command
}

fn overhead(generator: &Generator) {
    table("workload | without | a checkpoint each second | ratio");
    let hour = quiet::fleet(generator, "fleet", 1).workload;
    let [program, data] = [&hour.program, &hour.data].map(|path| fs::read_to_string(path).unwrap());
    let later = |hours: u64| {
        data.lines().map(move |line| {
            let (time, rest) = line[1..].split_at(line.find([' ', '.']).unwrap() - 1);
            format!("@{}{rest}\n", time.parse::<u64>().unwrap() + 3600 * hours)
        })
    };
    let day =
        generator.workload("fleet, a day", &program, &String::from_iter((0..24).flat_map(later)));
    for workload in [hour, day] {
        let out = |keeps_state: bool| workload.program.with_file_name(format!("{keeps_state}.out"));
        let time = |keeps_state: bool| {
            let mut command = stream(&workload, keeps_state);
            command.arg("--out").arg(out(keeps_state)).stdin(File::open(&workload.data).unwrap());
            let started = Instant::now();
            assert!(command.status().unwrap().success());
            started.elapsed().as_secs_f64()
        };
        let turns = [(); TURNS].map(|()| [time(false), time(true)]);
        let [without, with] = [0, 1].map(|side| {
            let mut times = turns.map(|turn| turn[side]);
            times.sort_by(f64::total_cmp);
            times[TURNS / 2]
        });
        assert!(fs::read(out(false)).unwrap() == fs::read(out(true)).unwrap());
        let (name, ratio) = (&workload.name, with / without);
        println!("| {name} | {} | {} | {ratio:.2} |", seconds(Some(without)), seconds(Some(with)));
    }
}

/// Saving includes the write to disk, and restoring the first time point after it.
fn large_states(generator: &Generator) {
    table("a million facts in | checkpoint MB | saved in | restored in");
    for (name, program) in STATES {
        let file = generator.workload("large state", program, "").data;
        let compiled = elarsc::compile("state.lars", program).unwrap();
        let open = || compiled.session_of_changes(&[], &Options::default()).unwrap();
        let key = |number: u64| Value::from(format!("sensor-{number}"));
        let mut session = open();
        for number in 0..MILLION {
            let args = [key(number), Value::from(number as i64 % 100)];
            session.insert(number / 1000, "reading", &args).unwrap();
        }
        session.advance(1000).unwrap();
        session.insert(1000, "asked", &[key(7)]).unwrap();
        session.insert(1000, "off", &[key(7)]).unwrap();
        let (saving, ()) = median(|| {
            let mut file = File::create(&file).unwrap();
            file.write_all(&session.save().unwrap()).and_then(|()| file.sync_all()).ok()
        })
        .unwrap();
        let (restoring, (_, changes)) = median(|| {
            let mut session = open().restore(&fs::read(&file).unwrap()).unwrap();
            session.advance(1001).ok().map(|changes| (session, changes))
        })
        .unwrap();
        assert!(changes.len() == 1 && changes == session.advance(1001).unwrap(), "{changes:?}");
        let size = file.metadata().unwrap().len() / MILLION;
        println!("| {name} | {size} | {} | {} |", seconds(Some(saving)), seconds(Some(restoring)));
    }
}

/// Each key comes once, and gets a null that a latch holds for 100 time points.
fn without_end(generator: &Generator) {
    table("facts with new keys | time | peak MB | largest directory, kB");
    let program = "exists I: case(I, K) :- seen(K).\n\
                   case(I, K) :- @(now - 1) case(I, K), [99] sometime seen(K).\n\
                   ?open(N) :- N = count { I : case(I, _) }.";
    let workload = generator.workload("without end", program, "");
    for facts in [10 * MILLION, 100 * MILLION] {
        let mut command = stream(&workload, true);
        command.args(["--stats", "--message-format", "json"]);
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let started = Instant::now();
        let mut child = command.spawn().unwrap();
        let mut input = BufWriter::new(child.stdin.take().unwrap());
        let mut largest = 0;
        for number in 0..facts {
            writeln!(input, "@{} seen(\"key-{number:09}\").", number / 100).unwrap();
            if number % MILLION == 0 {
                largest = largest.max(size(&workload.program.with_file_name("state")));
            }
        }
        drop(input);
        let output = child.wait_with_output().unwrap();
        assert!(output.stdout.ends_with(b"+@99 open(10000).\n"));
        let said = String::from_utf8(output.stderr).unwrap();
        let stats: serde_json::Value = serde_json::from_str(said.lines().last().unwrap()).unwrap();
        let time = seconds(Some(started.elapsed().as_secs_f64()));
        println!("| {facts} | {time} | {} | {} |", stats["stats"]["peak_mb"], largest / 1000);
    }
}

/// That of the two checkpoints. A third is there only while it is written.
fn size(directory: &Path) -> u64 {
    let files = ["checkpoint", "checkpoint.previous"].map(|name| directory.join(name).metadata());
    files.into_iter().flatten().map(|file| file.len()).sum()
}
