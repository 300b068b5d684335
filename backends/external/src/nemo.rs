//! Nemo, as the command `nmo` or as the Python package `nemo-python`.

use std::path::Path;

use elarsc_rules::{
    Aggregate, Atom, Capabilities, EmittedFile, Function, Literal, LiteralKind, Rule, Term,
};

use crate::engine::Engine;
use crate::job::Job;
use crate::process::ask;
use crate::results::{PLAIN_CSV, ResultFormat};
use crate::syntax::{self, expression, join};
use crate::tokens::Spelling;

pub struct Nemo;

fn is_python(program: &Path) -> bool {
    program.file_name().is_some_and(|name| name.to_string_lossy().starts_with("python"))
}

impl Engine for Nemo {
    fn name(&self) -> &'static str {
        "nemo"
    }

    fn capabilities(&self) -> Capabilities {
        let mut capabilities = Capabilities::everything();
        capabilities.temporal = false;
        // It panics on a computed value in the head of an existential rule.
        capabilities.computed_frontiers = false;
        capabilities
    }

    fn spelling(&self) -> Spelling {
        Spelling { has_integers: true, is_null: |field| field.starts_with(b"_:") }
    }

    fn files(&self, job: &Job<'_>) -> Vec<EmittedFile> {
        let mut files = vec![EmittedFile::new("nemo_driver.py", include_str!("nemo_driver.py"))];
        // `@output` keeps Nemo from merging rules into an import, which loses facts.
        let mut text = String::new();
        for (predicate, rows) in job.tables() {
            let name = job.names.predicate(predicate);
            let format = vec!["any"; job.problem.rules.predicate(predicate).arity].join(",");
            text += &format!(
                "@import {name} :- csv{{resource=\"data/{name}.csv\", format=({format})}} .\n@output {name} .\n"
            );
            files.push(EmittedFile::new(format!("data/{name}.csv"), rows));
        }
        text += &syntax::rules(job, "%", |rule, variables| Printer { job, rule, variables }.rule());
        text += "\n";
        text.extend(
            job.outputs()
                .map(|output| format!("@export {} :- csv{{}} .\n", job.names.predicate(output))),
        );
        files.push(EmittedFile::new("program.rls", text));
        files
    }

    fn programs(&self) -> &'static [&'static str] {
        &["nmo", "python3", "python"]
    }

    fn is_usable(&self, program: &Path) -> bool {
        !is_python(program)
            || ask(
                program,
                &["-c", "import importlib.util as u, sys; sys.exit(not u.find_spec('nmo_python'))"],
            )
            .is_some()
    }

    fn arguments(&self, program: &Path) -> Vec<String> {
        let arguments = if is_python(program) {
            "nemo_driver.py"
        } else {
            "-q --report none -o -D results program.rls"
        };
        arguments.split(' ').map(str::to_owned).collect()
    }

    fn version(&self, program: &Path) -> Option<String> {
        let of_package = [
            "-c",
            "import importlib.metadata as m; print('nemo-python', m.version('nemo-python'))",
        ];
        ask(program, if is_python(program) { &of_package } else { &["--version"] })
    }

    fn how_to_install(&self) -> &'static str {
        "run `pip install nemo-python`, or put Nemo's `nmo` on PATH"
    }

    fn status(&self) -> &'static str {
        "tested with nemo-python 0.10.1"
    }

    fn result_file(&self, name: &str) -> String {
        format!("results/{name}.csv")
    }

    fn result_format(&self) -> ResultFormat {
        PLAIN_CSV
    }
}

struct Printer<'a> {
    job: &'a Job<'a>,
    rule: &'a Rule,
    variables: &'a [String],
}

impl Printer<'_> {
    fn rule(&self) -> String {
        match &self.rule.body[..] {
            [_, Literal { kind: LiteralKind::Aggregate(aggregate), .. }] => {
                self.aggregate(aggregate)
            }
            body => format!(
                "{} :- {} .",
                join(&self.rule.head, ", ", |atom| self.atom(atom)),
                join(body, ", ", |literal| self.literal(literal))
            ),
        }
    }

    /// An aggregate stands in the head, where it ranges over the distinct tuples of its own arguments.
    fn aggregate(&self, aggregate: &Aggregate) -> String {
        let terms = if matches!(aggregate.function, Function::Min | Function::Max) {
            &aggregate.tuple[..1]
        } else {
            &aggregate.tuple
        };
        let call =
            format!("#{}({})", aggregate.function, join(terms, ", ", |term| self.term(term)));
        let head = &self.rule.head[0];
        let args = join(&head.args, ", ", |term| {
            if term.var() == Some(aggregate.result) { call.clone() } else { self.term(term) }
        });
        format!(
            "{}({args}) :- {} .",
            self.job.names.predicate(head.predicate),
            self.literal(&aggregate.body[0])
        )
    }

    fn literal(&self, literal: &Literal) -> String {
        match &literal.kind {
            LiteralKind::Atom(atom) => self.atom(atom),
            LiteralKind::Not(negated) => format!("~{}", self.literal(&negated[0])),
            LiteralKind::Compare(left, comparison, right) => {
                let [left, right] =
                    [left, right].map(|side| expression(side, &|term| self.term(term)));
                format!("{left} {comparison} {right}")
            }
            _ => unreachable!("lowering leaves nothing else"),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        format!(
            "{}({})",
            self.job.names.predicate(atom.predicate),
            join(&atom.args, ", ", |term| self.term(term))
        )
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Var(var) if self.rule.existentials().contains(var) => {
                format!("!{}", self.variables[var.index()])
            }
            Term::Var(var) => format!("?{}", self.variables[var.index()]),
            Term::Value(value) => self.job.tokens.constant(value),
        }
    }
}
