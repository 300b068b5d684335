use std::process::Command;

pub fn elarsc() -> Command {
    Command::new(env!("CARGO_BIN_EXE_elarsc"))
}
