//! `elarsc lsp`.

use lsp_server::Connection;

use crate::diagnostics::{Diagnostic, Error, codes};
use crate::tools::lsp::serve;

pub fn run() -> Result<(), Error> {
    let (connection, threads) = Connection::stdio();
    let outcome = serve(&connection);
    drop(connection);
    // After a failure the reader may still wait for input, so only a clean end waits for it.
    outcome.and_then(|()| threads.join().map_err(|error| error.to_string())).map_err(|reason| {
        Diagnostic::new(codes::USAGE, format!("the language server has stopped: {reason}"))
            .help("an editor starts `elarsc lsp`, and talks to it on standard input and output")
            .into()
    })
}
