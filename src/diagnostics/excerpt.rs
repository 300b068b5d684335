//! The lines of source that a diagnostic shows.

use std::ops::Range;

use codespan_reporting::files::{Error, Files};

use super::{Label, Place, Sources, printable};

/// How much of a long line is shown on each side of a label, in bytes.
const CONTEXT: usize = 100;

/// A label within the lines that it touches.
pub(super) struct Located<'a> {
    pub file: &'a str,
    first_line: usize,
    text: &'a str,
    pub range: Range<usize>,
    pub message: &'a str,
}

impl Located<'_> {
    /// The line and the column of an offset, both from 1; columns count characters.
    pub fn position(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..offset];
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        (self.first_line + before.matches('\n').count(), before[line_start..].chars().count() + 1)
    }
}

pub(super) fn locate<'a>(label: &'a Label, sources: &'a Sources) -> Option<Located<'a>> {
    let (file, first_line, text, range) = match &label.place {
        Place::Data(place) => (&place.file, place.line as usize, &*place.text, place.range.clone()),
        Place::Program(span) => {
            let file = sources.file(*span)?;
            let (start, end) = (span.start - file.base, span.end - file.base);
            let from = file.text.get(..start)?.rfind('\n').map_or(0, |at| at + 1);
            let to = file.text.get(end..)?.find('\n').map_or(file.text.len(), |at| end + at);
            (&file.name, sources.line(*span), &file.text[from..to], start - from..end - from)
        }
    };
    let range =
        text.floor_char_boundary(range.start)..text.ceil_char_boundary(range.end.max(range.start));
    Some(Located { file, first_line, text, range, message: &label.message })
}

/// Consecutive lines of a file, made safe to print. A long line is cut down to its label.
struct Excerpt {
    file: String,
    first_line: usize,
    /// The characters cut off the start of the first line.
    skipped: usize,
    lines: Vec<String>,
}

impl Excerpt {
    fn of(label: &Located<'_>) -> (Excerpt, Range<usize>) {
        let Located { text, range, .. } = label;
        let is_long =
            text.lines().any(|line| line.len() > 3 * CONTEXT) || text.len() > 30 * CONTEXT;
        let from =
            if is_long { text.floor_char_boundary(range.start.saturating_sub(CONTEXT)) } else { 0 };
        let end = if is_long {
            text.floor_char_boundary(range.end.min(range.start + CONTEXT))
        } else {
            range.end
        };
        let to = if is_long { text.floor_char_boundary(end + CONTEXT) } else { text.len() };
        let clean = |to: usize| printable(&text[from..to].replace('\r', " "));
        let lines = clean(to).split('\n').map(|line| format!("{line}\n")).collect();
        let excerpt = Excerpt {
            file: printable(label.file),
            first_line: label.first_line,
            skipped: text[..from].chars().count(),
            lines,
        };
        (excerpt, clean(range.start).len()..clean(end).len())
    }
}

/// One file for codespan: the lines that labels touch, with their numbers.
struct Page {
    file: String,
    skipped: usize,
    text: String,
    /// Each line's number, and where it starts in `text`.
    lines: Vec<(usize, usize)>,
}

pub(super) struct Pages(Vec<Page>);

impl Pages {
    /// Lays out the excerpts so that those of one file share a page, and finds the labels on them.
    pub fn of(located: &[Located<'_>]) -> (Pages, Vec<(usize, Range<usize>)>) {
        let excerpts: Vec<_> = located.iter().map(Excerpt::of).collect();
        let mut order: Vec<usize> = (0..excerpts.len()).collect();
        order.sort_by_key(|&index| {
            (
                excerpts[index].0.file != excerpts[0].0.file,
                &excerpts[index].0.file,
                excerpts[index].0.first_line,
            )
        });
        let mut pages: Vec<Page> = Vec::new();
        let mut places = vec![(0, 0..0); excerpts.len()];
        for index in order {
            let (excerpt, range) = &excerpts[index];
            if !pages.last().is_some_and(|page| page.admits(excerpt)) {
                pages.push(Page {
                    file: excerpt.file.clone(),
                    skipped: excerpt.skipped,
                    text: String::new(),
                    lines: Vec::new(),
                });
            }
            let number = pages.len() - 1;
            let start = pages[number].add(excerpt);
            places[index] = (number, start + range.start..start + range.end);
        }
        (Pages(pages), places)
    }
}

impl Page {
    fn start_of(&self, line: usize) -> Option<usize> {
        self.lines.iter().find(|&&(number, _)| number == line).map(|&(_, start)| start)
    }

    fn admits(&self, excerpt: &Excerpt) -> bool {
        let agrees = |(offset, line): (usize, &String)| {
            self.start_of(excerpt.first_line + offset)
                .is_none_or(|start| self.text[start..].starts_with(line))
        };
        self.file == excerpt.file
            && self.skipped == excerpt.skipped
            && excerpt.lines.iter().enumerate().all(agrees)
    }

    /// Adds the lines that are not there yet, and returns where the first starts.
    fn add(&mut self, excerpt: &Excerpt) -> usize {
        for (number, line) in (excerpt.first_line..).zip(&excerpt.lines) {
            if self.start_of(number).is_none() {
                self.lines.push((number, self.text.len()));
                self.text += line;
            }
        }
        self.start_of(excerpt.first_line).unwrap_or_default()
    }
}

impl<'a> Files<'a> for Pages {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, page: usize) -> Result<&'a str, Error> {
        Ok(&self.0[page].file)
    }

    fn source(&'a self, page: usize) -> Result<&'a str, Error> {
        Ok(&self.0[page].text)
    }

    fn line_index(&'a self, page: usize, offset: usize) -> Result<usize, Error> {
        Ok(self.0[page].lines.partition_point(|&(_, start)| start <= offset) - 1)
    }

    fn line_number(&'a self, page: usize, index: usize) -> Result<usize, Error> {
        self.0[page].lines.get(index).map(|&(number, _)| number).ok_or(Error::FileMissing)
    }

    fn column_number(&'a self, page: usize, index: usize, offset: usize) -> Result<usize, Error> {
        let start = self.line_range(page, index)?.start;
        Ok(self.0[page].skipped + self.0[page].text[start..offset].chars().count() + 1)
    }

    fn line_range(&'a self, page: usize, index: usize) -> Result<Range<usize>, Error> {
        let Page { lines, text, .. } = &self.0[page];
        let start = |index: usize| lines.get(index).map_or(text.len(), |&(_, start)| start);
        Ok(start(index)..start(index + 1))
    }
}
