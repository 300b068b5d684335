//! Which nodes must run now, and when each must run next.

use elarsc_rules::Time;

use crate::awake::Awake;

pub const NEVER: Time = Time::MAX;

pub struct Agenda {
    awake: Awake,
    /// A tournament: the second half has the timer of each node, and entry `i` the earlier of `2i` and `2i + 1`.
    timers: Vec<Time>,
}

impl Agenda {
    pub fn new(nodes: usize) -> Agenda {
        Agenda { awake: Awake::new(nodes), timers: vec![NEVER; 2 * nodes.next_power_of_two()] }
    }

    #[inline]
    pub fn wake(&mut self, node: usize) {
        self.awake.insert(node);
    }

    /// Takes the first node that is awake.
    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        self.awake.first().inspect(|&node| self.awake.remove(node))
    }

    #[inline]
    pub fn earliest(&self) -> Time {
        self.timers[1]
    }

    #[inline]
    pub fn set_timer(&mut self, node: usize, mut time: Time) {
        let mut entry = self.timers.len() / 2 + node;
        while entry > 0 && std::mem::replace(&mut self.timers[entry], time) != time {
            time = time.min(self.timers[entry ^ 1]);
            entry /= 2;
        }
    }

    /// Moves a timer, if that makes it earlier.
    #[inline]
    pub fn hasten(&mut self, node: usize, time: Time) {
        if time < self.timers[self.timers.len() / 2 + node] {
            self.set_timer(node, time);
        }
    }

    /// Wakes the nodes whose timers are due. Each sets its timer anew when it has run.
    #[inline]
    pub fn ring(&mut self, now: Time) {
        if self.earliest() <= now {
            self.ring_below(1, now);
        }
    }

    fn ring_below(&mut self, mut entry: usize, now: Time) {
        let leaves = self.timers.len() / 2;
        while entry < leaves {
            let is_left_due = self.timers[2 * entry] <= now;
            if is_left_due && self.timers[2 * entry + 1] <= now {
                self.ring_below(2 * entry + 1, now);
            }
            entry = 2 * entry + usize::from(!is_left_due);
        }
        self.wake(entry - leaves);
    }
}
