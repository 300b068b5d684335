//! ChaseBench's rules, `body -> head .`, and queries, `head <- body .`

use std::ops::Range;

use super::File;
use crate::diagnostics::{Diagnostic, codes};

pub(super) enum Term<'a> {
    Variable(&'a str),
    Constant(&'a str),
}

pub(super) struct Atom<'a> {
    pub predicate: &'a str,
    pub terms: Vec<Term<'a>>,
    pub range: Range<usize>,
}

pub(super) struct Dependency<'a> {
    pub is_query: bool,
    pub head: Vec<Atom<'a>>,
    pub body: Vec<Atom<'a>>,
}

/// The dependencies of a file, and an error for each that cannot be imported.
pub(super) fn parse(file: &File) -> (Vec<Dependency<'_>>, Vec<Diagnostic>) {
    let mut parser = Parser { file, at: 0 };
    let mut dependencies = Vec::new();
    let mut errors = Vec::new();
    while !parser.rest().is_empty() {
        match parser.dependency() {
            Ok(dependency) => dependencies.push(dependency),
            Err(error) => {
                errors.push(error);
                parser.at +=
                    parser.rest().find('.').map_or(parser.rest().len(), |period| period + 1);
            }
        }
    }
    (dependencies, errors)
}

struct Parser<'a> {
    file: &'a File,
    at: usize,
}

impl<'a> Parser<'a> {
    /// Passes over white space.
    fn rest(&mut self) -> &'a str {
        let rest = self.file.text[self.at..].trim_start();
        self.at = self.file.text.len() - rest.len();
        rest
    }

    fn take(&mut self, symbol: &str) -> bool {
        let is_there = self.rest().starts_with(symbol);
        self.at += if is_there { symbol.len() } else { 0 };
        is_there
    }

    fn expected(&self, what: &str) -> Diagnostic {
        Diagnostic::new(codes::IMPORT, format!("expected {what}"))
            .label(self.file.place(self.at..self.at + 1), "here")
            .help("a rule looks like `a(?x) -> b(?x,?y) .` and a query like `q(?x) <- a(?x) .`")
    }

    fn word(&mut self, what: &str) -> Result<&'a str, Diagnostic> {
        let rest = self.rest();
        let word = &rest[..rest
            .find(|letter: char| letter.is_whitespace() || "(),".contains(letter))
            .unwrap_or(rest.len())];
        self.at += word.len();
        if word.is_empty() { Err(self.expected(what)) } else { Ok(word) }
    }

    fn dependency(&mut self) -> Result<Dependency<'a>, Diagnostic> {
        let start = self.at;
        let left = self.atoms(start)?;
        let is_query = self.take("<-");
        if !is_query && !self.take("->") {
            return Err(self.expected("`->` or `<-`"));
        }
        let right = self.atoms(start)?;
        if !self.take(".") && !self.rest().is_empty() {
            return Err(self.expected("`.`"));
        }
        let (head, body) = if is_query { (left, right) } else { (right, left) };
        Ok(Dependency { is_query, head, body })
    }

    fn atoms(&mut self, dependency_start: usize) -> Result<Vec<Atom<'a>>, Diagnostic> {
        let mut atoms = Vec::new();
        while atoms.is_empty() || self.take(",") {
            if self.rest().starts_with('?') {
                let end = self.at + self.rest().find('.').unwrap_or(0);
                return Err(Diagnostic::new(codes::IMPORT, format!("{} has an equality-generating dependency (EGD), which LARS+ cannot express", self.file.name))
                    .label(self.file.place(dependency_start..end), "this makes two values equal")
                    .help("without it the answers could differ; to import the rest anyway, remove it from the scenario"));
            }
            atoms.push(self.atom()?);
        }
        Ok(atoms)
    }

    fn atom(&mut self) -> Result<Atom<'a>, Diagnostic> {
        let start = self.at;
        let predicate = self.word("a relation")?;
        if !self.take("(") {
            return Err(self.expected("`(`"));
        }
        let mut terms = Vec::new();
        while !self.take(")") {
            if !terms.is_empty() && !self.take(",") {
                return Err(self.expected("`,` or `)`"));
            }
            terms.push(self.term()?);
        }
        Ok(Atom { predicate, terms, range: start..self.at })
    }

    fn term(&mut self) -> Result<Term<'a>, Diagnostic> {
        if self.take("?") {
            return self.word("a variable").map(Term::Variable);
        }
        if !self.take("\"") {
            return self.word("a term").map(Term::Constant);
        }
        let (text, _) = self.file.text[self.at..]
            .split_once('"')
            // It would take in the rules up to the next quote.
            .filter(|(text, _)| !text.contains('\n'))
            .ok_or_else(|| self.expected("a closing quote"))?;
        self.at += text.len() + 1;
        Ok(Term::Constant(text))
    }
}
