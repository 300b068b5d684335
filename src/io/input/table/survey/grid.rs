//! Cuts a sample of lines into columns, without knowing what they are called.

use std::sync::LazyLock;

use hashbrown::HashMap;
use regex::Regex;

use super::series::Series;
use super::timing::{is_time, is_time_name};
use crate::io::input::data::TRIPLE;
use crate::io::input::table::cells::{BLANKS, DELIMITERS, split};
use crate::io::input::table::csv::{has_hash, lists_in};
use crate::io::input::table::row::{Cell, Form};
use crate::io::input::table::{json, numbers, rdf};

/// The timestamps of text logs.
const STAMPS: [&str; 5] = [
    r"\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d(?::\d\d(?:[.,]\d+)?)?(?:Z| ?[+-]\d\d:?\d\d)?",
    r"\d\d/\w{3}/\d{4}:\d\d:\d\d:\d\d [+-]\d{4}",
    r"\w{3} \w{3} +\d+ \d\d:\d\d:\d\d(?:\.\d+)? \d{4}",
    r"\d\d?[./]\d\d?[./]\d{4} \d\d?:\d\d(?::\d\d)?(?: [AP]M)?",
    r"\w{3} +\d+ \d\d:\d\d:\d\d",
];

static LOG_LINES: LazyLock<Vec<Regex>> = LazyLock::new(|| {
    let line = |stamp: &&str| Regex::new(&format!(r"(?<time>{stamp})\]?:? +(?<message>.*)")).ok();
    STAMPS.iter().filter_map(line).collect()
});

pub(super) struct Grid {
    pub columns: Vec<Series>,
    pub rows: usize,
    pub matching: Option<String>,
}

fn has_data(cells: &[Cell<'_>]) -> bool {
    let is_plain_number =
        |text: &str| numbers::split_unit(text).1.is_empty() && numbers::is_number(text);
    cells.iter().map(|cell| cell.text.trim()).any(|text| is_plain_number(text) || is_time(text))
}

impl Grid {
    pub fn of(lines: &[String]) -> Option<Grid> {
        let rows: Vec<&str> =
            lines.iter().map(String::as_str).filter(|line| !has_hash(line)).collect();
        if rdf::is_start(rows.first()?) && !rows[0].starts_with('[') {
            return Some(Grid {
                columns: TRIPLE.map(Series::named).into(),
                rows: 0,
                matching: None,
            });
        }
        let objects: Vec<&str> =
            rows.iter().copied().filter(|line| json::is_object(line)).collect();
        if 2 * objects.len() > rows.len() {
            return Some(Grid::of_objects(&objects));
        }
        let table = |delimiter: char| Grid::of_cells(lines, &rows, Some(delimiter));
        let has_column = |grid: &Grid, test: fn(&str) -> bool| {
            grid.columns.iter().any(|column| column.is_mostly(test))
        };
        // A log may have a comma before its milliseconds.
        let goes_on_as_log = |text: &str| {
            matches!(text.as_bytes(), [b'0'..=b'9', b'0'..=b'9', b'0'..=b'9', b' ', ..])
        };
        let is_timed_table = |grid: &Grid| {
            has_column(grid, is_time)
                && !grid
                    .columns
                    .get(1)
                    .is_some_and(|second| second.title == "2" && second.is_mostly(goes_on_as_log))
        };
        let delimited = DELIMITERS.into_iter().find_map(table);
        match delimited
            .or_else(|| table(BLANKS).filter(|grid| has_column(grid, numbers::is_number)))
        {
            Some(grid) if is_timed_table(&grid) => Some(grid),
            grid => Grid::of_log(&rows).or(grid).or_else(|| Grid::of_cells(lines, &rows, None)),
        }
    }

    fn of_objects(objects: &[&str]) -> Grid {
        let mut columns: Vec<Series> = Vec::new();
        let mut positions = HashMap::new();
        for object in objects {
            let topic = json::split_topic(object).0.trim();
            let topic = Cell { text: topic.to_owned().into(), range: 0..0, form: Form::String };
            let topic = (!topic.is_empty()).then(|| (json::TOPIC.to_owned(), topic));
            let has_topic = topic.is_some();
            let leaves = json::leaves(object)
                .into_iter()
                .filter(|(path, _)| !has_topic || path != json::TOPIC);
            for (path, cell) in topic.into_iter().chain(leaves) {
                let position = *positions.entry_ref(&path).or_insert_with(|| {
                    columns.push(Series::named(&path));
                    columns.len() - 1
                });
                columns[position].add(&cell);
            }
        }
        Grid { columns, rows: objects.len(), matching: None }
    }

    fn of_log(lines: &[&str]) -> Option<Grid> {
        LOG_LINES.iter().find_map(|regex| {
            let mut columns = ["time", "message"].map(Series::named);
            for groups in lines.iter().filter_map(|line| regex.captures(line)) {
                columns.iter_mut().for_each(|column| {
                    column.cells.push((groups[&*column.name].to_owned(), Form::String))
                });
            }
            let rows = columns[0].cells.len();
            (3 * rows > lines.len()).then(|| Grid {
                columns: columns.into(),
                rows,
                matching: Some(regex.to_string()),
            })
        })
    }

    /// `None` unless most lines have the same number of cells.
    fn of_cells(lines: &[String], rows: &[&str], delimiter: Option<char>) -> Option<Grid> {
        let rows: Vec<Vec<Cell>> = rows.iter().map(|line| split(line, delimiter)).collect();
        let mut widths: HashMap<usize, usize> = HashMap::new();
        // Titles come first, so the later half of the lines decides.
        let later = &rows[rows.len() / 2..];
        later.iter().for_each(|cells| *widths.entry(cells.len()).or_default() += 1);
        let (width, share) = widths.into_iter().max_by_key(|&(width, count)| (count, width))?;
        if delimiter.is_some() && (width < 2 || 4 * share < 3 * later.len()) {
            return None;
        }
        let is_full = |cells: &Vec<Cell>| cells.len() == width;
        let first_row = rows.iter().position(|cells| is_full(cells) && has_data(cells));
        let above = &rows[..first_row.unwrap_or(rows.len())];
        let in_comments = lines
            .iter()
            .filter(|line| has_hash(line))
            .flat_map(|line| lists_in(line).into_iter().skip(1).rev());
        let in_comments: Vec<Vec<Cell>> = in_comments
            .map(|list| split(list, delimiter))
            .filter(|cells| is_full(cells) && !has_data(cells))
            .collect();
        let has_row_names =
            |cells: &&Vec<Cell>| cells.len() + 1 == width && cells[0].form == Form::Quoted;
        let headers = || {
            above
                .iter()
                .filter(|cells| is_full(cells))
                .chain(above.last().filter(has_row_names))
                .chain(&in_comments)
        };
        // A logger's title can be as wide as its header, but names no time.
        let names_time = |cells: &&Vec<Cell>| {
            first_row.is_some() && cells.iter().any(|cell| is_time_name(&cell.text))
        };
        let header = headers().find(names_time).or(headers().next());
        let mut columns: Vec<Series> = match header {
            Some(names) => names.iter().map(|name| Series::named(name.text.trim())).collect(),
            None => (1..=width).map(Series::numbered).collect(),
        };
        let below_header = rows.iter().position(is_full).map_or(0, |header| header + 1);
        let data = rows[first_row.unwrap_or(below_header)..].iter().filter(|cells| is_full(cells));
        let data: Vec<_> = data.filter(|cells| first_row.is_none() || has_data(cells)).collect();
        let skipped = width - columns.len();
        for cells in &data {
            columns.iter_mut().zip(&cells[skipped..]).for_each(|(column, cell)| column.add(cell));
        }
        let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
        columns.retain(|column| {
            !column.name.is_empty()
                && names.iter().filter(|name| **name == column.name).count() == 1
        });
        Some(Grid { columns, rows: data.len(), matching: None })
    }
}
