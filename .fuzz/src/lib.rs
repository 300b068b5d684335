//! What the fuzz targets do. Each says whether it accepted its input, and must never panic.

use std::time::Duration;

use elarsc::{Data, Error, Options};
use elarsc_external::{External, check_results};

/// Errors are rendered too, since cutting excerpts is as delicate as reading.
fn accepts<T>(outcome: Result<T, Error>) -> Option<T> {
    outcome.inspect_err(|error| assert!(error.to_string().contains("error["))).ok()
}

/// Compiles a program, checks it, and runs its first time point.
pub fn program(bytes: &[u8]) -> bool {
    let Some(compiled) = accepts(elarsc::compile("fuzz", &String::from_utf8_lossy(bytes))) else {
        return false;
    };
    let mut options = Options::default();
    (options.horizon, options.max_facts, options.timeout) =
        (Some(3.into()), Some(500), Some(Duration::from_millis(100)));
    if let Some(report) = accepts(compiled.check(&[], &options)) {
        report
            .warnings
            .iter()
            .for_each(|warning| assert!(compiled.render(warning).starts_with("warning[")));
    }
    // An `#input` could name any file on the machine.
    if !bytes.windows(4).any(|word| word == b"from") {
        accepts(compiled.run(&[], &options));
    }
    true
}

/// Reads data, and checks that what it prints reads back as the same.
fn echo(program: &str, data: Data) -> bool {
    let compiled = elarsc::compile("fuzz", program).unwrap();
    let mut options = Options::default();
    (options.horizon, options.threads) = (Some(20.into()), 1.try_into().ok());
    let Some(outcome) = accepts(compiled.run(&[data], &options)) else { return false };
    outcome
        .warnings
        .iter()
        .for_each(|warning| assert!(compiled.render(warning).starts_with("warning[")));
    let printed: String = outcome
        .facts
        .iter()
        .map(|fact| format!("@{} {}\n", fact.time, fact.to_string().split_once(' ').unwrap().1))
        .collect();
    let again = compiled.run(&[Data::bytes("printed", printed)], &options).unwrap().facts;
    assert!(
        again
            .iter()
            .map(|fact| (fact.time, &fact.args))
            .eq(outcome.facts.iter().map(|fact| (fact.time, &fact.args)))
    );
    true
}

/// Reads a fact file or JSON Lines.
pub fn facts(bytes: &[u8]) -> bool {
    echo("#tick 1s.\n#show p, q, r.\nq(1, 1) :- p(0).", Data::bytes("fuzz", bytes))
}

/// Reads a table, with timestamps and with time points.
pub fn table(bytes: &[u8]) -> bool {
    let read = |tick: &str| {
        echo(
            &format!("{tick}#input p(a, n: number) at t.\n#show p."),
            Data::bytes("fuzz", bytes).table_for("p"),
        )
    };
    read("#tick 1d.\n") | read("")
}

/// Reads a result file as each engine's.
pub fn engine_output(bytes: &[u8]) -> bool {
    External::all().filter(|engine| check_results(engine, bytes, 2).is_ok()).count() > 0
}
