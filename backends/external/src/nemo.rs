//! Nemo, as the command `nmo` or as the Python package `nemo-python`.

use elarsc_rules::{
    Aggregate, Atom, Capabilities, EmittedFile, Failure, Function, Literal, LiteralKind, Rule, Term,
};

use crate::engine::{Engine, Identity};
use crate::job::Job;
use crate::process::Probe;
use crate::results::{PLAIN_CSV, ResultFormat};
use crate::syntax::{self, expression, join};
use crate::tokens::Spelling;

/// The faults that are worked round are those of this release. Earlier ones may have others.
const LEAST_VERSION: [u64; 3] = [0, 10, 1];

/// Fails without the package. One that is merely on the path has no version.
const DESCRIBE_PACKAGE: &str = "import importlib.util as u, importlib.metadata as m, sys; \
    u.find_spec('nmo_python') or sys.exit(1); \
    print('nemo-python', *[d.version for d in m.distributions(name='nemo-python')][:1])";

pub struct Nemo;

/// The numbers of the last word, as in `nemo-cli 0.10.1-dev`.
fn release(description: &str) -> Option<[u64; 3]> {
    let word = description.lines().next()?.split(' ').next_back()?;
    let mut numbers = word.split(|letter: char| !letter.is_ascii_digit()).map(str::parse);
    Some([numbers.next()?.ok()?, numbers.next()?.ok()?, numbers.next()?.ok()?])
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

    fn identify(&self, probe: &Probe<'_>) -> Result<Identity, Failure> {
        let program = probe.program.display();
        let mut identity = Identity { acts_as: "nmo", version: probe.ask(&["--version"])? };
        if identity.version.as_ref().is_some_and(|answer| answer.starts_with("Python ")) {
            let package = probe.ask(&["-c", DESCRIBE_PACKAGE])?.ok_or_else(|| {
                Failure::EngineMissing(format!(
                    "{program} lacks the package; {}",
                    self.how_to_install()
                ))
            })?;
            identity = Identity { acts_as: "python3", version: Some(package) };
        }
        match &identity.version {
            Some(version) if release(version).is_some_and(|release| release < LEAST_VERSION) => {
                let least = join(LEAST_VERSION, ".", |number| number.to_string());
                Err(Failure::EngineFailed(format!(
                    "{program} runs {version}, but {least} or later is needed"
                )))
            }
            _ => Ok(identity),
        }
    }

    fn arguments(&self, acts_as: &str) -> Vec<String> {
        let arguments = match acts_as {
            "nmo" => "-q --report none -o -D results program.rls",
            _ => "nemo_driver.py",
        };
        arguments.split(' ').map(str::to_owned).collect()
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
