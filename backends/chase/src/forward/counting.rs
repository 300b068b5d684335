//! Updates a stratum by counting the derivations that come and go.
//!
//! First the matches that no longer hold are taken back. A fact stops when it has lost its last
//! founded derivation (see [`Support`]), and takes its own consequences with it. Then the new matches
//! are counted, and each fact with a derivation left starts, ranked above all of them. So a fact with
//! another way to it stays, a cycle cannot hold itself up, and nothing is ever searched backwards.

use elarsc_rules::{Failure, PredicateId};

use crate::engine::Engine;
use crate::head::Effect;
use crate::join::Cursor;
use crate::plan::{Role, Seed};
use crate::store::{Support, View};
use crate::task::Task;

type Outcome = Result<(), Box<Failure>>;

/// A predicate, and where the tasks read it: each as a task and a position among its reads.
pub struct Readers {
    pub predicate: PredicateId,
    pub reads: Vec<(usize, usize)>,
}

#[derive(Default)]
pub struct Counting {
    /// The readers of the stratum's own predicates, sorted by those.
    recursion: Vec<Readers>,
    /// The facts that have stopped in this update.
    fallen: Vec<(PredicateId, u32)>,
    round: Vec<(PredicateId, u32)>,
    rows: Vec<u32>,
}

impl Counting {
    pub fn new(recursion: Vec<Readers>) -> Counting {
        Counting { recursion, ..Counting::default() }
    }

    /// Counts all derivations of the predicates, whatever their tables had before.
    pub fn recount(
        &mut self,
        predicates: &[PredicateId],
        tasks: &mut [Task],
        engine: &mut Engine,
    ) -> Outcome {
        self.reset(engine);
        for &predicate in predicates {
            let table = &mut engine.tables[predicate];
            let rows = table.len();
            table.signals.track(rows);
            (0..rows).for_each(|row| table.signals.set(row, false));
            table.supports.clear();
            table.supports.resize(rows as usize, Support::default());
        }
        for task in tasks.iter_mut() {
            task.cursors.fill(Cursor::ALL);
            if !task.is_starved(&engine.tables) {
                task.join(Seed::Each, Effect::Gain, &[], engine)?;
            }
        }
        self.spread(Effect::Gain, tasks, engine)
    }

    /// Follows the changes of these inputs.
    #[inline]
    pub fn update<'r>(
        &mut self,
        changed: impl Iterator<Item = &'r Readers> + Clone,
        tasks: &mut [Task],
        engine: &mut Engine,
    ) -> Outcome {
        self.reset(engine);
        for effect in [Effect::Lose, Effect::Gain] {
            for Readers { predicate, reads } in changed.clone() {
                reads.iter().try_for_each(|&(task, read)| {
                    follow(*predicate, &mut tasks[task], read, effect, engine)
                })?;
            }
            if effect == Effect::Gain {
                engine.shaken.append(&mut self.fallen);
            }
            self.spread(effect, tasks, engine)?;
        }
        Ok(())
    }

    /// An attempt that was given up may have left some.
    fn reset(&mut self, engine: &mut Engine) {
        engine.shaken.clear();
        self.fallen.clear();
    }

    /// Starts or stops the shaken facts, and then in rounds those that this shakes.
    #[inline]
    fn spread(&mut self, effect: Effect, tasks: &mut [Task], engine: &mut Engine) -> Outcome {
        while !engine.shaken.is_empty() {
            self.round.clear();
            for (predicate, row) in engine.shaken.drain(..) {
                let table = &mut engine.tables[predicate];
                if effect == Effect::Gain {
                    let support = &mut table.supports[row as usize];
                    if table.signals.holds(row) || !support.is_derived() {
                        continue;
                    }
                    if support.found().is_none() {
                        return Err(engine.meter.give_up());
                    }
                    table.signals.set(row, true);
                }
                self.round.push((predicate, row));
            }
            if !self.recursion.is_empty() {
                self.recurse(effect, tasks, engine)?;
            }
            if effect == Effect::Lose {
                self.round
                    .iter()
                    .for_each(|&(predicate, row)| engine.tables[predicate].signals.set(row, false));
                self.fallen.append(&mut self.round);
            }
        }
        Ok(())
    }

    /// Counts the matches that use a fact of this round. They all hold meanwhile.
    fn recurse(&mut self, effect: Effect, tasks: &mut [Task], engine: &mut Engine) -> Outcome {
        let set_moving = |round: &[(PredicateId, u32)], is_moving: bool, engine: &mut Engine| {
            round.iter().for_each(|&(predicate, row)| {
                engine.tables[predicate].signals.set_moving(row, is_moving)
            })
        };
        set_moving(&self.round, true, engine);
        self.round.sort_by_key(|&(predicate, _)| predicate);
        for facts in self.round.chunk_by(|a, b| a.0 == b.0) {
            let readers =
                self.recursion.binary_search_by_key(&facts[0].0, |readers| readers.predicate);
            self.rows.clear();
            self.rows.extend(facts.iter().map(|&(_, row)| row));
            for &(task, seed) in readers.iter().flat_map(|&readers| &self.recursion[readers].reads)
            {
                let task = &mut tasks[task];
                for (position, (cursor, read)) in
                    task.cursors.iter_mut().zip(&task.query.reads).enumerate()
                {
                    cursor.view = match (read.grows, effect) {
                        (true, _) if position < seed => View::AT_REST,
                        (false, Effect::Lose) => unchanged(read.role),
                        _ => View::NOW,
                    };
                }
                task.join(Seed::Changed(seed), effect, &self.rows, engine)?;
            }
        }
        set_moving(&self.round, false, engine);
        Ok(())
    }
}

/// The view in which a literal is true only if it was before and is now.
fn unchanged(role: Role) -> View {
    if role == Role::Nested { View::EITHER } else { View::BOTH }
}

/// Counts the matches in which `seed` is the first read to have changed. So each is counted once,
/// and each is a match that really held, or holds.
#[inline]
fn follow(
    predicate: PredicateId,
    task: &mut Task,
    seed: usize,
    effect: Effect,
    engine: &mut Engine,
) -> Outcome {
    let wants_started = (effect == Effect::Gain) != (task.query.reads[seed].role == Role::Nested);
    if engine.tables[predicate].signals.list(wants_started).is_empty() {
        return Ok(());
    }
    for (position, (cursor, read)) in task.cursors.iter_mut().zip(&task.query.reads).enumerate() {
        cursor.view = match effect {
            _ if read.grows => View::NOW,
            _ if position < seed => unchanged(read.role),
            Effect::Lose => View::BEFORE,
            _ => View::NOW,
        };
    }
    let rows = std::mem::take(engine.tables[predicate].signals.list(wants_started));
    let outcome = task.join(Seed::Changed(seed), effect, &rows, engine);
    *engine.tables[predicate].signals.list(wants_started) = rows;
    outcome
}
