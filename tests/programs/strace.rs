//! The example `file_descriptors`, on logs in the forms that strace writes.

use std::path::Path;

use crate::built;

/// The status, the output and the errors. The log may use the short forms of [`spell_out`].
fn run(log: &str) -> (i32, String, String) {
    run_bytes(spell_out(log).as_bytes())
}

fn spell_out(log: &str) -> String {
    log.replace("NEW_THREAD", "clone3({flags=CLONE_VM|CLONE_FILES|CLONE_THREAD}, 88")
        .replace("FORK", "clone(child_stack=NULL, flags=SIGCHLD")
        .replace("OPEN", r#"openat(AT_FDCWD, "a", O_RDONLY"#)
        .replace("= BAD", "= -1 EBADF (Bad file descriptor)")
}

fn run_bytes(log: &[u8]) -> (i32, String, String) {
    let name = format!("{}.strace", crate::test_name());
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::write(&path, log).unwrap();
    let output = built::example("file_descriptors").arg(path).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

/// Each finding is `LINE EFFECT`, or `leak DESCRIPTOR`.
#[track_caller]
fn assert_finds(log: &str, expected: &[&str]) {
    let (status, output, errors) = run(log);
    let brief = |line: &str| {
        let quoted: Vec<_> = line.split('`').collect();
        match line.strip_prefix("line ") {
            Some(rest) => format!("{} {}", rest.split(':').next().unwrap(), quoted[1]),
            None => format!("leak {}", quoted[quoted.len() - 2]),
        }
    };
    assert_eq!(output.lines().map(brief).collect::<Vec<_>>(), expected, "{log}\n{errors}");
    assert_eq!(status, i32::from(!expected.is_empty()), "{log}\n{errors}");
}

#[track_caller]
fn assert_refuses(log: &str, cause: &str) {
    let (status, output, errors) = run(log);
    assert!(status == 2 && output.is_empty() && errors.contains(cause), "{output}{errors}");
}

#[test]
fn the_sample() {
    let output = built::example("file_descriptors").output().unwrap();
    assert_eq!(
        String::from_utf8(output.stdout).unwrap(),
        "line 6: got `Use(3)`, but no live session has `fd` = `3`; one starts with `Open(3)`, `Replace(3)` or `Inherit(3)`
line 9: got `Close(5)`, but no live session has `fd` = `5`; one starts with `Open(5)`, `Replace(5)` or `Inherit(5)`
end of log: expected `Use(4)`, `Replace(4)` or `Close(4)` (session `fd` = `4`, since line 3)\n"
    );
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &[][..]));
}

#[test]
fn threads_share_a_table_and_a_child_has_a_copy() {
    let log = "10 OPEN) = 3\n10 START) = 11\n11 close(3) = 0\n10 read(3, 0x1, 1) = BAD\n";
    assert_finds(&log.replace("START", "NEW_THREAD"), &["4 Use(3)"]);
    let log = "10 pipe([3, 4]) = 0\n10 FORK) = 11\n11 close(3) = 0\n10 close(3) = 0
11 close(3) = BAD\n11 dup2(4, 1) = 1\n11 OPEN) = 3\n11 +++ exited with 0 +++\n10 close(4) = 0\n";
    assert_finds(log, &["5 Close(3 in process 11)", "leak 3 in process 11"]);
}

#[test]
fn exec_and_unshare_concern_one_table() {
    let log = r#"10 OPEN|O_CLOEXEC) = 3
10 vfork( <unfinished ...>
11 execve("/b", ["b"], 0x1 /* 1 var */ <unfinished ...>
10 <... vfork resumed>) = 11
11 <... execve resumed>) = 0
11 read(3, 0x1, 1) = BAD
10 NEW_THREAD) = 12
12 unshare(CLONE_FILES) = 0
12 close(3) = 0
"#;
    assert_finds(log, &["6 Use(3 in process 11)", "leak 3"]);
}

#[test]
fn a_thread_that_execs_takes_the_id_of_its_process() {
    let log = r#"10 OPEN|O_CLOEXEC) = 3
10 NEW_THREAD) = 11
11 execve("/b", ["b"], 0x1 <pid changed to 10 ...>
10 +++ superseded by execve in pid 11 +++
10 <... execve resumed>) = 0
10 read(3, 0x1, 1) = BAD
"#;
    assert_finds(log, &["6 Use(3)"]);
}

#[test]
fn children_that_run_before_their_forks_return() {
    let log =
        "10 OPEN) = 3\n10 NEW_THREAD) = 11\n10 FORK <unfinished ...>\n11 clone( <unfinished ...>
13 close(3) = 0\n12 close(3) = 0\n12 close(3) = BAD
11 <... clone resumed> child_stack=0x1, flags=CLONE_FILES|CLONE_THREAD) = 13
10 <... clone resumed>) = 12\n";
    assert_finds(log, &["7 Close(3 in process 12)"]);
}

#[test]
fn an_id_may_be_used_again() {
    let child = "10 fork() = 11\n11 close(0) = 0\n11 OPEN) = 0\n11 +++ killed by SIGKILL +++\n";
    assert_finds(&child.repeat(2), &["leak 0 in process 11", "leak 0 in process 11"]);
}

#[test]
fn a_log_on_standard_error_has_ids_only_at_times() {
    let log = "OPEN) = 3\nFORK/usr/bin/strace: Process 11 attached\nstrace: Process 12 attached\n) = 11
[pid    11] close(3) = 0\n[pid    10] wait4(-1,  <unfinished ...>\n[pid    11] +++ exited with 0 +++
<... wait4 resumed>NULL, 0, NULL) = 11\nFORK) = 13\n[pid    10] close(3) = 0\n[pid    10] exit_group(0) = ?
close(3) = 0\nclose(3) = BAD\n";
    assert_finds(log, &["13 Close(3 in process 13)"]);
    let log =
        "strace: Process 10 attached with 2 threads\n[pid 10] OPEN) = 3\n[pid 11] close(3) = 0\n";
    assert_finds(log, &[]);
}

#[test]
fn split_calls_are_joined() {
    let log = "10 close(3 <unfinished ...>\n10 <... close resumed>) = 0\n10 close(3) = -1 EBADF\n";
    assert_finds(log, &["3 Close(3)"]);
    let log = "10 <... read resumed>\"\", 1) = 0\n10 pipe2( <unfinished ...>
10 <... pipe2 resumed>[3, 4], 0) = 0\n10 close(3) = 0\n10 read(4,  <detached ...>\n";
    assert_finds(log, &["leak 4"]);
}

/// Threads open, use and close descriptors, and the kernel acts at any time within a call.
#[test]
fn every_interleaving_gives_the_faults_that_the_kernel_saw() {
    for seed in 0..20 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut lines = vec!["10 NEW_THREAD) = 11".to_owned(), "10 NEW_THREAD) = 12".to_owned()];
        let (mut open, mut expected) = ([false; 6], Vec::new());
        // For each thread: its step, its descriptor and its call's result.
        let mut threads = [(0, 0, String::new()), (0, 0, String::new()), (0, 0, String::new())];
        while let Some(at) = random.choice(Vec::from_iter((0..3).filter(|&at| threads[at].0 < 240)))
        {
            let (step, fd, result) = &mut threads[at];
            // The last call is a use after close, unless the number is open again.
            let call = ["creat", "fsync", "close", "fsync"][*step / 3 % 4];
            match (*step % 3, call) {
                (0, _) => lines.push(format!("1{at} {call}({fd} <unfinished ...>")),
                (1, "creat") => {
                    *fd = (3..).find(|&fd| !open[fd]).unwrap();
                    (open[*fd], *result) = (true, fd.to_string());
                }
                (1, "close") => (open[*fd], *result) = (false, "0".into()),
                (1, _) => *result = if open[*fd] { "0" } else { "BAD" }.into(),
                _ => {
                    lines.push(format!("1{at} <... {call} resumed>) = {result}"));
                    expected
                        .extend((result == "BAD").then(|| format!("{} Use({fd})", lines.len())));
                }
            }
            *step += 1;
        }
        assert!(expected.len() > 5);
        assert_finds(&lines.join("\n"), &Vec::from_iter(expected.iter().map(String::as_str)));
    }
}

#[test]
fn prefixes() {
    for prefix in [
        "ID<sh> ",
        r#"ID<a\76 b]\"(> "#,
        "[pid    ID] ",
        "[pid ID<sh>] 07:00:01.5 ",
        "ID    [00007f0b891ce9f0] ",
        "ID    [   3] [????????????????] ",
        "ID    07:00:01 (+     0.000053) ",
        "ID         0.000053 ",
        "ID    1700000000 ",
    ] {
        let line = |id, text| format!("{}{text}\n", prefix.replace("ID", id));
        let log = [("10", "fork() = 11"), ("10", "close(5) = 0"), ("11", "close(5) = BAD <0.1>")];
        let log = log.map(|(id, text)| line(id, text)).concat();
        assert_finds(&log, &["3 Close(5 in process 11)"]);
    }
    assert_finds("1700000000 close(3) = 0\n1700000001 close(3) = BAD\n", &["2 Close(3)"]);
    assert_finds("     0 close(3) = 0\n     2 close(3) = BAD\n", &["2 Close(3)"]);
}

#[test]
fn decoded_descriptors_and_verbose_constants() {
    let log = r#"openat(-100 /* AT_FDCWD */</a>, "b", 0x80000 /* O_CLOEXEC */) = 3</a/b, \")(>
fcntl(3</dev/null<char 1:3>>(deleted), 0 /* F_DUPFD */, 7) = 7</a->
socketpair(AF_UNIX, SOCK_STREAM, 0, [4<UNIX:[1->2,"/x> 9"]>, 5<UNIX:[2->1]>]) = 0
select(6, [4<UNIX:[1->2,"/x> 9"]> 6], NULL, NULL, NULL) = BAD
execve("/b", ["b"], 0x1 /* 1 var */) = 0
close(4<UNIX:[1->2]>) = 0
"#;
    assert_finds(log, &["4 Use(6)", "leak 7", "leak 5"]);
}

#[test]
fn lines_that_are_no_calls() {
    let summary = "% time     seconds  usecs/call     calls    errors syscall
------ ----------- ----------- --------- --------- ----------------
100.00    0.000010           5         2         1 close
------ ----------- ----------- --------- --------- ----------------
100.00    0.000010           5         2         1 total
System call usage summary for 32 bit mode:\nsyscall calls\n------- -----\nclose 1\n";
    let notes = "[ Process PID=10 runs in 32 bit mode. ]\n > /lib/libc.so.6(close+0x10) [0x1]
 * 1 bytes in buffer 0\n | 00000  78     x |\n--- stopped by SIGSTOP ---\n";
    assert_finds(&format!("close(3) = 0\n{notes}close(3) = BAD\n{summary}"), &["7 Close(3)"]);
    assert_refuses(summary, "only a summary");
    assert_refuses("close(3) = 0\nhello\nclose(4) = 0\n", "line 2: not a system call");
    assert_refuses("open,a", "line 1: not a system call");
}

#[test]
fn line_ends_and_encodings() {
    let log = spell_out("OPEN) = 3\n\nclose(3) = 0\nclose(3) = BAD\n");
    let expected = run(&log);
    assert!(expected.1.starts_with("line 4: "));
    for end in ["\r", "\r\n", "\r\r\n"] {
        assert_eq!(run(&log.replace('\n', end)), expected);
    }
    assert_eq!(
        run(&log.replace("close", "\x1b[1;33mclose\x1b[0m").replace(' ', "\u{a0}")),
        expected
    );
    let marked = format!("\u{feff}{log}");
    assert_eq!(run(&marked), expected);
    for encode in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(run_bytes(&Vec::from_iter(marked.encode_utf16().flat_map(encode))), expected);
    }
}

#[test]
fn the_last_line_may_be_cut_anywhere() {
    let start = "10 close(3) = 0\n10 close(3) = BAD\n";
    for last in
        [r#"10<sh> 07:00:01 write(1</a>, "a\"b", 3) = 3"#, "10 dup(0) = 1", "10 close(12) ="]
    {
        for length in 0..=last.len() {
            assert_finds(&format!("{start}{}", &last[..length]), &["2 Close(3)"]);
        }
    }
    assert!(run(&format!("{start}10 write(1, \"a")).2.contains("line 3 is cut off"));
}

#[test]
fn what_the_kernel_accepted_is_no_fault() {
    let log = "OPEN) = 4\nclose(4) = 0\nioctl(0, TIOCGPTPEER, 0x102) = 4\nwrite(4, \"x\", 1) = 1
close(4) = 0\nbpf(BPF_MAP_CREATE, 0x1, 72) = 4\nclose(4) = 0\nclose(4) = BAD (INJECTED)\n";
    assert_finds(log, &[]);
}

#[test]
fn pollnval_is_a_use_after_close() {
    let log = "close(3) = 0
poll([{fd=1, events=POLLOUT}, {fd=3, events=POLLIN}], 2, 0) = 2 ([{fd=1, revents=POLLOUT}, {fd=3, revents=POLLNVAL}])\n";
    assert_finds(log, &["2 Use(3)"]);
}

#[test]
fn a_filtered_or_raw_log_has_no_leaks_and_is_not_clean() {
    assert_refuses("OPEN) = 3\nOPEN) = 3\n", "line 2: cannot look for leaks: 3 is opened again");
    assert_refuses("socket(AF_UNIX, SOCK_STREAM, 0) = 3\n+++ exited with 0 +++\n", "filtered");
    assert_refuses("10 OPEN) = 3\n11 close(3) = 0\n", "a second process, 11");
    assert_refuses("openat(-100, \"a\", 0x80000) = 3\n", "raw");
    assert_refuses("openat(0xffffff9c, 0x7f00, 0, 0) = 0x3\nclose(0x3) = 0\n", "raw");

    let log = "10 OPEN) = 3\n10 OPEN) = 4\n11 close(3) = 0\n10 read(0x3, 0x1, 0x1) = BAD\n";
    assert_finds(log, &["4 Use(3)"]);
    assert!(run(log).2.contains("cannot look for leaks"));
    assert!(run("OPEN) = 3\nNEW_THREAD) = 11\nclose(0) = 0\n").2.contains("trace with `-f`"));
}

#[test]
fn a_filter_that_hides_a_use_after_close_is_warned_of_where_it_can_be_told() {
    let whole = r#"execve("./w", ["./w"], 0x1 /* 1 var */) = 0
access("/etc/ld.so.preload", R_OK) = -1 ENOENT (No such file or directory)
openat(AT_FDCWD, "/etc/ld.so.cache", O_RDONLY|O_CLOEXEC) = 3
close(3) = 0
OPEN) = 3
write(3, "a", 1) = 1
close(3) = 0
write(3, "b", 1) = BAD
exit_group(0) = ?
+++ exited with 0 +++
"#;
    let only = |numbers: &[usize]| {
        let lines: Vec<_> = whole.split_inclusive('\n').collect();
        run(&numbers.iter().map(|number| lines[number - 1]).collect::<String>())
    };
    for (filter, lines) in [
        ("-z", &[1, 3, 4, 5, 6, 7, 10][..]),
        ("-z -qq", &[1, 3, 4, 5, 6, 7]),
        ("-P a", &[5, 6, 7, 10]),
        ("-e trace=openat,close", &[3, 4, 5, 7, 10]),
        ("-e trace=openat,close -qq", &[3, 4, 5, 7]),
        ("-e trace=execve,openat,close,exit_group", &[1, 3, 4, 5, 7, 9, 10]),
    ] {
        let (status, _, errors) = only(lines);
        assert!(status == 0 && errors.contains("so the log is filtered"), "{filter}: {errors}");
    }
    assert_eq!(run(whole).2, "");
    // A whole log of a clean run, and one of a running program that loads a library.
    for lines in [&[1, 2, 3, 4, 5, 6, 7, 9, 10][..], &[5, 7, 3, 4, 9, 10]] {
        assert_eq!(only(lines), (0, String::new(), String::new()));
    }
}
