//! Mosquitto, which keeps its sessions in the folder of a test.

use std::process::Command;

use elarsc_test_support::brokers::{Server, find_program, free_port, wait_until};

use super::site::Site;

pub struct Mosquitto<'a> {
    site: &'a Site,
    pub port: u16,
    server: Option<Server>,
}

impl<'a> Mosquitto<'a> {
    /// With further lines for its configuration.
    pub fn start(site: &'a Site, settings: &str) -> Mosquitto<'a> {
        let port = free_port();
        // As root it would become another user, who cannot read the folder.
        site.append(
            "mosquitto.conf",
            format!(
                "user root\npersistence true\npersistence_location ./\nmax_queued_messages 100000\n\
                 log_dest file mosquitto.log\nlog_type subscribe\nlistener {port} 127.0.0.1\n{settings}\n"
            ),
        );
        let mut mosquitto = Mosquitto { site, port, server: None };
        mosquitto.resume();
        mosquitto
    }

    pub fn open(site: &'a Site) -> Mosquitto<'a> {
        Mosquitto::start(site, "allow_anonymous true")
    }

    pub fn stop(&mut self) {
        self.server.take().unwrap().terminate();
    }

    pub fn resume(&mut self) {
        let mut command = Command::new(find_program("mosquitto").unwrap());
        command.args(["-c", "mosquitto.conf"]).current_dir(self.site.path(""));
        self.server = Some(Server::start(&mut command, self.port));
    }

    pub fn address(&self, topic: &str) -> String {
        format!("mqtt://127.0.0.1:{}/{topic}", self.port)
    }

    pub fn await_subscription(&self, filter: &str) {
        let line = format!(" 1 {filter}\n");
        wait_until("there is a subscription", || self.site.read("mosquitto.log").contains(&line));
    }

    /// The start of a command of one of its clients.
    pub fn client(&self, kind: &str) -> String {
        format!("mosquitto_{kind} -h 127.0.0.1 -p {} -q 1", self.port)
    }

    /// Returns when the broker has acknowledged the message.
    pub fn publish(&self, topic: &str, message: &str) {
        self.site.run(&format!("{} -t {topic} -m '{message}'", self.client("pub")));
    }

    /// The same for a message for each line.
    pub fn publish_lines(&self, topic: &str, lines: &str) {
        std::fs::write(self.site.path("lines"), lines).unwrap();
        self.site.run(&format!("{} -t {topic} -l < lines", self.client("pub")));
    }
}
