//! The examples, run as programs.

use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use crate::built;

struct Output {
    status: i32,
    lines: Vec<String>,
    errors: String,
}

fn run(example: &str, log: Option<&[u8]>) -> Output {
    let mut command = built::example(example);
    if let Some(log) = log {
        let name = format!("{}.log", crate::test_name());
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
fn the_examples_need_no_features_on_the_command_line() {
    let mut cargo = Command::new(env!("CARGO"));
    let output = cargo.args(["tree", "--depth=0", "--format={f}"]).output().unwrap();
    let features = String::from_utf8(output.stdout).unwrap();
    assert!(features.contains("logs") && features.contains("tracing"), "{features}");
}

#[test]
fn the_examples_that_assert_their_claims() {
    for example in ["needham_schroeder", "paper_tour", "lambda_terms"] {
        let output = run(example, None);
        assert!(output.status == 0 && output.lines.len() >= 5, "{example}: {}", output.errors);
    }
}

#[test]
fn minimal() {
    assert_eq!(run("minimal", None).places(), (0, vec!["event 3", "end of input"]));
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
fn command_log_is_not_content_with_rows_that_it_does_not_know() {
    for log in ["10:00:02,TLM_TR_ERROR\n", "ARM_PRM_SETDMP,CMD_DISPATCH\nTLM_TR_ERROR\n"] {
        let output = run("command_log", Some(log.as_bytes()));
        let first = log.lines().next().unwrap();
        assert!(output.status == 2 && output.errors.contains(first), "{}", output.errors);
    }
}

#[test]
fn json_log() {
    let output = run("json_log", None);
    assert_eq!(output.places(), (1, vec!["line 4", "line 8", "line 12"]), "{}", output.errors);
}

#[test]
fn the_checkers_of_logs_work_when_copied_alone() {
    let scratch = crate::workspace("copied");
    scratch.write(
        "Cargo.toml",
        r#"package = { name = "copied", edition = "2024" }
        workspace = {}
        dependencies.nomre = { path = $NOMRE, features = ["logs"] }
        dependencies.serde = { version = "1", features = ["derive"] }"#,
    );
    let examples = [
        ("csv_log", include_str!("../../examples/csv_log.rs")),
        ("command_log", include_str!("../../examples/command_log.rs")),
        ("json_log", include_str!("../../examples/json_log.rs")),
    ];
    for (name, source) in examples {
        scratch.write(&format!("src/bin/{name}.rs"), source);
    }
    scratch.cargo("build --quiet");
    for (name, _) in examples {
        let program = crate::target().join("debug").join(name);
        let printed = String::from_utf8(Command::new(program).output().unwrap().stdout).unwrap();
        assert_eq!(printed.lines().collect::<Vec<_>>(), run(name, None).lines);
    }
}

#[test]
fn standard_input_is_checked_as_it_arrives() {
    let mut command = built::example("csv_log");
    command.arg("-");
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    child.stdin.as_ref().unwrap().write_all(b"close,a\n").unwrap();
    let first = BufReader::new(child.stdout.as_mut().unwrap()).lines().next().unwrap().unwrap();
    assert!(first.starts_with("line 1: "), "{first}");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn an_open_stream_gets_its_warnings_and_deadlines_as_they_arise() {
    let mut command = built::example("json_log");
    command.arg("-");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut results = BufReader::new(child.stdout.take().unwrap()).lines();
    let mut errors = BufReader::new(child.stderr.take().unwrap()).lines();
    let mut send = |second: u64, event: &str| {
        let at = 1_700_000_000 + second;
        writeln!(input, r#"{{"at":{at},"event":"{event}","id":1}}"#).unwrap();
    };
    send(5, "request");
    send(9, "beat");
    assert!(
        errors.next().unwrap().unwrap().starts_with(r#"warning: line 2: "beat" is an unknown"#)
    );
    assert!(results.next().unwrap().unwrap().starts_with("line 2: overdue"));
    send(4, "reply");
    assert!(errors.next().unwrap().unwrap().starts_with("warning: line 3: the time is 1s before"));
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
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
fn csv_log_reads_other_separators_line_ends_and_encodings() {
    let logs: [&[u8]; 4] =
        [b"open;a\n", b"open,a\rwrite,a\r", b"\xff\xfeo\0p\0e\0n\0,\0a\0", b"open,caf\xe9\n"];
    for log in logs {
        assert_eq!(run("csv_log", Some(log)).places(), (1, vec!["end of log"]));
    }
}

#[test]
fn csv_log_says_what_it_cannot_read() {
    let cases: [(&[u8], &str); 4] = [
        (b"open,a\r\n\r\nclose\r\n", "line 3: `close` has no id"),
        (b"open,a\nclose, \n", "line 2: `close` has no id"),
        (b"open,a\n\nopen,\"b\nclose,a\n", "line 3: a quote is never closed"),
        (b"open,b\nopen;a\n", "line 2: `open;a` is no event"),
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
