//! What Linux's system calls do to the descriptors in a table.

use crate::call::{Call, number, numbers};
use crate::gaps::{Gap, Gaps};
use crate::table::{Access, Effect};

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

/// What a split call may have done before its second half.
pub fn begin(call: &Call<'_>, table: &mut Access<'_>) {
    match (call.name, number(call.argument(0))) {
        ("close", Some(fd)) => table.begin_close(fd),
        ("close_range", _) if call.argument(2) == "0" => close_range(call, table),
        _ => {}
    }
}

pub fn finish(call: &Call<'_>, table: &mut Access<'_>, gaps: &mut Gaps) {
    let first = number(call.argument(0));
    if let ("close", Some(fd)) = (call.name, first) {
        // Whatever else its result, `close` releases the descriptor.
        table.end_close(fd, call.got_bad_descriptor());
    }
    // A call that failed for another reason may not have looked at its descriptors.
    if call.got_bad_descriptor() {
        used(call).into_iter().for_each(|fd| table.refused(Effect::Use, fd));
    } else if call.returned().is_some() {
        if is_raw(call) {
            gaps.found(table.lapse.ended, Gap::Raw);
        }
        used(call).into_iter().for_each(|fd| table.accepted(fd));
        polled_in_vain(call).for_each(|fd| table.refused(Effect::Use, fd));
        after_success(call, table, gaps);
    }
}

fn after_success(call: &Call<'_>, table: &mut Access<'_>, gaps: &mut Gaps) {
    let (Some(result), first) = (number(call.result), number(call.argument(0))) else { return };
    let on_exec = || call.has_flag("CLOEXEC") || call.is_among(CLOSING_ON_EXEC);
    let mut open = |fd| {
        if gaps.may_be_cut(table.lapse.ended) && table.is_open(fd) {
            return;
        } else if table.is_taken(fd) {
            gaps.found(table.lapse.ended, Gap::UnseenClose(fd));
        }
        table.open(fd, on_exec());
    };
    match (call.name, call.argument(1)) {
        ("dup2" | "signalfd" | "signalfd4", _) if first == Some(result) => {}
        ("dup2" | "dup3", _) => table.replace(result, on_exec()),
        ("fcntl" | "fcntl64", "F_DUPFD" | "F_DUPFD_CLOEXEC") => open(result),
        ("fcntl" | "fcntl64", "F_SETFD") | ("ioctl", "FIOCLEX" | "FIONCLEX") => {
            let on_exec = on_exec() || call.argument(1) == "FIOCLEX";
            first.into_iter().for_each(|fd| table.set_closes_on_exec(fd, on_exec));
        }
        ("pipe" | "pipe2", _) => numbers(call.argument(0)).for_each(open),
        ("socketpair", _) => numbers(call.argument(3)).for_each(open),
        ("recvmsg" | "recvmmsg", message) => {
            message.split("SCM_RIGHTS, cmsg_data=").skip(1).flat_map(numbers).for_each(open);
        }
        ("execve" | "execveat", _) => {
            table.select(|_, on_exec| on_exec).into_iter().for_each(|fd| table.close(fd));
        }
        ("close_range", _) => close_range(call, table),
        _ if call.is_among(CREATING) => open(result),
        _ => {}
    }
}

fn close_range(call: &Call<'_>, table: &mut Access<'_>) {
    let Some(first) = number(call.argument(0)) else { return };
    let range = first..=number(call.argument(1)).unwrap_or(u32::MAX);
    for fd in table.select(|fd, _| range.contains(&fd)) {
        if call.has_flag("CLOEXEC") {
            table.set_closes_on_exec(fd, true);
        } else if !table.raced(fd) {
            table.close(fd);
        }
    }
}

/// The descriptors that the kernel looks up for a call.
fn used(call: &Call<'_>) -> Vec<u32> {
    // An absolute path needs no directory.
    let directory = |at: usize| (!call.argument(at + 1).starts_with("\"/")).then_some(at);
    let first =
        if call.is_among(RESOLVING) { directory(0) } else { call.is_among(USING).then_some(0) };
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
        fds.extend((1..=3).flat_map(|at| numbers(call.argument(at))));
    }
    fds
}

/// The descriptors that `poll` marks as not open. The call as a whole succeeds.
fn polled_in_vain<'a>(call: &Call<'a>) -> impl Iterator<Item = u32> + 'a {
    let entries = call.result.split("{fd=").skip(1);
    entries.filter(|entry| entry.contains("POLLNVAL")).filter_map(number)
}

/// Whether numbers and addresses stand where we need the names of flags, or what is pointed to.
fn is_raw(call: &Call<'_>) -> bool {
    let is_numeric = |at| call.argument(at).starts_with(|c: char| c.is_ascii_digit());
    match call.name {
        "close" | "close_range" => call.argument(0).starts_with("0x"),
        "pipe" | "pipe2" | "socket" | "socketpair" | "clone3" => is_numeric(0),
        "open" | "fcntl" | "fcntl64" => is_numeric(1),
        "openat" | "openat2" => is_numeric(2),
        "clone" => call.has_flag("flags=0x") || call.result.starts_with("0x"),
        _ => call.result.starts_with("0x") && call.is_among(CREATING),
    }
}
