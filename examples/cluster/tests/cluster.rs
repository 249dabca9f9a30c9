//! Runs the programs as a user does, on the loopback address.

use std::fs;
use std::io::{BufRead, BufReader};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};

const OPEN: &str = r#"{"at":1,"event":"open","conn":1}"#;
const CLOSE: &str = r#"{"at":1,"event":"close","conn":2}"#;

fn file(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, contents).unwrap();
    path
}

fn generated(arguments: [&str; 3]) -> Vec<u8> {
    Command::new(env!("CARGO_BIN_EXE_generate")).args(arguments).output().unwrap().stdout
}

fn cluster(log: &Path, arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_cluster"));
    command.arg(log).args(arguments.split_whitespace());
    command.stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

/// The hosts of two processes, at ports that were free just now.
fn hosts(log: &Path) -> PathBuf {
    let listeners = [(); 2].map(|()| TcpListener::bind("127.0.0.1:0").unwrap());
    let lines = listeners.each_ref().map(|it| format!("{}\n", it.local_addr().unwrap()));
    let path = log.with_extension("hosts");
    fs::write(&path, lines.concat()).unwrap();
    path
}

fn pair(logs: [&Path; 2], arguments: &str) -> [Child; 2] {
    let hosts = hosts(logs[0]);
    [0, 1].map(|process| {
        let arguments = format!("-n 2 -p {process} {arguments}");
        cluster(logs[process], &arguments).arg("-h").arg(&hosts).spawn().unwrap()
    })
}

fn seen(output: &Output) -> (Option<i32>, &str) {
    (output.status.code(), str::from_utf8(&output.stdout).unwrap())
}

fn last_warning(output: &Output) -> &str {
    str::from_utf8(&output.stderr).unwrap().lines().last().unwrap()
}

fn single(log: &Path) -> Output {
    Command::new(env!("CARGO_BIN_EXE_single")).arg(log).output().unwrap()
}

#[track_caller]
fn assert_failed(output: &Output, words: &str) {
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.code() == Some(2) && errors.contains(words), "{output:?}");
}

/// It stops early, so that sessions are left unfinished.
fn faulty_log(name: &str) -> PathBuf {
    let log = String::from_utf8(generated(["6000", "150", "30000"])).unwrap();
    file(name, log.split_inclusive('\n').take(5_000).collect::<String>())
}

#[test]
fn threads_print_what_one_monitor_prints() {
    let log = faulty_log("threads.jsonl");
    let expected = single(&log);
    for words in ["`Reload", "; also", "overdue", "never happen", "no live session", "end of log"] {
        assert!(seen(&expected).1.contains(words), "the log has no `{words}`");
    }
    for arguments in ["", "-w 2", "-w 2 --block 4000", "-w 3 -z --block 999", "-w 8 --block 5000"] {
        let output = cluster(&log, arguments).output().unwrap();
        assert_eq!(seen(&output), seen(&expected), "{arguments}");
        assert_eq!(last_warning(&output), last_warning(&expected), "{arguments}");
    }
}

#[test]
fn processes_print_what_one_monitor_prints() {
    let log = faulty_log("processes.jsonl");
    for arguments in ["", "-w 2 --block 4000"] {
        let [first, second] = pair([&log; 2], arguments).map(|it| it.wait_with_output().unwrap());
        assert_eq!(seen(&first), seen(&single(&log)), "{arguments}");
        assert_eq!(seen(&second), (Some(1), ""), "{arguments}");
    }
}

#[test]
fn each_process_holds_about_half_of_the_sessions_of_a_clean_log() {
    let log = file("clean.jsonl", generated(["20000", "2000", "0"]));
    let sessions = |output: Output| -> Vec<f64> {
        assert_eq!(seen(&output), (Some(0), ""));
        let errors = String::from_utf8(output.stderr).unwrap();
        let count = |line: &str| line.strip_suffix(" sessions")?.rsplit(' ').next()?.parse().ok();
        errors.lines().filter_map(count).collect()
    };
    let all = sessions(cluster(&log, "--stats").output().unwrap())[0];
    let [halves, _] = pair([&log; 2], "--stats").map(|it| sessions(it.wait_with_output().unwrap()));
    assert!(all > 2_000.0 && halves.len() == 2, "{all} {halves:?}");
    assert!(halves.iter().all(|half| (0.45..0.55).contains(&(half / all))), "{all} {halves:?}");
}

#[test]
fn lines_are_numbered_alike_wherever_blocks_end() {
    let long = format!(r#"{{"at":2,"event":"close","conn":3,"note":"{}"}}"#, "é".repeat(90));
    let text =
        format!("\u{feff}{OPEN}\r\n\n{CLOSE}\rtext\r\r\n{long}\n{{\"event\":\"x\"}}\n{CLOSE}");
    for (name, text) in [("ends.jsonl", &*text), ("empty.jsonl", ""), ("blank.jsonl", "\n\n")] {
        let log = file(name, text);
        let expected = single(&log);
        for block in [1, 2, 3, 7, 36, 37, 38, 39, 100] {
            let output = cluster(&log, &format!("-w 3 --block {block}")).output().unwrap();
            assert_eq!(seen(&output), seen(&expected), "{name} in blocks of {block}");
        }
    }
}

#[test]
fn a_line_that_cannot_be_read_fails_the_run_after_what_came_before() {
    let lines = format!("{CLOSE}\n").repeat(40);
    let log = file("cut.jsonl", format!("{lines}{{\"at\":1,\"event\":\"op\n{}", lines.repeat(50)));
    let output = cluster(&log, "-w 3 --block 100").output().unwrap();
    assert_failed(&output, "line 41: the JSON is cut off");
    assert_eq!(seen(&output), seen(&single(&log)));
}

#[test]
fn what_is_no_log_is_not_clean() {
    let endless = format!("{OPEN}\n{}\n{CLOSE}\n", " ".repeat(nomre::logs::MAX_LINE + (1 << 20)));
    let cases = [
        (file("packed.gz", b"\x1f\x8b\x08\0"), "line 1: this is not UTF-8"),
        (file("other.csv", "open,1\nclose,1\n"), "no line is a known record"),
        (file("endless.jsonl", endless), "line 2: there is no line feed within 16 MiB"),
        (env!("CARGO_TARGET_TMPDIR").into(), "must be a regular file"),
        ("missing.jsonl".into(), "missing.jsonl: "),
    ];
    for (log, words) in cases {
        assert_failed(&cluster(&log, "-w 2").output().unwrap(), words);
    }
    let log = file("options.jsonl", "");
    for arguments in ["-w 0", "-w two", "-n 2 -p 2", "--block 0", "second.jsonl", "--colour"] {
        assert_failed(&cluster(&log, arguments).output().unwrap(), "`--help`");
    }
}

#[test]
fn processes_with_different_logs_fail() {
    let logs = [file("long.jsonl", "\n".repeat(5_000)), file("short.jsonl", "\n")];
    let [first, second] = pair([&logs[0], &logs[1]], "--block 10").map(Child::wait_with_output);
    assert_failed(&first.unwrap(), "the processes differ");
    assert_eq!(second.unwrap().status.code(), Some(2));
}

#[test]
fn a_process_that_dies_fails_the_other() {
    // Its violations fill any pipe, so the run cannot end while nobody reads them.
    let log = file("dying.jsonl", format!("{CLOSE}\n").repeat(40_000));
    for victim in [0, 1] {
        let mut processes = Vec::from(pair([&log; 2], "--block 1000"));
        let mut results = BufReader::new(processes[0].stdout.take().unwrap());
        assert!(results.read_line(&mut String::new()).unwrap() > 0);
        processes[victim].kill().unwrap();
        processes.remove(victim).wait().unwrap();
        let survivor = processes.remove(0).wait_with_output().unwrap();
        assert_failed(&survivor, "the log has not been checked, as a worker died");
    }
}

#[test]
fn a_process_that_never_comes_fails_the_run() {
    let log = file("alone.jsonl", "");
    let output = cluster(&log, "-n 2 --wait 1").arg("-h").arg(hosts(&log)).output().unwrap();
    assert_failed(&output, "not all processes have connected");
    assert_eq!(output.stdout, b"");
}

#[test]
fn a_log_that_is_rotated_meanwhile_is_read_to_its_end_or_fails_the_run() {
    let text = format!("{CLOSE}\n").repeat(40_000);
    for is_renamed in [true, false] {
        // Its violations fill any pipe, so most of the log is still unread after the first.
        let log = file("rotated.jsonl", &text);
        let mut process = cluster(&log, "--block 1000").spawn().unwrap();
        let mut results = BufReader::new(process.stdout.take().unwrap()).lines();
        results.next().unwrap().unwrap();
        if is_renamed {
            fs::rename(&log, log.with_extension("1")).unwrap();
            fs::write(&log, "\n".repeat(text.len())).unwrap();
            assert_eq!(results.count() + 1, 40_000);
            assert_eq!(process.wait().unwrap().code(), Some(1));
        } else {
            fs::write(&log, "").unwrap();
            assert!(results.count() < 39_000);
            assert_failed(&process.wait_with_output().unwrap(), "has become shorter");
        }
    }
}
