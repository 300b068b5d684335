//! RDFox's Datalog, Turtle and SPARQL, as far as they are emitted.

use std::collections::{BTreeMap, VecDeque};

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Iri(String),
    Blank(String),
    Integer(i64),
    Text(String),
}

#[derive(Clone, Debug)]
pub enum Term {
    Variable(String),
    Node(Node),
    Operation(Box<Term>, String, Box<Term>),
    Call(String, Vec<Term>),
}

#[derive(Clone, Debug)]
pub enum Formula {
    /// A property, a subject and an object.
    Triple(String, Term, Term),
    Skolem(Vec<Term>),
    Bind(Term, String),
    Filter(Term),
    NotExists(Vec<String>, Vec<Formula>),
    Aggregate {
        body: Vec<Formula>,
        on: Vec<String>,
        function: String,
        of: String,
        result: String,
    },
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub head: Vec<Formula>,
    pub body: Vec<Formula>,
}

pub struct Parser {
    tokens: VecDeque<String>,
    prefixes: BTreeMap<String, String>,
}

fn tokens(line: &str) -> Vec<String> {
    let mut rest = line.trim_start();
    let mut tokens = Vec::new();
    while !rest.is_empty() && !rest.starts_with('#') {
        let is_word = |letter: char| letter.is_ascii_alphanumeric() || "_:-?@".contains(letter);
        let length = match rest.as_bytes() {
            [b'"', ..] => rest[1..].find('"').unwrap() + 2,
            [b'<', b'u', ..] => rest.find('>').unwrap() + 1,
            [b'<' | b'>' | b'!', b'=', ..] => 2,
            _ => rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()).max(1),
        };
        tokens.push(rest[..length].to_owned());
        rest = rest[length..].trim_start();
    }
    tokens
}

impl Parser {
    pub fn new(text: &str) -> Parser {
        let mut parser =
            Parser { tokens: text.lines().flat_map(tokens).collect(), prefixes: BTreeMap::new() };
        while let Some(keyword) =
            parser.tokens.pop_front_if(|token| token == "PREFIX" || token == "@prefix")
        {
            let name = parser.next();
            let iri = parser.next();
            parser.prefixes.insert(name, iri.trim_matches(['<', '>']).to_owned());
            assert_eq!(parser.take("."), keyword == "@prefix");
        }
        parser
    }

    fn next(&mut self) -> String {
        self.tokens.pop_front().expect("the text goes on")
    }

    fn take(&mut self, token: &str) -> bool {
        self.tokens.pop_front_if(|next| next == token).is_some()
    }

    fn expect(&mut self, tokens: &str) {
        tokens.split(' ').for_each(|token| assert_eq!(self.next(), token));
    }

    fn list<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Parser) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.take(separator) {
            items.push(item(self));
        }
        items
    }

    fn variable(&mut self) -> String {
        let name = self.next();
        assert!(
            name.strip_prefix('?').is_some_and(|name| name
                .chars()
                .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')),
            "{name} is no variable"
        );
        name
    }

    fn variables(&mut self) -> Vec<String> {
        std::iter::from_fn(|| self.tokens[0].starts_with('?').then(|| self.variable())).collect()
    }

    fn iri(&mut self) -> String {
        let name = self.next();
        let (prefix, local) = name.split_at(name.find(':').expect("a prefixed name") + 1);
        format!("{}{local}", self.prefixes[prefix])
    }

    fn term(&mut self) -> Term {
        match self.tokens[0].as_bytes()[0] {
            b'?' => Term::Variable(self.variable()),
            b'"' => Term::Node(Node::Text(self.next().trim_matches('"').to_owned())),
            b'-' | b'0'..=b'9' => Term::Node(Node::Integer(self.next().parse().unwrap())),
            _ => Term::Node(Node::Iri(self.iri())),
        }
    }

    fn operand(&mut self) -> Term {
        let function = self.tokens.pop_front_if(|token| token.starts_with(char::is_uppercase));
        if !self.take("(") {
            assert_eq!(function, None);
            return self.term();
        }
        let term = match function {
            Some(function) => Term::Call(function, self.list(",", |parser| parser.expression(0))),
            None => self.expression(0),
        };
        self.expect(")");
        term
    }

    fn expression(&mut self, level: usize) -> Term {
        const LEVELS: [&[&str]; 3] = [&["=", "!=", "<", "<=", ">", ">="], &["+", "-"], &["*"]];
        let Some(operators) = LEVELS.get(level) else {
            return self.operand();
        };
        let mut left = self.expression(level + 1);
        while let Some(operator) =
            self.tokens.pop_front_if(|token| operators.contains(&token.as_str()))
        {
            left = Term::Operation(left.into(), operator, self.expression(level + 1).into());
        }
        left
    }

    fn triple(&mut self) -> Formula {
        let property = self.iri();
        self.expect("[");
        let subject = self.term();
        self.expect(",");
        let object = self.term();
        self.expect("]");
        Formula::Triple(property, subject, object)
    }

    fn formula(&mut self) -> Formula {
        if self.tokens[0].contains(':') {
            return self.triple();
        }
        let keyword = self.next();
        let local = (keyword == "NOT").then(|| {
            (self.expect("EXISTS"), self.list(",", Parser::variable), self.expect("IN")).1
        });
        self.expect("(");
        let formula = match &*keyword {
            "SKOLEM" => Formula::Skolem(self.list(",", Parser::term)),
            "FILTER" => Formula::Filter(self.expression(0)),
            "BIND" => Formula::Bind(self.expression(0), (self.expect("AS"), self.variable()).1),
            "NOT" => Formula::NotExists(local.unwrap(), self.list(",", Parser::triple)),
            "AGGREGATE" => {
                let body = self.list(",", Parser::triple);
                let on = if self.take("ON") { self.variables() } else { Vec::new() };
                self.expect("BIND");
                let function = self.next();
                self.expect("(");
                let of = self.variable();
                self.expect(") AS");
                let result = self.variable();
                Formula::Aggregate { body, on, function, of, result }
            }
            other => panic!("{other} starts no formula"),
        };
        self.expect(")");
        formula
    }

    pub fn rules(mut self) -> Vec<Rule> {
        let mut rules = Vec::new();
        while !self.tokens.is_empty() {
            let head = self.list(",", Parser::triple);
            self.expect(":-");
            let body = self.list(",", Parser::formula);
            self.expect(".");
            rules.push(Rule { head, body });
        }
        rules
    }

    pub fn turtle(mut self) -> Vec<(String, Node, Node)> {
        let mut triples = Vec::new();
        while self.take("[") {
            let subject = Node::Blank(format!("row{}", triples.len()));
            self.expect("]");
            for (property, object) in self.list(";", |parser| (parser.iri(), parser.term())) {
                let Term::Node(object) = object else { panic!("data has no variables") };
                triples.push((property, subject.clone(), object));
            }
            self.expect(".");
        }
        assert!(self.tokens.is_empty());
        triples
    }

    /// The selected variables, and the pattern.
    pub fn query(mut self) -> (Vec<String>, Vec<Formula>) {
        self.expect("SELECT");
        let selected = self.variables();
        self.expect("WHERE {");
        let subject = self.term();
        let pattern =
            self.list(";", |parser| Formula::Triple(parser.iri(), subject.clone(), parser.term()));
        self.expect("}");
        (selected, pattern)
    }
}
