//! What is done with programs besides running them. A tool returns its result, and prints nothing.

pub(crate) mod bench;
pub mod bindings;
mod columns;
pub(crate) mod explain;
pub(crate) mod format;
pub(crate) mod import;
pub(crate) mod init;
pub(crate) mod lsp;
pub(crate) mod report;
mod statements;
pub(crate) mod test;
