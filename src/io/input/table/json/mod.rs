//! JSON objects as rows.

mod parts;
mod picker;
mod walk;

pub(super) use parts::{is_object, leaves, split_topic};
pub(super) use picker::{Picker, TOPIC};
