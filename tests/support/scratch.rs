//! Crates of their own that depend on this one, for what one crate cannot show of itself.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A workspace under the target directory.
pub struct Scratch {
    root: PathBuf,
    /// Variables for cargo, which say where and how it builds.
    settings: Vec<(&'static str, String)>,
}

impl Scratch {
    /// A workspace with a target directory of its own. It starts from this project's lock file, so
    /// it needs nothing that is not downloaded yet.
    pub fn new(name: &str) -> Self {
        let root = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        let settings = vec![("CARGO_TARGET_DIR", root.join("target").display().to_string())];
        let scratch = Self { root, settings };
        let lock = fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("Cargo.lock"));
        scratch.write("Cargo.lock", &lock.unwrap_or_default());
        scratch
    }

    /// Sets a variable for each call of cargo.
    #[allow(dead_code, reason = "the benchmark of builds has no use for it")]
    pub fn set(mut self, variable: &'static str, value: &str) -> Self {
        self.settings.push((variable, value.to_owned()));
        self
    }

    /// In `text`, `$NOMRE` stands for the path of this project, in quotes.
    pub fn write(&self, file: &str, text: &str) {
        let path = self.root.join(file);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text.replace("$NOMRE", &format!("{:?}", env!("CARGO_MANIFEST_DIR"))))
            .unwrap();
    }

    pub fn attempt(&self, arguments: &str) -> Output {
        let mut command = Command::new(env!("CARGO"));
        command
            .args(arguments.split(' '))
            .current_dir(&self.root)
            .envs(self.settings.iter().cloned());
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
