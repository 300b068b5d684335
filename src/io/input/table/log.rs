//! Text logs, whose columns are the groups of a regular expression.

use regex::{CaptureLocations, Regex};

use super::row::{Cell, Form};
use crate::compiler::program::{Input, Title};

pub(super) struct Matcher {
    regex: Regex,
    /// The group of each wanted column.
    groups: Vec<usize>,
    locations: CaptureLocations,
}

impl Matcher {
    pub fn new(input: &Input) -> Option<Matcher> {
        let regex = input.matching.clone()?;
        let group = |title: &Title| {
            title
                .position
                .or_else(|| regex.capture_names().position(|name| name == Some(&title.name)))
        };
        let groups = input.titles().filter_map(group).collect();
        Some(Matcher { groups, locations: regex.capture_locations(), regex })
    }

    /// The wanted cells, if the line matches. A group that takes no part in the match is empty.
    pub fn cells<'a>(&mut self, line: &'a str) -> Option<Vec<Cell<'a>>> {
        let mut find = |line: &'a str| self.regex.captures_read(&mut self.locations, line);
        // No one sees the spaces at the end of a line, so `$` may stand before them.
        let trimmed = Some(line.trim_end()).filter(|trimmed| trimmed.len() < line.len());
        let whole = find(line).or_else(|| find(trimmed?))?;
        let cell = |&group: &usize| match self.locations.get(group) {
            Some((start, end)) => {
                Cell { text: line[start..end].trim().into(), range: start..end, form: Form::Bare }
            }
            None => Cell::absent(whole.range()),
        };
        Some(self.groups.iter().map(cell).collect())
    }
}
