//! The one place where bytes become text: gzip, byte-order marks and UTF-16.

mod gzip;

use std::io::{self, Cursor, Read};
use std::path::Path;

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::{Data, unreadable};
use crate::diagnostics::{DataPlace, Diagnostic, codes};
use gzip::Inflater;

const MAX_PROGRAM_BYTES: u64 = 64 << 20;

type Bytes = Box<dyn Read + Send>;

/// The first bytes, and a reader that still gives them. It waits for no more than a line, since a
/// live stream may send no more.
fn peek(mut bytes: Bytes) -> io::Result<(Vec<u8>, Bytes)> {
    let mut head = Vec::new();
    while head.len() < 3
        && head.last() != Some(&b'\n')
        && (&mut bytes).take(1).read_to_end(&mut head)? > 0
    {}
    Ok((head.clone(), Box::new(Cursor::new(head).chain(bytes))))
}

/// Whether a file that starts like this needs no decoding.
pub(super) fn is_plain(head: &[u8]) -> bool {
    head.iter().all(|byte| matches!(byte, b'\t' | b'\n' | b'\r' | b' '..=b'~'))
}

/// The bytes as UTF-8, if they are UTF-8 or UTF-16. Those of a legacy code page pass as they are.
pub(super) fn decoded(bytes: Bytes) -> io::Result<Bytes> {
    let (mut head, mut bytes) = peek(bytes)?;
    if head.starts_with(&[0x1f, 0x8b]) {
        (head, bytes) = peek(Box::new(Inflater::new(bytes)))?;
    }
    let encoding = match head[..] {
        [0xef, 0xbb, 0xbf] => return bytes.read_exact(&mut [0; 3]).map(|()| bytes),
        [0xff, 0xfe, ..] | [1..=127, 0, 1..=127] => UTF_16LE,
        [0xfe, 0xff, ..] | [0, 1..=127, 0] => UTF_16BE,
        _ => return Ok(bytes),
    };
    Ok(Box::new(
        DecodeReaderBytesBuilder::new().encoding(Some(encoding)).strip_bom(true).build(bytes),
    ))
}

pub(crate) fn open_decoded(data: &Data) -> Result<Bytes, Diagnostic> {
    decoded(data.open()?).map_err(|error| unreadable(Path::new(&data.name()), &error))
}

pub(super) fn not_text(name: &str) -> Diagnostic {
    Diagnostic::new(codes::FILE, format!("{name} is not a text file"))
        .help("save it as text; from a spreadsheet, export CSV")
}

/// A whole program, with `\n` or `\r\n` at the ends of its lines.
pub(crate) fn read_text(data: &Data) -> Result<String, Diagnostic> {
    let name = data.name();
    let mut bytes = Vec::new();
    let read = open_decoded(data)?.take(MAX_PROGRAM_BYTES + 1).read_to_end(&mut bytes);
    read.map_err(|error| unreadable(Path::new(&name), &error))?;
    if bytes.iter().take(1024).any(|&byte| byte == 0) {
        return Err(not_text(&name));
    }
    if bytes.len() as u64 > MAX_PROGRAM_BYTES {
        return Err(Diagnostic::new(
            codes::INPUT_TOO_LARGE,
            format!(
                "{name} is larger than {} MiB, the limit for a program",
                MAX_PROGRAM_BYTES >> 20
            ),
        )
        .help("keep the facts in a file of their own, and pass it with `--data`"));
    }
    if !bytes.contains(&b'\n') {
        bytes.iter_mut().filter(|byte| **byte == b'\r').for_each(|byte| *byte = b'\n');
    }
    String::from_utf8(bytes).map_err(|error| {
        let (before, after) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let start = before.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        let end =
            before.len() + after.iter().position(|&byte| byte == b'\n').unwrap_or(after.len());
        let line = before.iter().filter(|&&byte| byte == b'\n').count() as u64 + 1;
        let text = String::from_utf8_lossy(&error.as_bytes()[start..end]).into_owned();
        not_utf8(DataPlace {
            file: name,
            line,
            text,
            range: before.len() - start..before.len() - start + 1,
        })
    })
}

pub(super) fn not_utf8(place: DataPlace) -> Diagnostic {
    Diagnostic::new(codes::FILE, "this line is neither UTF-8 nor UTF-16")
        .label(place, "this byte is no character")
        .help("save the file as UTF-8")
}
