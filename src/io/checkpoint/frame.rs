//! The first line and the last, which are the same in every version.

use std::fmt::Display;

use xxhash_rust::xxh3::xxh3_128;

use crate::diagnostics::{Diagnostic, codes};

const MAGIC: &str = "elarsc checkpoint ";
const VERSION: &str = "1";

pub(super) fn first_line() -> Vec<u8> {
    format!("{MAGIC}{VERSION}\n").into_bytes()
}

pub(super) fn last_line(before: &[u8]) -> String {
    format!("xxh3 {:032x}\n", xxh3_128(before))
}

/// The lines between the two.
pub(super) fn contents(bytes: &[u8]) -> Result<&str, Diagnostic> {
    if !bytes.starts_with(&MAGIC.as_bytes()[..MAGIC.len().min(bytes.len())]) {
        return Err(damaged("it does not begin as a checkpoint does"));
    }
    let (before, last) = bytes.split_at(bytes.len().saturating_sub(last_line(b"").len()));
    if !last.starts_with(b"xxh3 ") {
        return Err(damaged("its end is missing"));
    }
    if last != last_line(before).as_bytes() {
        return Err(damaged("its checksum is wrong"));
    }
    let text = str::from_utf8(before).map_err(damaged)?;
    match text.strip_prefix(MAGIC).and_then(|text| text.split_once('\n')) {
        Some((VERSION, contents)) => Ok(contents),
        Some((version, _)) => Err(Diagnostic::new(
            codes::STATE_DOES_NOT_FIT,
            format!("the checkpoint has format {version}, and this release reads only {VERSION}"),
        )
        .help("use the release that wrote it, or a later one")),
        None => Err(damaged("it has no version")),
    }
}

/// The error for a checkpoint that no release can have written.
pub(crate) fn damaged(reason: impl Display) -> Diagnostic {
    Diagnostic::new(codes::DAMAGED_STATE, format!("the checkpoint is damaged: {reason}"))
}
