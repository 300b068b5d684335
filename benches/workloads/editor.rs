//! How long the language server takes from a keystroke to its diagnostics.

use std::io::BufReader;
use std::process::{ChildStdin, ChildStdout, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::command::elarsc;
use crate::generate::Generator;
use crate::measure::table;

const RULES: usize = 1000;
const KEYSTROKES: usize = 100;
const ERROR: u8 = 1;
const URI: &str = "file:///large.lars";

struct Editor {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Editor {
    fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.to_owned(), params)).write(&mut self.input).unwrap();
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        Message::from(Request::new(0.into(), method.to_owned(), params))
            .write(&mut self.input)
            .unwrap();
        self.receive()
    }

    fn receive(&mut self) -> Value {
        serde_json::to_value(Message::read(&mut self.output).unwrap().unwrap()).unwrap()
    }
}

/// A chain of rules with windows, negation, aggregates and nulls.
fn program() -> String {
    let rule = |own: usize| {
        let below = own - 1;
        match own % 4 {
            0 => format!("p{own}(X, V) :- [3] sometime p{below}(X, V), V > {own}.\n"),
            1 => format!("p{own}(X, V) :- p{below}(X, V), not [5] always p0(X, {own}).\n"),
            2 => format!(
                "p{own}(X, N) :- p{below}(X, _), N = max {{ V : [9] sometime p{below}(X, V) }}.\n"
            ),
            _ => format!("exists Id: p{own}(Id, V) :- @(now - 1) p{below}(_, V).\n"),
        }
    };
    let rules: String = (1..=RULES).map(rule).collect();
    format!("#input p0(sensor: text, value: number) at time.\n{rules}")
}

fn print_row(name: &str, mut step: impl FnMut(usize)) {
    let time = |keystroke| {
        let started = Instant::now();
        step(keystroke);
        started.elapsed()
    };
    let mut times: Vec<_> = (0..KEYSTROKES).map(time).collect();
    times.sort();
    println!("| {name} | {:.1?} | {:.1?} |", times[KEYSTROKES / 2], times[KEYSTROKES - 1]);
}

pub fn run(_: &Generator) {
    let mut server =
        elarsc().arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut editor = Editor {
        input: server.stdin.take().unwrap(),
        output: BufReader::new(server.stdout.take().unwrap()),
    };
    editor.ask("initialize", json!({ "capabilities": {} }));
    editor.notify("initialized", json!({}));
    editor.notify(
        "textDocument/didOpen",
        json!({ "textDocument": { "uri": URI, "text": program() } }),
    );
    editor.receive();

    table("in a program of 1,000 rules | median | worst");
    let position = json!({ "line": RULES / 2, "character": 0 });
    print_row("from a change to its diagnostics", |keystroke| {
        let change = json!({ "range": { "start": position, "end": position }, "text": " " });
        let document = json!({ "uri": URI, "version": keystroke });
        editor.notify(
            "textDocument/didChange",
            json!({ "textDocument": document, "contentChanges": [change] }),
        );
        let published = &editor.receive()["params"];
        assert_eq!(published["version"], keystroke);
        let diagnostics = published["diagnostics"].as_array().unwrap();
        assert_eq!(diagnostics.iter().find(|one| one["severity"] == ERROR), None);
    });
    let place = json!({ "textDocument": { "uri": URI }, "position": { "line": RULES / 2, "character": KEYSTROKES } });
    for feature in ["hover", "completion"] {
        print_row(feature, |_| {
            assert!(
                !editor.ask(&format!("textDocument/{feature}"), place.clone())["result"].is_null()
            );
        });
    }
    editor.ask("shutdown", Value::Null);
    editor.notify("exit", Value::Null);
    assert!(server.wait().unwrap().success());
}
