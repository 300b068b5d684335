//! `mqtt://`, against Mosquitto.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::ops::Range;
use std::time::Duration;

use elarsc_test_support::brokers::free_port;

use super::certificates;
use super::listener::listen;
use super::mosquitto::Mosquitto;
use super::site::{Site, setting};

fn facts(times: Range<u64>) -> String {
    times.map(|time| format!("@{time} p({time}).\n")).collect()
}

pub fn a_message_is_a_fact_an_object_or_a_value() {
    let site = Site::with("#tick 50ms.\n#input temp(topic: text, value: number).\n#show temp, p.");
    let broker = Mosquitto::open(&site);
    let [temps, facts] = ["plant/+/temp", "facts"].map(|filter| broker.address(filter));
    let mut stream = site.start(&format!("--data temp={temps} --data {facts} --clock wall"));
    broker.await_subscription("plant/+/temp");
    broker.await_subscription("facts");
    broker.publish("plant/a/temp", "1.234");
    broker.publish("plant/b/temp", "{\n  \"value\": 2,\n  \"topic\": \"forged\"\n}\n");
    broker.publish("plant/c/temp", "\"3,5\"");
    broker.publish("plant/d/temp", "warm");
    broker.publish("facts", "p(a).\np(b).");
    for answer in [
        r#"("plant/a/temp", 1.234)"#,
        r#"("plant/b/temp", 2)"#,
        r#"("plant/c/temp", 3.5)"#,
        "p(a)",
        "p(b)",
    ] {
        stream.until_in("stdout", answer);
    }
    assert!(stream.stop().contains("0 late, 1 unreadable"));
    assert_eq!(site.read("stdout").lines().count(), 5);
}

pub fn answers_are_published_with_a_key() {
    let site = Site::with("#show p.");
    let mut broker = Mosquitto::open(&site);
    let subscriber = format!("{} -V 5 -c -i reader -t alerts", broker.client("sub"));
    site.run(&format!("{subscriber} -E"));
    broker.stop();
    site.append("log", facts(0..100));
    let options = format!("--out {} < log", broker.address("alerts"));
    let mut stream = site.start(&options);
    stream.says("is out of reach");
    std::thread::sleep(Duration::from_secs(setting("ELARSC_OUTAGE", 0)));
    broker.resume();
    stream.ends(0);
    site.start(&options).ends(0);

    site.run(&format!("{subscriber} -C 200 -W 60 -F '%P %p' > received"));
    let received = site.read("received");
    let (keys, answers): (Vec<&str>, String) =
        received.split_inclusive('\n').filter_map(|line| line.split_once(' ')).unzip();
    assert_eq!(answers, facts(0..100).repeat(2));
    assert!(
        keys[0].starts_with("key:") && keys[0] != keys[1] && keys[..100] == keys[100..],
        "{keys:?}"
    );
}

pub fn a_restart_of_the_broker_loses_no_message() {
    for state in ["", "--state state --checkpoint-every 1h"] {
        let site = Site::with("#show p.");
        let mut broker = Mosquitto::open(&site);
        site.run(&format!("{} -t in -r -m '@0 p(0).'", broker.client("pub")));
        let mut stream = site.start(&format!("--data {} {state}", broker.address("in")));
        broker.await_subscription("in");
        broker.publish_lines("in", &facts(1..1000));
        broker.stop();
        stream.says("is out of reach");
        broker.resume();
        broker.publish_lines("in", &facts(1000..2001));
        stream.prints(&facts(0..2000));
        let messages = stream.stop();
        assert_eq!(messages.matches("warning[W0315]").count(), 1, "{messages}");
        // Only an acknowledgement that was under way can bring a message twice.
        assert!(!messages.contains("W0316") && !messages.contains("line 1:"), "{messages}");
    }
}

pub fn restarts_of_the_stream_lose_no_message() {
    const SHARE: u64 = 150;
    let site = Site::with("#show p.");
    let broker = Mosquitto::open(&site);
    let options =
        format!("--data {} --state state --checkpoint-every 20ms --out out", broker.address("in"));
    let mut stream = site.start(&options);
    broker.await_subscription("in");
    let (restarts, mut random) = (setting("ELARSC_KILLS", 10), fastrand::Rng::with_seed(0));
    for restart in 0..restarts {
        std::thread::scope(|scope| {
            scope.spawn(|| {
                broker.publish_lines("in", &facts(restart * SHARE..(restart + 1) * SHARE))
            });
            std::thread::sleep(Duration::from_millis(random.u64(..150)));
            stream.kill();
        });
        stream = site.start(&options);
    }
    let end = restarts * SHARE;
    broker.publish_lines("in", &facts(end..end + 2));
    stream.until_in("out", &format!("@{end} "));
    stream.stop();
    assert_eq!(site.read("out"), facts(0..end + 1));

    // After an orderly stop, nothing comes twice.
    broker.publish_lines("in", &facts(end + 2..end + 3));
    let mut stream = site.start(&format!("{options} --strict"));
    stream.until_in("out", &format!("@{} ", end + 1));
    stream.stop();
}

/// Mosquitto lets a client choose how many messages are in flight, and other brokers do not. So a proxy lowers the choice.
pub fn a_broker_that_waits_for_acknowledgements_gets_a_checkpoint() {
    const RECEIVE_MAXIMUM: [u8; 3] = [0x21, 0xea, 0x60];
    for (limit, messages) in [(20, 500), (2, 4)] {
        let (site, proxy) = (Site::with("#show p."), free_port());
        let broker = Mosquitto::open(&site);
        let port = broker.port;
        listen(proxy, move |mut client| {
            let mut connect = vec![0; 2];
            client.read_exact(&mut connect)?;
            (&client).take(connect[1].into()).read_to_end(&mut connect)?;
            let at = connect.windows(3).position(|bytes| bytes == RECEIVE_MAXIMUM).unwrap();
            connect[at + 1..at + 3].copy_from_slice(&[0, limit]);
            let server = TcpStream::connect(("127.0.0.1", port))?;
            (&server).write_all(&connect)?;
            std::thread::scope(|scope| {
                scope.spawn(|| io::copy(&mut &server, &mut &client));
                io::copy(&mut &client, &mut &server).and(server.shutdown(Shutdown::Write))
            })
        });
        let mut stream = site.start(&format!(
            "--data mqtt://127.0.0.1:{proxy}/in --state state --checkpoint-every 1h"
        ));
        broker.await_subscription("in");
        broker.publish_lines("in", &facts(0..messages + 1));
        stream.prints(&facts(0..messages));
    }
}

pub fn messages_that_wait_for_another_source_are_saved() {
    let site = Site::with("#show p.");
    let broker = Mosquitto::open(&site);
    site.append("slow", "");
    let options = format!(
        "--data {} --follow slow --state state --checkpoint-every 20ms",
        broker.address("in")
    );
    let mut stream = site.start(&options);
    broker.await_subscription("in");
    broker.publish_lines("in", &facts(0..101));
    stream.until("the last message is saved", || site.state_has("@100 p(100)."));
    stream.kill();

    drop(broker);
    site.append("slow", "@100.\n");
    site.start(&options).prints(&facts(0..100));
}

pub fn a_wrong_password_is_refused() {
    let site = Site::with("#show p.");
    site.run("mosquitto_passwd -b -c passwords ada hunter2");
    let broker = Mosquitto::start(&site, "password_file passwords");
    let address = format!("mqtt://ada@127.0.0.1:{}/t", broker.port);
    for option in ["--data", "--out"] {
        let stream =
            site.start_with(&[("ELARSC_MQTT_PASSWORD", "hunter3")], &format!("{option} {address}"));
        let messages = stream.fails(1, &["has refused the login", "ELARSC_MQTT_PASSWORD"]);
        assert!(!messages.contains("hunter"), "{messages}");
    }
    site.append("secret", "hunter2\n");
    let options = format!("--data {address} --state state");
    let mut stream = site.start_with(&[("ELARSC_MQTT_PASSWORD_FILE", "secret")], &options);
    broker.await_subscription("t");
    site.run(&format!("{} -u ada -P hunter2 -t t -m '@0 p(a). @1.'", broker.client("pub")));
    stream.prints("@0 p(a).\n");
    stream.stop();
    assert!(site.state_has("mqtt://127.0.0.1") && !site.state_has("hunter"));
}

pub fn certificates_are_verified() {
    let (site, port) = (Site::with("#show p."), free_port());
    certificates::make(&site);
    let secure = format!(
        "allow_anonymous true\nlistener {port} 127.0.0.1\ncertfile server.pem\nkeyfile server.key"
    );
    let broker = Mosquitto::start(&site, &secure);
    let source = format!("--data mqtts://127.0.0.1:{port}/t");
    site.start(&format!("{source} --ca-file other.pem"))
        .fails(1, &["is not trusted: UnknownIssuer"]);
    // The system's authorities are those that OpenSSL's variable names.
    let mut stream = site.start_with(&[("SSL_CERT_FILE", "ca.pem")], &source);
    broker.await_subscription("t");
    broker.publish("t", "@0 p(a). @1.");
    stream.prints("@0 p(a).\n");
}
