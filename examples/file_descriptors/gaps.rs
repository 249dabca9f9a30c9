//! Signs that a log does not show all that happened. A call that the kernel refused is a fault in
//! any log, but a leak is a `close` that is missing, and so it needs a whole one.

use crate::call::Call;
use crate::strace::Pid;

pub enum Gap {
    Raw,
    /// This number was handed out while the log had it open.
    UnseenClose(u32),
    /// No call in the log started this thread or process.
    Stranger(Pid),
}

#[derive(Default)]
pub struct Gaps {
    first: Option<(usize, Gap)>,
    /// The last line, if it has no line end.
    pub unended: Option<usize>,
    /// The first `+++ exited`.
    pub exited: Option<usize>,
    pub any_pid: bool,
    any_close: bool,
    any_exit: bool,
    any_fork: bool,
    any_thread: bool,
}

impl Gaps {
    pub fn found(&mut self, line: usize, gap: Gap) {
        self.first.get_or_insert((line, gap));
    }

    pub fn note(&mut self, call: &Call<'_>) {
        match call.name {
            "close" | "close_range" => self.any_close = true,
            "exit" | "exit_group" | "_exit" => self.any_exit = true,
            "fork" | "vfork" | "clone" | "clone3" => {
                self.any_fork = true;
                self.any_thread |= call.has_flag("CLONE_FILES");
            }
            _ => {}
        }
    }

    pub fn may_be_cut(&self, line: usize) -> bool {
        self.unended == Some(line)
    }

    /// Why leaks cannot be judged.
    pub fn obstacle(&self) -> Option<String> {
        const FILTERED: &str = "the log seems to be filtered";
        const WHOLE: &str = "trace with `-f`, and without `-e trace`, `-e status` or `-P`";
        let (line, cause) = match &self.first {
            Some((line, Gap::Raw)) => {
                let fix = "trace without `-X raw`, `-e raw` or `-e verbose`";
                (*line, format!("the arguments are raw; {fix}"))
            }
            Some((line, Gap::UnseenClose(fd))) => {
                (*line, format!("{fd} is opened again with no `close`, so {FILTERED}; {WHOLE}"))
            }
            Some((line, Gap::Stranger(pid))) => {
                let cause = format!("a second process, {pid}, that no `clone` or `fork` started");
                (*line, format!("{cause}, so {FILTERED} or to begin late; {WHOLE}, from the start"))
            }
            None if self.any_close || self.any_exit || self.any_fork => return None,
            None => {
                (self.exited?, format!("an exit with no `exit` or `close`, so {FILTERED}; {WHOLE}"))
            }
        };
        Some(format!("line {line}: cannot look for leaks: {cause}"))
    }

    /// Why calls that the kernel refused may be missing, though the log's descriptors add up.
    /// `loader` is the line of [`Loader::unannounced`].
    pub fn sign_of_filter(&self, loader: Option<usize>) -> Option<String> {
        let exit = self.exited.filter(|_| !self.any_exit);
        let (line, sign) = (exit.map(|line| (line, "a process exits with no call of `exit`")))
            .or(loader.map(|line| (line, "a program starts without its loader's usual calls")))?;
        Some(format!(
            "line {line}: {sign}, so the log is filtered, and a use after close may not show; \
             trace without `-z`, `-e trace`, `-e status` or `-P`"
        ))
    }

    /// Why a leak might be none.
    pub fn caveat(&self) -> Option<&'static str> {
        if self.any_thread && !self.any_pid {
            Some("threads that the log does not follow may have closed these; trace with `-f`")
        } else if !self.any_close || self.exited.is_some() && !self.any_exit {
            Some("if the log was filtered, a call that it leaves out may have closed these")
        } else {
            None
        }
    }
}

/// Watches glibc's loader. It looks for `/etc/ld.so.preload`, which is seldom there, before it opens
/// `/etc/ld.so.cache`. A filter on the kind of call or on success hides the first and not the second.
#[derive(Default)]
pub struct Loader {
    stage: Stage,
    unannounced: Option<usize>,
}

#[derive(Default, PartialEq)]
enum Stage {
    #[default]
    NoCall,
    /// A program has started, and its loader has not looked for libraries yet.
    Started,
    /// A running program may open the cache at any time, to load a library.
    Running,
    /// The log has shown the first call, so it has no filter that hides it.
    Announced,
}

impl Loader {
    /// Takes in a call as the log has it, with its paths.
    pub fn note(&mut self, line: usize, call: &str) {
        if self.stage == Stage::Announced || call.contains("\"/etc/ld.so.preload\"") {
            self.stage = Stage::Announced;
        } else if call.starts_with("execve(") {
            self.stage = Stage::Started;
        } else if call.starts_with("open") && call.contains("\"/etc/ld.so.cache\"") {
            if self.stage != Stage::Running {
                self.unannounced.get_or_insert(line);
            }
            self.stage = Stage::Running;
        } else if self.stage == Stage::NoCall {
            self.stage = Stage::Running;
        }
    }

    /// The first line on which a starting program opens the cache without the call before it.
    pub fn unannounced(&self) -> Option<usize> {
        self.unannounced.filter(|_| self.stage != Stage::Announced)
    }
}
