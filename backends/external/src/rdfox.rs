//! RDFox 7, written from its manual: it needs a licence, and this code has not been run on it.
//!
//! RDFox's tables have at most four columns, so a fact is a node with a property for each argument.
//! `SKOLEM` makes that node from the fact. Its labels encode their arguments, and so would grow along
//! a chain of nulls. A null is therefore an IRI with the hash of its rule and frontier.

use elarsc_rules::{
    Aggregate, Atom, Capabilities, Comparison, EmittedFile, Literal, LiteralKind, PredicateId,
    Rule, Skolem, Term, Var,
};

use crate::engine::Engine;
use crate::job::Job;
use crate::process::Finished;
use crate::results::ResultFormat;
use crate::syntax::{self, expression, join};
use crate::tokens::Spelling;

const NAMESPACE: &str = "urn:elarsc:";
/// How the local name of a null starts, which that of no token does.
const NULL: &str = "null_";
/// The manual does not say that writes are checked. So a query without answers follows each result,
/// and its header marks the end.
const END: &str = "?end";
const ERROR_LINES: [&str; 3] = ["Error:", "An error occurred", "Stopping shell evaluation"];

pub struct RdFox;

impl Engine for RdFox {
    fn name(&self) -> &'static str {
        "rdfox"
    }

    fn capabilities(&self) -> Capabilities {
        let mut capabilities = Capabilities::everything();
        capabilities.temporal = false;
        capabilities.restricted_chase = false;
        // The manual does not say what a `BIND` that fails does in a rule.
        capabilities.lenient_arithmetic = false;
        // Only a rule can give a fact its node, so facts are loaded apart and copied.
        capabilities.rules_for_inputs = false;
        capabilities
    }

    fn spelling(&self) -> Spelling {
        Spelling { has_integers: true, is_null: |field| field.starts_with(NULL.as_bytes()) }
    }

    fn files(&self, job: &Job<'_>) -> Vec<EmittedFile> {
        let prefix = format!("PREFIX e: <{NAMESPACE}>\n");
        let rules = syntax::rules(job, "#", |rule, variables| {
            Printer { job, rule, variables, nodes: 0 }.rule()
        });
        let mut files = vec![
            EmittedFile::new("program.dlog", format!("{prefix}{rules}")),
            EmittedFile::new("data.ttl", data(job)),
            EmittedFile::new(
                "end.rq",
                format!("{prefix}SELECT {END} WHERE {{ ?fact e:end {END} }}\n"),
            ),
        ];
        let mut script = String::from(
            "set on-error stop\ndstore create default\nimport data.ttl\nimport program.dlog\n\
             set query.answer-format \"text/tab-separated-values\"\nset query.print-summary false\n",
        );
        for output in job.outputs() {
            let name = job.names.predicate(output);
            let columns = 1..=job.problem.rules.predicate(output).arity;
            let pattern = join(columns.clone(), " ; ", |column| {
                format!("{} ?a{column}", property(job, output, column))
            });
            let query = format!(
                "{prefix}SELECT {} WHERE {{ ?fact {pattern} }}\n",
                join(columns, " ", |column| format!("?a{column}"))
            );
            files.push(EmittedFile::new(format!("{name}.rq"), query));
            script += &format!(
                "set output \"{}\"\nanswer {name}.rq\nanswer end.rq\n",
                self.result_file(name)
            );
        }
        files.push(EmittedFile::new("run.rdfox", script + "set output out\n"));
        files
    }

    fn programs(&self) -> &'static [&'static str] {
        &["RDFox"]
    }

    fn arguments(&self, _: &str) -> Vec<String> {
        ["sandbox", ".", "set on-error stop", "exec run.rdfox", "quit"].map(str::to_owned).into()
    }

    fn how_to_install(&self) -> &'static str {
        "get RDFox 7.4a or later and a licence from its vendor, and put `RDFox` on PATH"
    }

    fn status(&self) -> &'static str {
        "written from its manual; has not been run on RDFox itself"
    }

    fn has_complained(&self, finished: &Finished) -> bool {
        finished
            .stdout
            .lines()
            .chain(finished.stderr.lines())
            .any(|line| ERROR_LINES.iter().any(|start| line.starts_with(start)))
    }

    fn result_file(&self, name: &str) -> String {
        format!("{name}.tsv")
    }

    fn result_format(&self) -> ResultFormat {
        ResultFormat { separator: b'\t', has_header: true, end_mark: Some(END), unwrap }
    }
}

fn unwrap(field: &[u8]) -> &[u8] {
    let iri = || field.strip_prefix(b"<")?.strip_prefix(NAMESPACE.as_bytes())?.strip_suffix(b">");
    let integer = || {
        field.strip_prefix(b"\"")?.strip_suffix(b"\"^^<http://www.w3.org/2001/XMLSchema#integer>")
    };
    iri().or_else(integer).unwrap_or(field)
}

/// A property for each predicate and column. Shared ones would make all predicates depend on each other.
fn property(job: &Job<'_>, predicate: PredicateId, column: usize) -> String {
    format!("e:{}-{column}", job.names.predicate(predicate))
}

fn constant(token: &str) -> String {
    if token.starts_with(char::is_alphabetic) { format!("e:{token}") } else { token.to_owned() }
}

fn data(job: &Job<'_>) -> String {
    let mut text = format!("@prefix e: <{NAMESPACE}> .\n");
    for (predicate, rows) in job.tables() {
        for row in String::from_utf8_lossy(&rows).lines() {
            let cells = join(row.split(',').zip(1..), " ; ", |(token, column)| {
                format!("{} {}", property(job, predicate, column), constant(token))
            });
            text += &format!("[] {cells} .\n");
        }
    }
    text
}

struct Printer<'a> {
    job: &'a Job<'a>,
    rule: &'a Rule,
    variables: &'a [String],
    nodes: usize,
}

impl Printer<'_> {
    fn rule(&mut self) -> String {
        let rule = self.rule;
        let mut bound: Vec<Var> =
            rule.body.iter().filter_map(Literal::atom).flat_map(Atom::vars).collect();
        let mut body: Vec<String> =
            rule.body.iter().map(|literal| self.literal(literal, &mut bound)).collect();
        if let Some(skolem) = &rule.skolem {
            body.extend((0..skolem.existentials.len()).map(|position| self.null(skolem, position)));
        }
        let head = join(&rule.head, ", ", |atom| {
            let (node, triples) = self.triples(atom);
            body.push(self.skolem(
                &format!("fact:{}", self.job.names.predicate(atom.predicate)),
                &atom.args,
                &node,
            ));
            triples
        });
        format!("{head} :-\n    {} .", body.join(",\n    "))
    }

    /// Values are integers and IRIs without spaces, so different frontiers give different texts.
    fn null(&self, skolem: &Skolem, position: usize) -> String {
        let variable = |var: Var| self.term(&Term::Var(var));
        let frontier =
            join(&skolem.frontier, "", |&var| format!(", \" \", STR({})", variable(var)));
        let digest = format!("SHA256(CONCAT(\"{:x}:{position}\"{frontier}))", skolem.seed);
        let null = variable(skolem.existentials[position]);
        format!("BIND(IRI(CONCAT(\"{NAMESPACE}{NULL}\", {digest})) AS {null})")
    }

    fn skolem(&self, tag: &str, args: &[Term], result: &str) -> String {
        format!(
            "SKOLEM(\"{tag}\", {}{result})",
            join(args, "", |term| format!("{}, ", self.term(term)))
        )
    }

    /// The variable for an atom's node, and its triples. No variable of a rule starts in lower case.
    fn triples(&mut self, atom: &Atom) -> (String, String) {
        self.nodes += 1;
        let node = format!("?fact{}", self.nodes);
        let triples = join(atom.args.iter().zip(1..), ", ", |(term, column)| {
            format!("{}[{node}, {}]", property(self.job, atom.predicate, column), self.term(term))
        });
        (node, triples)
    }

    fn literal(&mut self, literal: &Literal, bound: &mut Vec<Var>) -> String {
        let inner = literal.nested().first().and_then(Literal::atom).or(literal.atom());
        let (node, triples) = inner.map(|atom| self.triples(atom)).unwrap_or_default();
        match &literal.kind {
            LiteralKind::Not(_) => format!("NOT EXISTS {node} IN ({triples})"),
            // Each tuple is one node, so all matches are the distinct tuples.
            LiteralKind::Aggregate(Aggregate { result, function, tuple, .. }) => {
                let group = inner
                    .iter()
                    .flat_map(|atom| &atom.args)
                    .filter(|term| !tuple.contains(term) && term.var().is_some());
                let on = join(group, " ", |term| self.term(term));
                let call =
                    format!("{}({})", function.to_string().to_uppercase(), self.term(&tuple[0]));
                format!(
                    "AGGREGATE({triples}{}{on} BIND {call} AS {})",
                    if on.is_empty() { "" } else { " ON " },
                    self.term(&Term::Var(*result))
                )
            }
            LiteralKind::Compare(left, comparison, right) => {
                let defined = left
                    .var()
                    .filter(|var| *comparison == Comparison::Equal && !bound.contains(var));
                bound.extend(defined);
                let [left, right] =
                    [left, right].map(|side| expression(side, &|term| self.term(term)));
                if defined.is_some() {
                    format!("BIND({right} AS {left})")
                } else {
                    format!("FILTER({left} {comparison} {right})")
                }
            }
            _ => triples,
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Var(var) => format!("?{}", self.variables[var.index()]),
            Term::Value(value) => constant(&self.job.tokens.constant(value)),
        }
    }
}
