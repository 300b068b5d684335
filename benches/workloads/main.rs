//! Generates the workloads, runs them on every engine that is found, checks the answers, and prints tables.
//!
//! `cargo bench -- [--chasebench DIR] [SECTION…]`. `docs/performance.md` describes the sections.

mod changes;
mod checkpoints;
mod cliffs;
mod command;
mod dataflow;
mod editor;
mod floor;
mod generate;
mod measure;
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

const SECTIONS: [(&str, Section); 15] = [
    ("quiet", changes::quiet),
    ("growth", changes::growth),
    ("temporal", temporal::run),
    ("own", sections::own),
    ("peers", sections::peers),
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
    /// A folder with the ChaseBench scenarios `deep100` and `lubm001`; without it, their workloads are left out
    #[arg(long)]
    chasebench: Option<PathBuf>,
    /// Another build of elarsc, which the busy workloads are then run on, side by side with this one
    #[arg(long)]
    baseline: Option<PathBuf>,
    /// The benchmark runs itself with this, to be the hand-written peer
    #[arg(long, hide = true, num_args = 5)]
    dataflow: Vec<String>,
    /// The sections to run [default: all]
    #[arg(value_parser = SECTIONS.map(|(name, _)| name))]
    sections: Vec<String>,
    /// Cargo passes this to benchmarks, and not when it only tests that they start
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let arguments = Arguments::parse();
    if !arguments.dataflow.is_empty() {
        return dataflow::run(arguments.dataflow);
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
