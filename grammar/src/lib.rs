//! The lexer, the grammar and the syntax tree of LARS+.
//!
//! This crate is internal to `elarsc`; nothing in it is kept stable.

pub mod ast;
mod error;
mod keywords;
mod lexer;
mod limits;
mod notation;
mod parse;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, missing_docs, unused)]
    grammar
);

pub use error::{SyntaxError, SyntaxErrorKind};
pub use lexer::{Lexeme, Token, tokenize, unescape};
pub use parse::{parse_body, parse_directives, parse_pieces, parse_program};
