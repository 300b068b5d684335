//! The input that a stream still needs.

use std::collections::BTreeMap;

use elarsc_rules::{Dictionary, Extent, Facts, Id, Lasting, PredicateId, Time};

use crate::compiler::program::Point;
use crate::diagnostics::Diagnostic;
use crate::io::checkpoint::{Cells, Checkpoint, Draft, Form, Lines, Title, damaged, time};
use crate::io::input::{Entry, Schema};

/// No timestamp is so many milliseconds from 1970.
const MOST_TICKS: u64 = 1 << 49;

/// Sorts entries into tables.
pub struct Tables<'d> {
    dictionary: &'d Dictionary,
    tables: BTreeMap<(Option<PredicateId>, Form, bool), Lines>,
}

impl<'d> Tables<'d> {
    pub fn new(dictionary: &'d Dictionary) -> Tables<'d> {
        Tables { dictionary, tables: BTreeMap::new() }
    }

    #[inline]
    pub fn add(&mut self, Entry { point, extent, predicate, args }: Entry<'_>) {
        let number = |point: Point| match point {
            Point::Index(time) => time.cast_signed(),
            Point::Tick(tick) => tick,
        };
        let times = point.map_or([0; 2], |point| [point, point.end_of(extent)].map(number));
        let (form, width) = match extent {
            _ if point.is_none() => (Form::Timeless, 0),
            _ if predicate.is_none() => (Form::Starts, 1),
            Some(Extent::Onwards) => (Form::Starts, 1),
            Some(Extent::Ends) => (Form::Stops, 1),
            Some(Extent::Further(_)) | None => (Form::Runs, 2),
        };
        let ticks = matches!(point, Some(Point::Tick(_)));
        let lines = self.tables.entry((predicate, form, ticks)).or_default();
        lines.push(&times[..width], args, self.dictionary);
    }

    pub fn add_lasting(&mut self, Lasting { time, extent, predicate, row }: Lasting<'_>) {
        let (point, extent) = (Some(Point::Index(time)), Some(extent));
        self.add(Entry { point, extent, predicate: Some(predicate), args: row });
    }

    /// Adds the timeless facts, those of single time points from `first` on, and the lasting ones
    /// from `first_lasting` on.
    pub fn add_facts(&mut self, facts: &Facts, first: Time, first_lasting: Time) {
        for batch in facts.batches().filter(|batch| batch.time.is_none_or(|time| time >= first)) {
            let (point, predicate) = (batch.time.map(Point::Index), Some(batch.predicate));
            batch
                .rows
                .iter()
                .for_each(|args| self.add(Entry { point, extent: None, predicate, args }));
        }
        let lasting = facts.lasting_from(0).filter(|lasting| lasting.time >= first_lasting);
        lasting.for_each(|lasting| self.add_lasting(lasting));
    }

    pub fn write(self, schema: &Schema, draft: &mut Draft) {
        for ((predicate, form, ticks), lines) in self.tables {
            let title = predicate.map_or(Title::Marks { ticks }, |predicate| {
                let predicate = schema.predicates[predicate.index()].name.clone();
                Title::Given { predicate, form, ticks }
            });
            draft.add(title, lines);
        }
    }
}

/// Visits the entries of a checkpoint, with their values in `dictionary`.
pub fn read(
    checkpoint: &Checkpoint,
    schema: &Schema,
    dictionary: &mut Dictionary,
    mut visit: impl FnMut(Entry<'_>),
) -> Result<(), Diagnostic> {
    for table in &checkpoint.tables {
        let (predicate, form, ticks) = match &table.title {
            Title::Given { predicate, form, ticks } => {
                (Some(named(predicate, schema)?), *form, *ticks)
            }
            Title::Marks { ticks } => (None, Form::Starts, *ticks),
            _ => continue,
        };
        let cells = table.read(dictionary)?;
        let point = |cell: Id| match ticks {
            true => {
                let number = dictionary.as_number(cell);
                tick(number.and_then(|number| number.as_i64()).unwrap_or(i64::MAX)).map(Point::Tick)
            }
            false => time(cell).map(Point::Index),
        };
        for_each_row(&cells, form, point, |point, extent, args| {
            if predicate.is_some_and(|predicate| !schema.fits(predicate, args)) {
                return Err(damaged("a fact does not fit its predicate"));
            }
            visit(Entry { point, extent: predicate.and(extent), predicate, args });
            Ok(())
        })?;
    }
    Ok(())
}

fn for_each_row(
    table: &Cells,
    form: Form,
    point: impl Fn(Id) -> Result<Point, Diagnostic>,
    mut visit: impl FnMut(Option<Point>, Option<Extent>, &[Id]) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    match form {
        Form::Timeless => table.rows()?.try_for_each(|([], row)| visit(None, None, row)),
        Form::Runs => table.rows()?.try_for_each(|([first, last], row)| {
            let first = point(first)?;
            visit(Some(first), first.extent_to(point(last)?).map_err(damaged)?, row)
        }),
        Form::Starts | Form::Stops => {
            let extent = if form == Form::Starts { Extent::Onwards } else { Extent::Ends };
            table.rows()?.try_for_each(|([time], row)| visit(Some(point(time)?), Some(extent), row))
        }
    }
}

pub fn named(name: &str, schema: &Schema) -> Result<PredicateId, Diagnostic> {
    schema.id(name.as_bytes()).ok_or_else(|| damaged(format!("its program has no `{name}`")))
}

/// The number, if it can be that of a timestamp.
pub fn tick(number: i64) -> Result<i64, Diagnostic> {
    (number.unsigned_abs() < MOST_TICKS).then_some(number).ok_or_else(|| damaged("a tick is none"))
}
