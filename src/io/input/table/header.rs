//! Finds a table's header, below any title, and with it the delimiter and the wanted columns.

use std::ops::Range;

use super::cells::{Cell, Quoting, split};
use crate::compiler::program::Input;
use crate::diagnostics::{DataPlace, Diagnostic, codes, count, list, nearest};
use crate::io::input::Pace;

const DELIMITERS: [char; 4] = [',', ';', '\t', '|'];
const MOST_TITLE_LINES: usize = 100;

pub(super) struct Header {
    /// `None` in a table of one column, where a comma is part of the cell.
    pub delimiter: Option<char>,
    names: Vec<String>,
    /// The position of each wanted column.
    positions: Vec<usize>,
}

pub(super) fn is_same_name(found: &str, wanted: &str) -> bool {
    let words = |name: &str| name.split_whitespace().map(str::to_lowercase).collect::<Vec<_>>();
    words(found) == words(wanted)
}

/// The line that has come closest to being the header.
#[derive(Default)]
pub(super) struct Search {
    lines: usize,
    best: Option<Candidate>,
}

struct Candidate {
    delimiter: char,
    names: Vec<String>,
    /// For each wanted column, the positions that have its name.
    matches: Vec<Vec<usize>>,
    place: DataPlace,
}

impl Candidate {
    fn new(line: &str, delimiter: char, wanted: &[String], place: DataPlace) -> Candidate {
        let names: Vec<String> = split(line, Some(delimiter))
            .into_iter()
            .map(|cell| cell.text.trim().to_owned())
            .collect();
        let positions = |is_it: &dyn Fn(&str) -> bool| {
            (0..names.len()).filter(|&position| is_it(&names[position])).collect::<Vec<usize>>()
        };
        let matches = wanted.iter().map(|wanted| match positions(&|name| name == wanted) {
            exact if exact.is_empty() => positions(&|name| is_same_name(name, wanted)),
            exact => exact,
        });
        Candidate { delimiter, matches: matches.collect(), names, place }
    }

    fn found(&self) -> usize {
        self.matches.iter().filter(|positions| !positions.is_empty()).count()
    }

    /// A title is mostly one cell, so of two lines that match equally, the one with more cells wins.
    fn merit(&self) -> (usize, usize) {
        (self.found(), self.names.iter().filter(|name| !name.is_empty()).count())
    }
}

impl Search {
    pub fn try_line(
        &mut self,
        line: &str,
        place: DataPlace,
        input: &Input,
        wanted: &[String],
        pace: Pace,
    ) -> Result<Option<Header>, Diagnostic> {
        let candidates = DELIMITERS
            .into_iter()
            .rev()
            .map(|delimiter| Candidate::new(line, delimiter, wanted, place.clone()));
        let Some(candidate) =
            candidates.max_by_key(|candidate| (candidate.found(), candidate.names.len()))
        else {
            return Ok(None);
        };
        if candidate.found() == wanted.len() {
            if let Some(column) = candidate.matches.iter().position(|positions| positions.len() > 1)
            {
                return Err(Diagnostic::new(
                    codes::AMBIGUOUS,
                    format!("several columns are called `{}`", wanted[column]),
                )
                .label(place, "in this header")
                .help("rename all but one of them"));
            }
            let Candidate { delimiter, names, matches, .. } = candidate;
            return Ok(Some(Header {
                delimiter: (names.len() > 1).then_some(delimiter),
                positions: matches.concat(),
                names,
            }));
        }
        self.lines += 1;
        // Live data may come slowly, so a line that has some of the columns is taken for the header at once.
        let is_over = self.lines == MOST_TITLE_LINES || pace == Pace::Live && candidate.found() > 0;
        if self.best.as_ref().is_none_or(|best| candidate.merit() > best.merit()) {
            self.best = Some(candidate);
        }
        if is_over {
            std::mem::take(self).give_up(input, wanted).map_or(Ok(None), Err)
        } else {
            Ok(None)
        }
    }

    /// The error for a table without a header, unless it has no lines at all.
    pub fn give_up(self, input: &Input, wanted: &[String]) -> Option<Diagnostic> {
        let Candidate { names, matches, place, .. } = self.best?;
        Some(missing(
            input,
            wanted,
            (0..wanted.len()).filter(|&column| matches[column].is_empty()).collect(),
            &names,
            Some(place),
        ))
    }
}

pub(super) fn missing(
    input: &Input,
    wanted: &[String],
    columns: Vec<usize>,
    found: &[String],
    place: Option<DataPlace>,
) -> Diagnostic {
    let first = &wanted[columns[0]];
    let help = match nearest(first, found.iter().map(String::as_str)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => {
            "name the columns as the header does, in double quotes if they have spaces or signs"
                .to_owned()
        }
    };
    let names = list(columns.iter().map(|&column| &wanted[column]));
    Diagnostic::new(
        codes::MISSING_COLUMN,
        format!("the table lacks the column{} {names}", if columns.len() > 1 { "s" } else { "" }),
    )
    .label_if(place, format!("its columns are {}", list(found)))
    .label(input.columns.get(columns[0]).map_or(input.span, |column| column.span), "asked for here")
    .help(help)
}

impl Header {
    /// The wanted cells of a row, or `None` if it is blank or repeats the header.
    pub fn select<'a>(
        &self,
        row: &'a str,
        place: &dyn Fn(Range<usize>) -> DataPlace,
    ) -> Result<Option<Vec<Cell<'a>>>, Diagnostic> {
        let cells = split(row, self.delimiter);
        if cells.iter().all(Cell::is_empty)
            || cells
                .iter()
                .map(|cell| cell.text.trim().trim_start_matches('\u{feff}'))
                .eq(&self.names)
        {
            return Ok(None);
        }
        if let Some(broken) = cells.iter().find(|cell| cell.quoting == Quoting::Broken) {
            return Err(Diagnostic::new(
                codes::BAD_CELL,
                "this quoted cell does not end in a quote",
            )
            .label(place(broken.range.clone()), "it starts here")
            .help("close it with `\"`, and write a quote inside it as `\"\"`"));
        }
        let surplus = cells.iter().skip(self.names.len()).find(|cell| !cell.is_empty());
        if surplus.is_some() || self.positions.iter().any(|&position| position >= cells.len()) {
            let message = format!(
                "this row has {}, and the header has {}",
                count(cells.len(), "cell"),
                self.names.len()
            );
            let (range, label) = surplus
                .map_or((row.len()..row.len(), "it ends too early"), |cell| {
                    (cell.range.clone(), "this one has no column")
                });
            return Err(Diagnostic::new(codes::BAD_CELL, message).label(place(range), label).help(
                "give each row a cell for each column, and quote cells that hold the delimiter",
            ));
        }
        Ok(Some(self.positions.iter().map(|&position| cells[position].clone()).collect()))
    }
}
