//! The example `service`, stopped and started again.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

struct Service {
    process: Child,
    log: Receiver<String>,
    address: String,
}

impl Service {
    fn start(state: &Path) -> Self {
        let mut command = crate::built::example("service");
        command.arg(state).env("NO_COLOR", "1");
        let mut process = command.stdout(Stdio::piped()).spawn().unwrap();
        let (lines, (sender, log)) =
            (BufReader::new(process.stdout.take().unwrap()).lines(), mpsc::channel());
        std::thread::spawn(move || {
            lines.map_while(Result::ok).try_for_each(|line| sender.send(line))
        });
        let mut service = Self { process, log, address: String::new() };
        service.address = service.awaited("listening on").rsplit(' ').next().unwrap().to_owned();
        service
    }

    fn send(&self, requests: &str) -> TcpStream {
        let mut client = TcpStream::connect(&self.address).unwrap();
        client.write_all(requests.as_bytes()).unwrap();
        client
    }

    /// The next line of its log that has these words.
    fn awaited(&self, words: &str) -> String {
        let mut lines = std::iter::from_fn(|| self.log.recv_timeout(Duration::from_secs(120)).ok());
        lines.find(|line| line.contains(words)).unwrap_or_else(|| panic!("it never said `{words}`"))
    }

    /// Asks it to stop as a system would, and gives the rest of its log.
    fn terminate(&mut self) -> Vec<String> {
        let kill = Command::new("sh").args(["-c", &format!("kill {}", self.process.id())]).status();
        assert!(kill.unwrap().success() && self.process.wait().unwrap().success());
        self.log.iter().collect()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        let _already_gone = self.process.kill().and_then(|()| self.process.wait());
    }
}

fn no_state() -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{}.json", crate::test_name()));
    let _absent = std::fs::remove_file(&path);
    path
}

#[test]
fn a_request_from_before_a_restart_becomes_overdue_after_it() {
    let state = no_state();
    let mut first = Service::start(&state);
    let _client = first.send("quick 0\nslow 600000\n");
    first.awaited("request id=\"slow\"");
    let rest = first.terminate();
    assert!(rest.iter().all(|line| !line.contains("ERROR")), "{rest:?}");

    // Nothing is sent to the second, so its timer alone finds this.
    let mut second = Service::start(&state);
    let error = second.awaited("ERROR");
    assert!(error.contains("kind=overdue") && error.contains("`Reply(\"slow\")`"), "{error}");
    assert_eq!(second.terminate(), [""; 0]);
}

#[test]
fn a_flood_is_shed_and_later_requests_are_still_checked() {
    let service = Service::start(&no_state());
    let flood: String = (0..3_000).map(|id| format!("{id} garbled\n")).collect();
    let _client = service.send(&flood);
    service.awaited("kind=shed");
    assert!(service.awaited("`Reply(\"2999\")`").contains("kind=overdue"));
}
