//! `elarsc stream` as a service: followed files, the wall clock, metrics, and real servers on loopback.
//!
//! A test whose broker is absent shows as ignored. With `ELARSC_REQUIRE=mosquitto,tansu,openssl`, they must run.

#[cfg(unix)]
mod unix;

fn main() -> std::process::ExitCode {
    #[cfg(unix)]
    let trials = unix::trials();
    #[cfg(not(unix))]
    let trials = Vec::new();
    libtest_mimic::run(&libtest_mimic::Arguments::from_args(), trials).exit_code()
}
