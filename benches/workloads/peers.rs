//! Other engines, each on the best encoding that we can give it, and timed without writing results.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use elarsc_external::External;
use elarsc_rules::Backend;

use crate::command::elarsc;
use crate::generate::Workload;
use crate::measure::{median, seconds, table};

const TIMEOUT: Duration = Duration::from_secs(60);
const DIRECT_CONVEYOR: &str = include_str!("conveyor.rls");
const DRIVER: &str = "import sys; from nmo_python import *; NemoEngine(load_string(open(sys.argv[1]).read())).reason()";

pub fn locate(target: &str) -> Option<PathBuf> {
    External::all().find(|external| external.name() == target)?.locate().ok()
}

/// The built-in chase beside each engine that is found.
pub fn compare<'w>(workloads: impl IntoIterator<Item = &'w Workload>) {
    table("workload | chase | Nemo | VLog | GLog | best peer ÷ chase");
    for workload in workloads {
        let own = workload.run("");
        let mut times =
            ["nemo", "vlog", "glog"].map(|target| time_peer(workload, target, &own.output));
        let better = |known: Option<f64>, other: Option<f64>| {
            known.into_iter().chain(other).reduce(f64::min)
        };
        if workload.name.starts_with("conveyor") {
            times[0] = better(times[0], direct_nemo(workload, 10_000, false));
        } else if workload.name.starts_with("deep(0)") {
            times[2] = better(times[2], glog_tgchase(workload));
        }
        let ratio = times
            .into_iter()
            .fold(None, better)
            .map_or("–".to_owned(), |best| format!("{:.1}", best / own.seconds));
        println!(
            "| {} | {} | {} | {ratio} |",
            workload.name,
            seconds(Some(own.seconds)),
            times.map(seconds).join(" | ")
        );
    }
}

fn time(program: &Path, arguments: &[&str], folder: &Path) -> Option<f64> {
    let run = || {
        let started = Instant::now();
        let mut child = Command::new(program)
            .args(arguments)
            .current_dir(folder)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        while child.try_wait().unwrap().is_none() && started.elapsed() < TIMEOUT {
            std::thread::sleep(Duration::from_millis(2));
        }
        child.kill().and_then(|()| child.wait()).unwrap().success().then_some(())
    };
    median(run).map(|(seconds, ())| seconds)
}

fn emit(workload: &Workload, target: &str) -> Option<PathBuf> {
    let folder = workload.program.with_file_name(target);
    let mut command = elarsc();
    command
        .arg(&workload.program)
        .arg("--data")
        .arg(&workload.data)
        .args(["--target", target, "--emit"])
        .arg(&folder);
    command.output().unwrap().status.success().then_some(folder)
}

fn nemo(program: &str, folder: &Path, exports: bool) -> Option<f64> {
    let engine = locate("nemo")?;
    let unexported = program.replace("@export ", "@output ").replace(" :- csv{} .", " .");
    fs::write(folder.join("program.rls"), if exports { program } else { &unexported }).unwrap();
    let arguments: &[&str] = match (engine.ends_with("nmo"), exports) {
        (true, _) => &["-q", "-o", "--report", "none", "program.rls"],
        (false, true) => &["nemo_driver.py"],
        (false, false) => &["-c", DRIVER, "program.rls"],
    };
    time(&engine, arguments, folder)
}

/// Without the rules that only serve to write results.
fn vlog(engine: &Path, folder: &Path) -> Option<f64> {
    let rules = fs::read_to_string(folder.join("rules.dlog")).unwrap();
    let kept = rules.split_inclusive('\n').filter(|line| !line.starts_with("result_"));
    fs::write(folder.join("rules.dlog"), kept.collect::<String>()).unwrap();
    time(
        engine,
        &["mat", "--restrictedChase", "0", "--edb", "edb.conf", "--rules", "rules.dlog"],
        folder,
    )
}

/// The seconds that an engine takes on what elarsc emits for it, if its answers are right.
pub fn time_peer(workload: &Workload, target: &str, counts: &str) -> Option<f64> {
    let (engine, folder) = (locate(target)?, emit(workload, target)?);
    let seconds = match target {
        "nemo" => nemo(&fs::read_to_string(folder.join("program.rls")).unwrap(), &folder, false),
        _ => vlog(&engine, &folder),
    }?;
    assert_eq!(
        workload.try_run(&format!("--target {target} --timeout 3min"))?.output,
        counts,
        "{} on {target}",
        workload.name
    );
    Some(seconds)
}

/// The seconds that Nemo takes on conveyor as written directly for it.
pub fn direct_nemo(conveyor: &Workload, length: u64, exports: bool) -> Option<f64> {
    let folder = emit(conveyor, "nemo")?;
    let seconds =
        nemo(&DIRECT_CONVEYOR.replace("HORIZON", &(length - 1).to_string()), &folder, exports)?;
    for line in conveyor.counts.iter().flat_map(|counts| counts.lines()).filter(|_| exports) {
        let (name, count) = line.split_once(' ').unwrap();
        assert_eq!(
            fs::read_to_string(folder.join(format!("results/{name}.csv")))
                .unwrap()
                .lines()
                .count()
                .to_string(),
            count,
            "{name}"
        );
    }
    Some(seconds)
}

/// GLog's own chase on a program without windows whose rules have one body atom, with time as a last
/// argument. It is a restricted chase, and can lose facts, so it is only timed.
fn glog_tgchase(workload: &Workload) -> Option<f64> {
    let (engine, folder) = (locate("glog")?, emit(workload, "glog")?);
    let rule = |line: &str| {
        let (head, body) = line.rsplit(": ").next()?.trim_end_matches('.').split_once(" :- ")?;
        let body = body.splitn(3, ' ').last()?;
        let mut wildcards = 0..;
        let body: String = body
            .split_inclusive('_')
            .map(|part| part.replace('_', &format!("W{}", wildcards.next().unwrap_or(0))))
            .collect();
        let table = if body.starts_with('v') { "p_given_" } else { "" };
        Some(format!("{head} :- {table}{body}\n").replace(", ", ",").replace(')', ",T)"))
    };
    fs::write(
        folder.join("direct.dlog"),
        fs::read_to_string(&workload.program).unwrap().lines().filter_map(rule).collect::<String>(),
    )
    .unwrap();
    time(&engine, &["tgchase", "--edb", "edb.conf", "--rules", "direct.dlog"], &folder)
}
