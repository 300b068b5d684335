//! Work that is one large chase, at one time point.

use std::process::Command;

use fastrand::Rng;

use crate::generate::{Generator, Workload, lines};
use crate::measure::{median, seconds, table};
use crate::peers;

/// A ring, and two more edges from each node. So each node reaches all.
fn closure(generator: &Generator, nodes: u64) -> Workload {
    let program = "path(X, Y) :- edge(X, Y).\npath(X, Z) :- path(X, Y), edge(Y, Z).\n";
    let mut random = Rng::with_seed(1);
    let data = lines(3 * nodes, |number| {
        let from = number / 3;
        let to = if number % 3 == 0 { (from + 1) % nodes } else { random.u64(..nodes) };
        format!("edge(n{from}, n{to}).")
    });
    let counts = Some(format!("path {}\n", nodes * nodes));
    Workload { counts, ..generator.workload(&format!("closure, {nodes}"), program, &data) }
}

/// Andersen's analysis of random statements, each within one module of 100 variables.
fn points_to(generator: &Generator, modules: u64) -> Workload {
    const KINDS: [&str; 10] = [
        "address", "address", "address", "assign", "assign", "assign", "assign", "assign", "load",
        "store",
    ];
    let program = "points(Y, X) :- address(Y, X).\n\
                   points(Y, X) :- assign(Y, Z), points(Z, X).\n\
                   points(Y, W) :- load(Y, X), points(X, Z), points(Z, W).\n\
                   points(Z, W) :- store(Y, X), points(Y, Z), points(X, W).\n";
    let mut random = Rng::with_seed(1);
    let data = lines(170 * modules, |number| {
        let [to, from] = [(); 2].map(|()| number / 170 * 100 + random.u64(..100));
        format!("{}(v{to}, v{from}).", KINDS[number as usize % KINDS.len()])
    });
    generator.workload(&format!("points-to, {modules}"), program, &data)
}

fn ascent(workload: &Workload, counts: &str) -> Option<f64> {
    ["closure", "points-to"].iter().find(|name| workload.name.starts_with(**name))?;
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.arg("--ascent").arg(&workload.data);
    let (seconds, output) = median(|| command.output().ok())?;
    assert_eq!(String::from_utf8_lossy(&output.stdout), counts, "{}", workload.name);
    Some(seconds)
}

/// Each workload, after the one with a tenth of its size if there is one.
fn workloads(generator: &Generator) -> Vec<Workload> {
    let own = [1000, 3163].map(|nodes| closure(generator, nodes));
    let analyses = [200, 2000].map(|modules| points_to(generator, modules));
    let public = [generator.lubm(1), generator.lubm(10), generator.lubm(100), generator.deep200()];
    own.into_iter().chain(analyses).chain(public.into_iter().flatten()).collect()
}

pub fn own(generator: &Generator) {
    table(
        "workload | answers | one thread | two threads | gain | peak MB | Ascent | two threads ÷ Ascent",
    );
    for workload in workloads(generator) {
        let [one, two] = ["--threads 1", "--threads 2"].map(|threads| workload.run(threads));
        assert_eq!(one.output, two.output);
        let ascent = ascent(&workload, &two.output);
        println!(
            "| {} | {} | {} | {} | {:.2} | {:.0} | {} | {} |",
            workload.name,
            two.answers(),
            seconds(Some(one.seconds)),
            seconds(Some(two.seconds)),
            one.seconds / two.seconds,
            two.stat("peak_mb"),
            seconds(ascent),
            ascent.map_or("–".to_owned(), |ascent| format!("{:.2}", two.seconds / ascent))
        );
    }

    table("workload | skolem | restricted | ratio");
    for workload in
        [generator.deep(0, 100), generator.deep(0, 1), generator.deep200()].into_iter().flatten()
    {
        let [skolem, restricted] =
            ["", "--chase restricted"].map(|chase| workload.run(chase).seconds);
        let times = [skolem, restricted].map(|time| seconds(Some(time))).join(" | ");
        println!("| {} | {times} | {:.2} |", workload.name, restricted / skolem);
    }
}

pub fn peers(generator: &Generator) {
    let all = workloads(generator);
    let is_largest = |workload: &&Workload| {
        !["closure, 1000", "points-to, 200", "lubm"].contains(&&*workload.name)
    };
    peers::compare(all.iter().filter(is_largest));
}
