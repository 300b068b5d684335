//! The error for a table that lacks a column, with the `#input` that would read it.

use super::csv::Mismatch;
use super::survey::Draft;
use super::target::Target;
use crate::compiler::program::Title;
use crate::diagnostics::{Diagnostic, codes, count, list, nearest};

pub(super) fn explain(mismatch: Mismatch, targets: &[Target]) -> Diagnostic {
    let Mismatch { lacking, names, place, sample } = mismatch;
    let wanted: Vec<&Title> = targets.iter().flat_map(|target| target.input.titles()).collect();
    let mut titles: Vec<&str> = Vec::new();
    for &column in &lacking {
        titles.extend((!titles.contains(&&*wanted[column].name)).then_some(&*wanted[column].name));
    }
    let message = match titles.len() {
        0 => "no row of the table fits its columns".to_owned(),
        1 => format!("the table lacks the column {}", list(&titles)),
        _ => format!("the table lacks the columns {}", list(&titles)),
    };
    let first = lacking.first().copied().unwrap_or(0);
    let target = targets.iter().find(|target| target.cells.contains(&first)).unwrap_or(&targets[0]);
    let asked = wanted.get(first).map_or(target.input.span, |title| title.span);
    let is_numbered = wanted.iter().any(|title| title.position.is_some());
    let found = match is_numbered && names.first().is_some_and(|name| name == "1") {
        true => format!("this has {}", count(names.len(), "cell")),
        false => format!("its columns are {}", list(&names)),
    };
    let error = Diagnostic::new(codes::MISSING_COLUMN, message)
        .label(place, found)
        .label(asked, "asked for here");
    let in_array =
        |name: &String| Some(name.strip_suffix(titles.first()?)?.strip_suffix("[0].")?.to_owned());
    if let Some(array) = names.iter().find_map(in_array) {
        return error.help(format!(
            "the rows are in the array `{array}`; take it out first, as with `jq -c '.{array}[]'`"
        ));
    }
    let declaration = Draft::of(&sample).map(|draft| draft.declaration(&target.name, None));
    let reads_it = declaration.map(|declaration| format!("this reads the file: `{declaration}`"));
    let meant = titles.first().and_then(|title| nearest(title, names.iter().map(String::as_str)));
    match (meant.filter(|_| !is_numbered), reads_it) {
        (Some(meant), Some(reads_it)) => {
            error.note(reads_it).help(format!("did you mean `{meant}`?"))
        }
        (Some(meant), None) => error.help(format!("did you mean `{meant}`?")),
        (None, Some(reads_it)) => error.help(reads_it),
        (None, None) => {
            error.help("name the columns as the header does, or by their numbers if there is none")
        }
    }
}
