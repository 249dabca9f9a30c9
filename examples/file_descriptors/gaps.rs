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
