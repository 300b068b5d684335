//! Whether a stratum is updated or derived anew, decided by the work that each has taken.
//!
//! Updates need counts of derivations, which deriving anew does not keep. So the choice is one of
//! renting or buying: the way in use is left once it has lost as much as a switch costs.

use elarsc_rules::{Id, Time};

use crate::store::hash;

/// A step of an update takes about this many times as long as one of deriving anew.
const UPDATE_WEIGHT: f64 = 3.0;
/// What starting a join costs, in steps. It keeps tiny strata from switching back and forth.
const FIXED: f64 = 8.0;
/// An attempt is given up when it has cost this many times what deriving anew would.
const OVERRUN: f64 = 4.0;
/// Even where updates seem to lose, this share of each run goes towards trying them again.
const CURIOSITY: f64 = 1.0 / 256.0;
const MOST_PATIENCE: f64 = 1024.0;

/// How strata choose. The answers are the same; all but the default are for tests.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Policy {
    /// By measured work.
    #[default]
    Adaptive,
    /// Always derive anew.
    Anew,
    /// Update wherever that is possible.
    Update,
    /// Switch, and give up attempts, at random from this seed.
    Random(u64),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Anew,
    /// Derive anew and count, within a budget of steps.
    Recount(u64),
    Update(u64),
}

/// How much there is to do.
#[derive(Clone, Copy)]
pub struct Load {
    /// The rows of the stratum and of its inputs.
    pub rows: u64,
    pub changes: u64,
}

pub struct Strategy {
    policy: Policy,
    is_counted: bool,
    /// Steps for each row when it was last derived anew.
    per_row: f64,
    /// The cost of a change in recent updates, as a multiple of `per_row`.
    per_change: f64,
    /// What the way in use has lost against the other.
    regret: f64,
    /// What updates have gained since the last recount, less its cost.
    gain: f64,
    /// How many recounts' worth of regret it takes to try updates again. It doubles when they do not pay.
    patience: f64,
}

impl Strategy {
    pub fn new(policy: Policy) -> Strategy {
        Strategy {
            policy,
            is_counted: false,
            per_row: 1.0,
            per_change: UPDATE_WEIGHT,
            regret: 0.0,
            gain: 0.0,
            patience: 1.0,
        }
    }

    pub fn restart(&mut self) {
        *self = Strategy::new(self.policy);
    }

    #[inline]
    fn anew_cost(&self, rows: u64) -> f64 {
        self.per_row * (rows as f64 + FIXED)
    }

    /// Whether to find the changes of inputs that were written anew, with so many rows before and now.
    #[inline]
    pub fn is_worth_comparing(&self, rewritten: u64, rows: u64) -> bool {
        self.policy != Policy::Adaptive
            || self.anew_cost(rows) > OVERRUN * (rewritten as f64 + FIXED)
    }

    #[inline]
    pub fn choose(&mut self, load: Load, now: Time) -> Method {
        let anew = self.anew_cost(load.rows);
        let update = self.per_change * self.per_row.max(1.0) * load.changes as f64;
        let budget = (OVERRUN * (anew + 256.0)) as u64;
        let counted =
            |budget| if self.is_counted { Method::Update(budget) } else { Method::Recount(budget) };
        match self.policy {
            Policy::Anew => Method::Anew,
            Policy::Update => counted(u64::MAX),
            Policy::Random(seed) => match hash(
                [seed, now, load.rows].into_iter().map(|word| Id::natural(word >> 3 ^ word & 7)),
            ) % 64
            {
                0..12 => Method::Anew,
                steps @ 12..20 => counted(steps - 12),
                _ => counted(u64::MAX),
            },
            Policy::Adaptive if self.is_counted => {
                let is_losing = update > 2.0 * (anew + FIXED) || self.regret > 2.0 * (anew + FIXED);
                if is_losing { Method::Anew } else { Method::Update(budget) }
            }
            Policy::Adaptive => {
                self.regret += (anew - update).max(CURIOSITY * anew);
                if 2.0 * self.regret > self.patience * (anew + FIXED) {
                    Method::Recount((self.patience * budget as f64) as u64)
                } else {
                    Method::Anew
                }
            }
        }
    }

    /// Takes note of a method that took so many steps, whether or not it got to its end.
    #[inline]
    pub fn record(&mut self, method: Method, steps: u64, load: Load) {
        let steps = steps as f64;
        match method {
            Method::Anew => {
                if std::mem::take(&mut self.is_counted) {
                    self.patience =
                        if self.gain > 0.0 { 1.0 } else { MOST_PATIENCE.min(2.0 * self.patience) };
                    self.regret = 0.0;
                }
                self.per_row = (steps + FIXED) / (load.rows as f64 + FIXED);
            }
            Method::Recount(_) => {
                self.is_counted = true;
                self.per_change = self.per_change.min(UPDATE_WEIGHT);
                self.regret = 0.0;
                self.gain = -UPDATE_WEIGHT * steps;
            }
            Method::Update(_) => {
                let cost = UPDATE_WEIGHT * steps;
                let loss = cost - self.anew_cost(load.rows);
                let per_change = cost / (self.per_row.max(1.0) * load.changes as f64);
                self.per_change +=
                    (per_change - self.per_change) / if loss > 0.0 { 2.0 } else { 8.0 };
                self.regret = (self.regret + loss).max(0.0);
                self.gain -= loss;
            }
        }
    }
}
