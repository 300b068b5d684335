//! JSON objects as rows.

mod envelope;
mod flat;
mod parts;
mod picker;
mod walk;

pub(crate) use envelope::Envelope;
pub(super) use envelope::TOPIC;
pub(super) use parts::{is_object, leaves, split_topic};
pub(super) use picker::Picker;
