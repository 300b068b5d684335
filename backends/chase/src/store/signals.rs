//! Which rows of a table hold, and which did at the last time point that was visited.

/// The row held at the last visit.
const WAS: u8 = 1;
/// The row holds.
const IS: u8 = 2;
/// The row starts or stops in the present round of a recursion.
const MOVING: u8 = 4;
/// The table's owner needs the row although it does not hold.
const KEPT: u8 = 8;
/// The row is listed in `touched`.
const TOUCHED: u8 = 16;

/// A set of rows, as the combinations of `WAS`, `IS` and `MOVING` that they may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct View(u8);

impl View {
    pub const BEFORE: View = View(0b1010_1010);
    pub const NOW: View = View(0b1100_1100);
    pub const BOTH: View = View(View::BEFORE.0 & View::NOW.0);
    pub const EITHER: View = View(View::BEFORE.0 | View::NOW.0);
    /// The rows that hold and are not moving.
    pub const AT_REST: View = View(0b0000_1100);
}

/// A state for each row, or for none if all rows simply hold.
///
/// A row without any flag is *dead*, and never comes back: the same fact would get a new row.
#[derive(Debug, Default)]
pub struct Signals {
    states: Vec<u8>,
    /// How many rows do not hold, and how many of those are dead.
    off: u32,
    dead: u32,
    /// All rows before this one are dead. Rows mostly die in the order in which they came.
    first_alive: u32,
    pub touched: Vec<u32>,
    /// The changes of this time point, once they are sealed.
    pub started: Vec<u32>,
    pub stopped: Vec<u32>,
}

impl Signals {
    #[inline]
    pub fn shows(&self, view: View, row: u32) -> bool {
        self.states.get(row as usize).is_none_or(|state| view.0 >> (state & 7) & 1 == 1)
    }

    /// If not, each view has all rows.
    #[inline]
    pub fn are_tracked(&self) -> bool {
        !self.states.is_empty()
    }

    #[inline]
    pub fn holds(&self, row: u32) -> bool {
        self.shows(View::NOW, row)
    }

    #[inline]
    pub fn is_dead(&self, row: u32) -> bool {
        self.states.get(row as usize) == Some(&0)
    }

    #[inline]
    pub fn off(&self) -> u32 {
        self.off
    }

    #[inline]
    pub fn dead(&self) -> u32 {
        self.dead
    }

    #[inline]
    pub fn first_alive(&self) -> u32 {
        self.first_alive
    }

    /// Gives a state to each of `rows` rows that simply held.
    pub fn track(&mut self, rows: u32) {
        self.states.resize(rows as usize, WAS | IS);
    }

    /// Makes the state of a new row, which does not hold yet.
    #[inline]
    pub fn add(&mut self) {
        self.touched.push(self.states.len() as u32);
        self.states.push(TOUCHED);
        self.off += 1;
    }

    /// Lists a row among the touched ones.
    #[inline]
    pub fn touch(&mut self, row: u32) -> &mut u8 {
        let state = &mut self.states[row as usize];
        if *state & TOUCHED == 0 {
            *state |= TOUCHED;
            self.touched.push(row);
        }
        state
    }

    #[inline]
    pub fn set(&mut self, row: u32, holds: bool) {
        if self.holds(row) != holds {
            *self.touch(row) ^= IS;
            self.off = if holds { self.off - 1 } else { self.off + 1 };
        }
    }

    #[inline]
    pub fn set_kept(&mut self, row: u32, is_kept: bool) {
        let state = self.touch(row);
        *state = if is_kept { *state | KEPT } else { *state & !KEPT };
    }

    #[inline]
    pub fn set_moving(&mut self, row: u32, is_moving: bool) {
        let state = &mut self.states[row as usize];
        *state = if is_moving { *state | MOVING } else { *state & !MOVING };
    }

    /// Says after the fact whether a row held at the last visit.
    pub fn set_held(&mut self, row: u32, held: bool) {
        let state = self.touch(row);
        *state = if held { *state | WAS } else { *state & !WAS };
    }

    /// Lists the changes, once the owner has made them all.
    #[inline]
    pub fn seal(&mut self) {
        for &row in &self.touched {
            match self.states[row as usize] & (WAS | IS) {
                IS => self.started.push(row),
                WAS => self.stopped.push(row),
                _ => {}
            }
        }
    }

    /// The rows that have started, or else those that have stopped.
    #[inline]
    pub fn list(&mut self, of_started: bool) -> &mut Vec<u32> {
        if of_started { &mut self.started } else { &mut self.stopped }
    }

    #[inline]
    pub fn changes(&self) -> usize {
        self.started.len() + self.stopped.len()
    }

    /// Makes the present the past.
    #[inline]
    pub fn commit(&mut self) {
        for &row in &self.touched {
            let state = &mut self.states[row as usize];
            *state = *state & (IS | KEPT) | (*state & IS) >> 1;
            self.dead += u32::from(*state == 0);
        }
        while self.first_alive < self.dead && self.is_dead(self.first_alive) {
            self.first_alive += 1;
        }
        self.touched.clear();
        self.started.clear();
        self.stopped.clear();
    }

    /// Drops the states of the dead rows. All changes must be committed.
    pub fn drop_dead(&mut self) {
        self.states.retain(|&state| state != 0);
        self.off -= std::mem::take(&mut self.dead);
        self.first_alive = 0;
    }

    pub fn clear(&mut self) {
        self.states.clear();
        self.touched.clear();
        self.started.clear();
        self.stopped.clear();
        self.off = 0;
        self.dead = 0;
        self.first_alive = 0;
    }
}

/// Where the rows of a table went when its dead ones were dropped.
#[derive(Default)]
pub struct Moves(Vec<u32>);

impl Moves {
    const GONE: u32 = u32::MAX;

    pub fn record(&mut self, signals: &Signals) {
        let mut kept = 0;
        self.0.clear();
        self.0.extend(signals.states.iter().map(|&state| {
            kept += u32::from(state != 0);
            if state == 0 { Moves::GONE } else { kept - 1 }
        }));
    }

    /// Follows one row, and says whether it is still there.
    #[inline]
    pub fn follow(&self, row: &mut u32) -> bool {
        *row = self.0[*row as usize];
        *row != Moves::GONE
    }

    /// Does the same to a list that has an item for each row.
    pub fn apply<T>(&self, items: &mut Vec<T>) {
        let mut places = self.0.iter();
        items.retain(|_| places.next() != Some(&Moves::GONE));
    }
}
