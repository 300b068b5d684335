use elarsc_rules::Span;

/// The texts that spans point into: the program, then snippets such as the body of `--ask`.
///
/// They share one range of offsets, with a gap of one between two texts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sources {
    files: Vec<SourceFile>,
}

#[derive(Clone, Debug)]
pub(crate) struct SourceFile {
    pub name: String,
    pub text: String,
    /// The offset of its first byte.
    pub base: usize,
    line_starts: Vec<usize>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<String>) -> &SourceFile {
        let text = text.into();
        let base = self.files.last().map_or(0, |file| file.base + file.text.len() + 1);
        let line_starts =
            [0].into_iter().chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
        self.files.push(SourceFile { name: name.into(), text, base, line_starts });
        &self.files[self.files.len() - 1]
    }

    pub fn files(&self) -> &[SourceFile] {
        &self.files
    }

    /// The file that a span lies in.
    pub fn file(&self, span: Span) -> Option<&SourceFile> {
        self.files.iter().rfind(|file| file.base <= span.start)
    }

    pub fn text(&self, span: Span) -> &str {
        self.file(span)
            .and_then(|file| file.text.get(span.start - file.base..span.end - file.base))
            .unwrap_or_default()
    }

    /// The text of a span on one line, without comments or control characters.
    pub fn one_line(&self, span: Span) -> String {
        let mut line = String::new();
        let (mut in_string, mut escaped, mut in_comment) = (false, false, false);
        for character in self.text(span).chars() {
            in_comment = (in_comment || character == '%' && !in_string) && character != '\n';
            in_string ^= character == '"' && !escaped && !in_comment;
            escaped = in_string && character == '\\' && !escaped;
            if !in_string && (in_comment || character.is_whitespace()) {
                line.extend((!line.ends_with(' ')).then_some(' '));
            } else if character.is_control() || matches!(character, '\u{2028}' | '\u{2029}') {
                line.extend(character.escape_default());
            } else {
                line.push(character);
            }
        }
        line
    }

    /// The line on which a span starts, counted from 1.
    pub fn line(&self, span: Span) -> usize {
        self.file(span).map_or(1, |file| {
            file.line_starts.partition_point(|&start| start <= span.start - file.base)
        })
    }
}
