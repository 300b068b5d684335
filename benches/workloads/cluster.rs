//! `--target dataflow`: on one worker beside the hand-written peer, and across processes on loopback.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::process::Stdio;
use std::time::Instant;

use elarsc_test_support::brokers::free_port;
use fastrand::Rng;
use serde_json::Value;

use crate::changes;
use crate::command::elarsc;
use crate::generate::{Generator, Workload, lines};
use crate::measure::{seconds, table};
use crate::quiet::fleet_rules;

/// Short runs are repeated, and the best counts.
const READINGS_TO_REPEAT: u64 = 10_000_000;

pub fn one_worker(generator: &Generator) {
    changes::against_the_peer(generator, "--target dataflow");
}

/// Like fleet, with the devices as stored data, and a file of readings for each process.
fn fleet(generator: &Generator, devices: u64, minutes: u64, processes: u64) -> Workload {
    let name = format!("cluster, {devices}");
    let workload = generator.workload(
        &name,
        &fleet_rules(300),
        &lines(devices, |it| format!("device(d{it}).")),
    );
    let file = |process| {
        BufWriter::new(File::create(workload.data.with_extension(format!("{process}"))).unwrap())
    };
    let mut files: Vec<_> = (0..processes).map(file).collect();
    let mut random = Rng::with_seed(1);
    let mut silent_until = vec![0; devices as usize];
    for second in 0..60 * minutes {
        for device in (second % 60..devices).step_by(60) {
            if silent_until[device as usize] <= second {
                let file = &mut files[(device / 60 % processes) as usize];
                writeln!(file, "@{second} temp(d{device}, {}).", random.u32(60..96)).unwrap();
                silent_until[device as usize] =
                    second + if random.u8(..100) == 0 { 660 } else { 0 };
            }
        }
    }
    workload
}

/// The seconds until all have ended, the changes, and what each says of itself.
fn run(workload: &Workload, processes: u64) -> (f64, Vec<u8>, Vec<Value>) {
    let hosts: Vec<String> = (0..processes).map(|_| format!("127.0.0.1:{}", free_port())).collect();
    let start = |process: u64| {
        let mut command = elarsc();
        command.arg("stream").arg(&workload.program).arg("--data").arg(&workload.data);
        command.args(
            "--target dataflow --threads 1 --changes --stats --message-format json".split(' '),
        );
        command.args(["--hosts", &hosts.join(","), "--process", &process.to_string()]);
        command.stdin(File::open(workload.data.with_extension(process.to_string())).unwrap());
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let started = Instant::now();
    let children: Vec<_> = (0..processes).map(start).collect();
    let mut outputs: Vec<_> =
        children.into_iter().map(|child| child.wait_with_output().unwrap()).collect();
    let seconds = started.elapsed().as_secs_f64();
    let stats = outputs.iter().map(|output| {
        let messages = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{messages}");
        serde_json::from_str::<Value>(messages.lines().last().unwrap()).unwrap()["stats"].clone()
    });
    let stats = stats.collect();
    (seconds, outputs.swap_remove(0).stdout, stats)
}

pub fn processes(generator: &Generator) {
    table(
        "devices | minutes | processes | readings | time | peak MB of the largest | bytes sent for each reading",
    );
    for (devices, minutes, counts) in [
        (100_000, 60, &[1, 2][..]),
        (1_000_000, 10, &[1, 4]),
        (20_000, 30, &[2]),
        (20_000, 300, &[2]),
    ] {
        let mut expected = None;
        for &processes in counts {
            let workload = fleet(generator, devices, minutes, processes);
            let runs = if devices * minutes < READINGS_TO_REPEAT { 3 } else { 1 };
            let runs = (0..runs).map(|_| run(&workload, processes));
            let (time, changes, stats) = runs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
            assert!(*expected.get_or_insert_with(|| changes.clone()) == changes);
            let figures = |name| stats.iter().map(move |stats| stats[name].as_f64().unwrap_or(0.0));
            let readings: f64 = figures("input_facts").sum();
            println!(
                "| {devices} | {minutes} | {processes} | {readings} | {} | {:.0} | {:.0} |",
                seconds(Some(time)),
                figures("peak_mb").fold(0.0, f64::max),
                figures("bytes_sent").sum::<f64>() / readings
            );
            fs::remove_dir_all(workload.data.parent().unwrap()).unwrap();
        }
    }
}
