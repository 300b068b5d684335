//! Generates the workloads, runs them on every engine that is found, checks the answers, and prints tables.
//!
//! `cargo bench -- [--chasebench DIR] [SECTION…]`. `docs/performance.md` describes the sections.

mod by_hand;
mod changes;
mod checkpoints;
mod cliffs;
mod cluster;
mod command;
mod compiled;
mod editor;
mod floor;
mod generate;
mod large;
mod measure;
mod nexmark;
mod peers;
mod quiet;
mod reading;
mod sections;
mod service;
mod temporal;

use std::path::{Path, PathBuf};

use clap::Parser;

use generate::Generator;

type Section = fn(&Generator);

const SECTIONS: [(&str, Section); 20] = [
    ("quiet", changes::quiet),
    ("growth", changes::growth),
    ("temporal", temporal::run),
    ("own", sections::own),
    ("peers", sections::peers),
    ("large", large::own),
    ("large-peers", large::peers),
    ("nexmark", nexmark::run),
    ("dataflow", cluster::one_worker),
    ("cluster", cluster::processes),
    ("direct", sections::direct),
    ("scaling", sections::scaling),
    ("stream", sections::stream),
    ("checkpoints", checkpoints::run),
    ("deep", sections::deep),
    ("paper", sections::paper),
    ("reading", reading::run),
    ("cliffs", cliffs::run),
    ("editor", editor::run),
    ("service", service::run),
];

#[derive(Parser)]
struct Arguments {
    /// A folder with the ChaseBench scenarios `deep100`, `deep200` and `lubm001`; the workloads of any that is missing are left out
    #[arg(long)]
    chasebench: Option<PathBuf>,
    /// Another build of elarsc, which the busy workloads are then run on, side by side with this one
    #[arg(long)]
    baseline: Option<PathBuf>,
    /// The benchmark runs itself with this, to be the hand-written peer
    #[arg(long, hide = true, num_args = 5)]
    by_hand: Vec<String>,
    /// And with this, to be the program that Ascent compiles
    #[arg(long, hide = true)]
    ascent: Option<PathBuf>,
    /// The sections to run [default: all]
    #[arg(value_parser = SECTIONS.map(|(name, _)| name))]
    sections: Vec<String>,
    /// Cargo passes this to benchmarks, and not when it only tests that they start
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let arguments = Arguments::parse();
    if !arguments.by_hand.is_empty() {
        return by_hand::run(arguments.by_hand);
    }
    if let Some(data) = arguments.ascent {
        return compiled::run(&data);
    }
    let generator = Generator::new(
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("workloads"),
        arguments.chasebench,
    );
    if let Some(baseline) = arguments.baseline {
        return sections::against(&generator, &baseline);
    }
    for (name, section) in SECTIONS.into_iter().filter(|_| arguments.bench) {
        if arguments.sections.is_empty() || arguments.sections.iter().any(|wanted| wanted == name) {
            println!("\n## {name}");
            section(&generator);
        }
    }
}
