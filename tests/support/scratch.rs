//! Crates of their own that depend on this one, for what one crate cannot show of itself.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A workspace under the target directory.
pub struct Scratch(PathBuf);

impl Scratch {
    /// It starts from this project's lock file, so it needs nothing that is not downloaded yet.
    pub fn new(name: &str) -> Self {
        let scratch = Self(Path::new(env!("CARGO_TARGET_TMPDIR")).join(name));
        let lock = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.lock"));
        scratch.write("Cargo.lock", &lock.unwrap_or_default());
        scratch
    }

    /// In `text`, `$NOMRE` stands for the path of this project, in quotes.
    pub fn write(&self, file: &str, text: &str) {
        let path = self.0.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace("$NOMRE", &format!("{:?}", env!("CARGO_MANIFEST_DIR"))))
            .unwrap();
    }

    pub fn attempt(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO"));
        command
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .env("CARGO_TARGET_DIR", self.0.join("target"));
        command.output().unwrap()
    }

    #[track_caller]
    pub fn cargo(&self, arguments: &str) {
        let output = self.attempt(arguments);
        assert!(
            output.status.success(),
            "cargo {arguments}:\n{}",
            String::from_utf8_lossy(&output.stderr)
        );
    }
}
