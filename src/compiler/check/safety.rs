//! Every value variable gets its value from somewhere, and existential ones from nowhere.

use elarsc_rules::{Comparison, Sort, Term, Var};

use super::Role;
use super::scope::{Part, Scope, Usage, Use};
use crate::compiler::program::{Literal, LiteralKind, NOW, Rule};
use crate::diagnostics::{Diagnostic, codes, nearest};

/// A literal gives `var` a value once all that it `needs` has one.
struct Binder {
    var: Var,
    needs: Vec<Var>,
}

pub(super) fn check(rule: &Rule, scope: &Scope<'_>, role: Role) -> Vec<Diagnostic> {
    let uses = scope.uses_by_variable();
    let mut errors = Vec::new();
    let mut bound: Vec<bool> =
        rule.variables.iter().map(|variable| variable.sort == Sort::Time).collect();
    for (index, uses) in uses.iter().enumerate().filter(|&(index, _)| index != NOW.index()) {
        let name = scope.names[index];
        let is_existential = uses[0].usage == Usage::Existential;
        let is_only_negated = matches!(uses[0].part, Part::Negation(_) | Part::Guard(_))
            && uses.iter().all(|other| other.part == uses[0].part);
        if is_existential {
            errors.extend(existential(name, uses));
        } else if is_only_negated && name != "_" {
            errors.push(only_negated(name, uses, rule.variables[index].sort));
        }
        bound[index] |= is_existential || is_only_negated;
    }

    let binders = binders(&rule.body, &rule.outer_variables());
    let mut can_be_bound = vec![false; bound.len()];
    binders.iter().for_each(|binder| can_be_bound[binder.var.index()] = true);
    loop {
        while let Some(binder) = binders.iter().find(|binder| {
            !bound[binder.var.index()] && binder.needs.iter().all(|var| bound[var.index()])
        }) {
            bound[binder.var.index()] = true;
        }
        // A variable that nothing could bind is the cause; those computed from it merely follow.
        let Some(index) =
            (0..uses.len()).filter(|&index| !bound[index]).min_by_key(|&index| can_be_bound[index])
        else {
            return errors;
        };
        let in_body = uses
            .iter()
            .zip(&scope.names)
            .filter(|(uses, _)| uses.iter().any(|one| one.part == Part::Body));
        let meant = nearest(scope.names[index], in_body.map(|(_, &name)| name));
        errors.push(unbound(scope.names[index], &uses[index], meant, rule, role));
        bound[index] = true;
    }
}

/// Inside braces, only the variables that are not `fixed` from outside can be bound.
fn binders(body: &[Literal], fixed: &[Var]) -> Vec<Binder> {
    let mut all = Vec::new();
    for literal in body {
        match &literal.kind {
            LiteralKind::Holds(temporal) => {
                let args = temporal.atom.iter().flat_map(|atom| &atom.args);
                all.extend(args.filter_map(Term::var).map(|var| Binder { var, needs: Vec::new() }));
            }
            LiteralKind::CompareValues(left, Comparison::Equal, right) => {
                for (target, source) in [(left, right), (right, left)] {
                    all.extend(target.var().map(|var| Binder { var, needs: source.vars() }));
                }
            }
            LiteralKind::Aggregate(aggregate) => {
                let inner = aggregate
                    .body
                    .iter()
                    .flat_map(Literal::vars)
                    .chain(aggregate.tuple.iter().filter_map(Term::var));
                all.push(Binder {
                    var: aggregate.result,
                    needs: inner.filter(|var| fixed.contains(var)).collect(),
                });
                all.extend(
                    binders(&aggregate.body, fixed)
                        .into_iter()
                        .filter(|binder| !fixed.contains(&binder.var)),
                );
            }
            _ => {}
        }
    }
    all
}

fn existential(name: &str, uses: &[Use]) -> Option<Diagnostic> {
    let declaration = uses[0].span;
    let error =
        |message: &str| Diagnostic::new(codes::BAD_EXISTENTIAL, format!("`{name}` {message}"));
    if let Some(again) = uses[1..].iter().find(|other| other.usage == Usage::Existential) {
        return Some(
            error("is declared twice")
                .label(again.span, "again here")
                .label(declaration, "first here")
                .help("remove one of them"),
        );
    }
    if let Some(in_body) = uses.iter().find(|other| other.part != Part::Head) {
        return Some(error("is existential, so it cannot occur in the body")
            .label(in_body.span, "the body would give it a value here")
            .label(declaration, "it is declared as a new value here")
            .help(format!("remove `{name}` from `exists` to use the body's value, or rename one of the two")));
    }
    (uses.len() == 1).then(|| {
        error("is existential, but the head does not use it")
            .label(declaration, "declared here")
            .help("use it in the head, or remove it")
    })
}

fn only_negated(name: &str, uses: &[Use], sort: Sort) -> Diagnostic {
    if let Part::Guard(_) = uses[0].part {
        let message = format!("`{name}` occurs only on the left of `since` or `until`");
        return Diagnostic::new(codes::ONLY_UNDER_NOT, message)
            .label(uses[0].span, "the left side gives no value to a variable")
            .help(format!("write `_` to allow another value at each time point, or bind `{name}` in another atom"));
    }
    let help = match sort {
        Sort::Value => {
            format!("write `_` to mean \"for no value\", or bind `{name}` in an atom without `not`")
        }
        Sort::Time => format!(
            "write `not [n] sometime …` to mean \"at no time in the window\", or say outside `not` which time `{name}` is"
        ),
    };
    Diagnostic::new(codes::ONLY_UNDER_NOT, format!("`{name}` occurs only under `not`"))
        .label(uses[0].span, "a negation gives no value to a variable")
        .help(help)
}

fn unbound(name: &str, uses: &[Use], meant: Option<&str>, rule: &Rule, role: Role) -> Diagnostic {
    let only_in_head = uses.iter().all(|one| one.part == Part::Head);
    let help = match meant {
        _ if name == "_" => {
            "name the variable, and give it a value in the body or with `exists`".to_owned()
        }
        Some(meant) => format!("did you mean `{meant}`?"),
        None if rule.body.is_empty() => format!(
            "as text, write \"{name}\"; for a new, unnamed value, start with `exists {name}:`"
        ),
        None if only_in_head && role == Role::Ordinary && rule.existentials.is_empty() => {
            format!("for a new, unnamed value, start the rule with `exists {name}:`")
        }
        None if only_in_head && role == Role::Ordinary => {
            format!("for a new, unnamed value, add `{name}` to `exists`")
        }
        None => format!(
            "use `{name}` in an atom of the body that is outside `not` and braces, or set it with `{name} = …`"
        ),
    };
    let error = Diagnostic::new(codes::UNBOUND, format!("nothing gives `{name}` a value"))
        .label(uses[0].span, "it is needed here");
    let others = uses[1..].iter().filter(|other| other.part != Part::Head).take(3);
    others
        .fold(error, |error, other| error.label(other.span, "this use does not bind it"))
        .help(help)
}
