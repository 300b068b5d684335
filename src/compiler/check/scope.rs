//! Finds the variables of a rule and every use of them.

use elarsc_grammar::ast::{self, ExprKind, LiteralKind, Reading, When, Window};
use elarsc_rules::{Span, Var};
use hashbrown::HashMap;

use super::functions::takes_time;
use crate::compiler::program::NOW;

/// What a variable is used as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Usage {
    Existential,
    Argument,
    /// Of a function, or of a calculation that is no side of a comparison.
    Operand,
    /// After `@`, or inside `number(…)` and its like.
    Time,
    Result,
    Tuple,
    /// An operand of the comparison with this position in [`Scope::comparisons`].
    Compared(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Head,
    Body,
    /// The negation that starts at this offset.
    Negation(usize),
    /// The left side of the `since` or `until` whose window starts at this offset.
    Guard(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Use {
    pub var: Var,
    pub span: Span,
    pub usage: Usage,
    pub part: Part,
}

/// A comparison, and what its operands other than variables say about its sort.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Compared {
    pub span: Span,
    /// A timestamp in it.
    pub time: Option<Span>,
    /// A function or an aggregate in it.
    pub value: Option<Span>,
    pub has_duration: bool,
}

pub(super) struct Scope<'s> {
    pub names: Vec<&'s str>,
    /// In source order.
    pub uses: Vec<Use>,
    pub comparisons: Vec<Compared>,
}

/// A use whose name is not resolved yet.
struct Mention<'s> {
    name: &'s str,
    span: Span,
    usage: Usage,
    part: Part,
    /// The offset of the aggregate whose braces it is in.
    braces: Option<usize>,
}

impl<'s> Scope<'s> {
    pub fn of(rule: &ast::Rule<'s>) -> Scope<'s> {
        let mut walk =
            Walk { mentions: Vec::new(), comparisons: Vec::new(), part: Part::Head, braces: None };
        rule.existentials
            .iter()
            .for_each(|word| walk.mention(word.node, word.span, Usage::Existential));
        rule.head.iter().for_each(|literal| walk.literal(literal));
        walk.part = Part::Body;
        rule.body.iter().for_each(|literal| walk.literal(literal));

        let outside: hashbrown::HashSet<&str> = walk
            .mentions
            .iter()
            .filter(|mention| mention.braces.is_none())
            .map(|mention| mention.name)
            .collect();
        let mut names = vec!["now"];
        let mut known = HashMap::new();
        let resolve = |mention: &Mention<'s>| {
            let owner = match mention.name {
                "_" => Some(mention.span.start),
                name => mention.braces.filter(|_| !outside.contains(name)),
            };
            let var = if mention.name == "now" {
                NOW
            } else {
                *known.entry((mention.name, owner)).or_insert_with(|| {
                    names.push(mention.name);
                    Var::new(names.len() - 1)
                })
            };
            Use { var, span: mention.span, usage: mention.usage, part: mention.part }
        };
        let uses = walk.mentions.iter().map(resolve).collect();
        Scope { names, uses, comparisons: walk.comparisons }
    }

    /// The variable that is written at this place.
    pub fn at(&self, span: Span) -> Var {
        self.uses[self.uses.partition_point(|other| other.span.start < span.start)].var
    }

    /// For each variable, its uses.
    pub fn uses_by_variable(&self) -> Vec<Vec<Use>> {
        let mut uses = vec![Vec::new(); self.names.len()];
        self.uses.iter().for_each(|&one| uses[one.var.index()].push(one));
        uses
    }
}

struct Walk<'s> {
    mentions: Vec<Mention<'s>>,
    comparisons: Vec<Compared>,
    part: Part,
    braces: Option<usize>,
}

impl<'s> Walk<'s> {
    fn mention(&mut self, name: &'s str, span: Span, usage: Usage) {
        self.mentions.push(Mention { name, span, usage, part: self.part, braces: self.braces });
    }

    fn literal(&mut self, literal: &ast::Literal<'s>) {
        let part = self.part;
        match &literal.node {
            LiteralKind::Holds(temporal) => self.temporal(temporal),
            LiteralKind::Not(temporal) => {
                self.part = Part::Negation(literal.span.start);
                self.temporal(temporal);
            }
            LiteralKind::Compare(left, _, right) => {
                let usage = Usage::Compared(self.comparisons.len());
                self.comparisons.push(Compared { span: literal.span, ..Compared::default() });
                self.expr(left, usage);
                self.expr(right, usage);
            }
            LiteralKind::Matches(text, ..) => self.expr(text, Usage::Operand),
            LiteralKind::Aggregate(result, aggregate) => {
                self.expr(result, Usage::Result);
                self.aggregate(aggregate);
            }
        }
        self.part = part;
    }

    fn aggregate(&mut self, aggregate: &ast::Aggregate<'s>) {
        let (part, braces) = (self.part, self.braces);
        (self.part, self.braces) = (Part::Body, braces.or(Some(aggregate.function.span.start)));
        for term in &aggregate.tuple {
            let is_alone = matches!(term.node, ExprKind::Variable(_) | ExprKind::Wildcard);
            self.expr(term, if is_alone { Usage::Tuple } else { Usage::Operand });
        }
        aggregate.body.iter().for_each(|literal| self.literal(literal));
        (self.part, self.braces) = (part, braces);
    }

    fn temporal(&mut self, temporal: &ast::Temporal<'s>) {
        if let When::Over(window, _) = &temporal.when
            && let Window::Last(_, keys) = &window.node
        {
            keys.iter().for_each(|key| self.mention(key.node, key.span, Usage::Argument));
        }
        match &temporal.when {
            When::At(time) | When::Over(_, Reading::At(time)) => self.expr(time, Usage::Time),
            When::Over(window, Reading::Since(guard) | Reading::Until(guard)) => {
                let part = self.part;
                if part == Part::Body {
                    self.part = Part::Guard(window.span.start);
                }
                self.atom(guard.atom.as_ref());
                self.part = part;
            }
            _ => {}
        }
        self.atom(temporal.atom.as_ref());
    }

    fn atom(&mut self, atom: Option<&ast::Atom<'s>>) {
        atom.iter().flat_map(|atom| &atom.args).for_each(|arg| self.expr(arg, Usage::Argument));
    }

    fn expr(&mut self, expr: &ast::Expr<'s>, usage: Usage) {
        let comparison = match usage {
            Usage::Compared(index) => self.comparisons.get_mut(index),
            _ => None,
        };
        match &expr.node {
            ExprKind::Variable(name) => self.mention(name, expr.span, usage),
            ExprKind::Wildcard => self.mention("_", expr.span, usage),
            ExprKind::Now => self.mention("now", expr.span, usage),
            ExprKind::Timestamp(_) => {
                comparison.into_iter().for_each(|compared| compared.time = Some(expr.span))
            }
            ExprKind::Duration(_) => {
                comparison.into_iter().for_each(|compared| compared.has_duration = true)
            }
            ExprKind::Text(_) | ExprKind::Number(_) | ExprKind::Null(_) => {}
            ExprKind::Negated(operand) => self.expr(operand, usage),
            ExprKind::Binary(left, _, right) => {
                self.expr(left, usage);
                self.expr(right, usage);
            }
            ExprKind::Call(call) => {
                comparison.into_iter().for_each(|compared| compared.value = Some(expr.span));
                let usage = if takes_time(call.name.node) { Usage::Time } else { Usage::Operand };
                call.args.iter().for_each(|arg| self.expr(arg, usage));
            }
            ExprKind::Aggregate(aggregate) => {
                comparison.into_iter().for_each(|compared| compared.value = Some(expr.span));
                self.aggregate(aggregate);
            }
        }
    }
}
