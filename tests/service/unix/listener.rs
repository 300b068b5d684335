//! A server of a test's own, on loopback.

use std::net::{TcpListener, TcpStream};
use std::sync::Arc;

/// Serves each client in a thread of its own, for as long as the tests run.
pub fn listen(port: u16, serve: impl Fn(TcpStream) -> std::io::Result<()> + Send + Sync + 'static) {
    let (listener, serve) = (TcpListener::bind(("127.0.0.1", port)).unwrap(), Arc::new(serve));
    std::thread::spawn(move || {
        for client in listener.incoming().flatten() {
            let serve = serve.clone();
            std::thread::spawn(move || serve(client));
        }
    });
}
