//! How many derivations a fact has.

/// Facts have ranks, and a derivation has the highest rank among the facts of its own stratum that
/// it uses, or 0. It is *founded* if that is below the rank of what it derives.
///
/// A fact that holds has a founded derivation, so it does not rest on itself. It can lose any of the
/// others without a look at what follows from it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Support {
    all: u64,
    founded: u64,
    pub rank: u32,
    /// No derivation has a higher rank.
    ceiling: u32,
}

impl Support {
    /// Counts a derivation, and says whether it is the only one.
    #[inline]
    pub fn gain(&mut self, rank: u32) -> bool {
        self.all += 1;
        self.founded += u64::from(rank < self.rank);
        self.ceiling = if self.all == 1 { rank } else { self.ceiling.max(rank) };
        self.all == 1
    }

    /// Takes one back, and says whether it was the last founded one.
    #[inline]
    pub fn lose(&mut self, rank: u32) -> bool {
        self.all -= 1;
        self.founded -= u64::from(rank < self.rank);
        rank < self.rank && self.founded == 0
    }

    #[inline]
    pub fn is_derived(&self) -> bool {
        self.all > 0
    }

    /// Ranks a fact that does not hold above all its derivations, which makes them founded.
    /// `None` if ranks have run out.
    #[inline]
    pub fn found(&mut self) -> Option<()> {
        self.rank = self.ceiling.checked_add(1)?;
        self.founded = self.all;
        Some(())
    }
}
