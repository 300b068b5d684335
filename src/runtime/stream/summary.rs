//! What there is to say about a stream when it stops.

use elarsc_rules::Span;

use super::{Phase, Stream};
use crate::diagnostics::{Diagnostic, count};
use crate::io::input::before_start;
use crate::runtime::{past_horizon, stray_stops};

impl Stream {
    /// After the input has ended, says which answers saw only a part of their future.
    pub fn cut_windows(&self) -> Option<String> {
        let last = self.last.unwrap_or(0);
        let is_cut = self.options.history.is_none() && self.horizon.is_none() && self.wait > 0;
        let times = self.program.clock.spell_run((last + 1).saturating_sub(self.wait.max(1)), last);
        (is_cut && self.answered > last).then(|| {
            let lookahead = count(self.wait, "time point");
            format!("the rules look {lookahead} ahead, so the end of the input cut the windows of {times}")
        })
    }

    /// The warning for facts that were left out.
    pub fn left_out(&self) -> Option<Diagnostic> {
        past_horizon(self.facts_past_horizon, &self.program.clock.name(self.horizon?))
    }

    pub fn left_out_before_start(&self) -> Option<Diagnostic> {
        before_start(self.facts_before_start, self.clock())
    }

    /// The warning for `-` lines that ended nothing.
    pub fn stray_stops(&self) -> Option<Diagnostic> {
        let Phase::Running(driver) = &self.phase else { return None };
        stray_stops(driver.stray_stops())
    }

    /// The rows that the engine keeps, and the facts that have arrived and are still needed.
    pub fn facts_held(&self) -> u64 {
        let Phase::Running(driver) = &self.phase else { return self.facts };
        driver.rows() + self.input.arrived().map(|(_, facts)| facts.len() as u64).sum::<u64>()
    }

    /// The work so far for each rule, if it is known.
    pub fn costs(&self) -> Vec<(Span, u64)> {
        let Phase::Running(driver) = &self.phase else { return Vec::new() };
        driver.costs()
    }
}
