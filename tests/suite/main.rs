//! The tests that need no external engine and no outside data.

mod properties;
