//! Lines that start with `#`, which are comments unless they are rows or headers.

use super::header::Header;
use crate::io::input::table::cells::split;
use crate::io::input::table::evidence::Judge;
use crate::io::input::table::row::Cell;

#[inline]
pub fn has_hash(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// Hardly a cell starts with a hash and then a space.
pub(super) fn is_plainly_comment(line: &str) -> bool {
    let rest = line.trim_start().strip_prefix('#');
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with([' ', '#']))
}

/// The ways in which a comment can list names: `#a,b`, `# a,b` and `#fields: a b`.
pub fn lists_in(comment: &str) -> Vec<&str> {
    let bare = comment.trim_start().trim_start_matches('#').trim_start();
    let after_word = bare.trim_start_matches(char::is_alphabetic);
    let after_label = after_word.strip_prefix([':', '\t', ' ', ',']).filter(|_| after_word != bare);
    [comment, bare].into_iter().chain(after_label).collect()
}

/// Whether a line with a hash could be a row, whose first cell is such as `#12` or `#ff0000`.
/// `is_usual_comment` tells whether the file has shown that a line with this first cell is a comment.
pub(super) fn could_be_row(
    line: &str,
    header: &Header,
    judge: Judge<'_>,
    is_usual_comment: impl Fn(&str) -> bool,
) -> bool {
    let mut cells = split(line, header.delimiter);
    let Some(evidence) = header.weigh(&cells, judge) else { return false };
    let first = std::mem::replace(&mut cells[0], Cell::absent(0..0));
    let is_first_typed =
        header.weigh(&cells, judge).is_some_and(|rest| rest.failed() < evidence.failed());
    if is_first_typed || !cells.iter().skip(header.names.len()).all(Cell::is_empty) {
        return false;
    }
    let is_numbered = matches!(first.text.as_bytes(), [b'#', b'0'..=b'9', ..]);
    let fits = evidence.failed() == 0 && cells.len() >= header.names.len();
    evidence.read > 0 || fits && (is_numbered || !is_usual_comment(&first.text))
}
