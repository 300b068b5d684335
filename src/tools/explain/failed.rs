//! What an aggregate came to, where a rule fails because of it.

use elarsc_rules::{self as rules, Sort};

use super::account::Accountant;
use super::explanation::Support;
use super::matcher::{Bindings, Scope};
use super::search::rule_vars;
use crate::compiler::program::{Literal, LiteralKind, Rule};

impl Accountant<'_> {
    /// A literal that fails, with the value of the aggregate that it is or whose result it compares.
    pub fn failure(
        &self,
        rule: &Rule,
        lean: &rules::Rule,
        failing: &Literal,
        bindings: &Bindings,
    ) -> Support {
        let mut support = self.observe(rule, lean, failing, bindings, false);
        if let LiteralKind::CompareValues(left, ..) = &failing.kind
            && let Some(var) = left.var().filter(|&var| rule.defines_unnamed(failing, var))
        {
            let unnamed = format!("{} = ", rule.name(var));
            if let Some(expression) = support.literal.strip_prefix(&unnamed) {
                support.literal = expression.to_owned();
                support.saw = Some("this has no value".to_owned());
            }
        }
        let compared = match failing.kind {
            LiteralKind::CompareValues(..) => failing.vars(),
            _ => Vec::new(),
        };
        let mut accounts = Vec::new();
        for literal in &rule.body {
            let LiteralKind::Aggregate(aggregate) = &literal.kind else { continue };
            let is_failing = literal.span == failing.span;
            if !is_failing && !compared.contains(&aggregate.result) {
                continue;
            }
            let own: Vec<_> = lean.body.iter().filter(|own| own.span == literal.span).collect();
            let scope = Scope { rule: lean, vars: &rule_vars(lean), wanted: &[] };
            let (function, result) = (aggregate.name(), aggregate.result.index());
            let mut open = bindings.clone();
            open[result] = None;
            let outcome = match self.matcher.first(scope, &own, &open).map(|found| found[result]) {
                Some(Some(value))
                    if is_failing || rule.defines_unnamed(literal, aggregate.result) =>
                {
                    format!("the {function} is {}", self.value(value, Sort::Value))
                }
                Some(Some(value)) if bindings[result] == Some(value) => {
                    let name = rule.name(aggregate.result);
                    format!("{name} = {} is the {function}", self.value(value, Sort::Value))
                }
                None if is_failing => format!("there is no {function}"),
                _ => continue,
            };
            let seen = self.observe(rule, lean, literal, bindings, false);
            accounts.push(format!("{outcome} {}", seen.saw.unwrap_or_default()));
            support.tuples = if accounts.len() == 1 { seen.tuples } else { Vec::new() };
        }
        if !accounts.is_empty() {
            support.saw = Some(accounts.join("; "));
        }
        support
    }
}
