//! The `elarsc` command.

/// Compiling a large program is mostly small allocations, which this makes about twice as fast.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    elarsc::cli::main()
}
