//! Where the wanted columns stand in the rows of a delimited file.

use crate::compiler::program::Title;
use crate::diagnostics::{Diagnostic, codes, count};
use crate::io::input::table::cells::{BLANKS, DELIMITERS, split};
use crate::io::input::table::evidence::{Evidence, Judge};
use crate::io::input::table::memory::HeaderMemory;
use crate::io::input::table::row::{Cell, Form, Row, is_same_name};

#[derive(Clone)]
pub(super) struct Header {
    /// `None` in a table of one column, where a comma is part of the cell.
    pub delimiter: Option<char>,
    pub names: Vec<String>,
    /// For each wanted column, the positions that have its name.
    matches: Vec<Vec<usize>>,
    /// The columns are numbered, and no line names them.
    pub is_absent: bool,
    pub is_quoted: bool,
    /// Each row starts with a cell that has no heading.
    pub has_row_names: bool,
}

impl Header {
    pub fn new(line: &str, delimiter: char, wanted: &[Title]) -> Header {
        let cells = split(line, Some(delimiter));
        let names: Vec<String> = cells.iter().map(|cell| heading(cell).to_owned()).collect();
        Header {
            delimiter: (names.len() > 1).then_some(delimiter),
            matches: matches_by_name(&names, wanted),
            names,
            is_absent: false,
            is_quoted: cells[0].form == Form::Quoted,
            has_row_names: false,
        }
    }

    pub fn memory(&self) -> HeaderMemory {
        let Header { delimiter, is_absent, is_quoted, has_row_names, .. } = *self;
        HeaderMemory { delimiter, names: self.names.clone(), is_absent, is_quoted, has_row_names }
    }

    pub fn recall(memory: HeaderMemory, wanted: &[Title]) -> Header {
        let HeaderMemory { delimiter, names, is_absent, is_quoted, has_row_names } = memory;
        let matches =
            if is_absent { matches_by_number(wanted) } else { matches_by_name(&names, wanted) };
        Header { delimiter, names, matches, is_absent, is_quoted, has_row_names }
    }

    /// The line as a header, with the delimiter that finds the most columns.
    pub fn best(line: &str, wanted: &[Title]) -> Header {
        let [first, others @ ..] =
            [',', ';', '\t', '|'].map(|delimiter| Header::new(line, delimiter, wanted));
        let merit = |header: &Header| (header.found(), header.names.len());
        others
            .into_iter()
            .fold(first, |best, other| if merit(&other) > merit(&best) { other } else { best })
    }

    /// The line as names between spaces, unless it has a delimiter.
    pub fn between_blanks(line: &str, wanted: &[Title]) -> Option<Header> {
        let has_delimiter =
            DELIMITERS.iter().any(|&delimiter| split(line, Some(delimiter)).len() > 1);
        (!has_delimiter).then(|| Header::new(line, BLANKS, wanted))
    }

    /// For rows like this one, in a file without a header.
    pub fn numbered(line: &str, delimiter: Option<char>, wanted: &[Title]) -> Header {
        Header {
            delimiter,
            names: (1..=split(line, delimiter).len()).map(|number| number.to_string()).collect(),
            matches: matches_by_number(wanted),
            is_absent: true,
            is_quoted: false,
            has_row_names: false,
        }
    }

    pub fn found(&self) -> usize {
        self.matches.len() - self.lacking().len()
    }

    /// The wanted columns that it does not have.
    pub fn lacking(&self) -> Vec<usize> {
        let is_there = |positions: &[usize]| positions.iter().any(|&at| at < self.names.len());
        (0..self.matches.len()).filter(|&column| !is_there(&self.matches[column])).collect()
    }

    pub fn is_complete(&self) -> bool {
        self.lacking().is_empty()
    }

    pub fn is_wanted(&self, position: usize) -> bool {
        self.matches.iter().any(|positions| positions.contains(&position))
    }

    /// A wanted column whose name it has twice.
    pub fn doubled(&self) -> Option<usize> {
        self.matches.iter().position(|positions| positions.len() > 1)
    }

    #[inline]
    pub fn is_repeated_by(&self, cells: &[Cell<'_>]) -> bool {
        !self.is_absent
            && cells.len() == self.names.len()
            && cells.iter().map(heading).eq(&self.names)
    }

    /// The wanted cells of a row that has them all.
    #[inline]
    pub fn pick<'a>(&self, cells: &[Cell<'a>]) -> Option<Vec<Cell<'a>>> {
        let shift = usize::from(self.has_row_names);
        let mut wanted = Vec::with_capacity(self.matches.len());
        for positions in &self.matches {
            wanted.push(cells.get(positions.first()? + shift)?.clone());
        }
        Some(wanted)
    }

    pub fn weigh(&self, cells: &[Cell<'_>], judge: Judge<'_>) -> Option<Evidence> {
        self.pick(cells).map(|wanted| judge(&wanted))
    }

    /// The wanted cells of a row, which must be well formed.
    #[inline]
    pub fn select<'a>(
        &self,
        row: &Row<'_>,
        cells: &[Cell<'a>],
    ) -> Result<Vec<Cell<'a>>, Diagnostic> {
        if let Some(broken) = cells.iter().find(|cell| cell.form == Form::Broken) {
            return Err(Diagnostic::new(
                codes::BAD_CELL,
                "this quoted cell does not end in a quote",
            )
            .label(row.place(broken.range.clone()), "it starts here")
            .help("close it with `\"`, and write a quote inside it as `\"\"`"));
        }
        let width = self.names.len() + usize::from(self.has_row_names);
        // Words after the last column of a log are its message.
        let may_go_on = self.is_absent && self.delimiter == Some(BLANKS);
        let surplus = cells.iter().skip(width).find(|cell| !cell.is_empty() && !may_go_on);
        // Where a cell is left out, nothing tells which if only blanks, or a row's name, mark the columns.
        let must_be_full = self.has_row_names || !self.is_absent && self.delimiter == Some(BLANKS);
        if surplus.is_none()
            && (cells.len() >= width || !must_be_full)
            && let Some(wanted) = self.pick(cells)
        {
            return Ok(wanted);
        }
        let other =
            if self.is_absent || self.has_row_names { "the first row" } else { "the header" };
        let message =
            format!("this row has {}, and {other} has {width}", count(cells.len(), "cell"));
        let end = row.text.len();
        let (range, label) = surplus.map_or((end..end, "it ends too early"), |cell| {
            (cell.range.clone(), "this one has no column")
        });
        Err(Diagnostic::new(codes::BAD_CELL, message).label(row.place(range), label).help(
            "give each row a cell for each column, and quote cells that hold the delimiter; `matching \"REGEX\"` in `#input` reads lines of any shape",
        ))
    }
}

fn matches_by_name(names: &[String], wanted: &[Title]) -> Vec<Vec<usize>> {
    let positions = |is_it: &dyn Fn(&str) -> bool| {
        (0..names.len()).filter(|&position| is_it(&names[position])).collect::<Vec<usize>>()
    };
    let matches = wanted.iter().map(|title| match positions(&|name| name == title.name) {
        exact if exact.is_empty() => positions(&|name| is_same_name(name, &title.name)),
        exact => exact,
    });
    matches.collect()
}

fn matches_by_number(wanted: &[Title]) -> Vec<Vec<usize>> {
    wanted.iter().map(|title| Vec::from_iter(title.position.map(|number| number - 1))).collect()
}

/// Files that were joined bring their byte-order marks along.
#[inline]
fn heading<'c>(cell: &'c Cell<'_>) -> &'c str {
    cell.text.trim().trim_start_matches('\u{feff}')
}
