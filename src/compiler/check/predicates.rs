//! Gives each predicate an id, and holds it to one arity and one role.

use elarsc_rules::{PredicateId, Span};
use hashbrown::HashMap;

use crate::compiler::program::Predicate;
use crate::diagnostics::{Diagnostic, Place, codes, count};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Ordinary,
    /// The head of a query.
    Query,
}

#[derive(Default)]
pub(super) struct Predicates {
    list: Vec<Predicate>,
    ids: HashMap<String, PredicateId>,
    /// Only the body of `--ask` can.
    pub can_read_queries: bool,
}

impl Predicates {
    /// The id of a name, whatever it is used for.
    pub fn mention(&mut self, name: &str, span: Span) -> PredicateId {
        *self.ids.entry_ref(name).or_insert_with(|| {
            self.list.push(Predicate { name: name.to_owned(), arity: None, is_query: false, span });
            PredicateId::new(self.list.len() - 1)
        })
    }

    pub fn apply(
        &mut self,
        name: &str,
        arity: usize,
        role: Role,
        span: Span,
    ) -> Result<PredicateId, Diagnostic> {
        let id = self.mention(name, span);
        let predicate = &mut self.list[id.index()];
        let is_query = role == Role::Query;
        let Some(known) = predicate.arity else {
            (predicate.arity, predicate.is_query) = (Some(arity), is_query);
            return Ok(id);
        };
        if predicate.is_query != is_query && !self.can_read_queries {
            let (query, other) =
                if is_query { (span, predicate.span) } else { (predicate.span, span) };
            return Err(Diagnostic::new(
                codes::QUERY_IN_RULE,
                format!("`{name}` is a query, so it cannot be used anywhere else"),
            )
            .label(other, "used here")
            .label(query, "the query")
            .help(format!(
                "give the query another name; or remove its `?` and print it with `#show {name}.`"
            )));
        }
        if known != arity { Err(predicate.wrong_arity(Some(span), arity)) } else { Ok(id) }
    }

    pub fn list(&self) -> &[Predicate] {
        &self.list
    }

    pub fn into_list(self) -> Vec<Predicate> {
        self.list
    }
}

impl Predicate {
    /// The error for a use with another number of arguments.
    pub(crate) fn wrong_arity(&self, place: Option<impl Into<Place>>, arity: usize) -> Diagnostic {
        let (name, known) = (&self.name, self.arity.unwrap_or_default());
        let message =
            format!("`{name}` has {} here, but {known} elsewhere", count(arity, "argument"));
        let mut error =
            Diagnostic::new(codes::ARITY, message).label_if(place, count(arity, "argument"));
        if !self.span.is_empty() {
            error = error.label(self.span, format!("first used with {}", count(known, "argument")));
        }
        error.help("use the same number everywhere; in a body, `_` stands for an argument that does not matter")
    }
}
