//! The bounds of windows.

use elarsc_grammar::ast::{self, Spanned};
use elarsc_rules::{Term, Time};

use super::constants::Constants;
use super::scope::Scope;
use crate::compiler::program::{Atom, Reading, When, Window};
use crate::diagnostics::{Diagnostic, codes};

pub(super) fn window(
    window: &Spanned<ast::Window<'_>>,
    atom: Option<&Atom>,
    scope: &Scope<'_>,
    constants: &Constants,
) -> Result<Window, Diagnostic> {
    let size = |size: &Option<ast::Expr<'_>>| size.as_ref().map(|size| constants.size(size));
    let checked = match &window.node {
        ast::Window::Past(near, far) => {
            Window::Past(size(near).unwrap_or(Ok(0))?, size(far).transpose()?)
        }
        ast::Window::Future(near, far) => {
            Window::Future(size(near).unwrap_or(Ok(0))?, constants.size(far)?)
        }
        ast::Window::This(length) => Window::This(period(length, constants)?),
        ast::Window::Last(count, keys) => {
            let is_argument = |key: &&ast::Word<'_>| {
                atom.is_some_and(|atom| atom.args.contains(&Term::Var(scope.at(key.span))))
            };
            if let Some(key) = keys.iter().find(|key| !is_argument(key)) {
                let message = format!("`{}` is no argument of the window's atom", key.node);
                return Err(Diagnostic::new(codes::BAD_WINDOW, message)
                    .label(key.span, "reports are counted for each value of this")
                    .help(
                        "name arguments of the atom, as in `[last 1 by S] sometime temp(S, V)`",
                    ));
            }
            let keys = keys.iter().map(|key| scope.at(key.span)).collect();
            Window::Last(reports(count, constants)?, keys)
        }
    };
    match checked {
        Window::Past(near, Some(far)) | Window::Future(near, far) if near > far => {
            Err(Diagnostic::new(codes::BAD_WINDOW, "this window has no time points")
                .label(window.span, "its first bound is greater than its second")
                .help("write the distance that is nearer to now first, as in `[2..5]`"))
        }
        checked => Ok(checked),
    }
}

pub(super) fn period(length: &ast::Expr<'_>, constants: &Constants) -> Result<Time, Diagnostic> {
    Some(constants.size(length)?).filter(|&length| length > 0).ok_or_else(|| {
        Diagnostic::new(codes::BAD_WINDOW, "a period has at least one time point")
            .label(length.span, "this one has none")
            .help("write a length such as `3`, or with `#tick` `1h`")
    })
}

fn reports(count: &ast::Expr<'_>, constants: &Constants) -> Result<Time, Diagnostic> {
    let is_number = matches!(count.node, ast::ExprKind::Number(_));
    let checked = is_number.then(|| constants.size(count)).transpose()?;
    checked.filter(|&count| count > 0).ok_or_else(|| {
        Diagnostic::new(codes::BAD_WINDOW, "`last` takes a number of reports, from 1")
            .label(count.span, "this is not one")
            .help("write `[last 3]` for three reports; for a stretch of time, write `[5min]`")
    })
}

/// A window with its reading. `[0..n]` is `[n]`, down to the labels of nulls.
pub(super) fn when(
    window: Window,
    reading: Reading,
    written: &Spanned<ast::Window<'_>>,
) -> Result<When, Diagnostic> {
    let mismatch = |operator: &str, direction: &str, example: &str| {
        Err(Diagnostic::new(codes::BAD_WINDOW, format!("`{operator}` needs a window {direction}"))
            .label(written.span, "this is not one")
            .help(format!("write one such as {example}")))
    };
    Ok(match (window, reading) {
        (Window::Past(0, Some(size)), Reading::Always) => When::Always(size),
        (Window::Past(0, Some(size)), Reading::Sometime) => When::Sometime(size),
        (Window::Past(0, Some(size)), Reading::At(time)) => When::Within(size, time),
        (window, Reading::Since(_)) if !matches!(window, Window::Past(..)) => {
            return mismatch("since", "into the past", "`[5]`, `[2..5]` or `[*]`");
        }
        (window, Reading::Until(_)) if !matches!(window, Window::Future(..)) => {
            return mismatch("until", "into the future", "`[+5]` or `[+2..+5]`");
        }
        (window, reading) => When::Over(window, reading),
    })
}
