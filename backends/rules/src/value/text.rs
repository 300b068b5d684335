//! How text is spelt in programs, data files and the output.

/// The words that cannot be names.
pub const RESERVED_WORDS: [&str; 6] = ["exists", "not", "always", "sometime", "now", "true"];

/// Whether the text is printed without quotes.
#[inline]
pub fn is_bare(text: &[u8]) -> bool {
    text.first().is_some_and(u8::is_ascii_lowercase)
        && text.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && !RESERVED_WORDS.iter().any(|word| word.as_bytes() == text)
}

/// Appends UTF-8 text as a name or as a quoted string.
#[inline]
pub fn write_text(text: &[u8], out: &mut Vec<u8>) {
    if is_bare(text) {
        return out.extend_from_slice(text);
    }
    out.push(b'"');
    for &byte in text {
        match byte {
            b'"' | b'\\' => out.extend([b'\\', byte]),
            b'\n' => out.extend(b"\\n"),
            b'\t' => out.extend(b"\\t"),
            b'\r' => out.extend(b"\\r"),
            _ => out.push(byte),
        }
    }
    out.push(b'"');
}
