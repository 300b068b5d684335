//! Stratified Datalog over triples, evaluated naively.

use std::collections::{BTreeMap, BTreeSet};

use xxhash_rust::xxh3::xxh3_128;

use super::syntax::{Formula, Node, Rule, Term};

const LONGEST_LABEL: usize = 10_000;

pub type Solution = BTreeMap<String, Node>;

/// For each property, the object of each subject: the emitted encoding gives it only one.
#[derive(Default)]
pub struct Store(BTreeMap<String, BTreeMap<Node, Node>>);

fn properties(formulas: &[Formula], is_negative: bool) -> Vec<(&str, bool)> {
    formulas
        .iter()
        .flat_map(|formula| match formula {
            Formula::Triple(property, ..) => vec![(property.as_str(), is_negative)],
            Formula::NotExists(_, body) | Formula::Aggregate { body, .. } => properties(body, true),
            _ => Vec::new(),
        })
        .collect()
}

/// Panics where the manual leaves the outcome open: an unbound variable, or arithmetic on no integer.
fn value(term: &Term, solution: &Solution) -> Node {
    match term {
        Term::Variable(name) => {
            solution.get(name).unwrap_or_else(|| panic!("{name} is not bound")).clone()
        }
        Term::Node(node) => node.clone(),
        Term::Operation(left, operator, right) => {
            operate(value(left, solution), operator, value(right, solution))
        }
        Term::Call(function, args) => {
            call(function, &args.iter().map(|arg| value(arg, solution)).collect::<Vec<_>>())
        }
    }
}

fn call(function: &str, args: &[Node]) -> Node {
    let text = |node: &Node| match node {
        Node::Text(text) => text.clone(),
        other => panic!("{function} of {other:?} is not defined"),
    };
    match (function, args) {
        ("STR", [Node::Iri(iri)]) => Node::Text(iri.clone()),
        ("STR", [Node::Integer(integer)]) => Node::Text(integer.to_string()),
        ("IRI", [iri]) => Node::Iri(text(iri)),
        ("CONCAT", parts) => Node::Text(parts.iter().map(text).collect()),
        // Any hash will do, since nothing may depend on its digits.
        ("SHA256", [plain]) => Node::Text(format!("{:064x}", xxh3_128(text(plain).as_bytes()))),
        other => panic!("{other:?} is not defined"),
    }
}

/// As in RDFox, the label encodes the arguments.
fn skolem(args: impl Iterator<Item = Node>) -> Node {
    let chunks = args.map(|arg| match arg {
        Node::Iri(text) | Node::Text(text) => {
            format!(".{}", text.rsplit("elarsc:").next().unwrap())
        }
        Node::Blank(label) => format!(".({label})"),
        Node::Integer(integer) => format!(".{integer}"),
    });
    let label: String = chunks.collect();
    assert!(label.len() < LONGEST_LABEL, "labels keep growing");
    Node::Blank(label)
}

fn operate(left: Node, operator: &str, right: Node) -> Node {
    Node::Integer(match (left, operator, right) {
        (left, "=", right) => (left == right).into(),
        (left, "!=", right) => (left != right).into(),
        (Node::Integer(a), "+", Node::Integer(b)) => a.checked_add(b).unwrap(),
        (Node::Integer(a), "-", Node::Integer(b)) => a.checked_sub(b).unwrap(),
        (Node::Integer(a), "*", Node::Integer(b)) => a.checked_mul(b).unwrap(),
        (Node::Integer(a), "<", Node::Integer(b)) => (a < b).into(),
        (Node::Integer(a), "<=", Node::Integer(b)) => (a <= b).into(),
        (Node::Integer(a), ">", Node::Integer(b)) => (a > b).into(),
        (Node::Integer(a), ">=", Node::Integer(b)) => (a >= b).into(),
        other => panic!("{other:?} is not defined"),
    })
}

fn bind(term: &Term, node: &Node, mut solution: Solution) -> Option<Solution> {
    if let Term::Variable(name) = term {
        solution.entry(name.clone()).or_insert_with(|| node.clone());
    }
    (value(term, &solution) == *node).then_some(solution)
}

impl Store {
    pub fn insert(&mut self, (property, subject, object): (String, Node, Node)) -> bool {
        let before = self.0.entry(property).or_default().insert(subject, object.clone());
        assert!(
            before.as_ref().is_none_or(|before| *before == object),
            "a fact's node has two values for one argument"
        );
        before.is_none()
    }

    pub fn materialise(&mut self, rules: &[Rule]) {
        let mut levels: BTreeMap<&str, usize> = BTreeMap::new();
        let level = |rule: &Rule, levels: &BTreeMap<&str, usize>| {
            properties(&rule.body, false)
                .into_iter()
                .map(|(property, is_negative)| {
                    levels.get(property).unwrap_or(&0) + usize::from(is_negative)
                })
                .max()
                .unwrap_or(0)
        };
        while let Some((property, needed)) = rules.iter().find_map(|rule| {
            let needed = level(rule, &levels);
            properties(&rule.head, false)
                .into_iter()
                .find(|(property, _)| *levels.get(property).unwrap_or(&0) < needed)
                .map(|(property, _)| (property, needed))
        }) {
            assert!(needed <= rules.len(), "the rules are not stratified");
            levels.insert(property, needed);
        }
        for stratum in rules.iter().map(|rule| level(rule, &levels)).collect::<BTreeSet<usize>>() {
            let mut changed: Option<BTreeSet<String>> = None;
            while changed.as_ref().is_none_or(|changed| !changed.is_empty()) {
                let is_woken = |rule: &&Rule| {
                    changed.as_ref().is_none_or(|changed| {
                        properties(&rule.body, false)
                            .iter()
                            .any(|(property, _)| changed.contains(*property))
                    })
                };
                changed = Some(
                    rules
                        .iter()
                        .filter(|rule| level(rule, &levels) == stratum)
                        .filter(is_woken)
                        .flat_map(|rule| self.apply(rule))
                        .collect(),
                );
            }
        }
    }

    /// Returns the properties that got new triples.
    fn apply(&mut self, rule: &Rule) -> Vec<String> {
        let mut changed = Vec::new();
        for solution in self.solve(&rule.body, Solution::new()) {
            for formula in &rule.head {
                let Formula::Triple(property, subject, object) = formula else { unreachable!() };
                changed.extend(
                    self.insert((
                        property.clone(),
                        value(subject, &solution),
                        value(object, &solution),
                    ))
                    .then(|| property.clone()),
                );
            }
        }
        changed
    }

    /// The order of a body has no meaning in RDFox. Here it must bind variables before they are used.
    pub fn solve(&self, body: &[Formula], start: Solution) -> Vec<Solution> {
        body.iter().fold(vec![start], |solutions, formula| {
            solutions.into_iter().flat_map(|solution| self.extend(formula, solution)).collect()
        })
    }

    fn extend(&self, formula: &Formula, solution: Solution) -> Vec<Solution> {
        let variable = |name: &String| Term::Variable(name.clone());
        let outcome = match formula {
            Formula::Triple(property, subject, object) => {
                let Some(objects) = self.0.get(property) else { return Vec::new() };
                let known = |term: &Term| {
                    if let Term::Variable(name) = term {
                        solution.get(name).cloned()
                    } else {
                        Some(value(term, &solution))
                    }
                };
                let candidates: Vec<_> = known(subject).map_or_else(
                    || objects.iter().collect(),
                    |subject| objects.get_key_value(&subject).into_iter().collect(),
                );
                let wanted = known(object);
                let fitting = candidates
                    .into_iter()
                    .filter(|(_, found)| wanted.as_ref().is_none_or(|wanted| wanted == *found));
                return fitting
                    .filter_map(|(node, found)| {
                        bind(object, found, bind(subject, node, solution.clone())?)
                    })
                    .collect();
            }
            Formula::Skolem(terms) => {
                let (result, args) = terms.split_last().unwrap();
                bind(result, &skolem(args.iter().map(|arg| value(arg, &solution))), solution)
            }
            Formula::Bind(term, name) => bind(&variable(name), &value(term, &solution), solution),
            Formula::Filter(term) => {
                (value(term, &solution) == Node::Integer(1)).then_some(solution)
            }
            Formula::NotExists(local, body) => {
                let found = self.solve(body, solution.clone());
                assert!(
                    found
                        .iter()
                        .flat_map(Solution::keys)
                        .all(|name| solution.contains_key(name) != local.contains(name)),
                    "a variable is neither bound nor local"
                );
                found.is_empty().then_some(solution)
            }
            Formula::Aggregate { body, on, function, of, result } => {
                let found = self.solve(
                    body,
                    on.iter().map(|name| (name.clone(), solution[name].clone())).collect(),
                );
                assert!(
                    !found.is_empty(),
                    "the manual does not say what an aggregate over nothing gives"
                );
                let numbers = found.iter().map(|found| {
                    if let Node::Integer(integer) = found[of] {
                        integer
                    } else {
                        panic!("{function} of no integer")
                    }
                });
                let total = match function.as_str() {
                    "COUNT" => Some(found.len() as i64),
                    "SUM" => Some(numbers.sum()),
                    "MIN" => numbers.min(),
                    "MAX" => numbers.max(),
                    other => panic!("{other} is no aggregate"),
                };
                bind(&variable(result), &Node::Integer(total.unwrap()), solution)
            }
        };
        outcome.into_iter().collect()
    }
}
