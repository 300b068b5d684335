//! `kafka://`, against Tansu.

use std::cell::RefCell;
use std::io::{self, Read, Write};
use std::net::TcpStream;

use elarsc_test_support::brokers::{Record, Server, Tansu, find_program, free_port};

use super::certificates;
use super::listener::listen;
use super::site::Site;

fn facts<const N: usize>(lines: [&str; N]) -> [Record; N] {
    lines.map(|line| (None, line.to_owned(), 0))
}

pub fn records_have_a_key_and_a_timestamp() {
    let site =
        Site::with("#tick 1s.\n#input temp(key: text, value: number) at timestamp.\n#show temp.");
    let tansu = Tansu::start(free_port());
    let topic = tansu.create("temp", 2);
    let record = |key: &str, value: &str, second: i64| {
        (Some(key.to_owned()), value.to_owned(), 1_704_067_200_000 + 1000 * second)
    };
    tansu.produce("temp", 1, [record("a", "1.5", 0), record("b", "warm", 1), record("c", "3", 9)]);
    let mut stream = site.start(&format!("--data temp={topic}"));
    let own = r#"{"value": 2, "timestamp": "2024-01-01T00:00:02Z"}"#;
    tansu.produce("temp", 0, [record("d", own, 8), record("e", "", 9)]);
    stream.prints("@2024-01-01T00:00:00Z temp(a, 1.5).\n@2024-01-01T00:00:02Z temp(d, 2).\n");
    stream
        .terminate()
        .fails(0, &["/temp#1:1:1", "0 late, 1 unreadable", "/temp#0 has 1 row with an empty cell"]);
}

pub fn answers_wait_for_a_broker_that_comes_late() {
    let (site, port) = (Site::with("q(X) :- p(X)."), free_port());
    let broker = format!("kafka://127.0.0.1:{port}");
    let mut stream = site.start(&format!("--data {broker}/in --out {broker}/out --horizon 1"));
    stream.says("/in is out of reach");
    stream.says("/out is out of reach");
    let tansu = Tansu::start(port);
    tansu.create("in", 1);
    tansu.produce(
        "in",
        0,
        facts(["@0 p(a).", r#"{"time":1,"predicate":"p","args":["b\nc"]}"#, "@2."]),
    );
    stream.says("/in is in reach again");
    tansu.create("out", 2);
    assert_eq!(stream.ends(0).matches("warning[W0315]").count(), 2);

    site.start(&format!("--data {broker}/in --out {broker}/out --horizon 1")).ends(0);
    let records = RefCell::new(Vec::new());
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    tansu.consume("out", 1, |key, value| records.borrow_mut().push((text(key), text(value))));
    let records = records.into_inner();
    assert_eq!([&*records[0].1, &*records[1].1], ["@0 q(a).", r#"@1 q("b\nc")."#]);
    assert_ne!(records[0].0, records[1].0);
    assert_eq!(records[..2], records[2..]);
}

pub fn a_topic_that_was_made_anew_is_refused() {
    let (site, port) = (Site::with("#show p."), free_port());
    let tansu = Tansu::start(port);
    let options = format!("--data {} --state state", tansu.create("in", 1));
    tansu.produce("in", 0, facts(["@0 p(a).", "@1 p(b).", "@2."]));
    let mut stream = site.start(&options);
    stream.prints("@0 p(a).\n@1 p(b).\n");
    stream.stop();

    drop(tansu);
    let tansu = Tansu::start(port);
    tansu.create("in", 1);
    tansu.produce("in", 0, facts(["@5 p(c)."]));
    site.start(&options).fails(1, &["is not the topic that was read before"]);
}

pub fn a_wrong_password_is_refused() {
    let (site, port) = (Site::with("#show p."), free_port());
    let _server = Server::start(Tansu::command(port, port).arg("--authentication"), port);
    let options = format!("--data kafka://ada@127.0.0.1:{port}/in");
    let stream = site.start_with(&[("ELARSC_KAFKA_PASSWORD", "hunter2")], &options);
    let messages = stream.fails(1, &["has refused the login", "ELARSC_KAFKA_PASSWORD"]);
    assert!(!messages.contains("hunter2"), "{messages}");
}

/// Each request and response of Kafka's has its length in front.
fn pass_frame(from: &mut impl Read, to: &mut impl Write) -> io::Result<()> {
    let mut frame = vec![0; 4];
    from.read_exact(&mut frame)?;
    let length = u32::from_be_bytes([frame[0], frame[1], frame[2], frame[3]]);
    from.take(length.into()).read_to_end(&mut frame)?;
    to.write_all(&frame).and_then(|()| to.flush())
}

/// TLS ends in a proxy, which the broker sends its clients back to.
pub fn certificates_are_verified() {
    let (site, port, secure) = (Site::with("#show p."), free_port(), free_port());
    certificates::make(&site);
    let config = certificates::server_config(&site);
    let _server = Server::start(&mut Tansu::command(port, secure), port);
    let tansu = find_program("tansu").unwrap();
    site.run(&format!(
        "'{}' topic create t --partitions 1 --broker tcp://127.0.0.1:{port}",
        tansu.display()
    ));
    listen(secure, move |client| {
        let mut client = certificates::accept(&config, client);
        let mut broker = TcpStream::connect(("127.0.0.1", port))?;
        loop {
            pass_frame(&mut client, &mut broker)?;
            pass_frame(&mut broker, &mut client)?;
        }
    });
    let topic = format!("kafkas://127.0.0.1:{secure}/t");
    for option in ["--data", "--out"] {
        let stream = site.start(&format!("{option} {topic} --ca-file other.pem"));
        stream.fails(1, &["is not trusted: UnknownIssuer"]);
    }
    site.append("log", "@0 p(a).\n@1 p(b).\n");
    site.start(&format!("--out {topic} --ca-file ca.pem < log")).ends(0);
    site.start(&format!("--data {topic} --ca-file ca.pem")).prints("@0 p(a).\n");
}
