//! Typed rules as LARS+ text.

use elarsc_rules::functions::{Builtin, Field};
use elarsc_rules::{Term, Time, Value, Var};

use super::{
    Atom, CALENDAR, Expr, Guard, Literal, LiteralKind, NOW, Placed, Program, Reading, Rule,
    Temporal, Tick, TimeExpr, When, Window,
};

/// Spells the parts of a rule, with any spelling for its variables.
///
/// The labels of nulls depend on how rules are spelt here, so the spelling must not change.
pub(crate) struct Speller<'a> {
    pub program: &'a Program,
    pub variable: &'a dyn Fn(Var) -> String,
    /// With a tick, the sizes of windows are spelt as durations.
    pub tick: Option<Tick>,
}

fn join<T>(items: &[T], spell: impl Fn(&T) -> String) -> String {
    items.iter().map(spell).collect::<Vec<_>>().join(", ")
}

impl Program {
    /// A rule with the names that the user gave its variables.
    pub fn spell(&self, rule: &Rule) -> String {
        Speller { program: self, variable: &|var| rule.name(var).to_owned(), tick: None }.rule(rule)
    }
}

impl Speller<'_> {
    pub fn rule(&self, rule: &Rule) -> String {
        let prefix = match &rule.existentials[..] {
            [] if rule
                .head
                .iter()
                .any(|placed| self.program.predicate(placed.atom.predicate).is_query) =>
            {
                "?".to_owned()
            }
            [] => String::new(),
            vars => format!("exists {}: ", join(vars, |&var| (self.variable)(var))),
        };
        let head = join(&rule.head, |placed| self.placed(placed));
        let body = if rule.body.is_empty() {
            "true".to_owned()
        } else {
            join(&rule.body, |literal| self.literal(literal))
        };
        format!("{prefix}{head} :- {body}.")
    }

    fn placed(&self, placed: &Placed) -> String {
        let when = match &placed.window {
            Some(window) => When::Over(window.clone(), Reading::Always),
            None => When::At(placed.time.clone()),
        };
        format!("{}{}", self.when(&when), self.atom(&placed.atom))
    }

    pub fn literal(&self, literal: &Literal) -> String {
        match &literal.kind {
            LiteralKind::Holds(temporal) => self.temporal(temporal),
            LiteralKind::Not(temporal) => format!("not {}", self.temporal(temporal)),
            LiteralKind::CompareTimes(left, comparison, right) => {
                format!("{} {comparison} {}", self.time(left), self.time(right))
            }
            LiteralKind::CompareValues(Expr::Call(callee, args), _, Expr::Term(wanted))
                if let Builtin::Matches(pattern) = callee.builtin() =>
            {
                let test = if *wanted == Term::Value(0.into()) { "!~" } else { "~" };
                format!("{} {test} {}", self.expr(&args[0], false), Value::from(pattern.as_str()))
            }
            LiteralKind::CompareValues(left, comparison, right) => {
                format!("{} {comparison} {}", self.expr(left, false), self.expr(right, false))
            }
            LiteralKind::Aggregate(aggregate) => format!(
                "{} = {} {{ {} : {} }}",
                (self.variable)(aggregate.result),
                aggregate.name(),
                join(&aggregate.tuple, |term| self.term(term)),
                join(&aggregate.body, |literal| self.literal(literal))
            ),
        }
    }

    fn temporal(&self, temporal: &Temporal) -> String {
        match &temporal.when {
            When::Every(_) => self.when(&temporal.when),
            when => format!("{}{}", self.when(when), self.subject(temporal.atom.as_ref())),
        }
    }

    fn subject(&self, atom: Option<&Atom>) -> String {
        atom.map_or("true".to_owned(), |atom| self.atom(atom))
    }

    fn when(&self, when: &When) -> String {
        let at = |time: &TimeExpr| match self.time(time) {
            sum if sum.contains(' ') => format!("@({sum}) "),
            single => format!("@{single} "),
        };
        let length = |size: &Time| {
            let duration = self.tick.and_then(|tick| tick.times(*size));
            duration.map_or_else(|| size.to_string(), |duration| duration.to_string())
        };
        match when {
            When::At(time) if time.var() == Some(NOW) && (self.variable)(NOW) == "now" => {
                String::new()
            }
            When::At(time) => at(time),
            When::Always(size) => format!("[{}] always ", length(size)),
            When::Sometime(size) => format!("[{}] sometime ", length(size)),
            When::Within(size, time) => format!("[{}] {}", length(size), at(time)),
            When::Every(period) => format!("every {}", length(period)),
            When::Over(window, reading) => {
                let left = |Guard { is_negated, atom }: &Guard| {
                    format!(
                        "{}{}",
                        if *is_negated { "not " } else { "" },
                        self.subject(atom.as_ref())
                    )
                };
                let reading = match reading {
                    Reading::Always => "always ".to_owned(),
                    Reading::Sometime => "sometime ".to_owned(),
                    Reading::At(time) => at(time),
                    Reading::Since(guard) => format!("{} since ", left(guard)),
                    Reading::Until(guard) => format!("{} until ", left(guard)),
                };
                format!("[{}] {reading}", self.window(window, &length))
            }
        }
    }

    fn window(&self, window: &Window, length: &dyn Fn(&Time) -> String) -> String {
        match window {
            Window::Past(0, far) => far.as_ref().map_or("*".to_owned(), length),
            Window::Past(near, far) => {
                format!("{}..{}", length(near), far.as_ref().map_or("*".to_owned(), length))
            }
            Window::Future(0, far) => format!("+{}", length(far)),
            Window::Future(near, far) => format!("+{}..+{}", length(near), length(far)),
            Window::This(period) => format!("this {}", length(period)),
            Window::Last(count, keys) if keys.is_empty() => format!("last {count}"),
            Window::Last(count, keys) => {
                format!("last {count} by {}", join(keys, |&key| (self.variable)(key)))
            }
        }
    }

    fn atom(&self, atom: &Atom) -> String {
        let name = &self.program.predicate(atom.predicate).name;
        if atom.args.is_empty() {
            name.clone()
        } else {
            format!("{name}({})", join(&atom.args, |term| self.term(term)))
        }
    }

    fn term(&self, term: &Term) -> String {
        match term {
            Term::Var(var) => (self.variable)(*var),
            Term::Value(value) => value.to_string(),
        }
    }

    /// Times have no `*`, so a multiple is a repeated term. Timestamps count from that of tick 0.
    fn time(&self, time: &TimeExpr) -> String {
        let variables =
            time.sum.terms().iter().map(|&(var, factor)| ((self.variable)(var), factor));
        let constant = (time.sum.constant().abs().to_string(), time.sum.constant().signum());
        let parts =
            variables.chain([("1970-01-01T00:00:00Z".to_owned(), time.timestamps), constant]);
        let (added, subtracted): (Vec<_>, Vec<_>) = parts.partition(|&(_, factor)| factor > 0);
        let repeat = |parts: Vec<(String, i128)>| {
            parts.into_iter().flat_map(|(part, factor)| vec![part; factor.unsigned_abs() as usize])
        };
        let sum = if added.is_empty() {
            "0".to_owned()
        } else {
            repeat(added).collect::<Vec<_>>().join(" + ")
        };
        repeat(subtracted).fold(sum, |sum, part| format!("{sum} - {part}"))
    }

    fn expr(&self, expr: &Expr, is_operand: bool) -> String {
        match expr {
            Expr::Term(term) => self.term(term),
            Expr::Time(time) => format!("number({})", self.time(time)),
            Expr::Calendar(field, time) => format!("{}({})", field_name(*field), self.time(time)),
            Expr::Call(callee, args) => {
                let args = join(args, |arg| self.expr(arg, false));
                match callee.builtin() {
                    Builtin::Extract(pattern) => {
                        format!("extract({args}, {})", Value::from(pattern.as_str()))
                    }
                    _ => format!("{}({args})", callee.spelling()),
                }
            }
            Expr::Binary(left, operator, right) => {
                let text =
                    format!("{} {operator} {}", self.expr(left, true), self.expr(right, true));
                if is_operand { format!("({text})") } else { text }
            }
        }
    }
}

pub(crate) fn field_name(field: Field) -> String {
    match field {
        Field::StartsPeriod(length) => format!("starts_period_{length}"),
        _ => CALENDAR.iter().filter(|(_, other)| *other == field).map(|(name, _)| *name).collect(),
    }
}
