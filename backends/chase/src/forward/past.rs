//! The memories of a circuit's operators, by their signals.
//!
//! No stratum has one. At its first visit an engine derives each anew, from operators that already
//! have their past.

use std::collections::BTreeMap;

use elarsc_rules::signals::{Circuit, Naming};
use elarsc_rules::{Known, Memory, Misfit, Time};

use super::operators::Unit;
use crate::engine::Engine;

/// One memory for each signal, in the order of their names.
pub fn remember(
    circuit: &Circuit,
    known: &Known,
    units: &[Unit],
    next: Time,
    engine: &Engine,
) -> Vec<Memory> {
    let mut naming = Naming::new(circuit, known);
    let named: BTreeMap<String, &Unit> =
        units.iter().filter_map(|unit| Some((naming.name(unit.remembered()?), unit))).collect();
    let memory = |(signal, unit): (String, &Unit)| Memory { signal, ..unit.remember(next, engine) };
    named.into_iter().map(memory).collect()
}

pub fn recall(
    circuit: &Circuit,
    known: &Known,
    units: &mut [Unit],
    next: Time,
    memories: &[Memory],
    engine: &mut Engine,
) -> Result<(), Misfit> {
    let mut naming = Naming::new(circuit, known);
    let named: BTreeMap<&str, &Memory> =
        memories.iter().map(|memory| (&*memory.signal, memory)).collect();
    for unit in units {
        let Some(signal) = unit.remembered().map(|operator| naming.name(operator)) else {
            continue;
        };
        let Some(memory) = named.get(&*signal) else { return Err(Misfit::Missing(signal)) };
        unit.recall(next, memory, engine).ok_or(Misfit::Impossible(signal))?;
    }
    Ok(())
}
