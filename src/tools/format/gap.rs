//! What lies between two tokens: blanks, line breaks and comments.

use unicode_width::UnicodeWidthStr;

pub(super) struct Gap<'s> {
    pub comments: Vec<Comment<'s>>,
    /// The line breaks after the last comment, or else in the whole gap.
    pub breaks: usize,
}

pub(super) struct Comment<'s> {
    /// With its `%`, and without blanks at its end.
    pub text: &'s str,
    /// The line breaks before it. With none, it ends a line of code.
    pub breaks: usize,
    /// The width of what stands before it on its line, unless it is just a space away from the code.
    pub column: Option<usize>,
}

impl<'s> Gap<'s> {
    /// The gap from `start` to `end` in a text.
    pub fn of(text: &'s str, start: usize, end: usize) -> Gap<'s> {
        let mut comments = Vec::new();
        let mut at = start;
        while let Some(blanks) = text[at..end].find('%') {
            let mark = at + blanks;
            let line_start = text[..mark].rfind(['\n', '\r']).map_or(0, |before| before + 1);
            let line_end = text[mark..end].find(['\n', '\r']).map_or(end, |length| mark + length);
            comments.push(Comment {
                text: text[mark..line_end].trim_end(),
                breaks: line_breaks(&text[at..mark]),
                column: (blanks > 1).then(|| text[line_start..mark].width()),
            });
            at = line_end;
        }
        Gap { comments, breaks: line_breaks(&text[at..end]) }
    }
}

fn line_breaks(blanks: &str) -> usize {
    blanks.matches(['\n', '\r']).count() - blanks.matches("\r\n").count()
}
