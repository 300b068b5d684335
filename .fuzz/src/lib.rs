//! What the fuzz targets do. Each says whether it accepted its input, and must never panic.

use std::sync::LazyLock;
use std::time::Duration;

use elarsc::{Compiled, Data, Error, Options};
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
fn echo(compiled: &Compiled, data: Data) -> bool {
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
    let compiled = elarsc::compile("fuzz", "#tick 1s.\n#show p, q, r.\nq(1, 1) :- p(0).").unwrap();
    echo(&compiled, Data::bytes("fuzz", bytes))
}

/// A program around a declaration of `p`. Its rule makes the reader look for what a rule would miss.
fn declaring(declaration: &str) -> Result<Compiled, Error> {
    let rule = "q(N) :- N = sum { A : p(A, _) }.";
    elarsc::compile("fuzz", &format!("{declaration}\n{rule}\n#show p."))
}

fn all_declaring(declarations: &[&str]) -> Vec<Compiled> {
    declarations.iter().map(|declaration| declaring(declaration).unwrap()).collect()
}

/// Reads a table by each program, and says whether any accepted it.
fn read_by(programs: &[Compiled], bytes: &[u8]) -> bool {
    let read = |compiled: &&Compiled| echo(compiled, Data::bytes("fuzz", bytes).table_for("p"));
    programs.iter().filter(read).count() > 0
}

/// Reads delimited text: with timestamps and with time points, with a header and without.
pub fn table(bytes: &[u8]) -> bool {
    static PROGRAMS: LazyLock<Vec<Compiled>> = LazyLock::new(|| {
        all_declaring(&[
            "#tick 1d. #zone \"Europe/Berlin\". #input p(a, n: number) at t.",
            "#input p(a, n: number) at t to u.",
            "#tick 1d. #input p(3, 4: time) at (1, 2).",
        ])
    });
    read_by(&PROGRAMS, bytes)
}

/// Reads JSON objects by paths.
pub fn json(bytes: &[u8]) -> bool {
    static PROGRAMS: LazyLock<Vec<Compiled>> = LazyLock::new(|| {
        all_declaring(&[
            "#tick 1d. #input p(\"a.b[1].c\", topic: text) at t.",
            "#input p(a, n: number) at \"h.t\".",
        ])
    });
    read_by(&PROGRAMS, bytes)
}

/// Reads a text log, whose first line is the pattern of its times.
pub fn log(bytes: &[u8]) -> bool {
    let (pattern, lines) = bytes.split_at(bytes.iter().take_while(|&&byte| byte != b'\n').count());
    let pattern = elarsc::Value::from(&*String::from_utf8_lossy(pattern));
    let regex = r#""^(?<t>[^=]*)=(?<a>[^ ]+)?(?: (?<n>.*))?""#;
    let declaration =
        format!("#tick 1d. #input p(a, n: number) at t as {pattern} matching {regex}.");
    accepts(declaring(&declaration)).is_some_and(|compiled| read_by(&[compiled], lines))
}

/// Reads Turtle or N-Triples.
pub fn rdf(bytes: &[u8]) -> bool {
    static PROGRAMS: LazyLock<Vec<Compiled>> =
        LazyLock::new(|| all_declaring(&["#input p(object, subject)."]));
    read_by(&PROGRAMS, bytes)
}

/// Reads a result file as each engine's.
pub fn engine_output(bytes: &[u8]) -> bool {
    External::all().filter(|engine| check_results(engine, bytes, 2).is_ok()).count() > 0
}
