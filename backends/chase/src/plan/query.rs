//! A rule as one driver sees it: each atom resolved to tables, and each term to a register.

use elarsc_rules::{
    Aggregate, Atom, Comparison, Constraint, Dictionary, Expr, Function, Id, Linear, Literal,
    LiteralKind, Operator, PredicateId, Rule, Skolem, Sort, Span, System, Term, Time, Var,
    WindowKind, distinct,
};
use hashbrown::HashMap;

use crate::store::{Layer, TableId, Tables};

/// Where a body atom finds the facts that are not in the background.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// The background, while it is being derived.
    Background,
    Present,
    /// Present facts whose run covers a window of this size.
    Always(Time),
    /// Recent facts that last held within a window of this size.
    Sometime(Time),
    /// Timed facts. Going forward, they lie at most `reach` back, and maybe at the present.
    Timed {
        reach: Option<Time>,
        includes_present: bool,
    },
}

impl Source {
    pub fn layer(self) -> Layer {
        match self {
            Source::Background => Layer::Background,
            Source::Present | Source::Always(_) => Layer::Present,
            Source::Sometime(_) => Layer::Recent,
            Source::Timed { .. } => Layer::Timed,
        }
    }

    /// The source that gives this one's new facts. A recent fact is new when it is present.
    pub fn news(self) -> Source {
        if let Source::Sometime(_) = self { Source::Present } else { self }
    }
}

#[derive(Clone, Debug)]
pub struct Read {
    pub predicate: PredicateId,
    /// `None` if all its facts are in the background.
    pub source: Option<Source>,
    /// Whether there is a complete, non-empty background to read as well.
    pub has_background: bool,
    pub args: Vec<Var>,
    /// The time, if a timed source binds it.
    pub time: Option<Var>,
}

impl Read {
    pub fn table(&self) -> Option<TableId> {
        self.source.map(|source| TableId::of(self.predicate, source.layer()))
    }

    /// The registers for the columns of its source.
    pub fn columns(&self) -> Vec<Var> {
        self.args.iter().copied().chain(self.time).collect()
    }
}

#[derive(Clone, Debug)]
pub enum Value {
    Register(Var),
    Time(Linear),
    Binary(Box<Value>, Operator, Box<Value>),
}

impl Value {
    pub fn vars(&self) -> Vec<Var> {
        match self {
            Value::Register(var) => vec![*var],
            Value::Time(sum) => sum.vars().collect(),
            Value::Binary(left, _, right) => [left.vars(), right.vars()].concat(),
        }
    }
}

/// One condition. `fixed` lists the variables that a nested conjunction takes from outside.
#[derive(Clone, Debug)]
pub enum Goal {
    /// A position in [`Query::reads`].
    Read(usize),
    Time(Constraint),
    Compare(Value, Comparison, Value),
    Not {
        fixed: Vec<Var>,
        goals: Vec<Goal>,
    },
    Aggregate {
        fixed: Vec<Var>,
        result: Var,
        function: Function,
        tuple: Vec<Var>,
        goals: Vec<Goal>,
    },
    /// An aggregate that the forward driver keeps up to date, by its position there.
    Sliding {
        fixed: Vec<Var>,
        result: Var,
        state: usize,
    },
}

#[derive(Clone, Debug)]
pub struct Head {
    pub predicate: PredicateId,
    pub layer: Layer,
    pub columns: Vec<Var>,
    /// Whether new nulls are enough to make its row new.
    pub is_fresh: bool,
}

#[derive(Clone, Debug)]
pub struct Query {
    pub goals: Vec<Goal>,
    pub reads: Vec<Read>,
    pub heads: Vec<Head>,
    pub skolem: Option<Skolem>,
    /// Whether no other query makes the same nulls.
    pub owns_nulls: bool,
    /// The rule's variables, then its constants.
    pub registers: Vec<Id>,
    pub sorts: Vec<Sort>,
    /// Going forward, the written time: it is known from the start.
    pub present: Option<Var>,
    pub span: Span,
}

/// What a driver knows about the rules that it compiles.
pub struct Context<'a> {
    /// The layer that heads are written to, which also tells the driver.
    pub layer: Layer,
    /// For each predicate, whether it can have facts outside the background.
    pub is_dynamic: &'a [bool],
    pub tables: &'a Tables,
    pub dictionary: &'a mut Dictionary,
    /// The predicates that only feed a sliding aggregate, with its position and its number of group columns.
    pub sliding: &'a HashMap<PredicateId, (usize, usize)>,
    pub is_restricted: bool,
}

impl Query {
    /// The query for the head atoms at `present`, or for all of them.
    pub fn new(rule: &Rule, present: Option<Var>, context: &mut Context<'_>) -> Query {
        let sorts = rule.variables.iter().map(|variable| variable.sort).collect();
        let heads: Vec<&Atom> =
            rule.head.iter().filter(|atom| present.is_none() || atom.time == present).collect();
        let query = Query {
            goals: Vec::new(),
            reads: Vec::new(),
            heads: Vec::new(),
            skolem: rule.skolem.clone(),
            owns_nulls: heads.len() == rule.head.len(),
            registers: vec![Id::default(); rule.variables.len()],
            sorts,
            present,
            span: rule.span,
        };
        let mut builder = Builder { query, context };
        let mut body = rule.body.clone();
        if builder.context.is_restricted && rule.skolem.is_some() && builder.query.owns_nulls {
            body.push(
                LiteralKind::Not(rule.head.iter().cloned().map(Literal::from).collect()).into(),
            );
        }
        builder.query.goals = builder.goals(&body, rule.frontier(), System::default());
        for atom in &heads {
            let has_null = atom.vars().any(|var| rule.existentials().contains(&var));
            let is_alone =
                heads.iter().filter(|other| other.predicate == atom.predicate).count() == 1;
            let layer = builder.context.layer;
            let mut columns = builder.registers(&atom.args);
            columns.extend(atom.time.filter(|_| layer == Layer::Timed));
            builder.query.heads.push(Head {
                predicate: atom.predicate,
                layer,
                columns,
                is_fresh: has_null && is_alone,
            });
        }
        builder.query
    }

    /// The positions of the reads that are neither negated nor aggregated.
    pub fn positive_reads(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        self.goals
            .iter()
            .filter_map(|goal| if let Goal::Read(read) = goal { Some(*read) } else { None })
    }

    /// All goals, nested ones included.
    pub fn all_goals(&self) -> Vec<&Goal> {
        let mut all: Vec<&Goal> = self.goals.iter().collect();
        let mut next = 0;
        while let Some(&goal) = all.get(next) {
            if let Goal::Not { goals, .. } | Goal::Aggregate { goals, .. } = goal {
                all.extend(goals);
            }
            next += 1;
        }
        all
    }
}

struct Builder<'a, 'c> {
    query: Query,
    context: &'a mut Context<'c>,
}

impl Builder<'_, '_> {
    /// `scope` has the variables, and `system` the constraints, of the enclosing conjunctions.
    fn goals(&mut self, body: &[Literal], mut scope: Vec<Var>, mut system: System) -> Vec<Goal> {
        scope.extend(body.iter().flat_map(Literal::outer_vars));
        if self.query.present.is_some() {
            body.iter()
                .filter_map(Literal::constraint)
                .for_each(|constraint| system.add(constraint));
        }
        let goal = |literal: &Literal| {
            let fixed =
                || distinct(literal.inner_vars().into_iter().filter(|var| scope.contains(var)));
            match &literal.kind {
                LiteralKind::Atom(atom) => self.read(atom, None, &system),
                LiteralKind::Window(window) if window.kind == WindowKind::Always => {
                    self.read(&window.atom, Some(Source::Always(window.size)), &system)
                }
                LiteralKind::Window(window) => {
                    self.read(&window.atom, Some(Source::Sometime(window.size)), &system)
                }
                LiteralKind::Time(constraint) => Goal::Time(constraint.clone()),
                LiteralKind::Compare(left, comparison, right) => {
                    Goal::Compare(self.value(left), *comparison, self.value(right))
                }
                LiteralKind::Not(body) => Goal::Not {
                    fixed: fixed(),
                    goals: self.goals(body, scope.clone(), system.clone()),
                },
                LiteralKind::Aggregate(aggregate) => {
                    self.aggregate(aggregate, fixed(), &scope, &system)
                }
            }
        };
        body.iter().map(goal).collect()
    }

    fn aggregate(
        &mut self,
        aggregate: &Aggregate,
        fixed: Vec<Var>,
        scope: &[Var],
        system: &System,
    ) -> Goal {
        let Aggregate { result, function, .. } = *aggregate;
        if let Some(atom) = aggregate.body.first().and_then(Literal::atom)
            && let Some(&(state, groups)) = self.context.sliding.get(&atom.predicate)
        {
            return Goal::Sliding { fixed: self.registers(&atom.args[..groups]), result, state };
        }
        let tuple = self.registers(&aggregate.tuple);
        let goals = self.goals(&aggregate.body, [scope, &tuple].concat(), system.clone());
        Goal::Aggregate { fixed, result, function, tuple, goals }
    }

    fn read(&mut self, atom: &Atom, window: Option<Source>, system: &System) -> Goal {
        let layer = self.context.layer;
        let source = match (layer, self.query.present.zip(atom.time)) {
            (Layer::Background, _) => Some(Source::Background),
            _ if !self.context.is_dynamic[atom.predicate.index()] => None,
            (_, None) => Some(Source::Timed { reach: None, includes_present: true }),
            (_, Some((present, time))) => {
                Some(match system.range(&(Linear::from(present) - time)) {
                    // Preparation has left only windows that end at the present, or in no instance at all.
                    None | Some((Some(0), Some(0))) => window.unwrap_or(Source::Present),
                    Some((least, greatest)) => Source::Timed {
                        reach: greatest.and_then(|greatest| Time::try_from(greatest).ok()),
                        includes_present: least.is_none_or(|least| least <= 0),
                    },
                })
            }
        };
        let has_background = layer != Layer::Background
            && !self.context.tables.get(atom.predicate, Layer::Background).is_empty();
        let time = atom.time.filter(|_| matches!(source, Some(Source::Timed { .. })));
        let args = self.registers(&atom.args);
        self.query.reads.push(Read {
            predicate: atom.predicate,
            source,
            has_background,
            args,
            time,
        });
        Goal::Read(self.query.reads.len() - 1)
    }

    fn registers(&mut self, terms: &[Term]) -> Vec<Var> {
        terms.iter().map(|term| self.register(term)).collect()
    }

    fn register(&mut self, term: &Term) -> Var {
        match term {
            Term::Var(var) => *var,
            Term::Value(value) => {
                self.query.registers.push(self.context.dictionary.intern(value));
                Var::new(self.query.registers.len() - 1)
            }
        }
    }

    fn value(&mut self, expr: &Expr) -> Value {
        match expr {
            Expr::Term(term) => Value::Register(self.register(term)),
            Expr::Time(sum) => Value::Time(sum.clone()),
            Expr::Binary(left, operator, right) => {
                Value::Binary(self.value(left).into(), *operator, self.value(right).into())
            }
        }
    }
}
