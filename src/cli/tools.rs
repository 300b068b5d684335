//! The small subcommands.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use clap::CommandFactory;
use elarsc_external::External;
use elarsc_rules::{Backend, Capabilities, Failure};

use super::args::{Cli, Explain, Import, ReportFormat};
use super::console::{Console, print, unwritten};
use super::signals;
use crate::diagnostics::{Error, Style, count};
use crate::io::input::read_program;
use crate::io::output::{columns, write_files};
use crate::runtime::batch::{Job, Purpose};
use crate::runtime::describe;

pub fn explain(args: &Explain, console: &Console) -> Result<(), Error> {
    let options = args.limits.apply(args.inputs.options());
    let checked = read_program(args.inputs.program())?;
    let (data, progress) = (args.inputs.data()?, Arc::default());
    let mut job = console
        .watch(&progress, || Job::load(&checked, &data, &options, Purpose::Answers, &progress))?;
    console.warn(&job.report.warnings, &checked)?;
    let explanation =
        console.watch(&progress, || crate::tools::explain::explain(&mut job, &args.fact))?;
    print(&if args.format == ReportFormat::Json { explanation.json() } else { explanation.text() })
}

pub fn init(file: &Path) -> Result<(), Error> {
    print(&crate::tools::init::init(file)?)
}

pub fn import(
    Import::Chasebench { dir, size, out }: &Import,
    console: &Console,
) -> Result<(), Error> {
    let imported = crate::tools::import::chasebench(dir, size.as_deref())
        .map_err(|diagnostics| Error { diagnostics, sources: Arc::default() })?;
    write_files([
        (out.join("program.lars"), imported.program.as_bytes()),
        (out.join("data.lars"), imported.data.as_bytes()),
    ])?;
    if console.style != Style::Json {
        console.say(&format!(
            "wrote program.lars, and data.lars with {}\n",
            count(imported.data.lines().count(), "fact")
        ));
    }
    Ok(())
}

pub fn targets() -> Result<(), Error> {
    let mut found = vec![["target", "found", "version", "status"].map(str::to_owned).to_vec()];
    found.push(
        ["chase", "built in", env!("CARGO_PKG_VERSION"), "tested against a reference evaluator"]
            .map(str::to_owned)
            .to_vec(),
    );
    // An engine that is asked for its version runs in a temporary folder.
    let interrupt = Arc::default();
    signals::catch(&interrupt);
    for external in External::all() {
        let program =
            external.locate().map_or("no".to_owned(), |program| program.display().to_string());
        found.push(vec![
            external.name().to_owned(),
            program,
            external.version().unwrap_or_else(|| "-".to_owned()),
            external.status().to_owned(),
        ]);
        if interrupt.load(Ordering::Relaxed) {
            return Err(describe(Failure::Interrupted, "", Vec::new).into());
        }
    }
    if crate::runtime::targets().any(|target| target.has_workers()) {
        let row = [
            "dataflow",
            "built in",
            env!("CARGO_PKG_VERSION"),
            "tested against the built-in chase",
        ];
        found.push(row.map(str::to_owned).to_vec());
    }

    type Feature = fn(&Capabilities) -> &'static str;
    const fn some(has_all: bool, has_some: bool, some: &'static str) -> &'static str {
        if has_all {
            "yes"
        } else if has_some {
            some
        } else {
            "no"
        }
    }
    let features: [(&str, Feature); 10] = [
        ("the core language", |_| "yes"),
        ("comparisons", |can| some(can.negation, true, "not !=")),
        ("stratified negation", |can| some(can.negation, false, "")),
        ("cycles back in time", |can| some(can.temporal, false, "")),
        ("+ - * number()", |can| some(can.temporal, can.integers, "integers")),
        ("count sum min max", |can| some(can.temporal, can.aggregates, "integers")),
        ("/ avg", |can| some(can.temporal, false, "")),
        ("--time native", |can| some(can.integers, false, "")),
        ("--chase restricted", |can| some(can.restricted_chase, false, "")),
        ("incremental stream", |can| some(can.temporal, false, "")),
    ];
    let row = |name: &str, cell: &dyn Fn(&dyn Backend) -> String| {
        [name.to_owned()]
            .into_iter()
            .chain(crate::runtime::targets().map(|target| cell(&*target)))
            .collect()
    };
    let header = row("", &|target| target.name().to_owned());
    let only = |can: bool| if can { "yes" } else { "no" }.to_owned();
    let reach = [
        row("unbounded look-ahead", &|target| only(!target.has_workers())),
        row("a cluster", &|target| only(target.has_workers())),
    ];
    let matrix: Vec<Vec<String>> =
        [header]
            .into_iter()
            .chain(features.map(|(name, feature)| {
                row(name, &|target| feature(&target.capabilities()).to_owned())
            }))
            .chain(reach)
            .collect();
    print(&format!(
        "{}\n{}\nintegers: only where 64-bit integers are sure to give the exact result\n",
        columns(&found),
        columns(&matrix)
    ))
}

pub fn completions(shell: clap_complete::Shell) -> Result<(), Error> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "elarsc", &mut script);
    print(&String::from_utf8_lossy(&script))
}

/// One page for the command and all its subcommands.
pub fn man() -> Result<(), Error> {
    let mut page = Vec::new();
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    let main = clap_mangen::Man::new(command.clone());
    let sections = [
        clap_mangen::Man::render_title,
        clap_mangen::Man::render_name_section,
        clap_mangen::Man::render_synopsis_section,
        clap_mangen::Man::render_options_section,
        clap_mangen::Man::render_extra_section,
    ];
    sections.into_iter().try_for_each(|section| section(&main, &mut page)).map_err(unwritten)?;
    let mut text = String::from_utf8_lossy(&page).replace(".SH EXTRA", ".SH EXAMPLES");
    for subcommand in command.get_subcommands().flat_map(|command| {
        if command.has_subcommands() { command.get_subcommands().collect() } else { vec![command] }
    }) {
        page.clear();
        let part = clap_mangen::Man::new(subcommand.clone());
        sections[1..]
            .iter()
            .try_for_each(|section| section(&part, &mut page))
            .map_err(unwritten)?;
        let title = subcommand.get_bin_name().unwrap_or(subcommand.get_name()).to_uppercase();
        text += &format!(
            ".SH {title}\n{}",
            String::from_utf8_lossy(&page)
                .replace(".SH EXTRA", ".SH EXAMPLES")
                .replace(".SH ", ".SS ")
        );
    }
    print(&text)
}
