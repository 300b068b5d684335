use elarsc_rules::{PredicateId, Span, Term, Var};

#[derive(Clone, Debug)]
pub(crate) struct Atom {
    pub predicate: PredicateId,
    pub args: Vec<Term>,
    /// One for each argument.
    pub arg_spans: Vec<Span>,
    pub span: Span,
}

impl Atom {
    pub fn vars(&self) -> impl Iterator<Item = Var> + '_ {
        self.args.iter().filter_map(Term::var)
    }
}
