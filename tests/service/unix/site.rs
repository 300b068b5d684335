//! A folder with a program, and the streams that run in it.

use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::{Child, ChildStdin, Command, Stdio};

use elarsc_test_support::brokers::wait_until;
use tempfile::TempDir;

pub struct Site(TempDir);

/// It is killed when it is dropped.
pub struct Running<'a> {
    site: &'a Site,
    child: Child,
}

/// A number that a variable may set.
pub fn setting(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |value| value.parse().unwrap())
}

impl Site {
    /// The program is `p.lars`.
    pub fn with(program: &str) -> Site {
        let site = Site(tempfile::tempdir().unwrap());
        site.append("p.lars", program);
        site
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn append(&self, name: &str, bytes: impl AsRef<[u8]>) {
        let mut file = File::options().create(true).append(true).open(self.path(name)).unwrap();
        file.write_all(bytes.as_ref()).unwrap();
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Empty if there is no such file.
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap_or_default()).into_owned()
    }

    /// Whether any file of the folder `state` has this text.
    pub fn state_has(&self, text: &str) -> bool {
        let mut files = fs::read_dir(self.path("state")).into_iter().flatten().flatten();
        files.any(|file| self.read(&format!("state/{}", file.file_name().display())).contains(text))
    }

    pub fn shell(&self, command: &str) -> Command {
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).current_dir(&self.0);
        shell
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn run(&self, command: &str) {
        let output = self.shell(command).stdin(Stdio::null()).output().unwrap();
        assert!(output.status.success(), "{command}\n{}", String::from_utf8_lossy(&output.stderr));
    }

    /// Starts `elarsc stream p.lars` with these options, which a shell reads.
    pub fn start(&self, options: &str) -> Running<'_> {
        self.start_with(&[], options)
    }

    pub fn start_with(&self, variables: &[(&str, &str)], options: &str) -> Running<'_> {
        self.spawn(variables, &format!("stream p.lars {options}"))
    }

    /// The same for a batch run.
    pub fn start_batch(&self, options: &str) -> Running<'_> {
        self.spawn(&[], &format!("p.lars {options}"))
    }

    fn spawn(&self, variables: &[(&str, &str)], arguments: &str) -> Running<'_> {
        let [stdout, stderr] =
            ["stdout", "stderr"].map(|name| File::create(self.path(name)).unwrap());
        let mut shell = self.shell(&format!("exec \"$ELARSC\" {arguments}"));
        shell
            .env_clear()
            .env("ELARSC", env!("CARGO_BIN_EXE_elarsc"))
            .envs(variables.iter().copied());
        let child = shell.stdin(Stdio::piped()).stdout(stdout).stderr(stderr).spawn().unwrap();
        Running { site: self, child }
    }
}

impl Running<'_> {
    pub fn input(&mut self) -> ChildStdin {
        self.child.stdin.take().unwrap()
    }

    /// Waits for something that it must not end before.
    #[track_caller]
    pub fn until(&mut self, what: &str, mut is_so: impl FnMut() -> bool) {
        wait_until(what, || {
            let ended = self.child.try_wait().unwrap();
            let is_so = is_so();
            assert!(
                is_so || ended.is_none(),
                "{ended:?} before {what}\n{}",
                self.site.read("stderr")
            );
            is_so
        });
    }

    #[track_caller]
    pub fn until_in(&mut self, file: &str, text: &str) {
        let site = self.site;
        self.until(&format!("{file} has `{text}`"), || site.read(file).contains(text));
    }

    /// Waits until the output is as long as this, and compares it.
    #[track_caller]
    pub fn prints(&mut self, expected: &str) {
        let site = self.site;
        self.until(&format!("it prints\n{expected}"), || {
            site.read("stdout").len() >= expected.len()
        });
        assert_eq!(site.read("stdout"), expected, "{}", site.read("stderr"));
    }

    #[track_caller]
    pub fn says(&mut self, text: &str) {
        self.until_in("stderr", text);
    }

    /// Waits for its end, which must have this code, and returns its messages.
    #[track_caller]
    pub fn ends(mut self, code: i32) -> String {
        wait_until("it ends", || self.child.try_wait().unwrap().is_some());
        let messages = self.site.read("stderr");
        assert_eq!(self.child.wait().unwrap().code(), Some(code), "{messages}");
        assert!(!messages.contains("panicked"), "{messages}");
        messages
    }

    #[track_caller]
    pub fn fails(self, code: i32, words: &[&str]) -> String {
        let messages = self.ends(code);
        for word in words {
            assert!(messages.contains(word), "`{word}` is not in:\n{messages}");
        }
        messages
    }

    pub fn signal(&self, name: &str) {
        self.site.run(&format!("kill -{name} {}", self.child.id()));
    }

    pub fn terminate(self) -> Self {
        self.signal("TERM");
        self
    }

    #[track_caller]
    pub fn stop(self) -> String {
        self.terminate().ends(0)
    }

    /// SIGKILL. It must not have failed by itself.
    #[track_caller]
    pub fn kill(mut self) -> String {
        self.child.kill().unwrap();
        let messages = self.site.read("stderr");
        assert_eq!(self.child.wait().unwrap().code(), None, "{messages}");
        messages
    }

    /// The most memory that it has had, in kilobytes, where the system tells.
    pub fn peak_memory(&self) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        status.split("VmHWM:").nth(1)?.split_whitespace().next()?.parse().ok()
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.child.kill().and_then(|()| self.child.wait());
        if std::thread::panicking() {
            eprintln!("{}", self.site.read("stderr"));
        }
    }
}
