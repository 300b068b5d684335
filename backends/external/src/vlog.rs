//! VLog, and its fork GLog, both under `mat` with the skolem chase: their other modes lose facts.

use elarsc_rules::{Atom, Capabilities, EmittedFile, Literal, LiteralKind, Term};

use crate::engine::Engine;
use crate::job::Job;
use crate::process::Finished;
use crate::results::{PLAIN_CSV, ResultFormat};
use crate::syntax::{self, join};
use crate::tokens::Spelling;

pub struct VLog {
    programs: &'static [&'static str],
    how_to_install: &'static str,
    status: &'static str,
}

pub const VLOG: VLog = VLog {
    programs: &["vlog"],
    how_to_install: "build it from https://github.com/karmaresearch/vlog, and put `vlog` on PATH",
    status: "tested with commit 10e23c7",
};

pub const GLOG: VLog = VLog {
    programs: &["glog"],
    how_to_install: "build it from https://github.com/karmaresearch/glog, and put `glog` on PATH",
    status: "tested with commit 69d4842",
};

/// The constant in the last row of each result.
const END: &str = "end";

impl Engine for VLog {
    fn name(&self) -> &'static str {
        self.programs[0]
    }

    fn capabilities(&self) -> Capabilities {
        let mut capabilities = Capabilities::default();
        capabilities.negation = true;
        capabilities.max_width = Some(250);
        capabilities
    }

    /// GLog would turn a number in the data into another value than the same number in a rule.
    fn spelling(&self) -> Spelling {
        let is_null = |field: &[u8]| {
            field
                .split(|&byte| byte == b'_')
                .map(|part| !part.is_empty() && part.iter().all(u8::is_ascii_digit))
                .eq([true; 3])
        };
        Spelling { has_integers: false, is_null }
    }

    fn files(&self, job: &Job<'_>) -> Vec<EmittedFile> {
        let tables = job
            .tables()
            .into_iter()
            .map(|(predicate, rows)| (job.names.predicate(predicate), rows));
        let mut files = Vec::new();
        let mut configuration = String::new();
        for (number, (name, rows)) in tables.chain([("started", b"n0\n".to_vec())]).enumerate() {
            let settings =
                [("predname", name), ("type", "INMEMORY"), ("param0", "data"), ("param1", name)];
            configuration
                .extend(settings.map(|(key, value)| format!("EDB{number}_{key}={value}\n")));
            files.push(EmittedFile::new(format!("data/{name}.csv"), rows));
        }
        // A head variable that the body lacks is existential.
        let rules = syntax::rules(job, "//", |rule, variables| {
            let literal = |literal: &Literal| match &literal.kind {
                LiteralKind::Atom(positive) => atom(positive, variables, job),
                _ => format!(
                    "~{}",
                    join(literal.nested().iter().filter_map(Literal::atom), "", |negated| atom(
                        negated, variables, job
                    ))
                ),
            };
            format!(
                "{} :- {}",
                atom(&rule.head[0], variables, job),
                join(&rule.body, ", ", literal)
            )
        });
        files.extend([
            EmittedFile::new("edb.conf", configuration),
            EmittedFile::new("rules.dlog", rules + &result_rules(job)),
        ]);
        files
    }

    fn programs(&self) -> &'static [&'static str] {
        self.programs
    }

    fn arguments(&self, _: &str) -> Vec<String> {
        let arguments = "mat --restrictedChase 0 --edb edb.conf --rules rules.dlog --storemat_path out --storemat_format csv --logLevel error";
        arguments.split(' ').map(str::to_owned).collect()
    }

    fn how_to_install(&self) -> &'static str {
        self.how_to_install
    }

    fn status(&self) -> &'static str {
        self.status
    }

    fn has_complained(&self, finished: &Finished) -> bool {
        finished.stderr.contains("ERROR")
    }

    fn result_file(&self, name: &str) -> String {
        format!("out/result_{name}")
    }

    fn result_format(&self) -> ResultFormat {
        ResultFormat { end_mark: Some(END), ..PLAIN_CSV }
    }
}

/// VLog does not check its writes, so each output is copied to a predicate that ends in a mark.
///
/// It writes rows in the order of their derivation, and nothing after a write has failed. A rule that
/// never fires puts the copy in a later stratum than the output, so all rows come in one step.
fn result_rules(job: &Job<'_>) -> String {
    let mut text =
        format!("\n// results: each ends in a row of `{END}`\nresult_due(X) :- started(X)\n");
    for output in job.outputs() {
        let name = job.names.predicate(output);
        let arity = job.problem.rules.predicate(output).arity;
        let row = join(1..=arity, ",", |column| format!("X{column}"));
        let mark = vec![END; arity].join(",");
        text += &format!(
            "result_{name}({row}) :- never_{arity}({row}), ~{name}({row})\n\
             result_{name}({row}) :- {name}({row})\n\
             result_{name}({mark}) :- result_due(X)\n"
        );
    }
    text
}

fn atom(atom: &Atom, variables: &[String], job: &Job<'_>) -> String {
    let term = |term: &Term| match term {
        Term::Var(var) => variables[var.index()].clone(),
        Term::Value(value) => job.tokens.constant(value),
    };
    format!("{}({})", job.names.predicate(atom.predicate), join(&atom.args, ",", term))
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::path::{Path, PathBuf};
    use std::process::ExitStatus;
    use std::time::Duration;

    use elarsc_rules::{Dictionary, Id};

    use super::*;
    use crate::results::read_results;
    use crate::tokens::Tokens;

    /// What the real engines printed and wrote, on rules that elarsc did not make.
    fn recorded(case: &str) -> [PathBuf; 2] {
        ["vlog-skolem", "glog-skolem"].map(|engine| Path::new("recorded").join(case).join(engine))
    }

    #[test]
    fn a_recorded_null_is_the_same_in_every_file() {
        for run in recorded("1-nulls") {
            let mut tokens = Tokens::new(VLOG.spelling(), Dictionary::default());
            let [incidents, opened] = ["incident", "opened"].map(|name| {
                // The recording's constants lack the prefix of our tokens.
                let text = fs::read_to_string(run.join("out").join(name))
                    .unwrap()
                    .replace(",b", ",c_b")
                    .replace(",t", ",n");
                let mut nulls: Vec<Id> = Vec::new();
                read_results(text.as_bytes(), PLAIN_CSV, 2, &mut tokens, |row| nulls.push(row[0]))
                    .unwrap();
                nulls.sort();
                nulls.dedup();
                nulls
            });
            assert!(
                incidents.len() == 3
                    && incidents == opened
                    && incidents.iter().all(|id| id.is_null())
            );
        }
    }

    #[test]
    fn recorded_text_that_is_no_token_is_not_guessed_at() {
        for run in recorded("2-strings") {
            let mut tokens = Tokens::new(VLOG.spelling(), Dictionary::default());
            let outcome = read_results(
                &fs::read(run.join("out/copy")).unwrap(),
                PLAIN_CSV,
                2,
                &mut tokens,
                |_| {},
            );
            assert!(outcome.unwrap_err().contains("unknown value"));
        }
    }

    #[test]
    fn a_recorded_syntax_error_is_a_failure_although_the_exit_code_is_0() {
        for (case, fails) in
            [("1-nulls", false), ("3-empty-table", false), ("4-syntax-error", true)]
        {
            for run in recorded(case) {
                let [stdout, stderr, exit] = ["stdout.txt", "stderr.txt", "exit.txt"]
                    .map(|file| fs::read_to_string(run.join(file)).unwrap());
                let finished = Finished {
                    status: ExitStatus::default(),
                    stdout,
                    stderr,
                    peak_memory: 0,
                    elapsed: Duration::ZERO,
                };
                assert_eq!((exit.trim(), VLOG.has_complained(&finished)), ("0", fails));
                assert_eq!(finished.failure("").to_string().contains("Failed parsing rule"), fails);
            }
        }
    }
}
