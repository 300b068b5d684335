//! `#tick`, `#horizon`, `#input` and `#show`.

use elarsc_grammar::ast::{self, ExprKind, Spanned, Statement};
use elarsc_rules::{PredicateId, Span};

use super::{Checker, Role, constants};
use crate::compiler::program::{Column, Input, Tick, Type};
use crate::diagnostics::{Diagnostic, codes};

fn repeated(what: &str, second: Span, first: Span) -> Diagnostic {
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

    pub(super) fn horizon(&mut self, time: &ast::Expr<'_>, span: Span) -> Result<(), Diagnostic> {
        if let Some(first) = self.horizon.replace(span) {
            return Err(repeated("`#horizon`", span, first));
        }
        self.program.horizon = Some(self.constants.point(time)?);
        Ok(())
    }

    pub(super) fn input(&mut self, input: &ast::Input<'_>, span: Span) -> Result<(), Diagnostic> {
        let predicate =
            self.predicates.apply(input.name.node, input.columns.len(), Role::Ordinary, span)?;
        let columns = input.columns.iter().map(column).collect::<Result<Vec<_>, _>>()?;
        let (mut time, mut file) = (None::<&Spanned<String>>, None::<&Spanned<String>>);
        for (word, argument) in &input.clauses {
            let clause = match word.node {
                "at" => &mut time,
                "from" => &mut file,
                other => {
                    return Err(Diagnostic::new(
                        codes::BAD_DIRECTIVE,
                        format!("`#input` has no `{other}`"),
                    )
                    .label(word.span, "expected `at` or `from`")
                    .help("`at` names the time column, and `from` the file"));
                }
            };
            if let Some(first) = clause.replace(argument) {
                return Err(repeated(&format!("`{}`", word.node), argument.span, first.span));
            }
        }
        let (time, file) =
            (time.map(|time| time.node.clone()), file.map(|file| file.node.clone().into()));
        self.program.inputs.push(Input { predicate, columns, time, file, span });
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

fn column(
    (name, declared): &(Spanned<String>, Option<ast::Word<'_>>),
) -> Result<Column, Diagnostic> {
    let span = declared.map_or(name.span, |word| name.span.to(word.span));
    let declared = declared.map(|word| match word.node {
        "text" => Ok(Type::Text),
        "number" => Ok(Type::Number),
        other => Err(Diagnostic::new(codes::BAD_DIRECTIVE, format!("there is no type `{other}`"))
            .label(word.span, "unknown type")
            .help("write `text` or `number`; the time column is named after the list, with `at`")),
    });
    Ok(Column { name: name.node.clone(), declared: declared.transpose()?, span })
}
