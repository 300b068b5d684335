//! What is waiting to run.

/// A set of tasks, as bits.
pub struct Awake {
    words: Vec<u64>,
    /// No word before this one has a bit set.
    lowest: usize,
}

impl Awake {
    #[inline]
    pub fn new(tasks: usize) -> Awake {
        Awake { words: vec![0; tasks.div_ceil(64)], lowest: 0 }
    }

    #[inline]
    pub fn insert(&mut self, task: usize) {
        self.words[task / 64] |= 1 << (task % 64);
        self.lowest = self.lowest.min(task / 64);
    }

    #[inline]
    pub fn remove(&mut self, task: usize) {
        self.words[task / 64] &= !(1 << (task % 64));
    }

    #[inline]
    pub fn first(&mut self) -> Option<usize> {
        loop {
            match *self.words.get(self.lowest)? {
                0 => self.lowest += 1,
                word => return Some(self.lowest * 64 + word.trailing_zeros() as usize),
            }
        }
    }

    #[inline]
    pub fn next_from(&self, task: usize) -> Option<usize> {
        let mut words = self.words.iter().copied().enumerate().skip(task / 64);
        let partial = words.next().map(|(index, word)| (index, word & u64::MAX << (task % 64)));
        partial
            .into_iter()
            .chain(words)
            .find(|&(_, word)| word != 0)
            .map(|(index, word)| index * 64 + word.trailing_zeros() as usize)
    }
}
