//! Nexmark's queries beside DuckDB, which also checks the answers. It must be installed for `python3`.

mod events;

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::command::elarsc;
use crate::generate::{Generator, Workload};
use crate::measure::{seconds, table};

const EVENTS: u64 = 1_000_000;
const PEER_RUNS: usize = 5;

macro_rules! queries {
    ($($name:literal)*) => {
        [$(($name, include_str!(concat!($name, ".lars")), include_str!(concat!($name, ".sql")))),*]
    };
}

pub fn run(generator: &Generator) {
    let folder = generator.workload("nexmark", "", "").program.with_file_name("");
    for (name, rows) in events::TABLES.iter().zip(events::tables(EVENTS)) {
        fs::write(folder.join(format!("{name}.csv")), rows).unwrap();
    }
    table(
        "query | answers | elarsc | DuckDB | elarsc ÷ DuckDB | `stream` | its peak MB | three times as long",
    );
    for (name, rules, sql) in queries!("q3" "q4" "q5" "q6" "q7" "q8" "q11" "q18" "q19") {
        let (mut rules, mut sql) = (rules.to_owned(), sql.to_owned());
        if rules.contains("won(") || rules.contains("closes(") {
            rules.insert_str(0, include_str!("closing.lars"));
            sql.insert_str(0, include_str!("closing.sql"));
        }
        // Each engine reads only the tables that the query needs.
        let is_wanted = events::TABLES.map(|table| rules.contains(&format!("{table}(")));
        let workload = |events| {
            generator.workload(
                &format!("{name}, {events}"),
                &rules,
                &events::facts(events, is_wanted),
            )
        };
        let (usual, long) = (workload(EVENTS), workload(3 * EVENTS));
        let [batch, stream] = ["", "stream"].map(|options| usual.run(options));
        assert_eq!(batch.output, stream.output);
        let peer = peer(&sql, &folder).map(|(seconds, expected)| {
            assert!(answers(&usual) == expected, "{name} differs from DuckDB");
            seconds
        });
        println!(
            "| {name} | {} | {} | {} | {:.1} | {} | {:.0} | {:.0} |",
            batch.answers(),
            seconds(Some(batch.seconds)),
            seconds(peer),
            batch.seconds / peer.unwrap_or(f64::NAN),
            seconds(Some(stream.seconds)),
            stream.stat("peak_mb"),
            long.run("stream").stat("peak_mb")
        );
        fs::remove_file(long.data).unwrap();
    }
}

fn sorted_rows(csv: &[u8]) -> Vec<String> {
    let mut rows: Vec<String> =
        String::from_utf8_lossy(csv).lines().skip(1).map(str::to_owned).collect();
    rows.sort_unstable();
    rows
}

fn answers(workload: &Workload) -> Vec<String> {
    let mut command = elarsc();
    command.arg(&workload.program).arg("--data").arg(&workload.data).args(["--format", "csv"]);
    sorted_rows(&command.output().unwrap().stdout)
}

/// The median of the times that it reports, and its answers.
fn peer(sql: &str, folder: &Path) -> Option<(f64, Vec<String>)> {
    let sql = sql.replace("$LAST", &(EVENTS / events::PER_TIME_POINT - 1).to_string());
    let run = |_| {
        let mut command = Command::new("python3");
        command.args(["-c", include_str!("peer.py"), &sql]).current_dir(folder);
        let output = command.output().ok().filter(|output| output.status.success())?.stdout;
        Some((str::from_utf8(&output).ok()?.lines().next()?.parse::<f64>().ok()?, output))
    };
    let mut runs: Vec<_> = (0..PEER_RUNS).map(run).collect::<Option<_>>()?;
    runs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (seconds, output) = &runs[PEER_RUNS / 2];
    Some((*seconds, sorted_rows(output)))
}
