//! Runs an engine without a shell, and leaves nothing of it running.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use elarsc_rules::{Failure, Request};
use wait4::Wait4;

use crate::environment::anchored_paths;

const LONGEST_NAP: Duration = Duration::from_millis(20);
/// How much of each of the engine's output streams is kept, from the end.
const KEPT_BYTES: u64 = 1 << 20;
const QUOTED_LINES: usize = 12;
const PROBE_TIMEOUT: Duration = Duration::from_secs(20);

/// A program and its arguments, to be run in the folder with the emitted files.
pub struct Invocation {
    pub program: PathBuf,
    pub args: Vec<String>,
}

pub struct Finished {
    pub status: ExitStatus,
    pub stdout: String,
    pub stderr: String,
    pub peak_memory: u64,
    pub elapsed: Duration,
}

impl Finished {
    /// The failure, in the engine's own words. `otherwise` is the reason if it exited with 0.
    pub fn failure(&self, otherwise: &str) -> Failure {
        let reason = if self.status.success() {
            otherwise.to_owned()
        } else {
            format!("it ended with {}", self.status)
        };
        let last_lines = |text: &str| {
            let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
            lines[lines.len().saturating_sub(QUOTED_LINES)..]
                .iter()
                .map(|line| format!("\n{line}"))
                .collect::<String>()
        };
        Failure::EngineFailed(format!(
            "{reason}{}{}",
            last_lines(&self.stdout),
            last_lines(&self.stderr)
        ))
    }
}

pub fn run(invocation: &Invocation, folder: &Path, request: &Request) -> Result<Finished, Failure> {
    let unstartable = |error: io::Error| {
        Failure::EngineFailed(format!("{} could not be run: {error}", invocation.program.display()))
    };
    let started = Instant::now();
    // Files, unlike pipes, never fill up and are never held open by a stray grandchild.
    let stdout = tempfile::tempfile().map_err(unstartable)?;
    let stderr = tempfile::tempfile().map_err(unstartable)?;
    let mut child = spawn(invocation, folder, &stdout, &stderr).map_err(unstartable)?;
    let failure = loop {
        match (child.try_wait4(), request.timeout) {
            (Ok(Some(exit)), _) => {
                kill_group(&child);
                return Ok(Finished {
                    status: exit.status,
                    stdout: tail(stdout).map_err(unstartable)?,
                    stderr: tail(stderr).map_err(unstartable)?,
                    peak_memory: exit.rusage.maxrss,
                    elapsed: started.elapsed(),
                });
            }
            (Err(error), _) => break unstartable(error),
            _ if request.is_interrupted() => break Failure::Interrupted,
            (_, Some(timeout)) if started.elapsed() > timeout => break Failure::TimedOut(timeout),
            // Short runs are noticed quickly, and long ones cost few wake-ups.
            _ => std::thread::sleep(
                (started.elapsed() / 50).clamp(Duration::from_micros(200), LONGEST_NAP),
            ),
        }
    };
    kill_group(&child);
    // It may be gone already, which is just as good.
    let _ = child.kill().and_then(|()| child.wait());
    Err(failure)
}

/// A program to which quick questions are put.
pub struct Probe<'a> {
    pub program: &'a Path,
    pub interrupt: &'a Arc<AtomicBool>,
}

impl Probe<'_> {
    /// What it prints, if it succeeds. Only an interruption is an error.
    pub fn ask(&self, args: &[&str]) -> Result<Option<String>, Failure> {
        let mut request = Request::default();
        request.timeout = Some(PROBE_TIMEOUT);
        request.interrupt = self.interrupt.clone();
        let invocation = Invocation {
            program: self.program.to_owned(),
            args: args.iter().map(|&arg| arg.to_owned()).collect(),
        };
        // An empty folder, since Python would import modules from it.
        let Ok(folder) = tempfile::tempdir() else { return Ok(None) };
        match run(&invocation, folder.path(), &request) {
            Ok(finished) if finished.status.success() => {
                Ok(Some(finished.stdout.trim().to_owned()))
            }
            Err(Failure::Interrupted) => Err(Failure::Interrupted),
            _ => Ok(None),
        }
    }
}

fn spawn(
    invocation: &Invocation,
    folder: &Path,
    stdout: &File,
    stderr: &File,
) -> io::Result<Child> {
    let mut command = Command::new(&invocation.program);
    command
        .args(&invocation.args)
        .current_dir(folder)
        .envs(anchored_paths())
        .stdin(Stdio::null())
        .stdout(stdout.try_clone()?)
        .stderr(stderr.try_clone()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    command.spawn()
}

/// An engine may be a script, whose children must end with it.
#[cfg(unix)]
fn kill_group(child: &Child) {
    let _ = rustix::process::kill_process_group(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::KILL,
    );
}

#[cfg(not(unix))]
fn kill_group(_: &Child) {}

/// Asks a process to end, so that it can stop its own engine and tidy up, and waits until it has.
pub fn terminate(child: &mut Child) {
    #[cfg(unix)]
    let _ = rustix::process::kill_process(
        rustix::process::Pid::from_child(child),
        rustix::process::Signal::TERM,
    );
    #[cfg(not(unix))]
    let _ = child.kill();
    // It may be gone already, which is just as good.
    let _ = child.wait();
}

fn tail(mut file: File) -> io::Result<String> {
    file.seek(SeekFrom::Start(file.metadata()?.len().saturating_sub(KEPT_BYTES)))?;
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}
