//! Goes through the plain objects that make up nearly all of a stream: no nesting, and no escapes.
//! It never reports an error: whatever it does not take goes to the full reader.

use std::ops::Range;

struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    #[inline]
    fn skip(&mut self, is_skipped: impl Fn(u8) -> bool) {
        while self.bytes.get(self.at).is_some_and(|&byte| is_skipped(byte)) {
            self.at += 1;
        }
    }

    /// Moves to the next byte that is no white space.
    #[inline]
    fn peek(&mut self) -> Option<u8> {
        self.skip(|byte| matches!(byte, b' ' | b'\t' | b'\n' | b'\r'));
        self.bytes.get(self.at).copied()
    }

    #[inline]
    fn take(&mut self, mark: u8) -> Option<()> {
        (self.peek()? == mark).then(|| self.at += 1)
    }

    /// With its quotes.
    #[inline]
    fn string(&mut self) -> Option<Range<usize>> {
        self.take(b'"')?;
        let start = self.at - 1;
        self.skip(|byte| byte >= b' ' && byte != b'"' && byte != b'\\');
        self.at += 1;
        (self.bytes.get(self.at - 1) == Some(&b'"')).then_some(start..self.at)
    }

    #[inline]
    fn word(&mut self) -> Option<Range<usize>> {
        let start = self.at;
        self.skip(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'+' | b'-' | b'.'));
        (self.at > start).then_some(start..self.at)
    }
}

/// Shows `visit` each key of the object at `start`, and where its value is. Either may give up.
#[inline]
pub(super) fn for_each_member(
    text: &str,
    start: usize,
    mut visit: impl FnMut(&str, Range<usize>) -> Option<()>,
) -> Option<()> {
    let mut cursor = Cursor { bytes: text.as_bytes(), at: start };
    cursor.take(b'{')?;
    loop {
        let key = cursor.string()?;
        cursor.take(b':')?;
        let value = if cursor.peek()? == b'"' { cursor.string() } else { cursor.word() }?;
        visit(&text[key.start + 1..key.end - 1], value)?;
        if cursor.take(b',').is_none() {
            cursor.take(b'}')?;
            return cursor.peek().is_none().then_some(());
        }
    }
}
