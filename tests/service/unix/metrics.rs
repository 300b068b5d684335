//! `--metrics`.

use std::io::{Read, Write};
use std::net::TcpStream;

use elarsc_test_support::brokers::free_port;

use super::site::Site;

/// Empty if nothing listens.
fn ask(port: u16, request: &str) -> String {
    let mut response = String::new();
    if let Ok(mut server) = TcpStream::connect(("127.0.0.1", port)) {
        server
            .write_all(format!("{request} HTTP/1.1\r\nHost: localhost\r\n\r\n").as_bytes())
            .unwrap();
        server.read_to_string(&mut response).unwrap();
    }
    response
}

pub fn metric(port: u16, name: &str) -> Option<f64> {
    let page = ask(port, "GET /metrics");
    page.lines().find_map(|line| line.strip_prefix(&format!("elarsc_{name} "))?.parse().ok())
}

pub fn they_count_and_tell_of_outages() {
    let (site, port) = (Site::with("#tick 1s.\nq(X) :- [1] sometime p(X)."), free_port());
    let options = format!("--follow log --state state --metrics 127.0.0.1:{port}");
    let mut stream = site.start(&options);
    stream.says("there is no file log yet");
    let health = ask(port, "GET /healthz");
    assert!(
        health.starts_with("HTTP/1.1 503") && health.ends_with("log is out of reach\n"),
        "{health}"
    );
    assert_eq!(metric(port, "out_of_reach"), Some(1.0));
    assert_eq!(metric(port, "closed_time_point"), None);

    // A client that says nothing keeps no other waiting.
    let _mute = TcpStream::connect(("127.0.0.1", port)).unwrap();
    site.append(
        "log",
        "@2024-01-01T00:00:00Z p(a).\n@2024-01-01T00:00:02Z p(b).\n@2024-01-01T00:00:01Z p(late).\n\
         nonsense\n@2024-01-01T00:00:03Z p(c).\n",
    );
    stream.until("three time points are closed", || metric(port, "closed_time_point") == Some(2.0));
    for (name, value) in [
        ("facts_in_total", 3.0),
        ("answers_out_total", 3.0),
        ("late_lines_total", 1.0),
        ("rejected_lines_total", 2.0),
        ("closed_until_seconds", 1_704_067_203.0),
        ("out_of_reach", 0.0),
    ] {
        assert_eq!(metric(port, name), Some(value), "{name}");
    }
    for name in ["lag_seconds", "facts_held", "checkpoint_age_seconds"] {
        assert!(metric(port, name) > Some(0.0), "{name}");
    }
    assert!(ask(port, "GET /healthz?x").starts_with("HTTP/1.1 200"));
    assert!(ask(port, "GET /other").starts_with("HTTP/1.1 404"));
    assert!(ask(port, "POST /metrics").starts_with("HTTP/1.1 405"));
    stream.stop();
}
