//! Each case as a test on each target, random programs on the external engines, and the public data sets.
//!
//! A test whose engine or data is absent shows as ignored. With `ELARSC_REQUIRE=nemo`, Nemo's must run.

mod cases;
mod random;
mod rdfox;
mod real;
mod target;

use std::process::ExitCode;

use elarsc::TimeEncoding;
use elarsc_external::External;
use elarsc_rules::Backend;
use libtest_mimic::Arguments;

use target::Target;

fn targets() -> Vec<Target> {
    const ALL: &[TimeEncoding] = &[TimeEncoding::Native, TimeEncoding::Facts, TimeEncoding::Binary];
    let required = std::env::var("ELARSC_REQUIRE").unwrap_or_default();
    let built_in = Target {
        label: "chase".into(),
        name: "chase".into(),
        engine: None,
        is_present: true,
        encodings: ALL,
    };
    let externals = External::all().map(|external| {
        let name = external.name().to_owned();
        // This program stands in for RDFox, which needs a licence.
        let (label, engine) = if name == "rdfox" {
            ("rdfox_stand_in".to_owned(), std::env::current_exe().ok())
        } else {
            (name.clone(), external.locate().ok())
        };
        let is_present = engine.is_some() || required.split(',').any(|other| other == name);
        Target {
            label,
            name,
            engine,
            is_present,
            encodings: if external.capabilities().integers { ALL } else { &ALL[1..] },
        }
    });
    [built_in].into_iter().chain(externals).collect()
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if arguments.first().is_some_and(|first| first == "sandbox") {
        rdfox::sandbox(&arguments[1..]);
        return ExitCode::SUCCESS;
    }
    let trials = targets()
        .into_iter()
        .flat_map(|target| [cases::trials(&target), random::trials(&target), real::trials(&target)])
        .flatten();
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit_code()
}
