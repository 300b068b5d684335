//! `--out http://`.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use elarsc_test_support::brokers::free_port;
use serde_json::{Value, json};

use super::certificates;
use super::listener::listen;
use super::metrics::metric;
use super::site::{Site, setting};

#[derive(Default)]
struct Log {
    status: u16,
    heads: Vec<String>,
    /// Each line with the status that its request got.
    lines: Vec<(Value, u16)>,
}

#[derive(Clone)]
struct Receiver(Arc<Mutex<Log>>);

impl Receiver {
    fn answering(status: u16) -> Receiver {
        Receiver(Arc::new(Mutex::new(Log { status, ..Log::default() })))
    }

    fn listen(&self, port: u16) {
        let receiver = self.clone();
        listen(port, move |client| receiver.serve(client));
    }

    fn log(&self) -> std::sync::MutexGuard<'_, Log> {
        self.0.lock().unwrap()
    }

    fn serve(&self, client: impl Read + Write) -> io::Result<()> {
        let mut client = BufReader::new(client);
        loop {
            let mut head = String::new();
            while !head.ends_with("\r\n\r\n") {
                if client.read_line(&mut head)? == 0 {
                    return Ok(());
                }
            }
            let length = head.lines().find_map(|line| line.strip_prefix("content-length: "));
            let mut body = vec![0; length.unwrap().parse().unwrap()];
            client.read_exact(&mut body)?;
            let mut log = self.log();
            let status = log.status;
            log.heads.push(head);
            log.lines.extend(
                body.lines().map(|line| (serde_json::from_str(&line.unwrap()).unwrap(), status)),
            );
            write!(client.get_mut(), "HTTP/1.1 {status} X\r\nContent-Length: 0\r\n\r\n")?;
        }
    }

    /// The answers that it has taken, without their keys. Each answer must always have had the same, and its own.
    fn taken(&self) -> Vec<Value> {
        let (mut keys, mut answers, mut taken) = (HashMap::new(), HashMap::new(), Vec::new());
        for (mut answer, status) in self.log().lines.clone() {
            let key = answer.as_object_mut().unwrap().shift_remove("key").unwrap();
            assert_eq!(*keys.entry(answer.clone()).or_insert(key.clone()), key);
            assert_eq!(*answers.entry(key).or_insert(answer.clone()), answer);
            taken.extend((status == 200).then_some(answer));
        }
        taken
    }
}

fn answer(time: u64, value: impl Into<Value>) -> Value {
    json!({"time": time, "predicate": "p", "args": [value.into()]})
}

pub fn an_outage_loses_no_answer_and_holds_the_source_back() {
    const LINES: u64 = 20_000;
    let (site, port, metrics) = (Site::with("#show p."), free_port(), free_port());
    let text = "x".repeat(2000);
    site.append("log", (0..=LINES).map(|time| format!("@{time} p({text}).\n")).collect::<String>());
    let mut stream = site.start(&format!(
        "--follow log --horizon {} --out http://127.0.0.1:{port}/in --metrics 127.0.0.1:{metrics}",
        LINES - 1
    ));
    stream.says("is out of reach");
    let receiver = Receiver::answering(503);
    receiver.listen(port);
    stream.until("a request is refused", || !receiver.log().heads.is_empty());
    std::thread::sleep(Duration::from_secs(setting("ELARSC_OUTAGE", 1)));
    assert!(metric(metrics, "facts_in_total").unwrap() < 1000.0);
    // The answers are 40 MB.
    assert!(stream.peak_memory() < Some(60_000), "{:?}", stream.peak_memory());

    receiver.log().status = 200;
    let messages = stream.ends(0);
    assert_eq!(messages.matches("is out of reach").count(), 1, "{messages}");
    assert!(receiver.taken().into_iter().eq((0..LINES).map(|time| answer(time, &*text))));
}

pub fn a_refusal_ends_the_run_and_shows_no_secret() {
    let (site, port, receiver) = (Site::with("#show p."), free_port(), Receiver::answering(401));
    receiver.listen(port);
    site.append("log", "@0 p(a).\n@1.\n");
    site.append("token", "hunter2\n");
    for (variable, user, header) in [
        (("ELARSC_HTTP_PASSWORD", "hunter2"), "ada@", "authorization: Basic YWRhOmh1bnRlcjI=\r"),
        (("ELARSC_HTTP_TOKEN_FILE", "token"), "", "authorization: Bearer hunter2\r"),
    ] {
        let options = format!("--follow log --out http://{user}127.0.0.1:{port}/hook/hunter2");
        let messages =
            site.start_with(&[variable], &options).fails(1, &["refused the login", "401"]);
        assert!(!messages.contains("hunter2"), "{messages}");
        let head = receiver.log().heads.pop().unwrap();
        assert!(head.starts_with("POST /hook/hunter2 ") && head.contains(header), "{head}");
    }
}

pub fn a_stop_during_an_outage_is_made_up_for() {
    let (site, port, receiver) = (Site::with("#show p."), free_port(), Receiver::answering(500));
    receiver.listen(port);
    site.append("log", "@0 p(a).\n@1 p(b).\n@2.\n");
    let options = format!("--follow log --state state --out http://127.0.0.1:{port}");
    let mut stream = site.start(&options);
    stream.says("is out of reach");
    stream.terminate().fails(1, &["had not taken 2 of them"]);

    receiver.log().status = 200;
    let mut stream = site.start(&options);
    stream.until("both are taken", || receiver.taken().len() >= 2);
    stream.stop();
    assert_eq!(receiver.taken(), [answer(0, "a"), answer(1, "b")]);
}

pub fn certificates_are_verified() {
    let (site, port, receiver) =
        (Site::with("@0 p(a).\n#show p."), free_port(), Receiver::answering(200));
    certificates::make(&site);
    let (config, server) = (certificates::server_config(&site), receiver.clone());
    listen(port, move |client| server.serve(certificates::accept(&config, client)));
    let start = |host: &str, authority: &str| {
        site.start(&format!("--out https://{host}:{port}/ --ca-file {authority}.pem < /dev/null"))
    };
    start("127.0.0.1", "other").fails(1, &["is not trusted: UnknownIssuer", "--ca-file"]);
    start("localhost", "ca").fails(1, &["is not trusted", "not valid for name"]);
    assert!(receiver.log().heads.is_empty());
    start("127.0.0.1", "ca").ends(0);
    assert_eq!(receiver.taken(), [answer(0, "a")]);
}
