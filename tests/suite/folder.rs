//! Runs the command as a user would: from a shell, in a folder of files.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// It has links to `examples` and `cases`.
    pub fn new() -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        for (name, target) in [("examples", "examples"), ("cases", "tests/cases")] {
            std::os::unix::fs::symlink(
                Path::new(env!("CARGO_MANIFEST_DIR")).join(target),
                folder.path(name),
            )
            .unwrap();
        }
        folder
    }

    /// A folder with the program `p.lars`.
    pub fn with(program: &str) -> Folder {
        let folder = Folder::new();
        folder.write("p.lars", program);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// A file that ends in `.sh` is made executable.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Folder {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        if name.ends_with(".sh") {
            // A child of another test could inherit our handle on it, and it could then not be run.
            assert!(
                self.shell(&format!("printf %s \"$TEXT\" > {name}"))
                    .env("TEXT", str::from_utf8(contents.as_ref()).unwrap())
                    .status()
                    .unwrap()
                    .success()
            );
            fs::set_permissions(path, fs::Permissions::from_mode(0o755)).unwrap();
        } else {
            fs::write(path, contents).unwrap();
        }
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn shell(&self, command: &str) -> Command {
        let binaries = Path::new(env!("CARGO_BIN_EXE_elarsc")).parent().unwrap();
        let mut shell = Command::new("sh");
        shell
            .args(["-c", command])
            .current_dir(&self.0)
            .stdin(Stdio::null())
            .env_remove("COLUMNS")
            .env_remove("NO_COLOR");
        shell.env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()));
        shell
    }

    pub fn run(&self, command: &str) -> Ran {
        let output = self.shell(command).output().unwrap();
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
        assert!(!stderr.contains("panicked"), "{command}\n{stderr}");
        Ran { code: output.status.code().unwrap(), stdout, stderr }
    }

    /// What a command prints, which must succeed.
    #[track_caller]
    pub fn output(&self, command: &str) -> String {
        let ran = self.run(command);
        assert_eq!(ran.code, 0, "{command}\n{}", ran.stderr);
        ran.stdout
    }

    #[track_caller]
    pub fn json(&self, command: &str) -> Value {
        serde_json::from_str(&self.output(command)).unwrap()
    }

    /// Asserts that a command ends with this code, prints no answers, and says all these things.
    #[track_caller]
    pub fn fails(&self, command: &str, code: i32, words: &[&str]) {
        let ran = self.run(command);
        assert_eq!((ran.code, &*ran.stdout), (code, ""), "{command}\n{}", ran.stderr);
        ran.says(words);
    }
}

impl Ran {
    #[track_caller]
    pub fn says(&self, words: &[&str]) {
        for word in words {
            assert!(self.stderr.contains(word), "`{word}` is not in:\n{}", self.stderr);
        }
    }
}
