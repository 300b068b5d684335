//! Puts tokens and comments on lines.
//!
//! The author's line breaks stay where a line may end, and more are added only to lines that are too
//! long. A second pass therefore finds nothing to do.

use elarsc_grammar::{Lexeme, Token, tokenize};
use unicode_width::UnicodeWidthStr;

use super::gap::Gap;
use super::spacing::{Joint, joints};
use crate::tools::statements::statements;

const WIDTH: usize = 100;
const INDENT: usize = 4;
const BYTE_ORDER_MARK: &str = "\u{feff}";

/// Formats a text that has no syntax errors. Its byte-order mark and its kind of line end are kept.
pub(crate) fn format(text: &str) -> String {
    if let Some(rest) = text.strip_prefix(BYTE_ORDER_MARK) {
        return format!("{BYTE_ORDER_MARK}{}", format(rest.trim_start_matches(BYTE_ORDER_MARK)));
    }
    let lexemes: Vec<Lexeme> = tokenize(text, 0).collect();
    let mut page = Page { source: text, read: 0, lines: Vec::new() };
    let mut follows_fact = false;
    for statement in statements(&lexemes) {
        let is_fact = is_fact(statement);
        page.statement(statement, follows_fact && is_fact);
        follows_fact = is_fact;
    }
    page.comments(&Gap::of(text, page.read, text.len()), 0);

    let is_crlf = text.find('\n').is_some_and(|at| text[..at].ends_with('\r'));
    let line_end = if is_crlf { "\r\n" } else { "\n" };
    page.lines.iter().flat_map(|line| [&*line.text, line_end]).collect()
}

/// Only facts and marks may share a line.
fn is_fact(statement: &[Lexeme<'_>]) -> bool {
    let has_keyword = match statement {
        [Lexeme { token: Token::Name(_), .. }, next, ..] => !matches!(next.text, "(" | "." | ","),
        _ => matches!(statement[0].token, Token::Directive(_) | Token::Exists),
    };
    !has_keyword && statement.iter().all(|lexeme| lexeme.text != ":-")
}

#[derive(Default)]
struct Line {
    text: String,
    width: usize,
}

struct Page<'s> {
    source: &'s str,
    /// Where the last token that is on the page ends in the source.
    read: usize,
    lines: Vec<Line>,
}

impl Page<'_> {
    fn statement(&mut self, statement: &[Lexeme<'_>], may_share_line: bool) {
        let joints = joints(statement);
        let mut gaps = Vec::new();
        for lexeme in statement {
            gaps.push(Gap::of(self.source, self.read, lexeme.span.start));
            self.read = lexeme.span.end;
        }
        let is_break = |at: usize| {
            !gaps[at].comments.is_empty() || gaps[at].breaks > 0 && joints[at].may_break
        };
        // The width from a token up to the next place where the line does end, or can.
        let width_from = |at: usize, can_end: &dyn Fn(Joint) -> bool| -> usize {
            let rest = (at + 1..statement.len())
                .take_while(|&next| !is_break(next) && !can_end(joints[next]));
            let width =
                |next: usize| usize::from(joints[next].has_space) + statement[next].text.width();
            statement[at].text.width() + rest.map(width).sum::<usize>()
        };

        for (at, (lexeme, gap)) in statement.iter().zip(&gaps).enumerate() {
            let Joint { has_space, wraps, depth, .. } = joints[at];
            let indent = if at == 0 { 0 } else { INDENT * (1 + depth) };
            self.comments(gap, indent);
            let overflows = |width: usize| self.width() + 1 + width > WIDTH;
            let starts_line = if at == 0 {
                !may_share_line || gap.breaks > 0 || overflows(width_from(at, &|_| false))
            } else {
                // What is in brackets is moved to the next line as a whole before it is split.
                is_break(at)
                    || wraps && overflows(width_from(at, &|next| next.wraps && next.depth <= depth))
            };
            if starts_line {
                self.start_line(indent, at == 0 && gap.breaks > 1);
            } else if has_space || at == 0 {
                self.push(" ");
            }
            self.push(lexeme.text);
        }
    }

    /// A comment that is set off from the code keeps its column if it can, so that a column of comments stays one.
    fn comments(&mut self, gap: &Gap<'_>, indent: usize) {
        for comment in &gap.comments {
            if comment.breaks > 0 || self.lines.is_empty() {
                self.start_line(indent, indent == 0 && comment.breaks > 1);
            } else {
                self.push(
                    &" ".repeat(comment.column.unwrap_or(0).saturating_sub(self.width()).max(1)),
                );
            }
            self.push(comment.text);
        }
    }

    fn start_line(&mut self, indent: usize, after_blank_line: bool) {
        if after_blank_line && !self.lines.is_empty() {
            self.lines.push(Line::default());
        }
        self.lines.push(Line { text: " ".repeat(indent), width: indent });
    }

    fn width(&self) -> usize {
        self.lines.last().map_or(0, |line| line.width)
    }

    fn push(&mut self, text: &str) {
        if let Some(line) = self.lines.last_mut() {
            line.text.push_str(text);
            line.width += text.width();
        }
    }
}
