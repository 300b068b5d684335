//! The language server. It sees one file at a time, since a program is one file.

mod completion;
mod document;
mod fixes;
mod hover;
mod names;
mod navigation;
mod problems;
mod protocol;
mod server;
mod text;

pub(crate) use server::serve;
