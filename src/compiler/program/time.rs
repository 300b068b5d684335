use elarsc_rules::{Linear, Var};

/// A sum of times. Durations are in its constant as ticks, and timestamps as ticks since 1970.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct TimeExpr {
    pub sum: Linear,
    /// How many timestamps were added, less those subtracted.
    pub timestamps: i128,
}

impl TimeExpr {
    /// The variable, if the sum is nothing else.
    pub fn var(&self) -> Option<Var> {
        self.sum.var().filter(|_| self.timestamps == 0)
    }

    pub fn plus(self, other: TimeExpr) -> TimeExpr {
        TimeExpr { sum: self.sum + other.sum, timestamps: self.timestamps + other.timestamps }
    }

    pub fn negated(self) -> TimeExpr {
        TimeExpr { sum: -self.sum, timestamps: -self.timestamps }
    }

    /// The sum in time points. Only the data tells `origin`, the tick of time point 0.
    pub fn resolve(&self, origin: i64) -> Linear {
        self.sum.clone() - self.timestamps * i128::from(origin)
    }
}

impl From<Linear> for TimeExpr {
    fn from(sum: Linear) -> TimeExpr {
        TimeExpr { sum, timestamps: 0 }
    }
}
