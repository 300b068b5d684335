//! Names for signals that depend neither on the order of the rules nor on the ids of predicates.
//!
//! A name is a definition: an operator, and then each helper that it reads through, down to known
//! predicates. So two signals with one name are the same. Checkpoints store these names.

use hashbrown::HashMap;

use super::circuit::{Circuit, Clause, Operator, OperatorKind, Total};
use crate::display::Names;
use crate::{Known, Literal, PredicateId, Summary, Var, distinct};

/// Gives names to the signals of one circuit.
pub struct Naming<'c> {
    circuit: &'c Circuit,
    /// For each predicate. That of a helper is empty, unless the present name has reached it.
    names: Vec<String>,
    reached: Vec<PredicateId>,
    operators: HashMap<PredicateId, &'c Operator>,
    clauses: HashMap<PredicateId, Vec<&'c Clause>>,
}

impl<'c> Naming<'c> {
    /// All predicates that take input must be `known`.
    pub fn new(circuit: &'c Circuit, known: &Known) -> Naming<'c> {
        let mut names = vec![String::new(); circuit.predicates.len()];
        for (predicate, name) in known {
            // An operator reads a feed only in the place of a predicate that has no other facts.
            let feed = circuit.feeds[predicate.index()];
            feed.iter().chain([predicate]).for_each(|id| names[id.index()] = name.clone());
        }
        let mut clauses: HashMap<PredicateId, Vec<&Clause>> = HashMap::new();
        for clause in &circuit.clauses {
            for atom in &clause.rule.head {
                clauses.entry(atom.predicate).or_default().push(clause);
            }
        }
        let operators = circuit.operators.iter().map(|op| (op.target, op)).collect();
        Naming { circuit, names, reached: Vec::new(), operators, clauses }
    }

    /// The name of what an operator remembers.
    pub fn name(&mut self, operator: &Operator) -> String {
        let mut text = self.operator(operator);
        let mut next = 0;
        while let Some(&helper) = self.reached.get(next) {
            next += 1;
            if let Some(&operator) = self.operators.get(&helper) {
                text += &format!("; #{next} = {}{}", self.operator(operator), filter(operator));
            }
            for clause in self.clauses.get(&helper).cloned().unwrap_or_default() {
                text += &format!("; {}", self.clause(clause));
            }
        }
        self.reached.drain(..).for_each(|helper| self.names[helper.index()].clear());
        text
    }

    /// Helpers are numbered as they are reached.
    fn reach(&mut self, predicate: PredicateId) {
        if self.names[predicate.index()].is_empty() {
            self.reached.push(predicate);
            self.names[predicate.index()] = format!("#{}", self.reached.len());
        }
    }

    fn operator(&mut self, operator: &Operator) -> String {
        let Operator { source, columns, delay, kind, .. } = operator;
        self.reach(*source);
        let window = |size: &u64| format!("[{delay}..{}]", delay + size);
        let reading = match kind {
            OperatorKind::Sometime(size) => format!("{} sometime", window(size)),
            OperatorKind::Always(size) => format!("{} always", window(size)),
            OperatorKind::Stamp(size) => format!("{} @T", window(size)),
            OperatorKind::Gate(constraints) => {
                let name = |var: Var| match var.index() {
                    column if column < columns.len() => format!("${}", column + 1),
                    _ => "now".to_owned(),
                };
                let all: Vec<String> = constraints.iter().map(|one| one.spell(name)).collect();
                format!("while ({})", all.join(", "))
            }
            OperatorKind::Calendar(callee, offset) => {
                format!("{}(now + {offset}) while", callee.spelling())
            }
            OperatorKind::Total(Total { function, group, stamps, .. }) => {
                let stamps = stamps.map(|size| format!(" {} @T", window(&size)));
                format!("{} by {group} of{}", summary(*function), stamps.unwrap_or_default())
            }
        };
        let columns: Vec<String> =
            columns.iter().map(|column| format!("${}", column + 1)).collect();
        let (name, arity) = (&self.names[source.index()], self.circuit.arity(*source));
        format!("{reading} {name}/{arity}({})", columns.join(", "))
    }

    fn clause(&mut self, Clause { rule, now, .. }: &Clause) -> String {
        let body = Literal::walk(&rule.body);
        let atoms = rule.head.iter().chain(body.iter().filter_map(|literal| literal.atom()));
        atoms.for_each(|atom| self.reach(atom.predicate));

        let head = rule.head.iter().flat_map(|atom| atom.vars());
        let frontier = rule.skolem.iter().flat_map(|nulls| nulls.frontier.iter().copied());
        let used = head.chain(rule.body.iter().flat_map(Literal::vars)).chain(frontier.clone());
        let mut variables = vec![String::new(); rule.variables.len()];
        for (number, var) in distinct(used.filter(|var| var != now)).into_iter().enumerate() {
            variables[var.index()] = format!("V{}", number + 1);
        }
        variables[now.index()] = "now".to_owned();
        let frontier: Vec<&str> = frontier.map(|var| &*variables[var.index()]).collect();
        let nulls = rule
            .skolem
            .as_ref()
            .map(|nulls| format!(" with nulls {:032x}({})", nulls.seed, frontier.join(", ")));
        let text = Names { predicates: &self.names, variables }.rule(rule);
        text.trim_end_matches('.').to_owned() + &nulls.unwrap_or_default()
    }
}

/// It is no part of what an aggregate remembers, but of what it gives.
fn filter(operator: &Operator) -> String {
    let OperatorKind::Total(total) = &operator.kind else { return String::new() };
    total.filter.iter().map(|(test, bound)| format!(" if {test} {bound}")).collect()
}

fn summary(function: Summary) -> &'static str {
    match function {
        Summary::Count => "count",
        Summary::Sum => "sum",
        Summary::Min => "min",
        Summary::Max => "max",
        Summary::Avg => "avg",
        Summary::Median => "median",
    }
}
