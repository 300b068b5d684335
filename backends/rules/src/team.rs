//! The threads that share large pieces of work. They are started when the first such piece comes.

use std::ops::Range;
use std::sync::{OnceLock, mpsc};

use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};

/// Fewer simple items than this are done before another thread is awake.
const WORTH_SHARING: usize = 1 << 16;
const ITEMS_PER_PART: usize = 1 << 13;
const ITEMS_AHEAD: usize = 4;
/// As much as the main thread has, since the compiler recurses as deep as rules are nested.
const STACK: usize = 8 << 20;

/// With one member, all runs on the calling thread.
#[derive(Debug)]
pub struct Team {
    size: usize,
    pool: OnceLock<Option<ThreadPool>>,
}

impl Team {
    /// A team of so many threads.
    pub const fn new(size: usize) -> Team {
        Team { size, pool: OnceLock::new() }
    }

    /// The calling thread.
    #[inline]
    pub fn alone() -> &'static Team {
        static ALONE: Team = Team::new(1);
        &ALONE
    }

    /// How many threads it has.
    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether so many simple items are divided among its threads.
    #[inline]
    pub fn shares(&self, items: usize) -> bool {
        self.size > 1 && items >= WORTH_SHARING
    }

    /// If the system has no threads to give, the work is done without.
    fn pool(&self) -> Option<&ThreadPool> {
        let start =
            || ThreadPoolBuilder::new().num_threads(self.size).stack_size(STACK).build().ok();
        self.pool.get_or_init(|| (self.size > 1).then(start).flatten()).as_ref()
    }

    /// Runs `work` on each thread.
    pub fn each<R: Send>(&self, work: impl Fn() -> R + Sync) -> Vec<R> {
        self.pool().map_or_else(|| vec![work()], |pool| pool.broadcast(|_| work()))
    }

    /// Runs two jobs, side by side if it has a second thread.
    pub fn both<A, B: Send>(
        &self,
        one: impl FnOnce() -> A,
        other: impl FnOnce() -> B + Send,
    ) -> (A, B) {
        let Some(pool) = self.pool() else { return (one(), other()) };
        let mut second = None;
        let first = pool.in_place_scope(|scope| {
            scope.spawn(|_| second = Some(other()));
            one()
        });
        (first, second.expect("a scope waits for its jobs"))
    }

    /// Hands over the items in order. A second thread makes the next ones meanwhile.
    pub fn relay<T: Send>(&self, items: impl Iterator<Item = T> + Send, take: impl FnMut(T)) {
        if self.pool().is_none() {
            return items.for_each(take);
        }
        let (sender, receiver) = mpsc::sync_channel(ITEMS_AHEAD);
        let make = move || items.into_iter().try_for_each(|item| sender.send(item)).is_ok();
        self.both(|| receiver.into_iter().for_each(take), make);
    }

    /// The sum of what `work` gives for the parts of a range.
    pub fn sum(&self, items: Range<usize>, work: impl Fn(Range<usize>) -> usize + Sync) -> usize {
        let Some(pool) = self.shares(items.len()).then(|| self.pool()).flatten() else {
            return work(items);
        };
        let starts = items.clone().into_par_iter().step_by(ITEMS_PER_PART);
        pool.install(|| {
            starts.map(|start| work(start..items.end.min(start + ITEMS_PER_PART))).sum()
        })
    }

    /// Changes each item.
    pub fn update<T: Send>(&self, items: &mut [T], change: impl Fn(&mut T) + Sync) {
        match self.shares(items.len()).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(|| items.par_iter_mut().for_each(&change)),
            None => items.iter_mut().for_each(change),
        }
    }

    /// Appends `item(0)`, `item(1)` and so on. Fresh memory is slow to touch, so even a copy is worth sharing.
    #[inline]
    pub fn extend<T: Send>(
        &self,
        list: &mut Vec<T>,
        count: usize,
        item: impl Fn(usize) -> T + Sync,
    ) {
        match self.shares(count).then(|| self.pool()).flatten() {
            Some(pool) => pool.install(|| {
                list.par_extend((0..count).into_par_iter().with_min_len(ITEMS_PER_PART).map(&item))
            }),
            None => list.extend((0..count).map(item)),
        }
    }

    /// Makes room for so many more items.
    pub fn reserve<T: Copy + Send + Sync>(&self, list: &mut Vec<T>, more: usize) {
        if list.capacity() - list.len() < more && self.shares(list.len()) {
            let larger = Vec::with_capacity((list.len() + more).max(2 * list.capacity()));
            let old = std::mem::replace(list, larger);
            self.extend(list, old.len(), |index| old[index]);
        }
        list.reserve(more);
    }
}
