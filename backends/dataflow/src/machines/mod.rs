//! The operators that go through time in order, one to a file. Each keeps only what its window needs.

mod calendar;
mod distinct;
mod harness;
mod latch;
mod machine;
mod sample;
mod stamp;
mod switch;
mod total;
mod window;

use std::sync::Arc;

use elarsc_rules::Time;
use elarsc_rules::signals::OperatorKind;

pub use distinct::Distinct;
pub use harness::{Timeline, drive};
pub use machine::{Event, Machine, NEVER, Output};
pub use total::result_of;

use crate::alarm::Alarm;
use crate::plan::Sequential;
use crate::row::WHOLE;
use window::{Kind, Window};

/// The machine for an operator, and on how many first columns the rows of one worker must agree.
pub fn machine(
    definition: &Sequential,
    horizon: Time,
    alarm: &Arc<Alarm>,
) -> (Box<dyn Machine>, usize) {
    let window = |kind| (Box::new(Window::new(kind)) as _, WHOLE);
    match definition.clone() {
        Sequential::Latch(key) => (Box::new(latch::Latch::new(key)), key),
        Sequential::Switch => (Box::new(switch::Switch::new(alarm.clone())), WHOLE),
        Sequential::Operator(kind) => match kind {
            OperatorKind::Sometime(size) => window(Kind::Sometime(size)),
            OperatorKind::Always(size) => window(Kind::Always(size)),
            OperatorKind::Gate(constraints) => window(Kind::Gate(constraints)),
            OperatorKind::Stamp(size) => (Box::new(stamp::Stamp::new(size, horizon)), WHOLE),
            OperatorKind::Calendar(callee, offset) => {
                (Box::new(calendar::Dial::new(callee, offset)), 0)
            }
            OperatorKind::Total(total) => {
                let group = total.group;
                (Box::new(total::Total::new(total, horizon)), group)
            }
        },
    }
}
