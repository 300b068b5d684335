//! `#tick`, `#zone`, `#horizon` and `#show`.

use elarsc_grammar::ast::{self, ExprKind, Spanned, Statement};
use elarsc_rules::{PredicateId, Span};

use super::{Checker, constants};
use crate::compiler::program::{Tick, parse_zone};
use crate::diagnostics::{Diagnostic, codes};

pub(super) fn repeated(what: &str, second: Span, first: Span) -> Diagnostic {
    Diagnostic::new(codes::REPEATED_DIRECTIVE, format!("{what} is given twice"))
        .label(second, "again here")
        .label(first, "first here")
        .help("remove one of them")
}

impl Checker {
    /// Reads `#tick` ahead of all else, since it may stand below the durations that need it.
    pub(super) fn tick(&mut self, statements: &[Spanned<Statement<'_>>]) {
        for statement in statements {
            let Statement::Tick(length) = &statement.node else { continue };
            let milliseconds = match length.node {
                ExprKind::Duration(text) => constants::milliseconds(text, length.span),
                _ => Ok(0),
            };
            let error = match (milliseconds, self.constants.tick) {
                (_, Some((_, first))) => repeated("`#tick`", statement.span, first),
                (Err(error), _) => error,
                (Ok(0), _) => Diagnostic::new(codes::TICK, "`#tick` takes a duration longer than zero")
                    .label(length.span, "this is not one")
                    .help("write a number and one of the units `ms`, `s`, `min`, `h` and `d`, as in `#tick 5min.`"),
                (Ok(milliseconds), _) => {
                    self.program.clock.tick = Some(Tick { milliseconds });
                    self.constants.tick = Some((Tick { milliseconds }, statement.span));
                    continue;
                }
            };
            self.errors.push(error);
            self.constants.is_tick_broken = true;
        }
    }

    /// Reads `#zone`, unless a zone is given already. Timestamps above it need it too.
    pub(super) fn zone(&mut self, statements: &[Spanned<Statement<'_>>]) {
        let mut earlier = None;
        for statement in statements {
            let Statement::Zone(name) = &statement.node else { continue };
            if let Some(first) = earlier.replace(statement.span) {
                self.errors.push(repeated("`#zone`", statement.span, first));
            }
            match parse_zone(&name.node) {
                Ok(zone) => _ = self.constants.zone.get_or_insert(zone),
                Err(help) => self.errors.push(
                    Diagnostic::new(codes::BAD_DIRECTIVE, "there is no such time zone")
                        .label(name.span, "unknown zone")
                        .help(help),
                ),
            }
        }
        self.program.zone = self.constants.zone.clone();
    }

    pub(super) fn horizon(&mut self, time: &ast::Expr<'_>, span: Span) -> Result<(), Diagnostic> {
        if let Some(first) = self.horizon.replace(span) {
            return Err(repeated("`#horizon`", span, first));
        }
        self.program.horizon = Some(self.constants.point(time)?);
        Ok(())
    }

    /// Decides what a run prints. It comes last, since `#show` may name any predicate.
    pub(super) fn shown(&mut self, statements: &[Spanned<Statement<'_>>]) {
        let mut shown: Vec<PredicateId> = Vec::new();
        for statement in statements {
            if let Statement::Show(names) = &statement.node {
                shown
                    .extend(names.iter().map(|name| self.predicates.mention(name.node, name.span)));
            }
        }
        let predicates = self.predicates.list();
        let proper = self
            .program
            .rules
            .iter()
            .filter(|rule| !rule.body.is_empty() || !rule.existentials.is_empty());
        let derived = proper.flat_map(|rule| &rule.head).map(|placed| placed.atom.predicate);
        shown.extend(derived.clone().filter(|id| predicates[id.index()].is_query));
        if shown.is_empty() {
            shown.extend(derived);
        }
        shown.sort_by_key(|id| &predicates[id.index()].name);
        shown.dedup();
        self.program.shown = shown;
    }
}
