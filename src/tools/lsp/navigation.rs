//! Definitions, references and renaming.

use std::path::PathBuf;

use elarsc_grammar::{Token, tokenize};
use serde_json::{Value, json};

use super::document::Document;
use super::names::{Kind, Mention, Role, mentions};
use crate::compiler::Checked;

/// The name at an offset, and all its mentions.
pub(super) struct Symbol<'a> {
    document: &'a Document,
    pub here: Mention<'a>,
    all: Vec<Mention<'a>>,
}

impl<'a> Symbol<'a> {
    pub fn at(document: &'a Document, offset: usize) -> Option<Symbol<'a>> {
        let mut all = mentions(document.text.as_str());
        let here = *all
            .iter()
            .find(|mention| (mention.span.start..=mention.span.end).contains(&offset))?;
        all.retain(|mention| here.is_same(mention));
        Some(Symbol { document, here, all })
    }

    /// Of a predicate, its `#input` and its rules, or else its facts. Of a variable, the place that gives it a value.
    pub fn definitions(&self) -> impl Iterator<Item = &Mention<'a>> {
        let best =
            self.all.iter().map(|mention| mention.role).min().filter(|&role| role != Role::Used);
        let most = if self.here.kind == Kind::Variable { 1 } else { usize::MAX };
        self.all.iter().filter(move |mention| Some(mention.role) == best).take(most)
    }

    pub fn definition_places(&self) -> Value {
        self.definitions().map(|mention| self.document.location(mention.span)).collect()
    }

    pub fn references(&self, with_definitions: bool) -> Value {
        let left_out: Vec<_> =
            self.definitions().filter(|_| !with_definitions).map(|mention| mention.span).collect();
        let wanted =
            self.all.iter().filter(|mention| left_out.binary_search(&mention.span).is_err());
        wanted.map(|mention| self.document.location(mention.span)).collect()
    }

    pub fn range(&self) -> Value {
        json!(self.document.text.range(self.here.span))
    }

    /// The error says why the program would not mean the same afterwards.
    pub fn rename(&self, name: &str) -> Result<Value, String> {
        let tokens: Vec<Token> = tokenize(name, 0).map(|lexeme| lexeme.token).collect();
        match self.here.kind {
            Kind::Predicate if tokens != [Token::Name(name)] => {
                return Err(format!(
                    "`{name}` cannot name a predicate: that takes a word that starts with a small letter, and is not reserved"
                ));
            }
            Kind::Variable if tokens != [Token::Variable(name)] => {
                return Err(format!(
                    "`{name}` cannot name a variable: that takes a word that starts with a capital"
                ));
            }
            _ => {}
        }
        let source = self.document.text.as_str();
        let renamed = Mention { name, ..self.here };
        if name != self.here.name && mentions(source).iter().any(|other| renamed.is_same(other)) {
            return Err(format!("`{name}` is in use already"));
        }
        if self.document.current().is_none() {
            return Err(
                "correct the program's errors first, so that no mention is missed".to_owned()
            );
        }
        let mut text = source.to_owned();
        self.all.iter().rev().for_each(|mention| text.replace_range(mention.span.range(), name));
        match Checked::new("", &text, PathBuf::new(), None) {
            Ok(_) => Ok(self.document.edits(self.all.iter().map(|mention| mention.span), name)),
            Err(error) => Err(format!("with that name, {}", error.diagnostics[0].message)),
        }
    }
}
