//! The matches of a part of a body, and the relational operators on them.

use elarsc_rules::{Atom, Comparison, Dictionary, Formula, Id, Span, Term, Var, distinct};

use super::calculation::{Calculation, Step};
use super::graph::{Graph, Node, NodeId};

/// The rows of a node, each once, and steps that are still to be run on them.
#[derive(Clone)]
pub struct Matches {
    pub node: NodeId,
    columns: Vec<Var>,
    steps: Vec<Step>,
    /// These tell the matches apart. The other variables follow from them.
    identity: Vec<Var>,
}

impl Matches {
    pub fn of(node: NodeId, columns: Vec<Var>) -> Matches {
        Matches { node, identity: columns.clone(), columns, steps: Vec::new() }
    }

    pub fn vars(&self) -> impl Iterator<Item = Var> {
        self.columns.iter().chain(self.steps.iter().flat_map(Step::binds)).copied()
    }

    pub fn binds(&self, var: Var) -> bool {
        self.vars().any(|bound| bound == var)
    }

    /// A step that gives a match at most one outcome.
    pub fn then(&mut self, step: Step) {
        self.steps.push(step);
    }

    /// One that may give it many.
    pub fn branch(&mut self, step: Step) {
        self.identity.extend(step.binds());
        self.steps.push(step);
    }

    /// Whether no two matches agree on these variables.
    pub fn differ_in(&self, vars: &[Var]) -> bool {
        self.identity.iter().all(|var| vars.contains(var))
    }
}

/// Adds the nodes for one rule to the graph.
pub struct Algebra<'a> {
    pub graph: &'a mut Graph,
    pub constants: &'a mut Dictionary,
    /// The rule's variables, then its constants and what else the plan needs.
    pub registers: Vec<Id>,
    pub span: Span,
}

impl Algebra<'_> {
    pub fn fresh(&mut self) -> Var {
        self.registers.push(Id::default());
        Var::new(self.registers.len() - 1)
    }

    pub fn register(&mut self, term: &Term) -> Var {
        match term {
            Term::Var(var) => *var,
            Term::Value(value) => {
                let register = self.fresh();
                self.registers[register.index()] = self.constants.intern(value);
                register
            }
        }
    }

    /// The matches of an atom among the rows of its predicate.
    pub fn atom(&mut self, node: NodeId, atom: &Atom) -> Matches {
        let mut matches = Matches::of(node, Vec::new());
        for term in &atom.args {
            let register = self.register(term);
            if term.var().is_some_and(|var| !matches.columns.contains(&var)) {
                matches.columns.push(register);
                matches.identity.push(register);
            } else {
                let column = self.fresh();
                matches.columns.push(column);
                matches.then(equal(column, register));
            }
        }
        matches
    }

    /// A row for each match, so there may be repeats.
    pub fn rows(&mut self, matches: &Matches, outputs: &[Var]) -> NodeId {
        let column = |var: &Var| matches.columns.iter().position(|other| other == var);
        let columns: Option<Vec<usize>> = outputs.iter().map(column).collect();
        if let Some(columns) = columns.filter(|_| matches.steps.is_empty()) {
            return self.graph.select(matches.node, matches.columns.len(), columns);
        }
        let mut steps = matches.steps.clone();
        let is_wanted = |step: &&mut Step| step.binds().iter().any(|var| outputs.contains(var));
        for step in steps.iter_mut().rev().take_while(|step| !is_wanted(step)) {
            if let Step::Times(_, _, once) = step {
                *once = true;
            }
        }
        let calculation = Calculation {
            registers: self.registers.clone(),
            inputs: matches.columns.clone(),
            steps,
            outputs: outputs.to_vec(),
            span: self.span,
        };
        self.graph.calculate(matches.node, calculation)
    }

    /// The matches cut down to some variables. Repeats would multiply in each join, so they are dropped.
    pub fn project(&mut self, matches: &Matches, vars: Vec<Var>) -> Matches {
        let node = self.rows(matches, &vars);
        if matches.differ_in(&vars) {
            Matches { identity: matches.identity.clone(), ..Matches::of(node, vars) }
        } else {
            Matches::of(self.graph.add(Node::Distinct(node)), vars)
        }
    }

    /// The same with the key first, and then what else is `live`.
    pub fn keyed(&mut self, matches: &Matches, key: &[Var], live: &[Var]) -> Matches {
        let rest = matches.vars().filter(|var| live.contains(var));
        self.project(matches, distinct(key.iter().copied().chain(rest)))
    }

    pub fn join(&mut self, left: &Matches, right: &Matches, live: &[Var]) -> Matches {
        // In the order of the right side's columns, so that rules share its arrangement.
        let key = distinct(right.vars().filter(|&var| left.binds(var)));
        let (left, right) = (self.keyed(left, &key, live), self.keyed(right, &key, live));
        Matches {
            node: self.graph.add(Node::Join(left.node, right.node, key.len())),
            columns: [&left.columns, &right.columns[key.len()..]].concat(),
            steps: Vec::new(),
            identity: [left.identity, right.identity].concat(),
        }
    }

    /// The matches on the left that agree with none on the right, on the variables of the key.
    pub fn without(
        &mut self,
        left: &Matches,
        right: &Matches,
        key: &[Var],
        live: &[Var],
    ) -> Matches {
        let (left, right) = (self.keyed(left, key, live), self.project(right, key.to_vec()));
        let common = self.graph.add(Node::Join(left.node, right.node, key.len()));
        let negated = self.graph.add(Node::Negate(common));
        Matches { node: self.graph.union(vec![left.node, negated]), ..left }
    }

    /// Gives each match the result of its group as one more column. `results` has each group with
    /// its result, less the group with the `usual` one. So a group need not be there to have that.
    pub fn look_up(
        &mut self,
        matches: &Matches,
        group: &[Var],
        (results, usual): (NodeId, Option<Term>),
        live: &[Var],
    ) -> (Matches, Var) {
        let matches = self.keyed(matches, group, live);
        let mut parts = vec![self.graph.add(Node::Join(matches.node, results, group.len()))];
        if let Some(usual) = usual {
            let outputs = [&matches.columns[..], &[self.register(&usual)]].concat();
            parts.push(self.rows(&matches, &outputs));
        }
        let result = self.fresh();
        let columns = [matches.columns, vec![result]].concat();
        (Matches { node: self.graph.union(parts), columns, ..matches }, result)
    }
}

pub fn equal(left: Var, right: Var) -> Step {
    Step::Compare(Formula::Register(left), Comparison::Equal, Formula::Register(right))
}
