//! Carries the types that `#input` declares through the rules.
//!
//! Only a declaration gives a position a type, directly or by way of rules that all agree. A program
//! without declarations has no type errors: comparing a number with a text is just false.

use elarsc_rules::{Comparison, Function, PredicateId, Span, Term, Value, Var};
use hashbrown::HashMap;

use crate::compiler::program::{Atom, Expr, Literal, LiteralKind, Program, Rule, Type};
use crate::diagnostics::{Diagnostic, codes};

/// What is known of the values at a position or of a variable.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    /// No value has reached it yet.
    Nothing,
    /// The span is the declaration that it goes back to, if there is one.
    Only(Type, Option<Span>),
    Anything,
}

impl Known {
    fn or(self, other: Known) -> Known {
        match (self, other) {
            (Known::Nothing, known) | (known, Known::Nothing) => known,
            (Known::Only(a, why), Known::Only(b, also)) if a == b => Known::Only(a, why.or(also)),
            _ => Known::Anything,
        }
    }

    fn of(value: &Value) -> Known {
        Type::of(value).map_or(Known::Anything, |kind| Known::Only(kind, None))
    }
}

/// What is known of a variable, and the use that tells.
type Variables = HashMap<Var, (Known, Span)>;

struct Types<'a> {
    program: &'a Program,
    declared: HashMap<(PredicateId, usize), Known>,
    derived: HashMap<(PredicateId, usize), Known>,
    errors: Vec<Diagnostic>,
}

/// The type of each argument of a predicate, where its declaration or all its rules give one.
pub(crate) fn column_types(program: &Program, predicate: PredicateId) -> Vec<Option<Type>> {
    let mut types = declarations(program);
    types.propagate();
    let kind = |index| match types.position(predicate, index) {
        Known::Only(kind, _) => Some(kind),
        _ => None,
    };
    (0..program.predicate(predicate).arity.unwrap_or(0)).map(kind).collect()
}

fn declarations(program: &Program) -> Types<'_> {
    let mut types =
        Types { program, declared: HashMap::new(), derived: HashMap::new(), errors: Vec::new() };
    for input in &program.inputs {
        for (index, column) in input.columns.iter().enumerate() {
            let known = column
                .declared()
                .map_or(Known::Anything, |kind| Known::Only(kind, Some(column.span)));
            let earlier = *types.declared.entry((input.predicate, index)).or_insert(known);
            types.agree((known, column.span), (earlier, column.span));
        }
    }
    types
}

pub(super) fn check(program: &Program) -> Vec<Diagnostic> {
    let mut types = declarations(program);
    if types.declared.is_empty() {
        return Vec::new();
    }
    types.propagate();
    for fact in program.facts.iter() {
        for (index, value) in fact.args.iter().enumerate() {
            types.write(fact.predicate, index, (Known::of(value), fact.span));
        }
    }
    program.rules.iter().chain(&program.question).for_each(|rule| types.rule(rule));
    types.errors
}

impl Types<'_> {
    fn position(&self, predicate: PredicateId, index: usize) -> Known {
        *self
            .declared
            .get(&(predicate, index))
            .or(self.derived.get(&(predicate, index)))
            .unwrap_or(&Known::Anything)
    }

    fn propagate(&mut self) {
        let heads =
            || self.program.rules.iter().flat_map(|rule| &rule.head).map(|placed| &placed.atom);
        self.derived = heads()
            .flat_map(|atom| {
                (0..atom.args.len()).map(|index| ((atom.predicate, index), Known::Nothing))
            })
            .collect();
        for fact in self.program.facts.iter() {
            for (index, value) in fact.args.iter().enumerate() {
                self.derived
                    .entry((fact.predicate, index))
                    .and_modify(|known| *known = known.or(Known::of(value)));
            }
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for rule in &self.program.rules {
                let variables = self.variables(rule);
                for atom in rule.head.iter().map(|placed| &placed.atom) {
                    for (index, term) in atom.args.iter().enumerate() {
                        let known =
                            self.derived.entry((atom.predicate, index)).or_insert(Known::Nothing);
                        let wider = known.or(of_term(term, &variables));
                        changed |= std::mem::replace(known, wider) != wider;
                    }
                }
            }
        }
    }

    fn variables(&self, rule: &Rule) -> Variables {
        let mut variables = Variables::new();
        let learn = |variables: &mut Variables, var: Var, known: Known, span: Span| {
            let entry = variables.entry(var).or_insert((known, span));
            if entry.0 == Known::Anything {
                *entry = (known, span);
            }
        };
        let outer = rule.outer_variables();
        let inner = rule.body.iter().flat_map(Literal::nested).map(|literal| (literal, true));
        let literals: Vec<(&Literal, bool)> =
            rule.body.iter().map(|literal| (literal, false)).chain(inner).collect();
        for &(literal, in_braces) in &literals {
            let LiteralKind::Holds(temporal) = &literal.kind else { continue };
            for (atom, index) in temporal
                .atom
                .iter()
                .flat_map(|atom| (0..atom.args.len()).map(move |index| (atom, index)))
            {
                if let Some(var) =
                    atom.args[index].var().filter(|var| !in_braces || !outer.contains(var))
                {
                    learn(
                        &mut variables,
                        var,
                        self.position(atom.predicate, index),
                        atom.arg_spans[index],
                    );
                }
            }
        }
        for literal in &rule.body {
            match &literal.kind {
                LiteralKind::Aggregate(aggregate) => learn(
                    &mut variables,
                    aggregate.result,
                    Known::Only(Type::Number, None),
                    literal.span,
                ),
                LiteralKind::CompareValues(left, Comparison::Equal, right) => {
                    for (target, source) in [(left, right), (right, left)] {
                        let known = of_expr(source, &variables);
                        target
                            .var()
                            .into_iter()
                            .for_each(|var| learn(&mut variables, var, known, literal.span));
                    }
                }
                _ => {}
            }
        }
        variables
    }

    fn rule(&mut self, rule: &Rule) {
        let variables = self.variables(rule);
        let used = |term: &Term, span: Span| {
            term.var()
                .and_then(|var| variables.get(&var).copied())
                .unwrap_or((of_term(term, &variables), span))
        };
        for Atom { predicate, args, arg_spans, .. } in rule.head.iter().map(|placed| &placed.atom) {
            (0..args.len()).for_each(|index| {
                self.write(*predicate, index, (of_term(&args[index], &variables), arg_spans[index]))
            });
        }
        for literal in Literal::walk(&rule.body) {
            let number = (Known::Only(Type::Number, None), literal.span);
            match &literal.kind {
                LiteralKind::Holds(_) | LiteralKind::Not(_) => {
                    for Atom { predicate, args, arg_spans, .. } in literal.atoms() {
                        for (index, &span) in arg_spans.iter().enumerate() {
                            let position = self.position(*predicate, index);
                            self.agree(used(&args[index], span), (position, span));
                        }
                    }
                }
                LiteralKind::CompareValues(left, _, right) => {
                    self.agree(
                        (of_expr(left, &variables), literal.span),
                        (of_expr(right, &variables), literal.span),
                    );
                    let operands = [left, right]
                        .into_iter()
                        .filter(|side| matches!(side, Expr::Binary(..)))
                        .flat_map(Expr::operands);
                    operands
                        .for_each(|var| self.agree(number, used(&Term::Var(var), literal.span)));
                }
                LiteralKind::Aggregate(aggregate) if aggregate.function != Function::Count => {
                    let before = self.errors.len();
                    self.agree(number, used(&aggregate.tuple[0], literal.span));
                    if let Some(error) = self.errors.get_mut(before) {
                        error.message = format!("`{}` works on numbers only", aggregate.function);
                    }
                }
                _ => {}
            }
        }
    }

    fn write(&mut self, predicate: PredicateId, index: usize, written: (Known, Span)) {
        if let Some(&declared) = self.declared.get(&(predicate, index)) {
            self.agree(written, (declared, written.1));
        }
    }

    fn agree(&mut self, (one, here): (Known, Span), (other, there): (Known, Span)) {
        let (Known::Only(a, why_a), Known::Only(b, why_b)) = (one, other) else { return };
        if a == b || why_a.or(why_b).is_none() {
            return;
        }
        let mut error = Diagnostic::new(
            codes::DECLARED_TYPE,
            format!("{a} and {b} meet here, and can never be equal or ordered"),
        );
        error = match here == there {
            true => error.label(here, format!("here {a} stands where {b} is needed")),
            false => error.label(here, format!("this is {a}")).label(there, format!("this is {b}")),
        };
        for (kind, declaration) in [(a, why_a), (b, why_b)] {
            error = declaration
                .into_iter()
                .fold(error, |error, span| error.label(span, format!("{kind} is declared here")));
        }
        self.errors.push(
            error.help("change one side, or the declaration; `\"7\"` is text and `7` a number"),
        );
    }
}

fn of_term(term: &Term, variables: &Variables) -> Known {
    match term {
        Term::Var(var) => variables.get(var).map_or(Known::Anything, |&(known, _)| known),
        Term::Value(value) => Known::of(value),
    }
}

fn of_expr(expr: &Expr, variables: &Variables) -> Known {
    match expr {
        Expr::Term(term) => of_term(term, variables),
        Expr::Time(_) | Expr::Calendar(..) => Known::Only(Type::Number, None),
        Expr::Call(..) => Known::Anything,
        Expr::Binary(left, _, right) => {
            let declaration = |side| match of_expr(side, variables) {
                Known::Only(Type::Number, declaration) => declaration,
                _ => None,
            };
            Known::Only(Type::Number, declaration(left).or_else(|| declaration(right)))
        }
    }
}
