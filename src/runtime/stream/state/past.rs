//! What windows and delays have seen, and the answers that hold.

use std::collections::BTreeMap;

use elarsc_rules::{Dictionary, Facts, Memory, Misfit, PredicateId, Run, Settled};

use super::given::named;
use super::identity::misfit;
use crate::compiler::program::Program;
use crate::diagnostics::Diagnostic;
use crate::io::checkpoint::{Checkpoint, Draft, Lines, Part, Title, damaged, time};
use crate::io::input::Schema;

/// Each memory gets a table of runs, even an empty one, so that a reader knows that it was kept.
pub fn write_memories(memories: &[Memory], dictionary: &Dictionary, draft: &mut Draft) {
    for memory in memories {
        let [mut runs, mut tuples, mut settled] = [(); 3].map(|()| Lines::default());
        for Run { first, last, row } in memory.runs.iter() {
            runs.push(&[first, last], row, dictionary);
        }
        memory.tuples.iter().for_each(|run| tuples.push(&[run.first], run.row, dictionary));
        for Settled { group, count, amount } in &memory.settled {
            let mut own = Dictionary::default();
            let mut row = vec![own.text(amount.as_bytes())];
            row.extend(group.iter().map(|&id| own.adopt(id, dictionary)));
            settled.push(&[*count], &row, &own);
        }
        for (part, lines) in [(Part::Runs, runs), (Part::Tuples, tuples), (Part::Settled, settled)]
        {
            if part == Part::Runs || !lines.is_empty() {
                draft.add(Title::Memory { signal: memory.signal.clone(), part }, lines);
            }
        }
    }
}

/// The memories, with their values in `dictionary`.
pub fn read_memories(
    checkpoint: &Checkpoint,
    dictionary: &mut Dictionary,
) -> Result<Vec<Memory>, Diagnostic> {
    let mut memories: BTreeMap<&String, (Memory, Vec<Part>)> = BTreeMap::new();
    for table in &checkpoint.tables {
        let Title::Memory { signal, part } = &table.title else { continue };
        let (memory, parts) = memories.entry(signal).or_default();
        if parts.contains(part) {
            return Err(damaged(format!("it has `{signal}` twice")));
        }
        parts.push(*part);
        let table = table.read(dictionary)?;
        match part {
            Part::Runs => {
                for ([first, last], row) in table.rows()? {
                    let (first, last) = (time(first)?, time(last)?);
                    if last < first {
                        return Err(damaged("a run ends before it starts"));
                    }
                    memory.runs.push(first, last, row.iter().copied());
                }
            }
            Part::Tuples => {
                for ([at], row) in table.rows()? {
                    memory.tuples.push(time(at)?, time(at)?, row.iter().copied());
                }
            }
            Part::Settled => {
                for ([count, amount], group) in table.rows()? {
                    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
                    memory.settled.push(Settled {
                        group: group.to_vec(),
                        count: count.as_natural().ok_or_else(|| damaged("a count is none"))?,
                        amount: dictionary.with_text(amount, text),
                    });
                }
            }
        }
    }
    let name = |(signal, (memory, _)): (&String, _)| Memory { signal: signal.clone(), ..memory };
    Ok(memories.into_iter().map(name).collect())
}

pub fn write_answers(answers: &Facts, dictionary: &Dictionary, schema: &Schema, draft: &mut Draft) {
    let mut tables: BTreeMap<PredicateId, Lines> = BTreeMap::new();
    for batch in answers.batches() {
        let lines = tables.entry(batch.predicate).or_default();
        batch.rows.iter().for_each(|row| lines.push_values(row, dictionary));
    }
    for (predicate, lines) in tables {
        let predicate = schema.predicates[predicate.index()].name.clone();
        draft.add(Title::Answers { predicate }, lines);
    }
}

pub fn read_answers(
    checkpoint: &Checkpoint,
    program: &Program,
    schema: &Schema,
    dictionary: &mut Dictionary,
) -> Result<Facts, Diagnostic> {
    let mut answers = Facts::default();
    for table in &checkpoint.tables {
        let Title::Answers { predicate } = &table.title else { continue };
        let id = named(predicate, schema)?;
        let arity = schema.predicates[id.index()].arity.filter(|_| program.shown.contains(&id));
        for ([], row) in table.read(dictionary)?.rows()? {
            if arity != Some(row.len()) {
                return Err(damaged(format!("an answer does not fit `{predicate}`")));
            }
            answers.push(None, id, row);
        }
    }
    Ok(answers)
}

pub fn describe(fault: Misfit) -> Diagnostic {
    match fault {
        Misfit::Impossible(signal) => damaged(format!("what it has of `{signal}` is impossible")),
        Misfit::Missing(signal) => {
            misfit(format!("the checkpoint does not have the past of `{signal}`"))
                .help("use the release that wrote it, and the rules in the order that they had")
        }
    }
}
