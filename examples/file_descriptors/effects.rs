//! What Linux's system calls do to descriptors. Whether that is legal is for the pattern to say.

use std::collections::{BTreeMap, BTreeSet};

use crate::strace::{Call, number, numbers};

#[derive(Debug)]
pub enum Effect {
    /// It was open before the log began.
    Inherit(u32),
    Open(u32),
    /// It is open now, whether or not it was before.
    Replace(u32),
    Use(u32),
    Close(u32),
}

/// Calls that return a new descriptor.
const CREATING: &str = "accept accept4 creat dup epoll_create epoll_create1 eventfd eventfd2 \
    fanotify_init fsmount fsopen fspick inotify_init inotify_init1 io_uring_setup memfd_create \
    memfd_secret mq_open open open_by_handle_at open_tree openat openat2 perf_event_open pidfd_getfd \
    pidfd_open signalfd signalfd4 socket timerfd_create userfaultfd";

/// Those of them whose descriptor always closes on exec.
const CLOSING_ON_EXEC: &str = "io_uring_setup mq_open pidfd_getfd pidfd_open";

/// Calls whose first argument is a descriptor.
const USING: &str = "accept accept4 bind connect copy_file_range dup dup2 dup3 epoll_ctl epoll_pwait \
    epoll_pwait2 epoll_wait fadvise64 fallocate fanotify_mark fchdir fchmod fchown fcntl fcntl64 \
    fdatasync fgetxattr flistxattr flock fremovexattr fsetxattr fstat fstat64 fstatfs fsync ftruncate \
    getdents getdents64 getpeername getsockname getsockopt inotify_add_watch inotify_rm_watch \
    io_uring_enter io_uring_register ioctl listen lseek _llseek mq_getsetattr mq_notify \
    mq_timedreceive mq_timedsend pidfd_getfd pidfd_send_signal pread64 preadv preadv2 pwrite64 \
    pwritev pwritev2 read readahead readv recv recvfrom recvmmsg recvmsg send sendfile sendfile64 \
    sendmmsg sendmsg sendto setns setsockopt shutdown signalfd signalfd4 splice sync_file_range \
    syncfs tee timerfd_gettime timerfd_settime vmsplice write writev";

/// Calls whose first argument is a directory, against which the second is resolved.
const RESOLVING: &str = "execveat faccessat faccessat2 fchmodat fchmodat2 fchownat fstatat64 futimesat \
    linkat mkdirat mknodat name_to_handle_at newfstatat open_tree openat openat2 readlinkat renameat \
    renameat2 statx unlinkat utimensat";

fn is_among(calls: &str, call: &Call<'_>) -> bool {
    calls.split(' ').any(|name| name == call.name)
}

#[derive(Default)]
pub struct Descriptors {
    /// The open ones, and whether each closes on exec. Only calls that close many at once need it.
    open: BTreeMap<u32, bool>,
    ever_open: BTreeSet<u32>,
    effects: Vec<Effect>,
}

impl Descriptors {
    pub fn inherit_standard_streams(&mut self) -> Vec<Effect> {
        (0..=2).for_each(|fd| self.create(Effect::Inherit, fd, false));
        std::mem::take(&mut self.effects)
    }

    pub fn effects(&mut self, call: &Call<'_>) -> Vec<Effect> {
        // A call that failed for another reason may not have looked at its descriptors.
        if call.succeeded() || call.got_bad_descriptor() {
            for fd in used(call) {
                self.meet(fd, call);
                self.effects.push(Effect::Use(fd));
            }
        }
        // Whatever its result, `close` releases the descriptor.
        if let ("close", Some(fd)) = (call.name, number(call.argument(0))) {
            self.meet(fd, call);
            self.close(fd);
        }
        if let Some(result) = number(call.result) {
            self.after_success(call, result);
        }
        std::mem::take(&mut self.effects)
    }

    /// A descriptor that works although the log never created it was inherited too.
    fn meet(&mut self, fd: u32, call: &Call<'_>) {
        if !self.ever_open.contains(&fd) && !call.got_bad_descriptor() {
            self.create(Effect::Inherit, fd, false);
        }
    }

    fn after_success(&mut self, call: &Call<'_>, result: u32) {
        let on_exec = call.has_flag("CLOEXEC") || is_among(CLOSING_ON_EXEC, call);
        let first = number(call.argument(0));
        match (call.name, call.argument(1)) {
            ("dup2" | "signalfd" | "signalfd4", _) if first == Some(result) => {}
            ("dup2" | "dup3", _) => self.create(Effect::Replace, result, on_exec),
            ("fcntl" | "fcntl64", "F_DUPFD" | "F_DUPFD_CLOEXEC") => {
                self.create(Effect::Open, result, on_exec)
            }
            ("fcntl" | "fcntl64", "F_SETFD") | ("ioctl", "FIOCLEX" | "FIONCLEX") => {
                let on_exec = on_exec || call.argument(1) == "FIOCLEX";
                self.open.extend(first.map(|fd| (fd, on_exec)));
            }
            ("pipe" | "pipe2", _) => self.create_all(numbers(call.argument(0)), on_exec),
            ("socketpair", _) => self.create_all(numbers(call.argument(3)), on_exec),
            ("recvmsg" | "recvmmsg", message) => {
                self.create_all(
                    message.split("SCM_RIGHTS, cmsg_data=").skip(1).flat_map(numbers),
                    on_exec,
                );
            }
            ("execve" | "execveat", _) => self.close_all(|_, on_exec| on_exec),
            ("close_range", last) => {
                let range = first.unwrap_or(0)..=number(last).unwrap_or(u32::MAX);
                if on_exec {
                    self.open.iter_mut().for_each(|(fd, flag)| *flag |= range.contains(fd));
                } else {
                    self.close_all(|fd, _| range.contains(&fd));
                }
            }
            _ if is_among(CREATING, call) => self.create(Effect::Open, result, on_exec),
            _ => {}
        }
    }

    fn create(&mut self, effect: fn(u32) -> Effect, fd: u32, closes_on_exec: bool) {
        self.open.insert(fd, closes_on_exec);
        self.ever_open.insert(fd);
        self.effects.push(effect(fd));
    }

    fn create_all(&mut self, fds: impl Iterator<Item = u32>, closes_on_exec: bool) {
        fds.for_each(|fd| self.create(Effect::Open, fd, closes_on_exec));
    }

    fn close(&mut self, fd: u32) {
        self.open.remove(&fd);
        self.effects.push(Effect::Close(fd));
    }

    fn close_all(&mut self, doomed: impl Fn(u32, bool) -> bool) {
        let fds: Vec<_> =
            self.open.iter().filter(|&(&fd, &flag)| doomed(fd, flag)).map(|it| *it.0).collect();
        fds.into_iter().for_each(|fd| self.close(fd));
    }
}

/// The descriptors that the kernel looks up for a call.
fn used(call: &Call<'_>) -> Vec<u32> {
    // An absolute path needs no directory.
    let directory = |at: usize| (!call.argument(at + 1).starts_with("\"/")).then_some(at);
    let first =
        if is_among(RESOLVING, call) { directory(0) } else { is_among(USING, call).then_some(0) };
    let other = match call.name {
        "sendfile" | "sendfile64" | "tee" => Some(1),
        "copy_file_range" | "epoll_ctl" | "splice" => Some(2),
        "linkat" | "renameat" | "renameat2" => directory(2),
        "symlinkat" => directory(1),
        "mmap" | "mmap2" if !call.has_flag("MAP_ANONYMOUS") => Some(4),
        _ => None,
    };
    let mut fds: Vec<_> =
        first.into_iter().chain(other).filter_map(|at| number(call.argument(at))).collect();
    if call.name.contains("select") {
        let sets = (1..=3).flat_map(|at| call.argument(at).trim_matches(['[', ']']).split(' '));
        fds.extend(sets.filter_map(number));
    }
    fds
}
