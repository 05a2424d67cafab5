//! Runs the command in a folder of its own.

use serde_json::Value;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use tempfile::TempDir;

/// An empty folder to work in. In a command, `@name` is a fixture.
pub struct Folder(pub TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn command(&self, line: &str) -> Command {
        let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
        let argument =
            |word: &str| word.strip_prefix('@').map_or(word.into(), |name| fixtures.join(name));
        let mut command = Command::new(env!("CARGO_BIN_EXE_eyepoint"));
        command.current_dir(self.0.path()).args(line.split(' ').map(argument));
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// What a command prints, which must end with this exit status.
    pub fn ending(&self, code: i32, line: &str) -> String {
        let Output { status, stdout, stderr } = self.run(line);
        assert_eq!(status.code(), Some(code), "{line}: {}", String::from_utf8_lossy(&stderr));
        String::from_utf8(stdout).unwrap()
    }

    pub fn text(&self, line: &str) -> String {
        self.ending(0, line)
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&self.text(&format!("{line} --json"))).unwrap()
    }

    pub fn svg(&self, line: &str) -> String {
        self.text(&format!("{line} --plot picture.svg"));
        std::fs::read_to_string(self.path("picture.svg")).unwrap()
    }
}

pub fn items(list: &Value) -> &[Value] {
    list.as_array().unwrap()
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}
