use elarsc_rules::Time;

use crate::compiler::Checked;
use crate::compiler::program::Program;
use crate::runtime::Options;

/// What is settled when the first time point closes, and a driver starts.
pub(super) struct Premises<'a> {
    pub program: &'a Program,
    pub checked: &'a Checked,
    pub options: &'a Options,
    pub horizon: Option<Time>,
    pub terminates: bool,
}
