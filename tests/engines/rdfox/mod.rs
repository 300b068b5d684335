//! A stand-in for RDFox: it reads the part of the documented syntax that we emit, evaluates it, and
//! answers in the documented format. Anything else makes it panic. It shows that the emitted text
//! means the right thing according to the manual; it does not show that RDFox agrees.

mod evaluate;
mod syntax;

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use evaluate::Store;
use syntax::{Node, Parser, Rule};

#[derive(Default)]
struct Shell {
    settings: BTreeMap<String, String>,
    store: Option<Store>,
    rules: Vec<Rule>,
    has_materialised: bool,
}

/// `RDFox sandbox ROOT COMMAND…`
pub fn sandbox(arguments: &[String]) {
    std::env::set_current_dir(&arguments[0]).unwrap();
    assert_eq!(arguments.last().unwrap(), "quit", "it would wait at its prompt");
    let mut shell = Shell::default();
    arguments[1..].iter().for_each(|command| shell.run(command));
}

impl Shell {
    fn run(&mut self, command: &str) {
        let read = |file: &str| fs::read_to_string(file).unwrap();
        match command.split(' ').collect::<Vec<_>>()[..] {
            ["quit"] => {}
            [
                "set",
                name @ ("on-error" | "output" | "query.answer-format" | "query.print-summary"),
                value,
            ] => {
                let value = value.trim_matches('"');
                if name == "output" && value != "out" {
                    fs::write(value, "").unwrap();
                }
                self.settings.insert(name.to_owned(), value.to_owned());
            }
            ["exec", file] => read(file).lines().for_each(|line| self.run(line)),
            ["dstore", "create", "default"] => self.store = Some(Store::default()),
            ["import", file] if file.ends_with(".ttl") => Parser::new(&read(file))
                .turtle()
                .into_iter()
                .for_each(|triple| _ = self.store.as_mut().unwrap().insert(triple)),
            ["import", file] => self.rules.extend(Parser::new(&read(file)).rules()),
            ["answer", file] => self.answer(&read(file)),
            _ => panic!("Error: unknown command {command}"),
        }
    }

    fn answer(&mut self, query: &str) {
        assert_eq!(self.settings["query.answer-format"], "text/tab-separated-values");
        let store = self.store.as_mut().unwrap();
        if !std::mem::replace(&mut self.has_materialised, true) {
            store.materialise(&self.rules);
        }
        let (selected, pattern) = Parser::new(query).query();
        let mut text = selected.join("\t") + "\n";
        for (row, solution) in store.solve(&pattern, Default::default()).into_iter().enumerate() {
            let field = |variable: &String| match &solution[variable] {
                Node::Iri(iri) => format!("<{iri}>"),
                Node::Blank(label) => format!("_:{label}"),
                // The format allows both spellings.
                Node::Integer(integer) if row % 2 == 0 => integer.to_string(),
                Node::Integer(integer) => {
                    format!("\"{integer}\"^^<http://www.w3.org/2001/XMLSchema#integer>")
                }
                Node::Text(text) => format!("\"{text}\""),
            };
            text += &(selected.iter().map(field).collect::<Vec<_>>().join("\t") + "\n");
        }
        let mut output = fs::File::options().append(true).open(&self.settings["output"]).unwrap();
        output.write_all(text.as_bytes()).unwrap();
    }
}
