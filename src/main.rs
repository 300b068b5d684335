//! The `elarsc` command.

fn main() -> std::process::ExitCode {
    elarsc::cli::main()
}
