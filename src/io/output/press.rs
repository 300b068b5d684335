//! A stream's printer, on a thread of its own while printing would hold the stream back.
//!
//! Otherwise the printer is *at home*, and each answer is printed at once. So slow input waits for no thread.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use elarsc_rules::{Answers, Batch, Change, Changes, Dictionary, Effect, Failure, Time};

use super::parcel::Parcel;
use super::{Printer, time_of};
use crate::io::checkpoint::Draft;

/// Fewer lines are printed as fast as they are handed over.
const FEW_LINES: usize = 32;
/// With less time than this for each line since the last, printing is a large part of the work.
const RUSH_PER_LINE: Duration = Duration::from_nanos(1000);
/// Waking the thread for each time point would cost more than printing it, so it looks by itself for a while.
const NAP: Duration = Duration::from_micros(200);
const NAPS: u32 = 10;
/// With a heavier parcel waiting, the stream waits too.
const MOST_WEIGHT: usize = 1 << 17;

pub(crate) struct Press {
    at_home: Option<Box<Printer>>,
    takes_changes: bool,
    may_leave: bool,
    /// When it last had more than a few lines.
    latest: Option<Instant>,
    /// Made with the thread.
    shop: Option<Arc<Shop>>,
}

#[derive(Default)]
struct Shop {
    desk: Mutex<Desk>,
    has_work: Condvar,
    has_printed: Condvar,
}

#[derive(Default)]
struct Desk {
    /// Unless it is at home, or in use.
    printer: Option<Box<Printer>>,
    parcel: Parcel,
    printed: u64,
    failure: Option<Failure>,
    is_asleep: bool,
    is_closed: bool,
}

impl Shop {
    fn desk(&self) -> MutexGuard<'_, Desk> {
        self.desk.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn desk_unless(&self, waits: impl Fn(&Desk) -> bool) -> MutexGuard<'_, Desk> {
        let desk = self.has_printed.wait_while(self.desk(), |desk| {
            let waits = waits(desk);
            waits.then(|| self.has_work.notify_one());
            waits
        });
        desk.unwrap_or_else(PoisonError::into_inner)
    }

    fn work(&self) {
        let (mut desk, mut parcel, mut naps) = (self.desk(), Parcel::default(), 0);
        while !desk.is_closed {
            let is_due = !desk.parcel.is_empty();
            if let Some(mut printer) = desk.printer.take_if(|_| is_due) {
                std::mem::swap(&mut parcel, &mut desk.parcel);
                self.has_printed.notify_one();
                drop(desk);
                let outcome = parcel.print(&mut printer);
                desk = self.desk();
                desk.failure = desk.failure.take().or(outcome.err());
                (desk.printed, desk.printer, naps) = (printer.printed(), Some(printer), 0);
                self.has_printed.notify_one();
            } else if naps < NAPS {
                naps += 1;
                desk =
                    self.has_work.wait_timeout(desk, NAP).unwrap_or_else(PoisonError::into_inner).0;
            } else {
                desk.is_asleep = true;
                desk = self.has_work.wait(desk).unwrap_or_else(PoisonError::into_inner);
            }
        }
    }
}

impl Press {
    pub fn new(mut printer: Printer, threads: usize) -> Press {
        let takes_changes = printer.changes().is_some();
        let at_home = Some(Box::new(printer));
        Press { at_home, takes_changes, may_leave: threads > 1, latest: None, shop: None }
    }

    /// Returns when all that it was given is printed, and what went wrong on the way.
    pub fn printer(&mut self) -> Result<&mut Printer, Failure> {
        if let Some(shop) = self.shop.as_ref().filter(|_| self.at_home.is_none()) {
            let mut desk =
                shop.desk_unless(|desk| desk.printer.is_none() || !desk.parcel.is_empty());
            self.at_home = desk.printer.take();
            desk.failure.take().map_or(Ok(()), Err)?;
        }
        Ok(self.at_home.as_mut().expect("it is at home or on the desk"))
    }

    /// Returns when all that it was given is printed.
    pub fn catch_up(&self) {
        if let Some(shop) = self.shop.as_ref().filter(|_| self.at_home.is_none()) {
            drop(shop.desk_unless(|desk| desk.printer.is_none() || !desk.parcel.is_empty()));
        }
    }

    /// As [`Printer::save`], after [`Press::printer`].
    pub fn save(&self, draft: &mut Draft) {
        self.at_home.as_ref().expect("it has been called home").save(draft);
    }

    /// The number of lines so far.
    pub fn printed(&self) -> u64 {
        let away = || self.shop.as_ref().map_or(0, |shop| shop.desk().printed);
        self.at_home.as_ref().map_or_else(away, |printer| printer.printed())
    }

    /// Prints all about the time points before `end`.
    #[inline]
    pub fn reach(&mut self, end: Time) -> Result<(), Failure> {
        match &mut self.at_home {
            Some(printer) => printer.print_before(end),
            None => self.hand_over(false, |parcel| parcel.reach(end), |it| it.print_before(end)),
        }
    }

    /// Does one thing or the other, depending on where the printer should be for so many lines.
    #[inline]
    fn take(
        &mut self,
        lines: usize,
        pack: impl FnOnce(&mut Parcel),
        print: impl FnOnce(&mut Printer) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let is_many = self.may_leave && lines >= FEW_LINES;
        let rush = RUSH_PER_LINE.saturating_mul(lines.try_into().unwrap_or(u32::MAX));
        let is_rushed = is_many && self.latest.is_some_and(|latest| latest.elapsed() < rush);
        let outcome = match &mut self.at_home {
            Some(printer) if !is_rushed => print(printer),
            _ => self.hand_over(is_rushed, pack, print),
        };
        self.latest = is_many.then(Instant::now).or(self.latest);
        outcome
    }

    #[inline(never)]
    fn hand_over(
        &mut self,
        is_rushed: bool,
        pack: impl FnOnce(&mut Parcel),
        print: impl FnOnce(&mut Printer) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        if self.shop.is_none() {
            let shop = Arc::new(Shop::default());
            let theirs = shop.clone();
            self.may_leave = std::thread::Builder::new().spawn(move || theirs.work()).is_ok();
            self.shop = self.may_leave.then_some(shop);
        }
        if let Some(shop) = &self.shop {
            let mut desk = shop.desk_unless(|desk| desk.parcel.weight() > MOST_WEIGHT);
            desk.failure.take().map_or(Ok(()), Err)?;
            if is_rushed
                || !desk.is_asleep && self.latest.is_some_and(|it| it.elapsed() < NAP * NAPS)
            {
                if let Some(printer) = self.at_home.take() {
                    (desk.printed, desk.printer) = (printer.printed(), Some(printer));
                }
                pack(&mut desk.parcel);
                std::mem::take(&mut desk.is_asleep).then(|| shop.has_work.notify_one());
                return Ok(());
            }
        }
        print(self.printer()?)
    }
}

impl Drop for Press {
    /// The answers before a failure are right, and come before its message.
    fn drop(&mut self) {
        self.catch_up();
        if let Some(shop) = &self.shop {
            shop.desk().is_closed = true;
            shop.has_work.notify_one();
        }
    }
}

impl Answers for Press {
    fn accept(&mut self, batches: &[Batch<'_>], dictionary: &Dictionary) -> Result<(), Failure> {
        let parts = batches.iter().map(|&Batch { predicate, rows, .. }| Change {
            effect: Effect::Start,
            predicate,
            rows,
        });
        self.take(
            batches.iter().map(|batch| batch.rows.len()).sum(),
            |parcel| parcel.pack(time_of(batches), false, parts, dictionary),
            |printer| printer.accept(batches, dictionary),
        )
    }

    fn changes(&mut self) -> Option<&mut dyn Changes> {
        self.takes_changes.then_some(self)
    }
}

impl Changes for Press {
    fn change(
        &mut self,
        time: Time,
        changes: &[Change<'_>],
        dictionary: &Dictionary,
    ) -> Result<(), Failure> {
        self.take(
            changes.iter().map(|change| change.rows.len()).sum(),
            |parcel| parcel.pack(time, true, changes.iter().copied(), dictionary),
            |printer| printer.change(time, changes, dictionary),
        )
    }
}
