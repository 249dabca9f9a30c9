//! The examples, run as programs.

use std::path::Path;
use std::process::Command;

struct Output {
    status: i32,
    lines: Vec<String>,
    errors: String,
}

fn run(example: &str, log: Option<&[u8]>) -> Output {
    let mut command = Command::new(env!("CARGO"));
    command.args(["run", "--quiet", "--example", example]);
    if let Some(log) = log {
        let name = format!("{}.log", std::thread::current().name().unwrap());
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&path, log).unwrap();
        command.arg(path);
    }
    let output = command.output().unwrap();
    let lines = String::from_utf8(output.stdout).unwrap().lines().map(str::to_owned).collect();
    Output {
        status: output.status.code().unwrap(),
        lines,
        errors: String::from_utf8(output.stderr).unwrap(),
    }
}

impl Output {
    /// The status, and what each line has before its colon.
    fn places(&self) -> (i32, Vec<&str>) {
        (self.status, self.lines.iter().map(|line| line.split_once(": ").unwrap().0).collect())
    }
}

#[test]
fn the_examples_that_assert_their_claims() {
    for example in ["needham_schroeder", "paper_tour", "lambda_terms"] {
        let output = run(example, None);
        assert!(output.status == 0 && output.lines.len() >= 5, "{example}: {}", output.errors);
    }
}

#[test]
fn tracing_layer() {
    assert_eq!(run("tracing_layer", None).places(), (0, vec!["event 7", "end of input"]));
}

#[test]
fn command_log() {
    assert_eq!(run("command_log", None).places(), (1, vec!["line 6"]));
    let both = b"CMD_DISPATCH,ARM_PRM_SETDMP\nCMD_DISPATCH,MOB_NAV_PRM_SET\nTLM_TR_ERROR\nCMD_COMPLETE,ARM_PRM_SETDMP";
    assert_eq!(run("command_log", Some(both)).places(), (1, vec!["line 3", "end of log"]));
    assert_eq!(
        run("command_log", Some(b"CMD_COMPLETE,ARM_PRM_SETDMP\nTLM_TR_ERROR\n")).places(),
        (0, vec![])
    );
}

#[test]
fn csv_log() {
    assert_eq!(run("csv_log", None).places(), (1, vec!["line 6", "line 7", "end of log"]));
    assert_eq!(run("csv_log", Some(b"")).places(), (0, vec![]));
}

#[test]
fn csv_log_reads_files_as_people_save_them() {
    let log = "\u{feff}OPEN,\"a, b\"\r\n\r\n , \r\n  Write ,  \"a, b\"  \r\nnote,\"two\r\nlines\"\r\nclose,\"a, b\",extra\r\n\r\nclose,\"a, b\"";
    let output = run("csv_log", Some(log.as_bytes()));
    assert_eq!(output.places(), (1, vec!["line 9"]));
    assert!(
        output.errors.contains("unknown events: 1, the first \"note\" on line 5"),
        "{}",
        output.errors
    );
}

#[test]
fn csv_log_takes_padded_and_plain_quotes_in_one_row() {
    let log = b"open,\"a,\"\"b\", \"c\"\nwrite error,disk\nclose, \"a,\"\"b\"\n";
    assert_eq!(run("csv_log", Some(log)).places(), (0, vec![]));
}

#[test]
fn csv_log_says_what_it_cannot_read() {
    let cases: [(&[u8], &str); 7] = [
        (b"open,a\r\n\r\nclose\r\n", "line 3: `close` has no id"),
        (b"open,a\nclose, \n", "line 2: `close` has no id"),
        (b"open,a\n\nopen,\"b\nclose,a\n", "line 3: a quote is never closed"),
        (b"open;a\n", "line 1: `open;a` is no event"),
        (b"open,a\rclose,a\r", "line 1: lines end in CR alone"),
        (b"\xff\xfeo\0p\0", "line 1: not UTF-8"),
        (b"open,caf\xe9\n", "line 1: `open` has an id that is not UTF-8"),
    ];
    for (log, cause) in cases {
        let output = run("csv_log", Some(log));
        assert!(output.status == 2 && output.errors.contains(cause), "{cause}: {}", output.errors);
    }
}

#[test]
fn file_descriptors() {
    assert_eq!(run("file_descriptors", None).places(), (1, vec!["line 6", "line 9", "end of log"]));
    let log = r#"socketpair(AF_UNIX, SOCK_STREAM|SOCK_CLOEXEC, 0, [3, 4]) = 0
fcntl(3, F_DUPFD, 10)  = 10
openat(AT_FDCWD, "a\", 5) = 9", O_RDONLY) = 5
write(5, "x", 1)       = -1 EBADF (Bad file descriptor)
--- SIGCHLD {si_signo=SIGCHLD} ---
openat(7, "/absolute", O_RDONLY) = -1 ENOENT (No such file or directory)
execve("/bin/next", ["next"], 0x1 /* 1 var */) = 0
read(4, 0x1, 1)        = -1 EBADF (Bad file descriptor)
write(8, "x", 1)       = 1
close_range(5, 4294967295, 0) = 0
close(10)              = -1 EBADF (Bad file descriptor)
close(0)               = 0
dup(0)                 = -1 EBADF (Bad file descriptor)
"#;
    assert_eq!(
        run("file_descriptors", Some(log.as_bytes())).places(),
        (1, vec!["line 8", "line 11", "line 13"])
    );
    assert_eq!(run("file_descriptors", Some(b"open,a\n")).status, 2);
    assert_eq!(run("file_descriptors", Some(b"10 close(0) = 0\n11 close(0) = 0\n")).status, 2);
}
