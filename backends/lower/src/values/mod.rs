//! Comparisons and arithmetic on values, for engines to which all but integers are opaque tokens.

mod domain;
mod equality;
mod exactness;
mod order;

use elarsc_rules::{
    Capabilities, Comparison, Expr, Literal, LiteralKind, Problem, Refusal, Rule, Term,
};

use crate::terms::try_each_rule;
use domain::{Domain, Domains};
pub use equality::substitute_equals;
use order::Order;

pub fn lower(problem: &mut Problem, capabilities: &Capabilities) -> Result<(), Refusal> {
    let has_values = |literal: &&Literal| {
        matches!(literal.kind, LiteralKind::Compare(..) | LiteralKind::Aggregate(_))
    };
    if !problem.rules.rules.iter().any(|rule| Literal::walk(&rule.body).iter().any(has_values)) {
        return Ok(());
    }
    problem.rules.rules.iter_mut().for_each(substitute_equals);
    let domains = Domains::of(problem);
    let mut order = Order::new(problem);
    try_each_rule(problem, |problem, rule| {
        let variables = domains.of_variables(rule);
        let mut body = std::mem::take(&mut rule.body);
        let mut pass =
            Pass { problem, rule, capabilities, variables: &variables, order: &mut order };
        pass.conjunction(&mut body, &[])?;
        rule.body = body;
        Ok(true)
    })
}

struct Pass<'a> {
    problem: &'a mut Problem,
    rule: &'a mut Rule,
    capabilities: &'a Capabilities,
    variables: &'a [Domain],
    order: &'a mut Order,
}

impl Pass<'_> {
    /// `around` is the conjunction that this one is nested in.
    fn conjunction(&mut self, body: &mut Vec<Literal>, around: &[Literal]) -> Result<(), Refusal> {
        let visible = [&body[..], around].concat();
        for mut literal in std::mem::take(body) {
            let span = literal.span;
            let refuse = |reason: &str| Refusal::new(span, reason);
            match &mut literal.kind {
                LiteralKind::Compare(left, comparison, right) => {
                    let replacement =
                        self.comparison(left, *comparison, right, &visible).map_err(refuse)?;
                    body.extend(replacement.into_iter().map(|kind| Literal { kind, span }));
                    continue;
                }
                LiteralKind::Aggregate(aggregate) => {
                    self.conjunction(&mut aggregate.body, &visible)?;
                    exactness::aggregate(aggregate, self.rule, self.variables, self.capabilities)
                        .map_err(refuse)?;
                }
                _ => {}
            }
            body.push(literal);
        }
        Ok(())
    }

    fn comparison(
        &mut self,
        left: &Expr,
        comparison: Comparison,
        right: &Expr,
        visible: &[Literal],
    ) -> Result<Vec<LiteralKind>, &'static str> {
        let horizon = self.problem.horizon;
        let sides = [left, right].map(|side| Domain::of_expr(side, self.variables, horizon));
        for side in [left, right] {
            exactness::expr(side, self.variables, horizon, self.capabilities)?;
        }
        let native = || Ok(vec![LiteralKind::Compare(left.clone(), comparison, right.clone())]);
        let is_identity = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let are_integers = sides.iter().all(Domain::is_integer);
        match (left, right) {
            (Expr::Term(Term::Value(left)), Expr::Term(Term::Value(right))) => {
                Ok(self.order.of_constants(self.problem, left, comparison, right))
            }
            _ if self.capabilities.integers && (is_identity || are_integers) => native(),
            (Expr::Term(left), Expr::Term(right)) if is_identity => {
                let differ = equality::differ(self.problem, self.rule, left, right, visible);
                self.capabilities
                    .negation
                    .then(|| vec![differ])
                    .ok_or("it has no negation, which `!=` needs")
            }
            (Expr::Term(left), Expr::Term(right)) if !sides.iter().any(|side| side.is_computed) => {
                Ok(self.order.literals(
                    self.problem,
                    self.rule,
                    left,
                    comparison,
                    right,
                    self.capabilities.integers,
                ))
            }
            // Order on a token is false, which is right unless a decimal or two texts could meet.
            _ if self.capabilities.lenient_arithmetic
                && !sides.iter().any(|side| side.has_other_numbers)
                && !sides.iter().all(|side| side.has_tokens) =>
            {
                native()
            }
            _ => Err("it cannot order a computed number against values that may not be integers"),
        }
    }
}
