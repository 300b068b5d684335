//! The program's predicates, as readers look them up.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use elarsc_rules::{Id, Number, PredicateId, Span};
use jiff::tz::TimeZone;

use super::names::Names;
use super::rounded::rounded;
use super::scanner::Word;
use crate::compiler::program::{Content, Point, Predicate, Program, Tick, Type};
use crate::diagnostics::{DataPlace, Diagnostic, codes, count, nearest};

/// Predicates beyond this many that the program does not use are counted together.
const MOST_UNUSED_NAMES: usize = 20;
const OTHERS: &str = "…";

#[derive(Clone, Debug)]
pub(crate) struct Schema {
    pub tick: Option<Tick>,
    pub zone: Option<TimeZone>,
    /// The ticks of the timeline, as far as timestamps bound it.
    pub ticks: RangeInclusive<i64>,
    /// Whether a table may give ids that are yet to be [settled](super::settle).
    pub defers_values: bool,
    /// The option that would pass a file as a table.
    pub(super) table_option: String,
    pub predicates: Vec<Predicate>,
    ids: Names,
    /// For each predicate, the columns whose types are declared.
    declared: Vec<Vec<(usize, Type, Span)>>,
    /// For each predicate that the program does not use, its facts so far and the first of them.
    unused: BTreeMap<String, (u64, Option<DataPlace>)>,
    /// The arguments in which a fact's number has been rounded.
    rounded: BTreeSet<(PredicateId, usize)>,
    /// Warnings about facts that are yet to be shown.
    pub warnings: Vec<Diagnostic>,
}

impl Schema {
    pub fn of(program: &Program) -> Schema {
        let mut declared = vec![Vec::new(); program.predicates.len()];
        for input in &program.inputs {
            let typed = input
                .columns
                .iter()
                .enumerate()
                .filter_map(|(index, column)| Some((index, column.declared()?, column.span)));
            declared[input.predicate.index()].extend(typed);
        }
        let names = program.predicates.iter().map(|predicate| predicate.name.as_bytes());
        let tick_of = |point: Option<Point>| point.and_then(Point::tick);
        let mut columns = program.inputs.iter().flat_map(|input| &input.columns);
        let table = program.inputs.iter().min_by_key(|input| input.file.is_some());
        let table = table.map_or("PREDICATE", |input| &program.predicate(input.predicate).name);
        Schema {
            tick: program.clock.tick,
            zone: program.zone.clone(),
            ticks: tick_of(program.start).unwrap_or(i64::MIN)
                ..=tick_of(program.horizon).unwrap_or(i64::MAX),
            defers_values: columns.any(|column| column.content == Content::Time),
            table_option: format!("`--data {table}=FILE`"),
            predicates: program.predicates.clone(),
            ids: Names::new(names),
            declared,
            unused: BTreeMap::new(),
            rounded: BTreeSet::new(),
            warnings: Vec::new(),
        }
    }

    #[inline]
    pub fn id(&self, name: &[u8]) -> Option<PredicateId> {
        self.ids.get(name)
    }

    #[inline(always)]
    pub(super) fn id_of(&self, name: Word<'_>) -> Option<PredicateId> {
        self.ids.of_word(name)
    }

    /// Counts a fact of a predicate that the program does not use, unless it is the first.
    #[inline(never)]
    pub(super) fn count_unused(&mut self, name: &[u8]) -> bool {
        let known = str::from_utf8(name).ok().and_then(|name| self.unused.get_mut(name));
        known.map(|(facts, _)| *facts += 1).is_some()
    }

    /// Adds those of the next part of a file, which comes after so many lines. `None` if their order matters.
    pub(super) fn add_unused(&mut self, part: &Schema, lines: u64) -> Option<()> {
        for (name, (facts, place)) in &part.unused {
            let place = place.clone().map(|place| DataPlace { line: lines + place.line, ..place });
            self.unused.entry(name.clone()).or_insert((0, place)).0 += facts;
        }
        (self.unused.len() <= MOST_UNUSED_NAMES).then_some(())
    }

    /// A copy that has counted none of those.
    pub fn for_a_part(&self) -> Schema {
        Schema { unused: BTreeMap::new(), ..self.clone() }
    }

    /// Whether [`Schema::admit`] would take these arguments without more ado.
    #[inline(always)]
    pub fn fits(&self, id: PredicateId, args: &[Id]) -> bool {
        let predicate = &self.predicates[id.index()];
        predicate.arity == Some(args.len())
            && !predicate.is_query
            && self.wrong_type(id, args).is_none()
    }

    #[inline]
    fn wrong_type(&self, id: PredicateId, args: &[Id]) -> Option<&(usize, Type, Span)> {
        self.declared[id.index()].iter().find(|&&(index, declared, _)| {
            !args[index].is_null() && args[index].is_text() != (declared == Type::Text)
        })
    }

    /// The predicate of a fact, or `None` if the program does not use it.
    pub fn admit(
        &mut self,
        name: &str,
        args: &[Id],
        place: impl Fn() -> Option<DataPlace>,
    ) -> Result<Option<PredicateId>, Diagnostic> {
        let Some(id) = self.id(name.as_bytes()) else {
            let key = if self.unused.len() < MOST_UNUSED_NAMES || self.unused.contains_key(name) {
                name
            } else {
                OTHERS
            };
            self.unused.entry(key.to_owned()).or_insert_with(|| (0, place())).0 += 1;
            return Ok(None);
        };
        let predicate = &mut self.predicates[id.index()];
        if predicate.arity.is_none() {
            (predicate.arity, predicate.span) = (Some(args.len()), Span::default());
        }
        let predicate = &self.predicates[id.index()];
        if predicate.is_query {
            return Err(Diagnostic::new(
                codes::QUERY_IN_RULE,
                format!("`{name}` is a query, so no facts can be given for it"),
            )
            .label_if(place(), "a fact for it")
            .label(predicate.span, "the query")
            .help("give the query another name"));
        }
        if predicate.arity != Some(args.len()) {
            return Err(predicate.wrong_arity(place(), args.len()));
        }
        match self.wrong_type(id, args) {
            Some(&(index, declared, span)) => Err(Diagnostic::new(
                codes::DECLARED_TYPE,
                format!("argument {} of `{name}` must be {declared}", index + 1),
            )
            .label_if(place(), "here it is not")
            .label(span, format!("{declared} is declared here"))
            .help("change the fact, or the declaration; `\"7\"` is text and `7` a number")),
            None => Ok(Some(id)),
        }
    }

    /// Warns that an argument of a fact was rounded, unless that is known of its column.
    pub(super) fn note_rounding(
        &mut self,
        predicate: PredicateId,
        index: usize,
        number: Number,
        place: impl FnOnce() -> DataPlace,
    ) {
        if self.rounded.insert((predicate, index)) {
            let name = &self.predicates[predicate.index()].name;
            self.warnings.push(rounded(
                &format!("argument {} of `{name}`", index + 1),
                number,
                place(),
            ));
        }
    }

    pub fn unused_names(&self) -> usize {
        self.unused.len()
    }

    /// A warning for each predicate in the data that the program does not use, with its count if `is_final`.
    pub fn unused(&self, is_final: bool) -> impl Iterator<Item = (&str, Diagnostic)> {
        self.unused.iter().map(move |(name, (facts, place))| {
            let what = if name == OTHERS {
                "still more predicates".to_owned()
            } else {
                format!("`{name}`")
            };
            let amount = if is_final { count(*facts, "fact") } else { "facts".to_owned() };
            let help = match nearest(
                name,
                self.predicates.iter().map(|predicate| predicate.name.as_str()),
            ) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "use the predicate in a rule, or print it with `#show`".to_owned(),
            };
            let warning = Diagnostic::new(
                codes::UNUSED_DATA,
                format!("the data has {amount} for {what}, which the program does not use"),
            );
            (name.as_str(), warning.label_if(place.clone(), "the first").help(help))
        })
    }
}
