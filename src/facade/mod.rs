//! The types that users of the library start from. They only delegate to the layers below.

mod compiled;
mod session;

pub use compiled::{Compiled, Outcome, compile, compile_file};
pub use session::Session;
