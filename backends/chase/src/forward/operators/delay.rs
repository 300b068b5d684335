//! The edges that wait in front of a delayed operator, as runs and back.

use elarsc_rules::{Edge, Id, Run, Runs, Time};

use super::inbox::Inbox;
use crate::store::Table;

/// Calls its argument with each row that has had more starts than stops, and how many.
pub type Lasting<'a> = &'a dyn Fn(&mut dyn FnMut(&[Id], u64));

/// Adds the runs of the `delay` time points before `next`. The operator has not seen these yet.
pub fn to_runs(
    inbox: &Inbox,
    lasting: Lasting<'_>,
    arity: usize,
    delay: Time,
    next: Time,
    runs: &mut Runs,
) {
    let (first, last) = (next.saturating_sub(delay), next - 1);
    let mut changing = Table::new(arity);
    inbox.for_each(arity, |_, edge, row| {
        if edge != Edge::Pulse {
            changing.insert(row);
        }
    });
    // For each of those rows, its starts, and since when it has had any.
    let mut open = vec![(0, first); changing.len() as usize];
    lasting(&mut |row, starts| match changing.find(row) {
        Some(index) => open[index as usize].0 = starts,
        None => runs.push(first, last, row.iter().copied()),
    });
    inbox.for_each(arity, |due, edge, row| {
        let time = due - delay;
        let Some(index) = changing.find(row).filter(|_| edge != Edge::Pulse) else {
            return runs.push(time, time, row.iter().copied());
        };
        let (starts, since) = &mut open[index as usize];
        match (edge, *starts) {
            (Edge::Start, 0) => *since = time,
            (Edge::Stop, 1) if *since < time => runs.push(*since, time - 1, row.iter().copied()),
            _ => {}
        }
        *starts = if edge == Edge::Start { *starts + 1 } else { *starts - 1 };
    });
    for (row, &(starts, since)) in changing.all().iter().zip(&open) {
        if starts > 0 {
            runs.push(since, last, row.iter().copied());
        }
    }
}

/// The inbox for such runs. Each ends, and goes on only if its source starts it again.
pub fn from_runs(runs: &[Run<'_>], delay: Time, horizon: Time) -> Inbox {
    let mut edges = Vec::with_capacity(runs.len());
    for &Run { first, last, row } in runs {
        match first == last {
            true => edges.push((first, Edge::Pulse, row)),
            false => edges.extend([(first, Edge::Start, row), (last + 1, Edge::Stop, row)]),
        }
    }
    edges.retain(|&(time, ..)| time + delay <= horizon);
    edges.sort_by_key(|&(time, ..)| time);
    let mut inbox = Inbox::default();
    edges.into_iter().for_each(|(time, edge, row)| inbox.push(time + delay, edge, row));
    inbox
}
