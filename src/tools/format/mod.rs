//! The formatter. It changes only what lies between tokens, so it can change no answer and no null.

mod file;
mod gap;
mod layout;
mod spacing;

pub(crate) use file::Formatted;
pub(crate) use layout::format;
