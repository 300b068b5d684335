//! A stream as a service: the rate of Kafka input, the cost of waiting, and how soon the wall clock alerts.

use std::cell::Cell;
use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::time::Duration;

use elarsc_test_support::brokers::{Tansu, find_program, free_port};
use jiff::Timestamp;

use crate::command::elarsc;
use crate::generate::Generator;
use crate::measure::{median, table};

const PARTITIONS: i32 = 3;
const TIME_POINTS: u64 = 3000;
/// In each partition.
const SENSORS: u64 = 100;
const BATCH: usize = 2000;
const PROGRAM: &str = "#input temp(sensor: text, value: number) at time.
hot(S) :- temp(S, V), V > 80.
?warm(S) :- [10] always hot(S).
";

/// A message for a time, a sensor and a value.
type Spelling = fn(u64, u64, u64) -> String;

pub fn run(_: &Generator) {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        folder.path().join(name).display().to_string()
    };
    alert_delay(&write("clock.lars", "#tick 100ms.\n?tick :- true."));
    if find_program("tansu").is_none() {
        return println!("\nThe rest needs `tansu` on PATH.");
    }
    let tansu = Tansu::start(free_port());
    kafka_rate(&tansu, &write("warm.lars", PROGRAM));
    let (program, log) = (write("idle.lars", "#tick 1s.\n#show p."), write("log", ""));
    let (topic, state) = (tansu.create("idle", PARTITIONS), folder.path().join("state"));
    let mut command = elarsc();
    command.args(["stream", &program, "--clock", "wall", "--follow", &log, "--data", &topic]);
    idle_share(command.arg("--state").arg(state));
}

fn kafka_rate(tansu: &Tansu, program: &str) {
    let spellings: [(&str, &str, Spelling); 2] = [
        ("facts", "", |time, sensor, value| format!("@{time} temp(s{sensor}, {value}).")),
        ("objects", "temp=", |time, sensor, value| {
            format!(r#"{{"time":{time},"sensor":"s{sensor}","value":{value}}}"#)
        }),
    ];
    table("messages | a client that only consumes | elarsc | share");
    for (name, predicate, spell) in spellings {
        let source = format!("{predicate}{}", tansu.create(name, PARTITIONS));
        for partition in 0..PARTITIONS {
            let first = partition as u64 * SENSORS;
            // Each even sensor is always hot.
            let readings =
                |time| (first..first + SENSORS).map(move |id| spell(time, id, 90 - id % 2 * 30));
            let messages: Vec<String> = (0..=TIME_POINTS).flat_map(readings).collect();
            for batch in messages.chunks(BATCH) {
                tansu.produce(
                    name,
                    partition,
                    batch.iter().map(|message| (None, message.clone(), 0)),
                );
            }
        }
        let messages = PARTITIONS as u64 * SENSORS * (TIME_POINTS + 1);
        let consumed = median(|| {
            let count = Cell::new(0);
            tansu.consume(name, PARTITIONS, |_, _| count.set(count.get() + 1));
            Some(count.get())
        });
        let horizon = (TIME_POINTS - 1).to_string();
        let options =
            ["stream", program, "--data", &source, "--horizon", &horizon, "--format", "count"];
        let answered = median(|| elarsc().args(options).output().ok());
        let ((plain, count), (ours, output)) = (consumed.unwrap(), answered.unwrap());
        assert_eq!(count, messages);
        let answers = PARTITIONS as u64 * SENSORS / 2 * TIME_POINTS;
        assert_eq!(String::from_utf8_lossy(&output.stdout), format!("warm {answers}\n"));
        let rate = |seconds: f64| format!("{:.0} a second", messages as f64 / seconds);
        println!("| {name} | {} | {} | {:.2} |", rate(plain), rate(ours), plain / ours);
    }
}

/// From the end of each tick to its answer.
fn alert_delay(program: &str) {
    let mut command = elarsc();
    command
        .args(["stream", program, "--clock", "wall"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let lines = BufReader::new(child.stdout.take().unwrap()).lines();
    let delay = |line: String| {
        let start: Timestamp = line.split(['@', ' ']).nth(1).unwrap().parse().unwrap();
        Timestamp::now().duration_since(start).as_secs_f64() * 1000.0 - 100.0
    };
    let mut delays: Vec<f64> = lines.take(100).map(|line| delay(line.unwrap())).collect();
    child.kill().and_then(|()| child.wait()).unwrap();
    delays.sort_by(f64::total_cmp);
    table("`--clock wall`, 100 ticks of 100 ms | median | worst");
    println!(
        "| from the end of a tick to its answer | {:.1} ms | {:.1} ms |",
        delays[50], delays[99]
    );
}

fn idle_share(command: &mut std::process::Command) {
    const SPAN: Duration = Duration::from_secs(30);
    let mut child = command.spawn().unwrap();
    // Linux gives each thread's time on a core in nanoseconds.
    let busy = || -> Option<u64> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", child.id())).ok()?.flatten();
        let stats = threads.map(|thread| std::fs::read_to_string(thread.path().join("schedstat")));
        stats.map(|stat| stat.ok()?.split(' ').next()?.parse::<u64>().ok()).sum()
    };
    std::thread::sleep(Duration::from_secs(2));
    let before = busy();
    std::thread::sleep(SPAN);
    let spent = busy().zip(before).map(|(after, before)| after.saturating_sub(before));
    assert_eq!(child.try_wait().unwrap(), None);
    child.kill().and_then(|()| child.wait()).unwrap();
    if let Some(spent) = spent {
        let share = 100.0 * spent as f64 / SPAN.as_nanos() as f64;
        println!(
            "\nIdle, with a file, three partitions, the wall clock and `--state`: {share:.2}% of a core."
        );
    }
}
