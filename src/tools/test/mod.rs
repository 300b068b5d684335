//! Tests for rules: scenarios with some facts, and what must and must not hold when.

mod coverage;
mod expectation;
mod files;
mod judge;
mod observe;
mod parse;
mod runs;
mod scenario;

use std::path::Path;
use std::sync::Arc;

use crate::compiler::Checked;
use crate::compiler::program::Program;
use crate::diagnostics::Error;
use crate::io::input::{Data, read_program, read_text};
use crate::runtime::Options;
use coverage::Coverage;
use scenario::{Scenario, ScenarioFile};

pub(crate) use files::{find_scenarios, is_scenario_file};

/// A program and the scenarios beside it.
pub(crate) struct Suite {
    checked: Checked,
    file: ScenarioFile,
    scenarios: Vec<Scenario>,
}

pub(crate) struct Verdict {
    pub scenario: String,
    /// An account of each expectation that was not met.
    pub failures: Vec<String>,
}

pub(crate) struct Outcome {
    pub verdicts: Vec<Verdict>,
    /// The rules that no scenario fired, each with its place.
    pub idle_rules: Vec<String>,
}

impl Suite {
    pub fn read(scenarios: &Path) -> Result<Suite, Error> {
        let data = Data::file(scenarios);
        let file = ScenarioFile { name: data.name(), text: read_text(&data)? };
        let checked = without_tables(read_program(&files::program_of(scenarios))?);
        let scenarios = parse::parse(&file, &checked.program)
            .map_err(|diagnostics| Error { diagnostics, sources: checked.sources.clone() })?;
        Ok(Suite { checked, file, scenarios })
    }

    pub fn run(&self, options: &Options) -> Result<Outcome, Error> {
        let mut coverage = Coverage::new(&self.checked);
        let mut verdicts = Vec::new();
        for scenario in &self.scenarios {
            let data = scenario.data(&self.file);
            let failures = judge::failures(&self.checked, &self.file, scenario, &data, options)?;
            verdicts.push(Verdict { scenario: scenario.name.clone(), failures });
            coverage.add(&data, options)?;
        }
        Ok(Outcome { verdicts, idle_rules: coverage.idle_rules() })
    }
}

/// A scenario brings its own facts, so the files that `#input` names are not read.
fn without_tables(checked: Checked) -> Checked {
    let mut program = Program::clone(&checked.program);
    program.inputs.iter_mut().for_each(|input| input.file = None);
    Checked { program: Arc::new(program), ..checked }
}
