//! What is done with programs besides running them. A tool returns its result, and prints nothing.

pub(crate) mod bench;
pub(crate) mod explain;
pub(crate) mod import;
pub(crate) mod init;
mod statements;
pub(crate) mod test;
