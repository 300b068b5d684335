//! Errors and warnings: a small record, turned into text only when it is printed.

pub(crate) mod codes;
mod error;
mod excerpt;
mod record;
mod render;
mod source;
mod words;

pub use error::Error;
pub(crate) use record::{Code, DataPlace, Label, Place};
pub use record::{Diagnostic, Severity};
pub(crate) use render::{Style, render, render_all};
pub(crate) use source::Sources;
pub(crate) use words::{count, list, nearest, printable};
