//! Just enough of a web server for a monitoring system to fetch a page of text.

use std::io::{self, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::time::{Duration, Instant};

const WORKERS: usize = 4;
/// For a whole request, so that a slow client cannot keep a worker.
const PATIENCE: Duration = Duration::from_secs(2);
const MOST_REQUEST_BYTES: usize = 16 << 10;

/// What there is at a path.
pub enum Page {
    /// Status 200.
    Fine(String),
    /// Status 503.
    Failing(String),
    /// Status 404.
    Missing,
}

/// Answers requests for as long as the process runs.
pub fn serve(listener: TcpListener, page_at: impl Fn(&str) -> Page + Send + Sync + 'static) {
    let shared = Arc::new((listener, page_at));
    for shared in std::iter::repeat_n(shared, WORKERS) {
        std::thread::spawn(move || {
            let (listener, page_at) = &*shared;
            for client in listener.incoming() {
                match client {
                    // A client that goes away is its own affair.
                    Ok(client) => drop(answer(client, page_at)),
                    Err(_) => std::thread::sleep(PATIENCE),
                }
            }
        });
    }
}

fn answer(mut client: TcpStream, page_at: &dyn Fn(&str) -> Page) -> io::Result<()> {
    let request = read_head(&mut client)?;
    let mut words = request.split_ascii_whitespace();
    let (method, target) = (words.next().unwrap_or_default(), words.next().unwrap_or_default());
    let (status, body) = match page_at(target.split('?').next().unwrap_or_default()) {
        _ if !["GET", "HEAD"].contains(&method) => {
            ("405 Method Not Allowed\r\nAllow: GET, HEAD", String::new())
        }
        Page::Fine(body) => ("200 OK", body),
        Page::Failing(body) => ("503 Service Unavailable", body),
        Page::Missing => ("404 Not Found", String::new()),
    };
    let mut response = format!(
        "HTTP/1.1 {status}\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n\
         X-Content-Type-Options: nosniff\r\nContent-Length: {}\r\nConnection: close\r\n\r\n",
        body.len()
    );
    response.extend((method != "HEAD").then_some(body));
    client.set_write_timeout(Some(PATIENCE))?;
    client.write_all(response.as_bytes())
}

fn read_head(client: &mut TcpStream) -> io::Result<String> {
    let started = Instant::now();
    let (mut head, mut chunk) = (Vec::new(), [0; 1024]);
    while !head.windows(2).any(|pair| pair == b"\n\n") {
        // A timeout of zero is an error, which ends the request as it should.
        client.set_read_timeout(Some(PATIENCE.saturating_sub(started.elapsed())))?;
        let read = client.read(&mut chunk)?;
        if read == 0 || head.len() > MOST_REQUEST_BYTES {
            return Err(io::ErrorKind::InvalidData.into());
        }
        head.extend(chunk[..read].iter().filter(|&&byte| byte != b'\r'));
    }
    Ok(String::from_utf8_lossy(&head).into_owned())
}
