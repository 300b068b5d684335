//! What the rows directly below a header may be, other than plain data.

use super::header::Header;
use crate::diagnostics::{Diagnostic, codes};
use crate::io::input::table::evidence::{Evidence, Judge};
use crate::io::input::table::notes::Notes;
use crate::io::input::table::row::{Cell, Form, Row};

/// Whether a row below the header gives units, and if so, whether that is beyond doubt.
pub(super) fn are_units(cells: &[Cell<'_>], evidence: Evidence, is_first: bool) -> Option<bool> {
    if evidence.has_time_unit && (is_first || evidence.read == 0) {
        return Some(evidence.read == 0);
    }
    if evidence.read > 0 || evidence.failed() == 0 || evidence.has_damage {
        return None;
    }
    let texts = || cells.iter().filter(|cell| !cell.is_empty()).map(|cell| cell.text.trim());
    let is_marked = |text: &str| text.starts_with(['[', '(', '°', '%']);
    if evidence.failed_times > 0 && evidence.failed_numbers > 0 || texts().all(is_marked) {
        return Some(true);
    }
    // A word for a number beside a name is a bad row, and a lone word may be one too.
    let has_only_units = texts().count() == evidence.failed() && cells.len() > evidence.failed();
    if evidence.failed_times > 0 { Some(false) } else { has_only_units.then_some(!is_first) }
}

/// R writes one cell more in each row than in the header: the row's name, which comes first.
pub(super) fn find_row_names(
    header: &mut Header,
    row: &Row<'_>,
    cells: &[Cell<'_>],
    judge: Judge<'_>,
    notes: &mut Notes,
) {
    if header.is_absent || header.has_row_names || cells.len() != header.names.len() + 1 {
        return;
    }
    let (Some(plain), Some(shifted)) =
        (header.weigh(cells, judge), header.weigh(&cells[1..], judge))
    else {
        return;
    };
    let is_better = shifted.merit() > plain.merit();
    let is_as_good = shifted.merit() == plain.merit() && !cells[cells.len() - 1].is_empty();
    let is_quoted = header.is_quoted && cells[0].form == Form::Quoted;
    // Among commas, one cell too many is more often a decimal comma, or one in a name.
    let is_numbered = cells[0].text.bytes().all(|byte| byte.is_ascii_digit());
    let is_likely = match header.delimiter {
        Some(',') if !is_quoted => is_better && is_numbered,
        _ => is_better || is_as_good && (is_quoted || is_numbered),
    };
    header.has_row_names = shifted.failed() == 0 && is_likely;
    if header.has_row_names && !is_quoted {
        notes.warnings.push(
            Diagnostic::new(codes::ASSUMED, "the rows have one cell more than the header")
                .label(row.place(cells[0].range.clone()), "this was taken for the row's name")
                .help("if it is another cell that has no heading, add one to the header"),
        );
    }
}
