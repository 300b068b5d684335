//! From text to rules. It uses no file, no clock and no thread.

pub(crate) mod analysis;
pub(crate) mod check;
mod checked;
pub(crate) mod program;
pub(crate) mod rewrite;

pub(crate) use checked::Checked;
