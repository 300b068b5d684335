//! `elarsc test`.

use std::io::Write;

use super::args::Test;
use super::console::{Dispensable, output, print_to};
use crate::diagnostics::{Diagnostic, Error, codes, count};
use crate::runtime::Options;
use crate::tools::test::{Outcome, Suite, find_scenarios};

pub fn run(args: &Test) -> Result<(), Error> {
    let options = args.limits.apply(Options::default());
    let mut files = Vec::new();
    for path in &args.paths {
        files.extend(find_scenarios(path)?);
    }
    // A reader that goes away must not turn a failure into exit code 0.
    let mut output = Dispensable::new(output());
    let mut total = 0;
    let mut failed = 0;
    for file in files {
        let outcome = Suite::read(&file)?.run(&options)?;
        total += outcome.verdicts.len();
        failed += outcome.verdicts.iter().filter(|verdict| !verdict.failures.is_empty()).count();
        print_to(output.by_ref(), &format!("{}\n{}\n", file.display(), spell(&outcome)))?;
    }
    if failed > 0 {
        let message = format!("{failed} of {} failed", count(total, "scenario"));
        return Err(Diagnostic::new(codes::SCENARIO_FAILED, message).into());
    }
    print_to(output, &format!("{} passed\n", count(total, "scenario")))
}

fn spell(outcome: &Outcome) -> String {
    let mut text = String::new();
    for verdict in &outcome.verdicts {
        let word = if verdict.failures.is_empty() { "ok" } else { "FAILED" };
        text += &format!("  {word:8}{}\n", verdict.scenario);
    }
    for failure in outcome.verdicts.iter().flat_map(|verdict| &verdict.failures) {
        text += &format!("\n{failure}");
    }
    if !outcome.idle_rules.is_empty() {
        text += &format!("\nno scenario fired {}:\n", count(outcome.idle_rules.len(), "rule"));
        text.extend(outcome.idle_rules.iter().map(|rule| format!("  {rule}\n")));
    }
    text
}
