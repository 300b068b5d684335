//! Rules as readable text. An atom's time is written as its last argument.

use std::fmt::{self, Display, Formatter};

use hashbrown::HashSet;

use crate::{
    Atom, Comparison, Constraint, Expr, Function, Linear, Literal, LiteralKind, Operator, Problem,
    Rule, RuleSet, Term, Var, WindowKind,
};

macro_rules! spelt {
    ($type:ident { $($variant:ident => $text:literal),* }) => {
        impl Display for $type {
            fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $($type::$variant => $text),* })
            }
        }
    };
}
spelt!(Comparison { Equal => "=", NotEqual => "!=", Less => "<", LessOrEqual => "<=", Greater => ">", GreaterOrEqual => ">=" });
spelt!(Operator { Add => "+", Subtract => "-", Multiply => "*", Divide => "/" });
spelt!(Function { Count => "count", Sum => "sum", Min => "min", Max => "max", Avg => "avg" });
spelt!(WindowKind { Always => "always", Sometime => "sometime" });

/// Makes names distinct by adding `_2`, `_3`, … to repeats. The first to want a name gets it.
pub fn distinct_names(wanted: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut taken = HashSet::new();
    let mut repeats = hashbrown::HashMap::<String, usize>::new();
    let claim = |wanted: String| {
        let mut name = wanted.clone();
        while !taken.insert(name.clone()) {
            let count = repeats.entry_ref(&wanted).or_insert(1);
            *count += 1;
            name = format!("{wanted}_{count}");
        }
        name
    };
    wanted.into_iter().map(claim).collect()
}

impl Linear {
    /// The sum as text, with the given names for its variables.
    pub fn spell(&self, name: impl Fn(Var) -> String) -> String {
        let terms = self.terms().iter().map(|&(var, factor)| match factor.abs() {
            1 => (factor < 0, name(var)),
            times => (factor < 0, format!("{times} * {}", name(var))),
        });
        let constant = (self.constant() != 0)
            .then(|| (self.constant() < 0, self.constant().abs().to_string()));
        let (subtracted, added): (Vec<_>, Vec<_>) = terms.chain(constant).partition(|part| part.0);
        let mut text = if added.is_empty() {
            "0".to_owned()
        } else {
            join(&added, " + ", |part| part.1.clone())
        };
        subtracted.iter().for_each(|part| text += &format!(" - {}", part.1));
        text
    }
}

impl Constraint {
    /// The constraint as text, with the given names for its variables.
    pub fn spell(&self, name: impl Fn(Var) -> String) -> String {
        let (left, right) = self.sides();
        format!("{} {} {}", left.spell(&name), self.relation.comparison(), right.spell(&name))
    }

    /// The left and right side of the constraint when it is written without a minus sign.
    pub fn sides(&self) -> (Linear, Linear) {
        let positive = self.sum.terms().iter().filter(|term| term.1 > 0);
        let left = positive
            .fold(Linear::from(self.sum.constant().max(0)), |sum, &(var, factor)| {
                sum + Linear::from(var) * factor
            });
        (left.clone(), left - self.sum.clone())
    }
}

fn join<T>(items: &[T], separator: &str, spell: impl Fn(&T) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(separator)
}

/// Checkpoints name signals by how rules are spelt here, so the spelling must not change.
pub(crate) struct Names<'a> {
    pub predicates: &'a [String],
    pub variables: Vec<String>,
}

impl Names<'_> {
    fn var(&self, var: Var) -> String {
        self.variables[var.index()].clone()
    }

    fn sum(&self, sum: &Linear) -> String {
        sum.spell(|var| self.var(var))
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Var(var) => self.var(*var),
            Term::Value(value) => value.to_string(),
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let name = &self.predicates[atom.predicate.index()];
        let args: Vec<Term> = atom.args.iter().cloned().chain(atom.time.map(Term::Var)).collect();
        if args.is_empty() {
            name.clone()
        } else {
            format!("{name}({})", join(&args, ", ", |term| self.term(term)))
        }
    }

    fn expr(&self, expr: &Expr) -> String {
        match expr {
            Expr::Term(term) => self.term(term),
            Expr::Time(sum) => format!("number({})", self.sum(sum)),
            _ if let Some((callee, args)) = expr.as_call() => {
                format!("{}({})", callee.spelling(), join(&args, ", ", |arg| self.expr(arg)))
            }
            Expr::Binary(left, operator, right) => {
                format!("({} {operator} {})", self.expr(left), self.expr(right))
            }
        }
    }

    fn body(&self, body: &[Literal]) -> String {
        if body.is_empty() {
            return "true".to_owned();
        }
        join(body, ", ", |literal| match &literal.kind {
            LiteralKind::Atom(atom) => self.atom(atom),
            LiteralKind::Window(window) => {
                format!("[{}] {} {}", window.size, window.kind, self.atom(&window.atom))
            }
            LiteralKind::Time(constraint) => constraint.spell(|var| self.var(var)),
            LiteralKind::Compare(left, comparison, right) => {
                format!("{} {comparison} {}", self.expr(left), self.expr(right))
            }
            LiteralKind::Not(body) => format!("not ({})", self.body(body)),
            LiteralKind::Aggregate(aggregate) => format!(
                "{} = {} {{ {} : {} }}",
                self.var(aggregate.result),
                aggregate.function,
                join(&aggregate.tuple, ", ", |term| self.term(term)),
                self.body(&aggregate.body)
            ),
        })
    }

    pub fn rule(&self, rule: &Rule) -> String {
        let exists = match rule.existentials() {
            [] => String::new(),
            vars => format!("exists {}: ", join(vars, ", ", |&var| self.var(var))),
        };
        format!(
            "{exists}{} :- {}.",
            join(&rule.head, ", ", |atom| self.atom(atom)),
            self.body(&rule.body)
        )
    }
}

impl Problem {
    pub(crate) fn spell_rules(&self) -> String {
        let times = if self.rules.flat {
            "Times are ordinary arguments."
        } else {
            "The last argument of an atom is its time."
        };
        format!(
            "% Existential rules on the timeline 0 to {}. {times}\n{}",
            self.horizon, self.rules
        )
    }

    pub(crate) fn spell_facts(&self) -> String {
        let names = self.rules.display_names();
        let mut text = String::from(if self.rules.flat {
            ""
        } else {
            "% The last argument of a fact is its time; `_` stands for every time point.\n"
        });
        for batch in self.facts.batches() {
            let time = (!self.rules.flat)
                .then(|| batch.time.map_or("_".to_owned(), |time| time.to_string()));
            for row in batch.rows.iter() {
                let args: Vec<String> = row
                    .iter()
                    .map(|&id| self.dictionary.value(id).to_string())
                    .chain(time.clone())
                    .collect();
                text += &format!("{}({}).\n", names[batch.predicate.index()], args.join(", "));
            }
        }
        text
    }
}

impl RuleSet {
    fn display_names(&self) -> Vec<String> {
        distinct_names(self.predicates.iter().map(|predicate| predicate.name.clone()))
    }
}

impl Display for RuleSet {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let predicates = self.display_names();
        let mut comment = "";
        for rule in &self.rules {
            if rule.comment != comment {
                comment = &rule.comment;
                writeln!(f, "\n% {comment}")?;
            }
            let variables =
                distinct_names(rule.variables.iter().map(|variable| variable.name.clone()));
            writeln!(f, "{}", Names { predicates: &predicates, variables }.rule(rule))?;
        }
        writeln!(
            f,
            "\n% Outputs: {}",
            join(&self.outputs, ", ", |output| predicates[output.index()].clone())
        )
    }
}
